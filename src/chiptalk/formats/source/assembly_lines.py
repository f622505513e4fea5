"""An assembler source as statements, with each directive under the one name that stands for all its spellings."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from chiptalk.formats.source import dialects
from chiptalk.formats.source.dialects import Dialect
from chiptalk.formats.source.tokens import Token, lines_of

# Without their leading . ! or #. One in brackets is also an instruction or a likely label, and needs its mark.
_SPELLINGS = {
    "byte": "byte bytes byt (by) db defb dfb dc dc.b fcb equb dta (8) (08)",
    "text": "text fcc equs defm (dm) ascii asc string",
    "word": "word (wo) dw defw fdb equw (16)",
    "data": "data dc.w",  # which TI's and Motorola's programmers also use for runs of bytes
    "dbyt": "dbyt",
    "sized": "(da)",  # S-C's: a word, or after # a byte
    "long": "equd dword dc.l defd",
    "decle": "decle",
    "hex": "hex (hs) (h)",
    "reserve": "res ds defs ds.b dsb dcb dcb.b rmb bss zmb skip fill space block",
    "equate": "= := equ (eq) (set) defl equiv",
    "define": "define defc (const) (label) (var)",  # the name comes after it
    "enum": "enum",
    "end enum": "endenum",
    "proc": "proc",
    "if": "if ifne do",
    "if not": "ifeq",
    "if defined": "ifdef ifconst",
    "if undefined": "ifndef ifnconst",
    "comment": "comment",
    "else if": "elif elseif",
    "else": "else",
    "end if": "endif endc fi fin endcomment",
    "repeat": "rept repeat dup lup for",
    "end repeat": "endr endrep endrepeat repend edup --^ next",
    "macro": "macro mac defmacro",
    "end macro": "endm endmacro endmac mend eom <<",
    "end": "end",
    "nothing": "even align list nolist unl titl page export global globl public",  # they leave a phrase whole
    "include": "incbin binary insert binclude bcopy includebin inclbin incraw putbin binfile (bin) (inb)",
    "radix": "radix",
    "other": "org aorg rorg (or) segment section area bank endp endproc",  # what follows lies elsewhere
}
DIRECTIVES = {word.strip("()"): name for name, words in _SPELLINGS.items() for word in words.split()}
NEED_MARKS = {word.strip("()") for words in _SPELLINGS.values() for word in words.split() if word[0] == "("}

OPENERS = {"else": "if", "end if": "if", "end repeat": "repeat", "end macro": "macro", "end enum": "enum"}
NEVER_LABELS = {"even", "align", "nolist", "endp", "endproc"}
GNU_WITH_OCTAL = (  # a number with a leading zero, no $ before hex, and a directive or 0x as the GNU assembler has them
    r"\A(?=[\s\S]*?[ \t,]0[0-7]{2,3}\b)(?![\s\S]*?[\s,#]\$[0-9a-f])"
    r"(?=[\s\S]*?(?<!\w)\.(?:globl\b|text$|data$|equ[ \t]+\w+,|byte[ \t].{0,200}\b0x))"
)
SIGNS = [  # what tells each dialect from the usual one
    (dialects.RADIX_16, r"^[ \t]*\.?RADIX[ \t]+16\b"),
    (dialects.SDCC, r"^[ \t]*\.(?:area|module)[ \t]"),
    (dialects.APPLE, r"(?<!\S)(?:DFB|LUP|\.HS)[ \t]|^\][a-z]"),
    (dialects.CP1610, r"\bDECLE\s"),
    (dialects.TMS9900, r"(?<![.!\w])(?:BYTE|DATA|TEXT)[ \t]+(?:[\w+-]++,){0,80}>[0-9A-F]"),
    (dialects.MOTOROLA, r"\bF[CD]B\s"),
    (dialects.BEEBASM, r"\bEQU[BWSD]\b"),
    (dialects.M68000, r"\bDC\.[BW]\s"),
    (dialects.GNU, r"^[ \t]*\.(?:section[ \t]+\.|(?:p2|b)align\b|type[ \t]+\w+,[ \t]*[@%])"),
    (dialects.GNU, GNU_WITH_OCTAL),
    (dialects.TMS9900, r"^\w*[ \t]+(?:DEF|AORG|BLWP|BCOPY)[ \t]|^\w*[ \t]+(?:BYTE|DATA)[ \t]+[\d,]++(?:$|[ \t]+[a-z])"),
]
A_DATA_LINE = re.compile(
    r"^(?:[ \t]*+\d++ ?)?(?:[ \t]*+[.@!$\w]++:{0,2})?[ \t]*+(?<![\w.!])"
    r"(?:[.!]?(?:byte?|db|def[bm]|dfb|dc\.b|fcb|equ[bd]|decle|hex|dta)[ \t]++[-(<>$&%#@\w]"
    r"|(?:![b08]+y?|\.hs)[ \t]|(?:data|text)[ \t]++>)"
    r"(?![^\n;\\]{0,80}[=\[{])",
    re.IGNORECASE | re.MULTILINE,
)
A_FLUSH_DIRECTIVE = re.compile(r"(?im)^(?:db|defb|byte|dfb|fcb|dc\.b)[ \t]++[-$&%#>\d]")
LINE_NUMBER = re.compile(r"^[ \t]*\d+ ?", re.MULTILINE)
FENCED_COMMENT = re.compile(r"(?ims)^[ \t]*\.COMMENT[ \t]+([^\w\s;]).*?(?:\1|\Z)")  # as in M80


class Statement(NamedTuple):
    label: str | None
    directive: str  # a key of _SPELLINGS; "other" also for an instruction, and empty for none
    operands: list[Token]
    word: str = ""  # as it was written


def holds_assembly(text: str) -> bool:
    return bool(A_DATA_LINE.search(text))


def dialect_of(text: str) -> Dialect:
    code = re.sub(r"(?m);.*|^\*.*", "", text)
    return next((each for each, sign in SIGNS if re.search(sign, code, re.I | re.M)), dialects.ASSEMBLER)


def statements_of(text: str, dialect: Dialect) -> Iterator[Statement]:
    """Gives each statement. A closing brace becomes the directive that would end its block, such as ENDIF."""
    text = FENCED_COMMENT.sub(_as_line_ends, text)
    if 2 * len(LINE_NUMBER.findall(text)) > len(re.findall(r"(?m)^[ \t]*\S", text)):  # as in EDTASM and BBC BASIC
        text = LINE_NUMBER.sub(_as_line_ends, text)
    endings, last, opened = list[str](), "", set[str]()
    is_indented = not A_FLUSH_DIRECTIVE.search(text)
    for line in lines_of(text, dialect):
        at, is_flush = 0, line[0].at == 0 or text[line[0].at - 1] == "\n"
        if is_flush and is_indented and len(line) == 1 and _is_lone_label(line[0].text, opened):
            yield Statement(line[0].text, last := "", [])
            continue
        breaks = ("{", "}") if dialect.space_ends_operands else ("{", "}", ":", "\\")
        while at < len(line):
            label, after = None, line[at + 1].text if line[at + 1 : at + 2] else ""
            if line[at].kind == "word" and _is_label(line[at].text, after, is_flush and not at, dialect):
                label, at = line[at].text, at + 1
                while line[at : at + 1] and line[at].text == ":":
                    at += 1
            end = next((place for place in range(at, len(line)) if line[place].text in breaks), len(line))
            if at < end:
                last = _directive(line[at].text) or "other"
                operands = line[at + 1 : end]
                if last == "hex":
                    operands = _hex_without_comment(operands)
                opened.add("if" if last.startswith("if") else last)
                yield Statement(
                    label, last, operands if last == "text" else _without_comment(operands, dialect), line[at].text
                )
            elif label:
                yield Statement(label, last := "", [])
            mark, following = [*(token.text.lower() for token in line[end : end + 2]), "", ""][:2]
            if mark == "{":
                endings.append("end macro" if last == "macro" else "end if" if last.startswith(("if", "else")) else "")
            elif mark == "}" and endings and (ending := endings.pop()) and following != "else":
                yield Statement(None, last := ending, [])
            at = end + 1


def _as_line_ends(found: re.Match[str]) -> str:
    """Blanks the match with as many line ends, so that the text after it keeps its offsets."""
    return "\n" * len(found[0])


def _is_lone_label(word: str, opened: set[str]) -> bool:
    """Where directives are indented, a word such as END or REPEAT alone in the first column is a phrase's label."""
    directive = _directive(word)
    return (
        bool(directive)
        and word[0].isalpha()
        and word.lower() not in NEVER_LABELS
        and OPENERS.get(directive) not in opened
    )


