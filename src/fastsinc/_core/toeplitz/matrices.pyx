"""The small matrices of a Toeplitz sum, halved wherever the kernel is symmetric.

The near field of a leaf is the Toeplitz matrix K(m - k), for its own outputs m and the samples k of
three leaves. Each smooth term S, which is A or B of `kernel.pyx`, has M2L matrices S(x_j - x_i) at
the nodes of two boxes, and an L2P matrix u_j(m + shift).
"""

from libc.math cimport fabs
from libc.string cimport memcmp, memcpy

from fastsinc._core.arrays.memory cimport Arena, reserve
from fastsinc._core.fmm.passes cimport fill_interpolation
from fastsinc._core.fmm.tree cimport ORDER, SINGLE_ORDER, BasisData, leaf_parity
from fastsinc._core.simd.cache cimport PAD, clear
from fastsinc._core.simd.elementary cimport Complex, alternation, pair, reciprocal, times
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.matmul cimport to_single
from fastsinc._core.simd.vector cimport (
    LANES, SIGNS, counting_from, flipped, less, load, muladd, splat, store, vec, where,
)
from fastsinc._core.sums.job cimport MAX_POWERS, Method
from fastsinc._core.sums.laurent cimport real_series
from fastsinc._core.toeplitz.kernel cimport Lags


