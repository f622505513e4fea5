"""Turning down a click or a bump that is louder than the speech, so that it does not set the level.

A click is brief, stands well above every held sound, and is not a syllable. A drum is all of that too, so nothing is
turned down unless the clicks are few and the rest of the recording has a voice in it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from chiptalk.audio.windows import Floats, excerpt
from chiptalk.support.runs import runs_of
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track import pitch
from chiptalk.track.grid import step_count

Blocks = Callable[[], Iterator[Floats]]  # each call goes through the wave

HOP_SECONDS = 0.0025  # the figures below that end in HOPS count these
PERIOD_HOPS = 3  # on either side, which bridges the gap between two pitch pulses
HELD_HOPS = 32  # on either side: a level that lasts 160 ms is no click
STANDING_OUT = 1.4  # 3 dB above the speech
FAINTEST_SPEECH = 0.003  # against a click. Anything weaker is room noise, so the click itself is the subject.

PAUSE_SHARE = 0.1  # a level below this share of the speech's peak is a pause
CREST = 0.6  # a sound's crest is where it stays above this share of its peak
SHORTEST_SYLLABLE_HOPS, SHORTEST_HISS_HOPS = 14, 21  # of the crest
LOWEST_HISS_HZ = 1650
BASS_SHARE = 0.5  # of a bump's power; the formants keep a vowel's below this
OVERTONE_RATIO = 1.25  # a voice's mean frequency is at least this many times its pitch
FALLING_HOPS, FALLING = 12, 0.85  # a click rings on for as long as its level falls to this share in this time
NEW_SOUND = 2  # a rise by this factor is not part of a click's ringing
LONGEST_RINGING_HOPS = 2000
USUAL_MOST_CLICKS, MOST_CLICKS_A_SECOND = 6, 0.5  # more than both allow is a rhythm, and is left alone
JUDGED_HOPS = 200  # on either side of the loudest held sound, in which a voice is looked for
FEWEST_VOICED_STEPS = 5
# A held sound is more than hum if it is so many times the quietest parts, or if the speech has this share of the click.
ABOVE_BACKGROUND, CLEARLY_MEANT = 3, 0.05


class Click(NamedTuple):
    start: int  # hops
    stop: int
    surroundings: float  # the peak level beside it


def with_clicks_held_down(blocks: Blocks, rate: float) -> Blocks:
    """For a chip that copies the waveform: turn each click down to the peak of the speech."""
    return _turned_down(blocks, rate, to_surroundings=False)


def without_clicks(wave: Floats, rate: float) -> Floats:
    """For a chip that models a voice: remove a click in a pause, and turn any other down to the sound beside it."""
    size = 1 << 16

    def blocks() -> Iterator[Floats]:
        return (wave[start : start + size] for start in range(0, len(wave), size))

    cured = _turned_down(blocks, rate, to_surroundings=True)
    return wave if cured is blocks else np.concatenate(list(cured()))


def _turned_down(blocks: Blocks, rate: float, to_surroundings: bool) -> Blocks:
    hop = max(round(rate * HOP_SECONDS), 1)
    peaks = np.concatenate([np.maximum.reduce(np.abs(hops.T, order="C")) for hops in _in_hops(blocks, hop)])
    clicks, speech_peak = _find_clicks(blocks, peaks, hop, rate)
    if not clicks:
        return blocks
    gains = np.ones(len(peaks), np.float32)
    for start, stop, surroundings in clicks:
        if to_surroundings and surroundings < PAUSE_SHARE * speech_peak:
            # In a pause it goes altogether, with the ringing that hides in the room's noise.
            after = peaks[stop : stop + (stop - start) // 2]
            gains[start : stop + np.count_nonzero(np.maximum.accumulate(after) < NEW_SOUND * surroundings)] = 0
            continue
        limit = min(surroundings, speech_peak) if to_surroundings else speech_peak
        # A short tick is cut closely, to spare the speech. A bump's gain must change slowly, or it would buzz.
        reach = PERIOD_HOPS if stop - start > SHORTEST_SYLLABLE_HOPS else 1
        level = _highest_near(peaks[start:stop], reach)
        gains[start:stop] = np.minimum(limit / np.maximum(level, 1e-30), 1)

    def cured() -> Iterator[Floats]:
        done = 0
        for block in blocks():
            near = np.arange(max(done // hop - 1, 0), min((done + len(block)) // hop + 2, len(gains)))
            if gains[near].min(initial=1) < 1:
                at = np.arange(done, done + len(block))
                block = block * np.interp(at, (near + 0.5) * hop, gains[near]).astype(np.float32)
            done += len(block)
            yield block

    return cured


def _find_clicks(blocks: Blocks, peaks: Floats, hop: int, rate: float) -> tuple[list[Click], float]:
    """The clicks, and the peak of everything else."""
    level = _highest_near(peaks, PERIOD_HOPS)
    held = float(_lowest_near(level, HELD_HOPS).max())
    if level.max() <= STANDING_OUT * held:
        return [], 0
    timbre = _Timbre(blocks, hop, rate)
    bursts = _bursts(level, held, timbre)
    if not 0 < len(bursts) <= max(USUAL_MOST_CLICKS, MOST_CLICKS_A_SECOND * len(peaks) * HOP_SECONDS):
        return [], 0

    clicks = [_with_ringing(level, start, stop) for start, stop in bursts]
    speech_peak = _peak_of_speech(blocks, level, clicks, timbre, hop, rate)
    return ([], 0) if speech_peak is None else (clicks, speech_peak)


def _peak_of_speech(
    blocks: Blocks, level: Floats, clicks: list[Click], timbre: _Timbre, hop: int, rate: float
) -> float | None:
    """The peak of what is left without the clicks, or None if that is not speech."""
    rest = level.copy()
    for click in clicks:
        rest[click.start : click.stop] = 0
    speech_peak = float(rest.max())
    for click in clicks:
        rest[click.stop : _end_of_decay(level, click)] = 0
    held_rest = _lowest_near(rest, SHORTEST_SYLLABLE_HOPS)
    loudest, share = int(held_rest.argmax()), speech_peak / level.max()
    is_meant = share > CLEARLY_MEANT or held_rest[loudest] > ABOVE_BACKGROUND * np.quantile(level, 0.1)
    if share < FAINTEST_SPEECH or not is_meant or held_rest[loudest] < speech_peak / 10:
        return None
    start, stop = max(loudest - JUDGED_HOPS, 0), loudest + JUDGED_HOPS
    wave = _excerpt(blocks, start * hop, stop * hop)
    wave = np.where(np.repeat(rest[start:stop] > 0, hop)[: len(wave)], wave, 0)
    is_bass = timbre.is_bass(max(loudest - SHORTEST_SYLLABLE_HOPS, 0), loudest + SHORTEST_SYLLABLE_HOPS)
    return speech_peak if not is_bass and _has_voice(wave, rate) else None


def _bursts(level: Floats, held: float, timbre: _Timbre) -> list[tuple[int, int]]:
    """The stretches that are not syllables, and stand out above those that are."""
    suspects, speech_peak = [], held
    stretches = [(float(level[start:stop].max()), start, stop) for start, stop in _stretches_above(level, held)]
    for peak, start, stop in sorted(stretches, reverse=True):
        if _is_syllable(level[start:stop], timbre.is_hiss(start, stop)) and not timbre.is_bass(start, stop):
            speech_peak = peak
            break  # the rest are quieter, so none of them stands out
        suspects.append((start, stop, peak))
    bursts = []
    for start, stop, peak in sorted(suspects):
        if peak <= STANDING_OUT * speech_peak:
            continue
        if timbre.is_bass(start, stop):
            bursts.append((start, stop))
        else:  # the stretch may be a syllable with a click on top of it
            tops = _stretches_above(level[start:stop], max(speech_peak, peak / 3))
            bursts += [(start + first, start + last) for first, last in tops]
    return bursts


def _stretches_above(level: Floats, threshold: float) -> list[tuple[int, int]]:
    return [(run.start, run.stop) for run in runs_of(level > threshold)]


def _is_syllable(level: Floats, is_hiss: bool) -> bool:
    """A vowel or a hiss stays near its peak for a while, where a knock dies away at once."""
    shortest = SHORTEST_HISS_HOPS if is_hiss else SHORTEST_SYLLABLE_HOPS
    crest = max(stop - start for start, stop in _stretches_above(level, CREST * level.max()))
    return crest >= shortest


def _with_ringing(level: Floats, start: int, stop: int) -> Click:
    """Widen a burst to take in its rise and its dying away."""
    while start and level[start - 1] < FALLING * level[start]:
        start -= 1
    before = float(level[max(start - 2, 0)]) if start else 0.0
    end = min(stop + LONGEST_RINGING_HOPS, len(level))
    while stop < end and level[stop] > before:
        is_falling = level[stop : stop + FALLING_HOPS + 1][-1] < FALLING * level[stop]
        if not is_falling or level[stop] > level[stop - 1] / FALLING:
            break
        stop += 1
    return Click(start, stop, max(before, float(level[stop]) if stop < len(level) else 0.0))


def _end_of_decay(level: Floats, click: Click) -> int:
    """Where the next new sound starts. Until then, what follows a click in silence may be a drum's or a bell's body."""
    after = level[click.stop : click.stop + LONGEST_RINGING_HOPS]
    if not len(after) or (click.start and NEW_SOUND * level[click.start - 1] > after[0]):
        return click.stop
    rises = np.flatnonzero(after > NEW_SOUND * np.minimum.accumulate(after))
    return click.stop + int(rises[0] if len(rises) else len(after))


def _has_voice(wave: Floats, rate: float) -> bool:
    """A voice has a pitch and, unlike a drum, strong overtones."""
    low_part = soxr.resample(wave, rate, pitch.ANALYSIS_RATE)
    pitch_hz, voicing = pitch.track_pitch(low_part, step_count(len(wave) / rate))
    if np.count_nonzero(voicing > 0.5) < FEWEST_VOICED_STEPS:
        return False
    mean_hz = rate / (2 * np.pi) * np.diff(wave).std(dtype=np.float64) / wave.std(dtype=np.float64)
    return bool(mean_hz > OVERTONE_RATIO * np.median(pitch_hz[voicing > 0.5]))


class _Timbre:
    """Tells what kind of sound lies between two hops."""

    def __init__(self, blocks: Blocks, hop: int, rate: float) -> None:
        self._hz_per_radian = rate / (2 * np.pi)
        powers = [
            np.column_stack([_mean_squares(hops), _mean_squares(np.diff(hops)), hops.mean(axis=1) ** 2])
            for hops in _in_hops(blocks, hop)
        ]
        self._whole, self._change, self._bass = np.concatenate(powers).T

    def is_bass(self, start: int, stop: int) -> bool:
        """The mean over a hop keeps only what is below about 180 Hz."""
        return bool(self._bass[start:stop].sum() > BASS_SHARE * self._whole[start:stop].sum())

    def is_hiss(self, start: int, stop: int) -> bool:
        radians = LOWEST_HISS_HZ / self._hz_per_radian
        return bool(self._change[start:stop].sum() > radians**2 * self._whole[start:stop].sum())


def _mean_squares(rows: Floats) -> Floats:
    return np.asarray(np.einsum("hs,hs->h", rows, rows) / max(rows.shape[1], 1), np.float32)


def _in_hops(blocks: Blocks, hop: int) -> Iterator[Floats]:
    """Arrays of hops by samples. The last hop is filled with zeros."""
    left = np.zeros(0, np.float32)
    for block in blocks():
        stop_if_cancelled()
        left = np.concatenate([left, block])
        whole = len(left) // hop * hop
        yield left[:whole].reshape(-1, hop)
        left = left[whole:]
    yield np.pad(left, (0, hop - len(left)))[None]


def _excerpt(blocks: Blocks, start: int, stop: int) -> Floats:
    pieces, done = [], 0
    for block in blocks():
        pieces.append(block[max(start - done, 0) : stop - done].copy())
        done += len(block)
        if done >= stop:
            break
    return np.concatenate(pieces)


def _highest_near(values: Floats, reach: int) -> Floats:
    return np.asarray(np.maximum.reduce(_shifted(values, reach)))


def _lowest_near(values: Floats, reach: int) -> Floats:
    return np.asarray(np.minimum.reduce(_shifted(values, reach)))


def _shifted(values: Floats, reach: int) -> Floats:
    """A row for each shift of up to `reach` either way, with zeros beyond the ends."""
    return sliding_window_view(excerpt(values, -reach, len(values) + reach), len(values))
