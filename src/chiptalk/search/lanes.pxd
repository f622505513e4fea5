# The search tries LANES candidates at once. Every array has the lane as its last index, so that the C compiler can
# turn a loop over lanes into vector instructions.

cpdef enum:  # Python imports these from lanes.py
    COLUMNS = 16  # codes in the row that stands for one frame
    WINDOW = 256  # samples in a spectrum
    FREE_BENDS_IN_OCTAVE = 18  # a pitch that is off by more than one such step pays a steep penalty

cdef enum:
    LANES = 16
    SPAN = 14  # rows that the search looks at
    MOST_REACH = 2048  # the most samples that are rendered for one comparison
    MOST_PARAMETERS = LANES - 1  # each is probed in a lane of its own, and lane 0 has the draft as it is
    PLANE = (WINDOW + MOST_REACH) * LANES  # from one model's sound to the other's, for a player that has two

# A candidate for the next SPAN rows of the phrase. A move may add one row, or remove some.
ctypedef struct Draft:
    int count
    short rows[SPAN + 1][COLUMNS]

# A parameter: a code of a draft, with its range, whose effect on the sound is smooth enough to be tuned by its slope.
ctypedef struct Parameter:
    int row, column, low, high

ctypedef float[::1] Vector
ctypedef float[:, ::1] Matrix
ctypedef short[:, ::1] ShortMatrix
ctypedef int[::1] Ints
