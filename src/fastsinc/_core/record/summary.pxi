# The first pass over a record, which inspects it and makes each block's moments; and what
# follows from its findings.

from libc.math cimport INFINITY
from libc.string cimport memcpy

cdef enum:
    SUMMARY_WINDOW = 2048


cdef struct Tile:
    # Entries start..stop-1 of some lines
    Index first_line
    Index stop_line
    Index start
    Index stop


cdef int summarize(const Samples* record, Tree** trees, int count, Tile tile,
                   Findings* findings) noexcept nogil:
    """Fill the trees' blocks from a block's edge on, and findings[line] unless that is NULL."""
    cdef Index block = block_size(trees[0]) if count else STRIP
    cdef Index size = min(max(<Index>SUMMARY_WINDOW, block),
                          round_up(tile.stop - tile.start, block))
    cdef Index line, first, last
    cdef double* spare = NULL
    cdef Findings found
    cdef Window window
    cdef Level made
    cdef Tree* tree
    cdef Arena arena
    open_arena(&arena)
    cdef double* samples = reserve(&arena, size)
    if count:
        spare = reserve(&arena, size)
        reserve_window(&window, &arena, trees[0], size)
    for line in range(tile.first_line, tile.first_line if arena.failed else tile.stop_line):
        first = tile.start
        while first < tile.stop:
            last = first + min(size, round_up(tile.stop - first, block))
            read_line(record, line, first, last, samples)
            for tree in trees[:count]:
                open_levels(&window, tree, first, last)
                raise_moments(&window, tree,
                              own_samples(tree.kind, samples, first, last - first, spare),
                              tree.block_level)
                made = window.levels[tree.block_level]
                memcpy(box_address(tree, kept_level(tree, line, tree.block_level), made.first),
                       made.boxes, (made.stop - made.first) * tree.order * sizeof(double))
            if findings != NULL:
                found = inspect(samples, min(last, tile.stop) - first, needs_total(record.beyond))
                if first == tile.start:
                    findings[line] = found
                else:
                    append_findings(&findings[line], &found)
            first = last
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
        if not is_identity(adjustment):
            if record.adjustments == NULL and make_adjustments(record) == NULL:
                return OUT_OF_MEMORY
            record.adjustments[line] = adjustment
    record.settled = True
    return OK


def adjustments_for(findings, Index length, int beyond):
    """Return the adjustments of lines whose pieces had findings[piece, line], which are used up."""
    cdef Findings* found = <Findings*>doubles_of(findings)
    cdef Index line, lines = extent_of(findings, 1)
    rows = new_rows(lines, 3)
    join_findings(found, extent_of(findings, 0), lines)
    for line in range(lines):
        (<Adjustment*>doubles_of(rows))[line] = adjustment_for(&found[line], length, beyond)
    return rows


def running_sums(Record record, Index start, stops, sums):
    """Set sums[line, i] to the high and low part of the sum of entries start..stops[i]-1.

    `stops` does not fall.
    """
    cdef const Index* ends = indices_of(stops)
    cdef Index line, i, done, first, last, upto, count = extent_of(stops, 0)
    cdef double* out = doubles_of(sums)
    cdef double[SUMMARY_WINDOW] samples
    cdef double high, low
    with nogil:
        for line in range(record.samples.source.lines):
            high = low = 0
            done = first = last = start
            for i in range(count):
                while done < ends[i]:
                    if done == last:
                        first = last
                        last = min(first + SUMMARY_WINDOW, ends[count - 1])
                        read_line(&record.samples, line, first, last, samples)
                    upto = min(last, ends[i])
                    add_stretch(samples + (done - first), upto - done, &high, &low)
                    done = upto
                out[2 * (line * count + i)] = high
                out[2 * (line * count + i) + 1] = low
