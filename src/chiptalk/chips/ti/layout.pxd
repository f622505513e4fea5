# Python imports the numbers of each `cpdef enum` from layout.py.

from chiptalk.search.lanes cimport COLUMNS as SEARCH_COLUMNS

cpdef enum:
    STAGES = 10  # of the lattice filter
    UNVOICED_STAGES = 4

# The columns of the row of 16-bit codes that stands for a frame.
cpdef enum:
    ENERGY
    PITCH  # 0 for noise
    K1  # the first of the reflection coefficients
    K5 = K1 + UNVOICED_STAGES
    PARAMETERS = K1 + STAGES  # the count of the columns so far, which are the ones that glide
    REPEAT = PARAMETERS
    RATE  # 0..3: a frame of 200, 150, 100 or 50 samples
    SETTLES = RATE + 1  # only in the encoder: 1 in a frame that is there to calm the filter, which no move may change
    COLUMNS = SEARCH_COLUMNS  # the rest is padding, so that the search can take the same rows

cpdef enum:
    ABSENT = -1  # in a field that the frame does not carry
    SILENT = 0  # in ENERGY
    STOP = 15  # in ENERGY

cdef enum:
    MOST_CODES = 64  # of a parameter
    CHIRP_LENGTH = 52
    PERIODS = 8  # of interpolation, in a full frame
    PERIOD_SAMPLES = 25
    SLOW_PERIOD_SAMPLES = 38  # in the 51xx's Speak Slow
    FRAME_SAMPLES = PERIODS * PERIOD_SAMPLES
    NOISE_STATES = 0x2000  # of the chip's 13-bit noise register, which starts as all ones
    NOISE_ROUND = NOISE_STATES - 1  # samples until it repeats
    NOISE_PEAK = 64  # of the chip's excitation
    K_SHIFT = 9  # the fraction bits of a reflection coefficient
    FILTER_LIMIT = 8192  # the words in a real chip's filter have 14 bits
    CHIP_LIMIT = 2048  # the chip clamps its output to 12 bits
    TALKIE_LIMIT = 512  # Talkie's output has 10
    TALKIE_FINE_STAGES = 2  # Talkie gives only K1 and K2 so many fraction bits
    TALKIE_K_SHIFT = 7  # and the others these

ctypedef short ParameterTables[PARAMETERS][MOST_CODES]
ctypedef unsigned char[::1] Flags
ctypedef int[::1] Counts


cdef inline int parameters_carried(const short* row) noexcept nogil:
    """How many of energy, pitch and K1..K10, in that order, the frame sets."""
    if row[ENERGY] == SILENT or row[ENERGY] == STOP:
        return PITCH
    if row[REPEAT]:
        return K1
    return K5 if row[PITCH] == 0 else PARAMETERS


cdef inline int interpolation_shift(int period) noexcept nogil:
    """Each period moves a parameter by (target - current) >> this: 0, 3, 3, 3, 2, 2, 1, 1, a hex digit for each."""
    return (0x11223330 >> (4 * period)) & 3


cdef inline unsigned int next_chip_noise(unsigned int noise) noexcept nogil:
    """The 13-bit noise register one sample on, which is 20 steps."""
    cdef unsigned int feedback
    for _ in range(20):
        feedback = ((noise >> 12) ^ (noise >> 3) ^ (noise >> 2) ^ noise) & 1
        noise = ((noise << 1) | feedback) & (NOISE_STATES - 1)
    return noise


cdef inline unsigned int next_talkie_noise(unsigned int noise) noexcept nogil:
    """One step of a 16-bit Galois shift register."""
    return (noise >> 1) ^ (0xB800 if noise & 1 else 0)
