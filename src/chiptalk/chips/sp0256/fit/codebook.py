"""The codes that the encoder chooses among in one mode, and the frames that its rows become."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.sp0256.microcode import FrameCode
from chiptalk.chips.sp0256.tables import (
    ADD,
    AM,
    B0,
    CODES,
    DELTA_9,
    FINE,
    HEAD_BITS,
    LENGTH,
    LOAD_C,
    MOST_REPEATS,
    NOISE_PERIOD,
    OP,
    PAUSE,
    PAUSE_PERIOD,
    PR,
    SIX_STAGES,
    STAGES,
    amplitude_of,
    coefficient,
    fields_of,
)

Rows = NDArray[np.int16]
LEAST_B_UNIT, LEAST_F_UNIT = 4, 2  # finer steps are not heard, and would slow the tuning down
LARGEST_COEFFICIENT = 127  # of a B or F register
OPCODES = 16


@dataclass(frozen=True)
class Codebook:
    """A row's code is its register divided by a unit. For AM it is a place in `amplitudes`."""

    mode: int

    @property
    def stages(self) -> int:
        return 6 if self.mode & SIX_STAGES else 5

    @cached_property
    def amplitude_fields(self) -> list[int]:
        """One field for each amplitude, in rising order. The others give an amplitude that one of these gives too."""
        return [field for field in range(64) if field < 8 or field & 4]

    @cached_property
    def amplitudes(self) -> list[int]:
        return [amplitude_of(4 * field) for field in self.amplitude_fields]

    @cached_property
    def units(self) -> list[int]:
        """This and the lists below are by register: AM, PR, and then B and F for each stage."""
        shifts = [field.shift for field in fields_of(LOAD_C, self.mode | SIX_STAGES)]
        least_b = LEAST_B_UNIT // 2 if self.mode & FINE else LEAST_B_UNIT
        least = (least_b, LEAST_F_UNIT) * STAGES
        return [1, 1, *(max(1 << shift, unit) for shift, unit in zip(shifts[B0:], least, strict=False))]

    @cached_property
    def lows(self) -> list[int]:
        """B is never negative: that would be poles of opposite sign. Nor is F ever 0x80, which stands for 0."""
        return [1, 0, *(-self.highs[register] if _is_f(register) else 0 for register in range(B0, len(self.units)))]

    @cached_property
    def highs(self) -> list[int]:
        return [len(self.amplitudes) - 1, 255, *(LARGEST_COEFFICIENT // unit for unit in self.units[B0:])]

    @cached_property
    def delta_units(self) -> list[int]:
        return [1 << field.shift for field in fields_of(DELTA_9, self.mode | SIX_STAGES)]

    @cached_property
    def delta_reaches(self) -> list[int]:
        return [1 << (field.shift + field.width - 1) for field in fields_of(DELTA_9, self.mode | SIX_STAGES)]

    @cached_property
    def sizes(self) -> list[int]:
        """The bits of an instruction, by its opcode."""
        return [HEAD_BITS + sum(field.width for field in fields_of(opcode, self.mode)) for opcode in range(OPCODES)]

    @cached_property
    def weights(self) -> NDArray[np.float32]:
        """The filter's coefficient for each code, by register and from its lowest code up."""
        weights = np.zeros((CODES, 256), np.float32)
        for register in range(B0, CODES):
            codes, unit = range(self.lows[register], self.highs[register] + 1), self.units[register]
            scale = 256 if _is_f(register) else 512
            weights[register, : len(codes)] = [coefficient(code * unit & 255) / scale for code in codes]
        return weights

    def frames(self, rows: Rows) -> list[FrameCode]:
        """One frame for each row. The rows must have the registers that the chip will really have."""
        frames, before = [], [0] * CODES
        lateness = 0  # samples: a frame is whole periods, so it may end after its row does
        for row in rows.tolist():
            registers = [code * unit for code, unit in zip(row, self.units, strict=False)]
            registers[AM] = 4 * self.amplitude_fields[row[AM]]
            period = _period(row)
            repeats = min(max(math.ceil((row[LENGTH] - lateness) / period), 1), MOST_REPEATS)
            values = []
            for field in fields_of(row[OP], self.mode):
                value = registers[field.register]
                if field.action == ADD:
                    value -= before[field.register]
                values.append((value >> field.shift) % (1 << field.width))
            frames.append(FrameCode(row[OP], self.mode, repeats, tuple(values)))
            before, lateness = registers, lateness + repeats * period - row[LENGTH]
        return frames


def _is_f(register: int) -> bool:
    return (register - B0) % 2 == 1


def _period(row: list[int]) -> int:
    """In samples."""
    if row[OP] == PAUSE:
        return PAUSE_PERIOD
    return row[PR] + 1 if row[PR] else NOISE_PERIOD
