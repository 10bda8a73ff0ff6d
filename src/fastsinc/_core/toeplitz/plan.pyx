"""The plan of Toeplitz sums, out[m] = sum_k K(m - k) y[k], on the record's own grid.

A result is the total of up to three summands. Each has a kernel, and either one delay for all
channels or one for each. This module sends each delay's part of a tile to `fmm`, `fir` or
`by_fft`. `_costs/model.pyx` has chosen the algorithm.
"""

from libc.string cimport memset

from fastsinc._core.arrays.layout cimport Tile, doubles_of, extent_of, indices_of, is_interleaved
from fastsinc._core.arrays.lines cimport copy_samples
from fastsinc._core.arrays.memory cimport (
    OK, OUT_OF_MEMORY, Arena, close_arena, open_arena, raise_on_failure, reserve,
)
from fastsinc._core.arrays.transposing cimport MAX_LANES
from fastsinc._core.fft.transform cimport Fft, FftData
from fastsinc._core.filtering.batch cimport (
    ANALYTIC, Batch, Filter, LineShape, Sink, convolution_by, open_batch, sink_for,
)
from fastsinc._core.filtering.overlap_save cimport (
    Blocking, blocks_at_a_time, blocks_read, open_overlap_save, shape_for_blocks,
)
from fastsinc._core.fmm.passes cimport reserve_window
from fastsinc._core.fmm.tree cimport BasisData, block_size
from fastsinc._core.samples.record cimport is_short
from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.simd.matmul cimport STRIP
from fastsinc._core.sums.job cimport (
    TASK_SIZE, JobState, CompiledPlan, block_level_for, with_fitted_ends,
)
from fastsinc._core.sums.tables cimport table_of
from fastsinc._core.toeplitz.by_fft cimport (
    fill_for_fft, reserve_for_fft, sum_by_blocks, sum_whole_lines,
)
from fastsinc._core.toeplitz.circulant cimport Circulant
from fastsinc._core.toeplitz.fir cimport fit_ends, sum_by_fir, sum_term_by_term
from fastsinc._core.toeplitz.fmm cimport sum_by_fmm
from fastsinc._core.toeplitz.kernel cimport Delay, Lags, Sampled, sample_kernel, taps_room
from fastsinc._core.toeplitz.matrices cimport fill_matrices, reserve_matrices
from fastsinc._core.toeplitz.task cimport (
    BLOCKS, MATRICES, WHOLE_LINES, Algorithm, Prepared, Summand, ToeplitzMethod, ToeplitzTask,
    algorithm_of, depth_for, is_copy, lap_count, line_step, lines_each, only_moves, take_delay,
    take_lap, target_line,
)

cdef enum:
    TOEPLITZ_WINDOW = 8192
    TOEPLITZ_BLOCK = 512
    # Up to this many samples the direct sum beats the tree.
    DIRECT_TOEPLITZ_LENGTH = 192

direct_toeplitz_length = DIRECT_TOEPLITZ_LENGTH


