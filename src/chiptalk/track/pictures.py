"""What a plot or the studio draws of a sound."""

from dataclasses import dataclass

import numpy as np

from chiptalk.audio.recording import Recording
from chiptalk.audio.windows import Floats, power_spectra, windows
from chiptalk.track import pitch
from chiptalk.track.grid import STEP_SECONDS, step_centres, step_count

WINDOW_SECONDS, SPECTRUM_SAMPLES = 0.012, 256  # short, to show formants and not harmonics
COLUMNS_A_STEP, PEAKS_A_STEP = 2, 10
FLOOR_DB = -62  # against the strongest point
LIFT_HZ = 600  # above this a spectrogram is tilted up by 6 dB an octave, as is usual for speech


@dataclass(frozen=True)
class Picture:
    seconds: float
    top_hz: float
    peaks: Floats  # the lowest and highest sample of each millisecond
    spectra_db: Floats  # by column and frequency
    level_db: Floats  # at each step, against the loudest
    pitch_hz: Floats  # at each step; NaN where there is no voice

    @property
    def times(self) -> Floats:
        return np.arange(len(self.level_db), dtype=np.float32) * STEP_SECONDS


def picture_of(recording: Recording, top_hz: float, with_pitch: bool = True) -> Picture:
    rate, steps = 2 * top_hz, step_count(recording.seconds)
    wave = recording.read(rate)
    starts = np.unique(np.minimum(step_centres(PEAKS_A_STEP * (steps - 1), rate / PEAKS_A_STEP), len(wave) - 1))
    peaks = np.column_stack([reduce.reduceat(wave, starts.astype(np.intp)) for reduce in (np.minimum, np.maximum)])

    length = min(round(WINDOW_SECONDS * rate * 1.5), SPECTRUM_SAMPLES)
    taper = np.pad(np.hanning(length), (SPECTRUM_SAMPLES - length + np.array([0, 1])) // 2).astype(np.float32)
    centres = step_centres(COLUMNS_A_STEP * steps, rate / COLUMNS_A_STEP)
    power = np.vstack(
        [
            power_spectra((pieces - pieces.mean(axis=1, keepdims=True)) * taper)
            for _, pieces in windows(wave, centres, SPECTRUM_SAMPLES)
        ]
    )
    level_db = _against_peak(power[:, 1:].sum(axis=1).reshape(steps, -1).mean(axis=1))
    power *= np.maximum(np.linspace(0, top_hz / LIFT_HZ, power.shape[1], dtype=np.float32), 1) ** 2

    pitch_hz = np.full(steps, np.nan, np.float32)
    if with_pitch:
        hz, voicing = pitch.track_pitch(recording.read(pitch.ANALYSIS_RATE), steps)
        pitch_hz[voicing > 0.5] = hz[voicing > 0.5]
    return Picture(recording.seconds, top_hz, peaks, np.maximum(_against_peak(power), FLOOR_DB), level_db, pitch_hz)


def _against_peak(power: Floats) -> Floats:
    return np.asarray(10 * np.log10(power / max(power.max(), 1e-12) + 1e-12), np.float32)
