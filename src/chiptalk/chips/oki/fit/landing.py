"""The end of a stream, which brings the decoder back to exactly the state that it has after a reset.

The decoder's level never decays by itself. A stream that ended elsewhere would click when the chip is stopped,
and would shift whatever is played after it.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.oki.arithmetic import CODES, Arithmetic, Codes, State
from chiptalk.chips.oki.fit.coder import Coder

LONGEST = 128  # samples: the fade, 48 for the step index to fall, and the approach
FADE_SAMPLES = 32  # at most
FADE_SLOPE = 16  # counts a sample, so that a low level fades sooner
NEAR_LEVEL, NEAR_INDEX = 48, 8  # from states within these, the best approach to zero is worked out exactly
APPROACH_SAMPLES = 28  # at most


def landing(coder: Coder, state: State, before: int, group: int) -> Codes:
    """Codes from `state` to level 0 and index 0.

    The stream has `before` codes so far. With these added, its length is a multiple of `group`.
    """
    fade = min(FADE_SAMPLES, abs(state.level) // FADE_SLOPE)
    targets = np.zeros(LONGEST, np.float32)
    targets[:fade] = state.level * np.cos(np.pi / 2 * np.arange(1, fade + 1) / max(fade, 1)) ** 2
    codes = np.empty(LONGEST, np.uint8)
    errors, best_codes = _approaches(coder.arithmetic)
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
        entry = CODES * state.step_index + int(codes[made])
        state = State(state.level + int(coder.arithmetic.moves[entry]), int(coder.arithmetic.next_index[entry]))
        made += 1
    return codes[:made]


@cache
def _approaches(arithmetic: Arithmetic) -> tuple[NDArray[np.float64], Codes]:
    """The least squared error on the way to zero, and the code to take first, by samples left, level and index.

    This is dynamic programming, backwards from the last sample.
    """
    moves = arithmetic.moves.reshape(-1, CODES)[: NEAR_INDEX + 1]
    next_index = arithmetic.next_index.reshape(-1, CODES)[: NEAR_INDEX + 1]
    levels = np.arange(-NEAR_LEVEL, NEAR_LEVEL + 1)[:, None, None] + moves
    step_errors = np.where((abs(levels) <= NEAR_LEVEL) & (next_index <= NEAR_INDEX), levels**2, np.inf)
    reached = np.clip(levels + NEAR_LEVEL, 0, 2 * NEAR_LEVEL), np.minimum(next_index, NEAR_INDEX)
    errors = np.full((APPROACH_SAMPLES + 1, *levels.shape[:2]), np.inf)
    codes = np.zeros(errors.shape, np.uint8)
    errors[0, NEAR_LEVEL, 0] = 0
    for left in range(1, APPROACH_SAMPLES + 1):
        totals = step_errors + errors[left - 1][reached]
        errors[left], codes[left] = totals.min(axis=2), totals.argmin(axis=2)
    return errors, codes
