"""The Toeplitz sum out[m] = sum_k K(m - k) y[k] by the FMM, a window at a time.

This is the loop of the discrete Hilbert transform, with K(d) = 1/d and K(0) = 0, and of derivatives
and shifts. Each leaf's outputs are one matrix product:

    out[leaf] = y[three leaves] @ near + sum over the smooth terms of expansion[leaf] @ L2P.

An alternating term has a tree of its own, over (-1)^k y[k]. If K vanishes at even lags, the even
and the odd samples make two sums of half the length.
"""

from libc.string cimport memcpy

from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.fmm.passes cimport (
    downward_pass, own_samples, prefetch_results, prefetch_samples, window_moments,
)
from fastsinc._core.fmm.tree cimport ORDER, BasisData, Tree, block_size, leaf_of
from fastsinc._core.samples.record cimport borrow_line, held_start, held_stop
from fastsinc._core.samples.statistics cimport fits_single
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.matmul cimport Factor, Factor32, factor, multiply, multiply32, to_single
from fastsinc._core.simd.mirror cimport STORED, Fold, fold_of, multiply_mirrored
from fastsinc._core.sums.job cimport JobState
from fastsinc._core.toeplitz.kernel cimport Lags
from fastsinc._core.toeplitz.matrices cimport (
    HALVED_NEAR, NEAR_LAGS, TOEPLITZ_LEAF, FarMatrices, Matrices, NearMatrices, fill_matrices,
    lone_sample,
)
from fastsinc._core.toeplitz.task cimport ToeplitzTask, depth_of, emit, target_line

cdef enum:
    SINGLE_BATCH = 24


cdef void add_near_field32(double* values, const double* samples, Index leaves,
                           const float* lags) noexcept nogil:
    """Add each leaf's near field; `samples` starts a leaf earlier and ends a leaf later."""
    cdef float[(SINGLE_BATCH + 2) * TOEPLITZ_LEAF] narrowed
    cdef float[SINGLE_BATCH * TOEPLITZ_LEAF] sums
    cdef Factor32[3] factors
    cdef Index i, count, start
    for i in range(3):
        start = (i + 2) % 3 * TOEPLITZ_LEAF
        factors[i] = Factor32(&narrowed[start], TOEPLITZ_LEAF,
                              lags + NEAR_LAGS + TOEPLITZ_LEAF - start, -1, TOEPLITZ_LEAF)
    while leaves > 0:
        count = min(leaves, <Index>SINGLE_BATCH)
        to_single(narrowed, samples, (count + 2) * TOEPLITZ_LEAF)
        multiply32(sums, TOEPLITZ_LEAF, count, TOEPLITZ_LEAF, factors, 3)
        for i in range(count * TOEPLITZ_LEAF):
            values[i] += sums[i]
        values += count * TOEPLITZ_LEAF
        samples += count * TOEPLITZ_LEAF
        leaves -= count


cdef void sum_mirrored_leaves(const NearMatrices* near, const FarMatrices* far,
                              const double** expansions, int terms, const double* samples,
                              Index leaves, double* out) noexcept nogil:
    """Set `out` to each leaf's near field plus L2P of `terms` expansions, in one mirrored product.

    `samples` starts one leaf before the first.
    """
    cdef Fold[4] folds
    cdef int t
    for t in range(terms):
        folds[t] = fold_of(expansions[t], ORDER, ORDER, far[t].l2p_parity,
                           far[t].l2p)
    if near.shift:
        folds[terms] = fold_of(samples + lone_sample(near), TOEPLITZ_LEAF, 1, 0,
                               near.halved + HALVED_NEAR * TOEPLITZ_LEAF)
        terms += 1
    folds[terms] = Fold(samples + (near.shift > 0), samples + 3 * TOEPLITZ_LEAF - (near.shift < 0),
                        TOEPLITZ_LEAF, HALVED_NEAR, near.parity, near.halved)
    multiply_mirrored(out, TOEPLITZ_LEAF, leaves, TOEPLITZ_LEAF, folds, terms + 1, STORED, NULL)


