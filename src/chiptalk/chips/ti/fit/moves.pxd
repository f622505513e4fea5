from chiptalk.search.lanes cimport Draft, Knob, Matrix, ShortMatrix
from chiptalk.search.search cimport Player

cdef enum:
    PITCH_MENU = 1
    KIND_MENU = 2
    SHARING_MENU = 3
    LENGTH_MENU = 4


cdef class Moves(Player):
    cdef short table[12][64]
    cdef short chirp[52]
    cdef int highest[12]
    cdef int size[13]
    cdef int period_samples, lag, guide_step
    cdef bint variable
    cdef ShortMatrix voiced_guess, noise_guess
    cdef Matrix pitch_penalties

    cdef Py_ssize_t guide_index(self, const short* row, Py_ssize_t start) noexcept nogil
    cdef void propose_pitches(self) noexcept nogil
    cdef void propose_kinds(self, Py_ssize_t start) noexcept nogil
    cdef void propose_sharing(self, Py_ssize_t start) noexcept nogil
    cdef void propose_lengths(self, Py_ssize_t start) noexcept nogil
    cdef void guess_into(self, short* row, Py_ssize_t start, bint voiced) noexcept nogil
    cdef void shift_energy(self, short* row, int change) noexcept nogil
