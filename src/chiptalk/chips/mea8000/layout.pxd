# A frame as the kernels hold it: one row of 16-bit codes. tables.py names the same columns for Python.

cdef enum:
    FM1 = 0
    FM2 = 1
    FM3 = 2
    BW1 = 3
    BW4 = 6
    AMPL = 7
    FD = 8
    PI = 9
    FIELDS = 10
    AIM = 10  # in the search alone: where the pitch register should be at the frame's end

cdef enum:
    NOISE = 16  # in PI
    STEP_SAMPLES = 64
    RESONATORS = 4
    NOISE_LENGTH = 8192
    SAWTOOTH_STEPS = 15625  # the phase advances by twice the pitch register, which makes 1.024 Hz for each unit


cdef inline int pitch_change(int code) noexcept nogil:
    """For each step of 64 samples."""
    return 0 if code == NOISE else code if code < NOISE else code - 32


cdef inline int steered_change(int pitch, const short* row) noexcept nogil:
    """The change that comes nearest to the row's aim. Each frame makes up for those before it, so nothing drifts."""
    cdef int change = (row[AIM] - pitch + ((1 << row[FD]) >> 1)) >> row[FD]
    return 0 if row[PI] == NOISE else max(-15, min(change, 15))