cdef void sum_leaves_of(ToeplitzTask* task, const Matrices* matrices, Index line, int phase,
                        int depth, const double* samples, Index low, Index high, Index first_leaf,
                        Index leaves, double* out) noexcept nogil:
    """Set `out` to what one phase of a line's samples gives at `leaves` leaves from `first_leaf`
    on.

    `samples` holds the indices low..high-1: whole blocks, and at least one beyond those leaves on
    either side. `depth` is passed to `downward_pass`. Without a stride there is only the phase 0.
    """
    cdef const JobState* job = task.job
    cdef const Tree* tree = job.trees[phase]
    cdef const NearMatrices* near = &matrices.p2p[phase]
    cdef const FarMatrices* far = &matrices.fmm[phase]
    cdef int t, p = tree.order, stride = tree.basis.stride, terms = job.tree_count // stride
    cdef const double* expansions[2]
    cdef Factor[3] factors
    samples = own_samples(tree.basis, samples, low, high - low, task.spare)
    for t in range(terms):
        tree = job.trees[phase + t]
        window_moments(&task.window, tree, samples, low, high, held_start(job.record),
                       held_stop(job.record))
        expansions[t] = downward_pass(&task.window, tree, line, far[t].m2l, depth, first_leaf,
                                      first_leaf + leaves)
        if t + 1 < terms:
            expansions[t] = <double*>memcpy(task.spare, expansions[t], leaves * p * sizeof(double))
        factors[t + 1] = factor(expansions[t], p, far[t].l2p, TOEPLITZ_LEAF, p)
    samples += (first_leaf - 1) * TOEPLITZ_LEAF - low // stride
    if near.parity:
        sum_mirrored_leaves(near, far, expansions, terms, samples, leaves, out)
    elif near.lags32 != NULL and fits_single(samples, (leaves + 2) * TOEPLITZ_LEAF, NULL, 0):
        multiply(out, TOEPLITZ_LEAF, leaves, TOEPLITZ_LEAF, &factors[1], terms)
        add_near_field32(out, samples, leaves, near.lags32)
    else:
        factors[0] = factor(samples, TOEPLITZ_LEAF, near.lags + NEAR_LAGS + TOEPLITZ_LEAF, -1,
                            3 * TOEPLITZ_LEAF)
        multiply(out, TOEPLITZ_LEAF, leaves, TOEPLITZ_LEAF, factors, terms + 1)


cdef void sum_by_fmm(ToeplitzTask* task, const Lags* kernel, Tile tile, Index size) noexcept nogil:
    """Write a tile of the current delay's sums, `size` entries at a time."""
    cdef const JobState* job = task.job
    cdef const Matrices* matrices = &task.matrices
    cdef const BasisData* basis = job.trees[0].basis
    cdef int phase, stride = basis.stride, depth = depth_of(task)
    cdef Index block = block_size(job.trees[0]), start = <Index>task.delay.start
    cdef Index line, first, last, low, high, first_leaf, leaves, i
    cdef const double* samples
    cdef double* values = task.values
    cdef double* halves = values + size
    if task.prepared == NULL:
        fill_matrices(&task.matrices, kernel, job.method, depth)
    else:
        matrices = &task.prepared.matrices
    first = tile.start
    while first < tile.stop:
        last = min((first & -block) + size, tile.stop)
        low = (first & -block) - block
        high = ((last + block - 1) & -block) + block
        first_leaf = leaf_of(basis, first)
        leaves = leaf_of(basis, last - 1) + 1 - first_leaf
        for line in range(tile.first_line, tile.stop_line):
            samples = borrow_line(job.record, line, low, high, task.samples)
            prefetch_samples(&task.window, &job.record.source, line, low, high)
            prefetch_results(&task.window, job.target, target_line(task, line), first - start,
                             last - start)
            for phase in range(stride):
                sum_leaves_of(task, matrices, line, phase, depth, samples, low, high, first_leaf,
                              leaves, values if stride == 1 else halves + phase * (size // 2))
            for i in range(leaves * TOEPLITZ_LEAF if stride == 2 else 0):
                values[2 * i] = halves[size // 2 + i]
                values[2 * i + 1] = halves[i]
            emit(task, line, first, last, values + (first - first_leaf * basis.period))
        first = last
