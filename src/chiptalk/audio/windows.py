"""Short windows over a wave, a block at a time so that memory does not grow with its length."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from chiptalk.support.workers import stop_if_cancelled

Floats = NDArray[np.float32]

BLOCK_WINDOWS = 256


def hann(length: int) -> Floats:
    """The periodic Hann window, whose peak is at `length // 2`."""
    return (np.sin(np.pi * np.arange(length) / length) ** 2).astype(np.float32)


def excerpt(wave: np.ndarray, start: int, stop: int) -> Floats:
    """`wave[start:stop]`, with zeros where that lies outside the wave."""
    piece = np.zeros(stop - start, np.float32)
    inside = wave[max(start, 0) : max(stop, 0)]
    piece[max(-start, 0) : max(-start, 0) + len(inside)] = inside
    return piece


def windows(wave: Floats, centres: NDArray[np.int64], length: int) -> Iterator[tuple[slice, Floats]]:
    """Go through the rising `centres` in blocks. Gives each block's slice, and `length` samples around each centre."""
    for first in range(0, len(centres), BLOCK_WINDOWS):
        stop_if_cancelled()
        starts = centres[first : first + BLOCK_WINDOWS] - length // 2
        piece = excerpt(wave, starts[0], starts[-1] + length)
        yield slice(first, first + len(starts)), sliding_window_view(piece, length)[starts - starts[0]]


def power_spectra(pieces: Floats, size: int | None = None) -> Floats:
    spectra = spectra_of(pieces, size)
    power: Floats = spectra.real**2 + spectra.imag**2
    return power


def spectra_of(pieces: NDArray[np.floating], size: int | None = None) -> NDArray[np.complex64]:
    """The same as `np.fft.rfft`, but quicker.

    NumPy stays in single precision only if it has no padding to do and has a norm to apply. So this pads the pieces
    itself, and scales them up to cancel the norm.
    """
    padded = np.zeros((*pieces.shape[:-1], size or pieces.shape[-1]), np.float32)
    np.multiply(pieces, padded.shape[-1], out=padded[..., : pieces.shape[-1]])
    return np.fft.rfft(padded, norm="forward").astype(np.complex64, copy=False)


def overlap_add(wave: Floats, starts: NDArray[np.int64], pieces: NDArray[np.floating]) -> None:
    """Add each piece into the wave, leaving out what falls beyond its ends."""
    for start, piece in zip(starts.tolist(), pieces, strict=True):
        inside = wave[max(start, 0) : max(start + len(piece), 0)]
        inside += piece[max(-start, 0) : max(-start, 0) + len(inside)]


def moving_mean(values: Floats, reach: int) -> Floats:
    """The mean of each row with `reach` rows on either side, holding the end rows."""
    sums = np.cumsum(np.pad(values, ((reach + 1, reach), (0, 0)), "edge"), axis=0, dtype=np.float64)
    return ((sums[2 * reach + 1 :] - sums[: len(values)]) / (2 * reach + 1)).astype(np.float32)


def mel_spaced(low_hz: float, high_hz: float, count: int) -> NDArray[np.float64]:
    """Frequencies at equal steps of the mel scale."""
    return np.geomspace(low_hz + 700, high_hz + 700, count) - 700
