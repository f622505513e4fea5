"""How codes become levels: the tables and the overflow rule of one chip under one model."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.oki import core

Codes = NDArray[np.uint8]  # one nibble each; a 3-bit code is the top three bits, as on the chip's pins
Levels = NDArray[np.int32]

STEPS = [int(16 * 1.1**index) for index in range(49)]
INDEX_CHANGES = (-1, -1, -1, -1, 2, 4, 6, 8)  # by the code's magnitude
CODES = 16  # entries in the tables for each step index
FULL_SCALE = 2048  # of the 12-bit level
UP, DOWN = 0, 8  # the smallest moves. No code means "stay", so silence is these two in turn.


class State(NamedTuple):
    level: int = 0
    step_index: int = 0


class Played(NamedTuple):
    levels: Levels
    state: State  # after the last code
    overflows: int
    first_overflow: int


@dataclass(frozen=True)
class Arithmetic:
    bits: int = 4
    model: str = "chip"
    wraps: bool = False
    dac_bits: int = 12
    level_bits: int = 12  # MAME's MSM6258 narrows the level itself to suit a 10-bit DAC
    start_level: int = 0

    @property
    def scale(self) -> int:
        """SoX keeps a 16-bit level, which differs from the others' only once it has touched the top."""
        return 16 if self.model == "sox" else 1

    @property
    def low(self) -> int:
        return -self.scale << (self.level_bits - 1)

    @property
    def high(self) -> int:
        return -self.low - 1

    @property
    def start(self) -> State:
        return State(self.start_level)

    @property
    def used_bits(self) -> int:
        """The bits of a nibble that the chip reads."""
        return 0b1111 if self.bits == 4 else 0b1110

    @cached_property
    def moves(self) -> NDArray[np.int32]:
        """The change of level, at `CODES * step_index + code`."""
        step, magnitude = np.array(STEPS)[:, None], np.arange(8) & self.used_bits
        # The data sheet's smallest 3-bit move is twice the 4-bit one. MAME, by its own account guessing, keeps it.
        least = 2 if self.bits == 3 and self.model != "mame" else 1
        if self.model in ("sox", "ffmpeg"):
            size = (2 * magnitude + least) * step // 8 * self.scale
        else:  # the chip adds shifted copies of the step, each cut short on its own
            copies = (np.where(magnitude & (1 << bit), step >> (2 - bit), 0) for bit in range(3))
            size = sum(copies) + step * least // 8
        return np.hstack([size, -size]).astype(np.int32).ravel()

    @cached_property
    def next_index(self) -> NDArray[np.uint8]:
        """The step index after a code, laid out as `moves` is."""
        changes = np.take(INDEX_CHANGES, np.arange(CODES) & self.used_bits & 7)
        return np.array(np.clip(np.arange(len(STEPS))[:, None] + changes, 0, len(STEPS) - 1), np.uint8).ravel()

    @cached_property
    def quarter_steps(self) -> NDArray[np.int32]:
        """How many quarters of each step make one count, with 16 bits of fraction."""
        return np.array([math.ceil(4 * 2**16 / step) for step in STEPS], np.int32)

    def play(self, codes: Codes, state: State) -> Played:
        levels = np.empty(len(codes), np.int32)
        level, step_index, overflows, first_overflow = core.decode(codes, levels, self, *state)
        return Played(levels, State(level, step_index), overflows, first_overflow)

    def samples(self, levels: Levels) -> NDArray[np.int16]:
        """What the DAC makes of the levels, as 16-bit sound."""
        samples = levels.astype(np.int16)
        samples *= 16 // self.scale
        return samples if self.dac_bits == 12 else samples & np.int16(-1 << (16 - self.dac_bits))


@cache
def shared(arithmetic: Arithmetic) -> Arithmetic:
    """One object for all equal ones, so that their tables are made only once."""
    return arithmetic


def idle(count: int) -> Codes:
    """The codes of so many samples of silence."""
    codes = np.full(count, UP, np.uint8)
    codes[1::2] = DOWN
    return codes
