"""A BASIC listing as statements, in the order of its line numbers."""

from collections.abc import Iterator
from typing import NamedTuple

from chiptalk.formats.source.dialects import BASIC
from chiptalk.formats.source.tokens import Token, lines_of

WIDEST_LINE = 100  # tokens in which to look for its DATA


class Statement(NamedTuple):
    label: str | None  # the last one before it
    keyword: str
    operands: list[Token]
    line_number: int | None
    at: int


def statements_of(text: str) -> Iterator[Statement]:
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
        number = BASIC.value(line[0].text.strip(" \t>")) if line[0].kind == "number" else None
        if line[0].kind == "word" and [token.text for token in line[1:2]] == [":"]:
            label, line = line[0].text, line[2:]
        if line and line[0].kind == "number":
            line = line[1:]
        statement: list[Token] = []
        for token in [*line, Token("mark", ":", 0)]:
            if token.text != ":":
                statement.append(token)
            elif statement:
                yield Statement(label, statement[0].text.upper(), statement[1:], number, statement[0].at)
                statement = []


def _is_wrapped(before: list[Token], line: list[Token]) -> bool:
    """Tells whether the line is the rest of a long line of DATA, which a printed listing has broken in two."""
    texts = [token.text.upper() for token in line]
    if "DATA" in texts or not any(token.text.upper() == "DATA" for token in before[:WIDEST_LINE]):
        return False
    return ("," in texts[:2] and (before[-1].text == "," or line[0].kind != "word")) or (
        before[-1].text == "," and len(line) == 1
    )
