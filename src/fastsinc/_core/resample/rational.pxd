from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.series.plan cimport SeriesPlan
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.sums.job cimport JobState, Method, CompiledPlan


cdef struct RationalMethod:
    # Every plan for a ratio of whole numbers starts with this.
    Method method
    # The samples from one output to the next
    double step
    # Every `hit_outputs`-th output lies on every `hit_samples`-th sample; 0 if none does.
    Index hit_outputs
    Index hit_samples
    # Whether the sums themselves leave those samples' bits in those outputs
    bint keeps_hits
    # The method that sums at arbitrary points, and the kernel's radius; fitted ends need both.
    const Method* general
    Index radius


cdef class RationalPlan(CompiledPlan):
    cdef int take_ratio(self, RationalMethod* plan, tuple bases, rates,
                        SeriesPlan general) except -1


cdef int depth_for_rate(const JobState* job) noexcept nogil
cdef void emit_outputs(const void* own, Tile tile, double* rows, Index stride) noexcept nogil
cdef int finish_near_ends(const JobState* job, Tile tile) noexcept nogil
