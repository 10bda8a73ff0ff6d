# Sums at arbitrary real points: the sum of K(t - k) samples[k], a window of points at a time.

from libc.math cimport NAN

cdef enum Wave:
    # What multiplies a smooth term at the point t: 1, sin(pi t) or cos(pi t).
    LEVEL
    SINE
    COSINE


cdef struct PointKernel:
    int terms
    const double* transfers[MAX_TERMS]
    Wave waves[MAX_TERMS]
    const double* to_series  # order x order: a leaf's field to its numerator's coefficients
    const double* denominator
    # Without a table the kernel is sinc, and its one term is the Cauchy sum.
    Table table
    bint interpolates


cdef class PointPlan:
    """A kernel's smooth terms, its table of near weights, and whether it is 1, 0, 0, ..."""

    cdef PointKernel kernel
    cdef object owners

    def __init__(self, tuple transfers, tuple waves, to_series, denominator, table, Index reach,
                 bint interpolates):
        cdef int t
        self.owners = (transfers, to_series, denominator, table)
        self.kernel.terms = len(transfers)
        for t in range(self.kernel.terms):
            self.kernel.transfers[t] = doubles_of(transfers[t])
            self.kernel.waves[t] = waves[t]
        self.kernel.to_series = doubles_of(to_series)
        self.kernel.denominator = doubles_of(denominator)
        self.kernel.table = Table(NULL, 0, 0, 0)
        if table is not None:
            self.kernel.table = Table(doubles_of(table), extent_of(table, 0), extent_of(table, 1),
                                      reach)
        self.kernel.interpolates = interpolates


cdef struct PointJob:
    const PointKernel* kernel
    const Layout* source
    const Tree* trees[MAX_TERMS]
    int depth
    const Layout* target
    Index first_line
    Index stop_line
    Reach reach
    # Samples are read in whole blocks, with this halo on either side.
    Index block
    Index halo
    Window window
    double* samples
    double* series
    double* values
    double* spare


cdef void add_wave(Points points, Wave wave, const double* field, double* values) noexcept nogil:
    cdef Index i = 0
    cdef Complex phase
    cdef vec weight = splat(1)
    while i < points.count:
        if wave != LEVEL:
            phase = half_turns(load(points.cells + i), load(points.fractions + i))
            weight = phase.im if wave == SINE else phase.re
        store(values + i, muladd(weight, load(field + i), load(values + i)))
        i += LANES


cdef void sum_stretch(PointJob* job, Index line, Points points, double* values) noexcept nogil:
    """The sums at points of one window that are sorted by leaf."""
    cdef const PointKernel* kernel = job.kernel
    cdef Index base = <Index>points.cells[0] & -POINT_LEAF
    cdef Index top = (<Index>points.cells[points.count - 1] | (POINT_LEAF - 1)) + 1
    cdef Index low = (base & -job.block) - job.halo
    cdef Index high = ((top + job.block - 1) & -job.block) + job.halo
    cdef const double* samples = job.samples + (base - low)
    cdef Index i
    cdef int t
    read_line(job.source, line, low, high, job.samples)
    if kernel.table.coefficients != NULL:
        tabulated_field(points, base, &kernel.table, samples, kernel.terms > 0, values)
    for t in range(kernel.terms):
        if t == 0 or job.trees[t] != job.trees[t - 1]:
            local_moments(&job.window, job.trees[t], job.source, job.samples, low, high)
        transform_rows(job.series,
                       descend(&job.window, job.trees[t], line, kernel.transfers[t], job.depth,
                               base >> POINT_LEAF_SHIFT, top >> POINT_LEAF_SHIFT),
                       (top - base) >> POINT_LEAF_SHIFT, POINT_ORDER, kernel.to_series, POINT_ORDER)
        if kernel.table.coefficients != NULL:
            far_field(points, base, job.series, kernel.denominator, job.spare)
            add_wave(points, kernel.waves[t], job.spare, values)
        else:
            cauchy_field(points, base, top, job.series, kernel.denominator, samples, True, values)
            for i in range(points.count):
                job.spare[i] = samples[<Index>points.cells[i] - base]
            finish_sinc(points, job.spare, values)


cdef void write_points(const PointJob* job, Index line, Points points, Index start,
                       const Index* order) noexcept nogil:
    """Write `job.values` through the target's affine map."""
    cdef const Affine* affine = affine_of(job.target, line)
    cdef Index i = 0
    cdef double sample
    cdef vec position
    while i < points.count and has_trend(affine):
        position = load(points.cells + i) + load(points.fractions + i)
        store(job.values + i,
              load(job.values + i) + muladd(position, splat(affine.slope), splat(affine.level)))
        i += LANES
    write_scaled(job.target, line, start, order, job.values, points.count, affine)
    if not job.kernel.interpolates or (job.kernel.table.coefficients == NULL
                                       and is_identity(affine_of(job.source, line))):
        return
    # Tables, trends and scaling all round, yet a point on a sample must give its very bits.
    for i in range(points.count):
        if points.fractions[i] == 0 and job.source.first <= points.cells[i] < job.source.stop:
            read_raw(job.source, line, <Index>points.cells[i], 1, &sample)
            write_scaled(job.target, line, start + (i if order == NULL else order[i]), NULL,
                         &sample, 1, &IDENTITY)


