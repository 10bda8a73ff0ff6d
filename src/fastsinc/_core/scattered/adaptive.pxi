# Sums of sinc or its square over sources that may crowd or spread without limit. Boxes are halved
# only where there are points. Far off, the kernel is waves times a power of 1/x:
#   sin(pi (x - s)) = sin(pi x) cos(pi s) - cos(pi x) sin(pi s), and its square likewise.
# Neighbours are summed directly or, at width 1, where the kernel is smooth, by Chebyshev series.
# The power 0 stands for 1/x itself, whose sources must never crowd within that width.

from libc.math cimport M_PI
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

cdef extern from "Python.h":
    # The exception stays set, until the second of these raises it.
    int signal_raised "PyErr_CheckSignals" ()
    int raise_pending "!!PyErr_Occurred" () except 1

cdef enum:
    MAX_WAVES = 3
    MOMENTS = MAX_WAVES * POINT_ORDER
    # A box with no more sources has no children; their moments are made if they are needed.
    FEW_SOURCES = 24
    # Neighbours are summed directly once that takes no more vector terms.
    DIRECT_TERMS = 160
    MAX_HALVINGS = 1030


cdef struct Node:
    Index halves[2]
    Index middle
    double moments[MOMENTS]
    # At width 1, the Chebyshev sums of the weights
    double plain[CHEBYSHEV_TERMS]


cdef struct Box:
    # The points start..stop-1 lie from `low` on; the index of their node is -1 if there is none.
    double low
    Index start
    Index stop
    Index node


cdef struct Adaptive:
    int power
    int waves
    const double* sources
    const double* weights
    Node* nodes
    Index count
    Index room
    Index expected
    bint failed
    const double* gather  # Chebyshev sums to moments
    const double* to_series
    const double* merge
    # Fields are kept times width^power, so one set of matrices serves every level.
    const double* split
    const double* transfers
    const double* near  # three neighbours' Chebyshev sums to a box's series


cdef struct Descent:
    # The work of one level: the halves of three neighbours, and the fields of the box's own two.
    Box halves[6]
    double spare[6][MOMENTS]
    double fields[2][MOMENTS]


cdef inline void waves_at(int power, vec x, vec* waves) noexcept nogil:
    cdef Complex phase = half_turns(splat(0), x * <double>power)
    waves[0] = phase.re
    waves[1] = phase.im
    waves[2] = splat(1)


cdef void halve(const double* points, Box box, double width, Index middle,
                Box* halves) noexcept nogil:
    """Cut a box in two, at `middle` if that is known."""
    cdef double centre = box.low + 0.5 * width
    cdef Index count = box.stop - box.start, step
    # Where doubles are too sparse to name the centre, every point lies on `low`.
    if middle < 0 and (count == 0 or centre - box.low != 0.5 * width):
        middle = box.stop
    elif middle < 0:
        middle = box.start
        while count > 1:
            step = count >> 1
            middle += step * (points[middle + step - 1] < centre)
            count -= step
        middle += points[middle] < centre
    halves[0] = Box(box.low, box.start, middle, -1)
    halves[1] = Box(centre, middle, box.stop, -1)


cdef void sum_box(const Adaptive* tree, Box box, double width, int rows,
                  double* sums) noexcept nogil:
    """The Chebyshev sums of the weights times the first `rows` of the cosine, the sine and 1."""
    cdef double[MAX_WAVES * CHEBYSHEV_TERMS] others
    cdef vec[MAX_WAVES][CHEBYSHEV_TERMS] totals
    cdef vec[MAX_WAVES] waves
    cdef vec s, twice, current, previous, following
    cdef Index i = box.start, middle = (box.start + box.stop) // 2
    cdef int row, n
    if box.stop - box.start > 256:
        # Pairwise, so that rounding does not build up in a crowd
        sum_box(tree, Box(box.low, box.start, middle, -1), width, rows, sums)
        sum_box(tree, Box(box.low, middle, box.stop, -1), width, rows, others)
        for n in range(rows * CHEBYSHEV_TERMS):
            sums[n] += others[n]
        return
    clear(<double*>totals, rows * CHEBYSHEV_TERMS * LANES)
    while i < box.stop:
        s = load_some(tree.sources + i, box.stop - i)
        waves_at(tree.power, s, waves)
        for row in range(MAX_WAVES):
            waves[row] = waves[row] * load_some(tree.weights + i, box.stop - i)
        twice = where(less(load(LANE_NUMBERS), splat(box.stop - i)),
                      (s - box.low) * (4 / width) - 2.0, splat(0))
        current = splat(1)
        previous = twice * 0.5
        for n in range(CHEBYSHEV_TERMS):
            totals[0][n] = muladd(waves[0], current, totals[0][n])
            if rows > 1:
                totals[1][n] = muladd(waves[1], current, totals[1][n])
            if rows == MAX_WAVES:
                totals[2][n] = muladd(waves[2], current, totals[2][n])
            following = muladd(twice, current, -previous)
            previous = current
            current = following
        i += LANES
    for row in range(rows):
        store_totals(sums + row * CHEBYSHEV_TERMS, totals[row])


