cdef inline float bend_penalty(float miss, float penalty) noexcept nogil:
    """The cost of a pitch that is `miss` octaves from the speaker's. A wide miss costs far more, to keep the tune."""
    cdef float knee = 1.0 / 18  # octaves: two thirds of a semitone, where the fourth power overtakes the square
    return penalty * miss * miss * (1 + miss * miss / (knee * knee))
