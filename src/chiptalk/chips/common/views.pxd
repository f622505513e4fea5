# The arrays that kernels take. Python's annotations have no way to spell the read-only ones.

ctypedef const unsigned char[::1] Bytes
ctypedef const int[::1] Ints
ctypedef const float[::1] Reals
ctypedef short[::1] Samples
ctypedef const short[::1] Row
ctypedef const short[:, ::1] Rows
ctypedef short[:, ::1] WritableRows
