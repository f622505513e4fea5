"""From a Track to compressed ADPCM: a plan, and then the codes for each of its runs."""

from collections.abc import Iterator

import numpy as np

from chiptalk.audio.windows import Floats, excerpt
from chiptalk.chips.oki import blocks
from chiptalk.chips.oki.arithmetic import Arithmetic, State
from chiptalk.chips.oki.blocks import LONGEST, SILENCE, SILENCE_UNIT, Block, straight
from chiptalk.chips.oki.compressed.plan import REPEAT_LEAD, SILENCE_LEAD, STRAIGHT, Planner, Run
from chiptalk.chips.oki.encoder import wanted_levels
from chiptalk.chips.oki.fit.coder import Coder
from chiptalk.chips.oki.fit.landing import landing
from chiptalk.search.goal import Goal
from chiptalk.support.errors import OptionError
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track.track import Track

USUAL_SHARE = 1 / 3  # of the straight size, as the data book gives for Oki's own
LEAST_SHARE, LEAST_BYTES = 1 / 16, 48  # below the two together, whole syllables would be silent
HIGHEST_PEAK = 0.9  # of full scale
ENDING_NIBBLES = 12  # what the return to level 0 at the end usually takes
LOOKAHEAD = 16  # samples
PATHS_TRIED = {"fast": 8, "normal": 24, "best": 64}  # at least
TOLERABLE_ERROR = 0.05  # as a share of a repeat's power; more paths are tried while the best is worse than this
MOST_PATHS = 24  # for one lead
LEADS_TRIED = (REPEAT_LEAD, 4, 2, 0)  # samples; each starts the period from another state, and none outgrows the plan
MOST_CYCLE_GAIN = 1.5  # fading two periods together loses power, which is made up to this factor
NO_CODES = np.empty(0, np.uint8)


def encode(arithmetic: Arithmetic, track: Track, rate: float, goal: Goal) -> bytes:
    count = round(track.seconds * rate)
    if count > blocks.MOST_SAMPLES - LONGEST:
        raise OptionError(f"{track.label} is longer than {blocks.MOST_SAMPLES:,} samples. Split it, or lower --rate.")
    most_bytes = goal.most_bytes(track.seconds, int(LEAST_SHARE * count / 2) + LEAST_BYTES, track.label)
    most_bytes = most_bytes or max(int(USUAL_SHARE * count / 2), LEAST_BYTES)
    wave = np.concatenate(list(wanted_levels(track, rate, goal, -arithmetic.low)()))
    # A repeat that overflows must be stored straight, so a wave beyond the limits would leave no room for any sound.
    np.clip(wave, HIGHEST_PEAK * arithmetic.low, -HIGHEST_PEAK * arithmetic.low, out=wave)
    planner, coder = Planner(wave, rate, track), Coder(arithmetic, goal.effort)
    nibbles = 2 * most_bytes - blocks.FIXED_NIBBLES - ENDING_NIBBLES
    while len(data := blocks.write_blocks(_blocks(coder, wave, planner.within(nibbles), goal))) > most_bytes:
        # The plan's size is only an estimate, so plan again for less until the data fits.
        excess = min(2 * (len(data) - most_bytes), abs(nibbles) // 4)
        nibbles -= max(excess, nibbles // 200) + ENDING_NIBBLES
    return data


def _blocks(coder: Coder, wave: Floats, runs: list[Run], goal: Goal) -> Iterator[Block]:
    shapes = []
    for run in runs:
        stop_if_cancelled()
        shapes.append(_shape(wave, run))
    state = State()
    for number, (run, shape) in enumerate(zip(runs, shapes, strict=True)):
        span = run.stop - run.start
        if run.times == SILENCE and span >= SILENCE_LEAD + SILENCE_UNIT:
            made = _silence(coder, state, span)
        elif run.times not in (STRAIGHT, SILENCE) and (repeat := _repeat(coder, state, shape, run.times, goal)):
            made = [repeat]
        else:
            ahead = [following[:LOOKAHEAD] for following in shapes[number + 1 : number + 2]]
            made = list(straight(coder.follow(np.concatenate([shape, *ahead]), state, span)[0]))
        for block in made:
            state = coder.arithmetic.play(block.expanded(), state).state
        yield from made
        goal.report(run.stop / runs[-1].stop)
    yield from straight(landing(coder, state, runs[-1].stop, group=2))


def _shape(wave: Floats, run: Run) -> Floats:
    """What the run should sound like."""
    piece = excerpt(wave, run.start, run.stop)
    if run.times == STRAIGHT:
        return piece
    if run.times == SILENCE:
        return np.zeros_like(piece)
    period = len(piece) // run.times
    # The middle of the run, faded into what came one period before it, so that its ends meet.
    start = (len(piece) - 2 * period) // 2
    one, two = piece[start : start + period], piece[start + period : start + 2 * period]
    fade = np.sin(np.pi / 2 * (np.arange(period) + 0.5) / period) ** 2
    cycle = fade * one + (1 - fade) * two
    cycle = (cycle - cycle.mean()) * min(piece.std() / (cycle.std() + 1e-9), MOST_CYCLE_GAIN) + piece.mean()
    shape: Floats = cycle[(np.arange(len(piece)) - start) % period].astype(np.float32)
    return shape


def _silence(coder: Coder, state: State, span: int) -> list[Block]:
    units, spare = divmod(span - SILENCE_LEAD, SILENCE_UNIT)
    lead, _ = coder.follow(np.zeros(SILENCE_LEAD + spare + LOOKAHEAD, np.float32), state, SILENCE_LEAD + spare)
    starts = range(0, units, LONGEST)
    return [Block(SILENCE, NO_CODES if start else lead, min(units - start, LONGEST), NO_CODES) for start in starts]


def _repeat(coder: Coder, state: State, shape: Floats, times: int, goal: Goal) -> Block | None:
    """The block that repeats one period, or None if every candidate overflows."""
    tolerable_error = TOLERABLE_ERROR * float(np.sum(shape**2))
    least_error, best = np.inf, None
    for tried, (error, block) in enumerate(_candidates(coder, state, shape, times), 1):
        if error < least_error:
            least_error, best = error, block
        if tried >= PATHS_TRIED[goal.effort] and least_error <= tolerable_error:
            break
    return best


def _candidates(coder: Coder, before: State, shape: Floats, times: int) -> Iterator[tuple[float, Block]]:
    """Blocks for the shape, the likeliest first. Each has its squared error, which is infinite if it overflows.

    A period's codes repeat well only if they end near the state in which they began; otherwise the level drifts further
    with each period. So each of the trellis's best paths is played as many times as the block will play it.
    """
    period = len(shape) // times
    for lead_length in LEADS_TRIED:
        lead, state = coder.follow(shape[: lead_length + LOOKAHEAD], before, lead_length)
        wanted = shape[lead_length:]
        costs = coder.trellis.search(np.append(wanted[: period - 1], np.float32(state.level)), *state)
        ranks, indices = np.nonzero(np.isfinite(costs))
        for path in np.argsort(abs(indices - state.step_index), kind="stable")[:MOST_PATHS]:
            block = Block(times, lead, period, coder.trellis.path(ranks[path], indices[path]))
            levels, _, overflows, _ = coder.arithmetic.play(block.expanded(), before)
            is_playable = not overflows and levels.min() >= coder.low
            yield float(np.sum((levels - shape) ** 2)) if is_playable else np.inf, block
