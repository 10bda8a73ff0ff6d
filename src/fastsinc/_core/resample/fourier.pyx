"""Resampling by the FFT, at any ratio.

A block of whole periods is transformed back at another length. For a periodic line that is one
block, this is the sum itself, and so it is for a local kernel if zeros follow the line. A long line
takes overlap-save. There the kernel is local, or else it is sinc at the lower of the two rates,
whose far field is

    sin(pi t) (-1)^k/(pi (t - k))        as the rate rises,
    -(-1)^m sin(pi c k)/(pi (t - k))     as it falls by c, at the output m = c t.

The waves repeat with each leaf, and the basis holds them. Doubling a rate needs only one shift by
half a sample, and halving it that shift of the odd samples.

If no block of a good length is whole periods, the outputs drift against the blocks, and the chirp
z-transform takes the place of one FFT.
"""

from libc.math cimport M_PI
from libc.string cimport memcpy

from fastsinc._core.arrays.layout cimport Tile, doubles_of, extent_of, new_zeros
from fastsinc._core.arrays.memory cimport (
    OK, OUT_OF_MEMORY, Arena, close_arena, open_arena, raise_on_failure, reserve,
)
from fastsinc._core.fft.chirp_z cimport ChirpZ
from fastsinc._core.fft.convolution cimport response_room
from fastsinc._core.fft.rate_change cimport RateChange
from fastsinc._core.fft.spread cimport SpreadChange
from fastsinc._core.fft.transform cimport Fft
from fastsinc._core.filtering.batch cimport (
    CHIRPED, DOUBLED, HALVED, RESAMPLED, Batch, Filter, LineShape, convolution_by, open_batch,
    sink_for, take_kernels,
)
from fastsinc._core.filtering.drift cimport Drift
from fastsinc._core.filtering.far_field cimport (
    FarField, fill_cyclic_m2l, fill_recentring, reserve_far_field,
)
from fastsinc._core.filtering.overlap_save cimport (
    Blocking, OverlapSave, blocks_at_a_time, blocks_read, open_overlap_save, shape_for_blocks,
    sum_blocks,
)
from fastsinc._core.filtering.whole_lines cimport filter_lines
from fastsinc._core.fmm.passes cimport m2l_of
from fastsinc._core.fmm.tree cimport BasisData
from fastsinc._core.resample.rational cimport (
    RationalMethod, RationalPlan, depth_for_rate, emit_outputs, finish_near_ends,
)
from fastsinc._core.series.plan cimport SeriesPlan
from fastsinc._core.series.task cimport POINT_LEAF
from fastsinc._core.simd.cache cimport PAD, clear
from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.simd.precision cimport put_constant
from fastsinc._core.sums.job cimport TASK_SIZE, JobState, with_fitted_ends


cdef struct FourierMethod:
    RationalMethod ratio
    Filter filter
    SpreadChange spread_change
    # The `lead` is 0 if each whole line is one block.
    Blocking blocking
    FarField fmm


