"""Taking steady background noise out of a recording, so that a chip spends no bits on it."""

import math

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats, hann, overlap_add, power_spectra, spectra_of, windows

WINDOW_SECONDS = 0.032
DIGITAL_SILENCE_DB = -75  # against the loudest window; padding says nothing about the room
QUIET_SHARE = 0.1  # of the windows, taken as a sample of the background
FEWEST_QUIET_WINDOWS = 4
FEWEST_STEADY_WINDOWS = 10  # 160 ms; the weak sounds of a closely trimmed word are shorter
MOST_SAMPLED_WINDOWS = 512  # so that memory does not grow with the recording
CHECKED_BANDS = 4
ABSENT_RATIO = 0.25  # a band with less than this share of the background's power shows that the background has stopped
STEADY_DB = 4  # a background varies less than this over those windows; the quiet parts of unbroken speech vary more
HARMLESS_DB = -42  # against the loudest window; a background below this is left alone
TOO_LOUD_DB = -8  # and one above this is the sound itself, such as a held note
LOUDEST_HUM_DB = -32  # a steady note above this is meant to be there
NOTE_LIKENESS = 0.75  # a sound whose autocorrelation peaks above this is a note
OVERSUBTRACTION = 2.0  # times the noise's mean power is taken away, to remove its peaks too
LEAST_GAIN = 0.03  # the spectral floor, which masks what is left of those peaks
GATE = 1.25  # a window whose bins are on average no further above the background than this is silenced


def without_noise(wave: Floats, rate: float) -> Floats:
    """The wave after spectral subtraction (Berouti, 1979), or the wave itself if it has no steady background."""
    hop = max(8, round(rate * WINDOW_SECONDS / 2))
    peak = np.abs(wave).max()
    noise = _background(wave / peak, hop) if peak else None
    if noise is None:
        return wave
    window = np.sqrt(hann(2 * hop))
    centres = np.arange(0, len(wave) + hop, hop)
    clean = np.zeros_like(wave)
    for block, pieces in windows(wave, centres, 4 * hop):
        # A window's power is averaged with its neighbours', which keeps chance peaks of the noise from twittering.
        before, spectra, after = (
            spectra_of(pieces[:, at : at + 2 * hop] * (window / peak)) for at in (0, hop, 2 * hop)
        )
        power = _blurred(0.5 * np.abs(spectra) ** 2 + 0.25 * (np.abs(before) ** 2 + np.abs(after) ** 2))
        gain = np.sqrt(np.maximum(1 - OVERSUBTRACTION * noise / np.maximum(power, 1e-20), LEAST_GAIN**2))
        gain *= np.clip(np.mean(power / np.maximum(noise, 1e-20), axis=1, keepdims=True) - GATE, 0, 0.5) / 0.5
        overlap_add(clean, centres[block] - hop, np.fft.irfft(spectra * gain) * (window * peak))
    return clean


def _background(wave: Floats, hop: int) -> Floats | None:
    """The power spectrum of the background, if there is one worth removing."""
    centres = np.arange(hop, len(wave) - hop, hop)
    if len(centres) < 2 * FEWEST_QUIET_WINDOWS:
        return None
    power = np.concatenate([pieces.var(axis=1) for _, pieces in windows(wave, centres, 2 * hop)])
    level_db = 10 * np.log10(np.maximum(power / max(power.max(), 1e-30), 1e-30))
    padding = np.convolve(level_db < DIGITAL_SILENCE_DB, np.ones(5), "same") > 0  # and windows that are partly padding
    # A background runs on into the speech. So a quiet stretch that has padding on both sides is not background.
    stretches = np.cumsum(padding)
    usable = ~padding & np.isin(stretches, stretches[level_db > TOO_LOUD_DB])
    order = np.flatnonzero(usable)[np.argsort(level_db[usable], kind="stable")]
    quiet = order[: max(FEWEST_QUIET_WINDOWS, round(QUIET_SHARE * len(order)))]
    if len(quiet) < FEWEST_QUIET_WINDOWS:
        return None
    low, middle, high = level_db[quiet[[len(quiet) // 5, len(quiet) // 2, -1]]]
    lasting = np.count_nonzero(level_db[order] < middle + STEADY_DB / 2) >= FEWEST_STEADY_WINDOWS
    if high - low > STEADY_DB or not HARMLESS_DB < middle < TOO_LOUD_DB or not lasting:
        return None
    noise = _sample_spectra(wave, centres[quiet], hop).mean(axis=0, keepdims=True)
    if middle > LOUDEST_HUM_DB and _is_a_note(noise[0], hop):
        return None

    # A background goes on under the speech. A long S does not, and so some band of other windows is well below it.
    edges = np.arange(0, hop, max(hop // CHECKED_BANDS, 1))
    against_noise = _sample_spectra(wave, centres[order], hop) / np.maximum(noise, 1e-20)
    band_means = np.add.reduceat(against_noise[:, :hop], edges, axis=1) / np.diff([*edges, hop])
    return None if np.mean(band_means.min(axis=1) < ABSENT_RATIO) > QUIET_SHARE else _blurred(noise)


def _is_a_note(power: Floats, hop: int) -> bool:
    """Whether the sound repeats within half a window, which takes a pitch above mains hum."""
    correlation, taper = (np.fft.irfft(part)[: hop * 7 // 8] for part in (power, power_spectra(np.sqrt(hann(2 * hop)))))
    likeness = correlation / correlation[0] * taper[0] / taper
    after_first_dip = np.logical_or.accumulate(likeness < 0)
    return bool((likeness[after_first_dip] > NOTE_LIKENESS).any())


def _sample_spectra(wave: Floats, centres: NDArray[np.int64], hop: int) -> Floats:
    sample = np.sort(centres[:: math.ceil(len(centres) / MOST_SAMPLED_WINDOWS)])
    window = np.sqrt(hann(2 * hop))
    return np.vstack([power_spectra(pieces * window) for _, pieces in windows(wave, sample, 2 * hop)])


def _blurred(power: Floats) -> Floats:
    padded = np.pad(power, ((0, 0), (1, 1)), "edge")
    blurred: Floats = 0.5 * power + 0.25 * (padded[:, :-2] + padded[:, 2:])
    return blurred
