# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The search for the codes with the least squared error.

Most of a greedy encoder's error comes from a step that is too small at an onset. Raising it beforehand costs a little
at first, so a plain beam drops those paths. This search keeps the best few paths for each of the 49 step indices.

Each step index is a lane, and the loops over lanes become vector code. From each path six codes are tried: the
two small moves on either side of the target, and each of the four large moves towards it. Tables are flat, with rows
of 64, because Cython's versions disagree on the order of two dimensions.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.chiptalk.chips.common.views import Bytes, Ints, Reals
from cython.cimports.libc.math import copysignf, fabsf

INDICES = cython.declare(cython.int, 49)
SOURCES = cython.declare(cython.int, 52)  # the indices, rounded up to whole vectors
LANES = cython.declare(cython.int, 60)  # lane n is index n - 1, before it is limited to 0..48
MOST_KEPT = cython.declare(cython.int, 8)
MOVES = cython.declare(cython.int, 6)
NEVER = cython.declare(cython.float, 1e30)  # the cost of no path at all
TAG = cython.declare(cython.float, 32768)  # a tag is TAG x origin + TAG / 2 + level, which a float holds exactly
LANE_TAGS = cython.declare(cython.float[64], [32768 * lane + 16384 for lane in range(64)])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def lanes_up(move: cython.Py_ssize_t) -> cython.Py_ssize_t:
    """From the index that a move leaves to the lane that it reaches."""
    return 0 if move < 2 else 2 * move - 1


