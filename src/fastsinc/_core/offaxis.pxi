# Sums at complex points. A leaf's field cannot be continued off the axis without losing digits,
# so each point meets the moments of at most three boxes a level.

from libc.math cimport fabs

cdef enum:
    MAX_POWERS = 18
    MAX_OFF_AXIS_LEAF = 64


cdef struct Laurent:
    # The coefficients of 1/z, 1/z^2, ...
    int count
    double re[MAX_POWERS]
    double im[MAX_POWERS]


cdef Complex boxes_at_point(const Tree* tree, Index line, const double* nodes,
                            const Laurent* series, Index anchor, double cell, double fraction,
                            double height) noexcept nogil:
    """The field of all leaves but the three around `anchor`, as lanes still to be added."""
    cdef Complex total = pair(splat(0), splat(0)), inverse, value
    cdef Index own, box, j
    cdef Level boxes
    cdef double width, distance
    cdef int level, power
    for level in range(tree.depth):
        boxes = kept_level(tree, line, level)
        own = anchor >> (tree.leaf_shift + level)
        width = (<Index>1) << (tree.leaf_shift + level)
        for box in range(max((own & ~1) - 2, boxes.first), min((own | 1) + 3, boxes.stop)):
            if -1 <= box - own <= 1:
                continue
            distance = (cell - ((box + 0.5) * width - 0.5)) + fraction
            for j in range(tree.order // LANES):
                inverse = reciprocal(pair(distance - load(nodes + j * LANES) * (0.5 * width),
                                          splat(height)))
                value = pair(splat(0), splat(0))
                for power in range(series.count - 1, -1, -1):
                    value = times(pair(value.re + series.re[power], value.im + series.im[power]),
                                  inverse)
                value = scaled(value, load(box_address(tree, boxes, box) + j * LANES))
                total = pair(total.re + value.re, total.im + value.im)
    return total


cdef void sum_off_axis(int nu, bint conjugate, const Layout* source, const Tree** trees,
                       const double* nodes, const double* parts, Index line, double cell,
                       double fraction, double height, double* out) noexcept nogil:
    cdef Index leaf = 1 << trees[0].leaf_shift, k
    cdef Index anchor = <Index>min(max(cell, 0.0), source.stop - 1.0)
    cdef Index first = (anchor & -leaf) - leaf
    cdef double[3 * MAX_OFF_AXIS_LEAF] samples
    cdef double[LANES] cosine, sine
    cdef double damping = 1 / growth(fabs(height))
    cdef double even = 0.5 * (1 + damping * damping), odd = 0.5 * (1 - damping * damping)
    cdef const double* p = parts
    cdef const double* q = parts + nu + 1
    cdef const double* r = parts + 2 * (nu + 1)
    cdef Complex phase = half_turns(splat(cell), splat(fraction)), total, value
    cdef Laurent series
    cdef vec whole, sign
    cdef int power
    store(cosine, phase.re)
    store(sine, phase.im)
    if height < 0:
        odd = -odd
    series.count = nu + 1
    for power in range(nu + 1):
        series.re[power] = even * (sine[0] * q[power] + cosine[0] * r[power])
        series.im[power] = odd * (cosine[0] * q[power] - sine[0] * r[power])
    total = boxes_at_point(trees[0], line, nodes, &series, anchor, cell, fraction, height)
    if conjugate:
        for power in range(nu + 1):
            series.re[power] = damping * p[power]
            series.im[power] = 0
        value = boxes_at_point(trees[1], line, nodes, &series, anchor, cell, fraction, height)
        total = pair(total.re + value.re, total.im + value.im)
    read_line(source, line, first, first + 3 * leaf, samples)
    for k in range(3 * leaf // LANES):
        whole = counting_from(first + k * LANES)
        sign = alternation(whole)
        value = damped_kernel(nu, conjugate, pair((cell - whole) + fraction, splat(height)),
                              scaled(phase, sign), splat(damping))
        value = scaled(value, load(samples + k * LANES))
        total = pair(total.re + value.re, total.im + value.im)
    out[0] = lane_sum(total.re)
    out[1] = lane_sum(total.im)


def off_axis_sums(int nu, bint conjugate, Lines source, tuple pyramids, nodes, parts, positions,
                  heights, out):
    """Set complex out[line, i] to the sum at positions[i] + 1j heights[i], over exp(pi |height|).

    The pyramids start at their leaves: alternating, then plain if `conjugate`. `parts` has the
    Laurent coefficients of the kernel's level, sine and cosine part as its rows.
    """
    cdef const Tree* trees[MAX_TERMS]
    cdef Points points = points_of(positions)
    cdef const double* box_nodes = doubles_of(nodes)
    cdef const double* coefficients = doubles_of(parts)
    cdef const double* lifts = doubles_of(heights)
    cdef double* values = doubles_of(out)
    cdef Index line, i, count = extent_of(out, 0)
    trees_of(pyramids, trees)
    with nogil:
        for line in range(count):
            for i in range(points.count):
                # Written so that a NaN is passed over.
                if not (fabs(points.cells[i]) < 1e308 and fabs(lifts[i]) < 226):
                    continue
                sum_off_axis(nu, conjugate, &source.layout, trees, box_nodes, coefficients, line,
                             points.cells[i], points.fractions[i], lifts[i],
                             values + 2 * (line * points.count + i))
