"""What the search starts from: pole pairs by linear prediction, the speaker's pitch, and where frames should end."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats, mel_spaced, moving_mean, power_spectra, windows
from chiptalk.chips.sp0256.fit.codebook import LENGTH, OP, Rows
from chiptalk.chips.sp0256.instructions import PROBE_COUNT
from chiptalk.chips.sp0256.tables import LOAD_C, PAUSE, PR
from chiptalk.search.penalties import source_penalties
from chiptalk.search.ranges import pitch_within
from chiptalk.search.target import WINDOW, Target
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track.grid import STEP_SECONDS, between_rows
from chiptalk.track.track import Track

STEP, LONGEST_STEPS = 60, 16  # samples; fifteen periods of a pause are the most that its eight bits hold
SHORTEST_PERIOD, LONGEST_PERIOD = 16, 256
DELAY = 20  # samples: a frame starts at the next pulse, and so a little late
EXPONENT = 3 / 16  # from power to loudness, as in instructions.py
WHITE_NOISE = 2e-5  # added to the autocorrelation, with a Gaussian lag window, so that no pole is too sharp
LAG_WINDOW = 0.025  # radians a sample
NOISE_FOR_VOICE_PENALTY, VOICE_FOR_NOISE_PENALTY = 0.1, 0.015  # in proportion to a step's loudness
PITCH_SPREAD = 3.0  # the cost of each octave squared by which the pitch varies within a frame, in the same terms
EMPHASIS = 3
PAUSE_SHARE = 0.15  # of a frame's bits
PRICES, PRICE_STEPS = (1e-6, 1e4), 14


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
        edges = np.ceil(mel_spaced(120, 4800, PROBE_COUNT + 1) * WINDOW / 10_000).astype(int)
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
        self._loudness *= moving_mean(np.sqrt(bands + target.floor), 30) ** -0.1
        presence = np.sum((bands**EXPONENT) ** 2, axis=1)
        penalties = source_penalties(
            self.voicing, VOICE_FOR_NOISE_PENALTY, NOISE_FOR_VOICE_PENALTY, not track.is_whisper
        )
        self.source_penalties = penalties * presence[:, None]
        self.voiced_presence = presence * (self.voicing > 0.5)

    def emphasise(self, samples: NDArray[np.int64]) -> None:
        """Make it dearer to leave out the sound from the first of these samples to the last."""
        self._loudness[samples[0] // STEP : samples[-1] // STEP + 1] *= EMPHASIS

    def rows(self, most_frames: float) -> Rows:
        """At most so many frames, in which the sound changes least. A pause counts as part of one."""
        steps, sounding, silent = len(self.period), [], []
        tune = np.log2(self.period)
        for length in range(1, min(LONGEST_STEPS, steps) + 1):
            stop_if_cancelled()
            loudness = sliding_window_view(self._loudness, length, axis=0)
            presence = sliding_window_view(self.voiced_presence, length).min(axis=1)
            spread = PITCH_SPREAD * sliding_window_view(tune, length).var(axis=1) * presence
            wrong_source = sliding_window_view(self.source_penalties, length, axis=0).sum(axis=2).min(axis=1)
            too_short = 1e3 * (length * STEP < self.period[length - 1 :] * (self.voicing[length - 1 :] > 0.5))
            costs = length * (loudness.var(axis=2).sum(axis=1) + spread) + wrong_source + too_short
            sounding.append(np.pad(costs, (length - 1, 0), constant_values=np.inf))
            silent.append(np.pad(np.sum(loudness**2, axis=(1, 2)), (length - 1, 0), constant_values=np.inf))
        both = np.stack([np.column_stack(sounding), np.column_stack(silent)], axis=1)
        cheap, dear = PRICES
        for _ in range(PRICE_STEPS):
            price = math.sqrt(cheap * dear)
            count = sum(PAUSE_SHARE if is_pause else 1 for is_pause, _, _ in _cheapest_cuts(both, price))
            cheap, dear = (price, dear) if count > most_frames else (cheap, price)
        cuts = _cheapest_cuts(both, dear)
        rows = np.zeros((len(cuts), LENGTH + 1), np.int16)
        for row, (is_pause, start, end) in zip(rows, cuts, strict=True):
            as_voice, as_noise = self.source_penalties[start:end].sum(axis=0)
            row[[OP, PR, LENGTH]] = (
                PAUSE if is_pause else LOAD_C,
                as_voice < as_noise and not is_pause,
                STEP * (end - start),
            )
        return rows


def _cheapest_cuts(costs: NDArray[np.float64], price: float) -> list[tuple[bool, int, int]]:
    """`costs` is by the last step, sound or pause, and the length. Gives whether each is a pause, its start and end."""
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
        cuts.append((bool(is_pause), end - lengths + from_longest, end))
        end = cuts[-1][1]
    return cuts[::-1]


def _pole_pairs(power: Floats, count: int, broadest_first: bool) -> Floats:
    """b and f of each, in rising frequency. Real poles are paired with their neighbours."""
    order = 2 * count
    lags = np.arange(order + 1)
    correlation = np.fft.irfft(power.astype(np.float64))[:, : order + 1] * np.exp(-0.5 * (LAG_WINDOW * lags) ** 2)
    correlation[:, 0] = correlation[:, 0] * (1 + WHITE_NOISE) + 1e-20
    matrix = np.take(correlation, np.abs(lags[1:, None] - lags[1:]), axis=1)
    predictors = np.linalg.solve(matrix, correlation[:, 1:, None])
    companion = np.tile(np.eye(order, k=-1), (len(power), 1, 1))
    companion[:, 0] = predictors[:, :, 0]
    poles = np.linalg.eigvals(companion).astype(complex)
    poles = np.take_along_axis(poles, np.lexsort([poles.real, abs(poles.imag)]), axis=1)
    one, other = poles[:, ::2], poles[:, 1::2]
    pairs = np.stack([np.minimum(-(one * other).real, 0), (one + other).real], axis=2)
    rank = -pairs[..., 1] / np.maximum(abs(one) + abs(other), 1e-9)
    if broadest_first:
        np.put_along_axis(rank, pairs[..., 0].argmax(axis=1)[:, None], -9, axis=1)
    return np.take_along_axis(pairs, rank.argsort(axis=1)[..., None], axis=1).astype(np.float32)
