"""An adaptive FMM for sum_k w[k] sinc(x - s_k)^power, over sources that crowd or spread without
limit.

Boxes are halved only where there are points. Far off, the kernel is waves times a power of 1/x:

sin(pi (x - s)) = sin(pi x) cos(pi s) - cos(pi x) sin(pi s), and its square likewise.

Neighbours are summed directly or, at width 1, where the kernel is smooth, by Chebyshev series. The
power 0 stands for the Cauchy kernel 1/x, whose sources must never crowd within that width.
"""

from cpython.mem cimport PyMem_RawFree, PyMem_RawRealloc
from libc.math cimport M_PI
from libc.string cimport memcpy

from fastsinc._core.arrays.layout cimport doubles_of, extent_of
from fastsinc._core.arrays.memory cimport (
    OK, OUT_OF_MEMORY, Arena, close_arena, open_arena, raise_on_failure, reserve,
)
from fastsinc._core.fmm.tree cimport CHEBYSHEV_TERMS, ORDER
from fastsinc._core.nonuniform.chebyshev cimport clenshaw, store_totals
from fastsinc._core.samples.statistics cimport add_compensated
from fastsinc._core.simd.cache cimport clear
from fastsinc._core.simd.elementary cimport Complex, sincospi
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.matmul cimport Factor, factor, multiply, transform_rows
from fastsinc._core.simd.vector cimport (
    LANES, LANE_NUMBERS, equal, less, load, load_some, muladd, splat, store_some, vec, where,
)
from fastsinc._core.sums.sinc_kernel cimport plain_sinc

cdef extern from "Python.h":
    # The exception stays set, until the second of these raises it.
    int signal_raised "PyErr_CheckSignals" ()
    int raise_pending "!!PyErr_Occurred" () except 1

cdef enum:
    MAX_WAVES = 3
    MOMENTS = MAX_WAVES * ORDER
    # A box with no more sources has no children; their moments are made if they are needed.
    FEW_SOURCES = 24
    # Neighbours are summed directly once that takes no more vector terms.
    DIRECT_TERMS = 160
    # Boxes are halved up to this many times, so the path is kept on the heap, not the stack.
    MAX_HALVINGS = 1030
    # This many sources are summed plainly; the sums of such groups are compensated.
    SOURCE_GROUP = 256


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
    const double* p2m  # Chebyshev sums to moments
    const double* to_series
    const double* m2m
    # Fields are kept times width^power, so one set of matrices serves every level.
    const double* l2l
    const double* m2l
    const double* p2p  # three neighbours' Chebyshev sums to a box's series


cdef struct Growth:
    # One level of the way to a box of sources: a box, and how many of its halves have their nodes
    Box* box
    Box halves[2]
    int grown


cdef struct Descent:
    # One level of the way to a box of targets: a box, and the expansion of all sources but its
    # three `neighbours`
    Box box
    const Box* neighbours
    double expansion[MOMENTS]
    # The halves of the box, how many of them are finished, and the halves of its neighbours
    Box own[2]
    int visited
    Box halves[6]


cdef inline void waves_at(int power, vec x, vec* waves) noexcept nogil:
    cdef Complex phase = sincospi(splat(0), x * <double>power)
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


cdef void sum_group(const Adaptive* tree, Box box, double width, int rows,
                    double* sums) noexcept nogil:
    """Set `sums` to the Chebyshev sums of the weights times the first `rows` of cos, sin and 1."""
    cdef vec[MAX_WAVES][CHEBYSHEV_TERMS] totals
    cdef vec[MAX_WAVES] waves
    cdef vec s, twice, current, previous, following
    cdef Index i = box.start
    cdef int row, n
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


cdef void sum_box(const Adaptive* tree, Box box, double width, int rows,
                  double* sums) noexcept nogil:
    """Compute a box's Chebyshev sums by `sum_group`, and add the groups with compensation."""
    cdef double[MAX_WAVES * CHEBYSHEV_TERMS] terms, errors
    cdef Box group = Box(box.low, box.start, min(box.start + SOURCE_GROUP, box.stop), -1)
    cdef int n
    sum_group(tree, group, width, rows, sums)
    if group.stop == box.stop:
        return
    clear(errors, rows * CHEBYSHEV_TERMS)
    while group.stop < box.stop:
        group.start, group.stop = group.stop, min(group.stop + SOURCE_GROUP, box.stop)
        sum_group(tree, group, width, rows, terms)
        for n in range(rows * CHEBYSHEV_TERMS):
            add_compensated(terms + n, 1, sums + n, errors + n)
    for n in range(rows * CHEBYSHEV_TERMS):
        sums[n] += errors[n]


