# Sums on the grid by the tree, a window at a time.

from libc.string cimport memcpy

cdef enum:
    SINGLE_BATCH = 24


cdef inline int depth_for(const Job* job, double start) noexcept nogil:
    """The levels needed until every sample and every output lie in neighbouring boxes."""
    cdef Index farthest = max(<Index>start + job.total - 1, job.record.length - 1 - <Index>start, 1)
    return max(bit_length(leaf_of(job.method.kinds[0], farthest + overhang_of(job.record) - 1)), 1)


cdef void add_near_field32(double* values, const double* samples, Index leaves,
                           const float* lags) noexcept nogil:
    """Add each leaf's near field; `samples` starts a leaf earlier and ends a leaf later."""
    cdef float[(SINGLE_BATCH + 2) * GRID_LEAF] narrowed
    cdef float[SINGLE_BATCH * GRID_LEAF] sums
    cdef Factor32[3] factors
    cdef Index i, count, start
    for i in range(3):
        start = (i + 2) % 3 * GRID_LEAF
        factors[i] = Factor32(&narrowed[start], GRID_LEAF, lags + NEAR_LAGS + GRID_LEAF - start,
                              -1, GRID_LEAF)
    while leaves > 0:
        count = min(leaves, <Index>SINGLE_BATCH)
        to_single(narrowed, samples, (count + 2) * GRID_LEAF)
        multiply32(sums, GRID_LEAF, count, GRID_LEAF, factors, 3)
        for i in range(count * GRID_LEAF):
            values[i] += sums[i]
        values += count * GRID_LEAF
        samples += count * GRID_LEAF
        leaves -= count


cdef void sum_mirrored_leaves(const NearField* near, const FarField* far, const double** fields,
                              int terms, const double* samples, Index leaves,
                              double* out) noexcept nogil:
    cdef Fold[4] folds
    cdef int t
    for t in range(terms):
        folds[t] = fold_of(fields[t], MIRRORED_ORDER, MIRRORED_ORDER, far[t].spread_parity,
                           far[t].spread)
    if near.shift:
        folds[terms] = fold_of(samples + lone_sample(near), GRID_LEAF, 1, 0,
                               near.halved + HALVED_NEAR * GRID_LEAF)
        terms += 1
    folds[terms] = Fold(samples + (near.shift > 0), samples + 3 * GRID_LEAF - (near.shift < 0),
                        GRID_LEAF, HALVED_NEAR, near.parity, near.halved)
    multiply_mirrored(out, GRID_LEAF, leaves, GRID_LEAF, folds, terms + 1, STORED, NULL)


cdef void sum_leaves_of(GridTask* task, const Matrices* matrices, Index line, int phase, int depth,
                        const double* samples, Index low, Index high, Index first_leaf,
                        Index leaves, double* out) noexcept nogil:
    """What the samples of one phase give, where `samples` holds low..high-1."""
    cdef const Job* job = task.job
    cdef const Tree* tree = job.trees[phase]
    cdef const NearField* near = &matrices.near[phase]
    cdef const FarField* far = &matrices.far[phase]
    cdef int t, p = tree.order, stride = tree.kind.stride, terms = job.tree_count // stride
    cdef const double* fields[2]
    cdef Factor[3] factors
    samples = own_samples(tree.kind, samples, low, high - low, task.spare)
    for t in range(terms):
        tree = job.trees[phase + t]
        local_moments(&task.window, tree, samples, low, high, held_start(job.record),
                      held_stop(job.record))
        fields[t] = descend(&task.window, tree, line, far[t].transfers, depth, first_leaf,
                            first_leaf + leaves)
        if t + 1 < terms:
            fields[t] = <double*>memcpy(task.spare, fields[t], leaves * p * sizeof(double))
        factors[t + 1] = factor(fields[t], p, far[t].spread, GRID_LEAF, p)
    samples += (first_leaf - 1) * GRID_LEAF - low // stride
    if near.parity:
        sum_mirrored_leaves(near, far, fields, terms, samples, leaves, out)
    elif near.lags32 != NULL and fits_single(samples, (leaves + 2) * GRID_LEAF, NULL, 0):
        multiply(out, GRID_LEAF, leaves, GRID_LEAF, &factors[1], terms)
        add_near_field32(out, samples, leaves, near.lags32)
    else:
        factors[0] = factor(samples, GRID_LEAF, near.lags + NEAR_LAGS + GRID_LEAF, -1,
                            3 * GRID_LEAF)
        multiply(out, GRID_LEAF, leaves, GRID_LEAF, factors, terms + 1)


cdef void sum_by_tree(GridTask* task, const Lags* kernel, Tile tile, Index size) noexcept nogil:
    cdef const Job* job = task.job
    cdef const Matrices* matrices = &task.round.matrices
    cdef const Moments* kind = job.trees[0].kind
    cdef int phase, stride = kind.stride, depth = depth_for(job, task.member.start)
    cdef Index block = block_size(job.trees[0]), start = <Index>task.member.start
    cdef Index line, first, last, low, high, first_leaf, leaves, i
    cdef const double* samples
    cdef double* values = task.values
    cdef double* halves = values + size
    if task.round.count > 1:
        fill_matrices(&task.matrices, kernel, job.method, depth)
        matrices = &task.matrices
    first = tile.start
    while first < tile.stop:
        last = min((first & -block) + size, tile.stop)
        low = (first & -block) - block
        high = ((last + block - 1) & -block) + block
        first_leaf = leaf_of(kind, first)
        leaves = leaf_of(kind, last - 1) + 1 - first_leaf
        for line in range(tile.first_line, tile.stop_line):
            samples = borrow_line(job.record, line, low, high, task.samples)
            expect_samples(&task.window, &job.record.source, line, low, high)
            expect_results(&task.window, job.target, target_line(task, line), first - start,
                           last - start)
            for phase in range(stride):
                sum_leaves_of(task, matrices, line, phase, depth, samples, low, high, first_leaf,
                              leaves, values if stride == 1 else halves + phase * (size // 2))
            for i in range(leaves * GRID_LEAF if stride == 2 else 0):
                values[2 * i] = halves[size // 2 + i]
                values[2 * i + 1] = halves[i]
            emit(task, line, first, last, values + (first - first_leaf * kind.period))
        first = last
