# Python imports the numbers of each `cpdef enum` from layout.py.

# The columns of the row of 16-bit codes that stands for a frame. The names are the data sheet's.
cpdef enum:
    FM1, FM2, FM3  # formant frequencies
    BW1, BW2, BW3, BW4  # bandwidths
    AMPL  # the amplitude. The columns before it are the filter.
    FD  # the duration: the frame has 1 << FD steps
    PI  # the pitch increment, or NOISE
    FIELDS
    AIM = FIELDS  # only in the search: where the pitch register should be at the frame's end
    ENDING  # only in the search: true in the rows that follow the phrase

# The slots of the parameters that glide from one frame to the next. Each model keeps them in its own units.
cpdef enum:
    RESONATORS = 4
    FREQUENCY = 0  # one for each resonator
    BANDWIDTH = FREQUENCY + RESONATORS  # one for each resonator
    VOICE_AMPLITUDE = BANDWIDTH + RESONATORS
    NOISE_AMPLITUDE
    PARAMETERS

cpdef enum:
    NOISE = 16  # in PI: the source is noise, and the pitch stays
    STEP_SAMPLES = 64  # the shortest frame, and the time for which PI is counted
    DURATIONS = 4  # the codes of FD
    NOMINAL_RATE = 8000  # samples a second, for which the tables are given
    PITCH_LIMIT = 512  # the pitch register wraps here

cdef enum:
    FORMANT_CODES = 32  # the most that a formant has
    PI_CODES = 32
    MOST_PITCH_CHANGE = 15
    GLIDE_STAIRS = 8  # the `philips` model crosses a frame in this many equal jumps
    NOISE_LENGTH = 8192
    NOISE_PEAK = 512
    MAME_PITCH = NOISE_AMPLITUDE  # MAME has one amplitude, so its core glides the pitch in this last slot
    MAME_ONE = 512  # MAME's coefficients are whole numbers, in which this stands for 1
    MAME_AMPLITUDE_SHIFT = 5  # MAME drops this many bits of an amplitude in thousandths


cdef inline int pitch_change(int code) noexcept nogil:
    """What a PI code adds to the pitch register in each step."""
    if code == NOISE:
        return 0
    return code if code < NOISE else code - PI_CODES


cdef inline int steered_change(int pitch, const short* row) noexcept nogil:
    """The change that comes nearest to the row's aim. Each frame makes up for those before it, so nothing drifts."""
    if row[PI] == NOISE:
        return 0
    cdef int steps = 1 << row[FD]
    cdef int change = (row[AIM] - pitch + steps // 2) >> row[FD]
    return max(-MOST_PITCH_CHANGE, min(change, MOST_PITCH_CHANGE))
