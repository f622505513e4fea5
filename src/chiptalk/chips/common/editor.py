"""Frames as the studio edits them. Each row stands alone, with every value filled in, so rows can be moved at will."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.settings import Settings
from chiptalk.support.errors import OptionError

if TYPE_CHECKING:
    from chiptalk.chips.common.chip import Chip

Lane = Literal["pitch", "energy", "formant", "filter"]
UNITS = {"pitch": "Hz", "energy": "dB", "formant": "Hz", "filter": ""}
SILENT_DB = -50.0


@dataclass(frozen=True)
class Control:
    name: str  # its key in a row
    label: str
    highest: int
    lane: Lane | None = None  # where it is drawn; None for a plain code
    names: tuple[str, ...] = ()  # of its codes, if it is a phoneme
    examples: tuple[str, ...] = ()


class Editor:
    """A family subclasses this. Its rows match the chip's frames one for one, as far as they go."""

    controls: Sequence[Control]
    opening_keys: tuple[str, ...] = ()  # that begin a part of the phrase, and so are not copied with their row

    def __init__(self, chip: Chip, settings: Settings) -> None:
        self.chip, self.settings, self.rate = chip, settings, chip.sample_rate(settings)

    def unpack(self, data: bytes) -> list[Fields]:
        return self.chip.rows(data, self.settings)

    def pack(self, rows: Sequence[Fields]) -> bytes:
        return self.chip.from_rows(rows, self.settings)

    def values(self, row: Fields, control: Control) -> ArrayLike:
        """For a control with a lane: what each code would mean in this row. NaN marks one that is not on offer."""
        raise NotImplementedError

    def value(self, row: Fields, control: Control) -> float | None:
        """None where the control has no effect."""
        value = float(np.asarray(self.values(row, control))[row[control.name]])
        return None if np.isnan(value) else value

    def copy_of(self, row: Fields) -> Fields:
        return {name: code for name, code in row.items() if name not in self.opening_keys}

    def with_code(self, row: Fields, name: str, code: int) -> Fields:
        return row | {name: code}

    def seconds(self, row: Fields) -> float:
        raise NotImplementedError

    def with_seconds(self, row: Fields, seconds: float) -> Fields:
        """As near to that length as the chip can."""
        return row

    def fresh(self, row: Fields) -> Fields:
        """The row that a phoneme from the palette starts with, when it follows this one."""
        return row

    def flipped(self, row: Fields) -> Fields:
        """Noise for voice, or voice for noise."""
        raise OptionError("An allophone's voicing is fixed. Choose another from the palette.")


def decibels(levels: ArrayLike) -> ArrayLike:
    """Against the highest."""
    ratios = np.asarray(levels, np.float64) / np.max(levels)
    return np.asarray(np.maximum(20 * np.log10(ratios + 1e-9), SILENT_DB))
