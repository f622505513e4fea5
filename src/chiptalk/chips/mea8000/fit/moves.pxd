from chiptalk.search.lanes cimport Draft, Knob, Matrix, Vector
from chiptalk.search.search cimport Player

cdef enum:
    PITCH_MENU = 1
    KIND_MENU = 2
    LENGTH_MENU = 3
    ENDING = 11  # a column that marks the rows after the phrase


cdef class Moves(Player):
    cdef short[:, :, ::1] candidates
    cdef Matrix source_penalties
    cdef Vector pitch, voiced_presence
    cdef bint pitch_is_exact
    cdef bint at_start, is_sounding  # as the frame that is being fitted begins
    cdef float pitch_penalty

    cdef Py_ssize_t step_at(self, Py_ssize_t sample) noexcept nogil
    cdef void propose_pitches(self) noexcept nogil
    cdef void propose_kinds(self, Py_ssize_t start) noexcept nogil
    cdef void propose_lengths(self, Py_ssize_t start) noexcept nogil
    cdef void recut(self, Py_ssize_t start, int old_count, int first, int second, int kind) noexcept nogil
    cdef bint must_be_silent(self, const Draft* draft) noexcept nogil
