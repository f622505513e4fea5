"""Keeping the end of a phrase. It is often weak, so on a small budget a search would spend its bits elsewhere."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from chiptalk.audio.windows import Floats
from chiptalk.search.target import Target

Moments = NDArray[np.int64]  # the numbers of samples, in rising order

HOP_SECONDS = 0.01
AUDIBLE_DB = -25  # against the loudest moment
ENDING_HOPS = 15  # of those that are audible
EMPHASES = (3, 9, 27)  # on the errors in the ending, tried in turn until it is heard
HEARD_SHARE = 0.6  # of the ending's moments, which must fall in frames that make a sound


def ending_of(wave: Floats, rate: float) -> Moments:
    """A sample in each of the last audible moments. There are none if the wave is silent."""
    hop = max(round(HOP_SECONDS * rate), 1)
    hops = wave[: len(wave) // hop * hop].reshape(-1, hop)
    power = np.einsum("hs,hs->h", hops, hops, dtype=np.float64)
    audible = np.flatnonzero(power > power.max(initial=0) * 10 ** (AUDIBLE_DB / 10))
    return audible[-ENDING_HOPS:] * hop + hop // 2


def emphasised_targets(target: Target, ending: Moments) -> Iterator[Target]:
    """The target with more and more weight on its ending."""
    if not len(ending):
        return
    for emphasis in EMPHASES:
        weight = target.weight.copy()
        weight[ending[0] // target.hop : ending[-1] // target.hop + 2] *= emphasis
        yield replace(target, weight=weight)


def is_heard(ending: Moments, frame_ends: NDArray[np.int64], sounding: NDArray[np.bool_]) -> bool:
    """`frame_ends` has the sample at which each frame ends, and `sounding` says which of them are not silent."""
    frames = np.minimum(np.searchsorted(frame_ends, ending, "right"), len(sounding) - 1)
    return bool(np.count_nonzero(sounding[frames]) >= HEARD_SHARE * len(ending))
