"""What the sums at a rational ratio of rates share: out[m] = sum_k K(m period/outputs - k) y[k]."""

from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.arrays.lines cimport read_raw, write_one, write_rows, write_scaled
from fastsinc._core.arrays.memory cimport OK
from fastsinc._core.fmm.tree cimport BasisData, leaf_of
from fastsinc._core.samples.record cimport adjustment_of, is_identity
from fastsinc._core.series.plan cimport SeriesPlan, finish_series, prepare_series
from fastsinc._core.simd.indices cimport Index, bit_length, round_up
from fastsinc._core.sums.job cimport (
    JobState, CompiledPlan, Restoring, add_baseline, restores_alike, restoring,
)


cdef class RationalPlan(CompiledPlan):
    cdef int take_ratio(self, RationalMethod* plan, tuple bases, rates,
                        SeriesPlan general) except -1:
        self.adopt(&plan.method, bases)
        self.owners.append(general)
        plan.step, plan.keeps_hits = rates.period / rates.outputs, True
        # No record reaches the second hit of a longer period.
        plan.hit_outputs = min(rates.hit_outputs, 1 << 60)
        plan.hit_samples = min(rates.period, 1 << 60)
        if general is not None:
            plan.general, plan.radius = general.method, general.kernel.radius
        return 0


cdef int depth_for_rate(const JobState* job) noexcept nogil:
    """Return how many levels it takes until all samples and outputs lie in neighbouring boxes."""
    cdef const BasisData* basis = job.method.bases[0]
    cdef const RationalMethod* plan = <const RationalMethod*>job.method
    cdef Index end = max(job.record.length, <Index>((job.total - 1) * plan.step))
    return bit_length(leaf_of(basis, end + job.record.total_padding + basis.period))


cdef void copy_hits(const JobState* job, Index line, Index start, Index stop) noexcept nogil:
    """Copy samples exactly to the outputs that lie on them."""
    cdef const RationalMethod* plan = <const RationalMethod*>job.method
    cdef Index entry = round_up(start, plan.hit_outputs)
    cdef Index index = entry // plan.hit_outputs * plan.hit_samples
    cdef double sample
    while entry < stop and index < job.record.length:
        read_raw(&job.record.source, line, index, 1, &sample)
        write_one(job.target, line, entry, sample)
        entry += plan.hit_outputs
        index += plan.hit_samples


cdef void emit_outputs(const void* own, Tile tile, double* rows, Index stride) noexcept nogil:
    """Write a tile of sums to the result of the job `own`. This may overwrite `rows`."""
    cdef const JobState* job = <const JobState*>own
    cdef const RationalMethod* plan = <const RationalMethod*>job.method
    cdef Index line, count = tile.stop - tile.start
    cdef Restoring by
    if restores_alike(job) and (plan.keeps_hits or not plan.hit_outputs):
        write_rows(job.target, tile, 1, rows, stride, restoring(job, 0, 0, 1).gain)
        return
    for line in range(tile.first_line, tile.stop_line):
        by = restoring(job, line, 0, 1)
        by.baseline.slope *= plan.step
        add_baseline(rows, count, by.baseline, tile.start)
        write_scaled(job.target, line, tile.start, NULL, rows, count, by.gain, by.second_gain)
        # An adjustment would round them.
        if plan.hit_outputs and not (plan.keeps_hits
                                     and is_identity(adjustment_of(job.record, line))):
            copy_hits(job, line, tile.start, tile.stop)
        rows += stride


cdef int finish_near_ends(const JobState* job, Tile tile) noexcept nogil:
    """Recompute the outputs of a tile that lie near an end, with the fitted weights."""
    cdef const RationalMethod* plan = <const RationalMethod*>job.method
    cdef double ratio = 1 / plan.step
    cdef Index left = min(<Index>(plan.radius * ratio) + 1, tile.stop)
    cdef Index right = max(<Index>((job.record.length - plan.radius - 1) * ratio), left, tile.start)
    cdef JobState own = job[0]
    cdef int status = OK
    own.method = plan.general
    prepare_series(&own)
    if tile.start < left:
        status = finish_series(&own, Tile(tile.first_line, tile.stop_line, tile.start, left))
    if right < tile.stop and status == OK:
        status = finish_series(&own, Tile(tile.first_line, tile.stop_line, right, tile.stop))
    return status
