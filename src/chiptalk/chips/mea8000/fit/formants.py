"""For every step of 64 samples, a few sets of codes whose spectrum is near the speech's.

The spectrum is probed at 24 frequencies, which in a voice are harmonics. Loudness is a power of the band's power, so
the four resonators' shares of it multiply, and one resonator's best codes can be found while the others stay.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats, mel_spaced
from chiptalk.chips.mea8000 import tables
from chiptalk.chips.mea8000.tables import AMPL, BW1, FM1, NOISE, NOMINAL_RATE, PI, Rows
from chiptalk.support.workers import stop_if_cancelled

PROBES, BINS = 24, 256
EXPONENT = 3 / 16  # of power, as in glides.py
CANDIDATES, OF_OTHER_SOURCE = 8, 2  # the first candidate is silence
QUIETEST_VOICE, QUIETEST_NOISE = 6, 2  # MAME silences AMPL 1 to 5, but a buzz in place of a faint hiss is worse
BLOCK_STEPS = 256
STARTS_HZ = ((500, 1500, 2400), (280, 2100, 2842), (1047, 3105, 2400), (700, 1100, 2400))
PROBE_EDGES_HZ = mel_spaced(95, 3900, PROBES + 1)


@dataclass(frozen=True)
class Spectra:
    """Steps by probes, on the scale of 8000 samples a second."""

    bins: NDArray[np.intp]  # of BINS, up to half the rate
    wanted: Floats  # loudness
    weight: Floats
    sources: Floats  # the power of the sawtooth and of the noise at full amplitude, before the resonators


def candidates(spectra: Spectra, voiced: NDArray[np.bool_]) -> Rows:
    """Steps by candidates by columns."""
    rows = np.zeros((len(voiced), CANDIDATES, PI + 1), np.int16)
    usual = CANDIDATES - OF_OTHER_SOURCE
    for first in range(0, len(voiced), BLOCK_STEPS):
        stop_if_cancelled()
        block = slice(first, first + BLOCK_STEPS)
        shares = [table[spectra.bins[block]] for table in _shares()]
        rows[block, 1:usual] = _Fit(spectra, block, shares, ~voiced[block]).best(usual - 1, spread=True)
        rows[block, usual:] = _Fit(spectra, block, shares, voiced[block]).best(OF_OTHER_SOURCE, spread=False)
    return rows


class _Fit:
    """A choice is four numbers for each step: 4 x the frequency code + the bandwidth code, for each resonator."""

    def __init__(self, spectra: Spectra, block: slice, shares: list[Floats], is_noise: NDArray[np.bool_]) -> None:
        self._shares, self._is_noise, self._steps = shares, is_noise, np.arange(len(is_noise))
        self._squares = [share * share for share in shares]
        self._wanted = spectra.wanted[block] * spectra.weight[block]
        self._source = (
            spectra.sources[is_noise.astype(int), self._steps + block.start] ** EXPONENT * spectra.weight[block]
        )
        self._gains = (np.array(tables.AMPLITUDES, np.float32) / 1000) ** (2 * EXPONENT)
        self._least_gain = self._gains[np.where(is_noise, QUIETEST_NOISE, QUIETEST_VOICE), None]

    def best(self, count: int, spread: bool) -> Rows:
        """With `spread`, the best of nearby steps are starts too, so that a glide has like codes at both its ends."""
        starts = [
            [
                4 * np.argmin(abs(np.subtract(table, hz))) + 1
                for table, hz in zip(tables.FORMANTS_HZ, (*start, 0), strict=True)
            ]
            for start in STARTS_HZ
        ]
        found = [self._descend(np.tile(start, (len(self._steps), 1))) for start in starts[:: 1 if spread else 2]]
        for distance in (1, -1, 3, -3) if spread else ():
            leaders = np.stack([choices for choices, _, _ in found])[
                np.argmax([fit for _, fit, _ in found], 0), self._steps
            ]
            found.append(self._descend(np.roll(leaders, distance, axis=0)))
        choices, fits, gains = (np.stack(part, axis=1) for part in zip(*found, strict=True))
        same = (choices[:, :, None] == choices[:, None]).all(axis=3)
        order = np.lexsort([-fits, np.tril(same, -1).any(axis=2)])[:, :count]
        choices, gains = choices[self._steps[:, None], order], gains[self._steps[:, None], order]
        rows = np.zeros((*order.shape, PI + 1), np.int16)
        rows[..., FM1 : FM1 + 3], rows[..., BW1 : BW1 + 4] = choices[..., :3] // 4, choices % 4
        rows[..., AMPL] = np.searchsorted((self._gains[1:] + self._gains[:-1]) / 2, gains)
        rows[..., PI] = NOISE * self._is_noise[:, None]
        return rows

    def _descend(self, choices: NDArray[np.intp]) -> tuple[NDArray[np.intp], Floats, Floats]:
        """The choices, how much of the squared loudness they explain, and their gains."""
        chosen = [share[self._steps, :, choices[:, n]] for n, share in enumerate(self._shares)]
        for n in range(4):
            rest = self._source * np.prod(chosen[:n] + chosen[n + 1 :], axis=0)
            match = np.einsum("sp,spo->so", rest * self._wanted, self._shares[n])
            strength = np.einsum("sp,spo->so", rest * rest, self._squares[n])
            gains = np.clip(match / strength, self._least_gain, self._gains[-1])
            fits = gains * (2 * match - gains * strength)
            choices[:, n] = fits.argmax(axis=1)
            chosen[n] = self._shares[n][self._steps, :, choices[:, n]]
        return choices, fits[self._steps, choices[:, 3]], gains[self._steps, choices[:, 3]]


@cache
def _shares() -> list[Floats]:
    """For each resonator, bins by choices: its share of the loudness."""
    delay = np.exp(-1j * np.pi * np.arange(BINS + 1) / BINS)[:, None, None]
    radius = np.exp(-np.pi * np.array(tables.BANDWIDTHS_HZ) / NOMINAL_RATE)
    shares = []
    for table in tables.FORMANTS_HZ:
        cosine = np.cos(2 * np.pi * np.array(table) / NOMINAL_RATE)[:, None]
        loss = abs(1 - 2 * radius * cosine * delay + (radius * delay) ** 2)
        shares.append((loss ** (-2 * EXPONENT)).reshape(BINS + 1, -1).astype(np.float32))
    return shares
