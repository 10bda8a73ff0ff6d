"""An FIR low-pass filter at any falling rate: out[m] = ratio * sum_k K(m - k ratio) y[k].

This is the transposed form. Each sample is placed among the outputs, and spread over a fixed number
of them.
"""

from libc.math cimport ceil, floor

from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.arrays.lines cimport write_scaled
from fastsinc._core.arrays.memory cimport OK, Arena, close_arena, open_arena, reserve
from fastsinc._core.arrays.positions cimport Points, locate
from fastsinc._core.samples.host cimport count_work
from fastsinc._core.samples.record cimport held_start, held_stop, is_nil, read_line
from fastsinc._core.simd.cache cimport clear
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.sums.job cimport (
    POINT_CHUNK, JobState, Method, CompiledPlan, Restoring, restoring,
)
from fastsinc._core.sums.tables cimport Table, spread_tabulated, table_of


cdef struct DecimationMethod:
    Method method
    Table table
    # The number of outputs per sample
    double ratio


cdef void prepare_decimation(JobState* job) noexcept nogil:
    cdef const DecimationMethod* plan = <const DecimationMethod*>job.method
    job.width = max(<Index>ceil(2 * POINT_CHUNK * plan.ratio), 16 * plan.table.reach)
    job.line_cost = job.record.length


cdef int finish_decimation(JobState* job, Tile tile) noexcept nogil:
    cdef const DecimationMethod* plan = <const DecimationMethod*>job.method
    cdef Index reach = plan.table.reach, margin = 2 * reach + 16, count = tile.stop - tile.start
    cdef Index start = <Index>max(floor((tile.start - reach) / plan.ratio),
                                  <double>held_start(job.record))
    cdef Index stop = <Index>min(ceil((tile.stop + reach) / plan.ratio),
                                 <double>held_stop(job.record))
    cdef Index size = min(max(stop - start, 0), <Index>POINT_CHUNK), line, i, work = 0
    cdef Index lines = tile.stop_line - tile.first_line
    cdef int status = OK
    cdef Restoring by
    cdef Points points
    cdef Arena arena
    open_arena(&arena)
    cdef double* cells = reserve(&arena, size)
    cdef double* fractions = reserve(&arena, size)
    cdef double* samples = reserve(&arena, size)
    cdef double* part = reserve(&arena, count + 2 * margin)
    cdef double* sums = reserve(&arena, lines * count)
    if arena.failed:
        return close_arena(&arena, OK)
    clear(sums, lines * count)
    while start < stop and status == OK:
        points = locate(job.positions, start, min(size, stop - start), cells, fractions)
        for line in range(lines):
            read_line(job.record, tile.first_line + line, start, start + points.count, samples)
            # Summing each chunk apart keeps rounding small when the rate falls steeply.
            clear(part, count + 2 * margin)
            spread_tabulated(points, samples, tile.start - margin, &plan.table, part)
            for i in range(count):
                sums[line * count + i] += part[margin + i] * plan.ratio
        start += points.count
        status = count_work(job.host, &work, points.count * lines * (1 + reach // 16))
    for line in range(lines):
        by = restoring(job, tile.first_line + line, 0, 1)
        for i in range(0 if is_nil(by.baseline) else count):
            sums[line * count + i] += by.baseline.level + by.baseline.slope * (
                (tile.start + i) / plan.ratio)
        write_scaled(job.target, tile.first_line + line, tile.start, NULL, sums + line * count,
                     count, by.gain, by.second_gain)
    return close_arena(&arena, status)


cdef class DecimationPlan(CompiledPlan):
    """The compiled plan of a decimation filter, which gives `ratio` outputs per sample.

    `table` tabulates a local kernel in steps of the outputs.
    """

    cdef DecimationMethod filter

    def __init__(self, table, double ratio):
        self.adopt(&self.filter.method, ())
        self.method.prepare = prepare_decimation
        self.method.finish = finish_decimation
        self.owners.append(table)
        self.filter.table = table_of(table)
        self.filter.ratio = ratio
