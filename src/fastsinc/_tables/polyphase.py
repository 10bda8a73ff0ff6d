"""The polyphase matrices of a rational ratio of rates, for `_core/resample/polyphase.pyx`."""

import numpy as np

from .._cache import cached
from .._core.resample.leaves import near_matrices, place_leaves
from .._core.resample.polyphase import PolyphasePlan
from .._core.simd.matmul import single_lanes, vector_lanes
from .._costs.leaves import LeafShape, cheapest_leaves
from .._kernels import basis
from .._kernels.basis import aligned
from .._kernels.taps import Taps
from .._typing import Array, Floats
from .rates import Rates, split_fractions
from .weights import tabulated_values


def leaves_for(rates: Rates) -> LeafShape | None:
    """Return the cheapest way to cut the period into leaves; None if there is no good one."""
    order = basis.SINGLE_ORDER if rates.is_single else basis.ORDER
    return cheapest_leaves(rates, 0 if rates.is_local else order)


def _taps(rates: Rates, shape: LeafShape) -> Floats:
    """Return the kernel on the grid that holds both samples and outputs, as far as leaves reach."""
    kernel, step = rates.kernel, rates.period if rates.is_stretched else rates.outputs
    if isinstance(kernel, Taps):
        return np.frombuffer(kernel.taps)
    reach = (kernel.reach + 1) * step if rates.is_local else (shape.depth + 1) * rates.outputs
    numerators = np.arange(-reach, reach + 1)
    part, whole = split_fractions(numerators, step)
    if not rates.is_local:
        return np.asarray(kernel.values(part, whole) * (rates.outputs / step))
    # A local kernel's own values are dear, so they come from its table.
    table = tabulated_values(kernel, split_fractions(np.arange(step), step)[0])
    columns = np.clip(kernel.reach - whole.astype(int), 0, 2 * kernel.reach)
    inside = np.abs(whole) <= kernel.reach
    return np.asarray(table[numerators % step, columns] * inside * (rates.outputs / step))


def _in_leaves(indices: Array, leaves: Array, period: int, level: int, order: int) -> Floats:
    """Return the tree's basis at some indices of a period, each within its leaf."""
    x = (2 * ((indices << level) - leaves * period) - period) / period
    return basis.basis_at(x, order)


@cached
def polyphase_tables(rates: Rates, shape: LeafShape) -> PolyphasePlan:
    level, order = shape.leaves.bit_length() - 1, shape.order
    # Another processor may have chosen the shape.
    lanes = single_lanes if shape.has_floats else vector_lanes
    starts = np.empty((shape.leaves + 1, 2), np.intp)
    outputs = np.empty((shape.leaves, shape.columns + -shape.columns % lanes), np.intp)
    place_leaves(rates, shape, starts, outputs)
    matrices = near_matrices(rates, shape, starts, outputs, _taps(rates, shape))
    if not order:
        floats = aligned(matrices, np.float32) if shape.has_floats else None
        ends = rates.tables_near_ends()
        return PolyphasePlan(
            rates, shape.repeats, starts, matrices, matrices32=floats, near_ends=ends
        )

    period, count = rates.period * shape.repeats, rates.outputs * shape.repeats
    k, leaves = np.arange(period), np.arange(shape.leaves)[:, None]
    at_outputs, at_samples = rates.sines(outputs, k)
    p2m = _in_leaves(k, (k << level) // period, period, level, order) * at_samples[:, None]
    l2p = _in_leaves(outputs, (outputs << level) // count, count, level, order)
    # The near field ends with the next leaf. The rows after it take the local expansion.
    samples = starts[:-1, :1] + np.arange(shape.depth)
    matrices *= (samples << level < (leaves + 2) * period)[..., None]
    matrices = np.hstack([matrices, l2p.swapaxes(1, 2) * at_outputs[:, None]])
    alternating = (count if rates.is_stretched else period) % 2 == 1
    return PolyphasePlan(
        rates,
        shape.repeats,
        starts,
        aligned(matrices),
        matrices32=aligned(matrices, np.float32) if shape.has_floats else None,
        basis=basis.polyphase_basis(p2m, level, alternating),
        m2l=basis.pole_m2l(period / shape.leaves, order),
    )
