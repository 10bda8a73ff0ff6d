# A kernel on the integers, and the matrices that the tree makes of it.

cdef enum:
    NEAR_SIZE = 3 * GRID_LEAF * GRID_LEAF
    # Lags within two leaves of the widest stride
    NEAR_LAGS = 4 * GRID_LEAF


cdef struct Member:
    # Entry m is `gain` times the sum of K(m + start - k) samples[k], where K(d) is a kernel
    # on the line at d + offset + fraction + i height.
    double start
    double offset
    double fraction
    double height
    double gain


cdef struct Lags:
    Member member
    # K from -radius to radius, if there is neither an offset nor a side
    const double* taps
    Index radius
    # Elsewhere K is the real part of two series in 1/x, of which the second alternates:
    # complex [2, power]. A local kernel has no powers.
    const double* series
    int powers
    # With 1 or -1, K is zero unless d has that sign.
    int side


cdef struct Matrices:
    # With a stride of 2, those of each phase of the samples; otherwise one near field, and the
    # transfers of each term.
    double* near[2]
    float* near32[2]
    double* transfers[2]


cdef inline vec smooth_term(const Lags* kernel, bint alternating, vec d) noexcept nogil:
    cdef const double* series = kernel.series + alternating * 2 * kernel.powers
    cdef vec x = (d + kernel.member.offset) + kernel.member.fraction
    cdef Complex total = pair(splat(0), splat(0)), inverse
    cdef int m
    if kernel.member.height == 0:
        x = splat(1) / x
        for m in range(kernel.powers - 1, -1, -1):
            total.re = (total.re + series[2 * m]) * x
    else:
        inverse = reciprocal(pair(x, splat(kernel.member.height)))
        for m in range(kernel.powers - 1, -1, -1):
            total = times(pair(total.re + series[2 * m], total.im + series[2 * m + 1]), inverse)
    if kernel.side:
        return where(less(splat(0), d * <double>kernel.side), total.re, splat(0))
    return total.re


cdef void fill_lags(const Lags* kernel, Index first, Index count, double* out) noexcept nogil:
    """K from lag `first` on; `out` may be overrun by a vector."""
    cdef Index i = 0, lag
    cdef vec d
    while i < count:
        d = counting_from(first + i)
        store(out + i, muladd(alternation(d), smooth_term(kernel, True, d),
                              smooth_term(kernel, False, d)))
        i += LANES
    if kernel.member.offset == 0 and kernel.side == 0:
        for lag in range(max(first, -kernel.radius), min(first + count, kernel.radius + 1)):
            out[lag - first] = kernel.taps[lag + kernel.radius]


cdef inline int phase_lag(const Moments* kind) noexcept nogil:
    """With a stride of 2, samples of one phase reach only the outputs of the other."""
    return kind.stride - 1 - 2 * kind.phase


cdef void reserve_matrices(Matrices* matrices, Arena* arena, const Method* method,
                           int levels) noexcept nogil:
    cdef const Moments* kind = method.kinds[0]
    cdef int t
    for t in range(kind.stride):
        matrices.near[t] = reserve(arena, NEAR_SIZE)
        matrices.near32[t] = (<float*>reserve(arena, NEAR_SIZE // 2)
                              if kind.order == SINGLE_ORDER else NULL)
    for t in range(method.kind_count):
        matrices.transfers[t] = reserve(arena, levels * 4 * kind.order * kind.order)


cdef void fill_near(const Lags* kernel, const Moments* kind, double* near,
                    float* near32) noexcept nogil:
    """The weights of three leaves of samples, as [sample, output]."""
    cdef double[2 * NEAR_LAGS + PAD] row
    cdef const double* centre = row + NEAR_LAGS + phase_lag(kind)
    cdef Index k, m
    fill_lags(kernel, -NEAR_LAGS, 2 * NEAR_LAGS, row)
    for k in range(3 * GRID_LEAF):
        for m in range(GRID_LEAF):
            near[k * GRID_LEAF + m] = centre[kind.stride * (m + GRID_LEAF - k)]
    for k in range(0 if near32 == NULL else NEAR_SIZE):
        near32[k] = <float>near[k]


cdef void fill_transfers(const Lags* kernel, const Moments* kind, int levels,
                         double* out) noexcept nogil:
    """The smooth term between nodes, as [level, source box, source node, target node]."""
    cdef int level, box, i, j
    cdef double width, apart
    cdef vec d
    for level in range(levels):
        width = (<Index>1) << (kind.leaf_shift + level)
        for box in range(4):
            apart = (3 if box < 2 else 0) - box
            for i in range(kind.order):
                for j in range(kind.order // LANES):
                    d = (apart + (load(kind.nodes + j * LANES) - kind.nodes[i]) * 0.5) * width
                    # At odd lags the two series of a kernel with a stride are equal.
                    store(out, smooth_term(kernel, kind.alternating, d + <double>phase_lag(kind))
                          * <double>kind.stride)
                    out += LANES


cdef void fill_matrices(Matrices* matrices, const Lags* kernel, const Method* method,
                        int levels) noexcept nogil:
    cdef int t
    for t in range(method.kinds[0].stride):
        fill_near(kernel, method.kinds[t], matrices.near[t], matrices.near32[t])
    for t in range(method.kind_count):
        fill_transfers(kernel, method.kinds[t], levels, matrices.transfers[t])
