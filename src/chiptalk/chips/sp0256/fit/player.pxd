from chiptalk.chips.sp0256.tables cimport STAGES
from chiptalk.search.lanes cimport LANES

cdef enum:
    MODELS = 2
    BOTH = MODELS * LANES  # each candidate as `mame` plays it, and then each unrounded
    NOISE_LENGTH = 32767  # before the register repeats
    LONGEST_TAIL = 1024  # samples by which a frame may start late

# Where one lane has got to. Times are in samples from the start of the sound that is being made.
ctypedef struct Place:
    int time  # at which the frame really starts
    int length
    int nominal_end
    int period  # samples before the sound repeats: the whole frame for noise, and 0 for a pause
    int noise_at

# What the settled frames still have to sound after their nominal end.
ctypedef struct Tail:
    short samples[MODELS][LONGEST_TAIL]

ctypedef struct Filters:
    float b[STAGES][BOTH]  # the weight of `older`
    float f[STAGES][BOTH]  # the weight of `last`
    float remembers[BOTH]  # 1 for voice; 0 for noise, which clears the filter every NOISE_PERIOD samples
    float until[BOTH]  # the end of the samples that count
    float overloads[BOTH]

# The filters as they make one sample.
ctypedef struct Signals:
    float older[STAGES][BOTH]
    float last[STAGES][BOTH]
    float value[BOTH]  # the input, and then the output
    float strain[BOTH]  # a power that is above REAL_LIMIT squared if the chip overloads
