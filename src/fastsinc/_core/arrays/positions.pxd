from libc.math cimport NAN, frexp, ldexp

from fastsinc._core.arrays.layout cimport Layout
from fastsinc._core.simd.cache cimport PAD
from fastsinc._core.simd.indices cimport Index


cdef struct Coordinates:
    Layout layout
    # The whole number that brings times to the unit of their grid
    double factor


cdef struct Exact:
    # Numbers as high[i] + low[i]. `low` is NULL if it is all zero. Equal numbers have equal parts.
    const double* high
    const double* low


# Within this many steps (2^48) of the origin, the vector loop places points accurately.
cdef extern from *:
    const double ORDINARY_CELL "281474976710656.0"


cdef struct Axis:
    # Origin and step as sums of two doubles. The step is times `scale`, which brings it near 1.
    double scale
    double origin
    double origin_low
    double step
    double step_low


cdef enum Listing:
    # Entry i lies at x[i], at i itself, or in the cell and at the fraction that x[i] packs.
    LISTED
    COUNTED
    PACKED


cdef struct Positions:
    Listing listing
    Axis axis
    # From this many steps on a point counts as infinite.
    double horizon
    # Cells are taken modulo this, unless it is zero.
    double period
    # If not zero, each channel has this many points of its own, one channel after another in `x`.
    Index paired
    # All stamps lie within this many steps of the grid; zero if there are none.
    double tolerance
    Coordinates x
    Coordinates stamps


cdef struct Points:
    # Points as cells and fractions. Where loops need it, both arrays end in PAD NaNs.
    const double* cells
    const double* fractions
    Index count


cdef class Placing:
    cdef Positions positions
    cdef object x, grid


cdef Exact read_exactly(const Coordinates* x, Index start, Index count, double* high,
                        double* low) noexcept nogil
cdef Axis make_axis(double origin, double origin_low, double step, double step_low) noexcept nogil
cdef double wrapped_cell(double cell, double period) noexcept nogil
cdef Points locate(const Positions* positions, Index start, Index count, double* cells,
                   double* fractions) noexcept nogil


cdef inline void read_one(const Coordinates* x, Index index, double* parts) noexcept nogil:
    cdef Exact found = read_exactly(x, index, 1, parts, parts + 1)
    parts[0] = found.high[0]
    parts[1] = 0 if found.low == NULL else found.low[0]


cdef inline Points some_of(Points points, Index start, Index count) noexcept nogil:
    return Points(points.cells + start, points.fractions + start, count)


cdef inline Points padded_points(double* cells, double* fractions, Index count) noexcept nogil:
    cdef Index i
    for i in range(count, count + PAD):
        cells[i] = fractions[i] = NAN
    return Points(cells, fractions, count)


cdef inline double scale_towards_one(double value) noexcept nogil:
    cdef int exponent
    frexp(value, &exponent)
    return ldexp(1, min(max(-exponent, -1000), 1000))