def _is_label(word: str, after: str, is_flush: bool, dialect: Dialect) -> bool:
    if (
        after == ":"
        or (word[0] == "." and dialect is dialects.BEEBASM)
        or _directive(after) == "equate"
        or (_directive(after) in ("macro", "proc") and not _directive(word))
    ):
        return True
    if _directive(word):
        if is_flush and not after and _directive(word) in ("data", "text", "word", "hex"):
            return True
        return word[0].isalpha() and _directive(after) in ("byte", "text", "word", "data", "hex", "decle", "reserve")
    return is_flush or _directive(after) in ("byte", "decle")


def is_known(word: str) -> bool:
    return bool(_directive(word))


def _directive(word: str) -> str:
    bare = word.lower().lstrip(".!#")
    return "" if bare in NEED_MARKS and bare == word.lower() else DIRECTIVES.get(bare, "")


def _hex_without_comment(operands: list[Token]) -> list[Token]:
    """Merlin's HEX ends at the first space, where a comment may begin. DASM's has spaces among its digits."""
    ends = [count for count, (token, after) in enumerate(pairwise(operands), 1) if _are_apart(token, after)]
    if not ends:
        return operands
    digits, following = "".join(token.text for token in operands[: ends[0]]), operands[ends[0]].text
    rest = "".join(token.text for token in operands[ends[0] :])
    if len(following) == len(digits) and (len(digits) == 2 or not following.isalpha()):
        return operands
    is_data = re.fullmatch(r"(?i)(?:[0-9a-f]{2},?)++", rest) and (len(following) == len(digits) or not rest.isalpha())
    return operands if is_data else operands[: ends[0]]


def _are_apart(token: Token, after: Token) -> bool:
    return token.at + len(token.text) < after.at and "," not in (token.text, after.text)


def _without_comment(operands: list[Token], dialect: Dialect) -> list[Token]:
    for count, (token, after) in enumerate(pairwise(operands if dialect.space_ends_operands else ()), 1):
        if _are_apart(token, after):
            is_sum = after.text in ("+", "-", "|") and [each.kind for each in operands[count + 1 : count + 2]] == [
                "number"
            ]
            return operands if is_sum and dialect is dialects.M68000 else operands[:count]
    return operands
