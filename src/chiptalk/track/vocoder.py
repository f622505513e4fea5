"""From pitch, voicing and envelope back to a waveform: pulses or noise through a minimum-phase filter."""

import numpy as np

from chiptalk.audio.windows import BLOCK_WINDOWS, Floats, overlap_add, spectra_of
from chiptalk.support.workers import stop_if_cancelled
from chiptalk.track.grid import ENVELOPE_HZ, SILENT_DB, STEP_SECONDS, between_rows

RATE = 16000  # holds the whole envelope
HOP = round(RATE * STEP_SECONDS)
FFT_SAMPLES = 1024  # two hops of source, and 44 ms for the filter to ring
NOISE_SEED = 1978


def synthesise(pitch_hz: Floats, voicing: Floats, envelope_db: Floats, length: int) -> Floats:
    """`length` samples at RATE. The same Track always gives the same samples."""
    wave = np.zeros(length, np.float32)
    bins = np.interp(np.fft.rfftfreq(FFT_SAMPLES, 1 / RATE), ENVELOPE_HZ, np.arange(len(ENVELOPE_HZ)))
    offsets = np.arange(-HOP, HOP)
    fade = (np.cos(np.pi * offsets / (2 * HOP)) ** 2).astype(np.float32)
    cycles = np.concatenate([[0], np.cumsum((pitch_hz[:-1] + pitch_hz[1:]) / 2, dtype=np.float64)]) * STEP_SECONDS
    random = np.random.default_rng(NOISE_SEED)
    noise = random.standard_normal(HOP, np.float32)[None]

    for first in range(0, len(pitch_hz), BLOCK_WINDOWS):
        stop_if_cancelled()
        steps = np.arange(first, min(first + BLOCK_WINDOWS, len(pitch_hz)))
        near = np.arange(max(first - 1, 0), min(steps[-1] + 2, len(pitch_hz)))
        phase = np.interp(steps[:, None] + offsets / HOP, near, cycles[near]) % 1
        noise = np.vstack([noise[-1], random.standard_normal((len(steps), HOP), np.float32)])
        pulses = _pulses(phase.astype(np.float32), pitch_hz[steps, None])
        source = np.where(voicing[steps, None] > 0.5, pulses, np.hstack([noise[:-1], noise[1:]]))
        source[envelope_db[steps].max(axis=1) <= SILENT_DB + 1] = 0
        response = _minimum_phase(between_rows(envelope_db[steps].T, bins).T)
        overlap_add(wave, (steps - 1) * HOP, np.fft.irfft(spectra_of(source * fade, FFT_SAMPLES) * response))
    return wave


def _pulses(phase: Floats, pitch_hz: Floats) -> Floats:
    """Equal harmonics up to half the rate, with the power of unit noise. `phase` is in cycles."""
    harmonics = np.floor(0.49 * RATE / pitch_hz)
    angle = np.pi * np.maximum(np.minimum(phase, 1 - phase), 1e-6)
    pulses: Floats = (np.sin((2 * harmonics + 1) * angle) / np.sin(angle) - 1) / np.sqrt(2 * harmonics)
    return pulses


def _minimum_phase(gain_db: Floats) -> np.ndarray:
    """The causal filter with that gain, by folding the cepstrum."""
    cepstrum = np.fft.irfft(gain_db * np.float32(np.log(10) / 20))
    cepstrum[:, 1 : FFT_SAMPLES // 2] *= 2
    cepstrum[:, FFT_SAMPLES // 2 + 1 :] = 0
    return np.exp(spectra_of(cepstrum))
