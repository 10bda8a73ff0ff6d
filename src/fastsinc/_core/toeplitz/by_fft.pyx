"""Toeplitz sums by the FFT: making a delay's response and far fields, and calling `filtering`.

Long lines take overlap-save, in which a block is convolved with the cyclic kernel. Short ones are
each one block, and there every lane may have a delay of its own.
"""

from libc.string cimport memcpy

from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.arrays.memory cimport Arena, reserve
from fastsinc._core.fft.convolution cimport response_room
from fastsinc._core.filtering.batch cimport ANALYTIC, Batch, sink_for, take_kernels
from fastsinc._core.filtering.far_field cimport (
    BLOCK_LEAVES, FarField, fill_cyclic_m2l, fill_recentring, reserve_far_field,
)
from fastsinc._core.filtering.overlap_save cimport sum_blocks
from fastsinc._core.filtering.whole_lines cimport filter_lines
from fastsinc._core.fmm.tree cimport BasisData, leaf_parity
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.sums.job cimport MAX_POWERS, Emitter, JobState
from fastsinc._core.toeplitz.circulant cimport cycle_room, fill_column, fill_cyclic_lags
from fastsinc._core.toeplitz.kernel cimport Lags, sample_kernel
from fastsinc._core.toeplitz.matrices cimport FarMatrices, Matrices, fill_far_m2l, phase_lag
from fastsinc._core.toeplitz.task cimport (
    BLOCKS, WHOLE_LINES, ToeplitzMethod, ToeplitzTask, depth_of, emit_rows, line_step, only_moves,
    take_delay,
)


cdef void reserve_for_fft(Matrices* matrices, Arena* arena, const ToeplitzMethod* plan,
                          bint by_lane, int levels) noexcept nogil:
    cdef Index t, p
    matrices.response = reserve(arena, response_room(plan.fft, by_lane))
    matrices.cycle = reserve(arena, plan.fft.length if plan.algorithm == BLOCKS
                             else cycle_room(&plan.circulant))
    for t in range(plan.method.basis_count):
        p = plan.method.bases[t].order
        reserve_far_field(&matrices.fields[t], arena, p)
        matrices.fmm[t].m2l.matrices, matrices.fmm[t].levels = reserve(arena, levels * 4 * p * p), 0


cdef void fill_far_field(FarField* field, FarMatrices* far, const Lags* kernel,
                         const BasisData* basis, int levels) noexcept nogil:
    """Make the far-field matrices of one smooth term, for overlap-save.

    Where M2L mirrors, the delay's fraction moves the targets and not the kernel.
    """
    cdef double[2 * MAX_POWERS] series
    cdef double gain, offset = kernel.delay.fraction + phase_lag(basis)
    cdef double cycle = BLOCK_LEAVES * basis.period
    cdef bint is_new = fill_far_m2l(far, kernel, basis, levels, &gain)
    cdef int i
    field.m2l, field.parity = far.m2l, leaf_parity(basis)
    field.first, field.step = basis.stride - 1 - basis.phase, basis.stride
    field.count = basis.period // basis.stride
    if not far.m2l.parity:
        for i in range(2 * kernel.powers):
            series[i] = kernel.series[basis.alternating][i] * basis.stride
        fill_cyclic_m2l(field, basis, series, kernel.powers, offset, cycle)
        offset = 0
    elif is_new:
        fill_cyclic_m2l(field, basis, far.series, kernel.powers, 0, cycle)
    fill_recentring(field, basis, 2 * offset / basis.period, 1 - 1.0 / field.count, gain)


cdef void fill_for_fft(Matrices* matrices, const Lags* kernel, const ToeplitzMethod* plan,
                       int levels, const Batch* batch) noexcept nogil:
    """Make the response that all lanes share, and the far fields. The batch must be empty."""
    cdef Index t, length = plan.fft.length, half = length // 2
    if plan.algorithm == WHOLE_LINES:
        fill_column(&plan.circulant, kernel, length, matrices.cycle, batch.rows)
    else:
        fill_cyclic_lags(kernel, length, matrices.cycle)
        memcpy(batch.rows, matrices.cycle + half, half * sizeof(double))
        memcpy(batch.rows + half, matrices.cycle, half * sizeof(double))
    take_kernels(batch, 1, False, matrices.response)
    for t in range(plan.method.basis_count):
        fill_far_field(&matrices.fields[t], &matrices.fmm[t], kernel, plan.method.bases[t], levels)


