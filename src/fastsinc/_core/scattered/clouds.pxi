# Sources and targets that both lie anywhere, on or beside the axis. Data are real, with a row for
# each line. So is an output, or with two rows if any position is complex: real, then imaginary.

cdef enum:
    # Lines this many share each leaf's weights, unless a leaf holds more points than this.
    CLOUD_LINES = 6
    MOST_IN_LEAF = 56


cdef struct Cloud:
    # Fractions and heights are NULL where all are zero.
    const double* cells
    const double* fractions
    const double* heights
    # Leaf first + i, of `width` cells, holds the points starts[i]..starts[i+1]-1.
    const Index* starts
    Index count
    Index first
    Index width


cdef struct Places:
    vec cell
    vec fraction
    vec height


cdef class Leaves:
    """The leaves first..stop-1 of sorted points, whose `starts` begin at the leaf `held`."""

    cdef Cloud cloud
    cdef object owners
    cdef readonly object starts
    # The most points in one leaf
    cdef readonly Index crowd

    def __init__(self, cells, fractions, heights, starts, Index held, Index first, Index stop,
                 Index width):
        cdef cnp.npy_intp i, size = stop - first + 1, last = extent_of(starts, 0) - 1
        self.starts = cnp.PyArray_EMPTY(1, &size, cnp.NPY_INTP, False)
        cdef Index* own = indices_of(self.starts)
        cdef const Index* known = indices_of(starts)
        for i in range(size):
            own[i] = known[min(max(first + i - held, 0), last)]
            self.crowd = max(self.crowd, own[i] - own[max(i - 1, 0)])
        self.owners = (cells, fractions, heights)
        self.cloud = Cloud(doubles_of(cells), doubles_of(fractions), doubles_of(heights), own,
                           size - 1, first, width)


def leaf_starts(cells, Index first, Index stop, Index width):
    """Return how many of the rising `cells` lie before each of the leaves first..stop."""
    cdef cnp.npy_intp i, size = stop - first + 1, low = 0, step, count = extent_of(cells, 0)
    starts = cnp.PyArray_EMPTY(1, &size, cnp.NPY_INTP, False)
    cdef Index* out = indices_of(starts)
    cdef const double* own = doubles_of(cells)
    cdef double edge
    with nogil:
        for i in range(size):
            edge, step = (first + i) * width, 16
            while step:
                if low + step <= count and own[low + step - 1] < edge:
                    low += step
                else:
                    step >>= 1
            out[i] = low
    return starts


cdef inline Index points_in(const Cloud* cloud) noexcept nogil:
    return cloud.starts[cloud.count] - cloud.starts[0]


cdef inline Places places_from(const Cloud* cloud, Index i, Index count) noexcept nogil:
    """Lanes beyond `count`, which need not be positive, are zero."""
    cdef Places places = Places(splat(0), splat(0), splat(0))
    if count <= 0:
        return places
    places.cell = load_some(cloud.cells + i, count)
    if cloud.fractions != NULL:
        places.fraction = load_some(cloud.fractions + i, count)
    if cloud.heights != NULL:
        places.height = load_some(cloud.heights + i, count)
    return places


cdef inline Complex within_leaf(const Cloud* cloud, Index leaf, Index i,
                                Index count) noexcept nogil:
    """Twice the points' coordinates in their leaf, which spans -1 to 1."""
    cdef Places places = places_from(cloud, i, count)
    cdef double centre = (cloud.first + leaf + 0.5) * cloud.width - 0.5
    cdef vec x = ((places.cell - centre) + places.fraction) * (4.0 / cloud.width)
    return pair(where(less(load(LANE_NUMBERS), splat(count)), x, splat(0)),
                places.height * (4.0 / cloud.width))


cdef inline void put(const Cloud* targets, double* out, Index i, Index count,
                     vec value) noexcept nogil:
    if count > 0:
        store_some(out + (i - targets.starts[0]), value, count)


cdef inline void put_complex(const Cloud* targets, double* out, Index i, Index count,
                             Complex value) noexcept nogil:
    put(targets, out, i, count, value.re)
    put(targets, out + points_in(targets), i, count, value.im)


cdef void put_products(const Cloud* targets, Index leaf, Factor weights, Index lines,
                       double* out) noexcept nogil:
    """Set a leaf's entries in each row of `out` to the product of that line's row."""
    cdef double[PANEL_LINES * MOST_IN_LEAF] sums
    cdef Index line = 0, batch, row, i, start = targets.starts[leaf]
    cdef Index count = targets.starts[leaf + 1] - start
    while line < lines:
        batch = min(lines - line, <Index>PANEL_LINES)
        multiply(sums, MOST_IN_LEAF, batch, round_up(count, LANES), &weights, 1)
        for row in range(batch):
            for i in range(round_up(count, LANES) // LANES):
                put(targets, out + (line + row) * points_in(targets), start + i * LANES,
                    count - i * LANES, load(sums + row * MOST_IN_LEAF + i * LANES))
        weights.rows += batch * weights.row_stride
        line += batch


cdef inline Complex away_from(const Cloud* sources, Index k, Places z,
                              bint off_axis) noexcept nogil:
    """The targets less source k; the same bits in every product and sum."""
    cdef vec fraction = z.fraction
    if sources.fractions != NULL:
        fraction = fraction - sources.fractions[k]
    if off_axis and sources.heights != NULL:
        z.height = z.height - sources.heights[k]
    return pair((z.cell - sources.cells[k]) + fraction, z.height)


cdef inline vec size_of(Complex d) noexcept nogil:
    return magnitude(d.re) + magnitude(d.im)


cdef struct Neighbours:
    # The sources of a leaf's near field, and among them those that may touch one of its points
    Index first
    Index low
    Index high
    Index last


cdef inline Neighbours neighbours_of(const Cloud* sources, Index leaf) noexcept nogil:
    """The sources have one more leaf on either side than the targets."""
    cdef const Index* starts = sources.starts + leaf
    cdef Neighbours near = Neighbours(starts[0], starts[1], starts[2], starts[3])
    cdef double edge = (sources.first + leaf + 1) * sources.width
    while near.low > near.first and sources.cells[near.low - 1] >= edge - 1:
        near.low -= 1
    while near.high < near.last and sources.cells[near.high] <= edge + sources.width:
        near.high += 1
    return near
