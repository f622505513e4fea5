"""The words and phones that a lexicon file holds, as written: on plain lines, or in two columns of a wider sheet."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from chiptalk.support.errors import InputError
from chiptalk.tts.text.symbols import looks_like_phones

MOST_TITLE_ROWS = 50
COMMENTS_AND_QUOTES = re.compile(r'(?:^|\s)(?:#|;;;).*|["\u201c\u201d{}]')
ENTRY = re.compile(r"(?P<word>[^\s=,;:]+?)(?P<variant>\(\d+\))?(?:[\s=,;:]+(?P<phones>.*))?")
HEADING = re.compile(r"(?i)(?:words?|spelling|term)\W+(?:phones?|phonemes?|pronunciations?|arpabet|ipa)\W*|sep")
WORD_HEADING = re.compile(r"(?i)\W*(?:words?|spelling|terms?|graphemes?|wort|mot|parola|palabra)\b")
PHONES_HEADING = re.compile(r"(?i)\W*(?:phon(?:e|\xe8|\xe9)|pronun|pronon|arpabet|ipa\b|aussprache)")
SEPARATOR = re.compile(r"[,;\t]")
VARIANT = re.compile(r".+\(\d+\)")  # CMUdict's second way to say a word


class Written(NamedTuple):
    line: int
    word: str
    phones: str


class SheetLine(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def plain_entries(text: str) -> Iterator[Written]:
    for number, line in enumerate(text.split("\n"), 1):
        yield from _entry_on(number, line)


def _entry_on(number: int, written: str) -> Iterator[Written]:
    line = _cleaned(written)
    found = ENTRY.fullmatch(line)
    if found and not found["variant"] and not HEADING.fullmatch(line):
        yield Written(number, found["word"], found["phones"] or "")


def _cleaned(text: str) -> str:
    return COMMENTS_AND_QUOTES.sub("", text).strip(" \t\n,;=:")


def sheet_entries(text: str, label: str) -> list[Written] | None:
    """Reads the words and phones of a sheet, and skips all its other cells. Gives None if the text is not a sheet."""
    rows = _rows(text, label)
    for number, row in enumerate(rows[:MOST_TITLE_ROWS]):
        if columns := _named_columns(row):
            body = [each for each in rows[number + 1 :] if each.cells != row.cells]  # joined sheets repeat it
            return [entry for each in body for entry in _entry_in(each, *columns, row)]

    first = next((number for number, row in enumerate(rows) if not _is_title(row)), 0)
    body = rows[first:]
    counts = Counter(
        column for row in body for column, cell in enumerate(row.cells) if column and looks_like_phones(cell)
    )
    if not counts:
        return None
    phones_column = min(column for column in counts if 2 * counts[column] > max(counts.values()))
    return [entry for row in body for entry in _entry_in(row, phones_column - 1, phones_column, SheetLine(0, []))]


def _rows(text: str, label: str) -> list[SheetLine]:
    """Splits the sheet into cells.

    The separator is the first one in the last row that has any. A word has none in it, but a title at the top may.
    """
    separators = (SEPARATOR.search(line) for line in reversed(text.split("\n")) if _cleaned(line))
    separator = next(filter(None, separators), None)
    if separator is None:
        return []
    reader = csv.reader(io.StringIO(text), delimiter=separator[0], skipinitialspace=True, strict=True)
    try:
        rows = [SheetLine(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"In {label}, line {reader.line_num}: check the quotation marks ({error}).") from None
    return [row for row in rows if any(row.cells) and (not row.cells[0].startswith("#") or _named_columns(row))]


def _named_columns(row: SheetLine) -> tuple[int, int] | None:
    """If this is the row of headings, gives the column of the words and the column of the phones."""
    words = [column for column, cell in enumerate(row.cells) if WORD_HEADING.match(cell)]
    phones = [column for column, cell in enumerate(row.cells) if PHONES_HEADING.match(cell)]
    return (words[0], phones[0]) if words and phones else None


def _is_title(row: SheetLine) -> bool:
    filled = [cell for cell in row.cells if cell]
    return len(filled) == 1 and not looks_like_phones(filled[0])


def _entry_in(row: SheetLine, word_column: int, phones_column: int, headings: SheetLine) -> Iterator[Written]:
    word, phones = _cleaned(row.cell(word_column)), _cleaned(row.cell(phones_column))
    if len(row.cells) == 1:  # it was typed into the file, with spaces
        yield from _entry_on(row.line, row.cells[0])
    elif (word or phones) and not VARIANT.fullmatch(word):
        rest = row.cells[phones_column + 1 :]
        has_a_cell_for_each_phone = " " not in phones and any(map(looks_like_phones, rest))
        if has_a_cell_for_each_phone and not any(headings.cells[phones_column + 1 :]):
            phones = " ".join([phones, *rest])
        yield Written(row.line, word, phones)
