# The matrices that the tree makes of a kernel on the integers, halved wherever it is symmetric.

from libc.math cimport fabs
from libc.string cimport memcmp, memcpy

cdef enum:
    GRID_LEAF = 32
    # A leaf's outputs lie less than this far from the samples of its near field.
    NEAR_LAGS = 2 * GRID_LEAF
    HALVED_NEAR = 3 * GRID_LEAF // 2


cdef struct NearField:
    # The weight at each lag, from -NEAR_LAGS on
    double* lags
    float* lags32
    # With a parity, weights mirror about the lag -shift, for a shift of 0 or +-1/2. Their halved
    # matrix then ends in the row of the one sample that a shift leaves without an image.
    double parity
    double shift
    double* halved


cdef struct FarField:
    Transfers transfers
    # A leaf's field to its outputs; halved if the near field is, and then maybe with a parity
    double* spread
    double spread_parity
    # What the transfers were last made of, so that the next member may keep them
    double series[2 * MAX_POWERS]
    int levels


cdef struct Matrices:
    # With a stride of 2, those of each phase of the samples; otherwise one near field, and the
    # far field of each term.
    NearField near[2]
    FarField far[2]


cdef inline int phase_lag(const Moments* kind) noexcept nogil:
    """With a stride of 2, samples of one phase reach only the outputs of the other."""
    return kind.stride - 1 - 2 * kind.phase


cdef inline bint is_central(const Lags* kernel) noexcept nogil:
    """Tell whether K is a real kernel, moved by no more than a fraction."""
    return kernel.member.offset == 0 and kernel.member.height == 0 and kernel.sampled.side == 0


cdef void reserve_matrices(Matrices* matrices, Arena* arena, const Method* method,
                           int levels) noexcept nogil:
    cdef const Moments* kind = method.kinds[0]
    cdef int t, p = kind.order
    cdef double* room
    for t in range(kind.stride):
        room = reserve(arena, 3 * NEAR_LAGS + (HALVED_NEAR + 1) * GRID_LEAF)
        if room != NULL:
            matrices.near[t].lags, matrices.near[t].halved = room, room + 3 * NEAR_LAGS
            matrices.near[t].lags32 = <float*>(room + 2 * NEAR_LAGS) if p == SINGLE_ORDER else NULL
    for t in range(method.kind_count):
        room = reserve(arena, p * GRID_LEAF + levels * 4 * p * p)
        if room != NULL:
            matrices.far[t].spread, matrices.far[t].levels = room, 0
            matrices.far[t].transfers.matrices = room + p * GRID_LEAF


cdef double near_parity(const Lags* kernel, const Moments* kind, double shift) noexcept nogil:
    cdef double parity = kernel.sampled.parity
    if kind.order != MIRRORED_ORDER or not is_central(kernel) or shift not in (0, 0.5, -0.5):
        return 0
    if kernel.sampled.alternate and kernel.member.fraction:
        parity = -parity
    if kernel.member.diagonal[kernel.sampled.imaginary] and (parity < 0 or shift):
        return 0
    return parity


