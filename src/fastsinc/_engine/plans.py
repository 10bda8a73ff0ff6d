"""A kernel's matrices and tables, ready for the core, in bounded caches."""

import functools

import numpy as np

from .._core import core
from .._kernels import basis
from .._kernels.basis import GRID_LEAF, OFF_AXIS_ORDER, ORDER, POINT_LEAF, aligned
from .._kernels.sampled import Sampled
from .._kernels.split import Split, Wave
from .._typing import Array, Floats
from .ends import baseline_order

_OFF_AXIS_LEAF = 64
_TABLE_TERMS = 12
_TABLE_GROUP = 8


def start_limit(size: int) -> int:
    """How far the tree grows to reach a sum's start, for samples and entries under 2^size."""
    return 64 << max(size, 6)


def _vanishes_at_even_lags(taps: Floats, series: Array) -> bool:
    return not taps[:, ::2].any() and np.array_equal(series[:, 0], -series[:, 1])


def grid_plan(sums: tuple[Sampled, ...], size: int, single: bool) -> core.GridPlan:
    """The plan for samples and entries that are together fewer than 2^size."""
    rows = [each.rows(start_limit(size)) for each in sums]
    far = [(taps, series) for _, taps, series in rows if series.size]
    order = basis.SINGLE_ORDER if single else ORDER
    if any(members[:, 3].any() for members, _, _ in rows):
        order = OFF_AXIS_ORDER
    if far and all(_vanishes_at_even_lags(*each) for each in far):
        # Even and odd samples then make two sums of half the length, with one term each.
        bases = [basis.tree_basis(GRID_LEAF, False, order, 2, phase) for phase in (0, 1)]
    else:
        terms = [term for term in (0, 1) if any(series[:, term].any() for _, series in far)]
        bases = [basis.tree_basis(GRID_LEAF, bool(term), order) for term in terms]
    farthest = (1 << size) + int(max(np.abs(members[:, 0]).max() for members, _, _ in rows))
    rounds = [
        (*data, each.side, baseline_order(each.kernel), each.interpolates, each.turned)
        for data, each in zip(rows, sums, strict=True)
    ]
    return core.GridPlan(tuple(bases), rounds, max((farthest // GRID_LEAF).bit_length(), 1))


shared_grid_plan = functools.lru_cache(maxsize=32)(grid_plan)


@functools.lru_cache(maxsize=32)
def weight_table(kernel: Split) -> tuple[Floats, int, int]:
    """The near weights, each tap as polynomials in the fraction; their reach; and their box."""
    pieces, distances = kernel.pieces, kernel.reach - np.arange(2.0 * kernel.reach + 1)
    # Nodes with few bits, so that the fractions are exact.
    x = np.round(np.cos(np.pi * (np.arange(_TABLE_TERMS) + 0.5) / _TABLE_TERMS) * 2**20) / 2**20
    fractions = (2 * np.arange(pieces)[:, None] + 1 - pieces + x) / (2 * pieces)
    values = kernel.values(fractions.reshape(-1, 1), distances).reshape(pieces, _TABLE_TERMS, -1)
    # The core wants a first and a last group.
    spare = max(-values.shape[2] % _TABLE_GROUP, 2 * _TABLE_GROUP - values.shape[2])
    values = np.pad(values, [(0, 0), (0, 0), (0, spare)])
    # Fitting what is left after the middle value keeps the solver's rounding small.
    middle = values[:, _TABLE_TERMS // 2, None]
    table: Floats = np.linalg.solve(np.vander(x, increasing=True), values - middle).astype(float)
    table[:, :1] += middle
    weights = table.reshape(pieces, _TABLE_TERMS, -1, _TABLE_GROUP).transpose(0, 2, 1, 3)
    return aligned(weights), kernel.reach, kernel.near_box if kernel.waves else 0


def point_transfers(kernel: Split, depth: int, sign: int = 1) -> tuple[Floats, ...]:
    """Each wave's transfer matrices; zero at the levels that the near field covers.

    With the sign -1 they are those of the mirrored kernel.
    """
    distances = sign * basis.transfer_distances(POINT_LEAF, ORDER, depth)
    covered = (kernel.near_box // POINT_LEAF).bit_length() - 1
    transfers = np.zeros((len(kernel.waves), *distances.shape))
    for matrices, wave in zip(transfers, kernel.waves, strict=True):
        matrices[covered:] = kernel.smooth(wave, distances[covered:])
    return tuple(map(aligned, transfers))


def _smooth(kernel: Split, wave: int, x: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.ascontiguousarray(kernel.smooth(Wave(wave), x), float)


@functools.lru_cache(maxsize=32)
def point_plan(kernel: Split, size: int) -> core.PointPlan:
    """The plan for records shorter than 16^(size + 1), which all share it."""
    depth = max(4 * size, (kernel.near_box // POINT_LEAF).bit_length())
    poles = kernel.poles()
    distances = basis.transfer_distances(POINT_LEAF, ORDER, depth)
    transfers = [1 / distances**power for _, power in poles] or point_transfers(kernel, depth)
    # sin(pi (t - k)) is (-1)^k sin(pi t), and likewise the cosine.
    signs = [wave != Wave.LEVEL for wave in kernel.waves]
    kinds = sorted(set(signs))
    terms = [
        (wave, kinds.index(sign), basis.folded_transfers(matrices, sign))
        for wave, sign, matrices in zip(kernel.waves, signs, transfers, strict=True)
    ]
    return core.PointPlan(
        tuple(basis.folded_basis(sign, kernel.carrier) for sign in kinds),
        terms,
        basis.series_matrices(POINT_LEAF)[1],
        baseline_order(kernel),
        kernel.interpolates,
        kernel.near_box,
        kernel.radius,
        (poles, aligned(kernel.taylor_series())) if poles else None,
        None if poles else weight_table(kernel),
        functools.partial(_smooth, kernel),
    )


@functools.lru_cache(maxsize=32)
def off_axis_plan(kernel: Split) -> core.OffAxisPlan:
    signs = (True, False)[: 1 + kernel.conjugate]
    bases = tuple(basis.tree_basis(_OFF_AXIS_LEAF, sign, OFF_AXIS_ORDER) for sign in signs)
    order = baseline_order(kernel)
    return core.OffAxisPlan(bases, kernel.nu, kernel.conjugate, order, kernel.laurent_parts())
