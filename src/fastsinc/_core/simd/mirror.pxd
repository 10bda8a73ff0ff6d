from fastsinc._core.simd.cache cimport Prefetch
from fastsinc._core.simd.indices cimport Index


cdef enum Outcome:
    STORED
    ADDED
    # A row is two Chebyshev series, so a mirror swaps those and negates odd degrees.
    SERIES


cdef struct Fold:
    # Input k of the first row is ahead[k], and its mirror image is end[-1 - k] times `parity`.
    # With a parity of 0 there is no symmetry, and `depth` counts all inputs.
    const double* ahead
    const double* end
    Index row_stride
    Index depth
    double parity
    const double* matrix


cdef void multiply_mirrored(double* out, Index out_stride, Index rows, Index columns,
                            const Fold* folds, int count, Outcome outcome,
                            Prefetch* prefetches) noexcept nogil
cdef void transform_mirrored(double* out, const double* rows, Index count, Index depth,
                             double parity, const double* matrix, Index columns,
                             Prefetch* prefetches) noexcept nogil


cdef inline Fold fold_of(const double* rows, Index row_stride, Index depth, double parity,
                         const double* matrix) noexcept nogil:
    """Return the `Fold` for rows of `depth` inputs each."""
    return Fold(rows, rows + depth, row_stride, depth // 2 if parity else depth, parity, matrix)
