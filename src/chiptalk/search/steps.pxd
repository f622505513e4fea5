from chiptalk.search.lanes cimport LANES, MOST_PARAMETERS

# If the errors change in proportion to the parameters, then changing those by x costs 2 slope.x + x.curvature.x
ctypedef struct QuadraticModel:
    int size  # the number of parameters
    float curvature[MOST_PARAMETERS][MOST_PARAMETERS]
    float slope[MOST_PARAMETERS]
    int lowest[MOST_PARAMETERS]  # the limits of each change
    int highest[MOST_PARAMETERS]

ctypedef struct Step:
    float cost
    int changes[MOST_PARAMETERS]

ctypedef struct Beam:
    int count
    Step steps[LANES + 1]  # the cheapest first; the extra one is for a step that drops out

# The model's cost as |L'x - c|^2 plus a constant.
ctypedef struct Factors:
    float lower[MOST_PARAMETERS][MOST_PARAMETERS]  # L, the Cholesky factor of the curvature
    float centre[MOST_PARAMETERS]  # c

cdef void best_steps(const QuadraticModel* model, float damping, int wanted, Beam* beam) noexcept nogil
