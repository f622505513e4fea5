"""The DATA of a BASIC program, and IntyBASIC's VOICE."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from chiptalk.errors import warn
from chiptalk.formats.phrase import Phrase
from chiptalk.formats.source.dialects import BASIC
from chiptalk.formats.source.expressions import Evaluator
from chiptalk.formats.source.names import Names
from chiptalk.formats.source.tokens import Node, Token, lines_of, nested, split, written
from chiptalk.formats.text import TextError

A_DATA_LINE = re.compile(
    r"(?im)(?:^[ \t>]*+\d*+|:)[ \t]*+(?:DATA(?![ \t]*+[>=:\[(]|[g-z_])|VOICE[ \t]++\w++[ \t]*+[,\n])"
)
READS_HEX = re.compile(
    r'(?:VAL \(?|=) ?"(?:&H?|\$|0X|#)" [+&] (?!HEX|STR)|\b(?:HEX2?DEC|DEC) \( (?!")'
)  # in spaced tokens
SINCLAIR_NUMBERS = {"NOT PI": "0", "SGN PI": "1", "INT PI": "3", "BIN": "0"}  # they save memory, as does VAL "45"
A_SLIP = re.compile(r"(?=.*\d)\w{2,3}|[A-Z]")  # such as O5 for 05
A_SLIP_IN_HEX = re.compile(r"[\dA-FOIL]{2,3}")
USUAL_END_MARK = re.compile(r"-1|256|300|9{3,}|10{3,}")
HIGHEST_CODE = 63  # of the allophones; a test for anything above it is a test for an end mark
TYPE_WORDS = {"AS", "BYTE", "UBYTE", "PACKED"}
APPENDED_HEX = re.compile(r'(?im)^[ \d]*+LET (\w\$)=\1\+"((?:[0-9A-F]{2})++)"')  # the ZX81 has no DATA
WIDEST_LINE = 100  # tokens in which to look for its DATA
DECIMAL_BYTES = {str(byte): byte for byte in range(256)}
VOICE_COMMANDS = {"INIT", "PLAY", "WAIT", "NUMBER"}
INTYBASIC_NAMES = {"AE1": "AE", "NG1": "NG", "OR2": "OR", "XR2": "XR"}
SHORT_WORDS = {"TY", "ONE", "TWO", "SIX", "TEN", "AND"}  # of the Intellivoice's ROM; its others are longer
INTELLIVOICE_PAUSES = 5  # its entries 1 to 5 are PA5 to PA1


class _Statement(NamedTuple):
    label: str | None
    keyword: str
    operands: list[Token]


def holds_basic(text: str) -> bool:
    return bool(A_DATA_LINE.search(text) or APPENDED_HEX.search(text))


def read_basic(text: str, label: str, names: Names) -> list[Phrase]:
    statements = list(_statements(text))
    phrases = list(_voices(statements, label, names))
    code = (
        " ".join([each.keyword, *(token.text.upper() for token in each.operands)])
        for each in statements
        if each.keyword != "DATA"
    )
    reads_hex = bool(re.search(r"(?i)VAL|DEC", text)) and any(map(READS_HEX.search, code))
    if not phrases and (data := _data(statements, label, names, reads_hex)):
        phrases = [Phrase(None, data)]
    if not phrases and (data := bytes.fromhex("".join(found[2] for found in APPENDED_HEX.finditer(text)))):
        phrases = [Phrase(None, data)]
    if not phrases:
        raise TextError("it has no DATA with bytes")
    return phrases


def _statements(text: str) -> Iterator[_Statement]:
    label, lines = None, list[list[Token]]()
    for line in lines_of(text, BASIC):
        if not lines or not _is_wrapped(lines[-1], line):
            lines.append(line)
        elif lines[-1][-1].kind == line[0].kind == "number":  # it was broken within a number
            lines[-1][-1:] = lines[-1][-1]._replace(text=lines[-1][-1].text + line[0].text.strip()), *line[1:]
        else:
            lines[-1] += line
    numbers = [line[0].text.strip(" \t>") for line in lines]
    if all(number.isdecimal() and len(number) < 9 for number in numbers):
        lines = [lines[at] for at in sorted(range(len(lines)), key=lambda at: int(numbers[at]))]
    for line in lines:
        if line[0].kind == "word" and [token.text for token in line[1:2]] == [":"]:
            label, line = line[0].text, line[2:]
        statement: list[Token] = []
        for token in [*line[bool(line) and line[0].kind == "number" :], Token("mark", ":", 0)]:
            if token.text != ":":
                statement.append(token)
            elif statement:
                yield _Statement(label, statement[0].text.upper(), statement[1:])
                statement = []


def _is_wrapped(before: list[Token], line: list[Token]) -> bool:
    """Whether it is the rest of a long line of DATA, which a listing has broken."""
    texts = [token.text.upper() for token in line]
    if "DATA" in texts or not any(token.text.upper() == "DATA" for token in before[:WIDEST_LINE]):
        return False
    return ("," in texts[:2] and (before[-1].text == "," or line[0].kind != "word")) or (
        before[-1].text == "," and len(line) == 1
    )


def _data(statements: list[_Statement], file: str, names: Names, reads_hex: bool) -> bytes:
    constants: dict[str, int] = {}
    evaluator = Evaluator(BASIC, lambda name: constants.get(name.upper()))
    items: list[list[Node]] = []
    for _, keyword, operands in statements:
        if keyword == "DATA":
            while len(operands) > 1 and operands[0].text.upper() in TYPE_WORDS and operands[1].text != ",":
                operands = operands[1:]
            items += (item or [Token("number", "0", operands[0].at)] for item in split(nested(operands)))
            continue
        name, rest = (
            (operands[0].text, operands[1:]) if keyword in ("LET", "CONST") and operands else (keyword, operands)
        )
        if rest and rest[0].text == "=" and (value := evaluator.value_or_none(nested(rest[1:]))) is not None:
            constants[name.upper()] = value
    words = [(" ".join(node.text for node in item) if item[1:] else item[0].text).strip('" ').upper() for item in items]
    words = [SINCLAIR_NUMBERS.get(word) or re.sub(r'^VAL "(?=\d+$)', "", word) for word in words]
    is_hex = reads_hex or _are_bare_hex(words)
    spelt = [part for word in words for part in word.split() if part[0].isalpha() and part not in constants]
    are_names = not is_hex and 2 * sum(word in names for word in spelt) > len(spelt)
    tests = [(mark.text, after.text) for _, _, tokens in statements for mark, after in pairwise(tokens)]
    tested = {value.strip('"').upper() for mark, value in tests if mark in ("=", "<>")}
    is_bounded = any(mark in (">", ">=") and HIGHEST_CODE <= (BASIC.value(value) or 0) <= 256 for mark, value in tests)
    firsts = {operands[0].at for _, keyword, operands in statements if keyword == "DATA" and operands}

    data = bytearray()
    for number, (item, word) in enumerate(zip(items, words, strict=True), 1):
        if not is_hex and word in DECIMAL_BYTES:
            data.append(DECIMAL_BYTES[word])
        elif is_hex and re.fullmatch(r"[0-9A-F]|(?:[0-9A-F]{2} ?)++", word):
            data += bytes.fromhex(word.zfill(2))
        elif (value := evaluator.value_or_none(item) if item[0].kind != "string" else BASIC.value(word)) is not None:
            if 0 <= value <= 255:
                data.append(value)
            elif value == -1 or word in tested or (is_bounded and USUAL_END_MARK.fullmatch(word)):
                continue  # it tells READ's loop to stop
            elif number < len(items):
                raise TextError(f"{written(item)} in the DATA does not fit in a byte", item[0].at)
            elif not USUAL_END_MARK.fullmatch(word):
                warn(f"The DATA of {file} ends in {written(item)}, which is no byte. It is taken as an end mark.")
        elif are_names and word[:1].isalpha() and word != "END":
            for part in word.split():
                if (value := names.value(part)) is None and not re.fullmatch(r"[A-Z]{2}\d?", part):
                    break
                if value is None:
                    raise TextError(f"{part[:30]!r} is not an allophone.{names.hint(part)}", item[0].at)
                data.append(value)
        elif item[0].kind == "number" or (
            (A_SLIP_IN_HEX if is_hex else A_SLIP).fullmatch(word)
            and word not in tested
            and (
                is_hex
                or re.fullmatch(r"(?=.*\d)[\dOIL]+", word)
                or (item[0].kind == "word" and item[0].at not in firsts)
            )
        ):  # a word that opens a line is more likely its name
            raise TextError(f"{written(item)} in the DATA is not a whole number", item[0].at)
    return bytes(data)


def _are_bare_hex(words: list[str]) -> bool:
    pairs = {word for word in set(words) if re.fullmatch(r"(?:[0-9A-F]{2} ?)++", word)}
    has_letters = any(re.search(r"\d[A-F]|[A-F]\d|^(?!AA|AE|FF)[A-F]{2}$", word) for word in pairs)
    return has_letters and 4 * sum(word in pairs for word in words) >= 3 * len(words)


def _voices(statements: list[_Statement], file: str, names: Names) -> Iterator[Phrase]:
    """A phrase ends at a 0, which is only syntax."""
    phrases: list[tuple[str | None, list[Node]]] = []
    for label, keyword, operands in statements:
        if keyword == "VOICE" and operands and operands[0].text.upper() not in {*VOICE_COMMANDS, "."}:
            for token in (token for token in operands if token.text != ","):
                if not phrases or phrases[-1][0] != label or phrases[-1][1][-1].text == "0":
                    phrases.append((label, []))
                phrases[-1][1].append(token)
    for name, tokens in phrases:
        codes = [_allophone(token, names) for token in tokens if token.text != "0"]
        if None in codes:
            word = tokens[codes.index(None)].text
            warn(f"In {file}, {name} uses {word[:30]} from the Intellivoice's own ROM, and is left out.")
        elif codes:
            yield Phrase(name, bytes(code or 0 for code in codes))


def _allophone(token: Node, names: Names) -> int | None:
    """None for a word of the Intellivoice's ROM."""
    name = token.text.upper()
    if token.kind == "number":
        entry = BASIC.value(name) or 0
        return INTELLIVOICE_PAUSES - entry if 1 <= entry <= INTELLIVOICE_PAUSES else None
    if name in SHORT_WORDS or (name.isalpha() and len(name) > 3):
        return None
    if (code := names.value(INTYBASIC_NAMES.get(name, name))) is None:
        raise TextError(f"{written([token])} is not an allophone.{names.hint(name)}", token.at)
    return code
