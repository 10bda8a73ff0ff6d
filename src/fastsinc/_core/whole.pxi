# The engine's three steps in one call, for a contiguous line of doubles. Short calls from Python
# take this route for its lack of overhead, and the Cython API since it needs no interpreter.

cimport numpy as cnp
from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport INFINITY, NAN, fabs
from libc.stdint cimport uint32_t
from libc.string cimport memcpy

cdef enum:
    # Beside 0 and the -1 of a failed allocation, as in cython_api.pxd
    NOT_FINITE = -3
    # What only the Python drivers do in full
    DECLINED = 1
    WHOLE_CHUNK = 1 << 15
    POINT_WINDOW_SHIFT = 13
    # Longer calls go through the Python drivers, which heed Ctrl-C and share out the work.
    SHORT_CALL = 1 << 16


cdef struct Survey:
    Layout source
    Tree trees[MAX_TERMS]
    const Tree* joined[MAX_TERMS]
    # Powers of two that bring the samples into range, and the results back
    Affine shrinking
    Affine restoring


cdef int levels_for(Index leaves) noexcept nogil:
    cdef int depth = 1
    while leaves >> depth:
        depth += 1
    return depth


cdef int survey(Survey* made, Arena* arena, const Tree** patterns, int count, const double* samples,
                Index length, int block_level, int depth) noexcept nogil:
    """Summarize and join the samples in trees like the `patterns`."""
    cdef Tree* tree
    cdef double* storage
    cdef double peak
    cdef Index size
    cdef int t, _attempt
    describe_doubles(&made.source, <double*>samples, 0, length)
    made.shrinking = made.restoring = IDENTITY
    made.source.affine = &made.shrinking
    for t in range(count):
        made.joined[t] = tree = &made.trees[t]
        tree[0] = patterns[t][0]
        tree.block_level = block_level
        tree.depth = max(depth, block_level + 1)
        size = plan_levels(tree, 0, length, 0, length)
        storage = reserve(arena, size)
        if arena.failed:
            return -1
        clear(storage, size)
        place_levels(tree, storage)
    for _attempt in range(2):
        if summarize_lines(&made.source, made.joined, count, 0, 1, 0, length, &peak):
            return -1
        if peak == INFINITY:
            return NOT_FINITE
        if is_safe_peak(peak) or made.shrinking.gain != 1:
            break
        made.shrinking.gain = 2.0 ** -600 if peak > 1 else 2.0 ** 600
        made.restoring.gain = 1 / made.shrinking.gain
    for t in range(count):
        join_blocks(made.joined[t], 0)
    return 0


cdef bint is_short_line(object array):
    return (cnp.PyArray_CheckExact(array) and cnp.PyArray_NDIM(array) == 1
            and cnp.PyArray_TYPE(array) == cnp.NPY_DOUBLE and cnp.PyArray_ISCARRAY_RO(array)
            and cnp.PyArray_ISNOTSWAPPED(array) and 0 < extent_of(array, 0) <= SHORT_CALL)


cdef object new_line(cnp.npy_intp length):
    return cnp.PyArray_EMPTY(1, &length, cnp.NPY_DOUBLE, False)


cdef struct GridRoute:
    const GridKernel* kernel
    const Tree* patterns[MAX_TERMS]
    int count
    # The kernel from 1 - direct_length on, for records up to that length
    const double* taps
    Index direct_length


cdef int whole_grid(const GridRoute* route, const double* samples, Index length, double gain,
                    double* out) noexcept nogil:
    cdef bint direct = length <= route.direct_length
    cdef int depth = levels_for(max(length - 2, 0) >> route.patterns[0].leaf_shift)
    cdef Survey made
    cdef Layout target
    cdef Arena arena
    open_arena(&arena)
    cdef int status = survey(&made, &arena, <const Tree**>route.patterns,
                             0 if direct else route.count, samples, length,
                             0 if length <= 1 << 14 else 4, depth)
    describe_doubles(&target, out, 0, length)
    made.restoring.second_gain = gain
    target.affine = &made.restoring
    if status == 0 and gain != 1 and made.restoring.gain != 1:
        status = DECLINED
    if status == 0 and direct:
        status = direct_grid_lines(route.taps + (route.direct_length - length), 0, &made.source,
                                   &target, 0, 1)
    elif status == 0:
        status = finish_grid_lines(route.kernel, &made.source, made.joined, depth, &target, 0, 1,
                                   0, length)
    close_arena(&arena)
    return status


