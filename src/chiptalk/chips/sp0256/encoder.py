"""From a Track to the frames of one entry: guess, search, and make sure that nothing overloads."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from chiptalk.chips.sp0256.fit.codebook import LENGTH, OP, Codebook, Rows
from chiptalk.chips.sp0256.fit.guess import STEP, Guide
from chiptalk.chips.sp0256.fit.moves import FEWER_STAGES, FILTERS, KINDS, LENGTHS, PITCHES, SMALLER
from chiptalk.chips.sp0256.fit.player import FULL_SCALE, BothModels
from chiptalk.chips.sp0256.images import MOST_BYTES
from chiptalk.chips.sp0256.microcode import FrameCode, entry_bits, image_of
from chiptalk.chips.sp0256.program import Program
from chiptalk.chips.sp0256.tables import AM, B0, FINE, LOAD_C, MOST_REPEATS, PAUSE, PAUSE_PERIOD, SIX_STAGES
from chiptalk.search.distance import Distance
from chiptalk.search.ending import ending_of, is_heard, targets_to_try
from chiptalk.search.fit import Plan, fit
from chiptalk.search.goal import Goal
from chiptalk.search.ranges import limited_level
from chiptalk.search.search import HASTY_TUNE, RETUNE, TUNE, Search
from chiptalk.search.target import Ear, Target
from chiptalk.support.errors import OptionError, warn
from chiptalk.support.workers import Progress, stop_if_cancelled
from chiptalk.track.track import Track

USUAL_BITRATE, SHORT_PHRASE_BYTES = 2400, 48  # the ceiling when the user sets none, and what it never goes below
LEAST_BITRATE = 300  # with fewer, whole syllables would be dropped
OPENING_BYTES = 20  # more than that, for OVERHEAD_BITS and the first whole frame
USUAL_PRICE, BUDGETED_PRICE = 1e-4, 2e-5  # the least that a bit must gain, without and with a ceiling from the user
OVERHEAD_BITS = 40  # the entry's jump, its SETMODE, the closing pause and RTS
FRAME_SHARE = 0.66  # of a LOAD_C's bits that a frame takes on average, once the search has chosen the instructions
SCRAP_SECONDS, SCRAP_FRAME_SHARE = 0.5, 0.95  # a screen reader's scrap of speech cannot wait to be resized
FIRST_ORDER = 0
LOUD_LEVEL = 0.24  # of the real chip's full scale: the RMS of the loud parts
PEAK_ROOM = 1.15
EAR = Ear(bass_cut_hz=250, hop=80, floor_db=-62, weak_band_exponent=0.14)
EXCESS_WEIGHT = 0.9
SILENT_SWING = 64  # of the 16-bit samples
PATIENCE = 4  # attempts at a frame that overloads, before the one before it must give way

FIRST_PASS = (FILTERS, HASTY_TUNE, TUNE, PITCHES, SMALLER + RETUNE, KINDS)
CHOOSING_PASS = (FILTERS + RETUNE, FEWER_STAGES + RETUNE, SMALLER + RETUNE, LENGTHS + RETUNE, TUNE, PITCHES)
SETTLING_PASS = (KINDS + RETUNE, LENGTHS, SMALLER, TUNE, PITCHES)
RESIZING_PASS = (SMALLER, LENGTHS, KINDS)
PLANS = {
    "fast": Plan([(FILTERS, HASTY_TUNE, SMALLER)], RESIZING_PASS, [(TUNE,)]),
    "normal": Plan([FIRST_PASS, CHOOSING_PASS, SETTLING_PASS], RESIZING_PASS, [(TUNE,)] * 2),
    "best": Plan([FIRST_PASS, *[CHOOSING_PASS, SETTLING_PASS] * 4], RESIZING_PASS, [(TUNE, TUNE)] * 2),
}


def encode(track: Track, rate: float, goal: Goal, fine: bool, word_bits: int, stored_bits: int) -> list[FrameCode]:
    """They end with a pause. Each `word_bits` of microcode take `stored_bits` of the budget."""
    if track.seconds * LEAST_BITRATE > 8 * MOST_BYTES:
        raise _too_long(track, goal.bitrate or USUAL_BITRATE, " Split it.")
    least_bytes = OPENING_BYTES + math.floor(track.seconds * LEAST_BITRATE * rate / 10_000 / 8)
    least_bytes = least_bytes * stored_bits // word_bits
    ceiling = goal.most_bytes(track.seconds, least_bytes, track.label)
    usual_bits = max(USUAL_BITRATE * track.seconds, 8 * SHORT_PHRASE_BYTES)
    wanted_bits = int(usual_bits) // 8 * 8 if ceiling is None else 8 * ceiling // stored_bits * word_bits
    if wanted_bits > 8 * MOST_BYTES and not goal.max_bytes:
        raise _too_long(
            track, wanted_bits / track.seconds, f" Split it, or give --bitrate {int(8 * MOST_BYTES / track.seconds)}."
        )
    most_bits = min(wanted_bits, 8 * MOST_BYTES) - OVERHEAD_BITS

    codebook, wave = Codebook(SIX_STAGES | FINE * fine), track.clean_waveform(rate)
    target = Target.of(wave, rate, EAR)
    frames = [FrameCode(PAUSE, codebook.mode, 1, ())] * (len(wave) // PAUSE_PERIOD)
    if target.level:
        level = limited_level(track, target.level, LOUD_LEVEL, goal.gain, 32768 / FULL_SCALE)
        guide = Guide(track, wave, rate, target, level * FULL_SCALE / 4, codebook.stages)
        is_scrap = goal.effort == "fast" and ceiling is None and track.seconds < SCRAP_SECONDS
        rows = guide.rows(most_bits / ((SCRAP_FRAME_SHARE if is_scrap else FRAME_SHARE) * codebook.sizes[LOAD_C]))
        price = BUDGETED_PRICE if ceiling else USUAL_PRICE
        last_sounds = ending_of(wave, rate)
        for aim in targets_to_try(target, last_sounds):
            frames = fitted(rows.copy(), guide, aim, level, codebook, PLANS[goal.effort], most_bits, price, goal.report)
            if ceiling is None or _sounds_at(last_sounds, frames):
                break
            guide.emphasise(last_sounds)
            rows = guide.rows(most_bits / (FRAME_SHARE * codebook.sizes[LOAD_C]))
    if all(frame.opcode == PAUSE for frame in frames):
        cause = "is too quiet or too short for the chip at this gain or size" if target.level else "is silent"
        warn(f"{track.label} {cause}, so the microcode holds only silence.")
    goal.report(1.0)
    return list(_with_pauses_joined([*frames, FrameCode(PAUSE, codebook.mode, 1, ())]))


def fitted(
    rows: Rows,
    guide: Guide,
    target: Target,
    level: float,
    codebook: Codebook,
    plan: Plan,
    most_bits: int,
    least_price: float,
    progress: Progress,
) -> list[FrameCode]:
    """`rows` have only their lengths and kinds."""
    player = BothModels(guide, codebook)
    player.guess(rows, FIRST_ORDER)
    ending = np.zeros((1, LENGTH + 1), np.int16)
    ending[0, [OP, LENGTH]] = PAUSE, guide.longest
    distance = Distance(target, level / PEAK_ROOM, round(FULL_SCALE * PEAK_ROOM), EXCESS_WEIGHT)
    search = Search(player, distance, rows, ending, 2 * int(rows[:, LENGTH].sum()) // STEP, second_weight=1)
    fit(search, plan, most_bits, least_price, progress)
    return _within_limits(search.rows, player, codebook)


def _sounds_at(moments: NDArray[np.int64], frames: list[FrameCode]) -> bool:
    image = image_of([entry_bits(frames)])[:MOST_BYTES]
    samples = Program(image, bytes(1), "unrounded").render()
    steps = np.pad(samples, (0, STEP - len(samples) % STEP)).reshape(-1, STEP)
    return is_heard(moments, STEP * np.arange(1, len(steps) + 1), np.ptp(steps.astype(np.int32), axis=1) > SILENT_SWING)


def _within_limits(rows: Rows, player: BothModels, codebook: Codebook) -> list[FrameCode]:
    """On the exact core, a frame that overloads is turned down.

    It may be at the lowest amplitude, or be a delta that cannot fall so far. So each time that it still overloads, the
    frames before it give way too, and in the end their filters are flattened.
    """
    rows, attempts = np.ascontiguousarray(rows), Counter[int]()
    while True:
        stop_if_cancelled()
        player.settle(rows)
        frames = codebook.frames(rows)
        image = image_of([entry_bits(frames)])[:MOST_BYTES]
        overloaded = {n for model in ("mame", "unrounded") for n in Program(image, bytes(1), model).overloaded_frames()}
        if not overloaded:
            return frames
        attempts.update(overloaded)
        for number in overloaded:
            giving = rows[max(number - attempts[number] // PATIENCE, 0) : number + 1]
            if rows[number, AM] == 1 or attempts[number] > 4 * PATIENCE:
                giving[:, B0:OP] = giving[:, B0:OP] * 0.9
            giving[:, AM] = np.maximum(giving[:, AM] - 1, 1)


def _with_pauses_joined(frames: list[FrameCode]) -> Iterator[FrameCode]:
    repeats = 0
    for frame, following in zip(frames, [*frames[1:], None], strict=True):
        if frame.opcode != PAUSE:
            yield frame
        elif following and following.opcode == PAUSE:
            repeats += frame.repeats
        else:
            whole, rest = divmod(repeats + frame.repeats, MOST_REPEATS)
            yield from [frame._replace(repeats=MOST_REPEATS)] * whole + [frame._replace(repeats=rest)] * (rest > 0)
            repeats = 0


def _too_long(track: Track, bitrate: float, cure: str) -> OptionError:
    return OptionError(
        f"{track.label} ({track.seconds:.0f} s) is too long: the SP0256 addresses {MOST_BYTES:,} bytes, which is"
        f" {8 * MOST_BYTES / bitrate:.0f} s at {bitrate:.0f} bit/s.{cure}"
    )
