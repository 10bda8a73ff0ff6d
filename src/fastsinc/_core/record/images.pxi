# The periods of a periodic record that lie beyond its tails. With those it holds an even number of
# periods, so that alternating signs repeat too. The nodes of a few of its boxes then stand for it
# as point charges, and join the tree at each image's place. No kernel enters, and no sum knows.

from libc.math cimport floor, ldexp

cdef enum:
    IMAGES = 7
    # The nearest image takes at most 19 boxes, and any other 6.
    MOST_IMAGE_BOXES = 2 * (19 + 6 * (IMAGES - 1))
    GREATEST_ORDER = 24

# Gauss's rule, in the variable 1/m^2, for the sum of f(m) + f(-m) over m = 1, 2, ... It gives
# pi cot(pi x) - 1/x to 5e-17 for |x| <= 3/4, which is as far as a sample lies from a point.
cdef double[IMAGES] IMAGE_PLACES = [
    1.0, 2.0000000004013776, 3.0000204035092737, 4.010546252748743, 5.307656133650591,
    8.359473580928881, 24.398701509597814]
cdef double[IMAGES] IMAGE_WEIGHTS = [
    1.0, 1.0000000056837426, 1.0001667838065473, 1.0480013606459442, 1.7610141308688558,
    5.221358700226751, 48.46945901876816]


cdef struct ImageBox:
    # In leaves
    double middle
    double half_width
    double charges[GREATEST_ORDER]


cpdef Index overhang_for(int beyond, Index length) noexcept nogil:
    """How far beyond either end the sums have sources."""
    if beyond == PERIODIC:
        return (<Index>IMAGE_PLACES[IMAGES - 1] + 3) * cycle_for(length)
    return margin_for(beyond, length)


cdef inline Index overhang_of(const Samples* record) noexcept nogil:
    return overhang_for(record.beyond, record.length)


cdef inline double leaves_in(const Moments* kind, double samples) noexcept nogil:
    return ldexp(samples, kind.period_level) / kind.period


cdef int image_level(const Samples* record, const Moments* kind, int image) noexcept nogil:
    """That of the widest boxes which stay a width clear of the record, though they stick out."""
    cdef double cycle = cycle_for(record.length)
    cdef double gap = IMAGE_PLACES[image] * cycle - record.margin - record.length
    return bit_length(<Index>leaves_in(kind, min(gap / 2, cycle))) - 1


cdef int copy_images(const Samples* record, const Tree* tree, Index line,
                     ImageBox* out) noexcept nogil:
    cdef const Moments* kind = tree.kind
    cdef Index box, first = leaf_of(kind, held_start(record))
    cdef Index last = leaf_of(kind, held_stop(record) - 1)
    cdef const double* moments
    cdef double shift, half
    cdef int image, level, side, j, count = 0
    for image in range(IMAGES):
        level = image_level(record, kind, image)
        half = ldexp(0.5, level)
        shift = leaves_in(kind, IMAGE_PLACES[image] * cycle_for(record.length))
        for box in range(first >> level, (last >> level) + 1):
            moments = box_address(tree, kept_level(tree, line, level), box)
            for side in range(-1, 2, 2):
                out[count].middle, out[count].half_width = (2 * box + 1) * half + side * shift, half
                for j in range(tree.order):
                    out[count].charges[j] = moments[j] * IMAGE_WEIGHTS[image]
                count += 1
    return count


cdef inline void add_charge(const Moments* kind, double* moments, double x,
                            double charge) noexcept nogil:
    """At the point x of a box, from -1 to 1."""
    cdef vec[GREATEST_ORDER] terms
    cdef vec d, total = splat(0)
    cdef int v, vectors = kind.order // LANES
    for v in range(vectors):
        d = x - load(kind.nodes + v * LANES)
        terms[v] = load(kind.barycentric + v * LANES) / where(equal(d, splat(0)), splat(1e-100), d)
        total = total + terms[v]
    total = splat(charge / lane_sum(total))
    for v in range(vectors):
        store(moments + v * LANES, muladd(terms[v], total, load(moments + v * LANES)))


cdef void add_images(const Samples* record, const Tree* tree, Index line) noexcept nogil:
    """To a joined tree. A charge enters at the lowest level that has its box, and rises with it."""
    cdef ImageBox[MOST_IMAGE_BOXES] images
    cdef int level, i, j, count = copy_images(record, tree, line, images)
    cdef int lowest = image_level(record, tree.kind, 0) - 1
    cdef Level kept, below = Level(NULL, 0, 0)
    cdef double scale, middle, half, place, box
    for level in range(lowest, tree.depth):
        kept, scale = kept_level(tree, line, level), ldexp(1, -level)
        if level > lowest:
            ascend(tree, level - 1, below, kept, NULL)
        for i in range(count):
            middle, half = images[i].middle * scale, images[i].half_width * scale
            if middle + half < kept.first or middle - half > kept.stop or (
                    below.first < 2 * (middle - half) and 2 * (middle + half) < below.stop):
                continue
            for j in range(tree.order):
                place = middle + tree.kind.nodes[j] * half
                if kept.first <= place < kept.stop and not below.first <= 2 * place < below.stop:
                    box = floor(place)
                    add_charge(tree.kind, box_address(tree, kept, <Index>box),
                               2 * (place - box) - 1, images[i].charges[j])
        below = kept
