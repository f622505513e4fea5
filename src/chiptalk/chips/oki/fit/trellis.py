# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The search for the codes with the least squared error: Viterbi's algorithm (1967), with several paths to a state.

Most of a greedy encoder's error comes from a step that is too small at an onset. Raising it beforehand costs a little
at first, so a plain beam drops those paths. This search keeps the best few paths for each of the 49 step indices.

Each step index is a lane, and the loops over lanes become vector code. Those loops are short and have no branches,
because GCC vectorises only such loops: merged, they run four times as slowly. The tables are in trellis.pxd.
"""

from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from cython.cimports.chiptalk.chips.common.views import Reals
from cython.cimports.chiptalk.chips.oki.codes import INDICES, MAGNITUDE, SIGN, entry_of
from cython.cimports.chiptalk.chips.oki.fit.trellis import (
    FIRST_LANE,
    LANES,
    LEVEL,
    LONG_MOVE,
    MAGNITUDES,
    MOST_KEPT,
    MOVES,
    ORIGIN,
    SHORT_MOVE,
    SMALL_MAGNITUDES,
    SMALL_MOVES,
    SOURCES,
    STRIDE,
    Row,
)
from cython.cimports.libc.math import copysignf, fabsf

NEVER = cython.declare(cython.float, 1e30)  # the cost where there is no path

# With 3 bits, the two small moves fill the rows of the four, and two of the rows for large moves have none.
THREE_BIT_CODES = (0, 0, 0, 2, 4, None, 6, None)
IMPOSSIBLE_SIZE = 10_000  # takes any level out of range

# A tag packs a candidate's origin and level into one float, exactly, so that one vector maximum picks both:
#     tag = TAG_UNIT * origin + TAG_UNIT / 2 + level
TAG_UNIT = cython.declare(cython.float, 32768)
LANE_TAGS = cython.declare(cython.float[STRIDE], [TAG_UNIT * lane + TAG_UNIT / 2 for lane in range(STRIDE)])


class Trellis:
    """One run of the search over at most `longest` samples. The best paths can then be read back."""

    if TYPE_CHECKING:  # the fields are in trellis.pxd
        sizes: Any
        costs: Any
        levels: Any
        origins: Any
        candidate_costs: Any
        candidate_levels: Any

    def __init__(self, arithmetic: Any, low: int, high: int, kept: int, longest: int) -> None:
        """Keep `kept` paths for each step index, with levels from `low` to `high`."""
        if not 1 <= kept <= MOST_KEPT:
            raise ValueError("too many paths to keep")
        self.moves, self.low, self.high, self.kept = arithmetic.moves, low, high, kept
        self.history = np.empty((longest, 2, kept, SOURCES), np.int16)
        row: cython.int
        lane: cython.int
        for row in range(MOST_KEPT * MOVES):  # no move reaches the lanes at the ends of its row
            for lane in range(STRIDE):
                self.candidate_costs[row][lane] = NEVER
        for row in range(MAGNITUDES):
            code = row if arithmetic.bits == 4 else THREE_BIT_CODES[row]
            for lane in range(INDICES):
                self.sizes[row][lane] = IMPOSSIBLE_SIZE if code is None else self.moves[entry_of(lane, code)]

    def search(self, targets: Reals, level: cython.int, index: cython.int) -> Any:
        """Follow the targets from that state. Gives the cost of each path that survives, by rank and last index."""
        at: cython.Py_ssize_t
        rank: cython.Py_ssize_t
        lane: cython.Py_ssize_t
        if len(targets) > len(self.history) or not 0 <= index < INDICES or not self.low <= level <= self.high:
            raise ValueError("too many targets, or no such state")
        self.length, self.start_level = len(targets), level
        survivors = np.empty((self.kept, INDICES), np.float32)
        costs: cython.float[:, ::1] = survivors
        with cython.nogil:
            for rank in range(self.kept):
                for lane in range(STRIDE):
                    self.costs[rank][lane], self.levels[rank][lane] = NEVER, 0
            self.costs[0][FIRST_LANE + index], self.levels[0][FIRST_LANE + index] = 0, level
            for at in range(self.length):
                self.advance(max(self.low, min(targets[at], self.high)))
                self.record(at)
            for rank in range(self.kept):
                for index in range(INDICES):
                    costs[rank, index] = self.costs[rank][FIRST_LANE + index]
        return np.where(survivors < NEVER / 2, survivors, np.inf)

    def path(self, rank: cython.int, index: cython.int) -> Any:
        """The codes of one survivor, traced back from its end."""
        if not (0 <= rank < self.kept and 0 <= index < INDICES and _is_path(self.costs[rank][FIRST_LANE + index])):
            raise ValueError("no such path")
        path = np.empty(self.length, np.uint8)
        codes: cython.uchar[::1] = path
        at: cython.Py_ssize_t
        for at in range(self.length - 1, -1, -1):
            level: cython.int = self.history[at, LEVEL, rank, index]
            origin: cython.int = self.history[at, ORIGIN, rank, index]
            rank, index = origin // STRIDE, origin % STRIDE - FIRST_LANE
            move: cython.int = level - (self.history[at - 1, LEVEL, rank, index] if at else self.start_level)
            code: cython.int = SIGN if move < 0 else 0
            while self.moves[entry_of(index, code)] != move and code & MAGNITUDE != MAGNITUDE:
                code += 1
            codes[at] = code
        return path

    def advance(self, target: cython.float) -> cython.void:
        """Extend every path by one sample, and keep for each index the best that end on different levels."""
        rank: cython.Py_ssize_t
        lane: cython.int
        for rank in range(self.kept):
            self.extend(rank, target)
        for rank in range(self.kept):
            self.choose(rank)
            if rank + 1 < self.kept:
                self.strike_out(rank)
        self.fold(0, FIRST_LANE)
        for lane in range(FIRST_LANE + INDICES, LANES):
            self.fold(lane, FIRST_LANE + INDICES - 1)

    def extend(self, rank: cython.Py_ssize_t, target: cython.float) -> cython.void:
        """Make the candidates of one rank: the small moves on either side of the target, and each large one to it."""
        distances: Row = cython.declare(Row)
        directions: Row = cython.declare(Row)
        small_sizes = cython.declare(Row[SMALL_MOVES])
        index: cython.Py_ssize_t
        for index in range(SOURCES):
            error: cython.float = target - self.levels[rank][FIRST_LANE + index]
            distances.lane[index], directions.lane[index] = fabsf(error), copysignf(1, error)
            small_sizes[SHORT_MOVE].lane[index] = -self.sizes[0][index]  # even the smallest move may be too long
            small_sizes[LONG_MOVE].lane[index] = self.sizes[0][index]

        magnitude: cython.Py_ssize_t
        size: cython.float
        old_size: cython.float
        for magnitude in range(SMALL_MAGNITUDES - 1):
            for index in range(SOURCES):
                size, old_size = self.sizes[magnitude][index], small_sizes[SHORT_MOVE].lane[index]
                small_sizes[SHORT_MOVE].lane[index] = size if distances.lane[index] >= size else old_size
            for index in range(SOURCES):
                size, old_size = self.sizes[magnitude + 1][index], small_sizes[LONG_MOVE].lane[index]
                falls_short: cython.bint = distances.lane[index] >= self.sizes[magnitude][index]
                small_sizes[LONG_MOVE].lane[index] = size if falls_short else old_size

        low: cython.float = self.low
        high: cython.float = self.high
        never: cython.float = NEVER
        move: cython.Py_ssize_t
        for move in range(MOVES):
            sizes: cython.p_float = self.sizes[move - SMALL_MOVES + SMALL_MAGNITUDES]
            if move < SMALL_MOVES:
                sizes = small_sizes[move].lane
            row: cython.Py_ssize_t = MOVES * rank + move
            shift: cython.Py_ssize_t = FIRST_LANE + _index_change(move)
            for index in range(SOURCES):
                level: cython.float = self.levels[rank][FIRST_LANE + index] + directions.lane[index] * sizes[index]
                cost: cython.float = self.costs[rank][FIRST_LANE + index] + (level - target) * (level - target)
                cost = cost if level >= low else never
                self.candidate_costs[row][index + shift] = cost if level <= high else never
                self.candidate_levels[row][index + shift] = level

    def choose(self, rank: cython.Py_ssize_t) -> cython.void:
        """Give this rank the cheapest candidate of each lane."""
        best_costs: Row = cython.declare(Row)
        best_tags: Row = cython.declare(Row)
        tags: Row = cython.declare(Row)
        never: cython.float = NEVER
        row: cython.Py_ssize_t
        lane: cython.Py_ssize_t
        for lane in range(LANES):
            best_costs.lane[lane], best_tags.lane[lane] = never, 0
        for row in range(MOVES * self.kept):
            for lane in range(LANES):
                best_costs.lane[lane] = min(self.candidate_costs[row][lane], best_costs.lane[lane])

        for row in range(MOVES * self.kept):
            row_tag: cython.float = TAG_UNIT * (STRIDE * (row // MOVES) - _index_change(row % MOVES))
            for lane in range(LANES):
                # In place of a branch, any cost above the best makes the tag far less than zero.
                excess: cython.float = self.candidate_costs[row][lane] - best_costs.lane[lane]
                tags.lane[lane] = self.candidate_levels[row][lane] + row_tag + LANE_TAGS[lane] - never * excess
            for lane in range(LANES):
                best_tags.lane[lane] = max(tags.lane[lane], best_tags.lane[lane])

        for lane in range(LANES):
            origin: cython.float = cython.cast(cython.int, best_tags.lane[lane] / TAG_UNIT)
            self.levels[rank][lane] = best_tags.lane[lane] - origin * TAG_UNIT - LANE_TAGS[0]
            self.costs[rank][lane], self.origins[rank][lane] = best_costs.lane[lane], origin

    def strike_out(self, rank: cython.Py_ssize_t) -> cython.void:
        """Rule out the candidates that end in the same state as this rank's path, since their future is the same."""
        surcharges: Row = cython.declare(Row)
        never: cython.float = NEVER
        zero: cython.float = 0
        row: cython.Py_ssize_t
        lane: cython.Py_ssize_t
        for row in range(MOVES * self.kept):
            for lane in range(LANES):
                surcharges.lane[lane] = never if self.candidate_levels[row][lane] == self.levels[rank][lane] else zero
            for lane in range(LANES):
                self.candidate_costs[row][lane] += surcharges.lane[lane]

    def fold(self, outer_lane: cython.int, end_lane: cython.int) -> cython.void:
        """The chip limits the index to its range, so paths in a lane outside it compete with those at that end."""
        rank: cython.Py_ssize_t
        other: cython.Py_ssize_t
        for rank in range(self.kept):
            cost: cython.float = self.costs[rank][outer_lane]
            if not _is_path(cost):
                break
            level: cython.float = self.levels[rank][outer_lane]
            self.costs[rank][outer_lane] = NEVER
            rival: cython.Py_ssize_t = 0  # the path on the same level, or else the dearest
            for other in range(self.kept):
                if self.levels[other][end_lane] == level and _is_path(self.costs[other][end_lane]):
                    rival = other
                    break
                if self.costs[other][end_lane] > self.costs[rival][end_lane]:
                    rival = other
            if cost < self.costs[rival][end_lane]:
                self.costs[rival][end_lane], self.levels[rival][end_lane] = cost, level
                self.origins[rival][end_lane] = self.origins[rank][outer_lane]

    def record(self, at: cython.Py_ssize_t) -> cython.void:
        """Add the paths to the history, and take the least cost from them all.

        Otherwise a loud passage would raise the costs so far that a float could not tell a quiet one's errors apart.
        """
        rank: cython.Py_ssize_t
        index: cython.Py_ssize_t
        least: cython.float = NEVER
        for index in range(INDICES):
            least = min(least, self.costs[0][FIRST_LANE + index])
        if not _is_path(least):
            least = 0
        for rank in range(self.kept):
            levels: cython.p_short = cython.address(self.history[at, LEVEL, rank, 0])
            origins: cython.p_short = cython.address(self.history[at, ORIGIN, rank, 0])
            for index in range(SOURCES):
                lane: cython.Py_ssize_t = FIRST_LANE + index
                self.costs[rank][lane] -= least
                levels[index] = cython.cast(cython.short, cython.cast(cython.int, self.levels[rank][lane]))
                origins[index] = cython.cast(cython.short, cython.cast(cython.int, self.origins[rank][lane]))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _index_change(move: cython.Py_ssize_t) -> cython.Py_ssize_t:
    """A small move lowers the step index by 1, and the large ones raise it by 2, 4, 6 and 8."""
    return -1 if move < SMALL_MOVES else 2 * (move - SMALL_MOVES + 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_path(cost: cython.float) -> cython.bint:
    return cost < NEVER / 2
