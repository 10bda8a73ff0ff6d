# Sums at arbitrary real points: the sum of K(t - k) samples[k], a window of points at a time.

from libc.math cimport NAN
from libc.stdint cimport uint32_t

cdef enum Wave:
    # What multiplies a smooth term at the point t: 1, sin(pi t) or cos(pi t).
    LEVEL
    SINE
    COSINE


cdef struct PointKernel:
    int terms
    const double* transfers[MAX_TERMS]
    Wave waves[MAX_TERMS]
    # Each term is its weight times what its transfers sum.
    double weights[MAX_TERMS]
    const double* denominator
    bint interpolates
    # Near weights come from the table, if there is one.
    Table table
    # If not, each term is a power of 1/x, and the nearest sample's weight a polynomial in the
    # fraction. Without that the kernel is sinc.
    int powers[MAX_TERMS]
    const double* central
    int central_terms


cdef class PointPlan:
    """A kernel's smooth terms, and whether it is 1, 0, 0, ... on the integers."""

    cdef PointKernel kernel
    cdef list owners

    def __init__(self, tuple transfers, tuple waves, denominator, bint interpolates):
        cdef int t
        self.owners = [transfers, denominator]
        self.kernel.terms = len(transfers)
        for t in range(self.kernel.terms):
            self.kernel.transfers[t] = doubles_of(transfers[t])
            self.kernel.waves[t] = waves[t]
            self.kernel.weights[t] = self.kernel.powers[t] = 1
        self.kernel.denominator = doubles_of(denominator)
        self.kernel.interpolates = interpolates

    def use_table(self, table, Index reach, Index box):
        """Take the near weights from a table."""
        self.owners.append(table)
        self.kernel.table = Table(doubles_of(table), extent_of(table, 0), extent_of(table, 1),
                                  reach, box)

    def use_poles(self, tuple poles, central):
        """Sum each term, a (weight, power), directly; `central` weighs the nearest sample."""
        cdef int t
        self.owners.append(central)
        for t in range(self.kernel.terms):
            self.kernel.weights[t], self.kernel.powers[t] = poles[t]
        self.kernel.central = doubles_of(central)
        self.kernel.central_terms = extent_of(central, 0)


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
    double* values
    double* spare


cdef void add_waves(Points points, const PointKernel* kernel, const double* fields, Index stride,
                    double* values) noexcept nogil:
    cdef Index i = 0
    cdef Complex phase
    cdef vec total, weight
    cdef int t
    while i < points.count:
        phase = half_turns(load(points.cells + i), load(points.fractions + i))
        total = load(values + i)
        if kernel.central != NULL:
            total = total * horner(kernel.central, kernel.central_terms, load(points.fractions + i))
        for t in range(kernel.terms):
            weight = phase.im if kernel.waves[t] == SINE else phase.re
            total = muladd(splat(1) if kernel.waves[t] == LEVEL else weight,
                           load(fields + t * stride + i) * kernel.weights[t], total)
        store(values + i, total)
        i += LANES


cdef void sum_stretch(PointJob* job, Index line, Points points, double* values) noexcept nogil:
    """The sums at points of one window that are sorted by leaf."""
    cdef const PointKernel* kernel = job.kernel
    cdef Index base = <Index>points.cells[0] & -POINT_LEAF
    cdef Index top = (<Index>points.cells[points.count - 1] | (POINT_LEAF - 1)) + 1
    cdef Index low = (base & -job.block) - job.halo
    cdef Index high = ((top + job.block - 1) & -job.block) + job.halo
    cdef const double* samples = job.samples + (base - low)
    cdef const double* series
    cdef Index i, stride = points.count + PAD
    cdef int t
    read_line(job.source, line, low, high, job.samples)
    cdef bint tabulated = kernel.table.coefficients != NULL
    if tabulated:
        tabulated_field(points, base, &kernel.table, samples, values)
    else:
        for i in range(points.count):
            values[i] = samples[<Index>points.cells[i] - base]
    cdef bint modulated = kernel.terms and job.trees[0].carrier[0]
    if modulated:
        modulate(job.samples, low, high - low, job.trees[0].carrier)
    for t in range(kernel.terms):
        if t == 0 or job.trees[t] != job.trees[t - 1]:
            local_moments(&job.window, job.trees[t], job.source, job.samples, low, high)
        series = descend(&job.window, job.trees[t], line, kernel.transfers[t], job.depth,
                         base >> POINT_LEAF_SHIFT, top >> POINT_LEAF_SHIFT)
        if tabulated:
            far_field(points, base, series, kernel.denominator, job.spare + t * stride)
        else:
            cauchy_field(points, base, top, series, kernel.denominator, samples,
                         kernel.waves[t] != LEVEL, kernel.powers[t], job.spare + t * stride)
    if modulated:
        finish_lowpass(points, job.trees[0].carrier[0], job.spare, values)
    elif not tabulated and kernel.central == NULL:
        finish_sinc(points, job.spare, values)
    elif kernel.terms:
        add_waves(points, kernel, job.spare, stride, values)


