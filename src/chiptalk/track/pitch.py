"""Pitch and voicing, by the autocorrelation method of Boersma (1993) and a best path through its candidates."""

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats, hann, power_spectra, windows
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track.grid import step_centres

ANALYSIS_RATE = 4000  # the first few harmonics carry the pitch
LOWEST_HZ, HIGHEST_HZ = 50, 800
DEFAULT_HZ = 120  # stands in where nothing at all is voiced
WINDOW_SAMPLES = 176  # 44 ms
FFT_SAMPLES = 256
LAG_RATE = 2 * ANALYSIS_RATE  # the correlation is interpolated, or high voices would fall between its lags
CANDIDATES = 5
BLOCK_STEPS = 4096

VOICING_THRESHOLD = 0.42  # the correlation at which voice and noise are equally likely
SILENCE_DB = -46  # against the loud steps; below this, even a periodic sound is hum and not voice
OCTAVE_BONUS = 0.02  # for each octave up, since a periodic sound also repeats at twice its period
OCTAVE_JUMP_COST = 0.45  # for each octave between one step and the next
VOICING_CHANGE_COST = 0.16  # for each change between voice and noise
CLEAR_MARGIN = 0.2  # steps that are voiced by this much give the speaker's median pitch
USUAL_RANGE_OCTAVES = 0.7  # around the speaker's median
STRAY_COST = 0.35  # for each octave beyond that
WIDEST_STRAY_OCTAVES = 0.6  # a wider one costs no more, so that a real shout can still win
PASSBAND_HZ = (30, 70, 900, 1800)  # the corners of a trapezium that keeps the low harmonics


def track_pitch(wave: Floats, steps: int) -> tuple[Floats, Floats]:
    """Pitch in Hz, carried smoothly across unvoiced steps, and voicing from 0 to 1, of a wave at ANALYSIS_RATE."""
    hz, strength, power = _candidates(wave / max(np.abs(wave).max(), 1e-30), steps)
    octaves = np.log2(hz)
    level_db = 10 * np.log10(np.maximum(power / max(power.max(), 1e-30), 1e-20))
    # The merit of calling a step unvoiced rises as its level nears SILENCE_DB.
    unvoiced = VOICING_THRESHOLD + np.clip((SILENCE_DB + 12 - level_db) / 24, 0, 2)
    merit = strength + OCTAVE_BONUS * (octaves - np.log2(DEFAULT_HZ))

    step = np.arange(steps)
    best = merit.argmax(axis=1)
    clear = octaves[step, best][merit[step, best] > unvoiced + CLEAR_MARGIN]
    if len(clear):
        stray = np.maximum(np.abs(octaves - np.median(clear)) - USUAL_RANGE_OCTAVES, 0)
        merit -= STRAY_COST * np.minimum(stray, WIDEST_STRAY_OCTAVES)

    path = _best_path(octaves, np.column_stack([merit, unvoiced]))
    voiced = path < CANDIDATES
    if not voiced.any():
        return np.full(steps, DEFAULT_HZ, np.float32), np.zeros(steps, np.float32)
    chosen = np.where(voiced, path, best)
    pitch_hz = 2 ** np.interp(step, step[voiced], octaves[step, chosen][voiced])
    certainty = np.clip(np.abs(strength[step, chosen] - unvoiced) / 0.6, 0.05, 0.5)
    return pitch_hz.astype(np.float32), (0.5 + np.where(voiced, certainty, -certainty)).astype(np.float32)


def _candidates(wave: Floats, steps: int) -> tuple[Floats, Floats, Floats]:
    """For each step: the frequencies and heights of the highest peaks in its autocorrelation, and its power."""
    window = hann(WINDOW_SAMPLES)
    lags = np.arange(LAG_RATE // LOWEST_HZ + 2)
    shortest = LAG_RATE // HIGHEST_HZ
    bins_hz = np.fft.rfftfreq(FFT_SAMPLES, 1 / ANALYSIS_RATE)
    passband = np.interp(bins_hz, PASSBAND_HZ, [0, 1, 1, 0]).astype(np.float32)
    taper = np.fft.irfft(power_spectra(window, FFT_SAMPLES), 2 * FFT_SAMPLES)[lags]
    taper = np.maximum(taper / taper[0], 0.3)  # dividing by less would turn noise at long lags into peaks

    hz, strength = np.empty((2, steps, CANDIDATES), np.float32)
    power = np.empty(steps, np.float32)
    for block, pieces in windows(wave, step_centres(steps, ANALYSIS_RATE), WINDOW_SAMPLES):
        pieces = (pieces - pieces.mean(axis=1, keepdims=True)) * window
        padded = np.zeros((len(pieces), FFT_SAMPLES + 1), np.complex64)
        padded.real[:, : len(passband)] = power_spectra(pieces, FFT_SAMPLES) * passband
        correlation = np.fft.irfft(padded)[:, : len(lags)].copy()
        power[block] = correlation[:, 0]
        correlation /= np.maximum(correlation[:, :1], 1e-20) * taper
        before, at, after = (correlation[:, shortest + shift : len(lags) - 1 + shift] for shift in (-1, 0, 1))
        # Of two equal peaks, the one with the shorter lag wins.
        heights = np.where((at > before) & (at >= after), at - 1e-4 * np.arange(at.shape[1], dtype=np.float32), -1)
        peaks, heights = _highest(heights)
        before, at, after = (np.take_along_axis(part, peaks, 1) for part in (before, at, after))
        # A parabola through each peak and its neighbours gives its exact place and height.
        offset = np.clip(0.5 * (before - after) / np.minimum(before - 2 * at + after, -1e-9), -0.5, 0.5)
        hz[block] = LAG_RATE / (shortest + peaks + offset)
        strength[block] = np.where(heights > 0, np.minimum(at - 0.25 * (before - after) * offset, 1), -1)
    return hz, strength, power


def _highest(heights: Floats) -> tuple[NDArray[np.intp], Floats]:
    """Where the CANDIDATES highest values of each row are, and those values. This overwrites them in `heights`."""
    rows = np.arange(len(heights))
    places, values = np.empty((len(rows), CANDIDATES), np.intp), np.empty((len(rows), CANDIDATES), np.float32)
    for rank in range(CANDIDATES):
        places[:, rank] = best = heights.argmax(axis=1)
        values[:, rank], heights[rows, best] = heights[rows, best], -1
    return places, values


def _best_path(octaves: Floats, merit: Floats) -> NDArray[np.intp]:
    """Viterbi's algorithm. The last column of `merit` is the unvoiced state."""
    steps, states = merit.shape
    origins = np.empty((steps, states), np.int8)  # the best state before each
    total = np.zeros(states, np.float32)
    for first in range(0, steps, BLOCK_STEPS):
        stop_if_cancelled()
        block = np.arange(first, min(first + BLOCK_STEPS, steps))
        change = np.full((len(block), states, states), VOICING_CHANGE_COST, np.float32)  # [step, to, from]
        later = block[block > 0]
        jumps = np.abs(octaves[later, :, None] - octaves[later - 1, None, :])
        change[later - first, :-1, :-1] = OCTAVE_JUMP_COST * jumps
        change[:, -1, -1] = 0
        change -= merit[block, :, None]
        for costs in change:
            costs += total
            total = np.minimum.reduce(costs, axis=1)
        origins[block] = change.argmin(axis=2)
    path = [int(total.argmin())]
    for step in range(steps - 1, 0, -1):
        stop_if_cancelled()
        path.append(origins.item(step, path[-1]))
    return np.array(path[::-1])
