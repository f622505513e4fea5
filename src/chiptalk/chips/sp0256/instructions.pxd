from chiptalk.search.lanes cimport Vector
from chiptalk.search.search cimport Player

cdef enum:
    CODES = 14  # registers in a row
    PROBES = 20
    SHORTEST_PITCH = 15
    ORDER_COUNT = 6
    LIKE_BEFORE = -1  # an order: each pair goes to the stage that has the nearest now

# The registers as the chip has them, in units of their fields, and the last opcode.
ctypedef struct Registers:
    short code[CODES]
    short opcode


cdef class Instructions(Player):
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
    cdef Vector period, wanted
    cdef int step_samples, stages

    cdef void apply(self, Registers* registers, const short* row) noexcept nogil
    cdef bint is_stable(self, const short* codes, int stage) noexcept nogil
    cdef float loudness(self, const short* codes) noexcept nogil
    cdef void match(self, short* row, float loudness, int louder) noexcept nogil
    cdef void guess_into(self, short* row, Py_ssize_t start, int opcode, int order) noexcept nogil
    cdef void set_stage(self, short* row, int stage, const float* pair) noexcept nogil
    cdef Py_ssize_t step_of(self, const short* row, Py_ssize_t start) noexcept nogil


cdef bint sets(int opcode, int register) noexcept nogil