cdef const double* moments_of(const Adaptive* tree, Box box, double width,
                              double* spare) noexcept nogil:
    cdef double[MAX_WAVES * CHEBYSHEV_TERMS] sums
    if box.node >= 0:
        return tree.nodes[box.node].moments
    if box.start == box.stop:
        return NULL
    sum_box(tree, box, width, tree.waves, sums)
    transform_rows(spare, sums, tree.waves, CHEBYSHEV_TERMS, tree.p2m, ORDER)
    return spare


cdef void merge_halves(Adaptive* tree, Node* node, const Box* halves) noexcept nogil:
    cdef Factor[2] factors
    cdef int half, count = 0
    for half in range(2):
        node.halves[half] = halves[half].node
        if halves[half].node >= 0:
            factors[count] = factor(tree.nodes[halves[half].node].moments, ORDER,
                                    tree.m2m + half * ORDER * ORDER, ORDER,
                                    ORDER)
            count += 1
    node.middle = halves[0].stop
    multiply(node.moments, ORDER, tree.waves, ORDER, factors, count)


cdef void sum_crowd(const Adaptive* tree, Node* node, Box box) noexcept nogil:
    cdef double[MAX_WAVES * CHEBYSHEV_TERMS] sums
    sum_box(tree, box, 1, MAX_WAVES, sums)
    transform_rows(node.moments, sums, tree.waves, CHEBYSHEV_TERMS, tree.p2m, ORDER)
    memcpy(node.plain, sums + 2 * CHEBYSHEV_TERMS, sizeof(node.plain))


cdef inline bint is_parent(Box box, double width) noexcept nogil:
    return width > 1 and box.stop - box.start > FEW_SOURCES


cdef Index add_node(Adaptive* tree, Box box, double width, const Box* halves) noexcept nogil:
    """Make a box's node, once any `halves` have theirs, and return its index."""
    cdef void* larger_block
    if tree.count % 4096 == 4095:
        with gil:
            tree.failed = signal_raised() != 0
    if tree.count == tree.room and not tree.failed:
        tree.room = max(2 * tree.room, tree.expected)
        larger_block = PyMem_RawRealloc(tree.nodes, tree.room * sizeof(Node))
        tree.failed = larger_block == NULL
        tree.nodes = tree.nodes if tree.failed else <Node*>larger_block
    if tree.failed:
        return -1
    cdef Node* node = &tree.nodes[tree.count]
    if width == 1:
        sum_crowd(tree, node, box)
    elif is_parent(box, width):
        merge_halves(tree, node, halves)
    else:
        moments_of(tree, box, width, node.moments)
        node.halves[0] = node.halves[1] = node.middle = -1
    tree.count += 1
    return tree.count - 1


cdef void grow(Adaptive* tree, Growth* path, Box* root, double width) noexcept nogil:
    """Give a node to `root` and to each box within it that has sources, children first."""
    cdef Growth* level
    cdef int depth = 0
    path.box, path.grown = root, 0
    while depth >= 0 and not tree.failed:
        level = path + depth
        if is_parent(level.box[0], width) and level.grown < 2:
            if level.grown == 0:
                halve(tree.sources, level.box[0], width, -1, level.halves)
            level[1].box, level[1].grown = &level.halves[level.grown], 0
            level.grown += 1
            depth, width = depth + 1, 0.5 * width
        else:
            if level.box.start < level.box.stop:
                level.box.node = add_node(tree, level.box[0], width, level.halves)
            depth, width = depth - 1, 2 * width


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
    transform_rows(series, sums, 1, 3 * CHEBYSHEV_TERMS, tree.p2p, CHEBYSHEV_TERMS)


cdef void finish_box(const Adaptive* tree, const double* targets, Box box, double width,
                     const double* expansion, const Box* neighbours, bint direct,
                     double* out) noexcept nogil:
    cdef double[(MAX_WAVES + 1) * CHEBYSHEV_TERMS] series
    cdef double* smooth = series + MAX_WAVES * CHEBYSHEV_TERMS
    cdef vec[MAX_WAVES] waves
    cdef vec x, twice, first, second, total, term
    cdef Index i = box.start, k
    transform_rows(series, expansion, tree.waves, ORDER, tree.to_series, CHEBYSHEV_TERMS)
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


