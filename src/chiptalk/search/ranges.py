"""Bringing a voice within a chip's reach, in level and in pitch."""

from bisect import bisect

import numpy as np

from chiptalk.audio.windows import Floats
from chiptalk.search.penalties import is_voiced
from chiptalk.support.errors import warn
from chiptalk.track.track import Track

LEVELS = 2 ** np.arange(-6, 0.01, 1 / 24)  # the RMS of the loud parts, against full scale
NOTICEABLE_SQUEEZE_DB = 3
MARGIN = 0.5 / 12  # octaves; a pitch that is only so far outside the range is not worth moving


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
    """The track's pitch, moved by whole octaves if most of it is out of range.

    That keeps the tune, and every harmonic of the voice is still one of the chip's. What remains outside is left
    for the caller to clamp.
    """
    voiced_hz = track.pitch_hz[is_voiced(track.voicing)]
    usual_hz = float(np.median(voiced_hz)) if len(voiced_hz) else highest_hz
    up = max(np.ceil(np.log2(lowest_hz / usual_hz) - MARGIN), 0)
    down = max(np.ceil(np.log2(usual_hz / highest_hz) - MARGIN), 0)
    octaves = int(up - down)
    if octaves:
        distance = "an octave" if abs(octaves) == 1 else f"{abs(octaves)} octaves"
        warn(
            f"The voice in {track.label}, at {usual_hz:.0f} Hz, is outside the chip's {lowest_hz:.0f} to"
            f" {highest_hz:.0f} Hz. It is spoken {distance} {'higher' if octaves > 0 else 'lower'}."
        )
    return track.pitch_hz * np.float32(2.0**octaves)
