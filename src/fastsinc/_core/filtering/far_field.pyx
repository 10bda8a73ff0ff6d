"""The far-field correction, which turns a block's circular convolution into the whole sum.

The FFT of a block of n samples applies the cyclic kernel, the sum over all integers j of
K(x + j n). The terms with j != 0 are the kernel's images. For an inner leaf, that convolution is
the near field, plus the cyclic kernel's sum over the leaves that are not its neighbours, plus the
images' sum over those that are. The last two are smooth, so one more M2L takes them out:

    out[leaf] = circular convolution + (local expansion + the block's moments @ cyclic M2L) @ L2P.

The leaves are long, so that the tree costs little for each sample. L2P runs across the lanes, and
in half the arithmetic since it mirrors; see `simd/mirror.pyx`. At `SINGLE_ORDER` it is in floats.
"""

from libc.math cimport remainder
from libc.string cimport memcpy

from fastsinc._core.arrays.memory cimport Arena, reserve
from fastsinc._core.arrays.transposing cimport item_size_of
from fastsinc._core.fmm.passes cimport fill_interpolation
from fastsinc._core.fmm.tree cimport ORDER, SINGLE_ORDER, BasisData
from fastsinc._core.simd.cache cimport prefetch
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.matmul cimport Factor, factor, multiply, transform_rows
from fastsinc._core.simd.precision cimport constant_at, vadd, vfma, vsub
from fastsinc._core.simd.vector cimport LANES, load, load_once, splat, store, vec
from fastsinc._core.sums.laurent cimport images_of, real_series

cdef enum:
    # The distance in leaves from a source leaf to an inner one takes this many values.
    DISTANCES = 2 * INNER_LEAVES + 1
    # A tile of L2P is two pairs of targets in each of this many leaves.
    TILE_LEAVES = 3


cdef void reserve_far_field(FarField* far, Arena* arena, Index order) noexcept nogil:
    far.recentring = reserve(arena, order * order)
    far.cyclic_m2l = reserve(arena, DISTANCES * order * order)


