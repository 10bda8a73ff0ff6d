"""The extension `extend="periodic"`: the sum over all integers k of K(t - k) y[k mod N].

The record and its padding make one cycle of C samples, an even number of periods, so that
alternating signs repeat too. The other cycles are its images at the distances m C. For a smooth
part f of the kernel, a Gauss rule with places p_i and weights w_i sums them:

    sum over m >= 1 of (f(x + m C) + f(x - m C)) = sum_i w_i (f(x + p_i C) + f(x - p_i C)).

The moments of a few of the cycle's boxes stand for it as point charges, and join the tree at each
of those places. No kernel enters, so the sums themselves need not know of the images.
"""

from libc.math cimport floor, ldexp

from fastsinc._core.arrays.lines cimport read_raw
from fastsinc._core.fmm.tree cimport (
    BasisData, Level, Tree, apply_m2m, box_address, kept_level, leaf_of,
)
from fastsinc._core.samples.record cimport Extension, RecordData, adjust, held_start, held_stop
from fastsinc._core.simd.indices cimport Index, bit_length, round_down, round_up
from fastsinc._core.simd.vector cimport (
    LANES, equal, lane_sum, load, muladd, splat, store, vec, where,
)

cdef enum:
    # Beyond this much padding the rest of a periodic record is no point's near field.
    LEAST_PADDING = 260
    # The nearest image takes at most 19 boxes, and any other 6.
    MOST_IMAGE_BOXES = 2 * (19 + 6 * (IMAGES - 1))
    GREATEST_ORDER = 24

# Gauss's rule, in the variable 1/m^2, for the sum of f(m) + f(-m) over m = 1, 2, ... It gives
# pi cot(pi x) - 1/x to 5e-17 for |x| <= 3/4, which is as far as a sample lies from a point.
IMAGE_PLACES[:] = [
    1.0, 2.0000000004013776, 3.0000204035092737, 4.010546252748743, 5.307656133650591,
    8.359473580928881, 24.398701509597814]
IMAGE_WEIGHTS[:] = [
    1.0, 1.0000000056837426, 1.0001667838065473, 1.0480013606459442, 1.7610141308688558,
    5.221358700226751, 48.46945901876816]


cdef struct ImageBox:
    # The box's middle and half-width are measured in leaves.
    double middle
    double half_width
    double charges[GREATEST_ORDER]


cdef inline Index cycle_for(Index length) noexcept nogil:
    """Return the length of a periodic record with its padding: an even number of periods."""
    return round_up(length + 2 * LEAST_PADDING, 2 * length)


cdef inline double leaves_in(const BasisData* basis, double samples) noexcept nogil:
    return ldexp(samples, basis.period_level) / basis.period


cdef int image_level(const RecordData* record, const BasisData* basis, int image) noexcept nogil:
    """Return the tree level whose boxes stand for this image.

    It is the highest level whose boxes stay one width clear of the record, even where they stick
    out of the image.
    """
    cdef double cycle = cycle_for(record.length)
    cdef double gap = IMAGE_PLACES[image] * cycle - record.padding - record.length
    return bit_length(<Index>leaves_in(basis, min(gap / 2, cycle))) - 1


cdef int copy_images(const RecordData* record, const Tree* tree, Index line,
                     ImageBox* out) noexcept nogil:
    cdef const BasisData* basis = tree.basis
    cdef Index box, first = leaf_of(basis, held_start(record))
    cdef Index last = leaf_of(basis, held_stop(record) - 1)
    cdef const double* moments
    cdef double shift, half
    cdef int image, level, side, j, count = 0
    for image in range(IMAGES):
        level = image_level(record, basis, image)
        half = ldexp(0.5, level)
        shift = leaves_in(basis, IMAGE_PLACES[image] * cycle_for(record.length))
        for box in range(first >> level, (last >> level) + 1):
            moments = box_address(tree, kept_level(tree, line, level), box)
            for side in range(-1, 2, 2):
                out[count].middle, out[count].half_width = (2 * box + 1) * half + side * shift, half
                for j in range(tree.order):
                    out[count].charges[j] = moments[j] * IMAGE_WEIGHTS[image]
                count += 1
    return count


cdef inline void add_charge(const BasisData* basis, double* moments, double x,
                            double charge) noexcept nogil:
    """Add a point charge at x, from -1 to 1 across a box, to the box's moments."""
    cdef vec[GREATEST_ORDER] terms
    cdef vec d, total = splat(0)
    cdef int v, vectors = basis.order // LANES
    for v in range(vectors):
        d = x - load(basis.nodes + v * LANES)
        terms[v] = load(basis.barycentric + v * LANES) / where(equal(d, splat(0)), splat(1e-100), d)
        total = total + terms[v]
    total = splat(charge / lane_sum(total))
    for v in range(vectors):
        store(moments + v * LANES, muladd(terms[v], total, load(moments + v * LANES)))


cdef void add_images(const RecordData* record, const Tree* tree, Index line) noexcept nogil:
    """Add the periodic images of a line to its tree, whose blocks are already joined.

    Each charge enters at the lowest level that keeps its box, and M2M carries it up from there.
    """
    cdef ImageBox[MOST_IMAGE_BOXES] images
    cdef int level, i, j, count = copy_images(record, tree, line, images)
    cdef int lowest = image_level(record, tree.basis, 0) - 1
    cdef Level kept, below = Level(NULL, 0, 0)
    cdef double scale, middle, half, place, box
    for level in range(lowest, tree.depth):
        kept, scale = kept_level(tree, line, level), ldexp(1, -level)
        if level > lowest:
            apply_m2m(tree, level - 1, below, kept, NULL)
        for i in range(count):
            middle, half = images[i].middle * scale, images[i].half_width * scale
            if middle + half < kept.first or middle - half > kept.stop or (
                    below.first < 2 * (middle - half) and 2 * (middle + half) < below.stop):
                continue
            for j in range(tree.order):
                place = middle + tree.basis.nodes[j] * half
                if kept.first <= place < kept.stop and not below.first <= 2 * place < below.stop:
                    box = floor(place)
                    add_charge(tree.basis, box_address(tree, kept, <Index>box),
                               2 * (place - box) - 1, images[i].charges[j])
        below = kept


cdef class Periodic(Extension):
    """The record repeats for ever. It must be held whole."""

    def __cinit__(self):
        self.is_periodic = True

    cdef void size_padding(self, RecordData* record) noexcept nogil:
        cdef Index cycle = cycle_for(record.length)
        record.padding = (cycle - record.length + 1) // 2
        record.right_padding = cycle - record.length - record.padding
        record.total_padding = (<Index>IMAGE_PLACES[IMAGES - 1] + 3) * cycle

    cdef void read_padding(self, const RecordData* record, Index line, Index start, Index stop,
                           double* out) noexcept nogil:
        cdef Index index = max(start, held_start(record)), first, count, length = record.length
        stop = min(stop, held_stop(record))
        while index < stop:
            first = index - round_down(index, length)
            count = min(stop - index, length - first)
            if first != index:
                read_raw(&record.source, line, first, count, out + (index - start))
                if record.adjustments != NULL:
                    adjust(record.adjustments[line], out + (index - start), first, count)
            index += count

    cdef void add_far_sources(self, const RecordData* record, const Tree* tree,
                              Index line) noexcept nogil:
        add_images(record, tree, line)
