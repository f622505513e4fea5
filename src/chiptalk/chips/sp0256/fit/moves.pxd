from chiptalk.chips.sp0256.instructions cimport Instructions
from chiptalk.search.lanes cimport Matrix, Vector

cdef enum:
    PITCH_MENU = 1
    FILTER_MENU = 2
    KIND_MENU = 3
    LENGTH_MENU = 4
    SMALLER_MENU = 5
    FEWER_STAGES_MENU = 6


cdef class Moves(Instructions):
    cdef Matrix source_penalties
    cdef Vector voiced_presence
    cdef int longest
    cdef bint pitch_is_exact, shape_is_fixed
    cdef float pitch_penalty

    cdef float present_loudness(self, Py_ssize_t start) noexcept nogil
    cdef short* moved(self, int opcode) noexcept nogil
    cdef void propose_pitches(self) noexcept nogil
    cdef void propose_filters(self, Py_ssize_t start) noexcept nogil
    cdef void propose_smaller(self, Py_ssize_t start) noexcept nogil
    cdef void propose_fewer_stages(self, Py_ssize_t start) noexcept nogil
    cdef void propose_kinds(self, Py_ssize_t start) noexcept nogil
    cdef void propose_lengths(self, Py_ssize_t start) noexcept nogil
