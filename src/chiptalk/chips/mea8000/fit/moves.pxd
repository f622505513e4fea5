from chiptalk.chips.mea8000.layout cimport AMPL, FD
from chiptalk.search.lanes cimport Draft, Parameter, Matrix, Vector
from chiptalk.search.search cimport Player

cdef enum:
    PITCH_MENU = 1
    KIND_MENU = 2
    LENGTH_MENU = 3

cdef enum:
    FOR_VOICE, FOR_NOISE  # the columns of `source_penalties`

cdef enum:
    SILENT_GUESS, BEST_GUESS, SECOND_GUESS  # the first candidates of each step

cdef enum:
    FILTER_BYTES = 2 * AMPL  # of a row, for the columns before AMPL
    SOUND_BYTES = 2 * FD  # for the filter and the amplitude
    MOST_RECUT = 3  # frames whose time one move may cut anew


cdef class Moves(Player):
    # The guide's arrays, by step.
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
    cdef void propose_joins(self, int old_count, int duration) noexcept nogil
    cdef void propose_cuts(self, Py_ssize_t start, int old_count, int first, int second) noexcept nogil
    cdef Draft* new_recut(self, int old_count, int new_count) noexcept nogil
    cdef void finish_recut(self, Draft* move, int duration) noexcept nogil
    cdef bint must_be_silent(self, const Draft* draft) noexcept nogil
