from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.simd.cache cimport CACHE_LINE, prefetch_far
from fastsinc._core.simd.elementary cimport Complex, pair
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.matmul cimport Factor
from fastsinc._core.simd.vector cimport (
    LANE_NUMBERS, less, load, load_some, magnitude, splat, store_some, vec, where,
)

cdef enum:
    # From LEAST_SHARING_LINES lines on, the lines share each leaf's weights, unless a leaf holds
    # more than MOST_IN_LEAF points.
    LEAST_SHARING_LINES = 6
    MOST_IN_LEAF = 56


cdef struct SortedPoints:
    # Fractions and heights are NULL where all are zero, and cells where they are 0, 1, 2, ...
    const double* cells
    const double* fractions
    const double* heights
    Index count


cdef struct NonuniformPoints:
    # The points of some leaves, counted from the sorted point `base`
    Index base
    const double* cells
    const double* fractions
    const double* heights
    # Leaf first + i, of `width` cells, holds the points starts[i]..starts[i+1]-1.
    const Index* starts
    Index count
    Index first
    Index width
    # The most points in one leaf
    Index crowd


cdef struct Places:
    vec cell
    vec fraction
    vec height


cdef struct Neighbours:
    # The sources of a leaf's near field, and among them those that may touch one of its points
    Index first
    Index low
    Index high
    Index last


cdef SortedPoints sorted_points(given) except *
cdef Index count_before(const SortedPoints* points, double cell, Index low,
                        Index high) noexcept nogil
cdef NonuniformPoints leaves_of(const SortedPoints* points, Index first, Index stop, Index width,
                                Index low, Index high, Arena* arena) noexcept nogil
cdef void put_products(const NonuniformPoints* targets, Index leaf, Factor* factors, int terms,
                       Index lines, double* out) noexcept nogil


cdef inline double cell_of(const SortedPoints* points, Index i) noexcept nogil:
    return i if points.cells == NULL else points.cells[i]


cdef inline NonuniformPoints all_in(const SortedPoints* points, Index first, Index stop,
                                    Index width, Arena* arena) noexcept nogil:
    return leaves_of(points, first, stop, width, 0, points.count, arena)


cdef inline bint are_shared(const NonuniformPoints* points, Index lines) noexcept nogil:
    return lines >= LEAST_SHARING_LINES and points.heights == NULL and points.crowd <= MOST_IN_LEAF


cdef inline Index points_in(const NonuniformPoints* points) noexcept nogil:
    return points.starts[points.count] - points.starts[0]


cdef inline void prefetch_next_span(const NonuniformPoints* points, Index leaf) noexcept nogil:
    """Fetch the points that take a leaf's place if as many points follow these."""
    cdef Index line, ahead = (points_in(points) + points.starts[leaf]) * sizeof(double)
    for line in range(3):
        prefetch_far(points.cells, ahead + line * CACHE_LINE)
        prefetch_far(points.fractions, ahead + line * CACHE_LINE)


cdef inline Places places_from(const NonuniformPoints* points, Index i, Index count) noexcept nogil:
    """Load the points from `i` on. Lanes beyond `count`, which need not be positive, are zero."""
    cdef Places places = Places(splat(0), splat(0), splat(0))
    if count <= 0:
        return places
    places.cell = load_some(points.cells + i, count)
    if points.fractions != NULL:
        places.fraction = load_some(points.fractions + i, count)
    if points.heights != NULL:
        places.height = load_some(points.heights + i, count)
    return places


cdef inline Complex within_leaf(const NonuniformPoints* points, Index leaf, Index i,
                                Index count) noexcept nogil:
    """Return twice the points' coordinates in their leaf, which spans -1 to 1."""
    cdef Places places = places_from(points, i, count)
    cdef double centre = (points.first + leaf + 0.5) * points.width - 0.5
    cdef vec x = ((places.cell - centre) + places.fraction) * (4.0 / points.width)
    return pair(where(less(load(LANE_NUMBERS), splat(count)), x, splat(0)),
                places.height * (4.0 / points.width))


cdef inline void put(const NonuniformPoints* targets, double* out, Index i, Index count,
                     vec value) noexcept nogil:
    if count > 0:
        store_some(out + (i - targets.starts[0]), value, count)


cdef inline void put_complex(const NonuniformPoints* targets, double* out, Index i, Index count,
                             Complex value) noexcept nogil:
    put(targets, out, i, count, value.re)
    put(targets, out + points_in(targets), i, count, value.im)


cdef inline Complex away_from(const NonuniformPoints* sources, Index k, Places z,
                              bint off_axis) noexcept nogil:
    """Return the targets less source k, with the same bits in every product and sum."""
    cdef vec fraction = z.fraction
    if sources.fractions != NULL:
        fraction = fraction - sources.fractions[k]
    if off_axis and sources.heights != NULL:
        z.height = z.height - sources.heights[k]
    return pair((z.cell - sources.cells[k]) + fraction, z.height)


cdef inline vec size_of(Complex d) noexcept nogil:
    return magnitude(d.re) + magnitude(d.im)


cdef inline Neighbours neighbours_of(const NonuniformPoints* sources, Index leaf) noexcept nogil:
    """Return the sources of a leaf's near field. They have one more leaf on either side."""
    cdef const Index* starts = sources.starts + leaf
    cdef Neighbours near = Neighbours(starts[0], starts[1], starts[2], starts[3])
    cdef double edge = (sources.first + leaf + 1) * sources.width
    while near.low > near.first and sources.cells[near.low - 1] >= edge - 1:
        near.low -= 1
    while near.high < near.last and sources.cells[near.high] <= edge + sources.width:
        near.high += 1
    return near
