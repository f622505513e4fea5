"""Allophones for the studio. A row remembers its byte, whose high bits some boards use, and any end marks after it."""

from collections.abc import Sequence
from itertools import pairwise
from types import MappingProxyType

from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import END_MARKS, Control, Editor, recalled, remembered
from chiptalk.chips.sp0256.allophones.chip import Al2
from chiptalk.chips.sp0256.allophones.end_marks import end_marks_of
from chiptalk.chips.sp0256.allophones.table import ALLOPHONES, CODES


class AllophoneEditor(Editor[Al2]):
    controls = (
        Control(
            "allophone", "Allophone", len(CODES) - 1, None, tuple(CODES), tuple(each.example for each in ALLOPHONES)
        ),
    )
    pause = MappingProxyType({"allophone": CODES["PA4"]})

    def _rows_of(self, data: bytes) -> list[Fields]:
        rows, marks = self._table.unpack(data), end_marks_of(data)
        places = [at for at, byte in enumerate(data) if byte not in marks][: len(rows)]
        for row, (at, following) in zip(rows, pairwise([*places, len(data)]), strict=True):
            row["written"] = data[at]
            row |= remembered(END_MARKS, bytes(byte for byte in data[at + 1 : following] if byte in marks))
        return rows

    def _bytes_of(self, rows: Sequence[Fields]) -> bytes:
        plain, parts = self._table.pack(rows), []
        for row, byte in zip(rows, plain, strict=False):
            is_as_written = "written" in row and self.chip.wiring[row["written"]] == row["allophone"]
            parts += [bytes([row["written"] if is_as_written else byte]), recalled(row, END_MARKS)]
        parts.insert(-1, plain[len(rows) :])  # the end code of Lord's layout
        marked = b"".join(parts)
        return marked if self.chip.spoken(marked) == self.chip.spoken(plain) else plain  # a mark must still read as one

    def copy_of(self, row: Fields) -> Fields:
        return {name: code for name, code in super().copy_of(row).items() if name != "written"}

    def seconds(self, row: Fields) -> float:
        return ALLOPHONES[row["allophone"]].samples / self.rate
