"""The end of a stream: back to exactly the state of reset.

Nothing in the decoder leaks. A stream that ended elsewhere would click when the chip is stopped, and would shift
whatever is played after it.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.oki.arithmetic import Arithmetic, Codes, State
from chiptalk.chips.oki.fit.coder import Coder

LONGEST = 128  # samples: the fade, 48 for the step index to fall, and the approach
FADE_SAMPLES, FADE_SLOPE = 32, 16  # at most so long; a low level goes sooner, at so many counts a sample
NEAR_LEVEL, NEAR_INDEX, APPROACH_SAMPLES = 48, 8, 28  # the region in which the exact way home is worked out


def landing(coder: Coder, state: State, before: int, group: int) -> Codes:
    """Codes from `state` to level 0 and index 0. With the `before` codes so far, they make whole groups."""
    fade = min(FADE_SAMPLES, abs(state.level) // FADE_SLOPE)
    targets = np.zeros(LONGEST, np.float32)
    targets[:fade] = state.level * np.cos(np.pi / 2 * np.arange(1, fade + 1) / max(fade, 1)) ** 2
    codes = np.empty(LONGEST, np.uint8)
    errors, best_codes = _ways_home(coder.arithmetic)
    made, state = fade, coder.greedily(targets[:fade], codes, state)
    while True:
        if abs(state.level) <= NEAR_LEVEL and state.step_index <= NEAR_INDEX:
            lengths = np.arange(-(before + made) % group, APPROACH_SAMPLES + 1, group)
            possible = lengths[np.isfinite(errors[lengths, state.level + NEAR_LEVEL, state.step_index])]
            if len(possible):
                break
        count = max(state.step_index - NEAR_INDEX, 1)  # the index falls by one a sample at most
        state = coder.greedily(targets[made : made + count], codes[made:], state)
        made += count
    for left in range(possible[0], 0, -1):
        codes[made] = best_codes[left, state.level + NEAR_LEVEL, state.step_index]
        entry = 16 * state.step_index + int(codes[made])
        state = State(state.level + int(coder.arithmetic.moves[entry]), int(coder.arithmetic.next_index[entry]))
        made += 1
    return codes[:made]


@cache
def _ways_home(arithmetic: Arithmetic) -> tuple[NDArray[np.float64], Codes]:
    """By samples left, level and index: the least squared error on the way home, and the code to take first."""
    moves, next_index = (table.reshape(-1, 16)[: NEAR_INDEX + 1] for table in (arithmetic.moves, arithmetic.next_index))
    levels = np.arange(-NEAR_LEVEL, NEAR_LEVEL + 1)[:, None, None] + moves
    price = np.where((abs(levels) <= NEAR_LEVEL) & (next_index <= NEAR_INDEX), levels**2, np.inf)
    reached = np.clip(levels + NEAR_LEVEL, 0, 2 * NEAR_LEVEL), np.minimum(next_index, NEAR_INDEX)
    errors = np.full((APPROACH_SAMPLES + 1, *levels.shape[:2]), np.inf)
    codes = np.zeros(errors.shape, np.uint8)
    errors[0, NEAR_LEVEL, 0] = 0
    for left in range(1, APPROACH_SAMPLES + 1):
        totals = price + errors[left - 1][reached]
        errors[left], codes[left] = totals.min(axis=2), totals.argmin(axis=2)
    return errors, codes
