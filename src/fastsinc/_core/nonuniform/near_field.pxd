from fastsinc._core.nonuniform.points cimport MOST_IN_LEAF, NonuniformPoints
from fastsinc._core.simd.indices cimport Index

cdef enum:
    # The number of weights from three full leaves of sources to one of targets
    SHARED_WEIGHTS = 3 * MOST_IN_LEAF * MOST_IN_LEAF


cdef struct NearSums:
    # The sums of charge/(z - t)^power, where the power is 2 only for real points. The sources have
    # one more leaf on either side. A source within `radius` of a target is left out, and noted in
    # `hits`, if that is given.
    NonuniformPoints sources
    NonuniformPoints targets
    double radius
    Index* hits
    int power


cdef void near_sums(NearSums near, const double* charges, Index stride, Index lines, double* spare,
                    double* out) noexcept nogil