cdef const double* moments_of(const Adaptive* tree, Box box, double width,
                              double* spare) noexcept nogil:
    cdef double[MAX_WAVES * CHEBYSHEV_TERMS] sums
    if box.node >= 0:
        return tree.nodes[box.node].moments
    if box.start == box.stop:
        return NULL
    sum_box(tree, box, width, tree.waves, sums)
    transform_rows(spare, sums, tree.waves, CHEBYSHEV_TERMS, tree.gather, POINT_ORDER)
    return spare


cdef void merge_halves(Adaptive* tree, Node* node, const Box* halves) noexcept nogil:
    cdef Factor[2] factors
    cdef int half, count = 0
    for half in range(2):
        node.halves[half] = halves[half].node
        if halves[half].node >= 0:
            factors[count] = factor(tree.nodes[halves[half].node].moments, POINT_ORDER,
                                    tree.merge + half * POINT_ORDER * POINT_ORDER, POINT_ORDER,
                                    POINT_ORDER)
            count += 1
    node.middle = halves[0].stop
    multiply(node.moments, POINT_ORDER, tree.waves, POINT_ORDER, factors, count)


cdef void sum_crowd(const Adaptive* tree, Node* node, Box box) noexcept nogil:
    cdef double[MAX_WAVES * CHEBYSHEV_TERMS] sums
    sum_box(tree, box, 1, MAX_WAVES, sums)
    transform_rows(node.moments, sums, tree.waves, CHEBYSHEV_TERMS, tree.gather, POINT_ORDER)
    memcpy(node.plain, sums + 2 * CHEBYSHEV_TERMS, sizeof(node.plain))


cdef Index grow(Adaptive* tree, Box box, double width) noexcept nogil:
    """Make the box's node, and return its index; -1 if it is empty."""
    cdef Box[2] halves
    cdef void* larger_block
    cdef int half
    if box.start == box.stop or tree.failed:
        return -1
    cdef bint parent = width > 1 and box.stop - box.start > FEW_SOURCES
    if parent:
        halve(tree.sources, box, width, -1, halves)
        for half in range(2):
            halves[half].node = grow(tree, halves[half], 0.5 * width)
    if tree.count % 4096 == 4095 and not tree.failed:
        with gil:
            tree.failed = signal_raised() != 0
    if tree.count == tree.room and not tree.failed:
        tree.room = max(2 * tree.room, tree.expected)
        larger_block = realloc(tree.nodes, tree.room * sizeof(Node))
        tree.failed = larger_block == NULL
        tree.nodes = tree.nodes if tree.failed else <Node*>larger_block
    if tree.failed:
        return -1
    cdef Node* node = &tree.nodes[tree.count]
    if width == 1:
        sum_crowd(tree, node, box)
    elif parent:
        merge_halves(tree, node, halves)
    else:
        moments_of(tree, box, width, node.moments)
        node.halves[0] = node.halves[1] = node.middle = -1
    tree.count += 1
    return tree.count - 1


cdef void near_series(const Adaptive* tree, const Box* neighbours, double* series) noexcept nogil:
    cdef double[3 * CHEBYSHEV_TERMS] sums
    cdef Node made
    cdef Node* node
    cdef int i
    for i in range(3):
        if neighbours[i].node < 0:
            sum_crowd(tree, &made, neighbours[i])
        node = &made if neighbours[i].node < 0 else &tree.nodes[neighbours[i].node]
        memcpy(sums + i * CHEBYSHEV_TERMS, node.plain, sizeof(made.plain))
    transform_rows(series, sums, 1, 3 * CHEBYSHEV_TERMS, tree.near, CHEBYSHEV_TERMS)


cdef void finish_box(const Adaptive* tree, const double* targets, Box box, double width,
                     const double* field, const Box* neighbours, bint direct,
                     double* out) noexcept nogil:
    cdef double[(MAX_WAVES + 1) * CHEBYSHEV_TERMS] series
    cdef double* smooth = series + MAX_WAVES * CHEBYSHEV_TERMS
    cdef vec[MAX_WAVES] waves
    cdef vec x, twice, first, second, total, term
    cdef Index i = box.start, k
    transform_rows(series, field, tree.waves, POINT_ORDER, tree.to_series, CHEBYSHEV_TERMS)
    if tree.power and not direct:
        near_series(tree, neighbours, smooth)
    while i < box.stop:
        x = load_some(targets + i, box.stop - i)
        twice = (x - box.low) * (4 / width) - 2.0
        waves_at(tree.power, x, waves)
        first = clenshaw(series, twice)
        second = clenshaw(series + CHEBYSHEV_TERMS, twice) if tree.power else first
        if tree.power == 0:
            total = first * (1 / width)
        elif tree.power == 1:
            total = (waves[1] * first - waves[0] * second) * (1 / M_PI / width)
        else:
            total = ((clenshaw(series + 2 * CHEBYSHEV_TERMS, twice) - waves[0] * first
                      - waves[1] * second) * (0.5 / M_PI / width) * (1 / M_PI / width))
        if tree.power == 0:
            for k in range(neighbours[0].start, neighbours[2].stop):
                term = x - tree.sources[k]
                total = total + where(equal(term, splat(0)), term, splat(tree.weights[k]) / term)
        elif direct:
            for k in range(neighbours[0].start, neighbours[2].stop):
                term = plain_sinc(x - tree.sources[k])
                total = muladd(term if tree.power == 1 else term * term, splat(tree.weights[k]),
                               total)
        else:
            total = total + clenshaw(smooth, twice)
        store_some(out + i, total, box.stop - i)
        i += LANES


