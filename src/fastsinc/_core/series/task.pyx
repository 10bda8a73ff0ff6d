"""What the sums at points know of their kernel, and how they write their results."""

from fastsinc._core.arrays.layout cimport Layout, Tile, doubles_in_place
from fastsinc._core.arrays.lines cimport read_raw, write_one, write_rows, write_scaled
from fastsinc._core.arrays.positions cimport Points, Positions, locate
from fastsinc._core.samples.record cimport (
    Adjustment, RecordData, adjustment_of, held_start, held_stop, is_nil, read_line,
)
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport LANES, bits, equal, load, muladd, splat, store_some, vec
from fastsinc._core.sums.job cimport Fill, JobState, Restoring, restores_alike, restoring


cdef void write_line(const Placed* placed, Index line, Index start, double* values) noexcept nogil:
    cdef Points points = placed.points
    cdef const SeriesMethod* kernel = <const SeriesMethod*>placed.job.method
    cdef Restoring by = restoring(placed.job, line, kernel.order, 1)
    cdef Index i = 0
    cdef vec height, position = splat(0)
    while i < points.count and not is_nil(by.baseline):
        # A level has a limit at infinity.
        if by.baseline.slope != 0:
            position = load(points.cells + i) + load(points.fractions + i)
        height = muladd(position, splat(by.baseline.slope), splat(by.baseline.level))
        store_some(values + i, load(values + i) + height, points.count - i)
        i += LANES
    write_scaled(placed.job.target, line, start, placed.order, values, points.count, by.gain,
                 by.second_gain)


cdef inline Index next_hit(const RecordData* record, Points points, Index i) noexcept nogil:
    """Return the first point from `i` on that lies on a sample; at least their count if none."""
    while i < points.count:
        if points.fractions[i] != 0 and not bits(equal(load(points.fractions + i), splat(0))):
            i += LANES
        elif points.fractions[i] == 0 and held_start(record) <= points.cells[i] < held_stop(record):
            break
        else:
            i += 1
    return i


cdef void restore_hits(const Placed* placed, Index i, Index line, Index start,
                       double* values) noexcept nogil:
    """Copy samples exactly to the points on them: in `values`, or if it is NULL in the result."""
    cdef const RecordData* record = placed.job.record
    cdef const Layout* source = &record.source
    cdef const double* plain = doubles_in_place(source, line, source.first)
    cdef Points points = placed.points
    cdef Adjustment adjustment
    cdef double sample
    cdef Index cell
    while i < points.count:
        cell = <Index>points.cells[i]
        if not 0 <= cell < record.length:
            read_line(record, line, cell, cell + 1, &sample)
            adjustment = adjustment_of(record, line)
            sample = (sample + adjustment.baseline.level) / adjustment.scale
        elif plain != NULL:
            sample = plain[cell - source.first]
        else:
            read_raw(source, line, cell, 1, &sample)
        if values != NULL:
            values[i] = sample
        else:
            write_one(placed.job.target, line,
                      start + (i if placed.order == NULL else placed.order[i]), sample)
        i = next_hit(record, points, i + 1)


cdef void write_points(const void* own, Tile tile, double* rows, Index stride) noexcept nogil:
    """Write a `Placed`'s sums for the tile's lines; `rows` is used up."""
    cdef const Placed* placed = <const Placed*>own
    cdef const JobState* job = placed.job
    cdef Index line, count = placed.points.count, hit = count
    cdef bint alike = restores_alike(job)
    if (<const SeriesMethod*>job.method).interpolates:
        hit = next_hit(job.record, placed.points, 0)
    for line in range(tile.first_line, tile.stop_line if hit < count and alike else 0):
        restore_hits(placed, hit, line, 0, rows + (line - tile.first_line) * stride)
    if placed.order == NULL and alike:
        tile.stop = tile.start + count
        write_rows(job.target, tile, 1, rows, stride, restoring(job, 0, 0, 1).gain)
        return
    for line in range(tile.first_line, tile.stop_line):
        write_line(placed, line, tile.start, rows + (line - tile.first_line) * stride)
        if not alike:
            restore_hits(placed, hit, line, tile.start, NULL)


cdef void fill_beyond(const JobState* job, Tile tile, Points points) noexcept nogil:
    """Give the points before the first sample, and after the last, the caller's values.

    The points are used up.
    """
    cdef Index i, line, widening = job.target.parts // job.record.source.parts
    cdef double last = job.record.length - 1
    cdef const Fill* fill
    cdef Positions unwrapped
    if not (job.before.count or job.after.count):
        return
    if job.positions.period:
        unwrapped = job.positions[0]
        unwrapped.period = 0
        locate(&unwrapped, tile.start, points.count, <double*>points.cells,
               <double*>points.fractions)
    for i in range(points.count):
        if 0 < points.cells[i] < last:
            continue
        if points.cells[i] + points.fractions[i] < 0:
            fill = &job.before
        elif (points.cells[i] - last) + points.fractions[i] > 0:
            fill = &job.after
        else:
            continue
        for line in range(tile.first_line * widening, tile.stop_line * widening * (fill.count > 0)):
            write_one(job.target, line, tile.start + i, fill.values[line % fill.count])
