# From the points of each leaf to its Chebyshev sums, and from its Chebyshev series to its points.


cdef inline Complex recur(Complex twice, Complex current, Complex previous) noexcept nogil:
    current = times(twice, current)
    return pair(current.re - previous.re, current.im - previous.im)


cdef inline void store_totals(double* out, const vec* sums) noexcept nogil:
    cdef int n
    for n in range(CHEBYSHEV_TERMS // LANES):
        store(out + n * LANES, lane_sums(sums + n * LANES))


cdef inline vec charges_from(const double* charges, Index i, Index count) noexcept nogil:
    if charges == NULL:
        return where(less(load(LANE_NUMBERS), splat(count)), splat(1), splat(0))
    return load_some(charges + i, count) if count > 0 else splat(0)


cdef void sum_on_axis(const Cloud* cloud, const double* charges, double* out) noexcept nogil:
    cdef vec[CHEBYSHEV_TERMS] sums
    cdef vec[4] twice, current, previous
    cdef Index leaf, i, stop
    cdef vec total
    cdef int n, v
    for leaf in range(cloud.count):
        for n in range(CHEBYSHEV_TERMS):
            sums[n] = splat(0)
        i, stop = cloud.starts[leaf], cloud.starts[leaf + 1]
        while i < stop:
            for v in range(CHAINS):
                twice[v] = within_leaf(cloud, leaf, i, stop - i).re
                current[v] = charges_from(charges, i, stop - i)
                previous[v] = current[v] * twice[v] * 0.5
                i += LANES
            for n in range(CHEBYSHEV_TERMS):
                total = sums[n]
                for v in range(CHAINS):
                    total = total + current[v]
                    current[v], previous[v] = muladd(twice[v], current[v], -previous[v]), current[v]
                sums[n] = total
        store_totals(out + leaf * CHEBYSHEV_TERMS, sums)


cdef void sum_off_axis_leaves(const Cloud* cloud, const double* charges,
                              double* out) noexcept nogil:
    cdef vec[CHEBYSHEV_TERMS] real, imaginary
    cdef Complex twice, current, previous
    cdef Index leaf, i, stop
    cdef int n
    for leaf in range(cloud.count):
        for n in range(CHEBYSHEV_TERMS):
            real[n] = imaginary[n] = splat(0)
        i, stop = cloud.starts[leaf], cloud.starts[leaf + 1]
        while i < stop:
            twice = within_leaf(cloud, leaf, i, stop - i)
            current = pair(charges_from(charges, i, stop - i), splat(0))
            previous = scaled(twice, 0.5 * current.re)
            for n in range(CHEBYSHEV_TERMS):
                real[n], imaginary[n] = real[n] + current.re, imaginary[n] + current.im
                current, previous = recur(twice, current, previous), current
            i += LANES
        store_totals(out + leaf * CHEBYSHEV_TERMS, real)
        store_totals(out + (cloud.count + leaf) * CHEBYSHEV_TERMS, imaginary)


cdef void leaf_polynomials(const Cloud* cloud, Index leaf, double* out) noexcept nogil:
    """T_n at a leaf's real points, as [n, MOST_IN_LEAF]."""
    cdef Index i = cloud.starts[leaf], stop = cloud.starts[leaf + 1]
    cdef vec twice, current, previous
    cdef int n
    while i < stop:
        twice = within_leaf(cloud, leaf, i, stop - i).re
        current, previous = splat(1), twice * 0.5
        for n in range(CHEBYSHEV_TERMS):
            store(out + n * MOST_IN_LEAF, current)
            current, previous = muladd(twice, current, -previous), current
        out += LANES
        i += LANES


cdef void sum_shared_leaves(const Cloud* cloud, const double* charges, Index stride, Index lines,
                            double* out) noexcept nogil:
    cdef double[CHEBYSHEV_TERMS * MOST_IN_LEAF] by_degree, by_point
    cdef Index leaf, i, n, count
    cdef Factor only
    for leaf in range(cloud.count):
        count = cloud.starts[leaf + 1] - cloud.starts[leaf]
        leaf_polynomials(cloud, leaf, by_degree)
        for i in range(count):
            for n in range(CHEBYSHEV_TERMS):
                by_point[i * CHEBYSHEV_TERMS + n] = by_degree[n * MOST_IN_LEAF + i]
        only = factor(charges + cloud.starts[leaf], stride, by_point, CHEBYSHEV_TERMS, count)
        multiply(out + leaf * CHEBYSHEV_TERMS, cloud.count * CHEBYSHEV_TERMS, lines,
                 CHEBYSHEV_TERMS, &only, 1)


cdef inline bint are_shared(Leaves leaves, Index lines) noexcept:
    return lines >= CLOUD_LINES and leaves.cloud.heights == NULL and leaves.crowd <= MOST_IN_LEAF


def chebyshev_sums(Leaves leaves, charges, out):
    """Set out[line, part, leaf, n] to the sum of charge T_n(x); one line of 1s if that is None."""
    cdef const double* weights = doubles_of(charges)
    cdef double* sums = doubles_of(out)
    cdef Index line, lines = extent_of(out, 0), size = leaves.cloud.count * CHEBYSHEV_TERMS
    cdef Index stride = 0 if charges is None else extent_of(charges, 1)
    cdef bint shared = are_shared(leaves, lines)
    with nogil:
        if shared:
            sum_shared_leaves(&leaves.cloud, weights, stride, lines, sums)
        for line in range(0 if shared else lines):
            if line:
                weights += stride
            if leaves.cloud.heights == NULL:
                sum_on_axis(&leaves.cloud, weights, sums + line * size)
            else:
                sum_off_axis_leaves(&leaves.cloud, weights, sums + 2 * line * size)


cdef inline vec clenshaw(const double* series, vec twice) noexcept nogil:
    """A Chebyshev series at half of `twice`."""
    cdef vec current = splat(0), previous = splat(0), following
    cdef int n
    for n in range(CHEBYSHEV_TERMS - 1, 0, -1):
        following = muladd(twice, current, series[n] - previous)
        previous = current
        current = following
    return muladd(twice * 0.5, current, series[0] - previous)


cdef inline void series_at(const Cloud* cloud, Index leaf, Index i, const double* series,
                           vec* out) noexcept nogil:
    """At CHAINS vectors of a leaf's real points, from point `i` on."""
    cdef vec[4] twice, previous
    cdef int n, v
    for v in range(CHAINS):
        twice[v] = within_leaf(cloud, leaf, i + v * LANES,
                               cloud.starts[leaf + 1] - i - v * LANES).re
        out[v] = previous[v] = splat(0)
    for n in range(CHEBYSHEV_TERMS - 1, 0, -1):
        for v in range(CHAINS):
            out[v], previous[v] = muladd(twice[v], out[v], series[n] - previous[v]), out[v]
    for v in range(CHAINS):
        out[v] = muladd(twice[v] * 0.5, out[v], series[0] - previous[v])


cdef void evaluate_on_axis(const Cloud* cloud, const double* series, double* out) noexcept nogil:
    cdef vec[4] values
    cdef Index leaf, i, stop
    cdef int v
    for leaf in range(cloud.count):
        i, stop = cloud.starts[leaf], cloud.starts[leaf + 1]
        while i < stop:
            series_at(cloud, leaf, i, series + leaf * CHEBYSHEV_TERMS, values)
            for v in range(CHAINS):
                put(cloud, out, i, stop - i, values[v])
                i += LANES


cdef void evaluate_off_axis(const Cloud* cloud, const double* series, double* out) noexcept nogil:
    cdef Complex twice, previous, current
    cdef Index leaf, i, stop
    cdef int n
    for leaf in range(cloud.count):
        i, stop = cloud.starts[leaf], cloud.starts[leaf + 1]
        while i < stop:
            twice = within_leaf(cloud, leaf, i, stop - i)
            current = previous = pair(splat(0), splat(0))
            for n in range(CHEBYSHEV_TERMS - 1, 0, -1):
                previous.re = previous.re - series[leaf * CHEBYSHEV_TERMS + n]
                current, previous = recur(twice, current, previous), current
            previous.re = previous.re - series[leaf * CHEBYSHEV_TERMS]
            put_complex(cloud, out, i, stop - i,
                        recur(scaled(twice, splat(0.5)), current, previous))
            i += LANES


def chebyshev_values(Leaves leaves, series, out):
    """Set out[line, part] to each leaf's series[line, leaf] at its points."""
    cdef double[CHEBYSHEV_TERMS * MOST_IN_LEAF] polynomials
    cdef const Cloud* cloud = &leaves.cloud
    cdef const double* rows = doubles_of(series)
    cdef double* values = doubles_of(out)
    cdef Index leaf, line, lines = extent_of(out, 0), size = cloud.count * CHEBYSHEV_TERMS
    cdef bint shared = are_shared(leaves, lines)
    with nogil:
        for leaf in range(cloud.count if shared else 0):
            leaf_polynomials(cloud, leaf, polynomials)
            put_products(cloud, leaf, factor(rows + leaf * CHEBYSHEV_TERMS, size, polynomials,
                                             MOST_IN_LEAF, CHEBYSHEV_TERMS), lines, values)
        for line in range(0 if shared else lines):
            if cloud.heights == NULL:
                evaluate_on_axis(cloud, rows + line * size, values + line * points_in(cloud))
            else:
                evaluate_off_axis(cloud, rows + line * size, values + 2 * line * points_in(cloud))