cdef void visit(const Adaptive* tree, Descent* level, const double* targets, Box box, double width,
                const double* field, const Box* neighbours, double* out) noexcept nogil:
    """Finish a box of targets, given the field of all sources but the three `neighbours`."""
    cdef Index close = neighbours[2].stop - neighbours[0].start
    cdef bint direct = (close <= FEW_SOURCES
                        or close * ((box.stop - box.start + 7) // 8) <= DIRECT_TERMS)
    cdef Box[2] own
    cdef Factor[4] factors
    cdef const double* moments
    cdef Node* node
    cdef int i, half, count, ahead
    if box.start == box.stop:
        return
    if direct or width == 1:
        finish_box(tree, targets, box, width, field, neighbours, direct, out)
        return
    for i in range(3):
        node = &tree.nodes[neighbours[i].node] if neighbours[i].node >= 0 else NULL
        halve(tree.sources, neighbours[i], width, -1 if node == NULL else node.middle,
              level.halves + 2 * i)
        for half in range(2 if node != NULL else 0):
            level.halves[2 * i + half].node = node.halves[half]
    halve(targets, box, width, -1, own)
    for half in range(2):
        if own[half].start == own[half].stop:
            continue
        factors[0] = factor(field, POINT_ORDER, tree.split + half * POINT_ORDER, 2 * POINT_ORDER,
                            POINT_ORDER)
        count = 1
        for i in range(6):
            ahead = i - 2 - half
            if -1 <= ahead <= 1:
                continue
            moments = moments_of(tree, level.halves[i], 0.5 * width, level.spare[i])
            if moments != NULL:
                factors[count] = factor(
                    moments, POINT_ORDER,
                    tree.transfers + (ahead + (3 if ahead < 0 else 0)) * POINT_ORDER * POINT_ORDER,
                    POINT_ORDER, POINT_ORDER)
                count += 1
        multiply(level.fields[half], POINT_ORDER, tree.waves, POINT_ORDER, factors, count)
        visit(tree, level + 1, targets, own[half], 0.5 * width, level.fields[half],
              level.halves + 1 + half, out)


cdef class SourceTree:
    """Sorted sources and their weights. All points lie within +-radius, a power of two."""

    cdef Adaptive tree
    cdef Box[4] roots
    cdef double radius
    cdef object owners

    def __init__(self, tuple matrices, int power, sources, weights, double radius):
        cdef Adaptive* tree = &self.tree
        cdef Index count = extent_of(sources, 0)
        cdef int i
        self.owners = (matrices, sources, weights)
        self.radius = radius
        tree[0] = Adaptive(power, power + 1, doubles_of(sources), doubles_of(weights), NULL, 0, 0,
                           count // 6 + 64, False, doubles_of(matrices[0]), doubles_of(matrices[1]),
                           doubles_of(matrices[2]), doubles_of(matrices[3]),
                           doubles_of(matrices[4]), doubles_of(matrices[5]))
        with nogil:
            self.roots[0] = Box(-2 * radius, 0, 0, -1)
            halve(tree.sources, Box(-radius, 0, count, -1), 2 * radius, -1, &self.roots[1])
            self.roots[3] = Box(radius, count, count, -1)
            for i in range(1, 3):
                self.roots[i].node = grow(tree, self.roots[i], radius)
        raise_pending()
        raise_on_failure(-<int>tree.failed)

    def __dealloc__(self):
        free(self.tree.nodes)

    def sums(self, targets, out):
        """Set `out` to the sums at sorted targets."""
        cdef const double* points = doubles_of(targets)
        cdef double* values = doubles_of(out)
        cdef Index count = extent_of(targets, 0)
        cdef double[MOMENTS] nothing
        cdef Box[2] own
        cdef Arena arena
        cdef int i
        open_arena(&arena)
        cdef Descent* levels = <Descent*>reserve(&arena, MAX_HALVINGS * sizeof(Descent) // 8)
        with nogil:
            clear(nothing, MOMENTS)
            halve(points, Box(-self.radius, 0, count, -1), 2 * self.radius, -1, own)
            for i in range(0 if arena.failed else 2):
                visit(&self.tree, levels, points, own[i], self.radius, nothing, &self.roots[i],
                      values)
        raise_on_failure(close_arena(&arena, OK))


cdef class SourceTrees:
    """A `SourceTree` for each row of weights."""

    cdef list trees

    def __init__(self, tuple matrices, int power, sources, weights, double radius):
        self.trees = [SourceTree(matrices, power, sources, row, radius) for row in weights]

    def sums(self, targets, out):
        for tree, row in zip(self.trees, out):
            tree.sums(targets, row)
