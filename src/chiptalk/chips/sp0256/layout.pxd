# tables.py names the same registers and opcodes for Python.

cdef enum:
    AM = 0
    PR = 1
    B0 = 2
    F0 = 3
    B3 = 8
    IA = 14
    IP = 15
    STAGES = 6

cdef enum:
    RTS = 0
    SETMODE = 1
    LOAD_4 = 2
    LOAD_C = 3
    SETMSB_A = 5
    LOAD_E = 7
    DELTA_9 = 9
    SETMSB_5 = 10
    DELTA_D = 11
    JSR = 13
    JMP = 14
    PAUSE = 15

cdef enum:
    SET = 0
    TOP = 1
    ADD = 2

cdef enum:  # why the sequencer stopped
    GOING = 0
    AT_HALT = 1
    FIFO_EMPTY = 2
    IN_LOOP = 3

cdef enum:
    BASE = 0x1000
    FIFO_ADDRESS = 0x1800
    NOISE_PERIOD = 64
    REAL_LIMIT = 2047

# In the search, a row has the first fourteen registers as it would like them, in units of their fields, and then these.
cdef enum:
    OP = 14
    LENGTH = 15  # samples, from where the frame would start if frames were not whole periods