cdef bint open_box(const Adaptive* tree, Descent* level, const double* targets, double width,
                   double* out) noexcept nogil:
    """Finish a level's box, or else halve it and its neighbours. Tell whether it was halved."""
    cdef const Box* neighbours = level.neighbours
    cdef Box box = level.box
    cdef Index close = neighbours[2].stop - neighbours[0].start
    cdef bint direct = (close <= FEW_SOURCES
                        or close * ((box.stop - box.start + 7) // 8) <= DIRECT_TERMS)
    cdef Node* node
    cdef int i, half
    if direct or width == 1:
        finish_box(tree, targets, box, width, level.expansion, neighbours, direct, out)
        return False
    for i in range(3):
        node = &tree.nodes[neighbours[i].node] if neighbours[i].node >= 0 else NULL
        halve(tree.sources, neighbours[i], width, -1 if node == NULL else node.middle,
              level.halves + 2 * i)
        for half in range(2 if node != NULL else 0):
            level.halves[2 * i + half].node = node.halves[half]
    halve(targets, box, width, -1, level.own)
    level.visited = 0
    return True


cdef void enter_half(const Adaptive* tree, Descent* level, int half, double width) noexcept nogil:
    """Set up the next level for one half of this level's box, which has this width."""
    cdef double[6][MOMENTS] spare
    cdef Factor[4] factors
    cdef const double* moments
    cdef int i, ahead, count = 1
    factors[0] = factor(level.expansion, ORDER, tree.l2l + half * ORDER, 2 * ORDER,
                        ORDER)
    for i in range(6):
        ahead = i - 2 - half
        if -1 <= ahead <= 1:
            continue
        moments = moments_of(tree, level.halves[i], 0.5 * width, spare[i])
        if moments != NULL:
            factors[count] = factor(
                moments, ORDER,
                tree.m2l + (ahead + (3 if ahead < 0 else 0)) * ORDER * ORDER,
                ORDER, ORDER)
            count += 1
    multiply(level[1].expansion, ORDER, tree.waves, ORDER, factors, count)
    level[1].box, level[1].neighbours = level.own[half], level.halves + 1 + half


cdef void visit(const Adaptive* tree, Descent* path, const double* targets, Box root, double width,
                const Box* neighbours, double* out) noexcept nogil:
    """Finish a box of targets whose three `neighbours` hold all the sources."""
    cdef Descent* level
    cdef int half, depth = 0
    path.box, path.neighbours = root, neighbours
    clear(path.expansion, MOMENTS)
    if root.start == root.stop or not open_box(tree, path, targets, width, out):
        return
    while depth >= 0:
        level = path + depth
        half = level.visited
        level.visited += 1
        if half == 2:
            depth, width = depth - 1, 2 * width
        elif level.own[half].start < level.own[half].stop:
            enter_half(tree, level, half, width)
            if open_box(tree, level + 1, targets, 0.5 * width, out):
                depth, width = depth + 1, 0.5 * width


cdef class SourceTree:
    """Sorted sources and their weights. All points lie within +-radius, a power of two."""

    cdef Adaptive tree
    cdef Box[4] roots
    cdef double radius
    cdef object owners

    def __init__(self, matrices, int power, sources, weights, double radius):
        cdef Adaptive* tree = &self.tree
        cdef Index count = extent_of(sources, 0)
        cdef Arena arena
        cdef int i
        self.owners = (matrices, sources, weights)
        self.radius = radius
        tree[0] = Adaptive(power, power + 1, doubles_of(sources), doubles_of(weights), NULL, 0, 0,
                           count // 6 + 64, False, doubles_of(matrices.p2m),
                           doubles_of(matrices.to_series), doubles_of(matrices.m2m),
                           doubles_of(matrices.l2l), doubles_of(matrices.m2l),
                           doubles_of(matrices.p2p))
        open_arena(&arena)
        cdef Growth* path = <Growth*>reserve(&arena, MAX_HALVINGS * sizeof(Growth) // 8)
        with nogil:
            self.roots[0] = Box(-2 * radius, 0, 0, -1)
            halve(tree.sources, Box(-radius, 0, count, -1), 2 * radius, -1, &self.roots[1])
            self.roots[3] = Box(radius, count, count, -1)
            for i in range(1, 1 if arena.failed else 3):
                grow(tree, path, &self.roots[i], radius)
        cdef int status = close_arena(&arena, OUT_OF_MEMORY * tree.failed)
        raise_pending()
        raise_on_failure(status)

    def __dealloc__(self):
        PyMem_RawFree(self.tree.nodes)

    def sums(self, targets, out):
        """Set `out` to the sums at sorted targets."""
        cdef const double* points = doubles_of(targets)
        cdef double* values = doubles_of(out)
        cdef Index count = extent_of(targets, 0)
        cdef Box[2] own
        cdef Arena arena
        cdef int i
        open_arena(&arena)
        cdef Descent* path = <Descent*>reserve(&arena, MAX_HALVINGS * sizeof(Descent) // 8)
        with nogil:
            halve(points, Box(-self.radius, 0, count, -1), 2 * self.radius, -1, own)
            for i in range(0 if arena.failed else 2):
                visit(&self.tree, path, points, own[i], self.radius, &self.roots[i], values)
        raise_on_failure(close_arena(&arena, OK))


cdef class SourceTrees:
    """A `SourceTree` for each row of weights."""

    cdef list trees

    def __init__(self, matrices, int power, sources, weights, double radius):
        self.trees = [SourceTree(matrices, power, sources, row, radius) for row in weights]

    def sums(self, targets, out):
        for tree, row in zip(self.trees, out):
            tree.sums(targets, row)
