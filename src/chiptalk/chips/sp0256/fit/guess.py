"""What the search starts from: pole pairs by linear prediction, the speaker's pitch, and where frames should end."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats, mel_spaced, moving_mean, power_spectra, windows
from chiptalk.chips.sp0256.fit.codebook import Rows
from chiptalk.chips.sp0256.fit.instructions import PROBE_COUNT
from chiptalk.chips.sp0256.tables import LENGTH, LOAD_C, NOMINAL_RATE, OP, PAUSE, PR
from chiptalk.search import lpc
from chiptalk.search.lanes import WINDOW
from chiptalk.search.penalties import Penalties, is_voiced, voiced_presence
from chiptalk.search.price import bisect_price
from chiptalk.search.ranges import pitch_within
from chiptalk.search.target import Target
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track.grid import STEP_SECONDS, between_rows
from chiptalk.track.track import Track

STEP, LONGEST_STEPS = 60, 16  # samples; fifteen periods of a pause are the most that its eight bits hold
SHORTEST_PERIOD, LONGEST_PERIOD = 16, 256
DELAY = 20  # samples: a frame starts at the next pulse, and so a little late
EXPONENT = 3 / 16  # from power to loudness, as in instructions.py
LOWEST_PROBE_HZ, HIGHEST_PROBE_HZ = 120, 4800
LAG_WINDOW, WHITE_NOISE = 0.025, 2e-5  # see lpc.autocorrelation
PENALTIES = Penalties(noise_for_voice=0.1, voice_for_noise=0.015, pitch=3.0)
TOO_SHORT_PENALTY = 1e3  # for a voiced frame that is shorter than its period
NEIGHBOURHOOD_STEPS, WEAK_BAND_EXPONENT = 30, 0.1  # a band that is weak for a whole word weighs a little more
EMPHASIS = 3  # on an ending that the search has lost
PAUSE_SHARE = 0.15  # of a frame's bits
LOWEST_PRICE, HIGHEST_PRICE, PRICE_STEPS = 1e-6, 1e4, 14  # of a frame


class _Cut(NamedTuple):
    is_pause: bool
    start: int  # steps
    end: int


class Guide:
    """Arrays by step. Step n is heard by a frame whose nominal middle is at sample (n + 1/2) x STEP."""

    step, longest = STEP, STEP * LONGEST_STEPS
    shape_is_fixed = False  # the search may not change which frames are pauses, noise and voice, or how long they are

    def __init__(self, track: Track, wave: Floats, rate: float, target: Target, level: float, stages: int) -> None:
        """`level` is the RMS that the loud parts should have, in the filter's counts."""
        centres = STEP * np.arange(max(1, math.ceil(len(wave) / STEP))) + STEP // 2 + DELAY
        at = centres / (rate * STEP_SECONDS)
        pitch_hz = between_rows(pitch_within(track, rate / LONGEST_PERIOD, rate / SHORTEST_PERIOD), at)
        self.period = np.clip(np.float32(rate) / pitch_hz, SHORTEST_PERIOD, LONGEST_PERIOD)
        self.voicing, self.pitch_is_exact = between_rows(track.voicing, at), track.pitch_is_exact
        edges = np.ceil(mel_spaced(LOWEST_PROBE_HZ, HIGHEST_PROBE_HZ, PROBE_COUNT + 1) * WINDOW / NOMINAL_RATE).astype(
            int
        )
        self.cosines, self.widths = np.cos(np.pi * (edges[1:] + edges[:-1] - 1) / WINDOW), np.diff(edges) / (WINDOW / 2)
        self.poles = np.zeros((len(centres), 9, 2), np.float32)  # six pairs of b and f, and then three for LOAD_4
        bands = np.empty((len(centres), PROBE_COUNT), np.float32)
        for block, pieces in windows(wave, centres, WINDOW):
            power = power_spectra(pieces * (target.window / np.float32(target.level))) * target.tilt
            power /= np.sum(target.window**2) * WINDOW / 2
            bands[block] = np.add.reduceat(power, edges, axis=1)[:, :-1]
            self.poles[block, :stages] = _pole_pairs(power, stages, broadest_first=True)
            self.poles[block, 6 : stages + 3] = _pole_pairs(power, stages - 3, broadest_first=False)
        self.wanted = np.sum((bands * np.float32(level**2)) ** EXPONENT, axis=1)
        self._loudness = (bands + target.floor) ** EXPONENT - target.floor**EXPONENT
        self._loudness *= moving_mean(np.sqrt(bands + target.floor), NEIGHBOURHOOD_STEPS) ** -WEAK_BAND_EXPONENT
        presence = np.sum((bands**EXPONENT) ** 2, axis=1)
        self.source_penalties = PENALTIES.for_source(self.voicing, track.is_whisper) * presence[:, None]
        self.voiced_presence = voiced_presence(self.voicing, presence)

    def emphasise(self, samples: NDArray[np.int64]) -> None:
        """Make it dearer to leave out the sound from the first of these samples to the last."""
        self._loudness[samples[0] // STEP : samples[-1] // STEP + 1] *= EMPHASIS

    def rows(self, most_frames: float) -> Rows:
        """Cut the phrase into at most so many frames, within which the sound changes least."""
        costs = self._frame_costs()

        def fits(cuts: list[_Cut]) -> bool:
            return sum(PAUSE_SHARE if cut.is_pause else 1 for cut in cuts) <= most_frames

        cuts, _ = bisect_price(
            lambda price: _cheapest_cuts(costs, price), fits, LOWEST_PRICE, HIGHEST_PRICE, PRICE_STEPS
        )
        rows = np.zeros((len(cuts), LENGTH + 1), np.int16)
        for row, cut in zip(rows, cuts, strict=True):
            row[OP], row[LENGTH] = PAUSE if cut.is_pause else LOAD_C, STEP * (cut.end - cut.start)
            as_voice, as_noise = self.source_penalties[cut.start : cut.end].sum(axis=0)
            if as_voice < as_noise and not cut.is_pause:
                row[PR] = 1  # this marks a voiced frame, whose period the player fills in
        return rows

    def _frame_costs(self) -> NDArray[np.float64]:
        """The cost of every possible frame: by its last step, whether it sounds or is a pause, and its length."""
        sounding, silent = [], []
        tune, voiced_period = np.log2(self.period), np.where(is_voiced(self.voicing), self.period, 0)
        for length in range(1, min(LONGEST_STEPS, len(self.period)) + 1):
            stop_if_cancelled()
            loudness = sliding_window_view(self._loudness, length, axis=0)
            presence = sliding_window_view(self.voiced_presence, length).min(axis=1)
            pitch_spread = PENALTIES.for_pitch_error(sliding_window_view(tune, length).var(axis=1)) * presence
            wrong_source = sliding_window_view(self.source_penalties, length, axis=0).sum(axis=2).min(axis=1)
            too_short = np.where(length * STEP < voiced_period[length - 1 :], TOO_SHORT_PENALTY, 0)
            costs = length * (loudness.var(axis=2).sum(axis=1) + pitch_spread) + wrong_source + too_short
            sounding.append(np.pad(costs, (length - 1, 0), constant_values=np.inf))
            silent.append(np.pad(np.sum(loudness**2, axis=(1, 2)), (length - 1, 0), constant_values=np.inf))
        return np.stack([np.column_stack(sounding), np.column_stack(silent)], axis=1)


def _cheapest_cuts(costs: NDArray[np.float64], price: float) -> list[_Cut]:
    """The frames whose costs and prices add up to the least, by dynamic programming."""
    steps, _, lengths = costs.shape
    priced = (costs + np.array([[price], [PAUSE_SHARE * price]]))[:, :, ::-1]
    totals, ways = np.zeros(steps + lengths), []
    for step in range(steps):
        stop_if_cancelled()
        options = priced[step] + totals[step : step + lengths]
        ways.append(way := options.argmin())
        totals[step + lengths] = options.flat[way]
    cuts, end = [], steps
    while end:
        is_pause, from_longest = divmod(int(ways[end - 1]), lengths)
        cuts.append(_Cut(bool(is_pause), end - lengths + from_longest, end))
        end = cuts[-1].start
    return cuts[::-1]


def _pole_pairs(power: Floats, count: int, broadest_first: bool) -> Floats:
    """The coefficients b and f of each pair, in rising frequency. Real poles are paired with their neighbours."""
    poles = lpc.poles(lpc.autocorrelation(power, 2 * count, LAG_WINDOW, WHITE_NOISE))
    poles = np.take_along_axis(poles, np.lexsort([poles.real, abs(poles.imag)]), axis=1)
    one, other = poles[:, ::2], poles[:, 1::2]
    pairs = np.stack([np.minimum(-(one * other).real, 0), (one + other).real], axis=2)
    rank = -pairs[..., 1] / np.maximum(abs(one) + abs(other), 1e-9)  # minus the cosine of the pair's angle
    if broadest_first:
        np.put_along_axis(rank, pairs[..., 0].argmax(axis=1)[:, None], -np.inf, axis=1)
    return np.take_along_axis(pairs, rank.argsort(axis=1)[..., None], axis=1).astype(np.float32)
