"""The tree's interpolation basis, and the matrices that no kernel enters.

A box interpolates at Chebyshev nodes x_j on [-1, 1] by rational functions with poles at 3/x_j,
where the sources of a box one box away lie. Sixteen nodes then give 1/x to 6e-17; polynomials
would give 1e-12.
"""

import functools
import math
from collections.abc import Iterable

import numpy as np

from .._core import core
from .._typing import Array, Floats

ORDER = 16
# This gives 2e-8.
SINGLE_ORDER = 8
# The poles are placed for real sources; a kernel that is singular off the axis needs more nodes.
OFF_AXIS_ORDER = 24
CHEBYSHEV_TERMS = 24
GRID_LEAF = 32
POINT_LEAF = 16


def aligned(matrix: Array, dtype: type = float) -> Array:
    """Copy to a read-only array that starts on a cache line."""
    spare: Array = np.empty(matrix.size + 16, dtype)
    start = -spare.ctypes.data % 64 // spare.itemsize
    copy = spare[start : start + matrix.size].reshape(matrix.shape)
    copy[...] = matrix
    copy.flags.writeable = False
    return copy


def half_turns(part: Floats, whole: Floats | float = 0.0) -> tuple[Floats, Floats]:
    """The cosine and sine of pi (whole + part), from the exact remainder."""
    cosines, sines = np.empty(part.shape), np.empty(part.shape)
    wholes = np.ascontiguousarray(np.broadcast_to(whole, part.shape), float)
    core.half_turn_values(wholes, np.ascontiguousarray(part), cosines, sines)
    return cosines, sines


@functools.cache
def nodes(order: int) -> Floats:
    return aligned(half_turns((np.arange(order) + 0.5) / order)[0])


def _cardinal_functions(order: int, points: Iterable[tuple[float, float]]) -> Floats:
    """Rows of the basis at the points (a + b)/2, correctly rounded.

    Their errors would otherwise add up over the levels, and long double is not portable.
    """
    from decimal import Context, Decimal, localcontext

    with localcontext(Context(prec=40)):
        xs = [Decimal.from_float(x) for x in nodes(order)]
        weights = [
            math.prod((3 - x * other for other in xs), start=Decimal(1))
            / math.prod((x - other for other in xs if other != x), start=Decimal(1))
            for x in xs
        ]
        rows = []
        for a, b in points:
            t = (Decimal.from_float(a) + Decimal.from_float(b)) / 2
            common = math.prod(((t - x) / (3 - t * x) for x in xs), start=Decimal(1))
            rows.append([float(common * w / (t - x)) for w, x in zip(weights, xs, strict=True)])
    return np.array(rows)


@functools.cache
def level_matrices(order: int) -> tuple[Floats, Floats]:
    """The matrices that merge two children's moments, and that split a parent's field."""
    merge = _cardinal_functions(order, [(x, side) for side in (-1.0, 1.0) for x in nodes(order)])
    return aligned(merge), aligned(merge.T)


@functools.cache
def gather_matrix(leaf: int, alternating: bool, order: int = ORDER) -> Floats:
    """The map from a leaf's samples to its moments; transposed, from its field to its samples."""
    if alternating:
        return aligned(gather_matrix(leaf, False, order) * (-1.0) ** np.arange(leaf)[:, None])
    return aligned(_cardinal_functions(order, [((4 * k + 2) / leaf, -2.0) for k in range(leaf)]))


@functools.cache
def series_matrices(leaf: int) -> tuple[Floats, Floats]:
    """The map from a leaf's field to its numerator's Chebyshev series, and its denominator.

    The denominator is a polynomial in the squared distance from the leaf's centre, in samples.
    """
    x = nodes(ORDER)
    denominator = np.ones(1)
    for root in x[: ORDER // 2]:
        denominator = np.convolve(denominator, [1.0, -(root**2) / 9])
    to_series = np.polyval(denominator[::-1], x * x)[:, None] * chebyshev_transform(ORDER)
    return aligned(to_series), aligned(denominator / (leaf / 2) ** np.arange(0, ORDER + 1, 2))


def folded_transfers(transfers: Floats, alternating: bool) -> Floats:
    """Make the leaves' matrices lead from samples to series, which saves two products a leaf."""
    gather = gather_matrix(POINT_LEAF, alternating).astype(np.longdouble)
    folded = transfers.copy()
    folded[0] = gather @ transfers[0] @ series_matrices(POINT_LEAF)[0]
    return aligned(folded)


@functools.cache
def tree_basis(
    leaf: int, alternating: bool, order: int = ORDER, stride: int = 1, phase: int = 0
) -> core.Basis:
    """The moments of the samples whose index is `phase` modulo `stride`, maybe times (-1)^k."""
    gather, levels = gather_matrix(leaf, alternating, order), level_matrices(order)
    matrices = (nodes(order), gather, aligned(gather.T), *levels, *levels)
    return core.Basis(matrices, leaf, alternating, stride, phase, (0.0, 0.0))


@functools.cache
def _folded_matrices(alternating: bool) -> tuple[Floats | None, ...]:
    (merge, split), both = level_matrices(ORDER), np.eye(2, dtype=np.longdouble)
    leaf_merge = np.kron(both, gather_matrix(POINT_LEAF, alternating)) @ merge
    leaf_split = split @ np.kron(both, series_matrices(POINT_LEAF)[0])
    return nodes(ORDER), None, None, merge, split, aligned(leaf_merge), aligned(leaf_split)


@functools.lru_cache(maxsize=64)
def folded_basis(alternating: bool, carrier: tuple[float, float]) -> core.Basis:
    """Moments for sums at points: a leaf's samples are its moments, and its field is a series.

    With a `carrier` c, the sum of two doubles, sample k counts times sin(pi c k)/pi.
    """
    return core.Basis(_folded_matrices(alternating), POINT_LEAF, alternating, 1, 0, carrier)


def chebyshev_transform(order: int) -> Floats:
    """The map from values at the nodes to a Chebyshev series, as [node, degree]."""
    degrees = np.arange(order)
    # Reducing the angles in integers keeps them exact.
    turns = np.outer(2 * degrees + 1, degrees)
    cosines = half_turns(turns % (2 * order) / (2 * order), (turns // (2 * order)).astype(float))[0]
    return np.asarray(cosines * np.where(degrees == 0, 1.0, 2.0) / order)


def transfer_distances(leaf: int, order: int, depth: int) -> Floats:
    """Target minus source, as [level, source box, source node, target node]."""
    x = nodes(order)
    unit = np.array([3.0, 2.0, -2.0, -3.0])[:, None, None] + (x[None, :] - x[:, None]) / 2
    return np.asarray(unit * leaf * 2.0 ** np.arange(depth)[:, None, None, None])


@functools.cache
def chebyshev_matrix() -> Floats:
    """The Chebyshev series of the basis, as [degree, node]; 24 terms resolve any far field."""
    values = _cardinal_functions(ORDER, [(x, x) for x in nodes(CHEBYSHEV_TERMS)])
    return aligned(chebyshev_transform(CHEBYSHEV_TERMS).T @ values)


@functools.cache
def to_series() -> Floats:
    """The map from a field at a box's nodes to its Chebyshev series."""
    return aligned(chebyshev_matrix().T)
