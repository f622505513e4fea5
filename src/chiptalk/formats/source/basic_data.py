"""The items of a BASIC program's DATA, and the phrases that they make."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from chiptalk.formats.phrase import Phrase
from chiptalk.formats.source.basic_lines import Statement
from chiptalk.formats.source.dialects import BASIC
from chiptalk.formats.source.expressions import Evaluator
from chiptalk.formats.source.names import Names, is_end_mark
from chiptalk.formats.source.tokens import Node, Token, nested, split, written
from chiptalk.formats.text import TextError
from chiptalk.support.errors import warn

READS_HEX = re.compile(
    r'(?:VAL \(?|=) ?"(?:&H?|\$|0X|#)" [+&] (?!HEX|STR)|\b(?:HEX2?DEC|DEC) \( (?!")'
)  # in spaced tokens
SINCLAIR_NUMBERS = {"NOT PI": "0", "SGN PI": "1", "INT PI": "3", "BIN": "0"}  # they save memory, as does VAL "45"
A_SLIP = re.compile(r"(?=.*\d)\w{2,3}|[A-Z]")  # such as O5 for 05
A_SLIP_IN_HEX = re.compile(r"[\dA-FOIL]{2,3}")
USUAL_END_MARK = re.compile(r"-1|256|300|9{3,}|10{3,}")
HIGHEST_CODE = 63  # of the allophones; a test for anything above it is a test for an end mark
TYPE_WORDS = {"AS", "BYTE", "UBYTE", "PACKED"}
DECIMAL_BYTES = {str(byte): byte for byte in range(256)}
SPEAK_EXTERNAL = 96  # the TI's command, which comes with a length of two bytes before each string for CALL SAY


class _Value(NamedTuple):
    """One item of the DATA. Its `number` is None if it is a word, or an end mark that is not written as a number."""

    number: int | None
    item: list[Node]
    opens_line: bool = False
    name: str | None = None  # a word that is not speech, and so may name what follows


class _Run(NamedTuple):
    name: str | None
    values: list[_Value]


class Data:
    """What the program does with its DATA shows how to read it: as hex, up to a mark, or after a count."""

    def __init__(self, statements: list[Statement], file: str, names: Names) -> None:
        self._statements, self._file, self._names = statements, file, names
        self._constants: dict[str, int] = {}
        self._evaluator = Evaluator(BASIC, lambda name: self._constants.get(name.upper()))
        code = [each for each in statements if each.keyword != "DATA"]
        for statement in code:
            self._note_constant(statement)
        words = [word for each in statements if each.keyword == "DATA" for word in map(_word_of, _items_of(each))]
        spaced = [" ".join([each.keyword, *(token.text.upper() for token in each.operands)]) for each in code]
        self._is_hex = any(map(READS_HEX.search, spaced)) or _are_bare_hex(words)
        spelt = [part for word in words for part in word.split() if part[0].isalpha() and part not in self._constants]
        self._are_names = not self._is_hex and 2 * sum(word in names for word in spelt) > len(spelt)
        tests = [(mark.text, after.text) for each in code for mark, after in pairwise(each.operands)]
        self._tested = {value.strip('"').upper() for mark, value in tests if mark in ("=", "<>")}
        self._is_bounded = any(
            mark in (">", ">=") and HIGHEST_CODE <= (BASIC.value(value) or 0) <= 256 for mark, value in tests
        )
        self._has_program = any(re.search(r"\bREAD", line) for line in spaced)
        self._reads_counts = _reads_counts("\n".join(spaced))
        self._restored = sorted({int(number) for line in spaced for number in re.findall(r"RESTORE ?(\d{1,9})", line)})

    def whole(self, statements: list[Statement]) -> bytes:
        """Gives all the bytes of these statements as one phrase."""
        return b"".join(
            self._bytes_of(run.values) for run in self._parted_at_marks(_Run(None, self._values(statements)))
        )

    def phrases(self) -> list[Phrase]:
        """A new phrase begins at a label, at a line that RESTORE names, at a word or a count, and after an end mark."""
        runs = []
        for section in self._sections():
            runs += self._counted(section) or self._parted_at_marks(section)
        return [Phrase(run.name, data) for run in runs if (data := self._bytes_of(run.values))]

    def _note_constant(self, statement: Statement) -> None:
        name, rest = statement.keyword, statement.operands
        if name in ("LET", "CONST") and rest:
            name, rest = rest[0].text, rest[1:]
        if rest and rest[0].text == "=" and (value := self._evaluator.value_or_none(nested(rest[1:]))) is not None:
            self._constants[name.upper()] = value

    def _sections(self) -> Iterator[_Run]:
        """Splits the DATA at each place where the program can start to read."""
        sections: dict[tuple[str | None, int], list[Statement]] = {}
        for statement in self._statements:
            if statement.keyword == "DATA":
                restores_before = bisect_left(self._restored, (statement.line_number or 0) + 1)
                sections.setdefault((statement.label, restores_before), []).append(statement)
        for (label, _), statements in sections.items():
            yield _Run(label if len(sections) > 1 else None, self._values(statements))

    def _values(self, statements: list[Statement]) -> list[_Value]:
        return [
            value
            for statement in statements
            if statement.keyword == "DATA"
            for place, item in enumerate(_items_of(statement))
            for value in self._values_of(item, opens_line=place == 0)
        ]

    def _values_of(self, item: list[Node], opens_line: bool) -> list[_Value]:
        word = _word_of(item)
        if not self._is_hex and word in DECIMAL_BYTES:
            return [_Value(DECIMAL_BYTES[word], item, opens_line)]
        if self._is_hex and re.fullmatch(r"[0-9A-F]|(?:[0-9A-F]{2} ?)++", word):
            return [_Value(byte, item) for byte in bytes.fromhex(word.zfill(2))]
        number = BASIC.value(word) if item[0].kind == "string" else self._evaluator.value_or_none(item)
        if number is not None:
            return [_Value(number, item, opens_line)]
        if is_end_mark(word) or word in self._tested or not re.search(r"\w", word):
            is_name = opens_line and word.isalpha() and word not in self._tested and word != "END"
            return [_Value(None, item, name=word.lower() if is_name else None)]
        if self._are_names and word[0].isalpha() and (codes := self._allophones(word, item)):
            return [_Value(code, item) for code in codes]
        if self._is_slip(word, item, opens_line):
            raise TextError(f"{written(item)} in the DATA is not a whole number", item[0].at)
        return [_Value(None, item, name=word.lower())]

    def _allophones(self, word: str, item: list[Node]) -> list[int]:
        """Gives the codes of the allophones that the item names. An ordinary word gives none."""
        codes = []
        for part in word.split():
            if (code := self._names.value(part)) is not None:
                codes.append(code)
            elif re.fullmatch(r"[A-Z]{2}\d?", part) or (len(codes) > 1 and not is_end_mark(part)):
                raise TextError(f"{part[:30]!r} is not an allophone.{self._names.hint(part)}", item[0].at)
            else:
                break
        return codes

    def _is_slip(self, word: str, item: list[Node], opens_line: bool) -> bool:
        """Tells whether the item is a mistyped number. A word that opens a line is more likely the phrase's name."""
        if item[0].kind == "number" or (item[1:] and item[0].text in ("CODE", "VAL", "ASC", "INT")):
            return True
        if self._is_hex:
            return bool(A_SLIP_IN_HEX.fullmatch(word))
        looks_like_digits = re.fullmatch(r"(?=.*\d)[\dOIL]+", word)
        return bool(A_SLIP.fullmatch(word) and (looks_like_digits or (item[0].kind == "word" and not opens_line)))

    def _counted(self, section: _Run) -> list[_Run]:
        """Gives the phrases if each comes after its length, and the lengths fit the DATA exactly.

        If not, gives none.
        """
        values, runs, name, at = section.values, list[_Run](), section.name, 0
        counts_open_lines, are_ti_strings = True, True
        while at < len(values):
            first = values[at]
            if first.number is None or self._is_mark(first) or (first.number == 0 and at + 1 == len(values)):
                name, at = first.name or name, at + 1
                continue
            header = [value.number or 0 for value in values[at : at + 3]]
            is_ti_string = len(header) == 3 and header[0] == SPEAK_EXTERNAL and header[1] < 4
            count, start = (256 * header[1] + header[2], at + 3) if is_ti_string else (first.number, at + 1)
            counted = values[start : start + count]
            if count < 1 or len(counted) < count or any(value.number is None for value in counted):
                return []
            counts_open_lines &= (first.opens_line or name is not None) and count > 1
            are_ti_strings &= is_ti_string
            runs.append(_Run(name, _without_ti_header(counted)))
            name, at = None, start + count
        is_plain_without_program = not self._has_program and counts_open_lines and len(runs) > 1
        return runs if self._reads_counts or are_ti_strings or is_plain_without_program else []

    def _is_mark(self, value: _Value) -> bool:
        """Tells whether the value is an end mark: a number outside 0 to 255, at which the program stops reading."""
        if value.number is None or 0 <= value.number <= 255:
            return False
        word = _word_of(value.item)
        if value.number == -1 or word in self._tested:
            return True
        return bool(USUAL_END_MARK.fullmatch(word)) if self._is_bounded else word in ("999", "9999")

    def _parted_at_marks(self, section: _Run) -> list[_Run]:
        runs = [_Run(section.name, [])]
        for value in section.values:
            if value.number is not None and not self._is_mark(value):
                runs[-1].values.append(value)
            else:
                runs.append(_Run(value.name or (None if runs[-1].values else runs[-1].name), []))
        if any(len(run.values) == 1 for run in runs):  # one byte is no phrase, so these marks do not part phrases
            return [_Run(section.name, [value for run in runs for value in run.values])]
        return runs

    def _bytes_of(self, values: list[_Value]) -> bytes:
        data = bytearray()
        for value in values:
            if value.number is not None and 0 <= value.number <= 255:
                data.append(value.number)
            elif value is not values[-1]:
                raise TextError(f"{written(value.item)} in the DATA does not fit in a byte", value.item[0].at)
            elif not USUAL_END_MARK.fullmatch(_word_of(value.item)):
                warn(
                    f"The DATA of {self._file} ends in {written(value.item)}, which is no byte."
                    " It is taken as an end mark."
                )
        return bytes(data)


