# A tensor product of a local kernel over one to three axes, at scattered points.

cdef enum:
    TENSOR_TAPS = 2 * TABLE_GROUP
    TENSOR_BATCH = 8
    TENSOR_VECTORS = TENSOR_TAPS // LANES


cdef inline void add_plane(vec* sums, const double* rows, Index stride, const double* weights,
                           double weight) noexcept nogil:
    cdef vec[TENSOR_VECTORS] even, odd
    cdef int pair, v
    for v in range(TENSOR_VECTORS):
        even[v] = odd[v] = splat(0)
    for pair in range(TENSOR_TAPS // 2):
        for v in range(TENSOR_VECTORS):
            even[v] = muladd(load(rows + v * LANES), splat(weights[2 * pair]), even[v])
            odd[v] = muladd(load(rows + stride + v * LANES), splat(weights[2 * pair + 1]), odd[v])
        rows += 2 * stride
    for v in range(TENSOR_VECTORS):
        sums[v] = muladd(even[v] + odd[v], splat(weight), sums[v])


cdef inline double tensor_sum(const double* corner, int axes, const Index* strides,
                              const double* weights) noexcept nogil:
    """`weights` are [axis, tap]."""
    cdef vec[TENSOR_VECTORS] sums
    cdef vec total = splat(0)
    cdef int v, plane
    for v in range(TENSOR_VECTORS):
        sums[v] = load(corner + v * LANES) if axes == 1 else splat(0)
    if axes == 2:
        add_plane(sums, corner, strides[0], weights, 1)
    for plane in range(TENSOR_TAPS if axes == 3 else 0):
        add_plane(sums, corner + plane * strides[0], strides[1], weights + TENSOR_TAPS,
                  weights[plane])
    for v in range(TENSOR_VECTORS):
        total = muladd(sums[v], load(weights + (axes - 1) * TENSOR_TAPS + v * LANES), total)
    return lane_sum(total)


cdef struct Tensor:
    int axes
    # The coefficients' extents and strides. There are two a cell, and the first 16 are those of
    # the cell -margin.
    Index extents[3]
    Index strides[3]
    Index margin
    Table table


cdef struct TensorPoint:
    # Its first coefficient, or -1 if it lies out of reach; and on each axis, its place in the table
    Index corner
    Index pieces[3]
    double places[3]
    double weights[3 * TENSOR_TAPS]


cdef inline void place_in_tensor(TensorPoint* point, const Tensor* tensor, const double* cells,
                                 const double* fractions, Index stride) noexcept nogil:
    cdef double carry, first, fraction
    cdef int axis
    point.corner = 0
    for axis in range(tensor.axes):
        first = 2 * (cells[axis * stride] + tensor.margin)
        if not 0 < first < tensor.extents[axis] - TENSOR_TAPS:
            point.corner = -1
            return
        carry = -(fractions[axis * stride] < 0)
        point.corner += <Index>(first + carry) * tensor.strides[axis]
        # The table counts from the middle of its taps.
        fraction = (2 * fractions[axis * stride] - carry) - 0.5
        point.pieces[axis] = piece_of(&tensor.table, fraction)
        point.places[axis] = within_piece(&tensor.table, point.pieces[axis], fraction)


cdef inline void weigh_point(TensorPoint* point, const Tensor* tensor,
                             const double* values) noexcept nogil:
    cdef int axis, row
    # An image's rows are on their way while a batch's weights are made.
    for row in range(TENSOR_TAPS if tensor.axes == 2 else 0):
        prefetch(values + point.corner + row * tensor.strides[0], 2 * CACHE_LINE - 8)
    for axis in range(tensor.axes):
        piece_weights(&tensor.table, point.pieces[axis], point.places[axis],
                      point.weights + axis * TENSOR_TAPS)


def tensor_sums(coefficients, weights, Index margin, cells, fractions, sums):
    """Set sums[point, line] to those over coefficients[line, ...], at the points [axis, point]
    that lie less than `margin` cells beyond the grid."""
    cdef Index i, line, start = 0, size = 1, count = extent_of(cells, 1), lines = extent_of(sums, 1)
    cdef const double* values = doubles_of(coefficients)
    cdef const double* whole = doubles_of(cells)
    cdef const double* parts = doubles_of(fractions)
    cdef double* out = doubles_of(sums)
    cdef TensorPoint[TENSOR_BATCH] points
    cdef Tensor tensor
    cdef int axis, batch
    tensor.axes, tensor.margin, tensor.table = extent_of(cells, 0), margin, table_of(weights, 0, 0)
    for axis in range(tensor.axes - 1, -1, -1):
        tensor.extents[axis], tensor.strides[axis] = extent_of(coefficients, axis + 1), size
        size *= tensor.extents[axis]
    with nogil:
        while start < count:
            batch = min(count - start, <Index>TENSOR_BATCH)
            for i in range(batch):
                place_in_tensor(&points[i], &tensor, whole + start + i, parts + start + i, count)
            for i in range(batch):
                if points[i].corner >= 0:
                    weigh_point(&points[i], &tensor, values)
            for line in range(lines):
                for i in range(batch):
                    if points[i].corner >= 0:
                        out[(start + i) * lines + line] = tensor_sum(
                            values + line * size + points[i].corner, tensor.axes, tensor.strides,
                            points[i].weights)
            start += batch
