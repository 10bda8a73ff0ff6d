"""Whole lines by an FFT that is spread over the lanes, and so takes one line at a time.

A contiguous line in the FFT's precision is copied straight from the samples, and to the result.
Any other passes through a row of doubles, and interleaved lines are read and written together.
"""

from libc.string cimport memcpy, memset

from fastsinc._core.arrays.layout cimport Tile, is_interleaved
from fastsinc._core.arrays.transposing cimport item_size_of
from fastsinc._core.fft.spread cimport change_rate_spread, convolve_spread
from fastsinc._core.filtering.batch cimport (
    ANALYTIC, RESAMPLED, Batch, Filter, LineShape, lap_of, read_wrapped, results_in_place,
    samples_in_place, spread_row, widen_row, write_analytic,
)
from fastsinc._core.samples.record cimport RecordData, held_stop
from fastsinc._core.simd.cache cimport PAD
from fastsinc._core.simd.indices cimport Index

ctypedef fused real:
    float
    double


cdef char* load_line(const Batch* batch, Tile tile) noexcept nogil:
    """Return a tile's only line as a row in the FFT's precision."""
    cdef const RecordData* record = batch.job.record
    cdef Index size = item_size_of(batch.filter.fft.single), length = batch.filter.samples
    # Without padding, only zeros lie before the first sample.
    cdef Index zeros = 0 if record.padding else max(record.source.first - tile.start, 0)
    cdef const char* samples = samples_in_place(batch, tile.first_line, tile.start + zeros,
                                                tile.stop)
    if samples == NULL or record.source.step != size:
        return spread_row(batch, 0, read_wrapped(batch, tile))
    cdef Index stop = min(tile.stop - tile.start, length), wrapped = tile.stop - tile.start - stop
    cdef char* row = batch.own_rows
    memcpy(row, samples + (stop - zeros) * size, wrapped * size)
    memset(row + wrapped * size, 0, (zeros - wrapped) * size)
    memcpy(row + zeros * size, samples, (stop - zeros) * size)
    memset(row + stop * size, 0, (length - stop) * size + PAD * sizeof(double))
    return row


cdef inline void copy_items(real* out, Index out_step, const real* items, Index step,
                            Index count) noexcept nogil:
    cdef Index i
    if step == out_step == 1:
        memcpy(out, items, count * sizeof(real))
        return
    for i in range(count):
        out[i * out_step] = items[i * step]


cdef void filter_row(const Batch* batch, real* row, Index lane) noexcept nogil:
    """Replace a row of samples by its results."""
    cdef const Filter* own = &batch.filter
    cdef Index hits = own.outputs // own.hit_outputs if own.hit_outputs else 0
    if hits:
        copy_items(<real*>batch.hits, 1, row, own.samples // hits, hits)
    if own.scheme == RESAMPLED:
        change_rate_spread(own.spread_change, <char*>row, batch.blocks)
    else:
        convolve_spread(own.fft, own.response + lane * own.by_lane * own.fft.response_room,
                        <char*>row, batch.blocks)
    copy_items(row, own.hit_outputs, <real*>batch.hits, 1, hits)


cdef inline void store_items(char* target, Index step, const real* values, Index count,
                             real gain) noexcept nogil:
    cdef real item
    cdef Index i
    for i in range(count):
        item = values[i] * gain
        memcpy(target + i * step, &item, sizeof(real))


cdef void write_line(const Batch* batch, Tile tile, real* results) noexcept nogil:
    """Write the results of a tile's only line."""
    cdef Index count = tile.stop - tile.start, step = batch.job.target.step, size = sizeof(real)
    cdef char* target = results_in_place(batch, tile.first_line, tile.start)
    if batch.filter.scheme == ANALYTIC:
        write_analytic(batch, tile, <const char*>results)
    elif target != NULL and step == size:
        # A constant step lets the compiler use vectors.
        store_items(target, size, results, count, <real>batch.sink.gain)
    elif target != NULL:
        store_items(target, step, results, count, <real>batch.sink.gain)
    elif real is float:
        widen_row(batch.rows, <const char*>results, count)
        batch.sink.write(batch.sink.task, tile, batch.rows, batch.stride)
    else:
        batch.sink.write(batch.sink.task, tile, <double*>results, batch.stride)


cdef void filter_line(const Batch* batch, LineShape shape, Tile tile, Index lane,
                      real* row) noexcept nogil:
    cdef Index place
    cdef Tile own
    filter_row(batch, row, lane)
    if batch.filter.scheme == ANALYTIC:
        write_line(batch, tile, row + shape.skipped + tile.start)
        return
    while tile.start < tile.stop:
        own = lap_of(batch, shape, tile, &place)
        write_line(batch, own, row + place)
        tile.start = own.stop


cdef void filter_together(const Batch* batch, LineShape shape, Tile tile) noexcept nogil:
    cdef Index lane, place, count = read_wrapped(
        batch, Tile(tile.first_line, tile.stop_line, shape.first, shape.first + shape.sources))
    cdef char* row
    cdef Tile own
    for lane in range(tile.stop_line - tile.first_line):
        row = spread_row(batch, lane, count)
        if batch.filter.fft.single:
            filter_row(batch, <float*>row, lane)
            widen_row(batch.rows + lane * batch.stride, row, batch.filter.outputs)
        else:
            filter_row(batch, <double*>row, lane)
    while tile.start < tile.stop:
        own = lap_of(batch, shape, tile, &place)
        batch.sink.write(batch.sink.task, own, batch.rows + place, batch.stride)
        tile.start = own.stop


cdef void filter_in_turn(const Batch* batch, LineShape shape, Tile tile) noexcept nogil:
    """Write a tile, as `filter_lines` does."""
    cdef Index line
    cdef char* row
    cdef Tile own
    # The tables may be for longer lines.
    shape.sources = min(shape.sources, held_stop(batch.job.record) - shape.first)
    if batch.filter.scheme != ANALYTIC and (is_interleaved(&batch.job.record.source)
                                            or is_interleaved(batch.job.target)):
        filter_together(batch, shape, tile)
        return
    for line in range(tile.first_line, tile.stop_line):
        row = load_line(batch, Tile(line, line + 1, shape.first, shape.first + shape.sources))
        own = Tile(line, line + 1, tile.start, tile.stop)
        if batch.filter.fft.single:
            filter_line(batch, shape, own, line - tile.first_line, <float*>row)
        else:
            filter_line(batch, shape, own, line - tile.first_line, <double*>row)
