from chiptalk.chips.sp0256.tables cimport REGISTER_COUNT

cdef enum:
    NO_ADDRESS = -1

ctypedef struct Field:  # as in tables.py
    int target, width, shift, action

# What one opcode does in one mode.
ctypedef struct Layout:
    int cleared  # a bit for each register
    int field_bits, field_count
    Field fields[REGISTER_COUNT]