cdef void prepare_blocks(JobState* job) noexcept nogil:
    cdef const FourierMethod* plan = <const FourierMethod*>job.method
    cdef Index blocks, longer = max(plan.blocking.hop, plan.blocking.outputs)
    job.tree_count = job.method.basis_count
    if job.tree_count:
        job.depth = job.kept_depth = depth_for_rate(job)
    shape_for_blocks(job)
    blocks = blocks_at_a_time(job, plan.blocking)
    job.stretch = round_up(blocks, 8) * plan.blocking.outputs
    job.width = round_up(TASK_SIZE // longer + 1, blocks) * plan.blocking.outputs
    job.line_cost = min(job.record.length, <Index>TASK_SIZE)


cdef Tile fourier_reads(const JobState* job, Tile tile) noexcept nogil:
    cdef const FourierMethod* plan = <const FourierMethod*>job.method
    tile = blocks_read(job, plan.blocking, tile)
    # The sum near the ends reads whole leaves.
    tile.start, tile.stop = tile.start - 4 * POINT_LEAF, tile.stop + 4 * POINT_LEAF
    return with_fitted_ends(job, tile, plan.ratio.radius)


cdef int finish_blocks(JobState* job, Tile tile) noexcept nogil:
    cdef const FourierMethod* plan = <const FourierMethod*>job.method
    cdef OverlapSave blocks
    cdef Arena arena
    open_arena(&arena)
    open_overlap_save(&blocks, &arena, job, plan.filter, plan.blocking, tile.stop - tile.start)
    if not arena.failed:
        blocks.fmm = &plan.fmm
        blocks.batch.sink = sink_for(job, plan.filter.fft, emit_outputs, job, 1)
        sum_blocks(&blocks, tile, job.depth)
    cdef int status = close_arena(&arena, OK)
    return finish_near_ends(job, tile) if job.has_fitted_ends and status == OK else status


cdef void prepare_lines(JobState* job) noexcept nogil:
    job.width, job.line_cost = job.total, job.record.length
    job.height = (<const FourierMethod*>job.method).filter.fft.lanes


cdef int finish_lines(JobState* job, Tile tile) noexcept nogil:
    cdef const FourierMethod* plan = <const FourierMethod*>job.method
    cdef Tile own = Tile(0, tile.first_line, tile.start, tile.stop)
    cdef Batch batch
    cdef Arena arena
    open_arena(&arena)
    open_batch(&batch, &arena, job, plan.filter)
    batch.sink = sink_for(job, plan.filter.fft, emit_outputs, job, 1)
    while own.stop_line < tile.stop_line and not arena.failed:
        own.first_line = own.stop_line
        own.stop_line = min(own.first_line + plan.filter.fft.lanes, tile.stop_line)
        filter_lines(&batch, LineShape(0, job.record.length, 0), own)
    return close_arena(&arena, OK)


def ideal_response(Index steps, bint keeps_edge):
    """Return sinc's response for a block of so many steps, up to the Nyquist frequency.

    There it is 1/2, unless it `keeps_edge`.
    """
    response = new_zeros(steps // 2 + 1)
    cdef double* values = doubles_of(response)
    cdef Index f
    for f in range(steps // 2):
        values[f] = 1
    values[steps // 2] = 1 if keeps_edge or steps % 2 else 0.5
    return response


cdef class FourierPlan(RationalPlan):
    """The compiled plan for resampling by the FFT.

    A block has `samples` samples, of which the first and last `lead` give no results. It goes
    through `fft`, is multiplied by the real frequency `response`, and comes back through `inverse`
    as `outputs` results. To double or halve the rate, it may instead be convolved with the cyclic
    kernel `half_shift`. Unless the block and its lead are whole periods of the `rates`, it takes a
    `chirp` and has a `drift`. Blocks need a `far_field` unless their kernel is local.
    """

    cdef FourierMethod fourier
    cdef Arena arena

    def __init__(self, rates, Index samples, Index outputs, Index lead, Fft fft=None, *,
                 Fft inverse=None, response=None, half_shift=None, ChirpZ chirp=None,
                 Drift drift=None, far_field=None, SeriesPlan near_ends=None):
        cdef FourierMethod* plan = &self.fourier
        bases = () if far_field is None else (far_field.basis,)
        self.take_ratio(&plan.ratio, bases, rates, near_ends)
        self.owners += fft, inverse, chirp, drift, far_field
        cdef Index skipped = lead * outputs // samples if chirp is None else 0
        plan.filter.samples, plan.filter.outputs = samples, outputs
        plan.blocking = Blocking(lead, samples - 2 * lead, skipped, outputs - 2 * skipped,
                                 rates.radius, NULL)
        if chirp is not None:
            self.take_chirp(chirp, drift)
        elif half_shift is None:
            self.take_response(fft, inverse, response)
        else:
            self.take_shift(fft, doubles_of(half_shift))
        if lead:
            self.method.prepare, self.method.finish = prepare_blocks, finish_blocks
            self.method.reads = fourier_reads
        else:
            self.method.prepare, self.method.finish = prepare_lines, finish_lines
        if far_field is not None:
            self.take_far_field(far_field.m2l, far_field.reached)

    cdef void take_chirp(self, ChirpZ chirp, Drift drift) noexcept:
        cdef Filter* filtering = &self.fourier.filter
        filtering.scheme, filtering.chirp = CHIRPED, &chirp.data
        filtering.fft, filtering.inverse = chirp.data.fft, chirp.data.inverse
        self.fourier.blocking.drift, self.fourier.ratio.keeps_hits = &drift.data, False

    cdef int take_response(self, Fft fft, Fft inverse, response) except -1:
        cdef Filter* filtering = &self.fourier.filter
        cdef Index f, count = extent_of(response, 0)
        filtering.scheme, filtering.hit_outputs = RESAMPLED, self.fourier.ratio.hit_outputs
        filtering.fft, filtering.inverse = &fft.data, &inverse.data
        if fft.data.spread == NULL:
            change = RateChange(fft, inverse, response * (fft.data.length // filtering.samples))
            filtering.change = &(<RateChange>change).data
            self.owners.append(change)
            return 0
        cdef Index size = (count >> fft.data.single) + PAD
        cdef double* scaled = reserve(&self.arena, size)
        cdef const double* given = doubles_of(response)
        cdef double gain = 0.5 / fft.data.length
        raise_on_failure(OUT_OF_MEMORY * self.arena.failed)
        clear(scaled + size - PAD, PAD)
        for f in range(count):
            put_constant(scaled, f, given[f] * gain, fft.data.single)
        self.fourier.spread_change = SpreadChange(&fft.data, &inverse.data, count - 1, scaled)
        filtering.spread_change = &self.fourier.spread_change
        return 0

    cdef int take_shift(self, Fft fft, const double* kernel) except -1:
        cdef Filter* filtering = &self.fourier.filter
        cdef Batch batch
        cdef Arena arena
        filtering.scheme = DOUBLED if filtering.outputs > filtering.samples else HALVED
        filtering.fft = filtering.inverse = &fft.data
        filtering.response = reserve(&self.arena, response_room(&fft.data, False))
        raise_on_failure(OUT_OF_MEMORY * self.arena.failed)
        open_arena(&arena)
        open_batch(&batch, &arena, NULL, convolution_by(&fft.data))
        if not arena.failed:
            memcpy(batch.rows, kernel, fft.data.length * sizeof(double))
            take_kernels(&batch, 1, False, filtering.response)
        return raise_on_failure(close_arena(&arena, OK))

    cdef int take_far_field(self, m2l, reached) except -1:
        cdef FarField* far = &self.fourier.fmm
        cdef const BasisData* basis = self.method.bases[0]
        cdef Index outputs = self.fourier.blocking.skipped
        cdef double pole = 1 / M_PI
        reserve_far_field(far, &self.arena, basis.order)
        raise_on_failure(OUT_OF_MEMORY * self.arena.failed)
        far.m2l, far.parity = m2l_of(m2l), -1
        if self.fourier.filter.scheme == CHIRPED:
            fill_cyclic_m2l(far, basis, &pole, 1, 0, self.fourier.filter.chirp.period)
            far.recentring = NULL
            return 0
        far.first, far.step, far.count = reached.start, reached.step, len(reached)
        cdef double span = far.step * (far.count - 1)
        fill_cyclic_m2l(far, basis, &pole, 1, 0, self.fourier.filter.samples)
        fill_recentring(far, basis, (2 * far.first + span - outputs) / outputs, span / outputs, 1)
        return 0

    def __sizeof__(self):
        return type(self).__basicsize__ + self.arena.bytes

    def __dealloc__(self):
        close_arena(&self.arena, OK)
