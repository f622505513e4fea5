"""Frames as the studio edits them. Each row stands alone, with every value filled in, so rows can be moved at will.

The studio keeps the rows from one edit to the next. So a row can remember, in more keys, what the bytes cannot hold:
how it was written, or the pitch of a frame that is now noise. That is how an edit can be reversed.
"""

from __future__ import annotations

import zlib
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, Literal

import numpy as np
from numpy.typing import ArrayLike

from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.parts import AnyChipT
from chiptalk.support.errors import InputError, OptionError

Lane = Literal["pitch", "energy", "formant", "filter"]
UNITS = {"pitch": "Hz", "energy": "dB", "formant": "Hz", "filter": ""}
SILENT_DB = -50.0
END_MARKS = "end_marks"  # the key of the bytes after a row at which a program stops sending
BYTES_IN_KEY = 1024  # Python refuses to write a much longer number as text


@dataclass(frozen=True)
class Control:
    name: str  # its key in a row
    label: str
    highest: int
    lane: Lane | None = None  # where it is drawn; None for a plain code
    names: tuple[str, ...] = ()  # of its codes, if it is a phoneme
    examples: tuple[str, ...] = ()
    step: int = 1  # how many of its values one nudge passes


class Editor(ABC, Generic[AnyChipT]):
    """A family subclasses this. Its rows match the chip's frames one for one, as far as they go."""

    controls: Sequence[Control]
    opening_keys: tuple[str, ...] = ()  # that begin a part of the phrase, and so are not copied with their row
    pause: Mapping[str, int] | None = None  # of a chip that has a palette
    cures_any_overload = True  # whether the chip's `repaired` is sure to

    def __init__(self, chip: AnyChipT) -> None:
        assert chip.table
        self.chip, self.rate, self._table = chip, chip.sample_rate, chip.table

    def unpack(self, data: bytes) -> list[Fields]:
        """If the data has more than its frames, such as padding or jumps, the first row remembers it all."""
        rows = self._rows_of(data)
        with suppress(InputError):  # `pack` will report it, if an edit does not cure it
            if rows and (plain := self._bytes_of(rows)) != data:
                rows[0] |= remembered("source", data) | {"source_check": zlib.crc32(plain)}
        return rows

    def pack(self, rows: Sequence[Fields]) -> bytes:
        """Frames that are as they were unpacked give the very bytes that they came from."""
        plain = self._bytes_of(rows)
        is_unchanged = rows and rows[0].get("source_check") == zlib.crc32(plain)
        return recalled(rows[0], "source") if is_unchanged else plain

    def _rows_of(self, data: bytes) -> list[Fields]:
        return self._table.unpack(data)

    def _bytes_of(self, rows: Sequence[Fields]) -> bytes:
        return self._table.pack(rows)

    def values(self, row: Fields, control: Control) -> ArrayLike:
        """For a control with a lane: what each code would mean in this row. NaN marks one that is not on offer."""
        return np.full(control.highest + 1, np.nan)

    def value(self, row: Fields, control: Control) -> float | None:
        """None where the control has no effect."""
        value = float(np.asarray(self.values(row, control))[row[control.name]])
        return None if np.isnan(value) else value

    def copy_of(self, row: Fields) -> Fields:
        """Without what belongs to the row's place in the phrase."""
        of_place = ("source", END_MARKS, *self.opening_keys)
        return {name: code for name, code in row.items() if not name.startswith(of_place)}

    def with_code(self, row: Fields, name: str, code: int) -> Fields:
        return row | {name: code}

    def settled(self, old_rows: Sequence[Fields], rows: list[Fields], selected: slice) -> list[Fields]:
        """After the selected rows have been changed one by one: with whatever must be shared out among them."""
        return rows

    @abstractmethod
    def seconds(self, row: Fields) -> float: ...

    def with_seconds(self, row: Fields, seconds: float) -> Fields:
        """As near to that length as the chip can."""
        return row

    def halves(self, row: Fields) -> tuple[Fields, Fields]:
        """Or two of the shortest."""
        half = self.with_seconds(row, self.seconds(row) / 2)
        return half, self.copy_of(half)

    def fresh(self, row: Fields) -> Fields:
        """The row that a phoneme from the palette starts with, when it follows this one."""
        return row

    def flipped(self, row: Fields) -> Fields:
        """Noise for voice, or voice for noise. Doing it twice gives the same frame again."""
        raise OptionError("An allophone's voicing is fixed. Choose another from the palette.")


def remembered(name: str, data: bytes) -> Fields:
    """Bytes as numbered keys of a row. A leading 1 keeps their length."""
    parts = (data[at : at + BYTES_IN_KEY] for at in range(0, len(data), BYTES_IN_KEY))
    return {f"{name}{number}": int.from_bytes(b"\1" + part) for number, part in enumerate(parts)}


def recalled(row: Fields, name: str) -> bytes:
    parts = list[bytes]()
    while number := row.get(f"{name}{len(parts)}"):
        parts.append(number.to_bytes(number.bit_length() // 8 + 1)[1:])
    return b"".join(parts)


def decibels(levels: ArrayLike) -> ArrayLike:
    """Against the highest."""
    ratios = np.asarray(levels, np.float64) / np.max(levels)
    return np.asarray(np.maximum(20 * np.log10(ratios + 1e-9), SILENT_DB))
