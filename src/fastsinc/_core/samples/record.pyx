"""A record as the sums read it, and the interface of the ways to extend it beyond its ends.

The sums read each line as scale * y[k] - (level + slope k), with its padding, and zeros beyond
that. The scale is a power of two that keeps all sums in range. The baseline is
level + slope k.
"""

from fastsinc._core.arrays.layout cimport (
    Tile, describe_array, doubles_in_place, doubles_of, extent_of, new_rows,
)
from fastsinc._core.arrays.lines cimport read_rows
from fastsinc._core.arrays.memory cimport OK, close_arena, reserve
from fastsinc._core.fmm.tree cimport Tree
from fastsinc._core.samples.statistics cimport Statistics, scale_for
from fastsinc._core.simd.cache cimport clear
from fastsinc._core.simd.indices cimport Index, round_down
from fastsinc._core.simd.vector cimport (
    LANES, counting_from, load, load_some, muladd, splat, store, store_some, vec,
)


cdef class Extension:
    """What lies beyond the ends of a record: here, zeros. Each other kind overrides what it needs.

    A line is its baseline plus a rest. The sums see only the rest, which goes on into the padding
    and is zero beyond that. The baseline is added to their results in closed form.
    """

    def __cinit__(self):
        self.is_zero = type(self) is Extension

    def total_padding(self, Index length):
        """Return how far beyond either end of a record of this length the sums have sources."""
        cdef RecordData record
        extend_record(&record, self, length)
        return record.total_padding

    cdef void size_padding(self, RecordData* record) noexcept nogil:
        """Set `record.padding` from `record.length`.

        `right_padding` and `total_padding` are the same unless they are set too. `pad_size` and
        `outlined` are zero unless they are set.
        """

    cdef Baseline baseline(self, const Statistics* found, Index length,
                           double scale) noexcept nogil:
        """Return the baseline of a line with these statistics, after it is multiplied by `scale`.

        The total is zero unless `needs_total` is set.
        """
        return Baseline(0, 0)

    cdef void fill_padding(self, const RecordData* record, Index line,
                           const double* outline) noexcept nogil:
        """Fill a line's part of `record.pads`, if `stores_padding` is set.

        It may read PREDICTION_LENGTH adjusted samples at each end, and the line's `outline`. The
        source may hold only those two stretches, joined, so the baseline must have no slope.
        """

    cdef void read_padding(self, const RecordData* record, Index line, Index start, Index stop,
                           double* out) noexcept nogil:
        """Write the padding among the entries start..stop-1 to `out`, which begins at `start`.

        Unless `stores_padding` is set it may read any sample, so each line is then held whole.
        """

    cdef void add_far_sources(self, const RecordData* record, const Tree* tree,
                              Index line) noexcept nogil:
        """Add any sources beyond the padding to the finished top of a line's tree."""


cdef void extend_record(RecordData* record, Extension extension, Index length) noexcept nogil:
    """Give a record its length, extension and padding sizes. The caller keeps `extension` alive."""
    record.length, record.extension = length, <void*>extension
    record.is_periodic = extension.is_periodic
    record.padding = record.right_padding = record.total_padding = 0
    record.pad_size = record.outlined = 0
    extension.size_padding(record)
    record.right_padding = record.right_padding or record.padding
    record.total_padding = record.total_padding or record.padding


cdef Adjustment adjustment_for(Extension extension, const Statistics* found, Index length,
                               bint single) noexcept nogil:
    """Return the baseline and the scale of a whole line."""
    cdef Adjustment adjustment
    adjustment.scale = scale_for(found.finite_peak, single)
    adjustment.baseline = extension.baseline(found, length, adjustment.scale)
    return adjustment


cdef void copy_adjusted(Adjustment adjustment, const double* samples, Index first, Index count,
                        double* out) noexcept nogil:
    cdef double scale = adjustment.scale, level = adjustment.baseline.level
    cdef Index i = 0
    cdef vec baseline
    while i + LANES <= count and not adjustment.baseline.slope:
        store(out + i, load(samples + i) * scale - level)
        i += LANES
    while i < count:
        baseline = muladd(counting_from(first + i), splat(adjustment.baseline.slope), splat(level))
        store_some(out + i, load_some(samples + i, count - i) * scale - baseline, count - i)
        i += LANES


cdef void adjust(Adjustment adjustment, double* samples, Index first, Index count) noexcept nogil:
    copy_adjusted(adjustment, samples, first, count, samples)


cdef void read_lines(const RecordData* record, Tile tile, double* rows,
                     Index stride) noexcept nogil:
    """Read a tile's adjusted samples and padding into `rows`, with zeros beyond them."""
    cdef Index first = min(max(tile.start, record.source.first), tile.stop)
    cdef Index count = max(min(tile.stop, record.source.stop) - first, 0)
    cdef Index line, before = first - tile.start, after = tile.stop - first - count
    cdef const double* own = NULL
    if count and record.adjustments != NULL and tile.stop_line - tile.first_line == 1:
        own = doubles_in_place(&record.source, tile.first_line, first)
    if count and own == NULL:
        read_rows(&record.source, Tile(tile.first_line, tile.stop_line, first, first + count),
                  rows + before, stride)
    if not (before or after or record.adjustments != NULL):
        return
    for line in range(tile.first_line, tile.stop_line):
        clear(rows, before)
        clear(rows + before + count, after)
        if own != NULL:
            copy_adjusted(record.adjustments[line], own, first, count, rows + before)
        elif not is_identity(adjustment_of(record, line)):
            adjust(record.adjustments[line], rows + before, first, count)
        if held_padding(record) and (before or after):
            (<Extension>record.extension).read_padding(record, line, tile.start, tile.stop, rows)
        rows += stride


