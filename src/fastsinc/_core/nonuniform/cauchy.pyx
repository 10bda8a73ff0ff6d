"""The plan of a Cauchy sum from samples at sorted sources t_k to sorted targets z_j:

    s_j = factors[j] * sum over k of y[k] (weights[k] K(z_j - t_k) + dipoles[k]/(z_j - t_k)^2).

Within three leaves K(x) is 1/x, or is left to the caller. The tree sums the rest. A local K has no
tree: its M2L leads from the Chebyshev sums of the leaves about a target's to that leaf's series.
"""

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from fastsinc._core.arrays.layout cimport Tile, extent_of, indices_of
from fastsinc._core.arrays.memory cimport OK, Arena, close_arena, open_arena, reserve
from fastsinc._core.fmm.tree cimport CHEBYSHEV_TERMS
from fastsinc._core.nonuniform.chebyshev cimport chebyshev_sums, chebyshev_values
from fastsinc._core.nonuniform.far_field cimport (
    SPAN_LEAVES, OffGridMethod, OffGridPlan, Span, add_complex_series, expand, next_span,
    prepare_off_grid, remote_sums, set_moments,
)
from fastsinc._core.nonuniform.near_field cimport LATTICE_LEAF, SHARED_WEIGHTS, NearSums, near_sums
from fastsinc._core.nonuniform.points cimport (
    LEAST_SHARING_LINES, NonuniformPoints, SortedPoints, all_in, are_shared, count_before,
    leaves_of, points_in, sorted_points,
)
from fastsinc._core.samples.record cimport read_line, read_lines
from fastsinc._core.simd.cache cimport clear
from fastsinc._core.simd.elementary cimport exponentiate
from fastsinc._core.simd.indices cimport Index, floor_quotient
from fastsinc._core.simd.matmul cimport Factor, factor, multiply
from fastsinc._core.simd.vector cimport CHAINS, LANES, load_some, splat, store, vec
from fastsinc._core.sums.job cimport JobState, write_sums

cdef enum:
    # The lines that share each leaf's weights
    BATCH_LINES = 24
    # The terms of one span may differ in size by this many powers of e.
    SCALE_RANGE = 256


cdef struct CauchyMethod:
    OffGridMethod field
    SortedPoints targets
    # NULL stands for ones.
    const double* weights
    const double* factors
    # NULL stands for zeros. Dipoles need K(x) = 1/x, and the lattice as their targets.
    const double* dipoles
    # If not NULL, each term also takes the factor exp(its target's scale less its source's).
    const double* source_scales
    const double* target_scales
    # Whether the near field is summed here; and within which radius a source hits a target
    bint has_near_field
    double radius
    # The leaves on either side that reach a target without the tree
    Index margin
    # The matrix from a leaf's local expansion to its values, if the targets lie on the lattice
    const double* l2p
    # Where to note the source that each target hits, if anywhere; and whether it takes that sample
    Index* hits
    bint restores_hits


cdef void times_each(double* rows, Index lines, Index count, const double* factors) noexcept nogil:
    cdef Index line, i
    for line in range(lines):
        for i in range(count):
            rows[line * count + i] *= factors[i]


cdef const double* scaled(const double* factors, const double* scales, Index first, Index count,
                          double origin, double sign, Arena* arena) noexcept nogil:
    """Return the factors from `first` on, times exp(sign (scale - origin)); NULL means ones."""
    if scales == NULL:
        return factors if factors == NULL else factors + first
    cdef double* out = reserve(arena, count)
    cdef vec[4] powers
    cdef Index i = 0
    cdef int v
    while i < count and not arena.failed:
        for v in range(CHAINS):
            powers[v] = (splat(0) if count <= i + v * LANES else sign * (
                load_some(scales + first + i + v * LANES, count - i - v * LANES) - origin))
        exponentiate(powers)
        for v in range(CHAINS):
            store(out + i, powers[v])
            i += LANES
    if factors != NULL and not arena.failed:
        times_each(out, 1, count, factors + first)
    return out


