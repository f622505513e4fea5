# A code is a sign and a magnitude. The tables of arithmetic.py have one entry for each step index and code.

cdef enum:
    INDICES = 49  # step indices
    CODES = 16
    SIGN = 0b1000
    MAGNITUDE = 0b0111


cdef inline Py_ssize_t entry_of(int index, int code) noexcept nogil:
    return CODES * index + code
