"""The FMM's interpolation basis, and the translation matrices that are the same for all kernels.

A box is [-1, 1], with the n Chebyshev nodes x_j. Its far sources s lie one box away, at |s| >= 3.
The basis functions are rational, with their poles p_j = 3/x_j among those sources:

    u_j(x) = B(x)/(B'(x_j) (x - x_j))
    B(x)   = prod_j (x - x_j)/(3 - x x_j) = T_n(x)/(x^n T_n(3/x)).

Interpolating 1/(s - x) by them has the relative error B(x)/B(s). Within the box |B| <= 1/T_n(3),
and B(3/x) = 1/(3^n B(x)), so that error is at most 3^n/T_n(3)^2: 6e-17 for 16 nodes. Polynomials
give 1/T_n(3), which is 1e-12. The theory is in J. L. Walsh, Interpolation and Approximation by
Rational Functions in the Complex Domain (1935). `_core/fmm/passes.pyx` names the translations.
"""

import functools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._cache import cached
from .._core.fmm.tree import Basis
from .._core.sums.sinc_kernel import sincospi_values
from .._typing import Array, Floats

ORDER = 16
# The order for single precision, whose interpolation error is 2e-8
SINGLE_ORDER = 8
# The poles are placed for real sources; a kernel that is singular off the axis needs more nodes.
OFF_AXIS_ORDER = 24
CHEBYSHEV_TERMS = 24
TOEPLITZ_LEAF = 32
POINT_LEAF = 16


def aligned(matrix: Array, dtype: type = float) -> Array:
    """Return a read-only copy of `matrix` that starts on a cache line."""
    spare: Array = np.empty(matrix.size + 16, dtype)
    start = -spare.ctypes.data % 64 // spare.itemsize
    copy = spare[start : start + matrix.size].reshape(matrix.shape)
    copy[...] = matrix
    copy.flags.writeable = False
    return copy


def sincospi(part: Floats, whole: Floats | float = 0.0) -> tuple[Floats, Floats]:
    """Return the sine and cosine of pi (whole + part), with the argument reduced exactly."""
    cosines, sines = np.empty(part.shape), np.empty(part.shape)
    wholes = np.ascontiguousarray(np.broadcast_to(whole, part.shape), float)
    sincospi_values(wholes, np.ascontiguousarray(part), cosines, sines)
    return sines, cosines


@functools.cache
def nodes(order: int) -> Floats:
    return aligned(sincospi((np.arange(order) + 0.5) / order)[1])