cdef Index read_charges(const JobState* job, Index line, Index lines,
                        const NonuniformPoints* sources, const double* weights,
                        double* out) noexcept nogil:
    """Set out[line] to the weighted samples. Any dipoles follow; return where they start, or 0."""
    cdef const double* dipoles = (<const CauchyMethod*>job.method).dipoles
    cdef Index count = points_in(sources), size = 0 if dipoles == NULL else lines * count
    read_lines(job.record, Tile(line, line + lines, sources.base, sources.base + count), out, count)
    if size:
        memcpy(out + size, out, size * sizeof(double))
        times_each(out + size, lines, count, dipoles + sources.base)
    if weights != NULL:
        times_each(out, lines, count, weights)
    return size


cdef inline int kinds_of_charge(const CauchyMethod* method) noexcept nogil:
    return 1 + (method.dipoles != NULL)


cdef inline Index batch_lines(Tile tile, const NonuniformPoints* sources) noexcept nogil:
    cdef Index lines = min(tile.stop_line - tile.first_line, <Index>BATCH_LINES)
    return lines if are_shared(sources, lines) else 1


cdef inline Index span_leaves(Tile tile) noexcept nogil:
    """Return the most leaves in a span: fewer for many lines, so that their rows stay in cache."""
    return SPAN_LEAVES >> (tile.stop_line - tile.first_line >= LEAST_SHARING_LINES)


cdef int summarize_leaves(const JobState* job, Tile tile, Index first, Index stop) noexcept nogil:
    cdef const CauchyMethod* method = <const CauchyMethod*>job.method
    cdef Arena arena
    open_arena(&arena)
    cdef NonuniformPoints sources = all_in(&method.field.sources, first, stop, method.field.width,
                                           &arena)
    if arena.failed or not points_in(&sources):
        return close_arena(&arena, OK)
    cdef Index row, line = tile.first_line, lines = batch_lines(tile, &sources)
    cdef Index size = sources.count * CHEBYSHEV_TERMS, parts = job.tree_count
    cdef int kinds = kinds_of_charge(method)
    cdef double* charges = reserve(&arena, kinds * lines * points_in(&sources))
    cdef double* sums = reserve(&arena, kinds * lines * parts * size)
    while line < tile.stop_line and not arena.failed:
        lines = min(lines, tile.stop_line - line)
        read_charges(job, line, lines, &sources,
                     scaled(method.weights, NULL, sources.base, 0, 0, 0, NULL), charges)
        chebyshev_sums(&sources, charges, kinds * lines, sums)
        for row in range(lines * parts):
            set_moments(job, row % parts, line + row // parts, &sources, sums + row * size,
                        (kinds - 1) * lines * size)
        line += lines
    return close_arena(&arena, OK)


cdef int summarize_charges(const JobState* job, Tile tile) noexcept nogil:
    cdef Index width = (<const OffGridMethod*>job.method).width
    cdef Index first = floor_quotient(tile.start, width), stop = floor_quotient(tile.stop, width)
    cdef int status = OK
    while first < stop and status == OK:
        status = summarize_leaves(job, tile, first, min(first + span_leaves(tile), stop))
        first += span_leaves(tile)
    return status


cdef struct Task:
    const JobState* job
    Span span
    NonuniformPoints sources
    NearSums p2p
    # The rows of a line's result: 1, or 2 if any position is complex
    Index parts
    # Work arrays for a batch of lines
    double* charges
    double* sums
    double* spare


cdef double* local_series(const Task* task, Index lines, Arena* arena) noexcept nogil:
    """Return a local kernel's Chebyshev series as [line, leaf, degree]; NULL if out of memory."""
    cdef const CauchyMethod* method = <const CauchyMethod*>task.job.method
    cdef Index line, leaves = task.p2p.targets.count, size = task.sources.count * CHEBYSHEV_TERMS
    cdef double* sums = reserve(arena, lines * size)
    cdef double* series = reserve(arena, lines * leaves * CHEBYSHEV_TERMS)
    cdef Factor only = factor(sums, CHEBYSHEV_TERMS, method.field.m2l.matrices, CHEBYSHEV_TERMS,
                              (2 * method.margin + 1) * CHEBYSHEV_TERMS)
    if arena.failed:
        return NULL
    chebyshev_sums(&task.sources, task.charges, lines, sums)
    for line in range(lines):
        only.rows = sums + line * size
        multiply(series + line * leaves * CHEBYSHEV_TERMS, CHEBYSHEV_TERMS, leaves, CHEBYSHEV_TERMS,
                 &only, 1)
    return series


