# The first pass over a record, which inspects it and makes each block's moments; and what
# follows from its findings.

from libc.math cimport INFINITY
from libc.string cimport memcpy

cdef enum:
    SUMMARY_WINDOW = 2048


cdef void summarize_window(Window* window, const Tree* tree, Index line, const double* samples,
                           Index first, Index last, double* spare) noexcept nogil:
    open_levels(window, tree, first, last)
    raise_moments(window, tree, own_samples(tree.kind, samples, first, last - first, spare),
                  tree.block_level, window.upcoming)
    cdef Level made = window.levels[tree.block_level]
    memcpy(box_address(tree, kept_level(tree, line, tree.block_level), made.first), made.boxes,
           (made.stop - made.first) * tree.order * sizeof(double))


cdef int summarize(const Samples* record, Tree** trees, int count, Tile tile,
                   Findings* findings) noexcept nogil:
    """Fill the trees' blocks from a block's edge on, and findings[line] unless that is NULL."""
    cdef Index block = block_size(trees[0]) if count else 1
    cdef Index least = max(<Index>SUMMARY_WINDOW, 12 * trees[0].kind.period if count else 0)
    cdef Index size = round_up(min(least, tile.stop - tile.start), block)
    cdef Index stride = row_stride_for(size), line
    cdef Index height = ABREAST if goes_abreast(&record.source, tile) else 1
    cdef const double* samples
    cdef double* spare = NULL
    cdef Findings found
    cdef Window window
    cdef Tree* tree
    cdef Arena arena
    cdef Tile own
    open_arena(&arena)
    cdef double* rows = reserve(&arena, height * stride)
    if count:
        spare = reserve(&arena, size)
        reserve_window(&window, &arena, trees[0], size)
    own.stop_line = tile.first_line
    while own.stop_line < tile.stop_line and not arena.failed:
        own = Tile(own.stop_line, min(own.stop_line + height, tile.stop_line), 0, tile.start)
        while own.stop < tile.stop:
            own.start = own.stop
            own.stop += min(size, round_up(tile.stop - own.start, block))
            if height > 1:
                read_lines(record, own, rows, stride)
            for line in range(own.first_line, own.stop_line):
                samples = rows + (line - own.first_line) * stride
                if height == 1:
                    samples = borrow_line(record, line, own.start, own.stop, rows)
                    expect_samples(&window, &record.source, line, own.start, own.stop)
                if findings != NULL:
                    found = inspect(samples, min(own.stop, tile.stop) - own.start,
                                    needs_total(record.beyond))
                    if own.start == tile.start:
                        findings[line] = found
                    else:
                        append_findings(&findings[line], &found)
                for tree in trees[:count]:
                    summarize_window(&window, tree, line, samples, own.start, own.stop, spare)
    return close_arena(&arena, OK)


cdef void join_findings(Findings* findings, Index stretches, Index lines) noexcept nogil:
    """Make the first row of findings[stretch, line] that of the whole lines."""
    cdef Index stretch, line
    for stretch in range(1, stretches):
        for line in range(lines):
            append_findings(&findings[line], &findings[stretch * lines + line])


cdef int settle(Samples* record, const Findings* findings) noexcept nogil:
    """Check the lines, and choose their adjustments."""
    cdef Adjustment adjustment
    cdef Index line
    for line in range(record.source.lines):
        if findings[line].peak == INFINITY and record.check_finite:
            return NOT_FINITE
        adjustment = adjustment_for(&findings[line], record.length, record.beyond)
        if record.beyond == PREDICT or not is_identity(adjustment):
            if record.adjustments == NULL and make_adjustments(record) == NULL:
                return OUT_OF_MEMORY
            record.adjustments[line] = adjustment
    record.settled = True
    return OK


def adjustments_for(findings, Index length, int beyond):
    """Return the adjustments of lines whose pieces had findings[piece, line].

    The first piece's findings become those of the whole lines.
    """
    cdef Findings* found = <Findings*>doubles_of(findings)
    cdef Index line, lines = extent_of(findings, 1)
    rows = new_rows(lines, 3)
    join_findings(found, extent_of(findings, 0), lines)
    for line in range(lines):
        (<Adjustment*>doubles_of(rows))[line] = adjustment_for(&found[line], length, beyond)
    return rows
