"""The first pass over a record, which finds its statistics and each block's multipole moments.

From the statistics follow the check that all is finite, and each line's scale and baseline.
"""

from libc.math cimport INFINITY
from libc.string cimport memcpy

from fastsinc._core.arrays.layout cimport (
    Layout, Tile, doubles_in_place, doubles_of, entry_address, extent_of, new_rows,
)
from fastsinc._core.arrays.memory cimport (
    NOT_FINITE, OK, OUT_OF_MEMORY, Arena, close_arena, open_arena, reserve,
)
from fastsinc._core.arrays.transposing cimport ABREAST, goes_abreast
from fastsinc._core.fmm.passes cimport (
    Window, open_levels, own_samples, prefetch_samples, reserve_floats, reserve_window, upward_pass,
    upward_pass_of_floats,
)
from fastsinc._core.fmm.tree cimport Level, Tree, block_size, box_address, kept_level
from fastsinc._core.samples.outlines cimport Outlines, add_to_outline
from fastsinc._core.samples.record cimport (
    Adjustment, Extension, RecordData, adjustment_for, borrow_floats, borrow_line, is_identity,
    make_adjustments, read_lines,
)
from fastsinc._core.samples.statistics cimport (
    Statistics, append_statistics, lie_abreast, scale_for, statistics_abreast, statistics_of,
    statistics_of_floats, total_of_integers,
)
from fastsinc._core.simd.cache cimport row_stride_for
from fastsinc._core.simd.indices cimport Index, round_up

cdef enum:
    SUMMARY_WINDOW = 2048


cdef void summarize_window(Window* window, const Tree* tree, Index line, const double* samples,
                           const float* floats, Index first, Index last,
                           double* spare) noexcept nogil:
    """Keep the moments of whole blocks, which are given as `floats` unless that is NULL."""
    open_levels(window, tree, first, last)
    if floats != NULL:
        upward_pass_of_floats(window, tree, floats, tree.block_level, window.prefetches)
    else:
        upward_pass(window, tree, own_samples(tree.basis, samples, first, last - first, spare),
                    tree.block_level, window.prefetches)
    cdef Level made = window.levels[tree.block_level]
    memcpy(box_address(tree, kept_level(tree, line, tree.block_level), made.first), made.boxes,
           (made.stop - made.first) * tree.order * sizeof(double))


cdef bint scan_in_place(const RecordData* record, Tile tile, Statistics* statistics) noexcept nogil:
    """Find a tile's statistics, except the total, without copying; tell whether that worked."""
    cdef const Layout* source = &record.source
    cdef Index line, count = tile.stop - tile.start
    cdef const double* samples
    cdef bint has_floats = (source.kind == b"f" and source.item_size == source.step == 4
                            and not source.swapped)
    if lie_abreast(source, tile):
        return statistics_abreast(source, tile, statistics)
    for line in range(tile.first_line, tile.stop_line):
        samples = doubles_in_place(source, line, tile.start)
        if samples != NULL:
            statistics[line] = statistics_of(samples, count, False)
        elif not (has_floats and statistics_of_floats(entry_address(source, line, tile.start),
                                                      count, statistics + line)):
            return False
    return True


cdef inline Statistics statistics_in(const RecordData* record, const double* samples,
                                     Index count) noexcept nogil:
    cdef bint with_total = (<Extension>record.extension).needs_total
    cdef bint is_exact = record.source.kind != b"f" and record.source.item_size <= 4
    cdef Statistics found = statistics_of(samples, count, with_total and not is_exact)
    if with_total and is_exact:
        found.total = total_of_integers(samples, count)
    return found


cdef inline bint reads_only_floats(const RecordData* record, Tree** trees, int count,
                                   const Statistics* statistics) noexcept nogil:
    """Tell whether nothing that a pass makes needs the samples as doubles."""
    if statistics != NULL and (record.outlined or (<Extension>record.extension).needs_total):
        return False
    return count and trees[0].basis.is_single and not trees[0].basis.carrier[0]


