"""What a task of a Toeplitz sum knows of its job, and how it writes its results."""

from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.arrays.lines cimport add_scaled, write_rows, write_scaled
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.sums.job cimport JobState, Restoring, add_baseline, restores_alike, restoring
from fastsinc._core.toeplitz.kernel cimport Delay


cdef void emit(const ToeplitzTask* task, Index line, Index first, Index stop,
               double* values) noexcept nogil:
    """Write the sums at the indices first..stop-1 of the record; `values` is used up."""
    cdef const JobState* job = task.job
    cdef const Delay* delay = task.delay
    cdef bint negated = task.summand.turned and job.record.source.parts == 2 and line & 1
    cdef Restoring by = restoring(job, line, task.summand.order,
                                  -delay.gain if negated else delay.gain)
    cdef Index entry = first - <Index>delay.start
    if by.baseline.slope != 0:
        by.baseline.level += by.baseline.slope * ((delay.start + delay.offset) + delay.fraction)
    add_baseline(values, stop - first, by.baseline, entry)
    if task.adding:
        add_scaled(job.target, target_line(task, line), entry, values, stop - first, by.gain,
                   by.second_gain)
    else:
        write_scaled(job.target, target_line(task, line), entry, NULL, values, stop - first,
                     by.gain, by.second_gain)


cdef void emit_rows(const void* own, Tile tile, double* rows, Index stride) noexcept nogil:
    cdef const ToeplitzTask* task = <const ToeplitzTask*>own
    cdef const JobState* job = task.job
    cdef Index line, first = target_line(task, tile.first_line), start = <Index>task.delay.start
    if (restores_alike(job) and not task.adding
            and not (task.summand.turned and job.record.source.parts == 2)):
        write_rows(job.target, Tile(first, first + tile.stop_line - tile.first_line,
                                    tile.start - start, tile.stop - start),
                   line_step(job), rows, stride, restoring(job, 0, 0, task.delay.gain).gain)
        return
    for line in range(tile.first_line, tile.stop_line):
        emit(task, line, tile.start, tile.stop, rows + (line - tile.first_line) * stride)
