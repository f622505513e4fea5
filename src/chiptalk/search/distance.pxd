from chiptalk.search.lanes cimport LANES, WINDOW, Ints, Matrix

cdef enum:
    POINTS = WINDOW // 2  # of the complex transform that does the work of the real one
    IMAGINARY = POINTS * LANES  # where the imaginary parts start in `points`

ctypedef struct Workspace:
    float points[2 * IMAGINARY]
    float power[POINTS + 1][LANES]
    float window[WINDOW]
    float cosine[WINDOW]
    float sine[WINDOW]
    int place[POINTS]  # where each result is in `points`: the transform leaves them in bit-reversed order

ctypedef struct Complex:  # single precision throughout: Cython would make an untyped float a double
    float re, im

ctypedef struct LaneSums:
    float lane[LANES]


cdef class Distance:
    cdef Workspace work
    cdef Matrix shapes  # by band and bin, with a last bin of zero
    cdef Matrix loudness, weight  # the target's, by moment and band
    cdef Ints first_bin  # of each band
    cdef float floor, fourth_root_share, excess_weight, ceiling_weight
    cdef short ceiling
    cdef readonly int hop, terms

    cdef void compare(self, const short* sound, Py_ssize_t moment, float* errors) noexcept nogil
    cdef void compare_bands(self, Py_ssize_t moment, float* errors) noexcept nogil
    cdef void compare_peaks(self, const short* sound, float* errors) noexcept nogil
