"""From a Track to speech files: split it at pauses if it is long, guess, search, and make sure that nothing clips."""

import numpy as np

from chiptalk.chips.mea8000 import tables
from chiptalk.chips.mea8000.faults import clipping_frames
from chiptalk.chips.mea8000.files import SpeechFile
from chiptalk.chips.mea8000.fit.budget import LONGEST_FRAME, parts_of
from chiptalk.chips.mea8000.fit.guess import COLUMNS, HIGHEST_PITCH, LONGEST_STEPS, LOWEST_PITCH, Guide
from chiptalk.chips.mea8000.fit.moves import ENDING_COLUMN, KINDS, LENGTHS, PITCHES
from chiptalk.chips.mea8000.fit.player import FULL_SCALE, BothModels, steer
from chiptalk.chips.mea8000.playing import CORES, MOST_SAMPLES
from chiptalk.chips.mea8000.tables import AMPL, FD, FRAME_BYTES, NOISE, PI, Rows
from chiptalk.search.distance import Distance
from chiptalk.search.fit import Plan, fit
from chiptalk.search.goal import Goal
from chiptalk.search.ranges import limited_level, pitch_within
from chiptalk.search.search import HASTY_TUNE, RETUNE, TUNE, Search
from chiptalk.search.target import Ear, Target
from chiptalk.support.errors import InputError, warn
from chiptalk.support.workers import Progress, stop_if_cancelled
from chiptalk.track.track import Track

USUAL_PRICE, BUDGETED_PRICE = 0.004, 0.0002  # the least that a frame must gain, without and with a user's ceiling
PRICE_SCALE = 0.05  # from the first guess's costs to the search's
LOUD_LEVEL = 0.28  # of the players' full scale: the RMS of the loud parts
PEAK_ROOM = 1.15
EAR = Ear(bass_cut_hz=180, window=224, hop=80, floor_db=-67, weak_band_exponent=0.16)
MAME_WEIGHT = 0.4  # against 1 for `philips`
EXCESS_WEIGHT = 0.85

FIRST_PASS = (PITCHES, HASTY_TUNE, KINDS)
SETTLING_PASS = (LENGTHS, TUNE, PITCHES)
RECUTTING_PASS = (KINDS + RETUNE, LENGTHS + RETUNE, TUNE, PITCHES)
PLANS = {
    "fast": Plan([], (LENGTHS,), [(HASTY_TUNE,)]),
    "normal": Plan([FIRST_PASS, SETTLING_PASS], (LENGTHS,), [(TUNE,)]),
    "best": Plan([FIRST_PASS, *[RECUTTING_PASS, SETTLING_PASS] * 3], (LENGTHS,), [(TUNE, TUNE)] * 2),
}


def encode(track: Track, rate: float, goal: Goal, has_dummy: bool, start_pitch: int) -> list[SpeechFile]:
    """Files without their dummies. With a `start_pitch` there is one, which will have no header."""
    if track.seconds * rate > MOST_SAMPLES - LONGEST_FRAME:
        raise InputError(f"{track.label} would take more than {MOST_SAMPLES:,} samples, which is the limit. Split it.")
    if track.is_outline:
        goal.most_bytes(track.seconds, FRAME_BYTES * int(track.seconds * rate / LONGEST_FRAME), track.label)
    wave = track.clean_waveform(rate)
    parts = parts_of(track, wave, rate, goal, has_dummy, bool(start_pitch))
    loudness = Target.of(wave, rate, EAR).level if len(parts) > 1 else None
    scale = tables.PITCH_FACTOR * rate / tables.NOMINAL_RATE
    pitch_hz = pitch_within(track, LOWEST_PITCH * scale, HIGHEST_PITCH * scale)
    files: list[SpeechFile] = []
    for part, least, most_frames in parts:
        target = Target.of(wave[part.start : part.stop], rate, EAR)
        if not target.level:
            files.append(SpeechFile(start_pitch or 50, _silence(least)))
            continue
        whole_level = loudness or target.level
        level = limited_level(track, whole_level, LOUD_LEVEL, goal.gain, 2) * target.level / whole_level
        guide = Guide(track, pitch_hz, part, rate, target, level * 2 * FULL_SCALE, EAR)
        rows, price = guide.plan(most_frames, BUDGETED_PRICE if goal.bitrate or goal.max_bytes else USUAL_PRICE)
        pitch_byte = start_pitch or round(guide.pitch[np.argmax(guide.voiced_presence > 0)] / 2)
        if start_pitch and files:
            pitch_byte = int(files[-1].pitches()[-1]) // 2

        def progress(share: float, part: range = part) -> None:
            goal.report((part.start + share * len(part)) / len(wave))

        rows = _searched(rows, guide, target, level, pitch_byte, PLANS[goal.effort], most_frames, price, progress)
        files.append(SpeechFile(pitch_byte, rows))
    if start_pitch:
        files = [SpeechFile(start_pitch, np.vstack([file.rows for file in files]))]
    _stop_clipping(files)
    if not any(file.rows[:, AMPL].any() for file in files):
        cause = "is too quiet or too short for the chip at this gain or size" if wave.any() else "is silent"
        warn(f"{track.label} {cause}, so the stream holds only silence.")
    goal.report(1.0)
    return files


def _searched(
    rows: Rows,
    guide: Guide,
    target: Target,
    level: float,
    pitch_byte: int,
    plan: Plan,
    most_frames: int,
    price: float,
    progress: Progress,
) -> Rows:
    ending = np.zeros((1, COLUMNS), np.int16)
    ending[:, [FD, PI, ENDING_COLUMN]] = 3, NOISE, True
    distance = Distance(target, level / PEAK_ROOM, round(FULL_SCALE * PEAK_ROOM), EXCESS_WEIGHT)
    search = Search(
        BothModels(guide, pitch_byte),
        distance,
        rows,
        ending,
        min(most_frames, guide.steps + LONGEST_STEPS),
        MAME_WEIGHT,
    )
    search.most_bits = 8 * FRAME_BYTES * most_frames
    fit(search, plan, search.most_bits, PRICE_SCALE * price / (8 * FRAME_BYTES), progress)
    fitted: Rows = search.rows
    steer(fitted, pitch_byte)
    return np.ascontiguousarray(fitted[:, : PI + 1])


def _silence(frames: int) -> Rows:
    rows = np.zeros((frames, PI + 1), np.int16)
    rows[:, FD] = 3
    return rows


def _stop_clipping(files: list[SpeechFile]) -> None:
    """On the exact cores. A frame that clips is turned down, or the one before it if it is already quieter."""
    while len(clipping := np.unique(np.concatenate([clipping_frames(files, model, "stop") for model in CORES]))):
        stop_if_cancelled()
        before = 0
        for file in files:
            for number in clipping[(clipping >= before) & (clipping < before + len(file.rows))] - before:
                sounding = np.flatnonzero(file.rows[: number + 1, AMPL])[-2:]
                file.rows[sounding[file.rows[sounding, AMPL] == file.rows[sounding, AMPL].max()], AMPL] -= 1
            before += len(file.rows)
