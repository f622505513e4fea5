from chiptalk.chips.ti.layout cimport CHIRP_LENGTH, PARAMETERS, ParameterTables
from chiptalk.search.lanes cimport Draft, Parameter, Matrix, ShortMatrix
from chiptalk.search.search cimport Player

cdef enum:
    TUNING = 0  # the search asks for the reach of this menu when it tunes
    PITCH_MENU = 1
    KIND_MENU = 2
    SHARING_MENU = 3
    LENGTH_MENU = 4

cdef enum:
    QUARTERS = 4  # in a full frame. Each code of RATE takes one away.


cdef class Moves(Player):
    cdef ParameterTables table
    cdef short chirp[CHIRP_LENGTH]
    cdef int highest[PARAMETERS]  # each parameter's highest code
    cdef int frame_bits[PARAMETERS + 1]  # by the count of parameters that a frame carries
    cdef int period_samples
    cdef int lag  # in frames, until a frame's codes are fully heard
    cdef int pause_frames  # for which the search listens on into a pause
    cdef bint variable  # each frame has a length of its own

    # The guide's arrays have a row for every `guide_step` samples.
    cdef int guide_step
    cdef ShortMatrix voiced_guess, noise_guess
    cdef Matrix pitch_penalties

    cdef Py_ssize_t guide_index(self, const short* row, Py_ssize_t start) noexcept nogil
    cdef void propose_pitches(self) noexcept nogil
    cdef void propose_kinds(self, Py_ssize_t start) noexcept nogil
    cdef void propose_sharing(self, Py_ssize_t start) noexcept nogil
    cdef void propose_ends(self) noexcept nogil
    cdef void propose_splits(self, Py_ssize_t start) noexcept nogil
    cdef void guess_into(self, short* row, Py_ssize_t start, bint voiced) noexcept nogil
