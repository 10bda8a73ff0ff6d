"""P2M and L2P for nonuniform points, through Chebyshev polynomials of their place x in a leaf.

    P2M  sums[n] = sum over the leaf's sources k of charge[k] T_n(x_k)
    L2P  f(x) = sum_n series[n] T_n(x), by Clenshaw's recurrence

One matrix then takes the sums to the FMM's moments, and another its local expansions to series.
"""

from fastsinc._core.fmm.tree cimport CHEBYSHEV_TERMS
from fastsinc._core.nonuniform.points cimport (
    MOST_IN_LEAF, NonuniformPoints, are_shared, points_in, prefetch_next_span, put, put_complex,
    put_products, within_leaf,
)
from fastsinc._core.simd.elementary cimport Complex, pair, scaled, times
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.matmul cimport Factor, factor, multiply
from fastsinc._core.simd.vector cimport (
    CHAINS, LANES, LANE_NUMBERS, less, load, load_some, muladd, splat, store, vec, where,
)


cdef inline Complex recur(Complex twice, Complex current, Complex previous) noexcept nogil:
    current = times(twice, current)
    return pair(current.re - previous.re, current.im - previous.im)


cdef inline vec charges_from(const double* charges, Index i, Index count) noexcept nogil:
    if charges == NULL:
        return where(less(load(LANE_NUMBERS), splat(count)), splat(1), splat(0))
    return load_some(charges + i, count) if count > 0 else splat(0)