@cython.final
@cython.cclass
class Trellis:
    """One run of the search over at most `longest` samples. The best paths can then be read back."""

    sizes: cython.float[512]  # by magnitude and index
    costs: cython.float[512]  # of the paths so far, by rank and lane
    levels: cython.float[512]
    origins: cython.float[512]  # the rank and lane that each came from, as 64 x rank + lane
    candidate_costs: cython.float[3072]  # by rank and move, and the lane that it reaches
    candidate_levels: cython.float[3072]
    history: cython.short[:, :, :, ::1]  # by sample, level or origin, rank, lane
    moves: Ints
    next_index: Bytes
    kept: cython.int
    length: cython.Py_ssize_t
    start_level: cython.int
    low: cython.float
    high: cython.float

    def __init__(self, arithmetic: Any, low: int, high: int, kept: int, longest: int) -> None:
        magnitude: cython.int
        index: cython.int
        if not 1 <= kept <= MOST_KEPT:
            raise ValueError("too many paths to keep")
        self.moves, self.next_index = arithmetic.moves, arithmetic.next_index
        self.low, self.high, self.kept = low, high, kept
        self.history = np.empty((longest, 2, kept, SOURCES), np.int16)
        for index in range(3072):  # no move reaches the lanes at the ends of its row
            self.candidate_costs[index] = NEVER
        for magnitude in range(8):
            # With 3 bits there are two small moves, which fill the rows of the four, and two large ones.
            source: cython.int = magnitude if arithmetic.bits == 4 else (0, 0, 0, 2, 4, -1, 6, -1)[magnitude]
            for index in range(INDICES):
                self.sizes[64 * magnitude + index] = self.moves[16 * index + source] if source >= 0 else 10_000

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
                for lane in range(64):
                    self.costs[64 * rank + lane], self.levels[64 * rank + lane] = NEVER, 0
            self.costs[index + 1], self.levels[index + 1] = 0, level
            for at in range(self.length):
                self.advance(max(self.low, min(targets[at], self.high)))
                self.fold(0, 1)
                for lane in range(INDICES + 1, LANES):
                    self.fold(lane, INDICES)
                self.record(at)
            for rank in range(self.kept):
                for lane in range(INDICES):
                    costs[rank, lane] = self.costs[64 * rank + lane + 1]
        return np.where(survivors < NEVER / 2, survivors, np.inf)

    def path(self, rank: cython.int, index: cython.int) -> Any:
        """The codes of one survivor."""
        at: cython.Py_ssize_t
        code: cython.int
        before: cython.int
        if not (0 <= rank < self.kept and 0 <= index < INDICES and self.costs[64 * rank + index + 1] < NEVER / 2):
            raise ValueError("no such path")
        path = np.empty(self.length, np.uint8)
        codes: cython.uchar[::1] = path
        for at in range(self.length - 1, -1, -1):
            level: cython.int = self.history[at, 0, rank, index]
            origin: cython.int = self.history[at, 1, rank, index]
            rank, before = origin >> 6, (origin & 63) - 1
            move: cython.int = level - (self.history[at - 1, 0, rank, before] if at else self.start_level)
            code = 8 if move < 0 else 0
            while self.moves[16 * before + code] != move and code & 7 != 7:
                code += 1
            codes[at], index = code, before
        return path

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def advance(self, target: cython.float) -> cython.void:
        """Extend every path in six ways, and keep in each lane the best that end on different levels."""
        costs: cython.p_float = self.candidate_costs
        levels: cython.p_float = self.candidate_levels
        sizes = cython.declare(cython.float[128])
        sizes_of_move: cython.p_float
        gaps = cython.declare(cython.float[52])
        signs = cython.declare(cython.float[52])
        rank: cython.Py_ssize_t
        move: cython.Py_ssize_t
        row: cython.Py_ssize_t
        lane: cython.Py_ssize_t
        shift: cython.Py_ssize_t
        size: cython.float
        old_size: cython.float
        level: cython.float
        cost: cython.float
        one: cython.float = 1
        low: cython.float = self.low
        high: cython.float = self.high
        never: cython.float = NEVER
        for rank in range(self.kept):
            for lane in range(52):
                gaps[lane] = fabsf(target - self.levels[64 * rank + lane + 1])
                signs[lane] = copysignf(one, target - self.levels[64 * rank + lane + 1])
                sizes[lane], sizes[64 + lane] = -self.sizes[lane], self.sizes[lane]
            for move in range(3):  # rows 0 and 1 become the small moves that fall short and that go beyond
                for lane in range(52):
                    size, old_size = self.sizes[64 * move + lane], sizes[lane]
                    sizes[lane] = size if gaps[lane] >= size else old_size
                for lane in range(52):
                    size, old_size = self.sizes[64 * move + 64 + lane], sizes[64 + lane]
                    sizes[64 + lane] = size if gaps[lane] >= self.sizes[64 * move + lane] else old_size
            for move in range(6):
                row, shift = MOVES * rank + move, lanes_up(move)
                sizes_of_move = (
                    cython.address(sizes[64 * move]) if move < 2 else cython.address(self.sizes[64 * (move + 2)])
                )
                for lane in range(52):
                    level = self.levels[64 * rank + lane + 1] + signs[lane] * sizes_of_move[lane]
                    cost = self.costs[64 * rank + lane + 1] + (level - target) * (level - target)
                    cost = cost if level >= low else never
                    costs[64 * row + lane + shift] = cost if level <= high else never
                    levels[64 * row + lane + shift] = level

        for rank in range(self.kept):
            self.choose(rank, costs, levels)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def choose(self, rank: cython.Py_ssize_t, costs: cython.p_float, levels: cython.p_float) -> cython.void:
        """Give this rank the best candidate of each lane, and strike out all that end on its level.

        Each loop does little, which is what makes GCC turn it into vector code: merged, they run four times as slowly.
        """
        best_costs = cython.declare(cython.float[64])
        best_tags = cython.declare(cython.float[64])
        tags = cython.declare(cython.float[64])
        taken = cython.declare(cython.float[64])
        lane: cython.Py_ssize_t
        origin: cython.float
        zero: cython.float = 0
        never: cython.float = NEVER
        end: cython.p_float = costs + 64 * MOVES * self.kept
        row_costs: cython.p_float = costs
        row_levels: cython.p_float = levels
        row: cython.Py_ssize_t = 0
        for lane in range(60):
            best_costs[lane], best_tags[lane] = never, 0
        while row_costs < end:
            for lane in range(60):
                best_costs[lane] = min(row_costs[lane], best_costs[lane])
            row_costs += 64
        row_costs = costs
        while row_costs < end:
            origin = TAG * (64 * (row // MOVES) + 1 - lanes_up(row % MOVES))
            for lane in range(60):
                tags[lane] = row_levels[lane] + origin + LANE_TAGS[lane] - never * (row_costs[lane] - best_costs[lane])
            for lane in range(60):
                best_tags[lane] = max(tags[lane], best_tags[lane])
            row, row_costs, row_levels = row + 1, row_costs + 64, row_levels + 64
        for lane in range(60):
            origin = cython.cast(cython.int, best_tags[lane] / TAG)
            taken[lane] = best_tags[lane] - origin * TAG - LANE_TAGS[0]
            self.costs[64 * rank + lane], self.levels[64 * rank + lane] = best_costs[lane], taken[lane]
            self.origins[64 * rank + lane] = origin
        while rank + 1 < self.kept and costs < end:
            for lane in range(60):
                tags[lane] = never if levels[lane] == taken[lane] else zero
            for lane in range(60):
                costs[lane] += tags[lane]
            costs, levels = costs + 64, levels + 64

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fold(self, beyond: cython.int, end: cython.int) -> cython.void:
        """The index stops at its ends, so the paths in a lane beyond one compete with those in the lane at it."""
        rank: cython.Py_ssize_t
        place: cython.Py_ssize_t
        worst: cython.Py_ssize_t
        for rank in range(self.kept):
            cost: cython.float = self.costs[64 * rank + beyond]
            if cost >= NEVER / 2:
                break
            self.costs[64 * rank + beyond] = NEVER
            worst = 0
            for place in range(self.kept):
                if (
                    self.levels[64 * place + end] == self.levels[64 * rank + beyond]
                    and self.costs[64 * place + end] < NEVER / 2
                ):
                    worst = place
                    break
                if self.costs[64 * place + end] > self.costs[64 * worst + end]:
                    worst = place
            if cost < self.costs[64 * worst + end]:
                self.costs[64 * worst + end], self.levels[64 * worst + end] = cost, self.levels[64 * rank + beyond]
                self.origins[64 * worst + end] = self.origins[64 * rank + beyond]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def record(self, at: cython.Py_ssize_t) -> cython.void:
        """Also takes the least cost from all, or a loud passage would leave no precision for a quiet one."""
        rank: cython.Py_ssize_t
        lane: cython.Py_ssize_t
        least: cython.float = NEVER
        for lane in range(1, INDICES + 1):
            least = min(least, self.costs[lane])
        least = least if least < NEVER / 2 else 0
        for rank in range(self.kept):
            levels: cython.p_short = cython.address(self.history[at, 0, rank, 0])
            origins: cython.p_short = cython.address(self.history[at, 1, rank, 0])
            for lane in range(52):
                self.costs[64 * rank + lane + 1] -= least
                levels[lane] = cython.cast(cython.short, cython.cast(cython.int, self.levels[64 * rank + lane + 1]))
                origins[lane] = cython.cast(cython.short, cython.cast(cython.int, self.origins[64 * rank + lane + 1]))
