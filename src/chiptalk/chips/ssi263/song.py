"""Segments for a song. Unlike speech, each phone must keep exactly its time, and a vowel may have many pitches."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from chiptalk.chips.ssi263.recipes import GLIDE_FALL, GLIDE_SECONDS, ONSET_SECONDS, Segment, vowel_symbols
from chiptalk.track.grid import STEP_SECONDS
from chiptalk.track.track import TimedPhone, Track
from chiptalk.tts.songs.sung_track import SungTrack
from chiptalk.tts.text.phones import is_vowel

SHORTEST_STEPS = 3  # of one pitch, within a vibrato
LONGEST_SECONDS = 0.25  # that one row can last
SHORTEST_PAUSE_SECONDS = 0.004
AMPLITUDE = 12
Consonant = Callable[[TimedPhone, str, str, float], Iterator[Segment]]


def sung_segments(track: Track, consonant: Consonant) -> Iterator[Segment]:
    """A soft note keeps an amplitude of at least 1."""
    assert isinstance(track, SungTrack)
    start = 0.0
    for segment in _segments(track, consonant):
        if segment.amplitude:
            gain = track.gain_at(start + segment.seconds / 2)
            yield segment._replace(amplitude=max(round(segment.amplitude * gain), 1))
        else:
            yield segment
        start += segment.seconds


def _segments(track: SungTrack, consonant: Consonant) -> Iterator[Segment]:
    end, names = 0.0, ["", *(phone.phone for phone in track.phones), ""]
    for before, phone, after in zip(names, track.phones, names[2:], strict=False):
        yield from _pause(end, phone.start)
        end = phone.start + phone.seconds
        if is_vowel(phone.phone):
            yield from _vowel(phone, track)
            continue
        segments = list(consonant(phone, after, before, 1))
        share = phone.seconds / sum(segment.seconds for segment in segments)
        yield from (each._replace(seconds=share * each.seconds, at=end - STEP_SECONDS) for each in segments)
    yield from _pause(end, max(track.seconds, end + ONSET_SECONDS))


def _pause(start: float, end: float) -> Iterator[Segment]:
    """The first row of a pause is short, because the sound before the pause goes on for part of that row."""
    cuts = [start, *np.arange(start + ONSET_SECONDS, end - ONSET_SECONDS, LONGEST_SECONDS).tolist(), end]
    yield from (
        Segment("PA", AMPLITUDE, stop - at, at) for at, stop in pairwise(cuts) if stop - at > SHORTEST_PAUSE_SECONDS
    )


def _vowel(phone: TimedPhone, track: SungTrack) -> Iterator[Segment]:
    """A new row begins where the pitch or the gain changes, and where a row can last no longer."""
    first, *rest = vowel_symbols(phone)
    end = phone.start + phone.seconds
    glide = end - min(GLIDE_SECONDS, phone.seconds / 3) if rest else end
    cuts = [phone.start]
    for step in range(round(phone.start / STEP_SECONDS) + 1, round(glide / STEP_SECONDS) - 1):
        held = step * STEP_SECONDS - cuts[-1]
        differs = track.pitch_hz[step] != track.pitch_hz[step - 1] or track.gains[step] != track.gains[step - 1]
        has_moved = differs and held >= SHORTEST_STEPS * STEP_SECONDS
        if has_moved or held >= (LONGEST_SECONDS if len(cuts) > 1 else ONSET_SECONDS):
            cuts.append(step * STEP_SECONDS)
    yield from (Segment(first, AMPLITUDE, stop - at, (at + stop) / 2) for at, stop in pairwise([*cuts, glide]))
    yield from (
        Segment(symbol, AMPLITUDE - GLIDE_FALL, end - glide, (glide + end) / 2, GLIDE_SECONDS) for symbol in rest
    )
