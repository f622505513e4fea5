from chiptalk.search.lanes cimport LANES

# The state of a core in every lane. A mask is 0 or all ones.
ctypedef struct Lanes:
    short current[12][LANES]
    short target[12][LANES]
    short delay[10][LANES]
    short late_energy[LANES]
    short pitch_counter[LANES]
    short excitation[LANES]
    short overload[LANES]
    short eighths[LANES]  # how far this period moves a parameter towards its target
    short unmuted[2][LANES]  # masks, for the parameters up to K4 and for those above
    short running[LANES]  # a mask: the opposite of the core's `restart`
    short was_unvoiced[LANES]  # a mask
    unsigned short noise[LANES]
    int period[LANES]
    int next_row[LANES]
    int parameters_set[LANES]  # the most that any frame has carried so far
    bint silent[LANES]
    bint was_silent[LANES]
    bint inhibit[LANES]
