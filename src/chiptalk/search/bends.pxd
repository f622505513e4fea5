cdef inline float bend_penalty(float miss, float penalty) noexcept nogil:
    """For a pitch that is `miss` octaves from the speaker's. Beyond `free` it rises steeply, to keep the tune."""
    cdef float free = 1.0 / 18
    return penalty * miss * miss * (1 + miss * miss / (free * free))
