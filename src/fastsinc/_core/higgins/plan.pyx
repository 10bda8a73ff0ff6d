"""The plan of Higgins's product G, whose formula is in `products`.

With n(s) the excess of zeros over nodes to the left of s, the logarithm of the far factors is

    -integral of n(s) ds/(z - s).

So a leaf's moments are integrals of n. By parts they come from the Chebyshev sums of its nodes less
those of its zeros, and from n at its two edges. The job reads no samples.
"""

from libc.math cimport cos, exp, rint, sin
from libc.string cimport memcpy

from fastsinc._core.arrays.layout cimport Tile, doubles_of
from fastsinc._core.arrays.memory cimport OK, Arena, close_arena, open_arena, reserve
from fastsinc._core.fmm.tree cimport CHEBYSHEV_TERMS
from fastsinc._core.higgins.products cimport (
    Sine, complex_products, excess_before, is_whole_lattice, real_products, sine_is_smooth,
)
from fastsinc._core.nonuniform.chebyshev cimport chebyshev_sums
from fastsinc._core.nonuniform.far_field cimport (
    SPAN_LEAVES, OffGridMethod, OffGridPlan, Span, add_complex_series, expand, next_span,
    prepare_off_grid, remote_sums, set_moments,
)
from fastsinc._core.nonuniform.points cimport (
    NonuniformPoints, SortedPoints, all_in, count_before, leaves_of, sorted_points,
)
from fastsinc._core.simd.cache cimport clear
from fastsinc._core.simd.indices cimport Index, floor_quotient
from fastsinc._core.sums.job cimport JobState, write_sums


cdef struct ProductMethod:
    # The tree and its sources, which are the nodes
    OffGridMethod field
    SortedPoints zeros
    # The series of the logarithm of the distance to the far edge of the next leaf
    const double* edge
    # A base other than the sine is left to the caller, as is any at complex or remote targets.
    Sine sine
    # The entries are G at the targets. But if `values` is there to take those, they are the
    # weights, 1/G' at the nodes.
    SortedPoints targets
    double* values
    # If not NULL, each G at a node or a target lacks the factor exp(its scale).
    double* node_scales
    double* target_scales


cdef inline void add_edges(double* series, double right, double left,
                           const double* weights) noexcept nogil:
    """Add right T_n(1) - left T_n(-1), maybe times the weights."""
    cdef int n
    for n in range(CHEBYSHEV_TERMS if right or left else 0):
        series[n] += (right + left if n & 1 else right - left) * (
            1 if weights == NULL else weights[n])


cdef int summarize_leaves(const JobState* job, Index first, Index stop) noexcept nogil:
    cdef const ProductMethod* method = <const ProductMethod*>job.method
    cdef Index leaf, n, width = method.field.width, size = (stop - first) * CHEBYSHEV_TERMS
    cdef Arena arena
    open_arena(&arena)
    cdef NonuniformPoints nodes = all_in(&method.field.sources, first, stop, width, &arena)
    cdef NonuniformPoints zeros = all_in(&method.zeros, first, stop, width, &arena), one = zeros
    cdef double* sums = reserve(&arena, job.tree_count * size)
    cdef double[CHEBYSHEV_TERMS] own
    if arena.failed:
        return close_arena(&arena, OK)
    chebyshev_sums(&nodes, NULL, 1, sums)
    one.count = 1
    for leaf in range(nodes.count):
        # Every full leaf of the lattice has the same sums.
        if not (leaf and is_whole_lattice(&zeros, leaf - 1, 2)):
            one.starts, one.first = zeros.starts + leaf, first + leaf
            chebyshev_sums(&one, NULL, 1, own)
        for n in range(CHEBYSHEV_TERMS):
            sums[leaf * CHEBYSHEV_TERMS + n] -= own[n]
        add_edges(sums + leaf * CHEBYSHEV_TERMS, excess_before(&nodes, &zeros, leaf + 1),
                  excess_before(&nodes, &zeros, leaf), NULL)
    for n in range(job.tree_count):
        set_moments(job, n, 0, &nodes, sums + n * size, 0)
    return close_arena(&arena, OK)


