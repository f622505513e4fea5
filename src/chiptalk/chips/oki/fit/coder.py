"""From wanted levels to codes, at one effort. No code that it gives would overflow."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from chiptalk.audio.windows import Floats
from chiptalk.chips.oki import core
from chiptalk.chips.oki.arithmetic import Arithmetic, Codes, State, shared
from chiptalk.chips.oki.fit.trellis import Trellis
from chiptalk.search.goal import Effort

PATHS_KEPT = {"fast": 1, "normal": 2, "best": 6}  # for each step index; `follow` is greedy when it is to be fast
BLOCK = 2048  # samples that one run of the search settles
LOOKAHEAD = 64  # samples more that it sees; the paths have met long before
LEAN = np.float32(0.1)  # silence then goes between 0 and 2, which a 10-bit DAC shows as one value, and not 0 and -2
MAME_START = -2  # where MAME's MSM6258 starts; the room for it lets a stream play alike there


class Coder:
    """Its levels count from where the stream starts, or from the top of a centre shift of `lift`."""

    def __init__(self, arithmetic: Arithmetic, effort: Effort, lift: int = 0) -> None:
        # Away from the limits SoX's moves are FFmpeg's.
        model = "ffmpeg" if arithmetic.model == "sox" else arithmetic.model
        self.arithmetic = shared(replace(arithmetic, model=model, start_level=0, wraps=False))
        self.low, self.high = self.arithmetic.low - MAME_START, self.arithmetic.high - lift
        self.is_greedy, self._paths_kept = effort == "fast", PATHS_KEPT[effort]

    @cached_property
    def trellis(self) -> Trellis:
        return Trellis(self.arithmetic, self.low, self.high, self._paths_kept, BLOCK + LOOKAHEAD)

    def follow(self, targets: Floats, state: State, count: int | None = None) -> tuple[Codes, State]:
        """Codes for the first `count` targets, chosen with an eye on the rest, and the state after them."""
        codes = np.empty(len(targets) if count is None else count, np.uint8)
        if self.is_greedy:
            return codes, self.greedily(targets[: len(codes)], codes, state)
        for start in range(0, len(codes), BLOCK):
            costs = self.trellis.search(targets[start : start + BLOCK + LOOKAHEAD] + LEAN, *state)
            block = codes[start : start + BLOCK]
            block[:] = self.trellis.path(*np.unravel_index(costs.argmin(), costs.shape))[: len(block)]
            state = self.arithmetic.play(block, state).state
        return codes, state

    def greedily(self, targets: Floats, codes: Codes, state: State) -> State:
        return State(*core.encode_greedily(targets, codes, self.arithmetic, self.low, self.high, *state))
