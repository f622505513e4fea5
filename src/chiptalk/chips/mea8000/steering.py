"""The pitch increments that come nearest to the pitches that are wanted, with the least change.

The chip only adds to its pitch: by at most 15 in each 8 ms of a frame, and not at all in noise. So a change of pitch
needs a glide in and a glide out. A Viterbi search over the pitch register puts them where they are least heard, which
is in silence or in the starting pitch. It looks only at the frames around each break in the pitch.
"""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from chiptalk.chips.mea8000.layout import DURATIONS, PITCH_LIMIT

WIDEST_CHANGE = 15
CHANGES = np.arange(-WIDEST_CHANGE, WIDEST_CHANGE + 1)
WIDEST_GLIDE = WIDEST_CHANGE << DURATIONS - 1
LOOK_BACK = 16  # frames before a break in which its glide may lie
ROOM = 16  # by which the pitch may pass the highest and lowest that are wanted
# Costs, in the same unit as an aim's weight.
REWRITING_COST = 0.5  # of a frame whose increment changes
NEW_START_COST = 0.25
HEARD_GLIDE_COST = 0.3  # for each unit by which a glide that is heard changes


class Aim(NamedTuple):
    """What is wanted of one frame."""

    pitch: int  # of the register, at the frame's end
    weight: float  # the cost of missing that by one
    change: int  # the increment as it is written
    fd: int
    can_glide: bool
    is_heard: bool  # there is voice in it, if only fading in or out


def steered(aims: Sequence[Aim], start: int, may_move_start: bool) -> tuple[int, list[int]]:
    """The pitch register at the start of a speech file, and each frame's increment."""
    pitches, changes = [start, *(aim.pitch for aim in aims)], [aim.change for aim in aims]
    breaks = (
        after - before != aim.change << aim.fd for aim, (before, after) in zip(aims, pairwise(pitches), strict=True)
    )
    breaks_before = [0, *accumulate(map(int, breaks))]
    if not breaks_before[-1]:
        return start, changes
    is_near_break = [breaks_before[min(at + LOOK_BACK, len(aims))] > breaks_before[at] for at in range(len(aims))]
    lowest, highest = min(pitches), max(pitches)
    search = _Search(min(max(lowest - ROOM, 0), lowest), max(min(highest + ROOM, PITCH_LIMIT - 1), highest))
    at = 0
    while at < len(aims):
        if not is_near_break[at]:
            at += 1
            continue
        first = at
        search.begin(pitches[first], is_free=may_move_start and not first)
        while at < len(aims) and (is_near_break[at] or search.best_pitch != pitches[at]):
            search.take(aims[at])
            at += 1
        pitch, changes[first:at] = search.best_path()
        start = start if first else pitch
    return start, changes


class _Search:
    """After each frame, it has the least cost of reaching each pitch."""

    def __init__(self, lowest: int, highest: int) -> None:
        self._pitches = np.arange(lowest, highest + 1)
        padded = np.full(len(self._pitches) + 2 * WIDEST_GLIDE, np.inf)
        self._latest = padded[WIDEST_GLIDE:-WIDEST_GLIDE]
        shifted = sliding_window_view(padded, len(self._pitches))[::-1]
        # By FD: for each change and pitch, a view of the latest cost of the pitch from which that change leads there.
        self._origins = [
            shifted[WIDEST_GLIDE - (WIDEST_CHANGE << fd) :: 1 << fd][: len(CHANGES)] for fd in range(DURATIONS)
        ]
        self._aims: list[Aim] = []
        self._costs: list[NDArray[np.float64]] = []

    def begin(self, pitch: int, is_free: bool) -> None:
        """A header can hold any even pitch."""
        can_start = is_free & (self._pitches % 2 == 0) & (self._pitches >= 0) & (self._pitches < PITCH_LIMIT)
        self._aims, self._costs = [], [np.where(self._pitches == pitch, 0, np.where(can_start, NEW_START_COST, np.inf))]

    def take(self, aim: Aim) -> None:
        costs = self._costs[-1]
        if aim.can_glide:
            self._latest[:] = costs
            costs = (self._origins[aim.fd] + _change_costs(aim.change, aim.fd, aim.is_heard)[:, None]).min(axis=0)
        self._aims.append(aim)
        self._costs.append(costs + aim.weight * np.abs(self._pitches - aim.pitch))

    @property
    def best_pitch(self) -> int:
        return int(self._pitches[self._costs[-1].argmin()])

    def best_path(self) -> tuple[int, list[int]]:
        """The pitch that it begins at, and its increments."""
        place, changes = int(self._costs[-1].argmin()), []
        for aim, costs in zip(reversed(self._aims), reversed(self._costs[:-1]), strict=True):
            change = 0
            if aim.can_glide:
                self._latest[:] = costs
                totals = self._origins[aim.fd][:, place] + _change_costs(aim.change, aim.fd, aim.is_heard)
                change = int(totals.argmin()) - WIDEST_CHANGE
            changes.append(change)
            place -= change << aim.fd
        return int(self._pitches[place]), changes[::-1]


@cache
def _change_costs(written: int, fd: int, is_heard: bool) -> NDArray[np.float64]:
    glide_costs = np.abs(CHANGES - written) * (HEARD_GLIDE_COST * (1 << fd) if is_heard else 0)
    return np.where(written == CHANGES, 0, REWRITING_COST + glide_costs)
