from fastsinc._core.arrays.layout cimport Layout, Tile, entry_address
from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.fmm.tree cimport Tree
from fastsinc._core.samples.statistics cimport Statistics
from fastsinc._core.simd.indices cimport Index


cdef struct Baseline:
    # level + slope * index
    double level
    double slope


cdef struct Adjustment:
    # The sums read sample * scale - baseline.
    Baseline baseline
    double scale


cdef struct RecordData:
    # How long the lines are; the source may hold only a section of them.
    Index length
    # The `Extension` beyond the ends, and what the sums need to know of it
    void* extension
    bint is_periodic
    # Each line has `padding` samples before it and `right_padding` after it. With its periodic
    # images, it reaches at most `total_padding` beyond either end.
    Index padding
    Index right_padding
    Index total_padding
    # What the extension stores of each line's padding: `pad_size` doubles, in a form of its own
    Index pad_size
    double* pads
    # The scan outlines so many samples at each end, for the extension.
    Index outlined
    bint check_finite
    # Whether the lines are scaled to the range of floats
    bint single
    # Whether the source is a section of a record whose adjustments are not yet known
    bint is_only_scanned
    # The size of the tree's blocks, or 0 if the job chooses it
    Index block
    # Whether the adjustments are known: one for each line, or NULL if none is needed.
    bint settled
    Adjustment* adjustments
    Arena arena
    Layout source


cdef class Extension:
    # Whether the extension is plain zeros, and whether its baseline needs the samples' total
    cdef readonly bint is_zero, needs_total
    # Whether the padding is read from what `fill_padding` stores, and not from the samples
    cdef readonly bint stores_padding
    # Whether positions count modulo the record's length
    cdef readonly bint is_periodic

    cdef void size_padding(self, RecordData* record) noexcept nogil
    cdef Baseline baseline(self, const Statistics* found, Index length,
                           double scale) noexcept nogil
    cdef void fill_padding(self, const RecordData* record, Index line,
                           const double* outline) noexcept nogil
    cdef void read_padding(self, const RecordData* record, Index line, Index start, Index stop,
                           double* out) noexcept nogil
    cdef void add_far_sources(self, const RecordData* record, const Tree* tree,
                              Index line) noexcept nogil


cdef class Record:
    cdef RecordData samples
    cdef object array, stored
    cdef Extension extension
    # The finished tops of trees, by their basis
    cdef readonly dict tree_tops

    cpdef start_at(self, Index first)


cdef void extend_record(RecordData* record, Extension extension, Index length) noexcept nogil
cdef Adjustment adjustment_for(Extension extension, const Statistics* found, Index length,
                               bint single) noexcept nogil
cdef void adjust(Adjustment adjustment, double* samples, Index first, Index count) noexcept nogil
cdef void read_lines(const RecordData* record, Tile tile, double* rows, Index stride) noexcept nogil
cdef const double* borrow_line(const RecordData* record, Index line, Index start, Index stop,
                               double* spare) noexcept nogil
cdef const float* borrow_floats(const RecordData* record, Index line, Index start,
                                Index stop) noexcept nogil
cdef Adjustment* make_adjustments(RecordData* record) noexcept nogil
cdef double* make_pads(RecordData* record) noexcept nogil


cdef inline Baseline derived(Baseline baseline, int order) noexcept nogil:
    """Return a baseline's derivative. Its Hilbert transform counts as zero, as for order 2."""
    if order == 0:
        return baseline
    return Baseline(baseline.slope if order == 1 else 0, 0)


cdef inline Adjustment no_adjustment() noexcept nogil:
    cdef Adjustment none
    none.baseline, none.scale = Baseline(0, 0), 1
    return none


cdef inline Adjustment adjustment_of(const RecordData* record, Index line) noexcept nogil:
    if record.adjustments == NULL:
        return no_adjustment()
    return record.adjustments[line]


cdef inline Index held_padding(const RecordData* record) noexcept nogil:
    """Return how much padding the sums can read. A settled section may have been given none."""
    return 0 if record.settled and record.pad_size and record.pads == NULL else record.padding


cdef inline Index held_start(const RecordData* record) noexcept nogil:
    """Return the first index that the sums can read, including any padding before sample 0."""
    return record.source.first or -held_padding(record)


cdef inline Index held_stop(const RecordData* record) noexcept nogil:
    cdef bint is_padded = record.source.stop == record.length and held_padding(record)
    return record.source.stop + record.right_padding * is_padded


cdef inline bint needs_whole_lines(const RecordData* record) noexcept nogil:
    """Tell whether the padding is read on demand, and so may come from anywhere in its line."""
    return record.padding and not (<Extension>record.extension).stores_padding


cdef inline bint is_short(const RecordData* record, Index limit) noexcept nogil:
    """Tell whether a sum over the samples 0..limit-1 is the whole sum."""
    return record.length <= limit and not record.padding


cdef inline bint is_nil(Baseline baseline) noexcept nogil:
    return baseline.level == 0 and baseline.slope == 0


cdef inline bint is_identity(Adjustment adjustment) noexcept nogil:
    return adjustment.scale == 1 and is_nil(adjustment.baseline)


cdef inline char* reals_in_place(const RecordData* record, const Layout* layout, Tile tile,
                                 int item_size, bint contiguous) noexcept nogil:
    """Return the address of one line's entries among the record's samples or results, or NULL.

    They must be floating-point numbers of this size that need no adjusting, and if `contiguous`
    also a plain C array.
    """
    if (layout.kind != b"f" or layout.item_size != item_size or layout.swapped
            or tile.start < layout.first or tile.stop > layout.stop
            or not is_identity(adjustment_of(record, tile.first_line))):
        return NULL
    cdef char* address = entry_address(layout, tile.first_line, tile.start)
    cdef bint is_plain = layout.step == item_size and not <size_t>address & (item_size - 1)
    return address if is_plain or not contiguous else NULL


cdef inline void read_line(const RecordData* record, Index line, Index start, Index stop,
                           double* out) noexcept nogil:
    read_lines(record, Tile(line, line + 1, start, stop), out, 0)