cdef inline Index lap_of(const RecordData* record, Index start, Index stop) noexcept nogil:
    """Return the whole periods before some samples, if the record repeats there."""
    if record.is_periodic and held_start(record) <= start and stop <= held_stop(record):
        return round_down(start, record.length)
    return 0


cdef const double* borrow_line(const RecordData* record, Index line, Index start, Index stop,
                               double* spare) noexcept nogil:
    """Return the adjusted samples start..stop-1: in place if possible, or else in `spare`.

    Loops may read a leaf past either end.
    """
    cdef const double* own = NULL
    cdef Index lap = lap_of(record, start, stop)
    if record.source.first <= start - lap - 16 and stop - lap + 16 <= record.source.stop:
        own = doubles_in_place(&record.source, line, start - lap)
    if own == NULL:
        read_line(record, line, start, stop, spare)
    elif is_identity(adjustment_of(record, line)):
        return own
    else:
        copy_adjusted(record.adjustments[line], own, start - lap, stop - start, spare)
    return spare


cdef const float* borrow_floats(const RecordData* record, Index line, Index start,
                                Index stop) noexcept nogil:
    """Return the samples start..stop-1 if they can be read in place as floats, or else NULL."""
    cdef Index lap = lap_of(record, start, stop)
    return <const float*>reals_in_place(
        record, &record.source, Tile(line, line + 1, start - lap, stop - lap), sizeof(float), True)


cdef Adjustment* make_adjustments(RecordData* record) noexcept nogil:
    cdef Index line
    record.adjustments = <Adjustment*>reserve(&record.arena, 3 * record.source.lines)
    for line in range(0 if record.arena.failed else record.source.lines):
        record.adjustments[line] = no_adjustment()
    return record.adjustments


cdef double* make_pads(RecordData* record) noexcept nogil:
    record.pads = reserve(&record.arena, record.pad_size * record.source.lines)
    return record.pads


cdef class Record:
    """The lines of `array` along `axis`, and what jobs have found out about them so far.

    Once a job has ended on it, threads may share it. Doubles are scaled to the range of floats if
    the sums will be `single`.
    """

    def __cinit__(self, array, int axis, Extension extension not None, bint check_finite,
                  bint single=False):
        self.array, self.extension = array, extension
        self.tree_tops = {}
        describe_array(&self.samples.source, array, axis, 0)
        extend_record(&self.samples, extension, self.samples.source.stop)
        self.samples.check_finite = check_finite
        self.samples.single = single or (self.samples.source.kind == b"f"
                                         and self.samples.source.item_size <= 4)

    def __dealloc__(self):
        close_arena(&self.samples.arena, OK)

    @property
    def lines(self):
        return self.samples.source.lines

    cpdef start_at(self, Index first):
        """Renumber the samples from `first` on, with zeros before. The extension must be zeros."""
        self.samples.source.first += first
        self.samples.source.stop += first
        self.samples.length += first

    def stand_for(self, Index length, Index first, Index block, adjustments, pads=None):
        """Make this record the section from `first` on of lines that have `length` samples.

        `adjustments` has the level, slope and scale of each whole line, and `pads` what the
        extension stores for it. Without the first, the section can only be scanned. Without the
        second, it has no padding.
        """
        cdef RecordData* record = &self.samples
        extend_record(record, self.extension, length)
        record.block = block
        record.source.first += first
        record.source.stop += first
        self.stored = adjustments, pads
        record.adjustments, record.pads = <Adjustment*>doubles_of(adjustments), doubles_of(pads)
        record.settled, record.is_only_scanned = adjustments is not None, adjustments is None

    def pads_from(self, Index length, adjustments, outlines):
        """Return what the extension stores for lines of this `length`, whose middles are left out.

        `outlines` is what the scans of their sections give, added up.
        """
        cdef RecordData record = self.samples
        cdef Index line, size = 2 * extent_of(outlines, 1)
        extend_record(&record, self.extension, length)
        pads = new_rows(record.source.lines, record.pad_size)
        record.adjustments, record.pads = <Adjustment*>doubles_of(adjustments), doubles_of(pads)
        cdef const double* outline = doubles_of(outlines)
        with nogil:
            for line in range(record.source.lines):
                self.extension.fill_padding(&record, line, outline + line * size)
        return pads

    def adjustments(self):
        """Return each line's level, slope and scale."""
        cdef Index line
        rows = new_rows(self.samples.source.lines, 3)
        for line in range(self.samples.source.lines):
            (<Adjustment*>doubles_of(rows))[line] = adjustment_of(&self.samples, line)
        return rows

    @property
    def is_unadjusted(self):
        return self.samples.settled and self.samples.adjustments == NULL

    def read(self, Index first, Index stop):
        """Return the adjusted samples of the lines first..stop-1."""
        cdef Index length = self.samples.length
        rows = new_rows(stop - first, length)
        cdef double* values = doubles_of(rows)
        with nogil:
            read_lines(&self.samples, Tile(first, stop, 0, length), values, length)
        return rows
