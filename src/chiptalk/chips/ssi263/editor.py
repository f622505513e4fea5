"""The SSI 263's rows for the studio."""

from collections.abc import Sequence
from functools import cached_property

from numpy.typing import ArrayLike

from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import Control, Editor, decibels
from chiptalk.chips.ssi263.chip import Ssi263
from chiptalk.chips.ssi263.rows import Registers, with_length
from chiptalk.chips.ssi263.tables import CODES, FRAME_CYCLES, PHONEMES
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


class SsiEditor(Editor[Ssi263]):
    @cached_property
    def controls(self) -> Sequence[Control]:  # type: ignore[override]
        names = [column.name for column in self._table.columns]
        return [control for control in CONTROLS if control.name in names]

    def values(self, row: Fields, control: Control) -> ArrayLike:
        if control.name == "amplitude":
            return decibels(range(16))
        return [self.chip.inner_clock / _of(row | {"inflection": code}).period(self.chip.mode) for code in range(32)]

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
        if row["phoneme"] not in PARTNERS:
            raise OptionError(f"{PHONEMES[row['phoneme']].symbol} has no partner of the other voicing, as S has in Z.")
        return row | {"phoneme": PARTNERS[row["phoneme"]]}


def _of(row: Fields) -> Registers:
    return Registers(*(row[name] for name in Registers._fields))
