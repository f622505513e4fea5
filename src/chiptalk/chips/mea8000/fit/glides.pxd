from chiptalk.chips.mea8000.layout cimport PARAMETERS, RESONATORS

cpdef enum:
    CANDIDATES = 8  # at each step

cdef enum:
    SILENCE = 0  # the first candidate
    PAIRS = CANDIDATES * CANDIDATES  # a pair is CANDIDATES * the one that a frame leaves + the one that it reaches

# The columns of a probe: a frequency at which a step's spectrum is compared with the speaker's.
cdef enum:
    COSINE  # of the frequency
    WANTED_LOUDNESS
    WEIGHT
    VOICE_POWER  # of each source at full amplitude
    NOISE_POWER
    PROBE_COLUMNS

# The pair is the last index, so that the C compiler can turn a loop over pairs into vector instructions.
ctypedef struct Parameters:
    float of[PARAMETERS][PAIRS]

# Each resonator divides the power at a frequency by constant + linear * cosine + square * cosine^2.
ctypedef struct Losses:
    float constant[RESONATORS][PAIRS]
    float linear[RESONATORS][PAIRS]
    float square[RESONATORS][PAIRS]
