cimport cython

from chiptalk.chips.common.views cimport Bytes, Ints

cdef enum:
    SOURCES = 52  # the 49 step indices, rounded up to whole vectors
    FIRST_LANE = 1  # the lane of index 0. A move can take the index one below that, or eight above the last.
    LANES = 60  # all that a move can reach, rounded up to whole vectors
    STRIDE = 64  # the length of a row of lanes in memory
    MOST_KEPT = 8  # paths for each index
    MAGNITUDES = 8
    SMALL_MAGNITUDES = 4  # these lower the step index, and the others raise it

cdef enum:  # the moves that are tried from each path: two small ones, and then the four large ones
    SHORT_MOVE = 0  # stops short of the target
    LONG_MOVE = 1  # goes beyond it
    SMALL_MOVES = 2
    MOVES = 6

cdef enum:  # what the history holds for each path
    LEVEL = 0
    ORIGIN = 1

ctypedef struct Row:
    float lane[STRIDE]


@cython.final
cdef class Trellis:
    cdef float sizes[MAGNITUDES][STRIDE]  # of each move, by step index
    # The paths so far, by rank and lane.
    cdef float costs[MOST_KEPT][STRIDE]
    cdef float levels[MOST_KEPT][STRIDE]
    cdef float origins[MOST_KEPT][STRIDE]  # where each was one sample earlier, as STRIDE * rank + lane
    # Their extensions. The row is MOVES * rank + move, and the lane is the one that the move reaches.
    cdef float candidate_costs[MOST_KEPT * MOVES][STRIDE]
    cdef float candidate_levels[MOST_KEPT * MOVES][STRIDE]
    cdef short[:, :, :, ::1] history  # by sample, LEVEL or ORIGIN, rank and step index
    cdef Ints moves
    cdef int kept, start_level
    cdef Py_ssize_t length
    cdef float low, high

    cdef void advance(self, float target) noexcept nogil
    cdef void extend(self, Py_ssize_t rank, float target) noexcept nogil
    cdef void choose(self, Py_ssize_t rank) noexcept nogil
    cdef void strike_out(self, Py_ssize_t rank) noexcept nogil
    cdef void fold(self, int outer_lane, int end_lane) noexcept nogil
    cdef void record(self, Py_ssize_t at) noexcept nogil