cdef int summarize_excess(const JobState* job, Tile tile) noexcept nogil:
    cdef Index width = (<const OffGridMethod*>job.method).width
    cdef Index first = floor_quotient(tile.start, width), stop = floor_quotient(tile.stop, width)
    cdef int status = OK
    while first < stop and status == OK:
        status = summarize_leaves(job, first, min(first + SPAN_LEAVES, stop))
        first += SPAN_LEAVES
    return status


cdef void exponentiate_rows(double* values, Index count) noexcept nogil:
    cdef Index i
    cdef double size
    for i in range(count):
        size = exp(values[i])
        values[i], values[count + i] = size * cos(values[count + i]), size * sin(values[count + i])


cdef struct Stretch:
    # Some leaves. The nodes and the zeros have one more on either side.
    Index first
    Index stop
    NonuniformPoints nodes
    NonuniformPoints zeros
    # Each leaf's series for the logarithm of what its near product lacks, and its scale
    double* series
    double* scales
    Arena arena


cdef void open_stretch(Stretch* stretch, const JobState* job, Span span) noexcept nogil:
    cdef const ProductMethod* method = <const ProductMethod*>job.method
    cdef Index leaf, n, width = method.field.width
    cdef Arena* arena = &stretch.arena
    cdef double* own
    open_arena(arena)
    stretch.first, stretch.stop = span.first, span.stop
    stretch.nodes = all_in(&method.field.sources, span.first - 1, span.stop + 1, width, arena)
    stretch.zeros = all_in(&method.zeros, span.first - 1, span.stop + 1, width, arena)
    stretch.series = expand(job, 0, 1, span, method.field.to_series, CHEBYSHEV_TERMS, arena)
    stretch.scales = reserve(arena, span.stop - span.first)
    for leaf in range(0 if arena.failed else span.stop - span.first):
        own = stretch.series + leaf * CHEBYSHEV_TERMS
        add_edges(own, excess_before(&stretch.nodes, &stretch.zeros, leaf + 3),
                  excess_before(&stretch.nodes, &stretch.zeros, leaf), method.edge)
        if job.target.parts == 1 and sine_is_smooth(&method.sine, &stretch.zeros, leaf):
            for n in range(CHEBYSHEV_TERMS):
                own[n] += method.sine.logarithm[n]
        if method.node_scales != NULL:
            stretch.scales[leaf] = rint(own[0])
            own[0] -= stretch.scales[leaf]


cdef double* values_in(Stretch* stretch, const JobState* job, const SortedPoints* points,
                       Index start, Index end, double* scales) noexcept nogil:
    """Return G at the points start..end-1, which lie in the stretch; or NULL if memory ran out."""
    cdef const ProductMethod* method = <const ProductMethod*>job.method
    cdef Index leaf, i, count = end - start
    cdef NonuniformPoints own = leaves_of(points, stretch.first, stretch.stop, method.field.width,
                                          start, end, &stretch.arena)
    cdef double* values = reserve(&stretch.arena, count * job.target.parts * job.target.parts)
    if stretch.arena.failed:
        return NULL
    for leaf in range(0 if scales == NULL else own.count):
        for i in range(own.starts[leaf], own.starts[leaf + 1]):
            scales[start + i] = stretch.scales[leaf]
    if job.target.parts == 1:
        real_products(stretch.nodes, stretch.zeros, own, stretch.series, &method.sine, values)
        return values
    clear(values, 2 * count)
    add_complex_series(&own, stretch.series, job.tree_count, values + 2 * count, values)
    exponentiate_rows(values, count)
    complex_products(stretch.nodes, stretch.zeros, own, values)
    return values


cdef int write_remote(const JobState* job, Span span) noexcept nogil:
    cdef Index count = span.end - span.start
    cdef Arena arena
    open_arena(&arena)
    cdef double* values = reserve(&arena, 2 * count)
    if not arena.failed:
        remote_sums(job, 0, &(<const ProductMethod*>job.method).targets, span, values,
                    values + count)
        exponentiate_rows(values, count)
        write_sums(job, Tile(0, job.target.parts, span.start, span.end), values)
    return close_arena(&arena, OK)


