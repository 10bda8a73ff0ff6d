"""Whole lines by the FFT: one in each lane, or else each in turn, spread over the lanes.

Where time runs along the first axis, the lines already lie across the lanes and move as vectors.
"""

from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.arrays.transposing cimport (
    Rows, load_lanes, rows_from, store_complex_lanes, store_lanes,
)
from fastsinc._core.fft.transform cimport FftData
from fastsinc._core.filtering.batch cimport (
    ANALYTIC, Batch, LineShape, copy_vectors, filter_batch, lap_of, load_rows, read_wrapped,
    restore_hits, results_in_place, samples_in_place, widen_row,
)
from fastsinc._core.filtering.in_turn cimport filter_in_turn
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
            load_rows(batch, lines, read_wrapped(batch, tile))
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


cdef void write_lanes(const Batch* batch, Tile tile, const double* results) noexcept nogil:
    cdef bint single = batch.filter.fft.single
    cdef Index lane, lines = tile.stop_line - tile.first_line, count = tile.stop - tile.start
    cdef Rows rows
    if find_results(batch, tile, &rows):
        store_lanes(&rows, results, count, batch.sink.gain, single)
        return
    rows = rows_from(batch.own_rows, batch.stride, lines, single)
    store_lanes(&rows, results, count, 1, single)
    for lane in range(lines if single else 0):
        widen_row(batch.rows + lane * batch.stride, rows.starts[lane], count)
    batch.sink.write(batch.sink.task, tile, batch.rows, batch.stride)


cdef void filter_lines(const Batch* batch, LineShape shape, Tile tile) noexcept nogil:
    """Write a tile that has at most one line for each lane.

    For an ANALYTIC batch, all lines must be direct, and the sink must aim at the real parts.
    """
    if batch.filter.fft.spread != NULL:
        filter_in_turn(batch, shape, tile)
        return
    cdef Index place, count = tile.stop - tile.start
    cdef Rows rows
    cdef Tile own
    load_lines(batch, Tile(tile.first_line, tile.stop_line, shape.first,
                           shape.first + shape.sources))
    if batch.filter.scheme == ANALYTIC:
        find_results(batch, tile, &rows)
        copy_vectors(batch.results, 2, batch.blocks + tile.start * LANES, 1, count)
        filter_batch(batch)
        copy_vectors(batch.results + LANES, 2,
                     batch.blocks + (shape.skipped + tile.start) * LANES, 1, count)
        store_complex_lanes(&rows, batch.results, count, batch.filter.fft.single)
        return
    filter_batch(batch)
    restore_hits(batch)
    while tile.start < tile.stop:
        own = lap_of(batch, shape, tile, &place)
        write_lanes(batch, own, batch.results + place * LANES)
        tile.start = own.stop