def _cardinal_functions(order: int, points: Iterable[tuple[float, float]]) -> Floats:
    """Return the basis functions at (a + b)/2 for each pair (a, b), as [point, node].

    The values are correctly rounded, since their errors would otherwise add up over the levels.
    Decimal arithmetic is used because long double is not portable.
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


@cached
def _barycentric_weights(order: int) -> Floats:
    x = nodes(order)
    apart = (x[:, None] - x + np.eye(order)).prod(axis=1)
    return aligned((3 - np.outer(x, x)).prod(axis=1) / apart / 3.0**order)


def basis_at(x: Floats, order: int) -> Floats:
    """Return the basis functions at points in [-1, 1], along a new last axis.

    This uses the barycentric formula, which is fast, and accurate to rounding error.
    """
    distances = x[..., None] - nodes(order)
    terms = _barycentric_weights(order) / np.where(distances == 0, 1e-100, distances)
    return np.asarray(terms / terms.sum(axis=-1, keepdims=True))


def halved_rows(rows: Array, series: bool = False) -> Floats:
    """Return [(a + b)/2, (a - b)/2] for each row, with a its first half and b its second mirrored.

    Mirroring reverses b. If `series`, each half is a Chebyshev series, and mirroring negates the
    odd terms of b instead.
    """
    ahead, behind = np.split(rows, 2, axis=-1)
    behind = behind * (-1.0) ** np.arange(behind.shape[-1]) if series else behind[..., ::-1]
    return aligned(np.concatenate([ahead + behind, ahead - behind], axis=-1) / 2)


def halved(matrix: Array, series: bool = False) -> Floats:
    """Return a centrosymmetric matrix in the halved form that `simd/mirror.pyx` takes."""
    return halved_rows(matrix[..., : matrix.shape[-2] // 2, :], series)


class M2L(NamedTuple):
    """The M2L matrices of one smooth part of a kernel, as `fmm/passes.pyx` takes them."""

    matrices: Floats
    parity: int


def m2l_for(matrices: Floats, parity: int, folded: bool = False) -> M2L:
    """Pack matrices [level, source box, source node, target node] for the core.

    With a parity and ORDER nodes, they are halved. If `folded`, the leaves' matrices give Chebyshev
    series instead of values at the nodes.
    """
    if not parity or matrices.shape[-1] != ORDER:
        return M2L(aligned(matrices), 0)
    three, two = matrices[:, 0], matrices[:, 1]
    # Each matrix maps the two boxes before a pair of boxes to that pair. The rows of the two boxes
    # after the pair are not read.
    pairs = np.zeros((len(matrices), 4 * ORDER, 2 * ORDER))
    pairs[:, : 2 * ORDER] = np.block([[two, three], [np.zeros_like(two), two]])
    return M2L(aligned(np.concatenate([halved(pairs[:1], folded), halved(pairs[1:])])), parity)


@functools.cache
def level_matrices(order: int) -> tuple[Floats, Floats]:
    """Return M2M, which maps two children's moments to their parent's, and its transpose, L2L."""
    m2m = _cardinal_functions(order, [(x, side) for side in (-1.0, 1.0) for x in nodes(order)])
    return aligned(m2m), aligned(m2m.T)


@functools.cache
def p2m_matrix(leaf: int, alternating: bool, order: int = ORDER) -> Floats:
    """Return P2M, which maps a leaf's samples to its moments. Its transpose is L2P."""
    if alternating:
        return aligned(p2m_matrix(leaf, False, order) * (-1.0) ** np.arange(leaf)[:, None])
    return aligned(_cardinal_functions(order, [((4 * k + 2) / leaf, -2.0) for k in range(leaf)]))


