from fastsinc._core.fmm.tree cimport CHEBYSHEV_TERMS
from fastsinc._core.nonuniform.points cimport NonuniformPoints
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport LANES, lane_sums, muladd, splat, store, vec

cdef void chebyshev_sums(const NonuniformPoints* points, const double* charges, Index lines,
                         double* out) noexcept nogil
cdef void chebyshev_values(const NonuniformPoints* points, const double* series, Index lines,
                           double* out) noexcept nogil


cdef inline void store_totals(double* out, const vec* sums) noexcept nogil:
    cdef int n
    for n in range(CHEBYSHEV_TERMS // LANES):
        store(out + n * LANES, lane_sums(sums + n * LANES))


cdef inline vec clenshaw(const double* series, vec twice) noexcept nogil:
    """Evaluate a Chebyshev series at half of `twice`."""
    cdef vec current = splat(0), previous = splat(0), following
    cdef int n
    for n in range(CHEBYSHEV_TERMS - 1, 0, -1):
        following = muladd(twice, current, series[n] - previous)
        previous = current
        current = following
    return muladd(twice * 0.5, current, series[0] - previous)
