"""The sinc series over two or three axes, at scattered points: sum c[j, k] w_j(u) w_k(v).

Along a long axis, c are the coefficients of a short kernel on half steps, and w is that kernel at
16 taps. Along a short one, c are the samples, and w is sinc or Dirichlet's kernel at all of them.
"""

from libc.math cimport M_PI

from fastsinc._core.arrays.layout cimport doubles_of, extent_of
from fastsinc._core.series.leaves cimport off_sample
from fastsinc._core.simd.cache cimport CACHE_LINE, prefetch
from fastsinc._core.simd.elementary cimport Complex, alternation, central_sinc, sincospi
from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.simd.vector cimport (
    LANES, counting_from, lane_sum, load, muladd, nearest, splat, store, vec,
)
from fastsinc._core.sums.tables cimport TABLE_GROUP, Table, table_of, tabulate_batch

cdef enum:
    TENSOR_TAPS = 2 * TABLE_GROUP
    TENSOR_BATCH = 8
    TENSOR_VECTORS = TENSOR_TAPS // LANES
    SHORT_AXIS = 24

cdef enum Beyond:
    ZEROS
    PERIODS
    LINE

short_axis = SHORT_AXIS


cdef struct Tensor:
    # The short axes come first, and the last is never one of them.
    int axes
    int short_axes
    Beyond beyond[3]
    # The coefficients' extents and strides. A long axis has two a cell, and its first 16 are those
    # of the cell -margin.
    Index extents[3]
    Index strides[3]
    Index margin
    Table table


cdef struct TensorPoint:
    # `corner` is the index of the point's first coefficient, or -1 if it lies out of reach. On a
    # short axis the point has a cell and a fraction, and on a long one only the fraction of a half
    # step.
    Index corner
    double cells[3]
    double fractions[3]
    double weights[3][SHORT_AXIS]


