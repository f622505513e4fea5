from chiptalk.chips.sp0256.tables cimport REGISTER_COUNT, STAGES

cdef enum:
    BLOCK = 256  # the most samples that one call of `sound` makes
    WEIGHTS = 2 * STAGES

# Plain data, so that it can be copied.
ctypedef struct Synthesiser:
    bint is_jzintv, is_unrounded
    int registers[REGISTER_COUNT]
    unsigned int noise
    int periods_left, samples_left
    bint is_idling
    int memories[WEIGHTS]  # for each stage, its output of two samples ago and its last, which B and F weigh
    double exact_memories[WEIGHTS]  # the same, for `unrounded`
    long long overloads

cdef int sound(Synthesiser* synth, short* samples, int room) noexcept nogil
cdef void forget(Synthesiser* synth) noexcept nogil
