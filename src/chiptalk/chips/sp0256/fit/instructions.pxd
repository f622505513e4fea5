from chiptalk.chips.sp0256.tables cimport CODES
from chiptalk.search.lanes cimport Vector
from chiptalk.search.search cimport Player

cpdef enum:
    PROBE_COUNT = 20  # frequencies at which a filter's loudness is measured

cdef enum:  # values of PR
    SPEAKERS_PITCH = 1  # asks `guess_into` for the pitch of the recording
    SHORTEST_PITCH = 15
    LONGEST_PITCH = 255

cpdef enum:  # An order says which stage takes each pole pair of the first guess. Those from 0 up are in ORDERS.
    USUAL_ORDER = 0
    ORDER_COUNT = 6
    LIKE_BEFORE = -1  # each pair goes to the stage whose poles are nearest to it
    LAST_STAGES_FALLING = -2  # the guess for LOAD_4, with its highest pair first
    LAST_STAGES_RISING = -3

cdef enum:
    SKIPPED_STAGES = 3  # which LOAD_4 and DELTA_D do not use
    AMPLITUDE_FIELDS = 64

# The registers as the chip has them, in units of their fields, and the last opcode.
ctypedef struct Registers:
    short code[CODES]
    short opcode

# One stage of the filter: the weights of its output of two samples ago, and of its last.
ctypedef struct PolePair:
    float b, f


cdef class Instructions(Player):
    cdef Registers settled  # as the frame that is being fitted begins
    cdef int unit[CODES]  # a register is its code times this
    cdef int low[CODES]
    cdef int high[CODES]
    cdef int delta_reach[CODES]  # a delta can take this much from the register, or add one `delta_unit` less
    cdef int delta_unit[CODES]
    cdef int opcode_bits[16]
    cdef float weight[CODES][256]  # each code's coefficient, counted from `low`
    cdef int amplitudes[AMPLITUDE_FIELDS]
    cdef int amplitude_fields[AMPLITUDE_FIELDS]
    cdef float cosines[PROBE_COUNT]
    cdef float widths[PROBE_COUNT]
    cdef float[:, :, ::1] poles  # by step; the pairs for LOAD_4 follow those for all the stages
    cdef Vector period, wanted_loudness
    cdef int step_samples, stages

    cdef void apply(self, Registers* registers, const short* row) noexcept nogil
    cdef void limit_delta(self, short* codes, const short* before, int column) noexcept nogil
    cdef void stabilise(self, short* codes, const short* before, int stage, bint by_delta) noexcept nogil
    cdef float loudness(self, const short* codes) noexcept nogil
    cdef float filter_loudness(self, const short* codes) noexcept nogil
    cdef void match(self, short* row, float loudness, int louder) noexcept nogil
    cdef void guess_into(self, short* row, Py_ssize_t start, int order) noexcept nogil
    cdef void set_nearest_stages(self, short* row, const PolePair* pairs) noexcept nogil
    cdef void set_stage(self, short* row, int stage, PolePair pair) noexcept nogil
    cdef int nearest_code(self, int column, float weight) noexcept nogil
    cdef int speakers_pitch(self, const short* row, Py_ssize_t start) noexcept nogil
    cdef Py_ssize_t step_of(self, const short* row, Py_ssize_t start) noexcept nogil


cdef bint sets(int opcode, int register) noexcept nogil
cdef bint is_delta(int opcode) noexcept nogil
cdef int period_of(const short* row) noexcept nogil
