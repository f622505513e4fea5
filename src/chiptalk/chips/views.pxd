# The read-only arrays that kernels take. Python's annotations have no way to spell them.

ctypedef const unsigned char[::1] Bytes
ctypedef const int[::1] Ints
ctypedef const float[::1] Reals