cdef inline void add_plane(vec* sums, const double* rows, Index count, Index stride,
                           const double* weights, double weight) noexcept nogil:
    cdef vec[TENSOR_VECTORS] even, odd
    cdef Index pair
    cdef int v
    for v in range(TENSOR_VECTORS):
        even[v] = odd[v] = splat(0)
    for pair in range(count // 2):
        for v in range(TENSOR_VECTORS):
            even[v] = muladd(load(rows + v * LANES), splat(weights[2 * pair]), even[v])
            odd[v] = muladd(load(rows + stride + v * LANES), splat(weights[2 * pair + 1]), odd[v])
        rows += 2 * stride
    for v in range(TENSOR_VECTORS if count & 1 else 0):
        even[v] = muladd(load(rows + v * LANES), splat(weights[count - 1]), even[v])
    for v in range(TENSOR_VECTORS):
        sums[v] = muladd(even[v] + odd[v], splat(weight), sums[v])


cdef inline Index taps_along(const Tensor* tensor, int axis) noexcept nogil:
    return tensor.extents[axis] if axis < tensor.short_axes else <Index>TENSOR_TAPS


cdef inline double tensor_sum(const Tensor* tensor, const TensorPoint* point, const double* values,
                              int middle, Index rows) noexcept nogil:
    """Return the sum at one point. `middle` is the last axis but one, which has `rows` taps."""
    cdef vec[TENSOR_VECTORS] sums
    cdef vec total = splat(0)
    cdef int v
    cdef Index plane
    for v in range(TENSOR_VECTORS):
        sums[v] = splat(0)
    for plane in range(taps_along(tensor, 0) if middle else 1):
        add_plane(sums, values + point.corner + plane * tensor.strides[0], rows,
                  tensor.strides[middle], point.weights[middle],
                  point.weights[0][plane] if middle else 1)
    for v in range(TENSOR_VECTORS):
        total = muladd(sums[v], load(point.weights[middle + 1] + v * LANES), total)
    return lane_sum(total)


cdef inline double sum_at(const Tensor* tensor, const TensorPoint* point,
                          const double* values) noexcept nogil:
    # Constants let the compiler unroll the usual cases.
    cdef int middle = tensor.axes - 2
    if tensor.short_axes > middle:
        return tensor_sum(tensor, point, values, middle, tensor.extents[middle])
    if middle:
        return tensor_sum(tensor, point, values, 1, TENSOR_TAPS)
    return tensor_sum(tensor, point, values, 0, TENSOR_TAPS)


cdef inline void place_in_tensor(TensorPoint* point, const Tensor* tensor, const double* cells,
                                 const double* fractions, Index stride) noexcept nogil:
    cdef double carry, first
    cdef int axis
    point.corner = -1
    for axis in range(tensor.short_axes):
        if not -tensor.margin < cells[axis * stride] < tensor.extents[axis] + tensor.margin:
            return
        point.cells[axis], point.fractions[axis] = cells[axis * stride], fractions[axis * stride]
    point.corner = 0
    for axis in range(tensor.short_axes, tensor.axes):
        first = 2 * (cells[axis * stride] + tensor.margin)
        if not 0 < first < tensor.extents[axis] - TENSOR_TAPS:
            point.corner = -1
            return
        carry = -(fractions[axis * stride] < 0)
        point.corner += <Index>(first + carry) * tensor.strides[axis]
        # The table counts from the middle of its taps.
        point.fractions[axis] = (2 * fractions[axis * stride] - carry) - 0.5


cdef void sample_weights(Index length, bint periodic, double cell, double fraction,
                         double* out) noexcept nogil:
    """Set `out` to sinc(d) at the distance d from each sample, or to its periodic sum.

    Over periods of n samples, that sum is sin(pi d)/(n sin(pi d/n)), and for an even n also times
    cos(pi d/n).
    """
    cdef vec part = off_sample(splat(fraction)), period = splat(length), whole, weight
    cdef vec sine = part * central_sinc(part)
    cdef Complex turn
    cdef Index v
    for v in range(round_up(length, LANES) // LANES):
        whole = cell - counting_from(v * LANES)
        if periodic:
            whole = whole - nearest(whole / period) * period
            turn = sincospi(splat(0), (whole + part) / period)
            weight = (sine if length & 1 else sine * turn.re) * M_PI / (period * turn.im)
        else:
            weight = sine / (whole + part)
        store(out + v * LANES, alternation(whole) * weight)


cdef void add_line_weights(Index length, double place, double* weights) noexcept nogil:
    """Adjust the weights for a baseline: the straight line through the outer samples.

    The baseline is taken out of the sum, and added back at the point.
    """
    cdef double level = 1, rise = place / (length - 1)
    cdef Index k
    for k in range(length):
        level, rise = level - weights[k], rise - weights[k] * k / (length - 1)
    weights[0] += level - rise
    weights[length - 1] += rise


cdef inline void weigh_points(TensorPoint* points, int count, const Tensor* tensor,
                              const double* values) noexcept nogil:
    cdef double[TENSOR_BATCH] fractions
    cdef double cell, fraction
    cdef int i, row, axis
    for i in range(count):
        if points[i].corner < 0:
            continue
        # An image's rows are on their way while a batch's weights are made.
        for row in range(TENSOR_TAPS if tensor.axes == 2 and not tensor.short_axes else 0):
            prefetch(values + points[i].corner + row * tensor.strides[0], 2 * CACHE_LINE - 8)
        for axis in range(tensor.short_axes):
            cell, fraction = points[i].cells[axis], points[i].fractions[axis]
            sample_weights(tensor.extents[axis], tensor.beyond[axis] == PERIODS, cell, fraction,
                           points[i].weights[axis])
            if tensor.beyond[axis] == LINE:
                add_line_weights(tensor.extents[axis], cell + fraction, points[i].weights[axis])
    for axis in range(tensor.short_axes, tensor.axes):
        for i in range(count):
            fractions[i] = points[i].fractions[axis] if points[i].corner >= 0 else 0
        tabulate_batch(&tensor.table, fractions, count, points[0].weights[axis],
                       sizeof(TensorPoint) // sizeof(double))


def tensor_sums(coefficients, list short_axes, weights, Index margin, cells, fractions, sums):
    """Set sums[point, line] to those over coefficients[line, ...], at the points [axis, point]
    that lie less than `margin` cells beyond the grid. `short_axes` has the `extend` of each."""
    cdef Index i, line, start = 0, size = 1, count = extent_of(cells, 1), lines = extent_of(sums, 1)
    cdef const double* values = doubles_of(coefficients)
    cdef const double* whole = doubles_of(cells)
    cdef const double* parts = doubles_of(fractions)
    cdef double* out = doubles_of(sums)
    cdef TensorPoint[TENSOR_BATCH] points
    cdef Tensor tensor
    cdef int axis, batch
    tensor.axes, tensor.short_axes = extent_of(cells, 0), len(short_axes)
    for axis in range(tensor.short_axes):
        tensor.beyond[axis] = {"zero": ZEROS, "periodic": PERIODS, "line": LINE}[short_axes[axis]]
    tensor.margin, tensor.table = margin, table_of(weights)
    for axis in range(tensor.axes - 1, -1, -1):
        tensor.extents[axis], tensor.strides[axis] = extent_of(coefficients, axis + 1), size
        size *= tensor.extents[axis]
    with nogil:
        while start < count:
            batch = min(count - start, <Index>TENSOR_BATCH)
            for i in range(batch):
                place_in_tensor(&points[i], &tensor, whole + start + i, parts + start + i, count)
            weigh_points(points, batch, &tensor, values)
            for line in range(lines):
                for i in range(batch):
                    if points[i].corner >= 0:
                        out[(start + i) * lines + line] = sum_at(&tensor, &points[i],
                                                                 values + line * size)
            start += batch
