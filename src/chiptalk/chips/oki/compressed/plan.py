"""Which pitch periods to repeat, and what to leave silent, for the least loss at a size.

The waveform is cut at marks, one pitch period apart, or a fixed time where there is no pitch. Dynamic programming then
covers the marks with straight runs, repeats and silences.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats, hann, mel_spaced, power_spectra, windows
from chiptalk.chips.oki.blocks import HEADER_NIBBLES, LONGEST, MOST_TIMES, SILENCE, SILENCE_UNIT
from chiptalk.search.ending import ending_of
from chiptalk.search.penalties import is_voiced
from chiptalk.search.price import bisect_price
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track.grid import STEP_SECONDS
from chiptalk.track.track import Track

STRAIGHT = 1  # a run's `times`, as in a block
REPEAT_LEAD, SILENCE_LEAD = 6, 8  # samples in which the level and the step get to where they are needed
OPENING_NIBBLES = {STRAIGHT: HEADER_NIBBLES, SILENCE: HEADER_NIBBLES + SILENCE_LEAD + SILENCE_UNIT / 2}
NIBBLES_PER_SAMPLE = {STRAIGHT: 1 + HEADER_NIBBLES / LONGEST, SILENCE: HEADER_NIBBLES / (LONGEST * SILENCE_UNIT)}
SHORTEST_PERIOD = 16  # samples
UNVOICED_SECONDS = 0.008
WINDOW_SECONDS, BANDS = 0.016, 14
LOUDNESS_POWER, FLOOR_DB = 0.2, -50  # against the mean power of the bands
ROUGHNESS = 0.01  # the cost of repeating periods that differ in shape, against a change in loudness
ENDING_EMPHASIS = 30  # on the loss if the last sounds are left silent
LOW_PRICE, HIGH_PRICE = 1e-7, 1e3  # of a nibble; most budgets are met between these
PROHIBITIVE_PRICE = 1e9  # at which not even the ending is worth a nibble
PRICE_STEPS = 16


class Run(NamedTuple):
    times: int
    start: int  # samples
    stop: int


class _Plan(NamedTuple):
    runs: list[Run]
    size: float  # nibbles


class _Path(NamedTuple):
    cost: float
    size: float  # nibbles
    times: int  # of its last run
    first: int  # the mark at which that run began


class Planner:
    def __init__(self, wave: Floats, rate: float, track: Track) -> None:
        self.marks = _marks(len(wave), rate, track)
        lengths = np.diff(self.marks)
        loudness = _loudness(wave, rate, self.marks)
        strength = (loudness**2).sum(axis=1) * lengths
        roughness = ROUGHNESS * strength * _unlikeness(wave, self.marks)
        silent_losses = strength.copy()
        silent_losses[np.searchsorted(self.marks, ending_of(wave, rate), "right") - 1] *= ENDING_EMPHASIS
        self._lengths, self._silent_losses = lengths.tolist(), silent_losses.tolist()
        # By the mark at which a repeat ends: its times, its loss and its nibbles.
        self._repeats: list[list[tuple[int, float, int]]] = [[] for _ in self.marks]
        for times in range(2, min(MOST_TIMES, len(lengths)) + 1):
            stop_if_cancelled()
            spans = self.marks[times:] - self.marks[:-times]
            losses = sliding_window_view(loudness, times, axis=0).var(axis=2).sum(axis=1) * spans
            losses += sliding_window_view(roughness, times)[:, :-1].sum(axis=1) * times / 2
            periods = np.rint(spans / times)
            sizes = HEADER_NIBBLES + REPEAT_LEAD + periods
            for first in np.flatnonzero((periods >= SHORTEST_PERIOD - 1) & (periods <= LONGEST - MOST_TIMES)).tolist():
                self._repeats[first + times].append((times, float(losses[first]), int(sizes[first])))

    def within(self, nibbles: float) -> list[Run]:
        """The best plan of about that size, or else the smallest."""
        if self._at_price(HIGH_PRICE).size <= nibbles:
            low, high = LOW_PRICE, HIGH_PRICE
        else:
            low, high = HIGH_PRICE, PROHIBITIVE_PRICE
        plan, _ = bisect_price(self._at_price, lambda plan: plan.size <= nibbles, low, high, PRICE_STEPS)
        return _in_whole_periods(plan.runs)

    def _at_price(self, price: float) -> _Plan:
        """The plan whose loss and price add up to the least."""
        best = [_Path(0, 0, 0, 0)]  # to each mark
        unended = dict.fromkeys((STRAIGHT, SILENCE), _Path(math.inf, 0, 0, 0))  # a run that goes on needs no header
        for mark, (length, silent_loss) in enumerate(zip(self._lengths, self._silent_losses, strict=True)):
            stop_if_cancelled()
            for times, loss in ((STRAIGHT, 0), (SILENCE, silent_loss)):
                opening, size = OPENING_NIBBLES[times], length * NIBBLES_PER_SAMPLE[times]
                before = unended[times]
                if best[mark].cost + price * opening < before.cost:
                    before = _Path(best[mark].cost + price * opening, best[mark].size + opening, times, mark)
                unended[times] = _Path(before.cost + loss + price * size, before.size + size, times, before.first)
            path = min(unended.values())
            for times, loss, size in self._repeats[mark + 1]:
                before = best[mark + 1 - times]
                if (cost := before.cost + loss + price * size) < path.cost:
                    path = _Path(cost, before.size + size, times, mark + 1 - times)
            best.append(path)
        runs, stop = [], len(self._lengths)
        while stop:
            runs.append(Run(best[stop].times, int(self.marks[best[stop].first]), int(self.marks[stop])))
            stop = best[stop].first
        return _Plan(runs[::-1], best[-1].size)


def _in_whole_periods(runs: list[Run]) -> list[Run]:
    """A repeat's period is a whole number of samples, which moves its end a little. The next run makes up for it."""
    moved, start = [], 0
    for times, _, stop in runs:
        if times not in (STRAIGHT, SILENCE):
            stop = start + times * round((stop - start) / times)
        if stop > start:
            moved.append(Run(times, start, stop))
            start = stop
    return moved


