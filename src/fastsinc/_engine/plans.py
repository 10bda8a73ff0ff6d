"""A kernel's matrices and tables, ready for the core, in bounded caches."""

import functools
from typing import Any

import numpy as np

from .._core import core
from .._kernels import basis
from .._kernels.basis import (
    CHEBYSHEV_TERMS,
    GRID_LEAF,
    OFF_AXIS_ORDER,
    ORDER,
    POINT_LEAF,
    Transfers,
    aligned,
)
from .._kernels.sampled import Sampled
from .._kernels.split import Split, Wave
from .._typing import Floats
from .ends import baseline_order

_OFF_AXIS_LEAF = 64
# Beyond this lag every split holds; one of simple poles does beyond the first.
_NEAR_LAGS = 16
_TABLE_TERMS = 12
_TABLE_GROUP = 8


def start_limit(size: int) -> int:
    """How far the tree grows to reach a sum's start, for samples and entries under 2^size."""
    return 64 << max(size, 6)


def _local_taps(sampled: Sampled) -> Floats | tuple[Floats, int, int] | None:
    """A local kernel's table; or on the grid and half-way, where it is symmetric, its values."""
    kernel, members = sampled.kernel, sampled.members
    if kernel.waves:
        return None
    if members.number != 1 or members.fraction not in (0, 0.5, -0.5):
        return weight_table(kernel)
    lags = np.arange(-kernel.radius, kernel.radius + 1.0)
    return np.ascontiguousarray(kernel.values(np.array([members.fraction]), lags), float)