@functools.cache
def series_matrices(leaf: int, order: int = ORDER) -> tuple[Floats, Floats]:
    """Return the matrices that write a leaf's local expansion as numerator / denominator.

    The first maps the expansion to the Chebyshev series of the numerator. The second holds the
    denominator, a polynomial in the squared distance from the leaf's centre, in samples. Below
    ORDER, both are padded with zeros.
    """
    x, spare = nodes(order), ORDER - order
    denominator = np.ones(1)
    for root in x[: order // 2]:
        denominator = np.convolve(denominator, [1.0, -(root**2) / 9])
    to_series = np.polyval(denominator[::-1], x * x)[:, None] * chebyshev_transform(order)
    denominator = np.pad(denominator, (0, spare // 2)) / (leaf / 2) ** np.arange(0, ORDER + 1, 2)
    return aligned(np.pad(to_series, [(0, 0), (0, spare)])), aligned(denominator)


def folded_m2l(m2l: Floats, alternating: bool, parity: int) -> M2L:
    """Pack M2L so that, for the leaves, it maps samples straight to Chebyshev series.

    That saves two matrix products for each leaf.
    """
    p2m = p2m_matrix(POINT_LEAF, alternating).astype(np.longdouble)
    folded = m2l.copy()
    folded[0] = p2m @ m2l[0] @ series_matrices(POINT_LEAF)[0]
    return m2l_for(folded, parity, True)


class LevelMatrices(NamedTuple):
    """M2M and L2L between one level of a tree and the next."""

    m2m: Floats
    l2l: Floats
    halved_l2l: Floats | None


class BasisMatrices(NamedTuple):
    nodes: Floats
    barycentric: Floats
    p2m: Floats | None
    l2p: Floats | None
    of_leaves: LevelMatrices
    above_leaves: LevelMatrices


@cached
def _level_pair(order: int, folded_alternating: bool | None) -> tuple[LevelMatrices, LevelMatrices]:
    """Return the matrices of the leaves, and those of the levels above."""
    m2m, l2l = leaf_m2m, leaf_l2l = level_matrices(order)
    if order != ORDER:
        return LevelMatrices(m2m, l2l, None), LevelMatrices(m2m, l2l, None)
    if folded_alternating is not None:
        both = np.eye(2, dtype=np.longdouble)
        leaf_m2m = np.kron(both, p2m_matrix(POINT_LEAF, folded_alternating)) @ m2m
        leaf_l2l = l2l @ np.kron(both, series_matrices(POINT_LEAF)[0])
    halved_l2l = halved(leaf_l2l, folded_alternating is not None)
    of_leaves = LevelMatrices(halved(leaf_m2m), aligned(leaf_l2l), halved_l2l)
    return of_leaves, LevelMatrices(halved(m2m), l2l, halved(l2l))


def _basis_matrices(
    order: int, p2m: Floats | None, l2p: Floats | None, folded_alternating: bool | None = None
) -> BasisMatrices:
    levels = _level_pair(order, folded_alternating)
    return BasisMatrices(nodes(order), _barycentric_weights(order), p2m, l2p, *levels)


# A series looks up its trees by their bases, so the bases that it may use are cached for good.
@functools.cache
def tree_basis(
    leaf: int, alternating: bool, order: int = ORDER, stride: int = 1, phase: int = 0
) -> Basis:
    """Return the basis of a tree of the samples whose index is `phase` modulo `stride`.

    If `alternating`, the k-th of those samples is multiplied by (-1)^k.
    """
    p2m = p2m_matrix(leaf, alternating, order)
    own = halved(p2m) if order == ORDER else p2m
    matrices = _basis_matrices(order, own, aligned(p2m.T))
    return Basis(matrices, leaf * stride, alternating, stride, phase)


def _in_floats(p2m: Floats) -> Array:
    """Return the P2M of long leaves in single precision. The widest vectors read past its end."""
    return aligned(np.pad(p2m, [(0, 1), (0, 0)]), np.float32)


def _l2p_across_lanes(weights: Array, order: int) -> Floats:
    """Return L2P for evenly spaced, weighted targets, as `filtering/far_field.pyx` takes it."""
    count, half = len(weights), order // 2
    rows = basis_at(np.linspace(-1, 1, count), order)[:, :half] * weights[:, None]
    pairs = np.hstack([rows + rows[::-1], rows - rows[::-1]])[: (count + 1) // 2] / 2
    pairs = np.pad(pairs, [(0, len(pairs) % 2), (0, 0)])
    return aligned(pairs, np.float32 if order == SINGLE_ORDER else float)


@cached
def _long_matrices(count: int, alternating: bool, order: int) -> BasisMatrices:
    k = np.arange(count)
    signs = (-1.0) ** (k * alternating)
    p2m = basis_at((2 * k + 1) / count - 1, order) * signs[:, None]
    own = halved(p2m) if order == ORDER else _in_floats(p2m)
    return _basis_matrices(order, own, _l2p_across_lanes(signs, order))


@cached
def long_basis(
    period: int,
    alternating: bool,
    order: int,
    stride: int,
    phase: int,
    carrier: tuple[float, float],
) -> Basis:
    """Return a basis like `tree_basis`, for overlap-save, whose leaves span `period` indices.

    `carrier_basis` explains the `carrier`.
    """
    matrices = _long_matrices(period // stride, alternating, order)
    return Basis(matrices, period, alternating, stride, phase, carrier)


def periods_basis(
    at_samples: Floats, parity: int, stride: int, at_outputs: Floats, order: int
) -> Basis:
    """Return the basis for resampling by FFTs, whose leaves are whole periods of both rates.

    `at_samples` and `at_outputs` are the weights of a leaf's samples and outputs. The first sample
    lies on the leaf's edge, and the weights of the others are symmetric with this `parity`. With a
    stride of 2, only the odd samples count.
    """
    leaf = len(at_samples)
    p2m = basis_at(2 * np.arange(leaf) / leaf - 1, order) * at_samples[:, None]
    if stride == 2:
        p2m = halved(p2m[1::2]) if order == ORDER else p2m[1::2]
    elif order == ORDER:
        # The middle sample is its own mirror image, and is read twice.
        p2m[leaf // 2] /= 2
        p2m = halved_rows(p2m[[*range(1, leaf // 2 + 1), 0]])
    p2m = p2m if order == ORDER else _in_floats(p2m)
    matrices = _basis_matrices(order, p2m, _l2p_across_lanes(at_outputs, order))
    return Basis(matrices, leaf, parity < 0, stride, stride - 1, starts_on_edge=stride == 1)


@functools.cache
def folded_basis(alternating: bool) -> Basis:
    """Return the basis for sums at points, whose leaves need no P2M.

    A leaf's samples serve as its moments, and its local expansion is a Chebyshev series.
    """
    return Basis(_basis_matrices(ORDER, None, None, alternating), POINT_LEAF, alternating)


def carrier_basis(carrier: tuple[float, float]) -> Basis:
    """Return a basis like `folded_basis` that multiplies sample k by sin(pi c k)/pi.

    `carrier` is c, as the sum of two doubles.
    """
    return Basis(_basis_matrices(ORDER, None, None, False), POINT_LEAF, False, carrier=carrier)


@functools.cache
def single_point_basis() -> Basis:
    """Return the float32 basis for sinc at points, whose leaves have fewer nodes than samples."""
    p2m = p2m_matrix(POINT_LEAF, True, SINGLE_ORDER)
    to_series = series_matrices(POINT_LEAF, SINGLE_ORDER)[0]
    return Basis(_basis_matrices(SINGLE_ORDER, p2m, to_series), POINT_LEAF, True)


def polyphase_basis(p2m: Floats, level: int, alternating: bool) -> Basis:
    """Return the basis for polyphase resampling, which has 2^level leaves in each period.

    `p2m` has a row for each sample of a period.
    """
    matrices = _basis_matrices(p2m.shape[1], aligned(p2m), None)
    return Basis(matrices, len(p2m), alternating, period_level=level)


def chebyshev_transform(order: int) -> Floats:
    """Return the matrix from values at the nodes to a Chebyshev series, as [node, degree]."""
    degrees = np.arange(order)
    # Reducing the angles in integers keeps them exact.
    turns = np.outer(2 * degrees + 1, degrees)
    cosines = sincospi(turns % (2 * order) / (2 * order), (turns // (2 * order)).astype(float))[1]
    return np.asarray(cosines * np.where(degrees == 0, 1.0, 2.0) / order)


def m2l_distances(leaf: float, order: int, depth: int) -> Floats:
    """Return target minus source in samples, as [level, source box, source node, target node]."""
    x = nodes(order)
    unit = np.array([3.0, 2.0, -2.0, -3.0])[:, None, None] + (x[None, :] - x[:, None]) / 2
    return np.asarray(unit * leaf * 2.0 ** np.arange(depth)[:, None, None, None])


@cached
def pole_m2l(leaf: float, order: int) -> M2L:
    """Return the M2L of the kernel 1/(pi x), with enough levels for any tree."""
    return m2l_for(1 / (np.pi * m2l_distances(leaf, order, 52)), -1)


@functools.cache
def chebyshev_matrix() -> Floats:
    """Return the Chebyshev series of the basis functions, as [degree, node].

    Its 24 terms resolve any far field.
    """
    values = _cardinal_functions(ORDER, [(x, x) for x in nodes(CHEBYSHEV_TERMS)])
    return aligned(chebyshev_transform(CHEBYSHEV_TERMS).T @ values)


@cached
def to_series() -> Floats:
    """Return the matrix that maps a box's local expansion to its Chebyshev series."""
    return aligned(chebyshev_matrix().T)
