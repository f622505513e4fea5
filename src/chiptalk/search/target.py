"""What the search aims at: the loudness of the speech in mel bands, moment by moment.

The figures here were tuned for STOI and PESQ together, on speakers who are not among those of docs/quality.md.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats, hann, mel_spaced, moving_mean, power_spectra, windows
from chiptalk.search.lanes import WINDOW
from chiptalk.support.workers import stop_if_cancelled

LOWEST_HZ = 95
FOURTH_ROOT_SHARE = 1.4

ACTIVE_DB = -30  # against the loudest moment
LOUD_QUANTILE = 0.97  # of the active moments

# A band that is weak for a whole word still carries that word, so its errors weigh a little more.
NEIGHBOURHOOD_SECONDS = 0.4
TYPICAL_AMPLITUDE = 0.055  # of a band, against the loud level

# Band 0 lies below the voice, where rounding makes a chip's level wander and thump. It has a ceiling, and no aim.
RUMBLE_ALLOWANCE = 1.0  # against the power of the moment
RUMBLE_FLOOR = 1e-3
RUMBLE_WEIGHT = 0.3


@dataclass(frozen=True)
class Ear:
    """How the sound is heard. Each chip has what suits its frames and its source."""

    bass_cut_hz: float  # below it the aim falls by 6 dB an octave: bass would take up range that the formants need
    window: int = WINDOW  # samples
    hop: int = 100
    bands: int = 36  # narrow enough at the bottom to tell harmonics apart
    floor_db: float = -58  # in each band, against the loud level; differences far below this are not worth bits
    weak_band_exponent: float = 0.09  # of amplitude


def loudness_of(power: Floats) -> Floats:
    """Grows about as the 0.15th power in quiet bands and the 0.2th in loud ones. Square roots are quick to take."""
    fourth_root = np.sqrt(np.sqrt(power))
    return (FOURTH_ROOT_SHARE * fourth_root + np.sqrt(fourth_root)).astype(np.float32, copy=False)


@dataclass(frozen=True)
class Target:
    """Powers are relative to the square of `level`, so one Target serves for any level on the chip."""

    level: float  # the RMS of the loud parts, in the wave's own units; 0 if it is silent
    tilt: Floats  # the gain in power at each bin that the wave was heard through
    shapes: Floats  # bands by bins: from the power spectrum of a window to the power in each band
    loudness: Floats  # moments by bands; moment n is centred on sample n * hop
    weight: Floats
    window: Floats
    hop: int
    floor: float
    fourth_root_share: float = FOURTH_ROOT_SHARE

    @classmethod
    def of(cls, wave: Floats, rate: float, ear: Ear) -> "Target":
        taper, floor = np.pad(hann(ear.window), (WINDOW - ear.window) // 2), 10 ** (ear.floor_db / 10)
        bins_hz = np.fft.rfftfreq(WINDOW, 1 / rate)
        tilt = (bins_hz**2 / (bins_hz**2 + ear.bass_cut_hz**2)).astype(np.float32)
        shapes = _band_shapes(bins_hz, ear.bands) / np.sum(taper**2)
        peak = float(np.abs(wave).max()) or 1.0
        window = taper / np.float32(peak)
        centres = np.arange(0, len(wave) + WINDOW + ear.hop, ear.hop)
        power = np.vstack(
            [band_powers(power_spectra(pieces * window) * tilt, shapes) for _, pieces in windows(wave, centres, WINDOW)]
        )
        total = power.sum(axis=1)
        loud_power = float(np.quantile(total[total >= total.max() * 10 ** (ACTIVE_DB / 10)], LOUD_QUANTILE))
        power = power / np.float32(loud_power or 1) + np.float32(floor)

        stop_if_cancelled()
        nearby = moving_mean(np.sqrt(power), round(NEIGHBOURHOOD_SECONDS * rate / ear.hop / 2))
        stop_if_cancelled()
        weight = (nearby / TYPICAL_AMPLITUDE) ** -ear.weak_band_exponent / (1 + FOURTH_ROOT_SHARE)
        stop_if_cancelled()
        power[:, 0], weight[:, 0] = RUMBLE_ALLOWANCE * (power.sum(axis=1) + RUMBLE_FLOOR), RUMBLE_WEIGHT
        return cls(
            peak * loud_power**0.5, tilt, shapes, loudness_of(power), weight.astype(np.float32), taper, ear.hop, floor
        )


def band_powers(spectra: NDArray[np.floating], shapes: Floats) -> Floats:
    """Not `@`, whose rounding may depend on how many threads BLAS has."""
    powers: Floats = np.einsum("mk,bk->mb", spectra, shapes)
    return powers


def _band_shapes(bins_hz: NDArray[np.floating], bands: int) -> Floats:
    """The rumble and then overlapping triangles. Through a window of unit power, they add up to the mean square."""
    edges = mel_spaced(LOWEST_HZ, bins_hz[-1], bands + 2)
    edges = np.maximum(edges, LOWEST_HZ + bins_hz[1] * np.arange(bands + 2))  # at any rate, no band falls between bins
    triangles = np.array([np.interp(bins_hz, edges[band : band + 3], [0, 1, 0]) for band in range(bands)])
    triangles[-1, bins_hz > edges[-2]] = 1  # or a whistle at half the sample rate would go unheard
    triangles = np.vstack([np.interp(bins_hz, edges[:2] - bins_hz[1], [1, 0]), triangles])
    shapes: Floats = (triangles / (WINDOW / 2)).astype(np.float32)
    return shapes