def grid_plan(sums: tuple[Sampled, ...], size: int, single: bool) -> core.GridPlan:
    """The plan for samples and entries that are together fewer than 2^size."""
    order, farthest, has_stride = basis.SINGLE_ORDER if single else ORDER, 0, True
    rounds, terms = [], set()
    for each in sums:
        kernel, rows = each.kernel, each.rows(start_limit(size))
        extremes = rows[0] if len(rows) == 1 else np.abs(rows).max(axis=0)
        start, _, odd, fraction, height, *_, real, imaginary = extremes.tolist()
        farthest, order = max(farthest, int(abs(start))), OFF_AXIS_ORDER if height else order
        waves = [wave for wave in kernel.waves if wave != Wave.SINE or fraction or height]
        terms |= {(wave != Wave.LEVEL) != each.alternate for wave in waves}
        if waves and (odd or fraction or height or real or imaginary):
            has_stride = False
        has_stride &= kernel.vanishes_at_even_lags or not waves
        radius = kernel.radius or (1 if len(kernel.laurent_parts().T) == 1 else _NEAR_LAGS)
        data = kernel.laurent_parts(), radius, _local_taps(each)
        rounds.append((each, rows, *data, baseline_order(kernel)))
    if terms and has_stride:
        bases = [basis.tree_basis(GRID_LEAF, False, order, 2, phase) for phase in (0, 1)]
    else:
        bases = [basis.tree_basis(GRID_LEAF, term, order) for term in sorted(terms)]
    levels = (((1 << size) + farthest) // GRID_LEAF).bit_length()
    return core.GridPlan(tuple(bases), rounds, max(levels, 1))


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


def tabulated_values(kernel: Split, fractions: Floats) -> Floats:
    """A local kernel at each fraction plus reach, reach - 1, ... -reach, from its table."""
    table, pieces = weight_table(kernel)[0], kernel.pieces
    own = np.minimum((fractions + 0.5) * pieces, pieces - 1).astype(int)
    x = (fractions * (2 * pieces) - (2 * own + 1 - pieces))[:, None, None]
    values = table[own, :, -1]
    for power in range(_TABLE_TERMS - 2, -1, -1):
        values = values * x + table[own, :, power]
    return np.asarray(values.reshape(len(fractions), -1)[:, : 2 * kernel.reach + 1])


def point_transfers(kernel: Split, depth: int, sign: int = 1) -> Floats:
    """Each wave's transfer matrices; zero at the levels that the near field covers.

    With the sign -1 they are those of the mirrored kernel.
    """
    distances = sign * basis.transfer_distances(POINT_LEAF, ORDER, depth)
    covered = (kernel.near_box // POINT_LEAF).bit_length() - 1
    transfers = np.zeros((len(kernel.waves), *distances.shape))
    for matrices, wave in zip(transfers, kernel.waves, strict=True):
        matrices[covered:] = kernel.smooth(wave, distances[covered:])
    return transfers


def _window_lags(kernel: Split, wave: Wave) -> Transfers:
    """From the samples about a pair of leaves to their series, less the poles of the near field."""
    reach = -(-kernel.radius // 8) * 8
    k = np.arange(-reach, 2 * POINT_LEAF + reach)[:, None, None]
    leaves = np.arange(2)[:, None]
    x = ((leaves + 0.5) * POINT_LEAF - 0.5 - k) + basis.nodes(CHEBYSHEV_TERMS) * (POINT_LEAF / 2)
    is_near = np.broadcast_to(np.abs(k // POINT_LEAF - leaves) <= 1, x.shape)
    values = kernel.windowed_part(wave, x, is_near) * (-1.0) ** k
    series = (values @ basis.chebyshev_transform(CHEBYSHEV_TERMS)).reshape(len(k), -1)
    return Transfers(basis.halved(series, True), -kernel.parity_of(wave))


def _smooth(kernel: Split, wave: int, x: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.ascontiguousarray(kernel.smooth(Wave(wave), x), float)


def _point_terms(
    kernel: Split, depth: int, single: bool
) -> tuple[list[core.Basis], list[Any], Floats]:
    """The bases, the terms as `core.PointPlan` takes them, and their series' denominator."""
    denominator = basis.series_matrices(POINT_LEAF, basis.SINGLE_ORDER if single else ORDER)[1]
    if near := kernel.unwindowed():
        terms = [(wave, 0, _window_lags(kernel, wave)) for wave in near.waves]
        return [], terms, np.eye(1, len(denominator))
    if single:
        distances = basis.transfer_distances(POINT_LEAF, basis.SINGLE_ORDER, depth)
        transfers = basis.transfers_for(kernel.smooth(Wave.SINE, distances), 0)
        return [basis.single_point_basis()], [(Wave.SINE, 0, transfers)], denominator
    # sin(pi (t - k)) is (-1)^k sin(pi t), and likewise the cosine.
    signs = [wave != Wave.LEVEL for wave in kernel.waves]
    kinds, each = (
        sorted(set(signs)),
        zip(kernel.waves, signs, point_transfers(kernel, depth), strict=True),
    )
    terms = [
        (wave, kinds.index(sign), basis.folded_transfers(matrices, sign, kernel.parity_of(wave)))
        for wave, sign, matrices in each
    ]
    return [basis.folded_basis(sign, kernel.carrier) for sign in kinds], terms, denominator


@functools.lru_cache(maxsize=32)
def point_plan(kernel: Split, size: int, single: bool = False) -> core.PointPlan:
    """The plan for records shorter than 16^(size + 1), which all share it."""
    depth = max(4 * size, (kernel.near_box // POINT_LEAF).bit_length())
    # Only sinc itself has a loop in single precision.
    single = single and kernel.interpolates and bool(kernel.poles())
    bases, terms, denominator = _point_terms(kernel, depth, single)
    near = kernel.unwindowed() or kernel
    taylor = near.taylor_series()
    is_odd = taylor is not None and not taylor[::2].any()
    return core.PointPlan(
        tuple(bases),
        terms,
        denominator,
        baseline_order(kernel),
        kernel.interpolates,
        kernel.near_box,
        kernel.radius,
        aligned(near.asymptotic_parts()[list(near.waves)]),
        None if taylor is None else (aligned(taylor[is_odd::2]), is_odd),
        weight_table(kernel) if taylor is None or not kernel.waves else None,
        functools.partial(_smooth, kernel),
    )


@functools.lru_cache(maxsize=32)
def off_axis_plan(kernel: Split) -> core.OffAxisPlan:
    signs = (True, False)[: 1 + kernel.conjugate]
    bases = tuple(basis.tree_basis(_OFF_AXIS_LEAF, sign, OFF_AXIS_ORDER) for sign in signs)
    order = baseline_order(kernel)
    return core.OffAxisPlan(bases, kernel.nu, kernel.conjugate, order, kernel.laurent_parts())
