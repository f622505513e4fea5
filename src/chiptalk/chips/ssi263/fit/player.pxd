from chiptalk.search.lanes cimport MOST_REACH

cpdef enum:  # the menus
    GUESSES = 1
    OTHERS = 2

cpdef enum:
    CYCLES_PER_HEARD = 128  # in a sample that the search hears

cdef enum:  # The core runs at twice that rate, and a half-band filter halves it.
    HISTORY = 6  # samples that the filter needs from before
    MOST_FAST_SAMPLES = HISTORY + 2 * MOST_REACH
