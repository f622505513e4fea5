from chiptalk.search.distance cimport Distance
from chiptalk.search.lanes cimport COLUMNS, LANES, MOST_KNOBS, Draft, Knob, ShortMatrix, Vector

ctypedef struct LaneProducts:
    float of[LANES][LANES]


cdef class Player:
    cdef int deaf_samples  # a window that ends this early in a frame hears too little of it to be compared
    cdef Draft* lanes  # while a menu is being offered
    cdef int lanes_used

    cdef void rewind(self) noexcept nogil
    cdef void play(self, const Draft* drafts, int samples, short* sound, float* overloads) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef int length(self, const short* row) noexcept nogil
    cdef int bits(self, const short* row) noexcept nogil
    cdef float penalty(self, const short* row, Py_ssize_t start) noexcept nogil
    cdef int reach(self, const Draft* draft, int menu) noexcept nogil
    cdef int knobs(self, const Draft* draft, Knob* knobs) noexcept nogil
    cdef void offer(self, int menu, Py_ssize_t start) noexcept nogil
    cdef int propose(self, int menu, Py_ssize_t start, Draft* drafts) noexcept nogil
    cdef Draft* new_move(self) noexcept nogil


cdef class Search:
    cdef Player player
    cdef Distance distance
    cdef ShortMatrix plan, sound
    cdef Vector errors
    cdef Py_ssize_t done, ahead, end, position
    cdef int error_count, probe_direction
    cdef Draft current
    cdef Draft drafts[LANES]
    cdef float costs[LANES]
    cdef float price
    cdef int models
    cdef float model_scales[2]  # of their errors
    cdef readonly long long bits_done, bits_ahead
    cdef public long long most_bits
    cdef public float overload_penalty  # for each sample

    cdef void improve(self, int step) noexcept nogil
    cdef void choose(self, int menu, bint retune) noexcept nogil
    cdef float tune(self, Draft* draft, int reach, float cost, bint hasty) noexcept nogil
    cdef void evaluate(self, int reach) noexcept nogil
    cdef int cheapest(self, int first, int end) noexcept nogil
    cdef void fill_lanes(self, const Draft* draft) noexcept nogil
    cdef int draft_bits(self, const Draft* draft) noexcept nogil
    cdef void look_ahead(self) noexcept nogil
    cdef void adopt(self, const Draft* draft) noexcept nogil
    cdef void advance(self) noexcept nogil
