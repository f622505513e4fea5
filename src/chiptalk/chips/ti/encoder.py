"""From a Track to a bitstream: guess, set the level, search, and make sure that nothing overloads."""

import math
from dataclasses import dataclass

import numpy as np

from chiptalk.audio.windows import Floats
from chiptalk.chips.ti.bitstream import COLUMNS, ENERGY, MOST_FRAMES, PITCH, RATE, REPEAT, STARTING_BYTES, STOP, Rows
from chiptalk.chips.ti.cures import cured
from chiptalk.chips.ti.engine import Engine
from chiptalk.chips.ti.fit.guess import Guide
from chiptalk.chips.ti.fit.moves import KINDS, LENGTHS, PITCHES, SHARING
from chiptalk.chips.ti.fit.player import FULL_SCALE, ChipPlayer, TalkiePlayer
from chiptalk.search.distance import Distance
from chiptalk.search.ending import ending_of, is_heard, targets_to_try
from chiptalk.search.fit import Plan, fit
from chiptalk.search.goal import Goal
from chiptalk.search.ranges import best_level, check_gain
from chiptalk.search.search import HASTY_TUNE, RETUNE, TUNE, Search
from chiptalk.search.target import Ear, Target
from chiptalk.support.errors import InputError, warn
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track.track import Track

USUAL_BITS_PER_FRAME = 40  # the ceiling when the user sets none: 1600 bit/s at 40 frames a second
SHORT_PHRASE_BYTES = 32  # which that ceiling never goes below
ABRUPT_START = 0.15  # of the peak
USUAL_PRICE, BUDGETED_PRICE = 1e-4, 2e-5  # the least that a bit must gain, without and with a ceiling from the user

FIRST_PASS = (HASTY_TUNE, TUNE, PITCHES, KINDS, LENGTHS)
SHARING_PASS = (KINDS + RETUNE, TUNE, PITCHES, SHARING + RETUNE, LENGTHS + RETUNE)
SETTLING_PASS = (TUNE, TUNE, PITCHES, KINDS, LENGTHS)
RESIZING_PASS = (KINDS, SHARING, LENGTHS)
PLANS = {
    "fast": Plan([], RESIZING_PASS, [(HASTY_TUNE,)]),
    "normal": Plan([FIRST_PASS, SHARING_PASS, SETTLING_PASS], RESIZING_PASS, [(TUNE,)] * 2),
    "best": Plan([FIRST_PASS, *[SHARING_PASS, SETTLING_PASS] * 4], RESIZING_PASS, [(TUNE, TUNE)] * 2),
}


@dataclass(frozen=True)
class Balance:
    """What suits a kind of excitation."""

    bass_cut_hz: float
    squeeze_db: float  # how far loud frames may be held down, to lift the rest out of the rounding noise
    excess_weight: float  # of sound that is too loud, against sound that is too quiet


PULSE = Balance(320, 0.35, 1.0)
PULSE_WITHOUT_BASS = Balance(600, 0.2, 0.85)  # the Speak & Spell's chirp and its kin
TALKIE = Balance(280, 1.0, 0.85)  # its excitation is only a few counts high


def encode(engine: Engine, track: Track, goal: Goal) -> bytes:
    """A stream in chip order that ends in a stop frame, and lasts as long as the track to within two frames."""
    if track.seconds * engine.rate / engine.shortest_frame + 4 >= MOST_FRAMES:
        raise InputError(f"{track.label} could take more than {MOST_FRAMES:,} frames, which is the limit. Split it.")
    if track.is_outline:
        silence = _silence(engine, int(track.seconds * engine.rate / engine.usual_frame))
        goal.most_bytes(track.seconds, _least_bytes(engine, silence), track.label)
    wave = track.clean_waveform(engine.rate)
    lead_in = _lead_in(engine, wave)
    wave = np.pad(wave, (lead_in, 0))
    frames = max(1, math.ceil(len(wave) / engine.usual_frame - 0.01) - engine.lag_frames)
    most_frames = frames * engine.usual_frame // engine.shortest_frame
    rows = _silence(engine, frames)
    balance = TALKIE if engine.is_talkie else PULSE if min(engine.tables.chirp) >= 0 else PULSE_WITHOUT_BASS
    target = Target.of(wave, engine.rate, Ear(balance.bass_cut_hz))
    if target.level:
        guide = Guide(engine, track, wave, target, frames, lead_in)
        power, highest_levels = guide.headroom()
        usual_level = best_level(power, highest_levels, balance.squeeze_db)
        level = track.level_at(goal.gain, usual_level, target.level)
        if level != usual_level:
            level = check_gain(level, power, highest_levels, track.label)
        rows = guide.rows_at(level, highest_levels)

    stop_if_cancelled()
    ending = _silence(engine, 2)
    ending[0, ENERGY] = STOP
    ceiling = goal.most_bytes(track.seconds, _least_bytes(engine, rows), track.label)
    if rows[:, ENERGY].any():
        usual = max(
            int(USUAL_BITS_PER_FRAME * track.seconds * engine.rate / engine.usual_frame / 8), SHORT_PHRASE_BYTES
        )
        most_bits = 8 * (ceiling or usual) - int(engine.layout.field_bits(ending[:1]).sum())
        guess, last_sounds = rows, ending_of(wave, engine.rate)
        for aim in targets_to_try(target, last_sounds):
            player = (TalkiePlayer if engine.is_talkie else ChipPlayer)(engine, guide)
            distance = Distance(aim, level, FULL_SCALE, balance.excess_weight)
            search = Search(player, distance, guess.copy(), ending, most_frames)
            fit(search, PLANS[goal.effort], most_bits, BUDGETED_PRICE if ceiling else USUAL_PRICE, goal.report)
            rows = search.rows
            frame_ends = np.cumsum(engine.lengths(rows)) + engine.lag_frames * engine.usual_frame // 2
            if ceiling is None or is_heard(last_sounds, frame_ends, rows[:, ENERGY] > 0):
                break
    rows = cured(engine, np.vstack([rows, ending[:1]]))
    if not rows[:-1, ENERGY].any():
        cause = "is too quiet for the chip at this gain or size" if target.level else "is silent"
        warn(f"{track.label} {cause}, so the stream holds only silence.")
    goal.report(1.0)
    return engine.layout.pack(rows).ljust(STARTING_BYTES, b"\0")


def _lead_in(engine: Engine, wave: Floats) -> int:
    """A chip is mute during its first frame, so a sound that starts at once must start that much later."""
    mute = engine.lag_frames * engine.usual_frame
    return mute if np.abs(wave[:mute]).max(initial=0) > ABRUPT_START * np.abs(wave).max() else 0


def _silence(engine: Engine, frames: int) -> Rows:
    rows = np.zeros((frames, COLUMNS), np.int16)
    rows[:, RATE] = engine.rate_code
    return rows


def _least_bytes(engine: Engine, guess: Rows) -> int:
    """Every frame takes a few bits even in silence, and each that sounds must at least repeat a whole one."""
    widths, sounding = engine.layout.widths, np.count_nonzero(guess[:, ENERGY])
    bits = (len(guess) + 1) * int(widths[ENERGY] + widths[RATE])
    if sounding:
        bits += int(widths.sum()) + int(widths[REPEAT] + widths[PITCH]) * int(sounding)
    return max(math.ceil(bits / 8), STARTING_BYTES)
