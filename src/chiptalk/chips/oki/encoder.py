"""From a Track's waveform to one phrase's codes: sample n of the recording is code n."""

from collections.abc import Callable, Iterator

import numpy as np

from chiptalk.audio.windows import Floats
from chiptalk.chips.oki.arithmetic import Arithmetic, Codes, State, idle
from chiptalk.chips.oki.fit import landing
from chiptalk.chips.oki.fit.coder import LOOKAHEAD, Coder
from chiptalk.chips.oki.packing import BLOCK_CODES
from chiptalk.search.goal import Goal
from chiptalk.support.errors import warn
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track.clicks import with_clicks_held_down
from chiptalk.track.track import Track

USUAL_PEAK = 0.8  # of full scale, as the data book advises; the search needs some room to overshoot
NOTICEABLE_EXCESS_DB = 1
GREEDY_BLOCK, SEARCHED_BLOCK = 1 << 20, 1 << 14  # samples between reports of progress


def wanted_levels(track: Track, rate: float, goal: Goal, full_scale: int) -> Callable[[], Iterator[Floats]]:
    """Gives a function that goes through the waveform a block at a time, in the chip's counts."""
    blocks = track.waveform_blocks(rate)
    if goal.gain is None and track.has_own_level:
        blocks = with_clicks_held_down(blocks, rate)
    peak = max(max(block.max(initial=0), -block.min(initial=0)) for block in blocks())
    gain = track.level_at(goal.gain, USUAL_PEAK / max(peak, 1e-20), 1.0)
    if not peak:
        warn(f"There is no sound in {track.label}, so the chip will be silent.")
    elif (excess_db := 20 * np.log10(peak * gain)) > NOTICEABLE_EXCESS_DB:
        warn(f"At this gain {track.label} is {excess_db:.0f} dB too loud for the chip, and is clipped. Lower --gain.")
    return lambda: (block * np.float32(gain * full_scale) for block in blocks())


def encode(
    arithmetic: Arithmetic, track: Track, rate: float, goal: Goal, group: int, room: int | None, lift: int
) -> Codes:
    """The codes come in whole groups. There are at most `room`, which must be enough for the recording itself."""
    coder = Coder(arithmetic, goal.effort, lift)
    count = max(1, round(track.seconds * rate))
    codes = np.empty(count + landing.LONGEST, np.uint8)
    made, state, waiting = 0, State(), np.empty(0, np.float32)
    step = GREEDY_BLOCK if coder.is_greedy else SEARCHED_BLOCK
    for block in wanted_levels(track, rate, goal, -coder.arithmetic.low)():
        waiting = np.concatenate([waiting, block])
        while (ready := min(len(waiting) - LOOKAHEAD, step)) > 0:
            codes[made : made + ready], state = coder.follow(waiting[: ready + LOOKAHEAD], state, ready)
            made, waiting = made + ready, waiting[ready:]
            goal.report(made / count)
    codes[made:count], state = coder.follow(waiting, state)

    # The last codes bring the level back to 0. If there is no room for them, they replace the recording's last codes.
    kept = count
    while kept + len(tail := landing.landing(coder, state, kept, group)) > (room or np.inf):
        kept = max(kept - max(count - kept, 8), 0)
        state = _state_after(coder.arithmetic, codes[:kept])
    codes[kept : kept + len(tail)] = tail
    end = kept + len(tail)
    whole = max(end, -(-count // group) * group)
    codes[end:whole] = idle(whole - end)
    return codes[:whole]


def _state_after(arithmetic: Arithmetic, codes: Codes) -> State:
    state = State()
    for start in range(0, len(codes), BLOCK_CODES):
        stop_if_cancelled()
        state = arithmetic.play(codes[start : start + BLOCK_CODES], state).state
    return state
