# Sources and targets that both lie anywhere, on or beside the axis. Data are real. An output has
# one row, or two if any position is complex: the real part, and then the imaginary.

from libc.math cimport exp

cdef enum:
    # This many terms share a division.
    FRACTION_GROUP = 16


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
    """A stretch of leaves of points that are sorted by leaf."""

    cdef Cloud cloud
    cdef object owners

    def __init__(self, cells, fractions, heights, starts, Index first, Index width):
        self.owners = (cells, fractions, heights, starts)
        self.cloud = Cloud(doubles_of(cells), doubles_of(fractions), doubles_of(heights),
                           indices_of(starts), extent_of(starts, 0) - 1, first, width)


cdef inline Places places_from(const Cloud* cloud, Index i, Index count) noexcept nogil:
    cdef Places places = Places(load_some(cloud.cells + i, count), splat(0), splat(0))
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


cdef inline Complex recur(Complex twice, Complex current, Complex previous,
                          bint off_axis) noexcept nogil:
    if not off_axis:
        return pair(muladd(twice.re, current.re, -previous.re), splat(0))
    current = times(twice, current)
    return pair(current.re - previous.re, current.im - previous.im)


cdef inline void store_totals(double* out, const vec* sums) noexcept nogil:
    cdef int n
    for n in range(CHEBYSHEV_TERMS // LANES):
        store(out + n * LANES, lane_sums(sums + n * LANES))


cdef inline void sum_leaves(const Cloud* cloud, const double* charges, double* out,
                            bint off_axis) noexcept nogil:
    cdef vec[CHEBYSHEV_TERMS] real, imaginary
    cdef Complex twice, even, odd, even_before, odd_before
    cdef Index leaf, i, stop
    cdef vec charge
    cdef int n
    for leaf in range(cloud.count):
        for n in range(CHEBYSHEV_TERMS):
            real[n] = splat(0)
            if off_axis:
                imaginary[n] = splat(0)
        i, stop = cloud.starts[leaf], cloud.starts[leaf + 1]
        while i < stop:
            twice = within_leaf(cloud, leaf, i, stop - i)
            charge = (load_some(charges + i, stop - i) if charges != NULL else
                      where(less(load(LANE_NUMBERS), splat(stop - i)), splat(1), splat(0)))
            # Even and odd degrees apart: two short chains in place of a long one.
            even = pair(charge, splat(0))
            odd = odd_before = scaled(twice, 0.5 * charge)
            even_before = recur(twice, odd, even, off_axis)
            twice = recur(twice, twice, pair(splat(2), splat(0)), off_axis)
            for n in range(CHEBYSHEV_TERMS // 2):
                real[2 * n] = real[2 * n] + even.re
                real[2 * n + 1] = real[2 * n + 1] + odd.re
                if off_axis:
                    imaginary[2 * n] = imaginary[2 * n] + even.im
                    imaginary[2 * n + 1] = imaginary[2 * n + 1] + odd.im
                even, even_before = recur(twice, even, even_before, off_axis), even
                odd, odd_before = recur(twice, odd, odd_before, off_axis), odd
            i += LANES
        store_totals(out + leaf * CHEBYSHEV_TERMS, real)
        if off_axis:
            store_totals(out + (cloud.count + leaf) * CHEBYSHEV_TERMS, imaginary)


def chebyshev_sums(Leaves leaves, charges, out):
    """Set out[part, leaf, n] to the sum of charge T_n(x); the charges are 1 if None."""
    cdef const double* weights = doubles_of(charges)
    cdef double* sums = doubles_of(out)
    with nogil:
        if leaves.cloud.heights == NULL:
            sum_leaves(&leaves.cloud, weights, sums, False)
        else:
            sum_leaves(&leaves.cloud, weights, sums, True)


cdef inline void put(const Cloud* targets, double* out, Index i, Index count, Complex value,
                     bint off_axis) noexcept nogil:
    out += i - targets.starts[0]
    store_some(out, value.re, count)
    if off_axis:
        store_some(out + (targets.starts[targets.count] - targets.starts[0]), value.im, count)


cdef inline void evaluate_leaves(const Cloud* cloud, const double* series, double* out,
                                 bint off_axis) noexcept nogil:
    cdef Complex twice, previous, current, following
    cdef Index leaf, i, stop
    cdef int n
    for leaf in range(cloud.count):
        i, stop = cloud.starts[leaf], cloud.starts[leaf + 1]
        while i < stop:
            twice = within_leaf(cloud, leaf, i, stop - i)
            current = previous = pair(splat(0), splat(0))
            for n in range(CHEBYSHEV_TERMS - 1, 0, -1):
                previous.re = previous.re - series[leaf * CHEBYSHEV_TERMS + n]
                following = recur(twice, current, previous, off_axis)
                previous = current
                current = following
            previous.re = previous.re - series[leaf * CHEBYSHEV_TERMS]
            put(cloud, out, i, stop - i,
                recur(scaled(twice, splat(0.5)), current, previous, off_axis), off_axis)
            i += LANES


def chebyshev_values(Leaves leaves, series, out):
    """Set out[part] to each leaf's series at its points."""
    cdef const double* coefficients = doubles_of(series)
    cdef double* values = doubles_of(out)
    with nogil:
        if leaves.cloud.heights == NULL:
            evaluate_leaves(&leaves.cloud, coefficients, values, False)
        else:
            evaluate_leaves(&leaves.cloud, coefficients, values, True)


cdef inline Complex away_from(const Cloud* sources, Index k, Places z,
                              bint off_axis) noexcept nogil:
    """The targets less source k; the same bits in every product and sum."""
    cdef vec fraction = z.fraction
    if sources.fractions != NULL:
        fraction = fraction - sources.fractions[k]
    if off_axis and sources.heights != NULL:
        z.height = z.height - sources.heights[k]
    return pair((z.cell - sources.cells[k]) + fraction, z.height)


cdef inline vec size_of(Complex d, bint off_axis) noexcept nogil:
    return magnitude(d.re) + magnitude(d.im) if off_axis else magnitude(d.re)


cdef inline Complex times_distance(Complex total, Complex d, bint off_axis) noexcept nogil:
    if off_axis:
        return times(total, pair(where(equal(size_of(d, True), splat(0)), splat(1), d.re), d.im))
    return pair(where(unequal(d.re, splat(0)), total.re * d.re, total.re), total.im)


cdef inline void multiply_leaves(Cloud sources, Cloud targets, double* out,
                                 bint off_axis) noexcept nogil:
    cdef Complex total, other
    cdef Places z, w
    cdef Index leaf, i, k, stop
    for leaf in range(targets.count):
        i, stop = targets.starts[leaf], targets.starts[leaf + 1]
        while i < stop:
            z = places_from(&targets, i, stop - i)
            total = other = pair(splat(1), splat(0))
            if off_axis or stop - i <= LANES:
                for k in range(sources.starts[leaf], sources.starts[leaf + 3]):
                    total = times_distance(total, away_from(&sources, k, z, off_axis), off_axis)
            else:
                # Two vectors at once hide the latency of each.
                w = places_from(&targets, i + LANES, stop - i - LANES)
                for k in range(sources.starts[leaf], sources.starts[leaf + 3]):
                    total = times_distance(total, away_from(&sources, k, z, False), False)
                    other = times_distance(other, away_from(&sources, k, w, False), False)
                put(&targets, out, i + LANES, stop - i - LANES, other, False)
            put(&targets, out, i, stop - i, total, off_axis)
            i += LANES if off_axis else 2 * LANES


def near_products(Leaves sources, Leaves targets, out):
    """Set out[part] to the product of those z - t in a target's three leaves that are not zero.

    The sources have one more leaf on either side.
    """
    cdef double* values = doubles_of(out)
    cdef bint off_axis = extent_of(out, 0) == 2
    with nogil:
        if off_axis:
            multiply_leaves(sources.cloud, targets.cloud, values, True)
        else:
            multiply_leaves(sources.cloud, targets.cloud, values, False)


cdef inline void note_hits(Index* hits, unsigned close, Index count, Index k) noexcept nogil:
    cdef Index lane
    for lane in range(min(count, <Index>LANES)):
        if close >> lane & 1:
            hits[lane] = k


cdef inline void add_off_axis(Cloud sources, const double* charges, Index first, Index last,
                              Places z, Index count, double radius, Index* hits,
                              Complex* total) noexcept nogil:
    cdef Complex d
    cdef mask close
    cdef Index k
    for k in range(first, last):
        d = away_from(&sources, k, z, True)
        close = less(size_of(d, True), splat(radius))
        if hits != NULL and bits(close):
            note_hits(hits, bits(close), count, k)
        d = scaled(reciprocal(d), splat(charges[k]))
        total[0] = pair(where(close, total.re, total.re + d.re),
                        where(close, total.im, total.im + d.im))


cdef inline void add_on_axis(Cloud sources, const double* charges, Index first, Index last,
                             const Places* z, Index count, double radius, Index* hits, int power,
                             int vectors, Complex* totals) noexcept nogil:
    """Serve one vector of targets, or two at once, which hides the latency of each."""
    cdef vec[2] numerators, products
    cdef vec d
    cdef mask apart
    cdef Index k
    cdef int v
    while first < last:
        for v in range(vectors):
            numerators[v] = splat(0)
            products[v] = splat(1)
        for k in range(first, min(first + FRACTION_GROUP, last)):
            for v in range(vectors):
                d = away_from(&sources, k, z[v], False).re
                apart = less(splat(radius), magnitude(d))
                if hits != NULL and bits(apart) != ALL_LANES:
                    note_hits(hits + v * LANES, ~bits(apart), count - v * LANES, k)
                if power == 2:
                    d = d * d
                numerators[v] = where(apart, muladd(numerators[v], d, products[v] * charges[k]),
                                      numerators[v])
                products[v] = where(apart, products[v] * d, products[v])
        for v in range(vectors):
            totals[v].re = totals[v].re + numerators[v] / products[v]
        first += FRACTION_GROUP


cdef inline void add_leaves(Cloud sources, const double* charges, Cloud targets, double radius,
                            Index* hits, int power, double* out, bint off_axis) noexcept nogil:
    cdef Complex[2] totals
    cdef Places[2] z
    cdef Index leaf, i, count, first, last
    cdef Index* own
    for leaf in range(targets.count):
        i, first, last = targets.starts[leaf], sources.starts[leaf], sources.starts[leaf + 3]
        while i < targets.starts[leaf + 1]:
            count = targets.starts[leaf + 1] - i
            own = NULL if hits == NULL else hits + (i - targets.starts[0])
            z[0] = places_from(&targets, i, count)
            totals[0] = totals[1] = pair(splat(0), splat(0))
            if off_axis:
                add_off_axis(sources, charges, first, last, z[0], count, radius, own, totals)
            elif count <= LANES:
                add_on_axis(sources, charges, first, last, z, count, radius, own, power, 1, totals)
            else:
                z[1] = places_from(&targets, i + LANES, count - LANES)
                add_on_axis(sources, charges, first, last, z, count, radius, own, power, 2, totals)
                put(&targets, out, i + LANES, count - LANES, totals[1], False)
            put(&targets, out, i, count, totals[0], off_axis)
            i += LANES if off_axis else 2 * LANES


def near_sums(Leaves sources, charges, Leaves targets, double radius, hits, int power, out):
    """Set out[part] to the sum of charge/(z - t)^power over a target's three leaves.

    A source within `radius` is left out, and its index put in `hits` unless that is None.
    The power is 1, or 2 for real points without `hits`.
    """
    cdef const double* weights = doubles_of(charges)
    cdef Index* found = indices_of(hits)
    cdef double* values = doubles_of(out)
    cdef bint off_axis = extent_of(out, 0) == 2
    with nogil:
        if off_axis:
            add_leaves(sources.cloud, weights, targets.cloud, radius, found, 1, values, True)
        elif power == 2:
            add_leaves(sources.cloud, weights, targets.cloud, radius, NULL, 2, values, False)
        elif found == NULL:
            add_leaves(sources.cloud, weights, targets.cloud, radius, NULL, 1, values, False)
        else:
            add_leaves(sources.cloud, weights, targets.cloud, radius, found, 1, values, False)


def windowed_sums(Leaves sources, charges, Leaves targets, double radius, hits, window,
                  double width, scales, out):
    """The same for real points, each term times a polynomial in 1 - ((z - t)/width)^2.

    The sources have any number of leaves more on either side. A term also takes the factor
    exp(its target's scale less its own), where `scales` has an entry for each leaf of sources.
    """
    cdef Cloud near = sources.cloud, own = targets.cloud
    cdef const double* weights = doubles_of(charges)
    cdef const double* coefficients = doubles_of(window)
    cdef const double* logarithms = doubles_of(scales)
    cdef Index* found = indices_of(hits)
    cdef double* values = doubles_of(out)
    cdef Index leaf, other, i, k, stop, reach = own.first - near.first
    cdef int terms = extent_of(window, 0)
    cdef double gain
    cdef vec total, d, q
    cdef mask close
    cdef Places z
    with nogil:
        for leaf in range(own.count):
            i, stop = own.starts[leaf], own.starts[leaf + 1]
            while i < stop:
                z = places_from(&own, i, stop - i)
                total = splat(0)
                for other in range(leaf, leaf + 2 * reach + 1):
                    gain = exp(logarithms[leaf + reach] - logarithms[other])
                    for k in range(near.starts[other], near.starts[other + 1]):
                        d = away_from(&near, k, z, False).re
                        q = (width - d) * (width + d) * (1 / (width * width))
                        if not bits(less(splat(0), q)):
                            continue
                        close = less(magnitude(d), splat(radius))
                        if found != NULL and bits(close):
                            note_hits(found + (i - own.starts[0]), bits(close), stop - i, k)
                        d = horner(coefficients, terms, q) * (gain * weights[k]) / d
                        total = where(close, total, where(less(splat(0), q), total + d, total))
                put(&own, values, i, stop - i, pair(total, total), False)
                i += LANES
