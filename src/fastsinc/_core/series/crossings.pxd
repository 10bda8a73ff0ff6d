from libc.math cimport fabs

from fastsinc._core.fmm.tree cimport CHEBYSHEV_TERMS
from fastsinc._core.simd.cache cimport PAD
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.matmul cimport Factor, factor, multiply
from fastsinc._core.simd.vector cimport (
    LANES, counting_from, equal, lane_sum, load, magnitude, splat, vec, where,
)

cdef enum:
    CELL_BLOCK = 16


cdef struct Cells:
    # Rows of a series' values, `density` for each of `count` cells. A cell's Chebyshev series is
    # `taps` of them, from its first on, times `to_series`.
    const double* rows
    Index width
    Index count
    Index density
    Index taps
    const double* to_series
    const double* to_bernstein


cdef struct Crossing:
    # At cell + fraction, the series changes to this sign.
    double cell
    double fraction
    double sign


cdef struct Walk:
    # A search for changes of sign, from left to right. Values within the tolerance of zero have no
    # sign.
    const double* series
    double cell
    double tolerance
    # The last sign, and the place where it ended
    Crossing last
    # The first sign, and each change; those beyond `room` are only counted.
    Crossing* found
    Index count
    Index room


cdef Cells cells_of(rows, rule) except *
cdef void walk_cell(Walk* walk, const Cells* cells, const double* series) noexcept nogil


cdef inline void block_series(const Cells* cells, const double* row, Index first, Index count,
                              double* out) noexcept nogil:
    """Set `out` to the Chebyshev series of `count` cells from `first` on.

    One of the values is subtracted first, so that a broad peak's slope keeps its digits.
    """
    cdef double[CELL_BLOCK * CHEBYSHEV_TERMS + PAD] own
    cdef Index i, size = (count - 1) * cells.density + cells.taps
    row += first * cells.density
    for i in range(size):
        own[i] = row[i] - row[size // 2]
    cdef Factor only = factor(own, cells.density, cells.to_series, CHEBYSHEV_TERMS, cells.taps)
    multiply(out, CHEBYSHEV_TERMS, count, CHEBYSHEV_TERMS, &only, 1)
    for i in range(count):
        out[i * CHEBYSHEV_TERMS] += row[size // 2]


cdef inline double swing_of(const double* series) noexcept nogil:
    """Return a bound on the distance of a Chebyshev series from its first coefficient."""
    cdef vec total = splat(0)
    cdef int v
    for v in range(CHEBYSHEV_TERMS // LANES):
        total = total + where(equal(counting_from(v * LANES), splat(0)), splat(0),
                              magnitude(load(series + v * LANES)))
    return lane_sum(total)


cdef inline void drop_noise(double* series, double tolerance) noexcept nogil:
    """Zero the negligible high degrees, which would have huge Bernstein coefficients."""
    cdef int n = CHEBYSHEV_TERMS - 1
    while n > 2 and fabs(series[n]) < tolerance / 16:
        series[n] = 0
        n -= 1


cdef inline double value_in_cell(const double* series, double fraction,
                                 double* slope) noexcept nogil:
    cdef double x = 2 * fraction - 1, b = 0, b_next = 0, d = 0, d_next = 0
    cdef int n
    for n in range(CHEBYSHEV_TERMS - 1, 0, -1):
        d, d_next = 2 * (b + x * d) - d_next, d
        b, b_next = (series[n] - b_next) + 2 * x * b, b
    slope[0] = 2 * (b + x * d - d_next)
    return (series[0] - b_next) + x * b
