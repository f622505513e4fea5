"""Turns wanted levels into codes, none of which makes the decoder overflow."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from chiptalk.audio.windows import Floats
from chiptalk.chips.oki import core
from chiptalk.chips.oki.arithmetic import Arithmetic, Codes, State, shared
from chiptalk.chips.oki.fit.trellis import Trellis
from chiptalk.search.goal import Effort

PATHS_KEPT = {"fast": 1, "normal": 2, "best": 6}  # for each step index
BLOCK = 2048  # samples that one run of the search settles
LOOKAHEAD = 64  # further samples that it sees; its paths merge long before their end
# Added to each target, so that silence goes between 0 and 2, and not 0 and -2. A 10-bit DAC shows 0 and 2 as one value.
TARGET_BIAS = np.float32(0.1)
# MAME's MSM6258 starts at this level. The coder leaves room for that, so that a stream does not overflow there either.
MAME_START = -2


class Coder:
    """Levels count from where the stream starts. A centre shift raises that by `lift`, and leaves less room above."""

    def __init__(self, arithmetic: Arithmetic, effort: Effort, lift: int = 0) -> None:
        # SoX differs from FFmpeg only at the limits, which the coder never reaches.
        model = "ffmpeg" if arithmetic.model == "sox" else arithmetic.model
        self.arithmetic = shared(replace(arithmetic, model=model, start_level=0, wraps=False))
        self.low, self.high = self.arithmetic.low - MAME_START, self.arithmetic.high - lift
        self.is_greedy, self._paths_kept = effort == "fast", PATHS_KEPT[effort]

    @cached_property
    def trellis(self) -> Trellis:
        return Trellis(self.arithmetic, self.low, self.high, self._paths_kept, BLOCK + LOOKAHEAD)

    def follow(self, targets: Floats, state: State, count: int | None = None) -> tuple[Codes, State]:
        """Codes for the first `count` targets, and the state after them. Any later targets serve as lookahead."""
        codes = np.empty(len(targets) if count is None else count, np.uint8)
        if self.is_greedy:
            return codes, self.greedily(targets[: len(codes)], codes, state)
        for start in range(0, len(codes), BLOCK):
            costs = self.trellis.search(targets[start : start + BLOCK + LOOKAHEAD] + TARGET_BIAS, *state)
            block = codes[start : start + BLOCK]
            block[:] = self.trellis.path(*np.unravel_index(costs.argmin(), costs.shape))[: len(block)]
            state = self.arithmetic.play(block, state).state
        return codes, state

    def greedily(self, targets: Floats, codes: Codes, state: State) -> State:
        return State(*core.encode_greedily(targets, codes, self.arithmetic, self.low, self.high, *state))