cdef int add_far_field(const Task* task, Index first_line, Index lines) noexcept nogil:
    cdef const JobState* job = task.job
    cdef const CauchyMethod* method = <const CauchyMethod*>job.method
    cdef const NonuniformPoints* targets = &task.p2p.targets
    cdef Index line, i, count = points_in(targets), stride = count, width = targets.width
    cdef double* sums = task.sums
    cdef double* far
    cdef Arena arena
    open_arena(&arena)
    if not job.tree_count:
        far = local_series(task, lines, &arena)
    elif method.l2p != NULL:
        far = expand(job, first_line, lines, task.span, method.l2p, width, &arena)
    else:
        far = expand(job, first_line, lines, task.span, method.field.to_series, CHEBYSHEV_TERMS,
                     &arena)
    if arena.failed:
        return close_arena(&arena, OK)
    if task.parts == 2:
        for line in range(lines):
            add_complex_series(targets, far, job.tree_count, task.spare, sums + 2 * line * count)
            far += job.tree_count * targets.count * CHEBYSHEV_TERMS
        return close_arena(&arena, OK)
    if method.l2p != NULL:
        far, stride = far + (targets.base - targets.first * width), targets.count * width
    else:
        chebyshev_values(targets, far, lines, task.spare)
        far = task.spare
    for line in range(lines):
        for i in range(count):
            sums[line * count + i] += far[line * stride + i]
    return close_arena(&arena, OK)


cdef void heed_hits(const Task* task, Index first_line, Index lines) noexcept nogil:
    cdef const CauchyMethod* method = <const CauchyMethod*>task.job.method
    cdef const Index* hits = task.p2p.hits
    cdef Index i, line, source, count = task.span.end - task.span.start, least = -1
    for i in range(count):
        least &= hits[i]
    # `least` is -1 only if every entry is -1, which means that there is no hit.
    for i in range(0 if least == -1 else count):
        if hits[i] < 0:
            continue
        source = task.sources.base + hits[i]
        if method.hits != NULL and first_line == 0:
            method.hits[task.span.start + i] = source
        for line in range(lines if method.restores_hits else 0):
            read_line(task.job.record, first_line + line, source, source + 1,
                      task.sums + line * count + i)


cdef int sum_span(const JobState* job, Tile tile, Span span) noexcept nogil:
    cdef const CauchyMethod* method = <const CauchyMethod*>job.method
    cdef Index width = method.field.width, margin = method.margin, count = span.end - span.start
    cdef Task task
    cdef Arena arena
    open_arena(&arena)
    task.job, task.span, task.parts = job, span, job.target.parts // job.record.source.parts
    task.sources = all_in(&method.field.sources, span.first - margin, span.stop + margin, width,
                          &arena)
    task.p2p = NearSums(task.sources, leaves_of(&method.targets, span.first, span.stop, width,
                                                span.start, span.end, &arena),
                        method.radius, NULL, method.l2p != NULL and width == LATTICE_LEAF, 0)
    if arena.failed:
        return close_arena(&arena, OK)
    task.p2p.sources.starts += margin - 1
    task.p2p.sources.first += margin - 1
    cdef Index line = tile.first_line, lines = batch_lines(tile, &task.sources)
    cdef Index held = points_in(&task.sources)
    cdef double origin = 0 if method.target_scales == NULL else method.target_scales[span.start]
    cdef const double* weights = scaled(method.weights, method.source_scales, task.sources.base,
                                        held, origin, -1, &arena)
    cdef const double* factors = scaled(method.factors, method.target_scales, span.start, count,
                                        origin, 1, &arena)
    task.charges = reserve(&arena, kinds_of_charge(method) * lines * held)
    task.sums = reserve(&arena, lines * task.parts * count)
    task.spare = reserve(&arena, max(lines * task.parts * count, held,
                                     kinds_of_charge(method) * SHARED_WEIGHTS * (lines > 1)))
    if method.hits != NULL or method.restores_hits:
        task.p2p.hits = <Index*>reserve(&arena, count)
    if task.p2p.hits != NULL:
        memset(task.p2p.hits, -1, count * sizeof(Index))
    cdef int status = OK
    while line < tile.stop_line and status == OK and not arena.failed:
        lines = min(lines, tile.stop_line - line)
        if method.has_near_field:
            task.p2p.dipoles = read_charges(job, line, lines, &task.sources, weights, task.charges)
            near_sums(task.p2p, task.charges, held, lines, task.spare, task.sums)
        else:
            clear(task.sums, lines * count)
        status = add_far_field(&task, line, lines)
        if factors != NULL:
            times_each(task.sums, lines, count, factors)
        if task.p2p.hits != NULL:
            heed_hits(&task, line, lines)
        write_sums(job, Tile(line * task.parts, (line + lines) * task.parts, span.start, span.end),
                   task.sums)
        line += lines
    return close_arena(&arena, status)


