from chiptalk.search.lanes cimport LANES

cdef enum:
    BOTH = 2 * LANES  # each candidate as `philips` plays it, and then each as `mame` does
    BLOCK = 8  # samples for which every parameter stays

ctypedef struct Lanes:
    float old[10][BOTH]  # four frequencies, four bandwidths and two amplitudes, each in its model's own terms
    float new[10][BOTH]
    float memory[8][BOTH]
    float phase[BOTH]  # in cycles
    float pitch[LANES]
    float change[LANES]
    float is_noise[LANES]
    float length[LANES]
    float at[LANES]  # samples into the frame
    int next_row[LANES]
    int samples_made

ctypedef struct Block:
    float first[4][BOTH]  # the resonators' coefficients
    float second[4][BOTH]
    float voice[BOTH]
    float noise[BOTH]
    float speed[BOTH]
