"""Linear prediction (LPC) by the autocorrelation method, for many frames at once.

The filter is 1 / A(z), where A(z) = 1 + a1 z^-1 + a2 z^-2 + ... A "polynomial" is the row 1, a1, a2, ...

The method, its normal equations and Levinson's recursion are in J. Makhoul, "Linear prediction: a tutorial review",
Proceedings of the IEEE 63(4), 1975. The lag window is from Y. Tohkura, F. Itakura and S. Hashimoto, "Spectral smoothing
technique in PARCOR speech analysis-synthesis", IEEE Transactions on ASSP 26(6), 1978.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats

Doubles = NDArray[np.float64]

LEAST_POWER = 1e-20  # keeps the equations of a silent frame solvable


def autocorrelation(power: Floats, order: int, lag_window: float, white_noise: float) -> Doubles:
    """Lags 0 to `order` of each frame, from its power spectrum.

    Two things keep any resonance from being too sharp. The spectrum is smoothed by a Gaussian whose standard deviation
    is `lag_window` radians a sample, and `white_noise` is added as a share of the frame's power.
    """
    lags = np.arange(order + 1)
    correlation: Doubles = np.fft.irfft(power.astype(np.float64))[:, : order + 1]
    correlation = correlation * np.exp(-0.5 * (lag_window * lags) ** 2)
    correlation[:, 0] = correlation[:, 0] * (1 + white_noise) + LEAST_POWER
    return correlation


def poles(correlation: Doubles) -> NDArray[np.complex128]:
    """The poles of each frame's best filter, in no special order."""
    frames, order = len(correlation), correlation.shape[1] - 1
    predictors = np.linalg.solve(_toeplitz(correlation[:, :order]), correlation[:, 1:, None])
    companion = np.tile(np.eye(order, k=-1), (frames, 1, 1))  # its eigenvalues are the roots of A(z)
    companion[:, 0] = predictors[:, :, 0]
    return np.linalg.eigvals(companion).astype(np.complex128)


def quantised_lattice(correlation: Doubles, tables: Sequence[Doubles]) -> tuple[NDArray[np.intp], Doubles]:
    """Choose each stage's reflection coefficient from its table, which rises. Gives the codes and the polynomials.

    This is Levinson's recursion, except that each coefficient is rounded before the next is found. The next is then
    the one that leaves the least error behind the rounded stages, so it makes up for some of their rounding.
    """
    matrix = _toeplitz(correlation)
    codes = np.empty((len(correlation), len(tables)), np.intp)
    polynomials = np.zeros((len(correlation), len(tables) + 1))
    polynomials[:, 0] = 1
    for stage, table in enumerate(tables):
        size = stage + 2
        forward = polynomials[:, :size]
        backward = forward[:, ::-1].copy()
        weighted = np.einsum("fij,fj->fi", matrix[:, :size, :size], forward)
        ideal = -(weighted * backward).sum(axis=1) / (weighted * forward).sum(axis=1)
        codes[:, stage] = np.searchsorted((table[1:] + table[:-1]) / 2, ideal)
        polynomials[:, :size] += table[codes[:, stage], None] * backward
    return codes, polynomials


def _toeplitz(correlation: Doubles) -> Doubles:
    lags = np.arange(correlation.shape[1])
    matrix: Doubles = correlation[:, np.abs(np.subtract.outer(lags, lags))]
    return matrix
