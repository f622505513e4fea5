cdef enum:  # the registers, whose fields are drawn in rows.py
    DP = 0
    IS = 1
    RE = 2
    TA = 3
    FF = 4
    REGISTER_COUNT = 5

cdef enum:
    CTL = 0x80  # in TA: the chip is powered down
    FILTER_OFF = 0xFF  # in FF
    PA = 0  # the phoneme that is a pause

cdef enum:  # the modes, which D selects as CTL falls
    FRAME_TIMING = 1  # the chip asks for a phoneme after every frame
    IMMEDIATE_PITCH = 2
    GLIDING_PITCH = 3

cdef enum:  # the quantities that move towards a target
    F1 = 0
    F2 = 1
    F3 = 2
    NASAL = 3
    VOICE = 4
    NOISE = 5
    GAIN = 6
    RAMPS = 7

cdef enum:
    F4 = 3  # F1 to F5 also number the resonators
    F5 = 4
    RESONATORS = 5
    STEPS = 16  # of a resonator's frequency, and of a ramp
    TUNING_COUNT = RESONATORS * STEPS
    F2_TUNING_COUNT = (STEPS + 1) * STEPS
    PHONEME_COUNT = 64

ctypedef struct Ramp:
    float start, end, value
    float progress  # from 0 to 1

ctypedef struct Phoneme:
    int targets[GAIN]  # for each ramp before that of the gain
    bint is_front, is_closure, holds_tract, voices_early

# A two-pole resonator makes y[n] = (1 - a1 + a2) x[n] + a1 y[n - 1] - a2 y[n - 2], which has a gain of 1 at 0 Hz.
ctypedef struct Tuning:
    double a1, a2

ctypedef struct Memory:
    double last, older

# What stays the same from one update of the ramps to the next.
ctypedef struct Controls:
    Tuning tunings[RESONATORS]
    int filter_period, pitch_period  # in cycles
    double voice, back_noise, front_noise, gain

# Plain data, so that it can be copied.
ctypedef struct Tract:
    int registers[REGISTER_COUNT]
    int mode
    bint request, pin_is_on
    long long timer  # how much of the phoneme has passed
    bint voice_has_started, noise_has_started, awaits_silence, is_closed, is_front
    Ramp ramps[RAMPS]
    float gate  # from 0 in a closure to 1
    int glide, glide_cycles  # the part of the pitch that glides, and the cycles since it last moved
    int control_cycles, pitch_cycles, output_cycles  # since the last of each began
    int filter_cycles  # until the filter's next sample
    int pulse_left  # in the filter's samples
    unsigned int random
    Memory memories[RESONATORS]
    double last_noise
    double held  # the filter's last sample
    double area  # under the held samples, since the last sample came out

cdef void power_on(Tract* tract) noexcept nogil
cdef void write_register(Tract* tract, int address, int value) noexcept nogil
cdef void write_record(Tract* tract, const unsigned char* record) noexcept nogil
cdef Py_ssize_t advance(Tract* tract, long long cycles, int cycles_per_sample, short* samples) noexcept nogil
