"""The series f(z) = sum_k K(z - k) y[k] at complex points z.

A local expansion cannot be continued off the axis without losing digits. So, as in a tree code,
each point meets the moments of at most three boxes a level: sum_j K(z - x_j) M_j. All is summed
over exp(pi |Im z|), which is put back at the end.
"""

from libc.math cimport M_PI, NAN, exp, fabs, frexp, isinf, ldexp

from fastsinc._core.arrays.layout cimport BATCH, Layout, Tile
from fastsinc._core.arrays.lines cimport read_raw, write_one
from fastsinc._core.arrays.memory cimport OK
from fastsinc._core.arrays.positions cimport Points, Positions, locate, some_of
from fastsinc._core.fmm.tree cimport Level, Tree, box_address, kept_level, leaf_of
from fastsinc._core.samples.record cimport Baseline, adjustment_of, derived, read_line
from fastsinc._core.series.task cimport fill_beyond, root_level
from fastsinc._core.simd.cache cimport PAD
from fastsinc._core.simd.elementary cimport (
    Complex, alternation, pair, reciprocal, scaled, sincospi, times,
)
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport LANES, counting_from, lane_sum, load, splat, store, vec
from fastsinc._core.sums.job cimport MAX_POWERS, Gain, JobState, Method, CompiledPlan, gain_of
from fastsinc._core.sums.sinc_kernel cimport damped_kernel, growth

cdef enum:
    MAX_OFF_AXIS_LEAF = 64
    # exp(pi * 226) overflows a double.
    TOO_HIGH = 226


cdef struct OffAxisMethod:
    # The trees are kept from the leaves up: an alternating one, and a plain one if `conjugate`.
    Method method
    int nu
    bint conjugate
    int order
    # The Laurent coefficients of the kernel's level, sine and cosine part, as rows
    const double* parts


cdef struct Laurent:
    # The coefficients of 1/z, 1/z^2, ...
    int count
    double re[MAX_POWERS]
    double im[MAX_POWERS]


cdef Complex boxes_at_point(const Tree* tree, Index line, const Laurent* series, Index anchor,
                            double cell, double fraction, double height) noexcept nogil:
    """Return the far field of all leaves but the three around `anchor`, as lanes to be added."""
    cdef Complex total = pair(splat(0), splat(0)), inverse, value
    cdef const double* nodes = tree.basis.nodes
    cdef Index own, box, j
    cdef Level boxes
    cdef double width, distance
    cdef int level, power
    for level in range(tree.depth):
        boxes = kept_level(tree, line, level)
        own = leaf_of(tree.basis, anchor) >> level
        width = tree.basis.period << level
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


