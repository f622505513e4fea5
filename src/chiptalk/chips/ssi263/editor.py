"""The SSI 263's rows for the studio."""

from collections.abc import Sequence
from functools import cached_property

from numpy.typing import ArrayLike

from chiptalk.chips.common import columns
from chiptalk.chips.common.editor import Control, Editor, decibels
from chiptalk.chips.ssi263.rows import Registers, with_length
from chiptalk.chips.ssi263.tables import CODES, CYCLES_PER_SAMPLE, FRAME_CYCLES, PHONEMES
from chiptalk.support.errors import OptionError

_PAIRS = [pair.split("/") for pair in ["S/Z", "F/V", "TH/THV", "SCH/J", "P/B", "T/D", "K/KV", "HF/HV", "HFC/HVC"]]
PARTNERS = {CODES[one]: CODES[other] for pair in _PAIRS for one, other in (pair, pair[::-1])}
CONTROLS = (
    Control("phoneme", "Phoneme", 63, None, *zip(*((each.symbol, each.example) for each in PHONEMES), strict=True)),
    Control("duration", "Shortness (D)", 3),
    Control("inflection", "Pitch (In)", 31, "pitch"),
    Control("amplitude", "Energy (A)", 15, "energy"),
    Control("rate", "Rate (R)", 15),
    Control("articulation", "Articulation (T)", 7),
    Control("slope", "Pitch slope (S)", 7),
    Control("extension", "Pitch range (E)", 15),
    Control("filter", "Filter clock (FF)", 255),
)


class RowEditor(Editor):
    @cached_property
    def controls(self) -> Sequence[Control]:  # type: ignore[override]
        names = [column.name for column in self.chip.columns(self.settings)]
        return [control for control in CONTROLS if control.name in names]

    @property
    def _clock(self) -> float:
        return self.rate * CYCLES_PER_SAMPLE

    def values(self, row: columns.Fields, control: Control) -> ArrayLike:
        if control.name == "amplitude":
            return decibels(range(16))
        return [self._clock / _of(row | {"inflection": code}).period(int(self.settings["mode"])) for code in range(32)]

    def seconds(self, row: columns.Fields) -> float:
        return _of(row).cycles / self._clock

    def with_seconds(self, row: columns.Fields, seconds: float) -> columns.Fields:
        if self.settings["layout"] == "phonemes":
            return min(
                (row | {"duration": code} for code in range(4)), key=lambda each: abs(self.seconds(each) - seconds)
            )
        return (
            row | with_length(_of(row), seconds * self._clock / FRAME_CYCLES, (row["duration"], 0, 1, 2, 3))._asdict()
        )

    def fresh(self, row: columns.Fields) -> columns.Fields:
        """The guide's nominal values, in the same voice."""
        return (
            row | Registers(0, inflection=row["inflection"], extension=row["extension"], filter=row["filter"])._asdict()
        )

    def flipped(self, row: columns.Fields) -> columns.Fields:
        if row["phoneme"] not in PARTNERS:
            raise OptionError(f"{PHONEMES[row['phoneme']].symbol} has no partner of the other voicing, as S has in Z.")
        return row | {"phoneme": PARTNERS[row["phoneme"]]}


def _of(row: columns.Fields) -> Registers:
    return Registers(*(row[name] for name in Registers._fields))
