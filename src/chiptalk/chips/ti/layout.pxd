# A frame as the kernels hold it: one row of 16-bit codes. frames.py names the same columns for Python.

cdef enum:
    ENERGY = 0
    PITCH = 1
    K1 = 2
    K5 = 6
    PARAMETERS = 12  # energy, pitch and K1..K10
    REPEAT = 12
    RATE = 13  # 0..3: a frame of 200, 150, 100 or 50 samples
    FRAME_COLUMNS = 16

cdef enum:
    ABSENT = -1  # a field that the frame does not carry
    SILENT = 0  # energy codes
    STOP = 15
    STAGES = 10
    CHIRP_LENGTH = 52
    PERIOD_SAMPLES = 25
    FRAME_SAMPLES = 200

ctypedef short ParameterTables[12][64]
ctypedef unsigned char[::1] Flags


cdef inline int parameters_carried(const short* row) noexcept nogil:
    """How many of energy, pitch and K1..K10, in that order, the frame sets."""
    if row[ENERGY] == SILENT or row[ENERGY] == STOP:
        return PITCH
    if row[REPEAT]:
        return K1
    return K5 if row[PITCH] == 0 else PARAMETERS


cdef inline int interpolation_shift(int period) noexcept nogil:
    """Each period moves a parameter by (target - current) >> this: 0, 3, 3, 3, 2, 2, 1, 1."""
    return (0x11223330 >> (4 * period)) & 3


cdef inline unsigned int next_chip_noise(unsigned int noise) noexcept nogil:
    """The 13-bit noise register one sample on, which is 20 steps."""
    for _ in range(20):
        noise = ((noise << 1) | (((noise >> 12) ^ (noise >> 3) ^ (noise >> 2) ^ noise) & 1)) & 0x1FFF
    return noise


cdef inline unsigned int next_talkie_noise(unsigned int noise) noexcept nogil:
    return (noise >> 1) ^ (0xB800 if noise & 1 else 0)
