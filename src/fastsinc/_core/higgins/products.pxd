from fastsinc._core.nonuniform.points cimport NonuniformPoints
from fastsinc._core.simd.indices cimport Index

cdef void real_products(NonuniformPoints above, NonuniformPoints below, NonuniformPoints own,
                        const double* logarithms, double first, double count,
                        double* results) noexcept nogil
cdef void complex_products(NonuniformPoints above, NonuniformPoints below, NonuniformPoints own,
                           double* values) noexcept nogil


cdef inline Index excess_before(const NonuniformPoints* nodes, const NonuniformPoints* zeros,
                                Index leaf) noexcept nogil:
    """Return how many more zeros than nodes lie before a leaf."""
    return (zeros.base + zeros.starts[leaf]) - (nodes.base + nodes.starts[leaf])


cdef inline bint is_whole_lattice(const NonuniformPoints* points, Index leaf,
                                  Index leaves) noexcept nogil:
    return (points.fractions == NULL
            and points.starts[leaf + leaves] - points.starts[leaf] == leaves * points.width)