cdef void write_points(const PointJob* job, Index line, Points points, Index start,
                       const Index* order) noexcept nogil:
    """Write `job.values` through the target's affine map."""
    cdef const Affine* affine = affine_of(job.target, line)
    cdef Index i = 0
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
    for i in range(points.count):
        if points.fractions[i] == 0 and job.source.first <= points.cells[i] < job.source.stop:
            copy_sample(job.source, job.target, line, <Index>points.cells[i],
                        start + (i if order == NULL else order[i]))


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


cdef Index sum_at_points(PointJob* job, Points points, Index start) noexcept nogil:
    """Write the sums from index `start` on. Count the points out of reach."""
    cdef Index i = 0, j, count, missed = 0
    cdef Index window = (<Index>1) << job.reach.shift
    cdef Arena arena
    job.block = block_size(job.trees[0]) if job.kernel.terms else POINT_LEAF
    job.halo = job.block
    if job.kernel.table.box != POINT_LEAF:
        job.halo = round_up(job.kernel.table.reach + TABLE_GROUP, job.block)
    cdef Index size = min(window, job.reach.high - job.reach.low + 2 * job.block) + 2 * job.halo
    open_arena(&arena)
    # Tables read, and then mask, up to a group of taps beyond the near leaves.
    job.samples = reserve(&arena, size + 2 * POINT_LEAF)
    job.values = reserve(&arena, points.count)
    job.spare = reserve(&arena, (points.count + PAD) * max(job.kernel.terms, 1))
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
            sum_run(job, Points(points.cells + i, points.fractions + i, count), start + i, NULL)
        else:
            sort_by_leaf(&job.reach, points.cells + i, count, tallies, <uint32_t*>job.spare, ranks)
            for j in range(count):
                cells[j] = points.cells[i + ranks[j]]
                fractions[j] = points.fractions[i + ranks[j]]
            for j in range(count, count + PAD):
                cells[j] = fractions[j] = NAN
            sum_run(job, Points(cells, fractions, count), start + i, ranks)
        i += count
    close_arena(&arena)
    return missed


cdef Index sum_directly(PointJob* job, Points points, Index start) noexcept nogil:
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
        direct_cauchy_field(points, job.samples, length, job.spare)
        for i in range(points.count):
            job.values[i] = (job.samples[<Index>points.cells[i]] if 0 <= points.cells[i] < length
                             else 0)
        finish_sinc(points, job.spare, job.values)
        write_points(job, line, points, start, NULL)
    close_arena(&arena)
    for i in range(points.count):
        missed += not within(&job.reach, points.cells[i])
    return missed


cdef inline Points points_of(positions):
    cdef Index count = extent_of(positions, 1) - PAD
    return Points(doubles_of(positions), doubles_of(positions) + count + PAD, count)


def finish_points(PointPlan plan, Lines source, tuple pyramids, int depth, extent,
                  positions, Lines target, Index start, Index first_line, Index stop_line):
    """Write the sums from index `start` on, and count the points left out.

    `extent` is (low, high, shift): the cells to serve, and the windows' size as a power of two.
    The sinc kernel without pyramids is summed directly.
    """
    cdef PointJob job
    cdef Points points = points_of(positions)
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
            missed = sum_directly(&job, points, start)
        else:
            missed = sum_at_points(&job, points, start)
    raise_on_failure(missed)
    return missed


def spread_points(PointPlan plan, positions, values, Index base, out):
    """Add the near weights times values[line, i] to out[line], whose first cell is `base`.

    `out` reaches a group of taps beyond the table on either side of every point.
    """
    cdef Points points = points_of(positions)
    cdef const double* charges = doubles_of(values)
    cdef double* rows = doubles_of(out)
    cdef Index line, count = extent_of(out, 0), length = extent_of(out, 1)
    with nogil:
        for line in range(count):
            spread_tabulated(points, charges + line * points.count, base, &plan.kernel.table,
                             rows + line * length)
