"""Frames as CSV, for a spreadsheet: a row for each frame, and a column for each of the chip's codes."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from chiptalk.chips.common.chip import Chip
from chiptalk.chips.common.columns import Column, FieldError, Fields
from chiptalk.chips.common.parts import FrameTable
from chiptalk.chips.common.settings import Image
from chiptalk.formats.phrase import Phrase, made_unique
from chiptalk.formats.text import TextError, quoted
from chiptalk.support.errors import InputError, OptionError, listed
from chiptalk.support.seal import BLANK_SEAL

VERSION = 1
DELIMITERS = ",;\t|"
LONGEST_HEADING_ROW = 2000  # characters
MOST_TITLE_ROWS = 50
FORMULA_STARTS = tuple("=+-@'")


@dataclass
class Sheet:
    headings: list[str]
    rows: list[tuple[int, dict[str, str]]] = field(default_factory=list)  # with the offset of each

    @property
    def chip(self) -> str | None:
        return next((cells["chip"] for _, cells in self.rows if cells.get("chip")), None)


def write_sheet(phrases: Sequence[Phrase], chip: Chip) -> str:
    """`frame`, `ms` and `kind` are for the reader's eye. `tail` keeps any bytes that follow the last frame."""
    if chip.table is None:
        raise OptionError(f"The data of {chip.name} is not made of frames, so it has no sheet. Write another format.")
    columns = chip.table.columns
    text = io.StringIO()
    writer = csv.writer(text)
    codes = [column.name for column in columns]
    writer.writerow(["phrase", "frame", "ms", "kind", *codes, "tail", "chip", "settings", "version", "check"])
    seal = BLANK_SEAL
    given = chip.differences.items()
    options = " ".join(f"{name}={value!s}" for name, value in given if not isinstance(value, bytes))
    for name, phrase in zip(made_unique(_as_text(phrase.name) for phrase in phrases), phrases, strict=True):
        rows = chip.table.unpack(phrase.data)
        if not rows:
            raise OptionError(f"{name} has no whole frame to put in a sheet.")
        packed = chip.table.pack(rows)
        tail = phrase.data[len(packed) :] if phrase.data.startswith(packed[:-1]) else b""
        for number, (row, frame) in enumerate(zip(rows, chip.frames(phrase.data), strict=False)):
            cells = [column.spelled(row.get(column.name)) for column in columns]
            last = f"x{tail.hex()}" if tail and number == len(rows) - 1 else ""
            writer.writerow(
                [name, number, round(1000 * frame.start), frame.kind, *cells, last, chip.name, options, VERSION, seal]
            )
            seal = ""
    return text.getvalue()


def _as_text(name: str | None) -> str:
    """An apostrophe keeps a spreadsheet from taking it for a formula. With no separator, none starts within it."""
    plain = " ".join(re.sub(r'[\x00-\x1f\x7f,;|"\ufeff\u200b\ufffd]', " ", name or "").split())[:200] or "phrase"
    return f"'{plain}" if plain.startswith(FORMULA_STARTS) else plain


def sheet_in(text: str, column_sets: Sequence[Sequence[Column]], is_expected: bool) -> Sheet | None:
    """The heading row is the first that names most of some chip's columns."""
    lines = text[: 1 << 16].split("\n")[:MOST_TITLE_ROWS]
    wanted = [{column.name for column in columns} for columns in column_sets if columns]
    for number, line in enumerate(lines):
        row = line[:LONGEST_HEADING_ROW].lower()
        headings = [cell.strip(' "').replace(" ", "_") for cell in re.split(f"[{DELIMITERS}]", row)]
        is_sure = is_expected or {"chip", "version"} <= set(headings)
        if is_sure and any(2 * len(names.intersection(headings)) > len(names) for names in wanted):
            return _sheet_from(text, number, has_one_column=len(headings) == 1)
    return None