cdef inline void halve_row(double* out, const double* row, Index half,
                           double weight) noexcept nogil:
    """Set `out` to the half sums, then half differences, of mirrored entries, times `weight`."""
    cdef Index j
    cdef vec ahead, behind
    for j in range(half // LANES):
        ahead = load(row + j * LANES)
        behind = flipped(load(row + 2 * half - (j + 1) * LANES))
        store(out + j * LANES, (ahead + behind) * (0.5 * weight))
        store(out + half + j * LANES, (ahead - behind) * (0.5 * weight))


cdef inline vec smooth_term(const Lags* kernel, bint alternating, vec d) noexcept nogil:
    cdef const double* series = kernel.series[alternating]
    cdef vec x = (d + kernel.delay.offset) + (kernel.delay.fraction + kernel.sampled.pole_shift)
    cdef Complex total = pair(splat(0), splat(0)), inverse
    cdef int m
    if kernel.delay.height == 0:
        total.re = real_series(series, kernel.powers, x)
    else:
        inverse = reciprocal(pair(x, splat(kernel.delay.height)))
        for m in range(kernel.powers - 1, -1, -1):
            total = times(pair(total.re + series[2 * m], total.im + series[2 * m + 1]), inverse)
    if kernel.sampled.side:
        return where(less(splat(0), d * <double>kernel.sampled.side), total.re, splat(0))
    return total.re


cdef inline bint is_central(const Lags* kernel) noexcept nogil:
    """Tell whether K is a real kernel, moved by no more than a fraction."""
    return kernel.delay.offset == 0 and kernel.delay.height == 0 and kernel.sampled.side == 0


cdef void fill_lags(const Lags* kernel, Index first, Index count, double* out) noexcept nogil:
    """Set `out` to K at `count` lags from `first` on; it may be overrun by a vector."""
    cdef Index i = 0, lag, radius = kernel.sampled.radius
    cdef vec d, inverse, level, wave
    cdef int m
    # A delay for each line makes this the hot loop, so the usual case has one division.
    while i < count and is_central(kernel) and kernel.sampled.pole_shift == 0:
        inverse = splat(1) / (counting_from(first + i) + kernel.delay.fraction)
        level = wave = splat(0)
        for m in range(kernel.powers - 1, -1, -1):
            level = (level + kernel.series[0][2 * m]) * inverse
            wave = (wave + kernel.series[1][2 * m]) * inverse
        store(out + i, muladd(load(SIGNS + ((first + i) & 1)), wave, level))
        i += LANES
    while i < count:
        d = counting_from(first + i)
        store(out + i, muladd(alternation(d), smooth_term(kernel, True, d),
                              smooth_term(kernel, False, d)))
        i += LANES
    if kernel.delay.offset == 0 and kernel.sampled.side == 0:
        for lag in range(max(first, -radius), min(first + count, radius + 1)):
            out[lag - first] = kernel.taps[lag + radius]


cdef void reserve_matrices(Matrices* matrices, Arena* arena, const Method* method,
                           int levels) noexcept nogil:
    cdef const BasisData* basis = method.bases[0]
    cdef int t, p = basis.order
    cdef double* room
    for t in range(basis.stride):
        room = reserve(arena, 3 * NEAR_LAGS + (HALVED_NEAR + 1) * TOEPLITZ_LEAF)
        if room != NULL:
            matrices.p2p[t].lags, matrices.p2p[t].halved = room, room + 3 * NEAR_LAGS
            matrices.p2p[t].lags32 = <float*>(room + 2 * NEAR_LAGS) if p == SINGLE_ORDER else NULL
    for t in range(method.basis_count):
        room = reserve(arena, p * TOEPLITZ_LEAF + levels * 4 * p * p)
        if room != NULL:
            matrices.fmm[t].l2p, matrices.fmm[t].levels = room, 0
            matrices.fmm[t].m2l.matrices = room + p * TOEPLITZ_LEAF


cdef double near_parity(const Lags* kernel, const BasisData* basis, double shift) noexcept nogil:
    cdef double parity = kernel.sampled.parity
    if basis.order != ORDER or not is_central(kernel) or shift not in (0, 0.5, -0.5):
        return 0
    if kernel.sampled.alternate and kernel.delay.fraction:
        parity = -parity
    if kernel.delay.diagonal[kernel.sampled.imaginary] and (parity < 0 or shift):
        return 0
    return parity


cdef void fill_near(NearMatrices* near, const Lags* kernel, const BasisData* basis) noexcept nogil:
    cdef double[4 * NEAR_LAGS + 2 * PAD] row
    cdef Index k, reach = basis.stride * NEAR_LAGS
    fill_lags(kernel, phase_lag(basis) - reach, 2 * reach, row)
    for k in range(2 * NEAR_LAGS):
        near.lags[k] = row[basis.stride * k]
    if near.lags32 != NULL:
        to_single(near.lags32, near.lags, 2 * NEAR_LAGS)
    near.shift = (kernel.delay.fraction + phase_lag(basis)) / basis.stride
    near.parity = near_parity(kernel, basis, near.shift)
    if not near.parity:
        return
    # The weights of sample k, counted from the leaf before, start here less k.
    cdef const double* weights = near.lags + NEAR_LAGS + TOEPLITZ_LEAF
    for k in range(HALVED_NEAR):
        # With a shift the middle sample is its own image.
        halve_row(near.halved + k * TOEPLITZ_LEAF, weights - k - (near.shift > 0),
                  TOEPLITZ_LEAF // 2, 0.5 if near.shift and k == HALVED_NEAR - 1 else 1)
    halve_row(near.halved + HALVED_NEAR * TOEPLITZ_LEAF, weights - lone_sample(near),
              TOEPLITZ_LEAF // 2, 1)


cdef void fill_m2l(const Lags* kernel, const BasisData* basis, int levels,
                   double* out) noexcept nogil:
    """Set `out` to the M2L matrices, as [level, source box, source node, target node]."""
    cdef int level, box, i, j
    cdef double width, apart
    cdef vec d
    for level in range(levels):
        width = basis.period << level
        for box in range(4):
            apart = (3 if box < 2 else 0) - box
            for i in range(basis.order):
                for j in range(basis.order // LANES):
                    d = (apart + (load(basis.nodes + j * LANES) - basis.nodes[i]) * 0.5) * width
                    # At odd lags the two series of a kernel with a stride are equal.
                    store(out, smooth_term(kernel, basis.alternating, d + <double>phase_lag(basis))
                          * <double>basis.stride)
                    out += LANES


cdef void fill_halved_m2l(const double* series, int powers, const BasisData* basis, int levels,
                          double* out) noexcept nogil:
    cdef double[3 * ORDER] row
    cdef int level, i, j, p = ORDER
    cdef double width
    cdef vec d
    # A source's weights at its neighbour, and at the two boxes that follow
    clear(row, p)
    for level in range(levels):
        width = basis.period << level
        # A lone pole scales exactly from one level to the next.
        for i in range(4 * p * p if level and powers == 1 else 0):
            out[i] = out[i - 4 * p * p] * 0.5
        for i in range(0 if level and powers == 1 else p):
            for j in range(p // LANES):
                d = (load(basis.nodes + j * LANES) - basis.nodes[i]) * 0.5
                store(row + p + j * LANES, real_series(series, powers, (2.0 + d) * width))
                store(row + 2 * p + j * LANES, real_series(series, powers, (3.0 + d) * width))
            halve_row(out + i * 2 * p, row + p, p, 1)
            halve_row(out + (p + i) * 2 * p, row, p, 1)
        out += 4 * p * p


cdef double normalize(const Lags* kernel, const BasisData* basis, double* series,
                      double* leading) noexcept nogil:
    """Split a term into its largest coefficient and the rest. Return its parity, if it has one."""
    cdef const double* own = kernel.series[basis.alternating]
    cdef int m, first = 0
    clear(series, 2 * MAX_POWERS)
    for m in range(kernel.powers):
        if fabs(own[2 * m]) > fabs(own[2 * first]):
            first = m
    leading[0] = own[2 * first]
    for m in range(kernel.powers if leading[0] else 0):
        if own[2 * m] and (m - first) & 1:
            return 0
        series[2 * m] = own[2 * m] / leading[0]
    return 1 if first & 1 else -1


cdef bint fill_far_m2l(FarMatrices* far, const Lags* kernel, const BasisData* basis, int levels,
                       double* gain) noexcept nogil:
    """Make a term's M2L matrices, unless the last delay's will do. Tell whether they are new.

    Where they can mirror, they leave the delay's fraction and a `gain` to L2P.
    """
    cdef double[2 * MAX_POWERS] series
    cdef double* m2l = <double*>far.m2l.matrices
    far.m2l.parity = 0
    if basis.order == ORDER and is_central(kernel):
        far.m2l.parity = normalize(kernel, basis, series, gain)
    if far.m2l.parity == 0:
        fill_m2l(kernel, basis, levels, m2l)
        far.levels, gain[0] = 0, 1
        return True
    gain[0] *= basis.stride
    if far.levels >= levels and not memcmp(series, far.series, sizeof(series)):
        return False
    fill_halved_m2l(series, kernel.powers, basis, levels, m2l)
    memcpy(far.series, series, sizeof(series))
    far.levels = levels
    return True


cdef void fill_far(FarMatrices* far, const Lags* kernel, const BasisData* basis, int levels,
                   const NearMatrices* near) noexcept nogil:
    cdef double[TOEPLITZ_LEAF] row
    cdef double gain
    cdef Index j
    fill_far_m2l(far, kernel, basis, levels, &gain)
    cdef double shift = near.shift if far.m2l.parity else 0
    far.l2p_parity = 0 if shift else leaf_parity(basis)
    if shift:
        for j in range(TOEPLITZ_LEAF):
            row[j] = ((j - (TOEPLITZ_LEAF - 1) / 2.0) + shift) * (2.0 / TOEPLITZ_LEAF)
        fill_interpolation(basis, row, TOEPLITZ_LEAF, basis.alternating, gain, far.l2p)
    for j in range(0 if shift else basis.order * TOEPLITZ_LEAF):
        far.l2p[j] = basis.l2p[j] * gain
    for j in range(basis.order if near.parity else 0):
        memcpy(row, far.l2p + j * TOEPLITZ_LEAF, sizeof(row))
        halve_row(far.l2p + j * TOEPLITZ_LEAF, row, TOEPLITZ_LEAF // 2, 1)


cdef void fill_matrices(Matrices* matrices, const Lags* kernel, const Method* method,
                        int levels) noexcept nogil:
    cdef int t, stride = method.bases[0].stride
    for t in range(stride):
        fill_near(&matrices.p2p[t], kernel, method.bases[t])
    for t in range(method.basis_count):
        fill_far(&matrices.fmm[t], kernel, method.bases[t], levels, &matrices.p2p[t % stride])
