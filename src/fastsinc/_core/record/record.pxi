# A record as the sums read it: real lines, each scaled into a safe range and less its baseline.

from libc.string cimport memcpy


cdef struct Trend:
    # level + slope * index
    double level
    double slope


cdef struct Adjustment:
    # The sums read sample * scale - trend.
    Trend trend
    double scale


cdef struct Samples:
    # How long the lines are; the source may hold only a piece of them.
    Index length
    # What lies beyond the ends, as `ends.pxi` numbers it
    int beyond
    bint check_finite
    # The blocks' size, if that is not left to the job
    Index block
    # Whether the adjustments are known: one for each line, or NULL if none is needed.
    bint settled
    Adjustment* adjustments
    Arena arena
    Layout source


cdef inline Adjustment adjustment_of(const Samples* record, Index line) noexcept nogil:
    if record.adjustments == NULL:
        return Adjustment(Trend(0, 0), 1)
    return record.adjustments[line]


cdef inline bint is_nil(Trend trend) noexcept nogil:
    return trend.level == 0 and trend.slope == 0


cdef inline bint is_identity(Adjustment adjustment) noexcept nogil:
    return adjustment.scale == 1 and is_nil(adjustment.trend)


cdef void adjust(Adjustment adjustment, double* samples, Index first, Index count) noexcept nogil:
    cdef Index i = 0
    cdef vec trend
    while i < count:
        trend = muladd(counting_from(first + i), splat(adjustment.trend.slope),
                       splat(adjustment.trend.level))
        store_some(samples + i, load_some(samples + i, count - i) * adjustment.scale - trend,
                   count - i)
        i += LANES


cdef void read_lines(const Samples* record, Tile tile, double* rows, Index stride) noexcept nogil:
    """A tile's adjusted samples, zero where the source has none."""
    cdef Index first = min(max(tile.start, record.source.first), tile.stop)
    cdef Index count = max(min(tile.stop, record.source.stop) - first, 0)
    cdef Index line, before = first - tile.start, after = tile.stop - first - count
    if count:
        read_rows(&record.source, Tile(tile.first_line, tile.stop_line, first, first + count),
                  rows + before, stride)
    if not (before or after or record.adjustments != NULL):
        return
    for line in range(tile.first_line, tile.stop_line):
        clear(rows, before)
        clear(rows + before + count, after)
        if not is_identity(adjustment_of(record, line)):
            adjust(record.adjustments[line], rows + before, first, count)
        rows += stride


cdef inline void read_line(const Samples* record, Index line, Index start, Index stop,
                           double* out) noexcept nogil:
    read_lines(record, Tile(line, line + 1, start, stop), out, 0)


cdef const double* borrow_line(const Samples* record, Index line, Index start, Index stop,
                               double* spare) noexcept nogil:
    """The same samples in `spare`, or where they are. Loops may read a leaf past either end."""
    cdef const double* own = NULL
    if (record.source.first <= start - 16 and stop + 16 <= record.source.stop
            and is_identity(adjustment_of(record, line))):
        own = doubles_in_place(&record.source, line, start)
    if own != NULL:
        return own
    read_line(record, line, start, stop, spare)
    return spare


cdef Adjustment* make_adjustments(Samples* record) noexcept nogil:
    cdef Index line
    record.adjustments = <Adjustment*>reserve(&record.arena, 3 * record.source.lines)
    for line in range(0 if record.arena.failed else record.source.lines):
        record.adjustments[line] = Adjustment(Trend(0, 0), 1)
    return record.adjustments


cdef class Record:
    """The lines of `array` along `axis`, and what jobs have found out about them so far.

    Once a job has ended on it, threads may share it.
    """

    cdef Samples samples
    cdef object array
    # The joined pyramids, by their basis
    cdef readonly dict pyramids
    # What long integrals need, once one has: as `accumulate_sums` leaves them
    cdef public object running_sums

    def __cinit__(self, array, int axis, int beyond, bint check_finite):
        self.array = array
        self.pyramids = {}
        describe_array(&self.samples.source, array, axis, 0)
        self.samples.length = self.samples.source.stop
        self.samples.beyond = beyond
        self.samples.check_finite = check_finite

    def __dealloc__(self):
        close_arena(&self.samples.arena, OK)

    @property
    def lines(self):
        return self.samples.source.lines

    def stand_for(self, Index length, Index first, Index block, adjustments):
        """Become the piece from `first` on of longer lines, which have these `adjustments`."""
        cdef Samples* record = &self.samples
        record.length = length
        record.block = block
        record.source.first += first
        record.source.stop += first
        if make_adjustments(record) == NULL:
            raise_on_failure(OUT_OF_MEMORY)
        memcpy(record.adjustments, doubles_of(adjustments),
               record.source.lines * sizeof(Adjustment))
        record.settled = True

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
        """Return some lines' adjusted samples."""
        cdef Index length = self.samples.length
        rows = new_rows(stop - first, length)
        cdef double* values = doubles_of(rows)
        with nogil:
            read_lines(&self.samples, Tile(first, stop, 0, length), values, length)
        return rows