cdef void fill_near(NearField* near, const Lags* kernel, const Moments* kind) noexcept nogil:
    cdef double[4 * NEAR_LAGS + 2 * PAD] row
    cdef Index k, reach = kind.stride * NEAR_LAGS
    fill_lags(kernel, phase_lag(kind) - reach, 2 * reach, row)
    for k in range(2 * NEAR_LAGS):
        near.lags[k] = row[kind.stride * k]
    if near.lags32 != NULL:
        to_single(near.lags32, near.lags, 2 * NEAR_LAGS)
    near.shift = (kernel.member.fraction + phase_lag(kind)) / kind.stride
    near.parity = near_parity(kernel, kind, near.shift)
    if not near.parity:
        return
    # The weights of sample k, counted from the leaf before, start here less k.
    cdef const double* weights = near.lags + NEAR_LAGS + GRID_LEAF
    for k in range(HALVED_NEAR):
        # With a shift the middle sample is its own image.
        halve_row(near.halved + k * GRID_LEAF, weights - k - (near.shift > 0), GRID_LEAF // 2,
                  0.5 if near.shift and k == HALVED_NEAR - 1 else 1)
    halve_row(near.halved + HALVED_NEAR * GRID_LEAF, weights - lone_sample(near), GRID_LEAF // 2, 1)


cdef inline Index lone_sample(const NearField* near) noexcept nogil:
    return 0 if near.shift > 0 else 3 * GRID_LEAF - 1


cdef void fill_transfers(const Lags* kernel, const Moments* kind, int levels,
                         double* out) noexcept nogil:
    """The smooth term between nodes, as [level, source box, source node, target node]."""
    cdef int level, box, i, j
    cdef double width, apart
    cdef vec d
    for level in range(levels):
        width = kind.period << level
        for box in range(4):
            apart = (3 if box < 2 else 0) - box
            for i in range(kind.order):
                for j in range(kind.order // LANES):
                    d = (apart + (load(kind.nodes + j * LANES) - kind.nodes[i]) * 0.5) * width
                    # At odd lags the two series of a kernel with a stride are equal.
                    store(out, smooth_term(kernel, kind.alternating, d + <double>phase_lag(kind))
                          * <double>kind.stride)
                    out += LANES


cdef void fill_halved_transfers(const double* series, int powers, const Moments* kind, int levels,
                                double* out) noexcept nogil:
    cdef double[3 * MIRRORED_ORDER] row
    cdef int level, i, j, p = MIRRORED_ORDER
    cdef double width
    cdef vec d
    # A source's weights at its neighbour, and at the two boxes that follow
    clear(row, p)
    for level in range(levels):
        width = kind.period << level
        # A lone pole scales exactly from one level to the next.
        for i in range(4 * p * p if level and powers == 1 else 0):
            out[i] = out[i - 4 * p * p] * 0.5
        for i in range(0 if level and powers == 1 else p):
            for j in range(p // LANES):
                d = (load(kind.nodes + j * LANES) - kind.nodes[i]) * 0.5
                store(row + p + j * LANES, real_series(series, powers, (2.0 + d) * width))
                store(row + 2 * p + j * LANES, real_series(series, powers, (3.0 + d) * width))
            halve_row(out + i * 2 * p, row + p, p, 1)
            halve_row(out + (p + i) * 2 * p, row, p, 1)
        out += 4 * p * p


cdef void fill_shifted_spread(const Moments* kind, double shift, double gain,
                              double* out) noexcept nogil:
    """The basis at a leaf's outputs plus `shift`, times `gain`, as [node, output]."""
    cdef vec[MIRRORED_ORDER] terms
    cdef vec x, d, total
    cdef int j, k
    for k in range(GRID_LEAF // LANES):
        x = (counting_from(k * LANES - (GRID_LEAF - 1) / 2.0) + shift) * (2.0 / GRID_LEAF)
        total = splat(0)
        for j in range(MIRRORED_ORDER):
            d = x - kind.nodes[j]
            terms[j] = splat(kind.barycentric[j]) / where(equal(d, splat(0)), splat(1e-100), d)
            total = total + terms[j]
        total = (load(SIGNS + (k * LANES & 1)) if kind.alternating else splat(1)) / total
        for j in range(MIRRORED_ORDER):
            store(out + j * GRID_LEAF + k * LANES, terms[j] * total * gain)


cdef double normalize(const Lags* kernel, const Moments* kind, double* series,
                      double* leading) noexcept nogil:
    """Split a term into its leading coefficient and the rest. Return its parity, if it has one."""
    cdef const double* own = kernel.series[kind.alternating]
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


cdef void fill_far(FarField* far, const Lags* kernel, const Moments* kind, int levels,
                   const NearField* near) noexcept nogil:
    """Where it can, the spread takes the member's fraction, so that the transfers mirror."""
    cdef double[2 * MAX_POWERS] series
    cdef double[GRID_LEAF] row
    cdef double* transfers = <double*>far.transfers.matrices
    cdef double gain = 1, shift = 0, parity = 0
    cdef Index j
    if kind.order == MIRRORED_ORDER and is_central(kernel):
        parity = normalize(kernel, kind, series, &gain)
    if parity == 0:
        fill_transfers(kernel, kind, levels, transfers)
        far.levels, gain = 0, 1
    else:
        shift, gain = near.shift, gain * kind.stride
        if far.levels < levels or memcmp(series, far.series, sizeof(series)):
            fill_halved_transfers(series, kernel.powers, kind, levels, transfers)
            memcpy(far.series, series, sizeof(series))
            far.levels = levels
    far.transfers.parity = parity
    far.spread_parity = 0 if shift else leaf_parity(kind)
    if shift:
        fill_shifted_spread(kind, shift, gain, far.spread)
    for j in range(0 if shift else kind.order * GRID_LEAF):
        far.spread[j] = kind.spread[j] * gain
    for j in range(kind.order if near.parity else 0):
        memcpy(row, far.spread + j * GRID_LEAF, sizeof(row))
        halve_row(far.spread + j * GRID_LEAF, row, GRID_LEAF // 2, 1)


cdef void fill_matrices(Matrices* matrices, const Lags* kernel, const Method* method,
                        int levels) noexcept nogil:
    cdef int t, stride = method.kinds[0].stride
    for t in range(stride):
        fill_near(&matrices.near[t], kernel, method.kinds[t])
    for t in range(method.kind_count):
        fill_far(&matrices.far[t], kernel, method.kinds[t], levels, &matrices.near[t % stride])
