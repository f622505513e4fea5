"""Bringing a voice within a chip's reach, in level and in pitch."""

import math
from bisect import bisect

import numpy as np

from chiptalk.audio.windows import Floats
from chiptalk.search.penalties import is_voiced
from chiptalk.support.errors import warn
from chiptalk.track.track import Track

LEVELS = 2 ** np.arange(-6, 0.01, 1 / 24)  # the RMS of the loud parts, against full scale
NOTICEABLE_SQUEEZE_DB = 3
MARGIN = 0.5 / 12  # octaves; a pitch that is only so far outside the range is not worth moving
OUTER_SHARE = 0.15  # of a voice that is moved, so much may stay outside the range


def squeeze_db(level: float, power: Floats, highest_levels: Floats) -> float:
    """By how much the frames must be held down at that level, as a mean weighted by their power.

    `highest_levels` has, for each frame, the level of the whole phrase at which that frame reaches the chip's limit.
    """
    excess_db = np.maximum(20 * np.log10(level / highest_levels), 0)
    return float(np.sum(power * excess_db) / max(np.sum(power), 1e-30))


def best_level(power: Floats, highest_levels: Floats, allowed_squeeze_db: float) -> float:
    """The highest level within that squeeze. Louder is better, since a chip's rounding noise stays the same."""
    fitting = bisect(LEVELS, allowed_squeeze_db, key=lambda level: squeeze_db(level, power, highest_levels))
    return float(LEVELS[max(fitting - 1, 0)])


def check_gain(level: float, power: Floats, highest_levels: Floats, label: str) -> float:
    """The level that the user's gain gives, or the highest worth trying, with a warning if it is too loud."""
    _warn_if_too_loud(squeeze_db(level, power, highest_levels), label)
    return min(level, best_level(power, highest_levels, 2 * NOTICEABLE_SQUEEZE_DB))


def limited_level(track: Track, wave_level: float, highest: float, gain: float | None, full_scale: float) -> float:
    """For a chip whose level is the same for every phrase: `highest`, or less if that is what the user's gain gives.

    `full_scale` is the chip's, in the units of `highest`.
    """
    level = track.level_at(gain, highest, wave_level * full_scale)
    _warn_if_too_loud(20 * np.log10(level / highest), track.label)
    return min(level, highest)


def _warn_if_too_loud(excess_db: float, label: str) -> None:
    if excess_db > NOTICEABLE_SQUEEZE_DB:
        warn(f"At this gain {label} is {excess_db:.0f} dB too loud for the chip, and is held down. Lower --gain.")


def pitch_within(track: Track, lowest_hz: float, highest_hz: float) -> Floats:
    """The track's pitch. If most of it is out of range, it moves by the fewest semitones that bring its bulk inside.

    A note moves by octaves, and so keeps its name. What remains outside is left for the caller to clamp.
    """
    voiced_hz = track.pitch_hz[is_voiced(track.voicing)]
    if not len(voiced_hz):
        return track.pitch_hz.copy()
    low_hz, usual_hz, high_hz = np.quantile(voiced_hz, [OUTER_SHARE, 0.5, 1 - OUTER_SHARE]).tolist()
    if lowest_hz * 2**-MARGIN <= usual_hz <= highest_hz * 2**MARGIN:
        return track.pitch_hz.copy()
    is_too_low = usual_hz < lowest_hz
    octaves = math.log2(lowest_hz / low_hz if is_too_low else high_hz / highest_hz) - MARGIN
    semitones = 12 * math.ceil(octaves) if track.pitch_is_exact else math.ceil(12 * octaves)
    warn(
        f"The voice in {track.label}, at {usual_hz:.0f} Hz, is outside the chip's {lowest_hz:.0f} to"
        f" {highest_hz:.0f} Hz. It is spoken {_interval(semitones)} {'higher' if is_too_low else 'lower'}."
    )
    return track.pitch_hz * np.float32(2 ** ((semitones if is_too_low else -semitones) / 12))


def _interval(semitones: int) -> str:
    if semitones % 12:
        return "a semitone" if semitones == 1 else f"{semitones} semitones"
    return "an octave" if semitones == 12 else f"{semitones // 12} octaves"
