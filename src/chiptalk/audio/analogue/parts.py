"""Stock resistors and capacitors for a filter's stages.

in --R1--+--R2--+--|> follower --+-- out        An RC stage has only R1, and C1 to ground.
         |      C2 to ground     |
         +--C1-------------------+
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.analogue.prototypes import Section, response

E12 = (10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82)
SERIES = {"E12": E12, "E24": (*E12, 11, 13, 16, 20, 24, 30, 36, 43, 51, 62, 75, 91)}
OHMS = (1_000, 150_000)  # enough for an op-amp to drive, and too little to hiss
EASY_OHMS, LOW_OHMS_MISS = 4_700, 0.01  # a lower value has to be this much more accurate
FARADS = (47e-12, 4.7e-6)  # well above stray capacitance, and still made as film
SHORTLIST = 40
JUDGED_UP_TO = 1.1  # times the cut-off


@dataclass(frozen=True)
class Stage:
    """A unity-gain Sallen-Key stage, or with one part of each kind an RC stage."""

    ohms: tuple[float, ...]
    farads: tuple[float, ...]

    @property
    def frequency_hz(self) -> float:
        return float(1 / (2 * math.pi * math.prod(self.ohms + self.farads) ** (1 / len(self.ohms))))

    @property
    def q(self) -> float | None:
        return 1 / (2 * math.pi * self.frequency_hz * sum(self.ohms) * self.farads[1]) if self.ohms[1:] else None

    def response(self, hz: np.ndarray) -> np.ndarray:
        return response(self.frequency_hz, self.q, hz)


def stock(series: str, low: float, high: float) -> NDArray[np.float64]:
    values = np.sort([float(f"{value}e{power}") for value in SERIES[series] for power in range(-12, 7)])
    return values[(values >= low) & (values <= high)]


def nearest_stock(series: str, ohms: float) -> float:
    values = stock(series, 1, 1e7)
    return float(values[np.argmin(abs(np.log(values / ohms)))])


def choose_stages(sections: list[Section], cutoff_hz: float, series: str) -> tuple[Stage, ...]:
    """Each stage has a shortlist. From those, the set whose errors best cancel in the whole response is taken."""
    hz = np.linspace(0, JUDGED_UP_TO * cutoff_hz, 200)
    shortlists, errors_db = [], []
    for frequency, q in sections:
        shortlists.append(_shortlist(frequency * cutoff_hz, q, series))
        wanted = response(frequency * cutoff_hz, q, hz)
        errors_db.append(20 * np.log10([abs(stage.response(hz) / wanted) for stage in shortlists[-1]]))
    picks = [int(abs(errors).max(axis=1).argmin()) for errors in errors_db]
    pairs = [(one, other) for one in range(len(picks)) for other in range(one)]
    for one, other in 3 * pairs:
        rest = sum(
            errors[pick] for n, (errors, pick) in enumerate(zip(errors_db, picks, strict=True)) if n not in (one, other)
        )
        worst = abs(errors_db[one][:, None] + errors_db[other] + rest).max(axis=2)
        picks[one], picks[other] = divmod(int(worst.argmin()), worst.shape[1])
    return tuple(shortlist[pick] for shortlist, pick in zip(shortlists, picks, strict=True))


def _shortlist(hz: float, q: float | None, series: str) -> list[Stage]:
    """Capacitors are always from E12, since shops have few of the other values."""
    resistors, capacitors, omega = stock(series, *OHMS), stock("E12", *FARADS), 2 * math.pi * hz
    if q is None:
        parts = np.array(list(product(resistors, capacitors)))
        misses = abs(np.log(omega * parts.prod(axis=1)))
    else:
        r1, r2 = (resistors[picked] for picked in np.triu_indices(len(resistors)))
        c2 = _neighbours(capacitors, 1 / (q * omega * (r1 + r2)))[:, None]
        c1 = _neighbours(capacitors, q * (r1 + r2) / (omega * r1 * r2))[None]
        r1, r2, c1, c2 = (column.ravel() for column in np.broadcast_arrays(r1, r2, c1, c2))
        parts, root = np.column_stack([r1, r2, c1, c2]), np.sqrt(r1 * r2 * c1 * c2)
        # A sharp stage's gain suffers more from a wrong frequency. Of equals, like resistors are the least touchy.
        misses = np.hypot(max(q, 1) * np.log(omega * root), np.log(root / ((r1 + r2) * c2 * q))) + 1e-3 * np.log(
            r2 / r1
        )
    misses[parts[:, 0] < EASY_OHMS] += LOW_OHMS_MISS
    half = parts.shape[1] // 2
    chosen = parts[np.argsort(misses, kind="stable")[:SHORTLIST]].tolist()
    return [Stage(tuple(row[:half]), tuple(row[half:])) for row in chosen]


def _neighbours(values: NDArray[np.float64], wanted: NDArray[np.float64]) -> NDArray[np.float64]:
    above = np.clip(np.searchsorted(values, wanted), 1, len(values) - 1)
    return values[np.stack([above - 1, above])]


def marked(value: float) -> str:
    """As on a schematic, and as SPICE reads it: 4.7k, 120p, 10n."""
    for power, prefix in ((6, "Meg"), (3, "k"), (0, ""), (-6, "u"), (-9, "n")):
        if value >= 0.999 * 10.0**power:
            return f"{value / 10.0**power:.3g}{prefix}"
    return f"{value * 1e12:.3g}p"