cdef int write_span(const JobState* job, Span targets, Index start, Index end) noexcept nogil:
    """Write G at some targets, and the weights of the nodes start..end-1 in the same leaves."""
    cdef const ProductMethod* method = <const ProductMethod*>job.method
    cdef Stretch stretch
    cdef Index i
    open_stretch(&stretch, job, targets)
    cdef double* values = values_in(&stretch, job, &method.targets, targets.start, targets.end,
                                    method.target_scales)
    if values != NULL and method.values == NULL:
        write_sums(job, Tile(0, job.target.parts, targets.start, targets.end), values)
    elif values != NULL:
        memcpy(method.values + targets.start, values,
               (targets.end - targets.start) * sizeof(double))
    if start == end:
        return close_arena(&stretch.arena, OK)
    values = values_in(&stretch, job, &method.field.sources, start, end, method.node_scales)
    if values != NULL:
        for i in range(end - start):
            values[i] = 1 / values[i]
        write_sums(job, Tile(0, 1, start, end), values)
    return close_arena(&stretch.arena, OK)


cdef int write_targets(const JobState* job, Index start, Index end) noexcept nogil:
    cdef int status = OK
    cdef Span span
    while start < end and status == OK:
        span = next_span(job, &(<const ProductMethod*>job.method).targets, start, end, SPAN_LEAVES)
        status = write_remote(job, span) if span.remote else write_span(job, span, 0, 0)
        start = span.end
    return status


cdef inline Index targets_before(const ProductMethod* method, Index node) noexcept nogil:
    """Count the targets that go with earlier nodes. A node takes those up to the next's cell."""
    if not 0 < node < method.field.sources.count:
        return method.targets.count if node else 0
    return count_before(&method.targets, method.field.sources.cells[node], 0, method.targets.count)


cdef int finish_product(JobState* job, Tile tile) noexcept nogil:
    cdef const ProductMethod* method = <const ProductMethod*>job.method
    cdef Index low, high, start = tile.start
    cdef int status = OK
    cdef Span nodes, both
    if method.values == NULL:
        return write_targets(job, tile.start, tile.stop)
    while start < tile.stop and status == OK:
        nodes = next_span(job, &method.field.sources, start, tile.stop, SPAN_LEAVES)
        low, high = targets_before(method, start), targets_before(method, nodes.end)
        both = Span(low, low, nodes.first, nodes.stop, False)
        if low < high:
            both = next_span(job, &method.targets, low, high, 2 * SPAN_LEAVES)
        # The two share their leaves' series, unless the targets begin far before the nodes.
        if both.stop < nodes.first:
            status = write_span(job, both, 0, 0)
            both = Span(both.end, both.end, nodes.first, nodes.stop, False)
        both.first, both.stop = min(both.first, nodes.first), max(both.stop, nodes.stop)
        status = (status or write_span(job, both, start, nodes.end)
                  or write_targets(job, both.end, high))
        start = nodes.end
    return status


cdef class ProductPlan(OffGridPlan):
    """The compiled plan of Higgins's product. `ProductMethod` explains the arguments.

    `values` and `scales` need real nodes, the sine, and real targets that are not remote.
    """

    cdef ProductMethod product

    def __init__(self, nodes, *, zeros, tree, edge, sine, targets, values, scales):
        cdef ProductMethod* method = &self.product
        self.describe(&method.field, nodes, tree)
        self.method.prepare, self.method.finish = prepare_off_grid, finish_product
        self.method.summarize = summarize_excess
        self.owners.append((zeros, targets, values, scales))
        method.zeros, method.targets = sorted_points(zeros), sorted_points(targets)
        method.edge, method.values = self.held(edge), doubles_of(values)
        if sine is not None:
            method.sine = Sine(sine.first, zeros.size, sine.middle, self.held(sine.logarithm))
        if scales is not None:
            method.node_scales = doubles_of(scales.sources)
            method.target_scales = doubles_of(scales.targets)
