"""The points that the main loop leaves out: remote ones, those near a fitted end, and NaN or
infinity.

At a remote point t, each smooth term S of the kernel is sum_j S(t - x_j) M_j over the root's nodes.
"""

from libc.math cimport NAN, isfinite, isnan

from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.arrays.memory cimport OK, RAISED, Arena, close_arena, open_arena, reserve
from fastsinc._core.arrays.positions cimport Points, padded_points
from fastsinc._core.fmm.tree cimport MAX_TERMS, ORDER, Tree, box_address, kept_level
from fastsinc._core.samples.fitted_ends cimport (
    FITTED_LINES, EndPlace, Fitted, fitted_value, fitted_weights, is_nearer_right, open_fitted,
    place_near_end, reach_cell, read_ends,
)
from fastsinc._core.samples.host cimport ask_for_smooth, count_work
from fastsinc._core.samples.record cimport RecordData
from fastsinc._core.series.leaves cimport wave_factor
from fastsinc._core.series.task cimport (
    MATRIX_POINTS, POINT_LEAF, Placed, SeriesMethod, carrier_of, within, write_points,
)
from fastsinc._core.simd.cache cimport PAD, row_stride_for
from fastsinc._core.simd.elementary cimport Complex, alternation, horner, sincospi
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.matmul cimport factor
from fastsinc._core.simd.vector cimport LANES, first_lane, load, nearest, splat, store, vec
from fastsinc._core.sums.job cimport JobState, apply_matrix

cdef enum:
    OUTLIER_BATCH = 1024


cdef inline int root_count(const JobState* job) noexcept nogil:
    """Count the roots: box 0 of the top level, and the one before it if that holds padding."""
    return 1 + (job.record.padding > 0)