def _sheet_from(text: str, heading_row: int, has_one_column: bool) -> Sheet:
    source = io.StringIO(text)
    at = sum(map(len, islice(source, heading_row)))
    try:
        row = source.readline()[:LONGEST_HEADING_ROW]
        delimiter = "," if has_one_column else csv.Sniffer().sniff(row, DELIMITERS).delimiter
        headings = next(csv.reader([row], delimiter=delimiter, skipinitialspace=True))
        sheet = Sheet([heading.strip().lower().replace(" ", "_") for heading in headings])
        at = source.tell()
        for cells in csv.reader(iter(source.readline, ""), delimiter=delimiter):
            if any(cell.strip() for cell in cells[len(headings) :]):
                raise TextError("the row has more cells than there are headings", at)
            sheet.rows.append((at, dict(zip(sheet.headings, (cell.strip() for cell in cells), strict=False))))
            at = source.tell()
    except csv.Error as error:
        raise TextError(f"it is not well-formed CSV: {error}", at) from None
    return sheet


def settings_in(sheet: Sheet, chip: Chip) -> dict[str, str]:
    """Those that the sheet was written with, as far as this chip has them. None can name a file."""
    text = next((cells["settings"] for _, cells in sheet.rows if cells.get("settings")), "")
    known = {setting.name for setting in chip.options if not isinstance(setting, Image)}
    return {name: value for name, value in re.findall(r"(\w+)=(\S+)", text[:1000]) if name in known}


def read_sheet(sheet: Sheet, chip: Chip) -> list[Phrase]:
    if chip.table is None:
        raise TextError(f"it lacks the columns of {chip.name}, whose data is not made of frames")
    columns = chip.table.columns
    missing = [column.name for column in columns if column.name not in sheet.headings and not column.is_optional]
    if missing:
        raise TextError(f"it lacks the columns of {chip.name}: {listed(missing)}")
    if twice := [column.name for column in columns if sheet.headings.count(column.name) > 1]:
        raise TextError(f"it has two columns called {twice[0]}")
    phrases: list[tuple[str | None, list[Fields], list[int], bytearray]] = []
    for at, cells in sheet.rows:
        if not any(cells.get(column.name) for column in columns) or cells.get(columns[-1].name) == columns[-1].name:
            continue
        if (_whole_number(cells.get("version", "")) or VERSION) > VERSION:
            raise TextError(f"it is a sheet of version {cells['version']}. Upgrade chiptalk to read it", at)
        name = cells.get("phrase", "").removeprefix("'") or None
        if not phrases or name not in (None, phrases[-1][0]):
            phrases.append((name, [], [], bytearray()))
        _, rows, offsets, tail = phrases[-1]
        rows.append({each.name: _code(each, cells[each.name], at) for each in columns if cells.get(each.name)})
        offsets.append(at)
        if not re.fullmatch(r"(?i)(?:x(?:[0-9a-f]{2})++)?", cells.get("tail", "")):
            raise TextError("the tail is not an x and then pairs of hex digits", at)
        tail += bytes.fromhex(cells.get("tail", "")[1:])
    if not phrases:
        raise TextError("it has headings but no frames")
    return [
        Phrase(name, _packed(rows, offsets, chip.table) + tail, chip, is_described=sheet.chip is not None)
        for name, rows, offsets, tail in phrases
    ]


def _packed(rows: list[Fields], offsets: list[int], table: FrameTable[Chip]) -> bytes:
    try:
        return table.pack(rows)
    except FieldError as error:
        raise TextError(error.problem, offsets[error.row]) from None
    except InputError as error:
        raise TextError(str(error)) from None


def _code(column: Column, cell: str, at: int) -> int:
    names = [name.upper() for name in column.names]
    code = names.index(cell.upper()) if cell.upper() in names else _whole_number(cell)
    if code is None or not 0 <= code <= column.highest:
        allowed = f"a name such as {column.names[1]}, or " if names else ""
        raise TextError(f"{column.name} is {quoted(cell)}. Give {allowed}a whole number from 0 to {column.highest}", at)
    return code


def _whole_number(cell: str) -> int | None:
    found = re.fullmatch(r"'?\+?([0-9]{1,9})(?:[.,]0*)?", cell)
    return int(found[1]) if found else {"TRUE": 1, "FALSE": 0}.get(cell.upper())
