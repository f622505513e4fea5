# The numbers that both C and Python use. Python imports them from tables.py.

cpdef enum:  # the registers, in which B and F take turns for each stage of the filter
    AM = 0  # amplitude
    PR = 1  # pitch period, or 0 for noise
    B0 = 2  # weighs a stage's output of two samples ago, which sets its bandwidth
    F0 = 3  # weighs its last output, which sets its frequency
    B3 = 8
    IA = 14  # added to AM in each period
    IP = 15  # added to PR in each period
    REGISTER_COUNT = 16
    STAGES = 6

cpdef enum:  # the opcodes
    RTS = 0  # with an operand, it is SETPAGE
    SETMODE = 1
    LOAD_4 = 2
    LOAD_C = 3
    LOAD_2 = 4
    SETMSB_A = 5
    SETMSB_6 = 6
    LOAD_E = 7
    LOADALL = 8
    DELTA_9 = 9
    SETMSB_5 = 10
    DELTA_D = 11
    SETMSB_3 = 12
    JSR = 13
    JMP = 14
    PAUSE = 15

cpdef enum:  # what a field does to its register
    SET = 0
    TOP = 1  # sets its top bits and keeps the rest
    ADD = 2  # adds a signed value

cpdef enum:  # the status of the sequencer
    SOUNDING = 0
    HALTED = 1
    STARVED = 2  # the FIFO does not hold a whole instruction
    LOOPING = 3  # it has come back to a state that it was in before

cpdef enum:  # byte addresses
    LOWEST_ADDRESS = 0x20  # memory below this stays 0, so that code which runs off the top halts
    BASE = 0x1000  # where an image is loaded
    FIFO_ADDRESS = 0x1800
    END = 0x10000

cpdef enum:
    HEAD_BITS = 8  # an operand and an opcode
    JUMP_BITS = 16
    WORD_BITS = 10  # in the Intellivoice's FIFO
    FIFO_WORDS = 64
    NOISE_PERIOD = 64  # samples
    PAUSE_PERIOD = NOISE_PERIOD + 1
    NOISE_TAPS = 0x4001  # of the shift register that makes the noise
    REAL_LIMIT = 2047  # of the filter's output, beyond which the one capture of a chip and jzIntv both clip

cpdef enum:  # A row in the search has the target registers from AM to F5, in units of their fields, and two more columns.
    CODES = 14
    OP = CODES
    LENGTH = CODES + 1  # samples, from where the frame would start if frames were not whole periods