cdef void prepare_toeplitz(JobState* job) noexcept nogil:
    cdef const ToeplitzMethod* plan = <const ToeplitzMethod*>job.method
    cdef const BasisData* basis = job.method.bases[0]
    cdef Index i
    cdef int r
    job.width, job.stretch = TASK_SIZE, TOEPLITZ_WINDOW // 2
    # A delay's matrices cost about as much as this many samples.
    job.line_cost = min(job.record.length, <Index>1024) + 256 * (plan.summands[0].count > 1)
    if plan.algorithm == WHOLE_LINES:
        job.width, job.line_cost, job.height = max(job.total, 1), job.record.length, MAX_LANES
        return
    if job.method.basis_count and not is_short(job.record, DIRECT_TOEPLITZ_LENGTH):
        job.tree_count = job.method.basis_count
        job.block_level = block_level_for(job, TOEPLITZ_BLOCK * basis.stride)
        for r in range(plan.count):
            for i in range(plan.summands[r].count):
                job.depth = max(job.depth, depth_for(job, plan.summands[r].delays[i].start))
        job.kept_depth = job.depth
        job.stretch = max(job.stretch, 8 * basis.period << job.block_level)
    if plan.algorithm == BLOCKS:
        shape_for_blocks(job)
        # A delay makes a stretch meet one more block, and the blocks should still fill the lanes.
        job.stretch = round_up(blocks_at_a_time(job, plan.blocking) // 2, 8) - 1
        job.stretch *= plan.blocking.hop
    job.width = round_up(job.width, 2 * job.stretch)


cdef Tile delayed_reads(const JobState* job, Index radius, Tile tile) noexcept nogil:
    """Return the range of samples that the sums at these indices of the record read."""
    cdef const ToeplitzMethod* plan = <const ToeplitzMethod*>job.method
    if plan.algorithm == BLOCKS:
        return blocks_read(job, plan.blocking, tile)
    cdef Index margin = radius + (2 * block_size(job.trees[0]) if job.tree_count else 0)
    return Tile(tile.first_line, tile.stop_line, tile.start - margin, tile.stop + margin)


cdef Tile toeplitz_reads(const JobState* job, Tile tile) noexcept nogil:
    cdef const ToeplitzMethod* plan = <const ToeplitzMethod*>job.method
    cdef Tile own, read = Tile(tile.first_line, tile.stop_line, job.record.length, 0)
    cdef const Summand* summand
    cdef Index i, share, start
    cdef int r
    if job.method.basis_count and not job.tree_count:
        return Tile(tile.first_line, tile.stop_line, 0, job.record.length)
    for r in range(plan.count):
        summand = &plan.summands[r]
        share = lines_each(job, summand)
        for i in range(tile.first_line // share, (tile.stop_line - 1) // share + 1):
            start = <Index>summand.delays[i].start
            own = delayed_reads(job, summand.sampled.radius,
                                Tile(0, 0, tile.start + start, tile.stop + start))
            read.start, read.stop = min(read.start, own.start), max(read.stop, own.stop)
    return with_fitted_ends(job, read, plan.summands[0].sampled.radius)


cdef inline bint needs_response(const ToeplitzMethod* plan, const Lags* kernel) noexcept nogil:
    """Tell whether the frequency response is needed: not if the kernel is zero at every sample."""
    if plan.algorithm == WHOLE_LINES:
        return True
    return kernel.powers > 0 if plan.method.basis_count else kernel.delay.offset == 0


cdef int sum_delayed(ToeplitzTask* task, Tile tile, Index size) noexcept nogil:
    """Write a delay's sums for a tile, whose entries are counted as indices of the record."""
    cdef const Lags* kernel = &task.kernel
    cdef Algorithm algorithm = algorithm_of(task.job)
    if tile.start >= tile.stop or is_copy(task, tile):
        return OK
    if algorithm == WHOLE_LINES and not only_moves(task):
        return OK
    if task.prepared == NULL:
        sample_kernel(&task.kernel, &task.summand.sampled, task.delay, task.taps)
    else:
        kernel = &task.prepared.kernel
    if algorithm == BLOCKS and needs_response(<const ToeplitzMethod*>task.job.method, kernel):
        # Whole shifts have few entries left here, and those must be exact zeros.
        if not only_moves(task):
            sum_by_blocks(task, kernel, tile)
            return OK
    if kernel.powers == 0:
        sum_by_fir(task, kernel, tile, size)
    elif task.job.tree_count:
        sum_by_fmm(task, kernel, tile, size)
    else:
        return sum_term_by_term(task, kernel, tile, size)
    return OK


cdef void copy_delayed(const ToeplitzTask* task, Tile tile) noexcept nogil:
    cdef const JobState* job = task.job
    tile.start, tile.stop = max(tile.start, 0), min(tile.stop, job.record.length)
    if only_moves(task) and tile.start < tile.stop:
        copy_samples(&job.record.source, tile, job.target, target_line(task, tile.first_line),
                     line_step(job), tile.start - <Index>task.delay.start)


cdef int add_summand(ToeplitzTask* task, Tile tile, Index size) noexcept nogil:
    cdef int lap, status = OK
    cdef Tile own
    if algorithm_of(task.job) == WHOLE_LINES:
        sum_whole_lines(task, tile)
    own.stop_line = tile.first_line
    while own.stop_line < tile.stop_line and status == OK:
        own = take_delay(task, tile, own.stop_line)
        for lap in range(lap_count(task.job)):
            status = status or sum_delayed(task, take_lap(task, own, lap), size)
    if task.job.has_fitted_ends:
        status = status or fit_ends(task, tile)
    own.stop_line = tile.first_line
    while own.stop_line < tile.stop_line and status == OK and task.summand.interpolates:
        own = take_delay(task, tile, own.stop_line)
        for lap in range(lap_count(task.job)):
            copy_delayed(task, take_lap(task, own, lap))
    return status


cdef Filter filter_for(ToeplitzTask* task, Tile tile) noexcept nogil:
    """Return the filter of the FFTs: a convolution, or if possible the ANALYTIC scheme.

    ANALYTIC writes two summands at once, where the first only copies the samples as real parts.
    """
    cdef const JobState* job = task.job
    cdef const ToeplitzMethod* plan = <const ToeplitzMethod*>job.method
    cdef const Summand* second = &plan.summands[1]
    cdef Filter filtering = convolution_by(plan.fft)
    cdef Sink sink = sink_for(job, plan.fft, NULL, NULL, 1)
    task.summand = &plan.summands[0]
    if (plan.count == line_step(job) == 2 and task.summand.count == 1 and not task.summand.turned
            and is_copy(task, take_delay(task, tile, tile.first_line)) and task.delay.start == 0
            and second.sampled.conjugate and job.record.adjustments == NULL and sink.is_direct
            and job.target.part_stride == job.target.item_size
            and (plan.fft.spread == NULL or not is_interleaved(job.target))
            and sink.gain == second.delays.gain == 1):
        filtering.scheme = ANALYTIC
        if plan.algorithm == WHOLE_LINES and plan.fft.spread == NULL:
            filtering.outputs = 2 * (tile.stop - tile.start)
    return filtering


cdef Index open_task(ToeplitzTask* task, const JobState* job, Tile tile) noexcept nogil:
    """Reserve the work arrays, and return how many entries are summed at a time without FFTs."""
    cdef const ToeplitzMethod* plan = <const ToeplitzMethod*>job.method
    cdef bint has_window = job.tree_count and plan.algorithm == MATRICES
    cdef bint has_delays = False
    cdef Index block = block_size(job.trees[0]) if has_window else STRIP
    cdef Index size = min(max(<Index>TOEPLITZ_WINDOW, 8 * block) if plan.algorithm == MATRICES
                          else TOEPLITZ_WINDOW // 8,
                          round_up(tile.stop - tile.start, block) + block)
    cdef Index halo = block if has_window else min(job.record.length, <Index>DIRECT_TOEPLITZ_LENGTH)
    cdef int r
    for r in range(plan.count):
        halo = max(halo, plan.summands[r].sampled.radius + STRIP)
        has_delays |= plan.summands[r].kinds == NULL
    task.job = job
    task.fitted.weights = NULL
    open_arena(&task.arena)
    task.samples = reserve(&task.arena, size + 2 * halo)
    task.spare = reserve(&task.arena, size + 2 * halo)
    task.values = reserve(&task.arena, 2 * size)
    if has_delays:
        task.taps = reserve(&task.arena, taps_room(&plan.summands[0].sampled))
    if has_window:
        reserve_window(&task.window, &task.arena, job.trees[0], size + 2 * block)
    if plan.algorithm == WHOLE_LINES:
        open_batch(&task.blocks.batch, &task.arena, job, filter_for(task, tile))
    elif plan.algorithm == BLOCKS:
        open_overlap_save(&task.blocks, &task.arena, job, filter_for(task, tile), plan.blocking,
                          tile.stop - tile.start)
    if has_delays and plan.algorithm != MATRICES:
        reserve_for_fft(&task.matrices, &task.arena, plan, plan.algorithm == WHOLE_LINES, job.depth)
    elif has_delays and has_window:
        reserve_matrices(&task.matrices, &task.arena, job.method, job.depth)
    return size


cdef int finish_toeplitz(JobState* job, Tile tile) noexcept nogil:
    cdef const ToeplitzMethod* plan = <const ToeplitzMethod*>job.method
    cdef ToeplitzTask task
    cdef Index size = open_task(&task, job, tile)
    cdef int r, part, written = 0, status = OK
    # The ANALYTIC scheme writes the first summand with the second.
    cdef int first = plan.algorithm != MATRICES and task.blocks.batch.filter.scheme == ANALYTIC
    for r in range(first, 0 if task.arena.failed else plan.count):
        task.summand = &plan.summands[r]
        part = 1 << (task.summand.turned and line_step(job) == 2)
        task.adding = written & part
        written |= part
        status = status or add_summand(&task, tile, size)
    return close_arena(&task.arena, status)


cdef int fill_shared_response(Prepared* made, const ToeplitzMethod* plan,
                              int levels) noexcept nogil:
    cdef Batch batch
    cdef Arena arena
    open_arena(&arena)
    open_batch(&batch, &arena, NULL, convolution_by(plan.fft))
    if not arena.failed:
        fill_for_fft(&made.matrices, &made.kernel, plan, levels, &batch)
    return close_arena(&arena, OK)


cdef int prepare_delay(Prepared* made, const Sampled* sampled, const Delay* delay,
                       const ToeplitzMethod* plan, int levels) noexcept nogil:
    cdef Arena* arena = &made.arena
    memset(made, 0, sizeof(Prepared))
    open_arena(arena)
    cdef double* taps = reserve(arena, taps_room(sampled))
    if arena.failed:
        return OUT_OF_MEMORY
    sample_kernel(&made.kernel, sampled, delay, taps)
    if plan.algorithm != MATRICES and needs_response(plan, &made.kernel):
        reserve_for_fft(&made.matrices, arena, plan, False, levels)
        return OUT_OF_MEMORY if arena.failed else fill_shared_response(made, plan, levels)
    if made.kernel.powers and plan.method.basis_count:
        reserve_matrices(&made.matrices, arena, &plan.method, levels)
        if not arena.failed:
            fill_matrices(&made.matrices, &made.kernel, &plan.method, levels)
    return OUT_OF_MEMORY * arena.failed


cdef class ToeplitzPlan(CompiledPlan):
    """Toeplitz sums that are added up, for trees of at most `levels` levels.

    With an `fft`, either `blocks` says how overlap-save cuts a line, or `whole` says what one FFT
    of each whole line covers.
    """

    def __init__(self, tuple bases, summands, int levels, Fft fft=None, *, blocks=None, whole=None):
        cdef ToeplitzMethod* plan = &self.toeplitz
        self.adopt(&plan.method, bases)
        self.method.prepare = prepare_toeplitz
        self.method.finish = finish_toeplitz
        self.method.reads = toeplitz_reads
        self.owners += summands, fft
        if blocks is not None:
            self.take_blocks(&fft.data, blocks.lead, blocks.radius)
        elif whole is not None:
            self.take_whole_lines(&fft.data, whole.first, whole.samples, whole.results,
                                  whole.period)
        for summand in summands:
            self.take_summand(summand, levels)

    cdef void take_blocks(self, const FftData* fft, Index lead, Index radius) noexcept:
        cdef Index hop = fft.length - 2 * lead
        self.toeplitz.fft, self.toeplitz.algorithm = fft, BLOCKS
        self.toeplitz.blocking = Blocking(lead, hop, lead, hop, radius, NULL)

    cdef void take_whole_lines(self, const FftData* fft, Index first, Index samples, Index results,
                               Index period) noexcept:
        self.toeplitz.fft, self.toeplitz.algorithm, self.method.reads = fft, WHOLE_LINES, NULL
        self.toeplitz.circulant = Circulant(
            LineShape(first, samples, 0 if fft.length == period else samples - 1), results, period)

    cdef int take_summand(self, given, int levels) except -1:
        cdef Summand* made = &self.toeplitz.summands[self.toeplitz.count]
        cdef Sampled* own = &made.sampled
        sampled, delays, parts = given.sampled, given.delays, given.laurent_parts
        self.toeplitz.count += 1
        made.count, made.delays = extent_of(delays, 0), <const Delay*>doubles_of(delays)
        made.order, made.interpolates = given.baseline_order, given.interpolates
        made.turned = sampled.turned
        kernel = sampled.kernel
        own.nu, own.conjugate, own.parity = kernel.nu, kernel.conjugate, given.parity
        own.parts, own.powers, own.radius = doubles_of(parts), extent_of(parts, 1), given.radius
        own.alternate, own.imaginary = sampled.alternate, sampled.imaginary
        own.side, own.pole_shift = sampled.side, sampled.pole_shift
        own.taps = doubles_of(given.taps)
        if given.table is not None:
            own.table = table_of(given.table)
        if given.kinds is None:
            return 0
        cdef Index kind, count = extent_of(given.examples, 0)
        made.kinds = indices_of(given.kinds)
        made.prepared = <Prepared*>reserve(&self.arena, count * sizeof(Prepared) // 8 + 1)
        raise_on_failure(OUT_OF_MEMORY * self.arena.failed)
        for kind in range(count):
            made.prepared_count += 1
            raise_on_failure(prepare_delay(made.prepared + kind, own,
                                           made.delays + indices_of(given.examples)[kind],
                                           &self.toeplitz, levels))
        return 0

    def __sizeof__(self):
        cdef Index kind, size = self.arena.bytes
        cdef int r
        for r in range(self.toeplitz.count):
            for kind in range(self.toeplitz.summands[r].prepared_count):
                size += self.toeplitz.summands[r].prepared[kind].arena.bytes
        return type(self).__basicsize__ + size

    def __dealloc__(self):
        cdef Index kind
        cdef int r
        for r in range(self.toeplitz.count):
            for kind in range(self.toeplitz.summands[r].prepared_count):
                close_arena(&self.toeplitz.summands[r].prepared[kind].arena, OK)
        close_arena(&self.arena, OK)