cdef int remote_weights(const JobState* job, Points points, int term, int box,
                        double* weights) noexcept nogil:
    """Set `weights` to a term's weights of a root's moments, as [point, node]; 0 at infinity."""
    cdef const SeriesMethod* kernel = <const SeriesMethod*>job.method
    cdef const double* nodes = job.method.bases[0].nodes
    cdef double half = (<Index>POINT_LEAF // 2) << (job.kept_depth - 1), wave
    cdef double* own
    cdef Complex phase
    cdef vec inverse
    cdef Index i
    cdef int j, order = job.method.bases[0].order
    for i in range(points.count):
        for j in range(order):
            weights[i * order + j] = (
                (points.cells[i] - ((nodes[j] + (2 * box + 1)) * half - 0.5)) + points.fractions[i]
                if isfinite(points.cells[i]) else 4 * half)
    if kernel.powers:
        for i in range(points.count * order // LANES):
            inverse = splat(1) / load(weights + i * LANES)
            store(weights + i * LANES,
                  horner(kernel.parts + term * kernel.powers, kernel.powers, inverse) * inverse)
    elif ask_for_smooth(job.host, kernel.waves[term], weights, points.count * order):
        return RAISED
    for i in range(points.count):
        phase = sincospi(splat(points.cells[i]), splat(points.fractions[i]))
        wave = first_lane(wave_factor(kernel.waves[term], phase))
        if carrier_of(kernel):
            # The low-pass kernel's wave is -(-1)^(c t); see `lowpass.pyx`.
            wave = -first_lane(alternation(nearest(
                splat((points.cells[i] + points.fractions[i]) * carrier_of(kernel)))))
        own = weights + i * order
        for j in range(order):
            own[j] = own[j] * wave if isfinite(points.cells[i]) else 0
    return OK


cdef void add_remote_sums(const JobState* job, Index line, int term, int box, const double* weights,
                          Index count, double* values) noexcept nogil:
    """Add a root's moments times `weights` to the values at points beyond its neighbours."""
    cdef const Tree* tree = job.trees[(<const SeriesMethod*>job.method).trees[term]]
    cdef const double* moments = box_address(tree, kept_level(tree, line, job.kept_depth - 1), box)
    cdef Index i
    cdef int j
    for i in range(count):
        for j in range(tree.order):
            values[i] += moments[j] * weights[i * tree.order + j]


cdef int finish_remote(const Placed* placed, Tile tile, double* weights,
                       double* values) noexcept nogil:
    cdef const JobState* job = placed.job
    cdef Points points = placed.points
    cdef int t, terms = (<const SeriesMethod*>job.method).terms if job.tree_count else 0
    cdef int roots = root_count(job)
    cdef Index line, i, size = OUTLIER_BATCH * ORDER
    for t in range(terms * roots):
        if remote_weights(job, points, t // roots, -(t % roots), weights + t * size):
            return RAISED
    for line in range(tile.first_line, tile.stop_line):
        for i in range(points.count):
            values[i] = NAN if isnan(points.cells[i]) else 0
        for t in range(terms * roots):
            add_remote_sums(job, line, t // roots, -(t % roots), weights + t * size, points.count,
                            values)
        write_points(placed, Tile(line, line + 1, tile.start, 0), values, 0)
    return OK


cdef void finish_own_ends(const Placed* placed, Tile tile, Fitted* fitted,
                          double* values) noexcept nogil:
    cdef Points points = placed.points
    cdef Index i, row, line = tile.first_line, stride = points.count + PAD
    cdef EndPlace place
    place.x = NAN
    while line < tile.stop_line:
        read_ends(fitted, placed.job.record, line, tile.stop_line)
        for i in range(points.count):
            if isfinite(points.cells[i]):
                place_near_end(&place, fitted, placed.job.record, points.cells[i],
                               points.fractions[i])
            for row in range(fitted.lines):
                values[row * stride + i] = (fitted_value(fitted, row, &place)
                                            if isfinite(points.cells[i])
                                            else NAN if isnan(points.cells[i]) else 0)
        write_points(placed, Tile(line, line + fitted.lines, tile.start, 0), values, stride)
        line += fitted.lines


cdef int finish_shared_end(const Placed* placed, Tile tile, const Fitted* fitted, bint right,
                           double* weights) noexcept nogil:
    cdef const RecordData* record = placed.job.record
    cdef Index stride = row_stride_for(placed.points.count)
    fitted_weights(fitted, record, placed.points, weights, stride)
    tile.stop = tile.start + placed.points.count
    return apply_matrix(placed.job, tile, record.length - fitted.length if right else 0,
                        factor(NULL, 0, weights, stride, fitted.length), write_points, placed)


cdef int finish_outliers(const JobState* job, Tile tile, Points points) noexcept nogil:
    """Write the sums at those of a tile's points that are out of reach."""
    cdef Index i, count, work = 0, lines = tile.stop_line - tile.first_line
    cdef bint shared = job.has_fitted_ends and lines >= FITTED_LINES, right
    cdef Index most = MATRIX_POINTS if shared else OUTLIER_BATCH
    cdef int status = OK
    cdef Placed placed
    cdef Fitted fitted
    cdef Arena arena
    fitted.weights = NULL
    open_arena(&arena)
    if job.has_fitted_ends:
        status = open_fitted(&fitted, &arena, job.host, lines)
        if status:
            return close_arena(&arena, status)
    cdef double* cells = reserve(&arena, most)
    cdef double* fractions = reserve(&arena, most)
    cdef double* values = reserve(&arena, (most + PAD) * min(lines, <Index>FITTED_LINES))
    cdef Index* order = <Index*>reserve(&arena, most)
    cdef double* weights = reserve(&arena, fitted.length * row_stride_for(most) if shared
                                   else most * ORDER * MAX_TERMS * root_count(job)
                                   * (job.tree_count > 0))
    for right in range(1 + shared):
        i = 0
        while i < points.count and status == OK and not arena.failed:
            count = 0
            while i < points.count and count < most:
                if not within(&job.reach, points.cells[i]) and (
                        not shared or right == is_nearer_right(
                            job.record, points.cells[i] + points.fractions[i])):
                    cells[count], fractions[count] = points.cells[i], points.fractions[i]
                    order[count] = i
                    count += 1
                    if job.has_fitted_ends:
                        status = status or reach_cell(&fitted, job.record, job.host,
                                                      points.cells[i])
                i += 1
            if count == 0 or status:
                break
            placed = Placed(job, padded_points(cells, fractions, count), order)
            if shared:
                status = finish_shared_end(&placed, tile, &fitted, right, weights)
            elif job.has_fitted_ends:
                finish_own_ends(&placed, tile, &fitted, values)
            else:
                status = finish_remote(&placed, tile, weights, values)
            status = status or count_work(job.host, &work, 16 * count * lines)
    return close_arena(&arena, status)
