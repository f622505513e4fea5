"""Frames as the studio edits them. Each row stands alone, with every value filled in, so rows can be moved at will."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, Literal

import numpy as np
from numpy.typing import ArrayLike

from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.parts import AnyChipT
from chiptalk.support.errors import OptionError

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


class Editor(ABC, Generic[AnyChipT]):
    """A family subclasses this. Its rows match the chip's frames one for one, as far as they go."""

    controls: Sequence[Control]
    opening_keys: tuple[str, ...] = ()  # that begin a part of the phrase, and so are not copied with their row

    def __init__(self, chip: AnyChipT) -> None:
        assert chip.table
        self.chip, self.rate, self._table = chip, chip.sample_rate, chip.table

    def unpack(self, data: bytes) -> list[Fields]:
        return self._table.unpack(data)

    def pack(self, rows: Sequence[Fields]) -> bytes:
        return self._table.pack(rows)

    def values(self, row: Fields, control: Control) -> ArrayLike:
        """For a control with a lane: what each code would mean in this row. NaN marks one that is not on offer."""
        return np.full(control.highest + 1, np.nan)

    def value(self, row: Fields, control: Control) -> float | None:
        """None where the control has no effect."""
        value = float(np.asarray(self.values(row, control))[row[control.name]])
        return None if np.isnan(value) else value

    def copy_of(self, row: Fields) -> Fields:
        return {name: code for name, code in row.items() if name not in self.opening_keys}

    def with_code(self, row: Fields, name: str, code: int) -> Fields:
        return row | {name: code}

    @abstractmethod
    def seconds(self, row: Fields) -> float: ...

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
