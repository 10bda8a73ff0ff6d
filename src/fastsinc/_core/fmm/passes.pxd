from fastsinc._core.arrays.layout cimport Layout, doubles_of, memory_of
from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.fmm.tree cimport MAX_LEVELS, BasisData, Level, Tree
from fastsinc._core.simd.cache cimport Prefetch
from fastsinc._core.simd.indices cimport Index


cdef struct M2L:
    # Four matrices a level, for sources 3 and 2 boxes before the target and 2 and 3 boxes after
    # it. For a smooth part that has a `parity`, one halved matrix in their place: from the two
    # boxes before a pair of targets, to both.
    const double* matrices
    double parity


cdef struct Window:
    # Work arrays for a stretch of whole blocks.
    Level levels[MAX_LEVELS]
    double* moments
    double* expansions[2]
    double* padded
    # For a P2M in floats: the samples that it reads, and their moments
    float* floats
    float* float_moments
    # The next samples, and the results
    Prefetch prefetches[2]


cdef void reserve_window(Window* window, Arena* arena, const Tree* tree,
                         Index samples) noexcept nogil
cdef void reserve_floats(Window* window, Arena* arena, const BasisData* basis,
                         Index samples) noexcept nogil
cdef void open_levels(Window* window, const Tree* tree, Index start, Index stop) noexcept nogil
cdef const double* own_samples(const BasisData* basis, const double* samples, Index start,
                               Index count, double* spare) noexcept nogil
cdef void negate_odd_periods(const BasisData* basis, double* boxes, Index first,
                             Index stop) noexcept nogil
cdef void upward_pass(Window* window, const Tree* tree, const double* samples, int top,
                      Prefetch* prefetches) noexcept nogil
cdef void upward_pass_of_floats(Window* window, const Tree* tree, const float* samples, int top,
                                Prefetch* prefetches) noexcept nogil
cdef void window_moments(Window* window, const Tree* tree, const double* samples, Index start,
                         Index stop, Index low, Index high) noexcept nogil
cdef void copy_leaf_moments(Window* window, const Tree* tree, Index line, Index first, Index stop,
                            double* out) noexcept nogil
cdef void fill_interpolation(const BasisData* basis, const double* places, Index count,
                             bint alternating, double gain, double* out) noexcept nogil
cdef double* downward_pass(Window* window, const Tree* tree, Index line, M2L m2l, int depth,
                           Index first_leaf, Index stop_leaf) noexcept nogil


cdef inline void prefetch_nothing(Window* window) noexcept nogil:
    window.prefetches[0] = window.prefetches[1] = Prefetch(NULL, NULL)


cdef inline void prefetch_samples(Window* window, const Layout* source, Index line, Index start,
                                  Index stop) noexcept nogil:
    """Prefetch the stop - start samples that follow, or else the next line's first."""
    cdef bint is_last = stop >= source.stop
    cdef Index first = source.first if is_last else stop
    window.prefetches[0] = memory_of(source, line + is_last, first, first + (stop - start))


cdef inline void prefetch_results(Window* window, const Layout* target, Index line, Index start,
                                  Index stop) noexcept nogil:
    window.prefetches[1] = memory_of(target, line, start, stop)


cdef inline M2L m2l_of(given):
    return M2L(doubles_of(given.matrices), given.parity)