cdef inline void add_vectors(const NonuniformPoints* points, const double* charges, Index leaf,
                             Index i, bint is_first, vec* sums) noexcept nogil:
    """Add the terms of two vectors of points from `i` on. Even and odd degrees recur apart, by

        T_(n+2) = 2 T_2 T_n - T_(n-2).
    """
    cdef Index stop = points.starts[leaf + 1]
    cdef vec[2][2] current, previous
    cdef vec[2] step
    cdef vec twice
    cdef int n, v, odd
    for v in range(2):
        twice = within_leaf(points, leaf, i + v * LANES, stop - i - v * LANES).re
        step[v] = muladd(twice, twice, splat(-2))
        current[0][v] = charges_from(charges, i + v * LANES, stop - i - v * LANES)
        previous[0][v] = current[0][v] * step[v] * 0.5
        current[1][v] = previous[1][v] = current[0][v] * twice * 0.5
    for n in range(CHEBYSHEV_TERMS // 2):
        for odd in range(2):
            twice = current[odd][0] + current[odd][1]
            sums[2 * n + odd] = twice if is_first else sums[2 * n + odd] + twice
            for v in range(2):
                current[odd][v], previous[odd][v] = (
                    muladd(step[v], current[odd][v], -previous[odd][v]), current[odd][v])


cdef void sum_on_axis(const NonuniformPoints* points, const double* charges,
                      double* out) noexcept nogil:
    cdef vec[CHEBYSHEV_TERMS] sums
    cdef Index leaf, i
    for leaf in range(points.count):
        i = points.starts[leaf]
        prefetch_next_span(points, leaf)
        add_vectors(points, charges, leaf, i, True, sums)
        while i + 2 * LANES < points.starts[leaf + 1]:
            i += 2 * LANES
            add_vectors(points, charges, leaf, i, False, sums)
        store_totals(out + leaf * CHEBYSHEV_TERMS, sums)


cdef void sum_off_axis_leaves(const NonuniformPoints* points, const double* charges,
                              double* out) noexcept nogil:
    cdef vec[CHEBYSHEV_TERMS] real, imaginary
    cdef Complex twice, current, previous
    cdef Index leaf, i, stop
    cdef int n
    for leaf in range(points.count):
        for n in range(CHEBYSHEV_TERMS):
            real[n] = imaginary[n] = splat(0)
        i, stop = points.starts[leaf], points.starts[leaf + 1]
        while i < stop:
            twice = within_leaf(points, leaf, i, stop - i)
            current = pair(charges_from(charges, i, stop - i), splat(0))
            previous = scaled(twice, 0.5 * current.re)
            for n in range(CHEBYSHEV_TERMS):
                real[n], imaginary[n] = real[n] + current.re, imaginary[n] + current.im
                current, previous = recur(twice, current, previous), current
            i += LANES
        store_totals(out + leaf * CHEBYSHEV_TERMS, real)
        store_totals(out + (points.count + leaf) * CHEBYSHEV_TERMS, imaginary)


cdef void leaf_polynomials(const NonuniformPoints* points, Index leaf, double* out) noexcept nogil:
    """Set `out` to T_n at a leaf's real points, as [n, MOST_IN_LEAF]."""
    cdef Index i = points.starts[leaf], stop = points.starts[leaf + 1]
    cdef vec twice, current, previous
    cdef int n
    while i < stop:
        twice = within_leaf(points, leaf, i, stop - i).re
        current, previous = splat(1), twice * 0.5
        for n in range(CHEBYSHEV_TERMS):
            store(out + n * MOST_IN_LEAF, current)
            current, previous = muladd(twice, current, -previous), current
        out += LANES
        i += LANES


cdef void sum_shared_leaves(const NonuniformPoints* points, const double* charges, Index stride,
                            Index lines, double* out) noexcept nogil:
    cdef double[CHEBYSHEV_TERMS * MOST_IN_LEAF] by_degree, by_point
    cdef Index leaf, i, n, count
    cdef Factor only
    for leaf in range(points.count):
        count = points.starts[leaf + 1] - points.starts[leaf]
        leaf_polynomials(points, leaf, by_degree)
        for i in range(count):
            for n in range(CHEBYSHEV_TERMS):
                by_point[i * CHEBYSHEV_TERMS + n] = by_degree[n * MOST_IN_LEAF + i]
        only = factor(charges + points.starts[leaf], stride, by_point, CHEBYSHEV_TERMS, count)
        multiply(out + leaf * CHEBYSHEV_TERMS, points.count * CHEBYSHEV_TERMS, lines,
                 CHEBYSHEV_TERMS, &only, 1)


cdef void chebyshev_sums(const NonuniformPoints* points, const double* charges, Index lines,
                         double* out) noexcept nogil:
    """Set out[line, part, leaf, n] to the sum of charge T_n(x); without charges, of T_n(x)."""
    cdef Index line, stride = points_in(points), size = points.count * CHEBYSHEV_TERMS
    if are_shared(points, lines):
        sum_shared_leaves(points, charges, stride, lines, out)
        return
    for line in range(lines):
        if line:
            charges += stride
        if points.heights == NULL:
            sum_on_axis(points, charges, out + line * size)
        else:
            sum_off_axis_leaves(points, charges, out + 2 * line * size)


cdef inline void series_at(const NonuniformPoints* points, Index leaf, Index i,
                           const double* series, vec* out) noexcept nogil:
    """Evaluate a Chebyshev series at CHAINS vectors of a leaf's real points, from point `i` on."""
    cdef vec[4] twice, previous
    cdef int n, v
    for v in range(CHAINS):
        twice[v] = within_leaf(points, leaf, i + v * LANES,
                               points.starts[leaf + 1] - i - v * LANES).re
        out[v], previous[v] = splat(series[CHEBYSHEV_TERMS - 1]), splat(0)
    # Two steps at a time leave each term in its own register.
    for n in range(CHEBYSHEV_TERMS // 2 - 1, 0, -1):
        for v in range(CHAINS):
            previous[v] = muladd(twice[v], out[v], series[2 * n] - previous[v])
        for v in range(CHAINS):
            out[v] = muladd(twice[v], previous[v], series[2 * n - 1] - out[v])
    for v in range(CHAINS):
        out[v] = muladd(twice[v] * 0.5, out[v], series[0] - previous[v])


cdef void evaluate_on_axis(const NonuniformPoints* points, const double* series,
                           double* out) noexcept nogil:
    cdef vec[4] values
    cdef Index leaf, i, stop
    cdef int v
    for leaf in range(points.count):
        i, stop = points.starts[leaf], points.starts[leaf + 1]
        while i < stop:
            series_at(points, leaf, i, series + leaf * CHEBYSHEV_TERMS, values)
            for v in range(CHAINS):
                put(points, out, i, stop - i, values[v])
                i += LANES


cdef void evaluate_off_axis(const NonuniformPoints* points, const double* series,
                            double* out) noexcept nogil:
    cdef Complex twice, previous, current
    cdef Index leaf, i, stop
    cdef int n
    for leaf in range(points.count):
        i, stop = points.starts[leaf], points.starts[leaf + 1]
        while i < stop:
            twice = within_leaf(points, leaf, i, stop - i)
            current = previous = pair(splat(0), splat(0))
            for n in range(CHEBYSHEV_TERMS - 1, 0, -1):
                previous.re = previous.re - series[leaf * CHEBYSHEV_TERMS + n]
                current, previous = recur(twice, current, previous), current
            previous.re = previous.re - series[leaf * CHEBYSHEV_TERMS]
            put_complex(points, out, i, stop - i,
                        recur(scaled(twice, splat(0.5)), current, previous))
            i += LANES


cdef void chebyshev_values(const NonuniformPoints* points, const double* series, Index lines,
                           double* out) noexcept nogil:
    """Set out[line, part] to each leaf's series[line, leaf] at its points."""
    cdef double[CHEBYSHEV_TERMS * MOST_IN_LEAF] polynomials
    cdef Index leaf, line, size = points.count * CHEBYSHEV_TERMS
    cdef bint shared = are_shared(points, lines)
    cdef Factor only
    for leaf in range(points.count if shared else 0):
        leaf_polynomials(points, leaf, polynomials)
        only = factor(series + leaf * CHEBYSHEV_TERMS, size, polynomials, MOST_IN_LEAF,
                      CHEBYSHEV_TERMS)
        put_products(points, leaf, &only, 1, lines, out)
    for line in range(0 if shared else lines):
        if points.heights == NULL:
            evaluate_on_axis(points, series + line * size, out + line * points_in(points))
        else:
            evaluate_off_axis(points, series + line * size, out + 2 * line * points_in(points))