cdef class WholeGrid:
    """A kernel on the grid, given its plan, a pyramid like each of its terms', and its taps."""

    cdef GridRoute route
    cdef object owners

    def __init__(self, GridPlan plan, tuple pyramids, taps, Index direct_length):
        self.owners = (plan, pyramids, taps)
        self.route.kernel = &plan.kernel
        self.route.count = trees_of(pyramids, self.route.patterns)
        self.route.taps = doubles_of(taps)
        self.route.direct_length = direct_length

    def apply(self, samples, double gain):
        """Return the sums times `gain`, or None if the call needs the general route."""
        if not is_short_line(samples):
            return None
        cdef Index length = extent_of(samples, 0)
        result = new_line(length)
        cdef const double* values = doubles_of(samples)
        cdef double* out = doubles_of(result)
        cdef int status
        with nogil:
            status = whole_grid(&self.route, values, length, gain, out)
        return None if status else result


cdef struct SeriesRoute:
    const PointKernel* kernel
    const Tree* pattern
    const double* nodes
    Index direct_length


cdef struct Request:
    Axis axis
    const double* x
    Index count
    const double* stamps
    double tolerance
    double* out
    # Whether to serve scattered points and those out of reach, rather than decline them
    bint complete


cdef double remote_sum(const PointJob* job, const double* nodes, double cell,
                       double fraction) noexcept nogil:
    """The series at a point that meets only the root's nodes."""
    cdef const double* moments = job.trees[0].levels[job.depth].boxes
    cdef double half = (<Index>1) << (job.depth + POINT_LEAF_SHIFT - 1), total = 0
    cdef int j
    for j in range(POINT_ORDER):
        total += moments[j] / ((cell - ((nodes[j] + 1) * half - 0.5)) + fraction)
    store_some(&total, half_turns(splat(cell), splat(fraction)).im * (total / M_PI), 1)
    return total * job.target.affine.gain