cdef int sum_remote(const JobState* job, Tile tile, Span span) noexcept nogil:
    cdef const CauchyMethod* method = <const CauchyMethod*>job.method
    cdef Index line, count = span.end - span.start
    cdef Index parts = job.target.parts // job.record.source.parts
    cdef Arena arena
    open_arena(&arena)
    cdef double* sums = reserve(&arena, 2 * count)
    for line in range(tile.first_line, 0 if arena.failed else tile.stop_line):
        remote_sums(job, line, &method.targets, span, sums, sums + count)
        if method.factors != NULL:
            times_each(sums, 1, count, method.factors + span.start)
        write_sums(job, Tile(line * parts, (line + 1) * parts, span.start, span.end), sums)
    return close_arena(&arena, OK)


cdef bint scales_fit(const CauchyMethod* method, Span span) noexcept nogil:
    cdef const SortedPoints* sources = &method.field.sources
    cdef Index i, width = method.field.width
    cdef Index low = count_before(sources, (span.first - method.margin) * width, 0, sources.count)
    cdef double least = INFINITY, most = -INFINITY
    for i in range(low, count_before(sources, (span.stop + method.margin) * width, low,
                                     sources.count)):
        least, most = min(least, method.source_scales[i]), max(most, method.source_scales[i])
    for i in range(span.start, span.end):
        least, most = min(least, method.target_scales[i]), max(most, method.target_scales[i])
    return not most - least > SCALE_RANGE


cdef int finish_cauchy(JobState* job, Tile tile) noexcept nogil:
    cdef const CauchyMethod* method = <const CauchyMethod*>job.method
    cdef Index start = tile.start
    cdef int status = OK
    cdef Span span
    while start < tile.stop and status == OK:
        span = next_span(job, &method.targets, start, tile.stop, span_leaves(tile))
        while (method.source_scales != NULL and span.stop - span.first > 1
               and not scales_fit(method, span)):
            span = next_span(job, &method.targets, start, span.end, (span.stop - span.first) // 2)
        status = sum_remote(job, tile, span) if span.remote else sum_span(job, tile, span)
        start = span.end
    return status


cdef void prepare_cauchy(JobState* job) noexcept nogil:
    cdef Index lines = job.record.source.lines
    prepare_off_grid(job)
    if lines >= LEAST_SHARING_LINES:
        # Tiles of equal height, so that the last is not left with too few lines to share
        job.height = -floor_quotient(-lines, -floor_quotient(-lines, BATCH_LINES))


cdef class CauchyPlan(OffGridPlan):
    """The compiled plan of a Cauchy sum. `CauchyMethod` explains the arguments.

    Without a `radius`, the near field is left out.
    Remote targets need K(x) = 1/x. Complex positions need that too, and take no factors.
    """

    cdef CauchyMethod sum

    def __init__(self, sources, *, targets, tree, radius, weights, dipoles, factors, l2p, scales,
                 hits, bint restores_hits):
        cdef CauchyMethod* method = &self.sum
        self.describe(&method.field, sources, tree)
        self.method.prepare, self.method.finish = prepare_cauchy, finish_cauchy
        self.method.summarize = summarize_charges
        self.owners.append((targets, hits))
        method.targets = sorted_points(targets)
        method.has_near_field, method.radius = radius is not None, radius or 0
        method.margin = 1 if self.bases else extent_of(tree.m2l.matrices, 0) // CHEBYSHEV_TERMS // 2
        method.weights, method.factors = self.held(weights), self.held(factors)
        method.dipoles = self.held(dipoles)
        method.l2p, method.hits = self.held(l2p), indices_of(hits)
        method.restores_hits = restores_hits
        if scales is not None:
            method.source_scales = self.held(scales.sources)
            method.target_scales = self.held(scales.targets)