cdef void sum_run(PointJob* job, Points run, Index start, const Index* order) noexcept nogil:
    """Sum and write one window's sorted points, skipping the long gaps between them."""
    cdef Index line, i, count
    for line in range(job.first_line, job.stop_line):
        i = 0
        while i < run.count:
            count = rising_length(run.cells + i, run.count - i, -POINT_LEAF, 2 * job.halo + 256)
            sum_stretch(job, line, Points(run.cells + i, run.fractions + i, count), job.values + i)
            i += count
        write_points(job, line, run, start, order)


cdef Index sum_at_points(PointJob* job, Points points, Index start,
                         const Index* order) noexcept nogil:
    """Write the sums at start + i, or start + order[i]. Count the points out of reach."""
    cdef Index i = 0, j, count, missed = 0
    cdef Index window = (<Index>1) << job.reach.shift
    cdef Points run
    cdef Arena arena
    job.block = block_size(job.trees[0]) if job.kernel.terms else POINT_LEAF
    job.halo = job.block if job.kernel.terms else job.kernel.table.reach + TABLE_GROUP
    cdef Index size = min(window, job.reach.high - job.reach.low + 2 * job.block) + 2 * job.halo
    open_arena(&arena)
    # Tables read, and then mask, up to a group of taps beyond the near leaves.
    job.samples = reserve(&arena, size + 2 * POINT_LEAF)
    job.series = reserve(&arena, size)
    job.values = reserve(&arena, points.count)
    job.spare = reserve(&arena, points.count)
    cdef double* cells = reserve(&arena, points.count)
    cdef double* fractions = reserve(&arena, points.count)
    cdef Index* ranks = <Index*>reserve(&arena, points.count)
    cdef Index* tallies = <Index*>reserve(&arena, window >> POINT_LEAF_SHIFT)
    if job.kernel.terms:
        reserve_window(&job.window, &arena, job.trees[0], size)
    if arena.failed:
        return close_arena(&arena)
    job.samples += POINT_LEAF
    while i < points.count:
        if not within(&job.reach, points.cells[i]):
            missed += 1
            i += 1
            continue
        count = run_length(&job.reach, points.cells + i)
        if rising_length(points.cells + i, count, -1, window) == count:
            run = Points(points.cells + i, points.fractions + i, count)
            if order == NULL:
                sum_run(job, run, start + i, NULL)
            else:
                sum_run(job, run, start, order + i)
        else:
            sort_by_leaf(&job.reach, points.cells + i, count, tallies, ranks)
            for j in range(count):
                cells[j] = points.cells[i + ranks[j]]
                fractions[j] = points.fractions[i + ranks[j]]
                ranks[j] = i + ranks[j] if order == NULL else order[i + ranks[j]]
            for j in range(count, count + PAD):
                cells[j] = fractions[j] = NAN
            sum_run(job, Points(cells, fractions, count), start, ranks)
        i += count
    close_arena(&arena)
    return missed


cdef Index sum_directly(PointJob* job, Points points, Index start,
                        const Index* order) noexcept nogil:
    """The cardinal series of a short record, term by term. Points out of reach get rubbish."""
    cdef Index line, i, missed = 0, length = job.source.stop
    cdef Arena arena
    open_arena(&arena)
    job.samples = reserve(&arena, length + DIRECT_GROUP)
    job.values = reserve(&arena, points.count)
    job.spare = reserve(&arena, points.count)
    if arena.failed:
        return close_arena(&arena)
    for line in range(job.first_line, job.stop_line):
        read_line(job.source, line, 0, length + DIRECT_GROUP, job.samples)
        direct_cauchy_field(points, job.samples, length, job.values)
        for i in range(points.count):
            job.spare[i] = (job.samples[<Index>points.cells[i]] if 0 <= points.cells[i] < length
                            else 0)
        finish_sinc(points, job.spare, job.values)
        write_points(job, line, points, start, order)
    close_arena(&arena)
    for i in range(points.count):
        missed += not within(&job.reach, points.cells[i])
    return missed


cdef inline Points points_of(positions):
    cdef Index count = extent_of(positions, 1) - PAD
    return Points(doubles_of(positions), doubles_of(positions) + count + PAD, count)


def finish_points(PointPlan plan, Lines source, tuple pyramids, int depth, extent,
                  positions, Lines target, Index start, order, Index first_line, Index stop_line):
    """Write the sums at start + i, or start + order[i], and count the points left out.

    `extent` is (low, high, shift): the cells to serve, and the windows' size as a power of two.
    The sinc kernel without pyramids is summed directly.
    """
    cdef PointJob job
    cdef Points points = points_of(positions)
    cdef const Index* places = indices_of(order)
    cdef bint direct = trees_of(pyramids, job.trees) < plan.kernel.terms
    cdef Index missed
    job.kernel = &plan.kernel
    job.source = &source.layout
    job.depth = depth
    job.target = &target.layout
    job.first_line = first_line
    job.stop_line = stop_line
    job.reach = Reach(extent[0], extent[1], extent[2])
    with nogil:
        if direct:
            missed = sum_directly(&job, points, start, places)
        else:
            missed = sum_at_points(&job, points, start, places)
    raise_on_failure(missed)
    return missed
