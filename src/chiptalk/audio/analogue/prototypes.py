"""The classic low-pass responses, as stages, for a cut-off of 1. SciPy has them too, but takes a second to import."""

import math
from typing import NamedTuple

import numpy as np

KINDS = ("chebyshev", "butterworth", "bessel")
HALF_POWER_DB = 10 * math.log10(2)


class Section(NamedTuple):
    frequency: float
    q: float | None  # a plain RC stage has none


def sections(kind: str, order: int, ripple_db: float) -> list[Section]:
    """The sharpest first, as the data book lists them. A Chebyshev's cut-off is the edge of its ripple band; the
    others' is 3 dB down."""
    angles = (2 * np.arange(order) + 1) * np.pi / (2 * order)
    if kind == "butterworth":
        poles = -np.sin(angles) + 1j * np.cos(angles)
    elif kind == "chebyshev":
        spread = math.asinh(1 / math.sqrt(10 ** (ripple_db / 10) - 1)) / order
        poles = -math.sinh(spread) * np.sin(angles) + 1j * math.cosh(spread) * np.cos(angles)
    else:
        poles = _bessel_poles(order)
    upper = sorted(poles, key=lambda pole: -pole.imag)[: (order + 1) // 2]
    pairs = [Section(float(abs(pole)), float(abs(pole) / (-2 * pole.real))) for pole in upper[: order // 2]]
    return pairs + [Section(float(abs(pole)), None) for pole in upper[order // 2 :]]


def _bessel_poles(order: int) -> np.ndarray:
    factorial = math.factorial
    polynomial = [factorial(order + n) / (2**n * factorial(n) * factorial(order - n)) for n in range(order + 1)]
    frequencies = np.linspace(0, 4, 4001)
    loss_db = 20 * np.log10(abs(np.polyval(polynomial, 1j * frequencies)) / polynomial[-1])
    return np.asarray(np.roots(polynomial) / np.interp(HALF_POWER_DB, loss_db, frequencies))


def response(frequency: float, q: float | None, at: np.ndarray) -> np.ndarray:
    """The complex gain of one stage."""
    s = 1j * at / frequency
    return np.asarray(1 / (1 + s) if q is None else 1 / (1 + s / q + s * s))
