# Plain data, so that it can be copied.
ctypedef struct Synthesiser:
    bint is_jzintv, is_unrounded
    int registers[16]
    unsigned int noise
    int periods_left, samples_left
    bint is_idling
    int memories[12]
    double exact_memories[12]
    long long overloads

cdef int sound(Synthesiser* synth, short* samples, int room) noexcept nogil
cdef void forget(Synthesiser* synth) noexcept nogil