cdef void fill_cyclic_m2l(FarField* far, const BasisData* basis, const double* series, int powers,
                          double offset, double cycle) noexcept nogil:
    """Fill `far.cyclic_m2l` for a series in 1/(x + offset), and images that lie `cycle` apart.

    The layout is [source leaf, source node, target node]. The sources run from INNER_LEAVES leaves
    before the target to as many after it.
    """
    cdef double* out = far.cyclic_m2l
    cdef int source, apart, i, j, p = basis.order
    # If the cycle is the block, the sources that are a block apart have the same matrix.
    cdef int sources = BLOCK_LEAVES if cycle == BLOCK_LEAVES * basis.period else DISTANCES
    cdef double nearest
    cdef vec x, total
    for source in range(sources):
        apart = INNER_LEAVES - source
        nearest = remainder(apart * basis.period, cycle)
        for i in range(p):
            for j in range(p // LANES):
                x = (load(basis.nodes + j * LANES) - basis.nodes[i]) * (0.5 * basis.period)
                x = x + nearest + offset
                total = images_of(series, powers, x, cycle)
                if not -1 <= apart <= 1:
                    total = total + real_series(series, powers, x)
                store(out, -total)
                out += LANES
    memcpy(out, far.cyclic_m2l, (DISTANCES - sources) * p * p * sizeof(double))


cdef void fill_recentring(FarField* far, const BasisData* basis, double middle, double half_width,
                          double gain) noexcept nogil:
    """Fill `far.recentring` for targets within `half_width` of `middle`, in a box from -1 to 1.

    `far.parity` must be set first.
    """
    cdef double[ORDER] row
    cdef double* out = far.recentring
    cdef int _, j, p = basis.order
    for j in range(ORDER):
        row[j] = middle + half_width * basis.nodes[j % p]
    fill_interpolation(basis, row, p, False, gain, out)
    for _ in range(p):
        memcpy(row, out, p * sizeof(double))
        for j in range(p // 2):
            out[j] = row[j] + far.parity * row[p - 1 - j]
            out[p // 2 + j] = row[j] - far.parity * row[p - 1 - j]
        out += p


cdef void correct_expansions(const FarField* far, Index order, const double* expansions,
                             const double* moments, Index blocks, double* spare,
                             double* out) noexcept nogil:
    """Set out[leaf, node] to the corrected expansions of the inner leaves of consecutive blocks.

    `moments` has one more leaf at either end than `expansions`, `spare` and `out`. Without
    `far.recentring`, the expansions stay values at the nodes.
    """
    cdef Index i, row = INNER_LEAVES * order
    cdef Factor cyclic
    spare = out if far.recentring == NULL else spare
    for i in range(INNER_LEAVES):
        cyclic = factor(moments, row, far.cyclic_m2l + (INNER_LEAVES - 1 - i) * order * order,
                        order, BLOCK_LEAVES * order)
        multiply(spare + i * order, row, blocks, order, &cyclic, 1)
    for i in range(blocks * row):
        spare[i] += expansions[i]
    if far.recentring != NULL:
        transform_rows(out, spare, blocks * INNER_LEAVES, order, far.recentring, order)


cdef inline void add_tile(const char* weights, const double* expansions, double* ahead,
                          double* behind, Index step, Index leaf_stride,
                          bint single) noexcept nogil:
    """Add L2P to two targets and their mirror images, in each leaf of a tile.

    The targets run up from `ahead`, and their images down from `behind`.
    """
    cdef vec[2][2][TILE_LEAVES] sums
    cdef vec entry, own, image
    cdef int p = SINGLE_ORDER if single else ORDER, node, side, r, leaf
    cdef Index j
    for leaf in range(TILE_LEAVES):
        prefetch(ahead + leaf * leaf_stride + 2 * step, 0)
        prefetch(behind + leaf * leaf_stride - 2 * step, 0)
    for side in range(2):
        for r in range(2):
            for leaf in range(TILE_LEAVES):
                sums[side][r][leaf] = splat(0)
    for j in range(p // 2):
        for side in range(2):
            node = side * (p // 2) + j
            for leaf in range(TILE_LEAVES):
                entry = load_once(expansions + (leaf * p + node) * LANES)
                for r in range(2):
                    sums[side][r][leaf] = vfma(constant_at(weights, r * p + node, single), entry,
                                               sums[side][r][leaf], single)
    for r in range(2):
        # All are read first: the middle target is its own image, and the processor takes leaves
        # that lie whole pages apart for the same place.
        for leaf in range(TILE_LEAVES):
            own, image = sums[0][r][leaf], sums[1][r][leaf]
            sums[0][r][leaf] = vadd(load(ahead + leaf * leaf_stride), vadd(own, image, single),
                                    single)
            sums[1][r][leaf] = vadd(load(behind + leaf * leaf_stride), vsub(own, image, single),
                                    single)
        for leaf in range(TILE_LEAVES):
            store(ahead + leaf * leaf_stride, sums[0][r][leaf])
            store(behind + leaf * leaf_stride, sums[1][r][leaf])
        ahead, behind = ahead + step, behind - step


cdef inline void add_tiles(const FarField* far, const char* weights, const double* expansions,
                           Index leaf_stride, double* results, bint single) noexcept nogil:
    cdef Index _, i, step = far.step * LANES, p = SINGLE_ORDER if single else ORDER
    cdef Index last = far.count - 1
    results += far.first * LANES
    for _ in range(INNER_LEAVES // TILE_LEAVES):
        for i in range(last // 4 + 1):
            add_tile(weights + 2 * i * p * item_size_of(single), expansions, results + 2 * i * step,
                     results + (last - 2 * i) * step, step, leaf_stride, single)
        expansions += TILE_LEAVES * p * LANES
        results += TILE_LEAVES * leaf_stride


cdef void add_l2p(const FarField* far, const BasisData* basis, const double* expansions,
                  Index leaf_outputs, double* results) noexcept nogil:
    """Add a term to the results of the inner leaves. Both arrays have a block in each lane.

    The basis has the halved L2P as [target, node], filled up with zeros to an even height.
    """
    if basis.order == SINGLE_ORDER:
        add_tiles(far, <const char*>basis.l2p, expansions, leaf_outputs * LANES, results, True)
    else:
        add_tiles(far, <const char*>basis.l2p, expansions, leaf_outputs * LANES, results, False)
