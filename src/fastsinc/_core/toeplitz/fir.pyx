"""The Toeplitz sum out[m] = sum_k K(m - k) y[k] without the FMM.

A short record is summed term by term. A kernel that vanishes beyond a radius is an FIR filter,
whose outputs near the ends may take fitted weights.
"""

from libc.math cimport NAN
from libc.string cimport memcpy

from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.arrays.memory cimport OK, Arena, close_arena, open_arena, reserve
from fastsinc._core.arrays.positions cimport Points
from fastsinc._core.samples.fitted_ends cimport (
    EndPlace, fitted_value, fitted_weights, is_nearer_right, open_fitted, place_near_end,
    reach_cell, read_ends,
)
from fastsinc._core.samples.record cimport RecordData, borrow_line, read_line
from fastsinc._core.simd.cache cimport clear, row_stride_for
from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.simd.matmul cimport STRIP, convolve, factor
from fastsinc._core.sums.job cimport apply_matrix
from fastsinc._core.toeplitz.kernel cimport Lags
from fastsinc._core.toeplitz.matrices cimport fill_lags
from fastsinc._core.toeplitz.task cimport (
    ToeplitzTask, emit, emit_rows, is_copy, lines_each, take_delay,
)

cdef enum:
    # From this many lines on, weights are worth making into a matrix.
    SHARING_LINES = 4
    END_BATCH = 128


cdef int sum_term_by_term(ToeplitzTask* task, const Lags* kernel, Tile tile,
                          Index size) noexcept nogil:
    cdef Index line, count, last, first = tile.start, length = task.job.record.length
    cdef int status = OK
    while first < tile.stop and status == OK:
        last = min(first + min(size, <Index>512), tile.stop)
        count = round_up(last - first, STRIP)
        fill_lags(kernel, first - length + 1, length + count, task.spare)
        if tile.stop_line - tile.first_line >= SHARING_LINES:
            status = apply_matrix(task.job, Tile(tile.first_line, tile.stop_line, first, last), 0,
                                  factor(NULL, 0, task.spare + length - 1, -1, length), emit_rows,
                                  task)
        else:
            for line in range(tile.first_line, tile.stop_line):
                read_line(task.job.record, line, -STRIP, length + STRIP, task.samples)
                convolve(task.values, count, task.samples + STRIP, length, task.spare)
                emit(task, line, first, last, task.values)
        first = last
    return status


cdef Tile near_end(const ToeplitzTask* task, Tile tile, bint right) noexcept nogil:
    """Return the part of a delay's tile that takes the weights fitted at an end."""
    cdef Index radius = task.summand.sampled.radius, length = task.job.record.length
    cdef Index middle = length // 2 - 1
    while not is_nearer_right(task.job.record, middle + task.delay.fraction):
        middle += 1
    tile.start = max(tile.start, max(length - radius, middle) if right else -radius)
    tile.stop = min(tile.stop, length + radius if right else min(radius, middle))
    if task.delay.offset != 0:
        tile.stop = tile.start
    return tile


cdef void sum_by_fir(ToeplitzTask* task, const Lags* kernel, Tile tile, Index size) noexcept nogil:
    cdef Index line, first, last, count, radius = kernel.sampled.radius
    cdef const double* samples
    clear(task.spare, 2 * radius + 1 + 2 * STRIP)
    if task.delay.offset == 0:
        memcpy(task.spare + STRIP, kernel.taps, (2 * radius + 1) * sizeof(double))
    if task.job.has_fitted_ends and task.delay.offset == 0:
        if tile.start >= -radius:
            tile.start = max(tile.start, radius)
        if tile.stop <= task.job.record.length + radius:
            tile.stop = min(tile.stop, task.job.record.length - radius + 1)
    first = tile.start
    while first < tile.stop:
        last = min(first + size, tile.stop)
        count = round_up(last - first, STRIP)
        for line in range(tile.first_line, tile.stop_line):
            samples = borrow_line(task.job.record, line, first - radius, first + count + radius,
                                  task.samples)
            convolve(task.values, count, task.spare + STRIP, 2 * radius + 1, samples)
            emit(task, line, first, last, task.values)
        first = last


cdef int fit_shared_end(ToeplitzTask* task, Tile tile, bint right) noexcept nogil:
    cdef double[END_BATCH] cells, fractions
    cdef const RecordData* record = task.job.record
    cdef Index i, stop = tile.stop, length = task.fitted.length, stride = row_stride_for(END_BATCH)
    cdef int status = OK
    cdef Arena arena
    open_arena(&arena)
    cdef double* weights = reserve(&arena, length * stride)
    while tile.start < stop and status == OK and not arena.failed:
        tile.stop = min(tile.start + END_BATCH, stop)
        for i in range(tile.stop - tile.start):
            cells[i], fractions[i] = tile.start + i, task.delay.fraction
        fitted_weights(&task.fitted, record,
                       Points(&cells[0], &fractions[0], tile.stop - tile.start), weights, stride)
        status = apply_matrix(task.job, tile, record.length - length if right else 0,
                              factor(NULL, 0, weights, stride, length), emit_rows, task)
        tile.start = tile.stop
    return close_arena(&arena, status)


cdef void fit_own_end(ToeplitzTask* task, Tile tile, Index taken) noexcept nogil:
    """Write a tile's sums near an end, line by line. `read_ends` has read from line `taken` on."""
    cdef Index line, index
    cdef EndPlace place
    place.x = NAN
    for line in range(tile.first_line, tile.stop_line):
        for index in range(tile.start, tile.stop):
            place_near_end(&place, &task.fitted, task.job.record, index, task.delay.fraction)
            task.values[index - tile.start] = fitted_value(&task.fitted, line - taken, &place)
        emit(task, line, tile.start, tile.stop, task.values)


cdef int fit_ends(ToeplitzTask* task, Tile tile) noexcept nogil:
    """Write those of a tile's sums whose filter meets an end."""
    cdef bint right, shared = lines_each(task.job, task.summand) >= 2 * SHARING_LINES
    cdef Index cell, line = tile.first_line, taken = -1
    cdef int status = OK
    cdef Tile own, end
    while line < tile.stop_line:
        own = take_delay(task, tile, line)
        if not shared:
            own.stop_line = line + 1
        for right in range(2):
            end = near_end(task, own, right)
            if end.start >= end.stop or is_copy(task, end):
                continue
            status = open_fitted(&task.fitted, &task.arena, task.job.host,
                                 tile.stop_line - tile.first_line)
            for cell in range(end.start, end.stop):
                status = status or reach_cell(&task.fitted, task.job.record, task.job.host, cell)
            if status == OK and shared:
                status = fit_shared_end(task, end, right)
            elif status == OK:
                if taken < 0 or line >= taken + task.fitted.lines:
                    taken = line
                    read_ends(&task.fitted, task.job.record, line, tile.stop_line)
                fit_own_end(task, end, taken)
            if status:
                return status
        line = own.stop_line
    return OK