cdef Index* order_by_window(Arena* arena, const Request* request, Reach reach) noexcept nogil:
    """A counting sort, by rounded positions since only the speed depends on it."""
    cdef Index i, key, total = 0, windows = ((reach.high - reach.low) >> reach.shift) + 3
    cdef Index* order = <Index*>reserve(arena, request.count)
    cdef Index* cursors = <Index*>reserve(arena, windows)
    cdef uint32_t* keys = <uint32_t*>reserve(arena, request.count // 2)
    cdef double cell
    if arena.failed:
        return NULL
    clear(<double*>cursors, windows)
    for i in range(request.count):
        cell = (request.x[i] * request.axis.scale - request.axis.origin) / request.axis.step + 0.5
        keys[i] = (<Index>(cell - reach.low) >> reach.shift) + 1 if within(&reach, cell) else 0
        cursors[keys[i]] += 1
    for key in range(windows):
        total += cursors[key]
        cursors[key] = total - cursors[key]
    for i in range(request.count):
        order[cursors[keys[i]]] = i
        cursors[keys[i]] += 1
    return order


cdef int serve_points(PointJob* job, Arena* arena, const SeriesRoute* route,
                      const Request* request, Layout* target) noexcept nogil:
    cdef Index size = min(request.count, <Index>WHOLE_CHUNK), start = 0, count, i, missed
    cdef double* cells = reserve(arena, size)
    cdef double* fractions = reserve(arena, size)
    cdef double* x = reserve(arena, size)
    cdef double* values = reserve(arena, size)
    cdef bint direct = job.source.stop <= route.direct_length
    cdef Index* order = NULL
    target.data = <char*>values
    while start < request.count and not arena.failed:
        count = min(size, request.count - start)
        for i in range(count):
            x[i] = request.x[start + i if order == NULL else order[start + i]]
        locate_points(request.axis, x, NULL, count, request.stamps,
                      job.source.stop if request.stamps != NULL else 0, request.tolerance, cells,
                      fractions)
        if order == NULL and not direct and keep_returning(job.reach, cells, count):
            if not request.complete:
                return DECLINED
            order = order_by_window(arena, request, job.reach)
            start = 0
            continue
        if direct:
            missed = sum_directly(job, Points(cells, fractions, count), 0)
        else:
            missed = sum_at_points(job, Points(cells, fractions, count), 0)
        if missed < 0 or (missed and not request.complete):
            return -1 if missed < 0 else DECLINED
        for i in range(count if missed else 0):
            if not fabs(cells[i]) < INFINITY:
                values[i] = 0 if x[i] == x[i] else NAN
            elif not within(&job.reach, cells[i]):
                values[i] = remote_sum(job, route.nodes, cells[i], fractions[i])
        if order == NULL:
            memcpy(request.out + start, values, count * sizeof(double))
        else:
            for i in range(count):
                request.out[order[start + i]] = values[i]
        start += count
    return -1 if arena.failed else 0


cdef int whole_series(const SeriesRoute* route, const double* samples, Index length,
                      Request request) noexcept nogil:
    cdef bint direct = length <= route.direct_length
    cdef PointJob job
    cdef Survey made
    cdef Layout target
    cdef Arena arena
    open_arena(&arena)
    job.depth = levels_for((length - 1) >> POINT_LEAF_SHIFT)
    cdef Index root = (<Index>POINT_LEAF) << job.depth
    cdef int status = survey(&made, &arena, <const Tree**>&route.pattern, not direct, samples,
                             length, 0 if length <= 1 << 14 else 4, job.depth + 1)
    if status == 0:
        describe_doubles(&target, NULL, 0, request.count)
        target.affine = &made.restoring
        job.kernel = route.kernel
        job.source = &made.source
        job.target = &target
        job.trees[0] = &made.trees[0]
        job.first_line = 0
        job.stop_line = 1
        job.reach = (Reach(-<Index>FARTHEST_CELL, <Index>FARTHEST_CELL, POINT_WINDOW_SHIFT)
                     if direct else Reach(-root, 2 * root, POINT_WINDOW_SHIFT))
        status = serve_points(&job, &arena, route, &request, &target)
    close_arena(&arena)
    return status


cdef class WholeSeries:
    """The cardinal series, given its plan, a pyramid like its own, and the basis's nodes."""

    cdef SeriesRoute route
    cdef object owners

    def __init__(self, PointPlan plan, Pyramid pyramid, nodes, Index direct_length):
        self.owners = (plan, pyramid, nodes)
        self.route.kernel = &plan.kernel
        self.route.pattern = &pyramid.tree
        self.route.nodes = doubles_of(nodes)
        self.route.direct_length = direct_length

    def interp(self, x, stamps, samples, double tolerance):
        """Return the values, or None if the call needs the general route."""
        if not (is_short_line(x) and is_short_line(stamps) and is_short_line(samples)):
            return None
        cdef Index length = extent_of(samples, 0)
        cdef const double* marks = doubles_of(stamps)
        cdef const double* values = doubles_of(samples)
        cdef double[2] step
        cdef int status
        if length < 2 or extent_of(stamps, 0) != length:
            return None
        divide_span(marks[0], marks[length - 1], length - 1, step)
        if not (fabs(step[1]) < fabs(step[0])
                and worst_offset(marks, length, marks[0], step[0], 0) <= tolerance):
            return None
        result = new_line(extent_of(x, 0))
        cdef Request request = Request(make_axis(marks[0], 0, step[0], step[1]), doubles_of(x),
                                       extent_of(x, 0), marks, 2 * tolerance, doubles_of(result),
                                       False)
        with nogil:
            status = whole_series(&self.route, values, length, request)
        return None if status else result


cdef double exported_kernel(double x, int nu, bint conjugate) noexcept nogil:
    store_some(&x, real_kernel(nu, conjugate, splat(0), splat(x)) if nu or conjugate
               else plain_sinc(splat(x)), 1)
    return x


cdef int exported_hilbert(const void* plan, const double* a, Index n, double* out) noexcept nogil:
    return whole_grid(<GridRoute*>plan, a, n, 1, out)


cdef int exported_series(const void* plan, const double* y, Index n, double dx, double x0,
                         const double* x, Index m, double* out) noexcept nogil:
    return whole_series(<SeriesRoute*>plan, y, n,
                        Request(make_axis(x0, 0, dx, 0), x, m, NULL, 0, out, True))


cdef Exports EXPORTS


def exports(WholeGrid hilbert, WholeSeries series):
    """Return a capsule of `Exports`, which holds only while the caller keeps both plans."""
    EXPORTS.hilbert_plan = &hilbert.route
    EXPORTS.series_plan = &series.route
    EXPORTS.kernel = exported_kernel
    EXPORTS.hilbert = exported_hilbert
    EXPORTS.series = exported_series
    return PyCapsule_New(&EXPORTS, "fastsinc.exports", NULL)