def _without_ti_header(values: list[_Value]) -> list[_Value]:
    header = [value.number for value in values[:3]]
    return values[3:] if header == [SPEAK_EXTERNAL, *divmod(len(values) - 3, 256)] else values


def _items_of(statement: Statement) -> list[list[Node]]:
    operands = statement.operands
    while len(operands) > 1 and operands[0].text.upper() in TYPE_WORDS and operands[1].text != ",":
        operands = operands[1:]
    return [item or [Token("number", "0", operands[0].at)] for item in split(nested(operands))]


def _word_of(item: list[Node]) -> str:
    if len(item) == 1:
        word = item[0].text.strip('" ').upper()
        return SINCLAIR_NUMBERS.get(word, word)
    word = " ".join(node.text for node in item).strip('" ').upper()
    return SINCLAIR_NUMBERS.get(word) or re.sub(r'^VAL "(?=\d+$)', "", word)


def _reads_counts(code: str) -> bool:
    """Tells whether a FOR loop runs up to a variable that READ has filled."""
    read = {name for names in re.findall(r"READ ?(.*)", code) for name in re.findall(r"[A-Z]\w*", names)}
    return not read.isdisjoint(re.findall(r"TO ?([A-Z]\w*)", code))


def _are_bare_hex(words: list[str]) -> bool:
    pairs = {word for word in set(words) if re.fullmatch(r"(?:[0-9A-F]{2} ?)++", word)}
    has_letters = any(re.search(r"\d[A-F]|[A-F]\d|^(?!AA|AE|FF)[A-F]{2}$", word) for word in pairs)
    return has_letters and 4 * sum(word in pairs for word in words) >= 3 * len(words)
