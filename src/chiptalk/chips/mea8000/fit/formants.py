"""For every step of 64 samples, a few sets of codes whose spectrum is near the speech's.

The spectrum is probed at 24 frequencies, which in a voice are harmonics. Loudness is a power of the band's power, so
the four resonators' shares of it multiply, and one resonator's best codes can be found while the others stay.
The fit does that for each resonator in turn (coordinate descent), from several starts.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats, mel_spaced
from chiptalk.chips.mea8000 import tables
from chiptalk.chips.mea8000.fit.glides import CANDIDATES
from chiptalk.chips.mea8000.layout import AMPL, BW1, FIELDS, FM1, NOISE, NOMINAL_RATE, PI, RESONATORS
from chiptalk.chips.mea8000.tables import Rows
from chiptalk.support.workers import stop_if_cancelled

PROBES, BINS = 24, 256
EXPONENT = 3 / 16  # of power, as in glides.py
OF_OTHER_SOURCE = 2  # of a step's candidates, of which the first is silence
QUIETEST_VOICE, QUIETEST_NOISE = 6, 2  # MAME silences AMPL 1 to 5, but a buzz in place of a faint hiss is worse
BLOCK_STEPS = 256
BANDWIDTH_CODES, STARTING_BANDWIDTH = 4, 1
NEIGHBOURS = (1, -1, 3, -3)  # the steps whose best codes are tried as starts too
# The first three formants of four unlike sounds. The fourth formant is fixed.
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
    """The rows of codes, by step and candidate. The last candidates have the source that the speaker does not."""
    rows = np.zeros((len(voiced), CANDIDATES, FIELDS), np.int16)
    usual = CANDIDATES - OF_OTHER_SOURCE
    for first in range(0, len(voiced), BLOCK_STEPS):
        stop_if_cancelled()
        block = slice(first, first + BLOCK_STEPS)
        shares = [table[spectra.bins[block]] for table in _shares()]
        rows[block, 1:usual] = _Fit(spectra, block, shares, ~voiced[block]).best(usual - 1, spread=True)
        rows[block, usual:] = _Fit(spectra, block, shares, voiced[block]).best(OF_OTHER_SOURCE, spread=False)
    return rows


class _Found(NamedTuple):
    """The result of one descent, for each step."""

    choices: NDArray[np.intp]  # for each resonator: the frequency code x BANDWIDTH_CODES + the bandwidth code
    fits: Floats  # how much of the squared loudness they explain
    gains: Floats


class _Fit:
    """Fits a block of steps, each with the source that `is_noise` gives it."""

    def __init__(self, spectra: Spectra, block: slice, shares: list[Floats], is_noise: NDArray[np.bool_]) -> None:
        self._shares, self._is_noise, self._steps = shares, is_noise, np.arange(len(is_noise))
        self._squares = [share * share for share in shares]
        self._wanted = spectra.wanted[block] * spectra.weight[block]
        voice, noise = spectra.sources[:, block]
        self._source = np.where(is_noise[:, None], noise, voice) ** EXPONENT * spectra.weight[block]
        self._gains = (np.array(tables.AMPLITUDES, np.float32) / 1000) ** (2 * EXPONENT)
        self._least_gain = self._gains[np.where(is_noise, QUIETEST_NOISE, QUIETEST_VOICE), None]

    def best(self, count: int, spread: bool) -> Rows:
        """With `spread`, the best codes of nearby steps are starts too. That gives a glide like codes at both ends."""
        starts = STARTS_HZ if spread else STARTS_HZ[::2]
        found = [self._descend(np.tile(_nearest_choices(start), (len(self._steps), 1))) for start in starts]
        if spread:
            for distance in NEIGHBOURS:
                winners = np.argmax([each.fits for each in found], axis=0)
                leaders = np.stack([each.choices for each in found])[winners, self._steps]
                found.append(self._descend(np.roll(leaders, distance, axis=0)))
        choices, fits, gains = (np.stack(part, axis=1) for part in zip(*found, strict=True))
        same = (choices[:, :, None] == choices[:, None]).all(axis=3)
        is_duplicate = np.tril(same, -1).any(axis=2)
        order = np.lexsort([-fits, is_duplicate])[:, :count]  # the best first, and duplicates last
        choices, gains = choices[self._steps[:, None], order], gains[self._steps[:, None], order]
        rows = np.zeros((*order.shape, FIELDS), np.int16)
        rows[..., FM1:BW1] = choices[..., :3] // BANDWIDTH_CODES
        rows[..., BW1:AMPL] = choices % BANDWIDTH_CODES
        rows[..., AMPL] = np.searchsorted((self._gains[1:] + self._gains[:-1]) / 2, gains)
        rows[self._is_noise, :, PI] = NOISE
        return rows

    def _descend(self, choices: NDArray[np.intp]) -> _Found:
        """Improve each resonator in turn. Every option is judged at its own best gain, by least squares."""
        chosen = [share[self._steps, :, choices[:, n]] for n, share in enumerate(self._shares)]
        for n in range(RESONATORS):
            rest = self._source * np.prod(chosen[:n] + chosen[n + 1 :], axis=0)
            match = np.einsum("sp,spo->so", rest * self._wanted, self._shares[n])
            strength = np.einsum("sp,spo->so", rest * rest, self._squares[n])
            gains = np.clip(match / strength, self._least_gain, self._gains[-1])
            fits = gains * (2 * match - gains * strength)
            choices[:, n] = fits.argmax(axis=1)
            chosen[n] = self._shares[n][self._steps, :, choices[:, n]]
        return _Found(choices, fits[self._steps, choices[:, -1]], gains[self._steps, choices[:, -1]])


def _nearest_choices(formants_hz: tuple[int, int, int]) -> list[int]:
    tables_hz = zip(tables.FORMANTS_HZ, (*formants_hz, 0), strict=True)
    codes = [int(np.argmin(abs(np.subtract(table, hz)))) for table, hz in tables_hz]
    return [BANDWIDTH_CODES * code + STARTING_BANDWIDTH for code in codes]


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
