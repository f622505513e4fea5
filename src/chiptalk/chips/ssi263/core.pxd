cdef enum:
    F1 = 0  # the things that move
    F2 = 1
    F3 = 2
    NASAL = 3
    VOICE = 4
    NOISE = 5
    GAIN = 6
    RAMPS = 7

ctypedef struct Ramp:
    float start, end, value
    float progress  # from 0 to 1

# Plain data, so that it can be copied.
ctypedef struct Tract:
    int registers[5]
    int mode
    bint request, pin_is_on
    long long timer
    bint voice_has_started, noise_has_started, awaits_silence, is_closed, is_front
    Ramp ramps[RAMPS]
    float gate
    int glide, glide_cycles
    int control_cycles, filter_cycles, pitch_cycles, output_cycles, pulse_left
    unsigned int random
    double memory[10]
    double last_noise, held, area

cdef void power_on(Tract* tract) noexcept nogil
cdef void write_register(Tract* tract, int address, int value) noexcept nogil
cdef Py_ssize_t advance(Tract* tract, long long cycles, int cycles_per_sample, short* samples) noexcept nogil
