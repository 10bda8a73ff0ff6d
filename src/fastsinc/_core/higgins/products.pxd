from fastsinc._core.nonuniform.points cimport NonuniformPoints
from fastsinc._core.simd.indices cimport Index


cdef struct Sine:
    # The base sin(pi (z + first))/pi, whose zeros 0..count-1 are replaced; 0 for another base
    double first
    double count
    # Over the factors of three whole leaves of its zeros, the sine is smooth in the middle leaf. It
    # is this number, times the exponential of this Chebyshev series.
    double middle
    const double* logarithm


cdef void real_products(NonuniformPoints above, NonuniformPoints below, NonuniformPoints own,
                        const double* logarithms, const Sine* sine, double* results) noexcept nogil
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


cdef inline bint sine_is_smooth(const Sine* sine, const NonuniformPoints* zeros,
                                Index leaf) noexcept nogil:
    return sine.count and is_whole_lattice(zeros, leaf, 3)