cdef void sum_off_axis(const JobState* job, Index line, double cell, double fraction, double height,
                       double* out) noexcept nogil:
    """Set `out` to the real and imaginary part of the sum, divided by exp(pi |height|)."""
    cdef const OffAxisMethod* kernel = <const OffAxisMethod*>job.method
    cdef int nu = kernel.nu
    cdef Index leaf = job.trees[0].basis.period, k
    cdef double padding = job.record.padding
    cdef Index anchor = <Index>min(max(cell, -padding), job.record.length + padding - 1)
    cdef Index first = (anchor & -leaf) - leaf
    cdef double[3 * MAX_OFF_AXIS_LEAF] samples
    cdef double[LANES] cosine, sine
    cdef double damping = 1 / growth(fabs(height))
    cdef double even = 0.5 * (1 + damping * damping), odd = 0.5 * (1 - damping * damping)
    cdef const double* p = kernel.parts
    cdef const double* q = p + nu + 1
    cdef const double* r = p + 2 * (nu + 1)
    cdef Complex phase = sincospi(splat(cell), splat(fraction)), total, value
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
    total = boxes_at_point(job.trees[0], line, &series, anchor, cell, fraction, height)
    if kernel.conjugate:
        for power in range(nu + 1):
            series.re[power] = damping * p[power]
            series.im[power] = 0
        value = boxes_at_point(job.trees[1], line, &series, anchor, cell, fraction, height)
        total = pair(total.re + value.re, total.im + value.im)
    read_line(job.record, line, first, first + 3 * leaf, samples)
    for k in range(3 * leaf // LANES):
        whole = counting_from(first + k * LANES)
        sign = alternation(whole)
        value = damped_kernel(nu, kernel.conjugate, pair((cell - whole) + fraction, splat(height)),
                              scaled(phase, sign), splat(damping))
        value = scaled(value, load(samples + k * LANES))
        total = pair(total.re + value.re, total.im + value.im)
    out[0] = lane_sum(total.re)
    out[1] = lane_sum(total.im)


cdef void add_line_off_axis(const JobState* job, Index line, Points x, Points heights,
                            double* out) noexcept nogil:
    """Add a line's result at one point to the complex `out`: times i for an imaginary part."""
    cdef double cell = x.cells[0], height = heights.cells[0] + heights.fractions[0]
    cdef Baseline baseline = derived(adjustment_of(job.record, line).baseline,
                                     (<const OffAxisMethod*>job.method).order)
    cdef double[2] sums = [0, 0]
    cdef double[2] value = [baseline.level, baseline.slope * height]
    cdef Gain gain = gain_of(job, line, 1), grown
    cdef int part, turned = job.record.source.parts == 2 and line & 1
    if not isinf(cell):
        sum_off_axis(job, line, cell, x.fractions[0], height, sums)
    if baseline.slope != 0:
        value[0] += baseline.slope * (cell + x.fractions[0])
    # The height's rounding would spoil the growth, which may be huge where the gain is tiny.
    grown.mantissa = frexp(growth(fabs(heights.cells[0]))
                           * exp((M_PI if height > 0 else -M_PI) * heights.fractions[0]),
                           &grown.exponent)
    for part in range(2):
        out[part ^ turned] += (-1 if part and turned else 1) * (
            ldexp(sums[part] * grown.mantissa * gain.mantissa, grown.exponent + gain.exponent)
            + ldexp(value[part] * gain.mantissa, gain.exponent))


cdef void write_off_axis(const JobState* job, Index first_line, Points x, Points heights,
                         Index entry) noexcept nogil:
    """Write one channel's result at one point."""
    cdef const OffAxisMethod* kernel = <const OffAxisMethod*>job.method
    cdef const Layout* source = &job.record.source
    cdef double[2] value = [0, 0]
    cdef int part
    if x.cells[0] != x.cells[0] or not fabs(heights.cells[0]) < TOO_HIGH:
        value[0] = value[1] = NAN
    elif (kernel.nu == 0 and not kernel.conjugate and 0 <= x.cells[0] < job.record.length
          and x.fractions[0] == 0 and heights.cells[0] == 0 and heights.fractions[0] == 0):
        for part in range(source.parts):
            read_raw(source, first_line + part, <Index>x.cells[0], 1, value + part)
    else:
        for part in range(source.parts):
            add_line_off_axis(job, first_line + part, x, heights, value)
    for part in range(2):
        write_one(job.target, 2 * first_line // source.parts + part, entry, value[part])


cdef void prepare_off_axis(JobState* job) noexcept nogil:
    job.tree_count = job.method.basis_count
    job.kept_depth = root_level(job.record.length + 2 * job.record.total_padding) + 1
    job.width = BATCH
    job.line_cost = 256 * min(job.total, <Index>BATCH)


cdef int finish_off_axis(JobState* job, Tile tile) noexcept nogil:
    cdef double[4][BATCH + PAD] rows
    cdef Index i, line = tile.first_line, count = tile.stop - tile.start
    cdef Positions imaginary = job.positions[0]
    imaginary.x.layout.data += imaginary.x.layout.item_size
    imaginary.axis.origin = imaginary.axis.origin_low = imaginary.tolerance = imaginary.period = 0
    cdef Points x = locate(job.positions, tile.start, count, rows[0], rows[1])
    cdef Points heights = locate(&imaginary, tile.start, count, rows[2], rows[3])
    while line < tile.stop_line:
        for i in range(count):
            write_off_axis(job, line, some_of(x, i, 1), some_of(heights, i, 1), tile.start + i)
        line += job.record.source.parts
    fill_beyond(job, tile, x)
    return OK


cdef class OffAxisPlan(CompiledPlan):
    """The compiled plan for a derivative of sinc, or of its conjugate, at complex points.

    `order` is the derivative that it takes of the baseline.
    """

    cdef OffAxisMethod kernel

    def __init__(self, tuple bases, int nu, bint conjugate, int order, parts):
        self.adopt(&self.kernel.method, bases)
        self.method.prepare = prepare_off_axis
        self.method.finish = finish_off_axis
        self.kernel.nu, self.kernel.conjugate, self.kernel.order = nu, conjugate, order
        self.kernel.parts = self.held(parts)
