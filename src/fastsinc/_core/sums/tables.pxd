from fastsinc._core.arrays.layout cimport doubles_of, extent_of
from fastsinc._core.arrays.positions cimport Points
from fastsinc._core.simd.indices cimport Index

cdef enum:
    TABLE_GROUP = 8


cdef struct Table:
    # [piece, group of taps, power, tap]
    const double* coefficients
    Index pieces
    Index groups
    # The first tap is this many samples before the point's cell.
    Index reach
    # The near field is the point's own box of this width and its neighbours; 0 is all taps.
    Index box


cdef void tabulated_weights(const Table* table, double fraction, double* out) noexcept nogil
cdef void tabulate_batch(const Table* shared, const double* fractions, Index count, double* out,
                         Index stride) noexcept nogil
cdef void sum_tabulated(Points points, Index base, const Table* shared, const double* samples,
                        double* out) noexcept nogil
cdef void spread_tabulated(Points points, const double* values, Index base, const Table* shared,
                           double* out) noexcept nogil


cdef inline Table table_of(given):
    weights = given.weights
    return Table(doubles_of(weights), extent_of(weights, 0), extent_of(weights, 1), given.reach,
                 given.box)


cdef inline Index tap_count(const Table* table) noexcept nogil:
    return 3 * table.box if table.box else 2 * table.reach + 1
