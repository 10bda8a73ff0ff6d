"""Whole lines by the FFT: one in each lane, or else each in turn, spread over the lanes.

Where time runs along the first axis, the lines already lie across the lanes and move as vectors.
"""

from fastsinc._core.arrays.layout cimport Tile, is_interleaved
from fastsinc._core.arrays.transposing cimport (
    Rows, load_lanes, rows_from, store_complex_lanes, store_lanes,
)
from fastsinc._core.fft.convolution cimport response_room
from fastsinc._core.fft.spread cimport filter_spread
from fastsinc._core.fft.transform cimport FftData
from fastsinc._core.filtering.batch cimport (
    ANALYTIC, Batch, Filter, copy_vectors, filter_batch, load_rows, restore_hits, results_in_place,
    samples_in_place, spread_filter, widen_row,
)
from fastsinc._core.samples.record cimport RecordData, read_lines
from fastsinc._core.simd.cache cimport clear
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport LANES


cdef void load_lines(const Batch* batch, Tile tile) noexcept nogil:
    cdef const FftData* fft = batch.filter.fft
    cdef Index lane, lines = tile.stop_line - tile.first_line, count = tile.stop - tile.start
    cdef Rows rows
    rows.step = batch.job.record.source.step
    for lane in range(fft.lanes):
        rows.starts[lane] = samples_in_place(batch, tile.first_line + min(lane, lines - 1),
                                             tile.start, tile.stop)
        if rows.starts[lane] == NULL:
            read_lines(batch.job.record, tile, batch.rows, batch.stride)
            load_rows(batch, lines, count)
            return
    load_lanes(batch.blocks, &rows, count, fft.single)
    clear(batch.blocks + count * LANES, (batch.filter.samples - count) * LANES)


cdef bint find_results(const Batch* batch, Tile tile, Rows* rows) noexcept nogil:
    """Tell whether all lines can be stored directly, and if so set `rows` to their addresses."""
    cdef Index lane
    rows.step = batch.job.target.step
    for lane in range(batch.filter.fft.lanes):
        rows.starts[lane] = results_in_place(batch, min(tile.first_line + lane, tile.stop_line - 1),
                                             tile.start)
        if rows.starts[lane] == NULL:
            return False
    return True


cdef void filter_row(const Batch* batch, double* row, Index sources, Index lane) noexcept nogil:
    cdef const Filter* own = &batch.filter
    cdef Index i, hits = own.outputs // own.hit_outputs if own.hit_outputs else 0
    cdef Index step = own.samples // max(hits, 1)
    clear(row + sources, own.samples - sources)
    for i in range(hits):
        batch.hits[i] = row[i * step]
    cdef Index offset = lane * own.by_lane * response_room(own.fft, False)
    filter_spread(spread_filter(own), own.response + offset, row, batch.blocks)
    for i in range(hits):
        row[i * own.hit_outputs] = batch.hits[i]


cdef void filter_in_turn(const Batch* batch, LineShape shape, Tile tile) noexcept nogil:
    """Filter a tile's lines one at a time, by an FFT that is spread over the lanes.

    Interleaved lines are read and written together. Any other line is read, filtered and written
    while it is in the cache.
    """
    cdef const RecordData* record = batch.job.record
    cdef bint together = is_interleaved(&record.source) or is_interleaved(batch.job.target)
    cdef Tile own = Tile(0, tile.first_line, tile.start, tile.stop)
    cdef Index line
    while own.stop_line < tile.stop_line:
        own.first_line = own.stop_line
        own.stop_line = tile.stop_line if together else own.first_line + 1
        read_lines(record, Tile(own.first_line, own.stop_line, shape.first,
                                shape.first + shape.sources), batch.rows, batch.stride)
        for line in range(own.first_line, own.stop_line):
            filter_row(batch, batch.rows + (line - own.first_line) * batch.stride, shape.sources,
                       line - tile.first_line)
        batch.sink.write(batch.sink.task, own, batch.rows + shape.skipped + tile.start,
                         batch.stride)


cdef void filter_lines(const Batch* batch, LineShape shape, Tile tile) noexcept nogil:
    """Write a tile that has at most one line for each lane.

    For an ANALYTIC batch, all lines must be direct, and the sink must aim at the real parts.
    """
    if batch.filter.fft.spread != NULL:
        filter_in_turn(batch, shape, tile)
        return
    cdef bint single = batch.filter.fft.single
    cdef Index lane, lines = tile.stop_line - tile.first_line, count = tile.stop - tile.start
    cdef Index before = (shape.skipped + tile.start) * LANES
    cdef Rows rows
    cdef bint is_direct = find_results(batch, tile, &rows)
    load_lines(batch, Tile(tile.first_line, tile.stop_line, shape.first,
                           shape.first + shape.sources))
    if batch.filter.scheme == ANALYTIC:
        copy_vectors(batch.results, 2, batch.blocks + tile.start * LANES, 1, count)
        filter_batch(batch)
        copy_vectors(batch.results + LANES, 2, batch.blocks + before, 1, count)
        store_complex_lanes(&rows, batch.results, count, single)
        return
    filter_batch(batch)
    restore_hits(batch)
    if not is_direct:
        rows = rows_from(batch.own_rows, batch.stride, lines, single)
    store_lanes(&rows, batch.results + before, count, batch.sink.gain if is_direct else 1, single)
    if is_direct:
        return
    for lane in range(lines if single else 0):
        widen_row(batch.rows + lane * batch.stride, rows.starts[lane], count)
    batch.sink.write(batch.sink.task, tile, batch.rows, batch.stride)
