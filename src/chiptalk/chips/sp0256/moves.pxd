from chiptalk.fitting.lanes cimport Draft, Knob, Matrix, Vector
from chiptalk.fitting.search cimport Player

cdef enum:
    PITCH_MENU = 1
    FILTER_MENU = 2
    KIND_MENU = 3
    LENGTH_MENU = 4
    SMALLER_MENU = 5
    FEWER_STAGES_MENU = 6
    CODES = 14  # registers in a row
    PROBES = 20

# The registers as the chip has them, in units of their fields, and the last opcode.
ctypedef struct Registers:
    short code[CODES]
    short opcode


cdef class Moves(Player):
    cdef Registers settled  # as the frame that is being fitted begins
    cdef int lateness  # samples by which it begins after its nominal start
    cdef int unit[CODES]  # of the register
    cdef int low[CODES]
    cdef int high[CODES]
    cdef int delta_reach[CODES]  # a delta goes from minus this to one field's unit less
    cdef int delta_unit[CODES]
    cdef int size[16]
    cdef float weight[CODES][256]  # each code's coefficient, from `low`
    cdef int amplitudes[64]
    cdef int amplitude_fields[64]
    cdef float cosines[PROBES]
    cdef float widths[PROBES]
    cdef float[:, :, ::1] poles
    cdef Matrix source_fines
    cdef Vector period, wanted, voiced_presence
    cdef int step_samples, stages, longest
    cdef bint pitch_is_exact, shape_is_fixed
    cdef float pitch_fine

    cdef void apply(self, Registers* registers, const short* row) noexcept nogil
    cdef bint is_stable(self, const short* codes, int stage) noexcept nogil
    cdef float loudness(self, const short* codes) noexcept nogil
    cdef void match(self, short* row, float loudness, int louder) noexcept nogil
    cdef void guess_into(self, short* row, Py_ssize_t start, int opcode, int order) noexcept nogil
    cdef void set_stage(self, short* row, int stage, const float* pair) noexcept nogil
    cdef Py_ssize_t step_of(self, const short* row, Py_ssize_t start) noexcept nogil
    cdef float present_loudness(self, Py_ssize_t start) noexcept nogil
    cdef short* moved(self, int opcode) noexcept nogil
    cdef void propose_pitches(self) noexcept nogil
    cdef void propose_filters(self, Py_ssize_t start) noexcept nogil
    cdef void propose_smaller(self, Py_ssize_t start) noexcept nogil
    cdef void propose_fewer_stages(self, Py_ssize_t start) noexcept nogil
    cdef void propose_kinds(self, Py_ssize_t start) noexcept nogil
    cdef void propose_lengths(self, Py_ssize_t start) noexcept nogil
