from chiptalk.chips.mea8000.layout cimport PARAMETERS, RESONATORS
from chiptalk.search.lanes cimport LANES

cdef enum:
    BOTH = 2 * LANES  # an array of this size has every lane as `philips` plays it, and then as `mame` does
    MAME = LANES  # where the second half of such an array starts
    BLOCK_SAMPLES = 8  # the parameters stay the same for this long

# The state of both cores in every lane. Whole numbers are floats too where that helps to make vector code.
ctypedef struct Lanes:
    # The parameters at the frame's start and end. `philips` keeps twice the cosine of a frequency and the radius of a
    # bandwidth. `mame` keeps the angle and the decay for each sample, and VOICE_AMPLITUDE serves both its sources.
    float old[PARAMETERS][BOTH]
    float new[PARAMETERS][BOTH]
    float last[RESONATORS][BOTH]  # each resonator's y[n-1]
    float before_last[RESONATORS][BOTH]
    float phase[BOTH]  # of the sawtooth, in cycles
    float pitch[LANES]  # the register
    float pitch_change[LANES]  # for each step
    float is_noise[LANES]  # 1 or 0
    float length[LANES]  # of the frame, in samples
    float at[LANES]  # samples into the frame
    int next_row[LANES]
    int noise_at

# What stays the same during a block of samples.
ctypedef struct Block:
    float now[PARAMETERS][BOTH]
    float first[RESONATORS][BOTH]  # the coefficient of y[n-1]
    float second[RESONATORS][BOTH]  # and of y[n-2]
    float voice_gain[BOTH]
    float noise_gain[BOTH]
    float phase_step[BOTH]  # in cycles for each sample
