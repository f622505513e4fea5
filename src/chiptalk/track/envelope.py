"""The spectral envelope: the spectrum with the harmonics smoothed away, after Morise's CheapTrick (2015)."""

import numpy as np

from chiptalk.audio.windows import Floats, power_spectra, windows
from chiptalk.track.grid import ENVELOPE_HZ, SILENT_DB, step_centres

ANALYSIS_RATE = 16000
FFT_SAMPLES = 1024
WINDOW_PERIODS = 3  # the shortest Hann window whose power does not ripple with the pitch pulses
UNVOICED_HZ = 200  # noise is analysed as if it had this pitch, which gives a 15 ms window
LOWEST_NOISE_HZ = 100  # below this, the envelope of noise is held level
BIN_HZ = ANALYSIS_RATE / FFT_SAMPLES


def measure_envelope(wave: Floats, pitch_hz: Floats, voicing: Floats) -> Floats:
    """Power density at ENVELOPE_HZ for each step, in dB against full-scale white noise, of a wave at ANALYSIS_RATE."""
    spacing_hz = np.where(voicing > 0.5, pitch_hz, UNVOICED_HZ)[:, None]
    seconds = (np.arange(FFT_SAMPLES, dtype=np.float32) - FFT_SAMPLES // 2) / ANALYSIS_RATE
    envelope_db = np.empty((len(pitch_hz), len(ENVELOPE_HZ)), np.float32)
    for block, pieces in windows(wave, step_centres(len(pitch_hz), ANALYSIS_RATE), FFT_SAMPLES):
        spacing = spacing_hz[block]
        window = np.cos(np.pi * np.clip(seconds * spacing / WINDOW_PERIODS, -0.5, 0.5)) ** 2
        pieces = pieces - (pieces * window).sum(axis=1, keepdims=True) / window.sum(axis=1, keepdims=True)
        power = power_spectra(pieces * window) / (window**2).sum(axis=1, keepdims=True)
        running = np.cumsum(power, axis=1, dtype=np.float64)

        # The mean over one harmonic spacing. Below the first harmonic there is nothing to measure, so that is held.
        lowest_hz = np.where(voicing[block, None] > 0.5, spacing, LOWEST_NOISE_HZ)
        centres = np.clip(ENVELOPE_HZ, lowest_hz, ANALYSIS_RATE // 2 - spacing / 2)
        edges = []
        for edge_hz in (centres - spacing / 2, centres + spacing / 2):
            position = np.clip(edge_hz / BIN_HZ - 0.5, 0, FFT_SAMPLES // 2 - 1)
            below = position.astype(np.intp)
            low, high = np.take_along_axis(running, below, 1), np.take_along_axis(running, below + 1, 1)
            edges.append(low + (high - low) * (position - below))
        density = (edges[1] - edges[0]) * BIN_HZ / spacing
        envelope_db[block] = 10 * np.log10(np.maximum(density, 10 ** (SILENT_DB / 10)))
    return envelope_db