def _marks(count: int, rate: float, track: Track) -> NDArray[np.int64]:
    """The samples at which the wave is cut, from 0 to `count`. Periods that are too short are taken together."""
    hz = np.where(is_voiced(track.voicing), track.pitch_hz, 1 / UNVOICED_SECONDS).astype(np.float64)
    hz /= np.ceil(hz * SHORTEST_PERIOD / rate)
    cycles = np.concatenate([[0], np.cumsum(hz[:-1] + hz[1:]) * STEP_SECONDS / 2])
    marks = np.rint(np.interp(np.arange(cycles[-1]), cycles, np.arange(len(hz)) * STEP_SECONDS * rate))
    return np.append(marks[(marks < count - SHORTEST_PERIOD) | (marks == 0)], count).astype(np.int64)


def _loudness(wave: Floats, rate: float, marks: NDArray[np.int64]) -> NDArray[np.float64]:
    """The loudness of each period in mel bands, which is 0 for silence."""
    length = 2 * round(WINDOW_SECONDS * rate / 2)
    edges = np.unique(np.ceil(mel_spaced(100, rate / 2, BANDS + 1)[:-1] * length / rate).astype(int))
    blocks = windows(wave, (marks[:-1] + marks[1:]) // 2, length)
    power = np.vstack([np.add.reduceat(power_spectra(pieces * hann(length)), edges, axis=1) for _, pieces in blocks])
    floor = 10 ** (FLOOR_DB / 10)
    loudness: NDArray[np.float64] = (power / max(power.mean(dtype=np.float64), 1e-30) + floor) ** LOUDNESS_POWER
    loudness -= floor**LOUDNESS_POWER
    return loudness


def _unlikeness(wave: Floats, marks: NDArray[np.int64]) -> NDArray[np.float64]:
    """How much each period differs from the next: 0 if they are the same, and about 1 in noise."""
    unlikeness = np.ones(len(marks) - 1)
    for number, (start, stop) in enumerate(pairwise(marks[:-1].tolist())):
        stop_if_cancelled()
        following = wave[stop : 2 * stop - start]
        period = wave[start : start + len(following)]
        unlikeness[number] = np.sum((period - following) ** 2) / (np.sum(period**2 + following**2) + 1e-9)
    return unlikeness
