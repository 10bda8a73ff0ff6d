"""Sums of sinc or its square over sources that may crowd or spread without limit."""

import math
from typing import NamedTuple

import numpy as np

from ..._cache import cached
from ..._core.nonuniform.adaptive import SourceTrees
from ..._kernels import basis
from ..._kernels.basis import CHEBYSHEV_TERMS, ORDER
from ..._kernels.sinc import SINC
from ..._run import tasks
from ..._run.sorting import sort, unsorted
from ..._typing import Array, Floats
from ..._validation.layouts import Samples
from .lines import map_lines

FARTHEST = 1e300


class TreeMatrices(NamedTuple):
    """The translation matrices of the adaptive FMM in `_core/nonuniform/adaptive.pyx`."""

    p2m: Floats
    to_series: Floats
    m2m: Floats
    l2l: Floats
    m2l: Floats
    p2p: Floats


@cached
def matrices_for(power: int) -> TreeMatrices:
    """Return the FMM's matrices for the kernel sinc^power, or for 1/x if `power` is 0."""
    m2m, l2l = basis.level_matrices(ORDER)
    x, transform = basis.nodes(CHEBYSHEV_TERMS), basis.chebyshev_transform(CHEBYSHEV_TERMS)
    kernel = [SINC.values((x - x[:, None]) / 2, whole) ** power for whole in (1.0, 0.0, -1.0)]
    near = transform.T @ np.array(kernel, np.longdouble) @ transform
    m2l = 1 / basis.m2l_distances(1, ORDER, 1) ** (power or 1)
    scaled = (l2l / 2 ** (power or 1), m2l, near)
    return TreeMatrices(
        basis.chebyshev_matrix(), basis.to_series(), m2m, *map(basis.aligned, scaled)
    )


def sums_at(x: Floats, sources: Floats, weights: Samples, power: int, workers: int) -> Array:
    """Return sum_k weights[k] sinc(x - sources[k])^power at the 1-D points `x`.

    The sources must lie within +-FARTHEST.
    """
    (targets, order), (places, ranks) = sort(x, workers), sort(sources, workers)
    targets, places = (np.require(each, requirements=["C", "A"]) for each in (targets, places))
    # Beyond +-2 FARTHEST every term is below 1e-300 of its weight, so the sum is left at 0.
    low, high, known = np.searchsorted(targets, [-2 * FARTHEST, 2 * FARTHEST, np.nan])
    ends = np.concatenate([places[[0, -1]], targets[low:high][:1], targets[low:high][-1:]])
    radius = math.ldexp(1, max(math.frexp(np.abs(ends).max())[1], 0))
    chunks = [slice(low + c.start, low + c.stop) for c in tasks.slices(high - low, tasks.CHUNK)]

    def line_sums(charges: Floats) -> Array:
        charges = charges if ranks is None else charges.take(ranks, 1)
        trees = SourceTrees(matrices_for(power), power, places, charges, radius)
        sums = np.zeros((len(charges), len(targets)))
        sums[:, known:] = np.nan
        tasks.run(lambda chunk: trees.sums(targets[chunk], sums[:, chunk]), chunks, workers)
        return unsorted(sums, order, 1)

    return map_lines(weights, line_sums, len(targets), workers)
