"""How each language spells its comments, strings and numbers."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

Spelling = tuple[str, int]  # a pattern whose one group holds the digits, and their base

DECIMAL: Spelling = (r"(\d+)", 10)
LEADING_ZERO: Spelling = (r"0([0-7]+)", 8)
PREFIXED: tuple[Spelling, ...] = ((r"0x([0-9a-f]+)", 16), (r"0b([01]+)", 2), (r"0o([0-7]+)", 8))
SIGILS: tuple[Spelling, ...] = ((r"(?:\$|&h?|#)([0-9a-f]+)", 16), (r"(?:%|&x)([01]+)", 2), (r"(?:@|&o)([0-7]+)", 8))
SUFFIXED: tuple[Spelling, ...] = ((r"(\d[0-9a-f]*)h", 16), (r"([01]+)b", 2), (r"([0-7]+)[oq]", 8), (r"(\d+)d", 10))

BLOCK_COMMENT = r"/\*(?s:.*?)(?:\*/|\Z)"
ESCAPED_STRING = r'"(?:\\(?s:.)|[^"\\\n])*+"?' + r"|'(?:\\.|[^'\\\n])*+'?"
LONG_STRING = r"'''(?s:.*?)(?:'''|\Z)" + r'|"""(?s:.*?)(?:"""|\Z)'
PLAIN_STRING = r'"[^"\n]*"?' + r"|(?<!\w)'[^'\n]{0,255}'"
BYTE_RUN = r",(?:\s{0,80}0x[0-9a-f]{2}\s?,){3,}+|,(?:\s{0,80}(?:1\d\d|2[0-4]\d|25[0-5]|[1-9]?\d),){3,}+"


@dataclass(frozen=True)
class Dialect:
    comment: str
    string: str
    spellings: tuple[Spelling, ...]  # the first that matches wins
    number: str = r"\d(?:[\w.]|'(?=\w))*+"  # whatever starts as one, so that a slip in it is seen whole
    word: str = r"[^\W\d]\w*+(?:(?:\.|::)[^\W\d]\w*+)*+"
    type_suffix: str = ""  # after the digits, as in 6u
    directive: str = "(?!)"  # a line for the preprocessor
    run: str = "(?!)"  # plain bytes between commas, which are taken as one token for speed
    lines_end_statements: bool = True
    big_endian: bool = False
    space_ends_operands: bool = False  # what follows is a comment, with no mark

    @cached_property
    def token(self) -> re.Pattern[str]:
        kinds = {
            "comment": self.comment + r"|\\\n",
            "directive": self.directive,
            "run": self.run,
            "string": self.string,
            "number": self.number,
            "word": self.word,
            "newline": r"\n" if self.lines_end_statements else "(?!)",
            "mark": r"<<|>>|[<>=!:]=|<>|&&|\|\||\S",
        }
        return re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items()), re.I | re.M | re.A)

    @cached_property
    def _spellings(self) -> list[tuple[re.Pattern[str], int]]:
        return [(re.compile(pattern + self.type_suffix, re.I | re.A), base) for pattern, base in self.spellings]

    @cached_property
    def value(self) -> Callable[[str], int | None]:
        """Gives a number's value, or None if it is misspelt.

        It is cached, since a file repeats the same few numbers.
        """
        return lru_cache(4096)(self._value)

    def _value(self, number: str) -> int | None:
        plain = number.replace("_", "").replace("'", "")
        for pattern, base in self._spellings if len(plain) < 80 else ():
            if found := pattern.fullmatch(plain):
                return int(found[1], base)
        return None


C = Dialect(  # and C++, Arduino, Java and C#
    comment=rf"//(?:\\\n|.)*+|{BLOCK_COMMENT}",
    string=r'R"(?P<fence>\w{0,16})\((?s:.*?)(?:\)(?P=fence)"|\Z)|' + ESCAPED_STRING,
    spellings=(*PREFIXED, (r"b([01]{1,8})", 2), LEADING_ZERO, (r"(0|[1-9]\d*)", 10)),
    number=r"\d(?:[\w.]|'(?=\w))*+|(?-i:B)[01]{1,8}\b",  # Arduino's B0101
    type_suffix="[ul]{0,3}",
    directive=rf"\#(?:\\\n|{BLOCK_COMMENT}|//.*+|.)*+",
    run=BYTE_RUN,
    lines_end_statements=False,
)
SCRIPT = Dialect(  # JavaScript, Rust, Go, Swift, Kotlin and their like
    comment=rf"//.*+|{BLOCK_COMMENT}|^\#.*+",
    string=r"(?<![&<])(?:b?(?:" + ESCAPED_STRING + r"))|`[^`]*+`?",
    spellings=(*PREFIXED, DECIMAL),
    type_suffix="(?:[ui]8|u)?",
    run=BYTE_RUN,
)
PYTHON = replace(SCRIPT, comment=r"\#.*+", string=f"[rbfu]{{0,2}}(?:{LONG_STRING}|{ESCAPED_STRING})")
LUA = replace(SCRIPT, comment=r"--\[\[(?s:.*?)(?:\]\]|\Z)|--.*+")
PASCAL = Dialect(
    comment=r"//.*+|\{[^}]*+\}?|\(\*(?s:.*?)(?:\*\)|\Z)",
    string=PLAIN_STRING,
    spellings=(*SIGILS, DECIMAL),
    number=r"[\d$%]\w*+",
    lines_end_statements=False,
)

# A sigil straight after an operand is an operator, as in 7&3.
_SIGIL_NUMBER = r"\d\w*+|(?<![\w)])(?:\$[0-9a-f]|&[hxo]?[0-9a-f]|\#[0-9a-f]++\b|%[01]|@\d)\w*+"
ASSEMBLER = Dialect(  # for the 6502, Z80 and 68000
    comment=rf";.*+|^\*(?![ \t]*=).*+|//.*+|{BLOCK_COMMENT}",
    string=PLAIN_STRING,
    spellings=(*SUFFIXED, *PREFIXED, *SIGILS, DECIMAL),
    number=_SIGIL_NUMBER,
    word=r"[.!@\#]{0,2}[^\W\d](?:[\w.?]|\$(?=\w++[\s:]))*+|!(?:0?8|16)\b",
)
_NO_HASH = _SIGIL_NUMBER.replace(r"|\#[0-9a-f]++\b", "")  # where # only marks an immediate value
SDCC = replace(ASSEMBLER, number=_NO_HASH)
APPLE = replace(SDCC, word=rf"--\^|\]?(?:{ASSEMBLER.word})", space_ends_operands=True)  # Merlin and S-C
RADIX_16 = replace(ASSEMBLER, spellings=(SUFFIXED[0], PREFIXED[0], *SIGILS, (r"([0-9a-f]+)", 16)))
BEEBASM = replace(ASSEMBLER, comment=r"[;\\].*+")
GNU = replace(ASSEMBLER, comment=rf"[;@].*+|//.*+|^\# .*+|{BLOCK_COMMENT}", spellings=C.spellings)
M68000 = replace(ASSEMBLER, big_endian=True, space_ends_operands=True)
MOTOROLA = replace(M68000, comment=r";.*+|^[ \t]*\*.*+")
TMS9900 = replace(
    MOTOROLA,
    spellings=((r">([0-9a-f]+)", 16), (r":([01]+)", 2), *PREFIXED, DECIMAL),
    number=r"\d\w*+|>\w++|(?<!\w):[01]++",
)
CP1610 = replace(ASSEMBLER, spellings=(*SIGILS, *PREFIXED, LEADING_ZERO, DECIMAL), big_endian=True)

BASIC = Dialect(
    comment=r"/'(?s:.*?)(?:'/|\Z)| _\n|(?:(?<![a-z$])REM|['\u2018\u2019]|!(?![&(]|\w++%?=)|^\#).*+",
    string=r'"[^"\n]*"?',
    spellings=(*SIGILS, *PREFIXED, SUFFIXED[0], (r"BIN *([01]+)", 2), DECIMAL),
    number=r"^[ \t>]*\d++|(?:BIN *)?\d[\w.]*+|(?:[$%\#]|&[hxo]?)[0-9a-f]\w*+",
    word=r"DATA(?=[\d&$\"]|[0-9a-f]{2}\b)|[a-z_]\w*+[$%]?",  # many listings leave out the space after DATA
)
