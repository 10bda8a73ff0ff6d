"""The tree's interpolation basis, and the matrices that no kernel enters.

A box interpolates at Chebyshev nodes x_j on [-1, 1] by rational functions with poles at 3/x_j,
where the sources of a box one box away lie. Sixteen nodes then give 1/x to 6e-17; polynomials
would give 1e-12.
"""

import functools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ._core import core
from ._typing import Array, Floats

ORDER = 16
# This gives 2e-8.
SINGLE_ORDER = 8
# The poles are placed for real sources; a kernel that is singular off the axis needs more nodes.
OFF_AXIS_ORDER = 24
CHEBYSHEV_TERMS = 24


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


class Moments(NamedTuple):
    """A kind of moments: of the samples, maybe times (-1)^k, or times sin(pi c k)/pi."""

    leaf: int
    alternating: bool
    order: int = ORDER
    # Whether the leaves' samples serve as their moments, and their fields come as series
    folded: bool = False
    # c, as the sum of two doubles
    carrier: tuple[float, float] = (0.0, 0.0)


class TreeShape(NamedTuple):
    """The pyramids that a job reads: their kinds, and their levels block_level..depth-1."""

    kinds: tuple[Moments, ...] = ()
    block_level: int = 0
    depth: int = 0


@functools.cache
def gather_matrix(kind: Moments) -> Floats:
    """The map from a leaf's samples to its moments; transposed, from its field to its samples."""
    if kind.alternating:
        plain = gather_matrix(kind._replace(alternating=False))
        return aligned(plain * (-1.0) ** np.arange(kind.leaf)[:, None])
    centres = [((4 * k + 2) / kind.leaf, -2.0) for k in range(kind.leaf)]
    return aligned(_cardinal_functions(kind.order, centres))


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


def folded_transfers(transfers: Floats, kind: Moments) -> Floats:
    """Make the leaves' matrices lead from samples to series, which saves two products a leaf."""
    gather = gather_matrix(Moments(*kind[:3])).astype(np.longdouble)
    folded = transfers.copy()
    folded[0] = gather @ transfers[0] @ series_matrices(kind.leaf)[0]
    return aligned(folded)


@functools.cache
def _tree_matrices(kind: Moments) -> tuple[Floats | None, ...]:
    gather, (merge, split) = gather_matrix(Moments(*kind[:3])), level_matrices(kind.order)
    if not kind.folded:
        return gather, merge, split, merge, split
    both = np.eye(2, dtype=np.longdouble)
    leaf_split = split @ np.kron(both, series_matrices(kind.leaf)[0])
    return None, merge, split, aligned(np.kron(both, gather) @ merge), aligned(leaf_split)


def new_pyramid(
    kind: Moments,
    block_level: int,
    depth: int,
    lines: int,
    held: tuple[int, int],
    clip: tuple[int, int] | None = None,
) -> core.Pyramid:
    """An empty pyramid for lines that fill the indices `held`."""
    matrices, depth = _tree_matrices(Moments(*kind[:4])), max(depth, block_level + 1)
    return core.Pyramid(matrices, kind.leaf, block_level, depth, lines, *held, kind.carrier, clip)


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
