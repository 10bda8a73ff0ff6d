"""A kernel's matrices and tables, ready for the core, in bounded caches."""

import functools
from collections.abc import Callable, Iterable

import numpy as np

from . import _basis
from ._basis import Moments, aligned
from ._core import core
from ._sampled import Sampled, taps
from ._splits import SINC, Lowpass, Split, Wave
from ._typing import Floats

GRID_LEAF = 32
POINT_LEAF = 16
TABLE_TERMS = 12
_TABLE_GROUP = 8


def shared_depth(depth: int) -> int:
    """Round up, so that records of like size share a plan."""
    return -(-depth // 4) * 4


@functools.lru_cache(maxsize=32)
def grid_plan(kernel: Sampled, order: int, depth: int) -> tuple[core.GridPlan, tuple[Moments, ...]]:
    """Return the plan, and the kind of moments that each of its terms reads."""
    kinds = tuple(Moments(GRID_LEAF, alternating, order) for alternating in kernel.terms())
    reach = 2 * GRID_LEAF - 1
    row = taps([kernel], np.arange(-reach, reach + 1.0)[None])[0]
    near = row[np.arange(GRID_LEAF) - np.arange(-GRID_LEAF, 2 * GRID_LEAF)[:, None] + reach]
    distances = _basis.transfer_distances(GRID_LEAF, order, depth)
    plan = core.GridPlan(
        aligned(near),
        tuple(aligned(kernel.smooth(kind.alternating, distances)) for kind in kinds),
        tuple(aligned(_basis.gather_matrix(kind).T) for kind in kinds),
        aligned(near, np.float32) if order == _basis.SINGLE_ORDER else None,
    )
    return plan, kinds


def weight_table(weights: Callable[[Floats], Floats], pieces: int) -> Floats:
    """Fit each tap by polynomials in the fraction; `weights` maps a column of those to rows."""
    # Nodes with few bits, so that the fractions are exact.
    x = np.round(np.cos(np.pi * (np.arange(TABLE_TERMS) + 0.5) / TABLE_TERMS) * 2**20) / 2**20
    fractions = (2 * np.arange(pieces)[:, None] + 1 - pieces + x) / (2 * pieces)
    values = weights(fractions.reshape(-1, 1)).reshape(pieces, TABLE_TERMS, -1)
    # The core wants a first and a last group.
    spare = max(-values.shape[2] % _TABLE_GROUP, 2 * _TABLE_GROUP - values.shape[2])
    values = np.pad(values, [(0, 0), (0, 0), (0, spare)])
    # Fitting what is left after the middle value keeps the solver's rounding small.
    middle = values[:, TABLE_TERMS // 2, None]
    table: Floats = np.linalg.solve(np.vander(x, increasing=True), values - middle).astype(float)
    table[:, :1] += middle
    return aligned(table.reshape(pieces, TABLE_TERMS, -1, _TABLE_GROUP).transpose(0, 2, 1, 3))


def moments_for(kernel: Split, wave: Wave) -> Moments:
    """sin(pi (t - k)) is (-1)^k sin(pi t), and likewise the cosine."""
    if isinstance(kernel, Lowpass):
        return Moments(POINT_LEAF, False, folded=True, carrier=kernel.rate)
    return Moments(POINT_LEAF, wave != Wave.LEVEL, folded=True)


def point_transfers(kernel: Split, depth: int, sign: int = 1) -> tuple[Floats, ...]:
    """Each wave's transfer matrices; zero at the levels that the near field covers.

    With the sign -1 they are those of the mirrored kernel.
    """
    distances = sign * _basis.transfer_distances(POINT_LEAF, _basis.ORDER, depth)
    covered = (kernel.near_box // POINT_LEAF).bit_length() - 1
    transfers = np.zeros((len(kernel.waves), *distances.shape))
    for matrices, wave in zip(transfers, kernel.waves, strict=True):
        matrices[covered:] = kernel.smooth(wave, distances[covered:])
    return tuple(map(aligned, transfers))


def _plan(kernel: Split, transfers: Iterable[Floats]) -> core.PointPlan:
    kinds = [moments_for(kernel, wave) for wave in kernel.waves]
    folded = tuple(map(_basis.folded_transfers, transfers, kinds))
    denominator = _basis.series_matrices(POINT_LEAF)[1]
    return core.PointPlan(folded, kernel.waves, denominator, kernel.interpolates)


@functools.lru_cache(maxsize=32)
def point_plan(kernel: Split, depth: int) -> core.PointPlan:
    distances = _basis.transfer_distances(POINT_LEAF, _basis.ORDER, depth)
    if kernel == SINC or isinstance(kernel, Lowpass):
        return _plan(kernel, [1 / distances])
    if poles := kernel.poles():
        plan = _plan(kernel, [1 / distances**power for _, power in poles])
        plan.use_poles(poles, aligned(kernel.taylor_series()))
        return plan
    return tabulated_plan(kernel, depth)


@functools.lru_cache(maxsize=32)
def tabulated_plan(kernel: Split, depth: int = 1) -> core.PointPlan:
    plan = _plan(kernel, point_transfers(kernel, depth))
    reach = 2 * kernel.near_box - 1 if kernel.waves else kernel.radius
    distances = reach - np.arange(2.0 * reach + 1)
    table = weight_table(lambda u: kernel.values(u, distances), kernel.pieces)
    plan.use_table(table, reach, kernel.near_box if kernel.waves else 0)
    return plan
