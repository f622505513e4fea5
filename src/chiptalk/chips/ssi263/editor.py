"""The SSI 263's rows for the studio. A row remembers its CTL bit, and any end marks after it."""

from collections.abc import Sequence
from functools import cache, cached_property
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import END_MARKS, Control, Editor, decibels, recalled, remembered
from chiptalk.chips.ssi263.chip import TA, Ssi263
from chiptalk.chips.ssi263.end_marks import marked_phrases
from chiptalk.chips.ssi263.rows import PAUSE, POWER_DOWN, RECORD_BYTES, Registers, nominal, with_length
from chiptalk.chips.ssi263.tables import CODES, FRAME_CYCLES, PHONEMES

_PAIRS = [pair.split("/") for pair in ["S/Z", "F/V", "TH/THV", "SCH/J", "P/B", "T/D", "K/KV", "HF/HV", "HFC/HVC"]]
PARTNERS = {CODES[one]: CODES[other] for pair in _PAIRS for one, other in (pair, pair[::-1])}
SYMBOLS = tuple(each.symbol for each in PHONEMES)
CONTROLS = (
    Control("phoneme", "Phoneme", 63, None, SYMBOLS, tuple(each.example for each in PHONEMES)),
    Control("duration", "Shortness (D)", 3),
    Control("inflection", "Pitch (In)", 31, "pitch"),
    Control("amplitude", "Energy (A)", 15, "energy"),
    Control("rate", "Rate (R)", 15),
    Control("articulation", "Articulation (T)", 7),
    Control("slope", "Pitch slope (S)", 7),
    Control("extension", "Pitch range (E)", 15),
    Control("filter", "Filter clock (FF)", 255),
)
AMPLITUDES_DB = decibels(range(16))


class SsiEditor(Editor[Ssi263]):
    pause = MappingProxyType(nominal(PAUSE)._asdict())

    @cached_property
    def controls(self) -> Sequence[Control]:  # type: ignore[override]
        names = [column.name for column in self._table.columns]
        return [control for control in CONTROLS if control.name in names]

    def _rows_of(self, data: bytes) -> list[Fields]:
        rows, count = self._table.unpack(data), 0
        for at in np.flatnonzero(self.chip.records(data)[:, TA] & POWER_DOWN):
            rows[at]["ctl"] = 1
        for speech, marks in marked_phrases(data, self.chip.row_bytes):
            if count := count + len(speech) // self.chip.row_bytes:
                rows[count - 1] |= remembered(END_MARKS, marks)
        return rows

    def _bytes_of(self, rows: Sequence[Fields]) -> bytes:
        plain, size = bytearray(self._table.pack(rows)), self.chip.row_bytes
        ta_place = RECORD_BYTES - 1 - TA if self.chip.layout == "reversed" else TA
        for at, row in enumerate(rows):
            if "ctl" in row:
                plain[size * at + ta_place] |= POWER_DOWN
        marked = b"".join(plain[size * at : size * (at + 1)] + recalled(row, END_MARKS) for at, row in enumerate(rows))
        marks_are_read = np.array_equal(self.chip.records(marked), self.chip.records(bytes(plain)))
        return marked if marks_are_read else bytes(plain)

    def values(self, row: Fields, control: Control) -> ArrayLike:
        if control.name == "amplitude":
            return AMPLITUDES_DB
        return _pitches_hz(self.chip.inner_clock, self.chip.mode, row["extension"], row["slope"])

    def copy_of(self, row: Fields) -> Fields:
        return {name: code for name, code in super().copy_of(row).items() if name != "ctl"}

    def seconds(self, row: Fields) -> float:
        return _of(row).cycles / self.chip.inner_clock

    def with_seconds(self, row: Fields, seconds: float) -> Fields:
        if self.chip.is_bare:
            return min(
                (row | {"duration": code} for code in range(4)), key=lambda each: abs(self.seconds(each) - seconds)
            )
        return (
            row
            | with_length(
                _of(row), seconds * self.chip.inner_clock / FRAME_CYCLES, (row["duration"], 0, 1, 2, 3)
            )._asdict()
        )

    def fresh(self, row: Fields) -> Fields:
        """The guide's nominal values, in the same voice."""
        return (
            row | Registers(0, inflection=row["inflection"], extension=row["extension"], filter=row["filter"])._asdict()
        )

    def flipped(self, row: Fields) -> Fields:
        """Only a phoneme that has a partner changes, as S does to Z."""
        return row | {"phoneme": PARTNERS.get(row["phoneme"], row["phoneme"])}


@cache
def _pitches_hz(clock: float, mode: int, extension: int, slope: int) -> ArrayLike:
    rows = (Registers(PAUSE, inflection=code, slope=slope, extension=extension) for code in range(32))
    return np.array([clock / row.period(mode) for row in rows])


def _of(row: Fields) -> Registers:
    return Registers(*(row[name] for name in Registers._fields))