cdef void aim(Batch* batch, const ToeplitzTask* task, Emitter write) noexcept nogil:
    """Send the batch's results to where those of the current summand and delay go."""
    cdef const JobState* job = task.job
    batch.sink = sink_for(job, batch.filter.fft, write, task, task.delay.gain)
    batch.sink.line_step = line_step(job)
    batch.sink.part = task.summand.turned and batch.filter.scheme != ANALYTIC
    if task.adding or (task.summand.turned and job.record.source.parts == 2):
        batch.sink.is_direct = False


cdef void sum_by_blocks(ToeplitzTask* task, const Lags* kernel, Tile tile) noexcept nogil:
    """Write a tile of the current delay's sums."""
    cdef const Matrices* matrices = &task.matrices
    cdef Batch* batch = &task.blocks.batch
    cdef int depth = depth_of(task) if task.job.tree_count else 0
    if task.prepared == NULL:
        fill_for_fft(&task.matrices, kernel, <const ToeplitzMethod*>task.job.method, depth, batch)
    else:
        matrices = &task.prepared.matrices
    aim(batch, task, emit_rows)
    batch.sink.offset = <Index>task.delay.start
    batch.filter.response = matrices.response
    task.blocks.fmm = &matrices.fields[0]
    sum_blocks(&task.blocks, tile, depth)


cdef void emit_lines(const void* own, Tile tile, double* rows, Index stride) noexcept nogil:
    """Write the sums of a tile of the result, whose lines may differ in their delays."""
    cdef ToeplitzTask* task = <ToeplitzTask*>own
    cdef Tile part = Tile(0, tile.first_line, 0, 0)
    while part.stop_line < tile.stop_line:
        part = take_delay(task, tile, part.stop_line)
        if not only_moves(task):
            emit_rows(task, part, rows + (part.first_line - tile.first_line) * stride, stride)


cdef void take_lanes(ToeplitzTask* task, Tile tile) noexcept nogil:
    """Give each line's lane the response of its delay."""
    cdef const ToeplitzMethod* plan = <const ToeplitzMethod*>task.job.method
    cdef Batch* batch = &task.blocks.batch
    cdef Index lane, lines = tile.stop_line - tile.first_line
    cdef bint is_direct = True
    for lane in range(lines):
        take_delay(task, tile, tile.first_line + lane)
        sample_kernel(&task.kernel, &task.summand.sampled, task.delay, task.taps)
        fill_column(&plan.circulant, &task.kernel, plan.fft.length, task.matrices.cycle,
                    batch.rows + lane * batch.stride)
        is_direct &= task.delay.gain == 1
    take_kernels(batch, lines, True, task.matrices.response)
    aim(batch, task, emit_lines)
    batch.filter.response = task.matrices.response
    batch.sink.is_direct &= is_direct


cdef void sum_whole_lines(ToeplitzTask* task, Tile tile) noexcept nogil:
    """Write the current summand's sums for a tile, but for the lines that it only moves."""
    cdef const ToeplitzMethod* plan = <const ToeplitzMethod*>task.job.method
    cdef Batch* batch = &task.blocks.batch
    cdef Tile own = Tile(0, tile.first_line, tile.start, tile.stop)
    take_delay(task, tile, tile.first_line)
    batch.filter.by_lane = task.summand.count > 1
    if not batch.filter.by_lane:
        if only_moves(task):
            return
        aim(batch, task, emit_lines)
        batch.filter.response = task.prepared.matrices.response
    while own.stop_line < tile.stop_line:
        own.first_line = own.stop_line
        own.stop_line = min(own.first_line + plan.fft.lanes, tile.stop_line)
        if batch.filter.by_lane:
            take_lanes(task, own)
        filter_lines(batch, plan.circulant.shape, own)
