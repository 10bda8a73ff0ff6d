from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.fmm.passes cimport M2L
from fastsinc._core.nonuniform.points cimport NonuniformPoints, SortedPoints
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.sums.job cimport JobState, Method, CompiledPlan

cdef enum:
    # The most leaves that are worked on at a time
    SPAN_LEAVES = 128


cdef struct OffGridMethod:
    # The method has a basis for the real part and, for complex sources, one for the imaginary part.
    Method method
    SortedPoints sources
    # The cells of a leaf, and the leaves first..stop-1 that the tree holds
    Index width
    Index first
    Index stop
    # At this level at most two boxes hold all the sources.
    int top
    M2L m2l
    # From a leaf's Chebyshev sums, and then those of any dipoles, to its moments; and from its
    # local expansion to a series
    const double* to_moments
    const double* to_series


cdef struct Span:
    # The sorted points start..end-1. They lie in the leaves first..stop-1, or are `remote`.
    Index start
    Index end
    Index first
    Index stop
    bint remote


cdef class OffGridPlan(CompiledPlan):
    cdef int describe(self, OffGridMethod* method, sources, tree) except -1


cdef void prepare_off_grid(JobState* job) noexcept nogil
cdef Span next_span(const JobState* job, const SortedPoints* targets, Index start, Index end,
                    Index most_leaves) noexcept nogil
cdef void set_moments(const JobState* job, int part, Index line, const NonuniformPoints* leaves,
                      const double* sums, Index dipoles) noexcept nogil
cdef double* expand(const JobState* job, Index line, Index lines, Span span, const double* matrix,
                    Index columns, Arena* arena) noexcept nogil
cdef void add_complex_series(const NonuniformPoints* targets, const double* series, int parts,
                             double* spare, double* out) noexcept nogil
cdef void remote_sums(const JobState* job, Index line, const SortedPoints* targets, Span span,
                      double* real, double* imaginary) noexcept nogil
