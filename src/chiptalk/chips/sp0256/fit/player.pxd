from chiptalk.search.lanes cimport LANES

cdef enum:
    BOTH = 2 * LANES  # each candidate as `mame` plays it, and then each unrounded
    NOISE_LENGTH = 32767  # before the register repeats
    LONGEST_TAIL = 1024  # samples by which a frame may start late

# Where one lane has got to, in samples from the start of the sound that is being made.
ctypedef struct Place:
    int time
    int nominal_end
    int noise_at
    int period
    int length

ctypedef struct Filters:
    float weight[12][BOTH]
    float remembers[BOTH]  # 0 for noise, whose period starts again every 64 samples
    float until[BOTH]  # the end of the samples that count
    float overloads[BOTH]
