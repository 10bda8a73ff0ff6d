# The points that the main loop leaves out: remote, near a fitted end, or not finite.

from libc.math cimport NAN, isfinite, isnan

cdef enum:
    OUTLIER_BATCH = 1024


cdef int remote_weights(const Job* job, Points points, int term, double* weights) noexcept nogil:
    """A term's weights of the root's moments, as [point, node]; zeros at infinity."""
    cdef const PointMethod* kernel = <const PointMethod*>job.method
    cdef const double* nodes = job.method.kinds[0].nodes
    cdef double half = (<Index>POINT_LEAF // 2) << job.depth, wave
    cdef double* own
    cdef Complex phase
    cdef Index i
    cdef int j
    for i in range(points.count):
        for j in range(POINT_ORDER):
            weights[i * POINT_ORDER + j] = (
                (points.cells[i] - ((nodes[j] + 1) * half - 0.5)) + points.fractions[i]
                if isfinite(points.cells[i]) else 4 * half)
    if not is_tabulated(kernel):
        for i in range(points.count * POINT_ORDER):
            weights[i] = (kernel.weights[term] / weights[i]
                          / (weights[i] if kernel.powers[term] == 2 else 1))
    elif ask_for_smooth(job.host, kernel.waves[term], weights, points.count * POINT_ORDER):
        return RAISED
    for i in range(points.count):
        phase = half_turns(splat(points.cells[i]), splat(points.fractions[i]))
        wave = (1 if kernel.waves[term] == LEVEL
                else first_lane(phase.im if kernel.waves[term] == SINE else phase.re))
        own = weights + i * POINT_ORDER
        for j in range(POINT_ORDER):
            own[j] = own[j] * wave if isfinite(points.cells[i]) else 0
    return OK


cdef void add_remote_sums(const Job* job, Index line, int term, const double* weights, Index count,
                          double* values) noexcept nogil:
    """Points beyond the root's neighbours meet only its nodes."""
    cdef const Tree* tree = job.trees[(<const PointMethod*>job.method).trees[term]]
    cdef const double* moments = box_address(tree, kept_level(tree, line, job.depth), 0)
    cdef Index i
    cdef int j
    for i in range(count):
        for j in range(POINT_ORDER):
            values[i] += moments[j] * weights[i * POINT_ORDER + j]


cdef int finish_batch(const Job* job, Tile tile, Points points, const Index* order, Fitted* fitted,
                      Arena* arena, double* weights, double* values) noexcept nogil:
    cdef int t, status = OK, terms = (<const PointMethod*>job.method).terms if job.tree_count else 0
    cdef Index line, i, size = OUTLIER_BATCH * POINT_ORDER
    if job.has_fitted_ends:
        status = open_fitted(fitted, arena, job.host)
    for t in range(terms):
        status = status or remote_weights(job, points, t, weights + t * size)
    for line in range(tile.first_line, tile.first_line if status else tile.stop_line):
        for i in range(points.count):
            values[i] = NAN if isnan(points.cells[i]) else 0
        if job.has_fitted_ends:
            fitted_sums(fitted, job.record, line, points, values)
        for t in range(terms):
            add_remote_sums(job, line, t, weights + t * size, points.count, values)
        write_points(job, line, points, values, tile.start, order)
    return status


cdef int finish_outliers(const Job* job, Tile tile, Points points) noexcept nogil:
    """Write the sums at those of a tile's points that are out of reach."""
    cdef Index i = 0, count, work = 0
    cdef int status = OK
    cdef Fitted fitted
    cdef Arena arena
    fitted.weights = NULL
    open_arena(&arena)
    cdef double* cells = reserve(&arena, OUTLIER_BATCH)
    cdef double* fractions = reserve(&arena, OUTLIER_BATCH)
    cdef double* values = reserve(&arena, OUTLIER_BATCH)
    cdef Index* order = <Index*>reserve(&arena, OUTLIER_BATCH)
    cdef double* weights = reserve(&arena, OUTLIER_BATCH * POINT_ORDER * MAX_TERMS)
    while i < points.count and status == OK and not arena.failed:
        count = 0
        while i < points.count and count < OUTLIER_BATCH:
            if not within(&job.reach, points.cells[i]):
                cells[count], fractions[count] = points.cells[i], points.fractions[i]
                order[count] = i
                count += 1
            i += 1
        if count:
            status = finish_batch(job, tile, padded_points(cells, fractions, count), order,
                                  &fitted, &arena, weights, values)
        status = status or heed(job.host, &work, 16 * count * (tile.stop_line - tile.first_line))
    return close_arena(&arena, status)
