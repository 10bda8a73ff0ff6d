from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.arrays.positions cimport Points
from fastsinc._core.fmm.tree cimport CHEBYSHEV_TERMS
from fastsinc._core.samples.record cimport RecordData
from fastsinc._core.simd.indices cimport Index

cdef enum:
    FITTED_LINES = 12
    # The inner cells start here, so that they serve any point within 1.5 steps of the record.
    FIRST_INNER_CELL = -2


cdef struct Fitted:
    # The left end's weights as [cell, sample, Chebyshev degree]; cell c runs from sample c to the
    # next. The right end is its mirror image, times `parity`. `outer_weights` is NULL until a point
    # needs the outer cells.
    const double* weights
    const double* outer_weights
    Index first_cell
    Index cells
    Index length
    double parity
    # The samples at both ends of some lines, and their Chebyshev series in each `known` cell
    Index lines
    Index most_lines
    double* samples
    double* series
    char* known


cdef struct EndPlace:
    # The cell is counted from the first that has weights; before it the sums are zero.
    Index cell
    bint right
    double x
    # The Chebyshev polynomials at x, times the parity at the right end
    double polynomials[CHEBYSHEV_TERMS]


cpdef Index fitted_length(Index radius) noexcept nogil
cdef int open_fitted(Fitted* fitted, Arena* arena, void* host, Index lines) noexcept nogil
cdef int reach_cell(Fitted* fitted, const RecordData* record, void* host,
                    double cell) noexcept nogil
cdef void read_ends(Fitted* fitted, const RecordData* record, Index first_line,
                    Index stop_line) noexcept nogil
cdef double fitted_value(Fitted* fitted, Index row, const EndPlace* place) noexcept nogil
cdef void fitted_weights(const Fitted* fitted, const RecordData* record, Points points, double* out,
                         Index stride) noexcept nogil


cdef inline bint is_nearer_right(const RecordData* record, double position) noexcept nogil:
    return position > (record.length - 1) / 2.0


cdef inline void place_near_end(EndPlace* place, const Fitted* fitted, const RecordData* record,
                                double cell, double fraction) noexcept nogil:
    """Set `place` for a point that lies within the kernel's radius of an end, or beyond it.

    `place.x` must be NaN before the first call, since the polynomials are reused if x is unchanged.
    """
    cdef bint right = is_nearer_right(record, cell + fraction)
    cdef double* t = place.polynomials
    cdef double twice
    cdef int n
    if right:
        cell, fraction = (record.length - 1) - cell, -fraction
    cell -= (fraction < 0) + fitted.first_cell
    place.cell = <Index>cell if cell >= 0 else -1
    cdef double x = 2 * fraction + (1 if fraction < 0 else -1)
    if x == place.x and right == place.right:
        return
    place.x, place.right = x, right
    t[0] = fitted.parity if right else 1
    t[1] = t[0] * x
    twice = 2 * x
    for n in range(2, CHEBYSHEV_TERMS):
        t[n] = twice * t[n - 1] - t[n - 2]
