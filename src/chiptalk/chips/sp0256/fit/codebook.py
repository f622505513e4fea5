"""The codes that the encoder chooses among in one mode, and the frames that its rows become."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.sp0256.microcode import FrameCode
from chiptalk.chips.sp0256.tables import (
    ADD,
    AM,
    B0,
    DELTA_9,
    FINE,
    LOAD_C,
    MOST_REPEATS,
    NOISE_PERIOD,
    PAUSE,
    PAUSE_PERIOD,
    PR,
    SIX_STAGES,
    amplitude_of,
    coefficient,
    fields_of,
)

Rows = NDArray[np.int16]
CODES, OP, LENGTH = 14, 14, 15  # as in layout.pxd
LEAST_B_UNIT, LEAST_F_UNIT = 4, 2  # finer steps are not heard, and would slow the tuning down


@dataclass(frozen=True)
class Codebook:
    """A row's code is its register divided by a unit. For AM it is a place in `amplitudes`."""

    mode: int

    @property
    def stages(self) -> int:
        return 6 if self.mode & SIX_STAGES else 5

    @cached_property
    def amplitude_fields(self) -> list[int]:
        """One for each amplitude there is, in rising order."""
        return [field for field in range(64) if field < 8 or field & 4]

    @cached_property
    def amplitudes(self) -> list[int]:
        return [amplitude_of(4 * field) for field in self.amplitude_fields]

    @cached_property
    def units(self) -> list[int]:
        shifts = [field.shift for field in fields_of(LOAD_C, self.mode | SIX_STAGES)]
        least = (LEAST_B_UNIT // (1 + self.mode % 2 * FINE), LEAST_F_UNIT)
        return [1, 1, *(max(1 << shift, least[n % 2]) for n, shift in enumerate(shifts[B0:]))]

    @cached_property
    def lows(self) -> list[int]:
        """B is never negative: that would be poles of opposite sign. Nor is F ever 0x80, which stands for 0."""
        return [1, 0, *(-(127 // unit) * (n % 2) for n, unit in enumerate(self.units[B0:]))]

    @cached_property
    def highs(self) -> list[int]:
        return [len(self.amplitudes) - 1, 255, *(127 // unit for unit in self.units[B0:])]

    @cached_property
    def delta_units(self) -> list[int]:
        return [1 << field.shift for field in fields_of(DELTA_9, self.mode | SIX_STAGES)]

    @cached_property
    def delta_reaches(self) -> list[int]:
        return [1 << field.shift + field.width - 1 for field in fields_of(DELTA_9, self.mode | SIX_STAGES)]

    @cached_property
    def sizes(self) -> list[int]:
        return [8 + sum(field.width for field in fields_of(opcode, self.mode)) for opcode in range(16)]

    @cached_property
    def weights(self) -> NDArray[np.float32]:
        weights = np.zeros((CODES, 256), np.float32)
        for n in range(B0, CODES):
            codes = range(self.lows[n], self.highs[n] + 1)
            weights[n, : len(codes)] = [coefficient(code * self.units[n] & 255) / (512 >> n % 2) for code in codes]
        return weights

    def frames(self, rows: Rows) -> list[FrameCode]:
        """One for each row, which must have the registers that the chip will really have."""
        frames, before, lateness = [], [0] * CODES, 0
        for row in rows.tolist():
            registers = [code * unit for code, unit in zip(row, self.units, strict=False)]
            registers[AM] = 4 * self.amplitude_fields[row[AM]]
            period = PAUSE_PERIOD if row[OP] == PAUSE else row[PR] + 1 if row[PR] else NOISE_PERIOD
            repeats = min(max(-(-(row[LENGTH] - lateness) // period), 1), MOST_REPEATS)
            values = tuple(
                (registers[field.register] - before[field.register] * (field.action == ADD) >> field.shift)
                % (1 << field.width)
                for field in fields_of(row[OP], self.mode)
            )
            frames.append(FrameCode(row[OP], self.mode, repeats, values))
            before, lateness = registers, lateness + repeats * period - row[LENGTH]
        return frames