cdef int summarize(const RecordData* record, Tree** trees, int count, Tile tile,
                   Statistics* statistics, const Outlines* outlines) noexcept nogil:
    """Compute the moments of a tile's blocks in `count` trees, and any `statistics` of its lines.

    The tile starts at a block's edge. `statistics` is indexed by line, and may be NULL. With them,
    the tile is added to the `outlines` of its stretch.
    """
    cdef Index block = block_size(trees[0]) if count else 1
    cdef Index height = ABREAST if goes_abreast(&record.source, tile) else 1
    cdef Index least = max(SUMMARY_WINDOW >> (height > 1),
                           12 * trees[0].basis.period if count else 0)
    cdef Index size = round_up(min(least, tile.stop - tile.start), block)
    cdef Index stride = row_stride_for(size), line, held
    cdef const double* samples
    cdef const float* floats
    cdef bint takes_floats = height == 1 and reads_only_floats(record, trees, count, statistics)
    cdef double* spare = NULL
    cdef Statistics found
    cdef Window window
    cdef Tree* tree
    cdef Arena arena
    cdef Tile own
    if not (count or (<Extension>record.extension).needs_total) and scan_in_place(record, tile,
                                                                                  statistics):
        return OK
    open_arena(&arena)
    cdef double* rows = reserve(&arena, height * stride)
    if count:
        spare = reserve(&arena, size)
        reserve_window(&window, &arena, trees[0], size)
        reserve_floats(&window, &arena, trees[0].basis, size)
    # Interleaved lines share cache lines, so all take one window before any takes the next.
    cdef Index groups = (tile.stop_line - tile.first_line + height - 1) // height
    cdef Index turn, windows = (tile.stop - tile.start + size - 1) // size
    for turn in range(0 if arena.failed else groups * windows):
        own.first_line = tile.first_line + height * (turn % groups if height > 1
                                                     else turn // windows)
        own.stop_line = min(own.first_line + height, tile.stop_line)
        own.start = tile.start + size * (turn // groups if height > 1 else turn % windows)
        own.stop = own.start + min(size, round_up(tile.stop - own.start, block))
        held = min(own.stop, tile.stop) - own.start
        if height > 1:
            read_lines(record, own, rows, stride)
        for line in range(own.first_line, own.stop_line):
            samples = rows + (line - own.first_line) * stride
            floats = borrow_floats(record, line, own.start, own.stop) if takes_floats else NULL
            if floats != NULL and statistics != NULL and not statistics_of_floats(
                    <const char*>floats, held, &found):
                floats = NULL
            if height == 1 and floats == NULL:
                samples = borrow_line(record, line, own.start, own.stop, rows)
                prefetch_samples(&window, &record.source, line, own.start, own.stop)
            if statistics != NULL:
                if floats == NULL:
                    found = statistics_in(record, samples, held)
                if own.start == tile.start:
                    statistics[line] = found
                else:
                    append_statistics(&statistics[line], &found)
                if record.outlined:
                    add_to_outline(outlines, line, samples, own.start, own.start + held)
            for tree in trees[:count]:
                summarize_window(&window, tree, line, samples, floats, own.start, own.stop, spare)
    return close_arena(&arena, OK)


cdef void join_statistics(Statistics* statistics, Index stretches, Index lines) noexcept nogil:
    """Merge statistics[stretch, line] over the stretches, into the first row."""
    cdef Index stretch, line
    for stretch in range(1, stretches):
        for line in range(lines):
            append_statistics(&statistics[line], &statistics[stretch * lines + line])


cdef int settle(RecordData* record, const Statistics* statistics) noexcept nogil:
    """Check that the lines are finite, if required, and choose their scales and baselines."""
    cdef bint single = record.single
    cdef bint has_no_baseline = (<Extension>record.extension).is_zero or record.is_periodic
    cdef Adjustment adjustment
    cdef Index line
    for line in range(record.source.lines):
        if statistics[line].peak == INFINITY and record.check_finite:
            return NOT_FINITE
        # This shortcut saves a call per line, which matters if there are many short lines.
        if has_no_baseline and scale_for(statistics[line].finite_peak, single) == 1:
            continue
        adjustment = adjustment_for(<Extension>record.extension, &statistics[line], record.length,
                                    single)
        if (<Extension>record.extension).stores_padding or not is_identity(adjustment):
            if record.adjustments == NULL and make_adjustments(record) == NULL:
                return OUT_OF_MEMORY
            record.adjustments[line] = adjustment
    record.settled = True
    return OK


def adjustments_for(statistics, Index length, Extension extension not None, bint single):
    """Return the adjustments of lines whose sections had statistics[section, line].

    The first section's statistics become those of the whole lines.
    """
    cdef Statistics* found = <Statistics*>doubles_of(statistics)
    cdef Index line, lines = extent_of(statistics, 1)
    rows = new_rows(lines, 3)
    join_statistics(found, extent_of(statistics, 0), lines)
    for line in range(lines):
        (<Adjustment*>doubles_of(rows))[line] = adjustment_for(extension, &found[line], length,
                                                               single)
    return rows
