from chiptalk.search.lanes cimport FREE_BENDS_IN_OCTAVE

cdef inline float bend_penalty(float miss, float penalty) noexcept nogil:
    """The cost of a pitch that is `miss` octaves from the speaker's. A wide miss costs far more, to keep the tune."""
    cdef float knee = 1.0 / <double>FREE_BENDS_IN_OCTAVE  # octaves: two thirds of a semitone, where the fourth power overtakes the square
    return penalty * miss * miss * (1 + miss * miss / (knee * knee))
