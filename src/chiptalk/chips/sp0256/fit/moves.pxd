from chiptalk.chips.sp0256.fit.instructions cimport Instructions
from chiptalk.search.lanes cimport Matrix, Vector

cpdef enum:  # the menus
    PITCHES = 1
    FILTERS = 2
    KINDS = 3
    LENGTHS = 4
    SMALLER = 5
    FEWER_STAGES = 6

cdef enum:  # the columns of `source_penalties`
    AS_VOICE = 0
    AS_NOISE = 1


cdef class Moves(Instructions):
    cdef Matrix source_penalties
    cdef Vector voiced_presence
    cdef int longest
    cdef bint pitch_is_exact, shape_is_fixed

    cdef void propose_pitches(self) noexcept nogil
    cdef void propose_filters(self, Py_ssize_t start) noexcept nogil
    cdef void propose_smaller(self, Py_ssize_t start) noexcept nogil
    cdef void propose_fewer_stages(self, Py_ssize_t start) noexcept nogil
    cdef void propose_kinds(self, Py_ssize_t start) noexcept nogil
    cdef void propose_source(self, int pitch, Py_ssize_t start) noexcept nogil
    cdef void propose_lengths(self, Py_ssize_t start) noexcept nogil
    cdef void propose_split(self, Py_ssize_t start, int opcode, int quieter_half, int fall) noexcept nogil
    cdef void propose_merges(self) noexcept nogil
    cdef short* moved(self, int opcode) noexcept nogil
    cdef short* guessed(self, int opcode, int order, Py_ssize_t start) noexcept nogil
    cdef short* with_settled_filter(self, int opcode) noexcept nogil
    cdef short* merged(self, int dropped) noexcept nogil
    cdef float present_loudness(self) noexcept nogil
