from chiptalk.search.lanes cimport LANES, MOST_KNOBS

# The cost of turning the knobs by x, if the errors change in proportion: 2 slope.x + x.curvature.x
ctypedef struct Bowl:
    int size
    float curvature[MOST_KNOBS][MOST_KNOBS]
    float slope[MOST_KNOBS]
    int lowest[MOST_KNOBS]
    int highest[MOST_KNOBS]

ctypedef struct Step:
    float cost
    int turns[MOST_KNOBS]

ctypedef struct Beam:
    int count
    Step steps[LANES + 1]

ctypedef struct Factors:
    float lower[MOST_KNOBS][MOST_KNOBS]
    float centre[MOST_KNOBS]

cdef void best_steps(const Bowl* bowl, float damping, int wanted, Beam* beam) noexcept nogil
