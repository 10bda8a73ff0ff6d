"""A series at fixed points as a linear map, and its transpose: from the points to the grid."""

import numpy as np

from ..._cache import cached
from ..._core.sums.tables import spread_points
from ..._kernels import basis
from ..._kernels.basis import POINT_LEAF
from ..._kernels.split import Split, Wave
from ..._once import made_once
from ..._plan.at_points import sums_at
from ..._plan.points import packed_points
from ..._run import tasks
from ..._run.sorting import sort, unsorted
from ..._tables.series import series_m2l
from ..._tables.weights import weight_table
from ..._typing import Array, Floats
from ..._validation.grids import packed
from ..._validation.layouts import Samples
from .points import Lattice, NonuniformPoints, outside
from .trees import CauchySum, cauchy_tree, shared_depth

# A point this close to a sample gets that sample's weight from the kernel itself, and not from the
# Cauchy sum.
_OWN_RADIUS, _LEAST_RADIUS = 0.25, 1e-9
_MARGIN = 3 * POINT_LEAF


@cached
def _mirrored_m2l(kernel: Split, depth: int) -> list[basis.M2L]:
    terms = zip(series_m2l(kernel, depth, -1), kernel.waves, strict=True)
    return [basis.m2l_for(matrices, kernel.parity_of(wave)) for matrices, wave in terms]


class Sampling:
    """The linear map from `length` uniform samples to their series at fixed points.

    The kernel is sinc or a derivative of it. The points must be finite and real.
    """

    def __init__(self, points: NonuniformPoints, length: int, kernel: Split, workers: int) -> None:
        self.length, self.kernel, self.workers = length, kernel, workers
        self.order = sort(points.cells, workers)[1]
        points = points if self.order is None else points[self.order]
        self.points = packed(points.cells, points.remainders())
        # One box holds the whole grid. Points beyond its two neighbours interact only with its
        # Chebyshev nodes.
        self.width = max(1 << (length - 1).bit_length(), 2 * POINT_LEAF)
        self.inside = slice(*np.searchsorted(points.cells, [-self.width, 2 * self.width]).tolist())
        self.near = points[self.inside]
        self.grid = Lattice(length, POINT_LEAF)
        sine, cosine = basis.sincospi(points.remainders(), points.cells)
        self.phases = [cosine if wave == Wave.COSINE else sine for wave in kernel.waves]
        self.poles = kernel.poles()
        # The sine cancels a simple pole accurately, unless a point is almost on its sample.
        self.own_radius = _LEAST_RADIUS if kernel.interpolates else _OWN_RADIUS

    def apply(self, samples: Samples) -> Array:
        sums = sums_at(packed_points(self.points), samples, self.kernel, "zero", self.workers)
        return unsorted(sums, self.order, samples.axis)

    def transposed(self, values: Floats) -> Floats:
        """Spread real rows of moderate size from the points to the grid."""
        values = values if self.order is None else values.take(self.order, 1)
        if len(self.near):
            inside = values[:, self.inside]
            result = self._terms[0].of_rows(inside, self.workers)
            for term in self._terms[1:]:
                result += term.of_rows(inside, self.workers)
            (self._add_nearest if self.poles else self._add_tabulated)(inside, result)
        else:
            result = np.zeros((len(values), self.length))
        if len(self.near) < len(self.points):
            self._add_remote(values, result)
        return result

    @made_once
    def _terms(self) -> list[CauchySum]:
        """The Cauchy sums. Unless the kernel's parts are poles, they give only its far fields."""
        span = min(self.near.span[0], 0), max(self.near.span[1], self.grid.span[1])
        tree, signs = cauchy_tree(POINT_LEAF, span, 1), np.resize([1.0, -1.0], self.length)
        near, grid, phases = self.near, self.grid, [phase[self.inside] for phase in self.phases]
        if not self.poles:
            m2ls = _mirrored_m2l(self.kernel, shared_depth(tree.top))
            return [
                CauchySum(near, grid, tree._replace(m2l=m2l), phase, signs, radius=None)
                for phase, m2l in zip(phases, m2ls, strict=True)
            ]
        # One sum takes the simple pole as its charges, and any double pole as its dipoles.
        by_power = {
            power: weight * (-1) ** power * phase
            for phase, (weight, power) in zip(phases, self.poles, strict=True)
        }
        return [CauchySum(near, grid, tree, by_power[1], signs, by_power.get(2), self.own_radius)]

    @made_once
    def _nearest(self) -> tuple[Array, Array, Floats]:
        """The terms that the Cauchy sums leave out, as (points, nearest samples, weights)."""
        cells, fractions = self.near.cells, self.near.remainders()
        is_left = (np.abs(fractions) <= self.own_radius) & (cells >= 0) & (cells < self.length)
        left = np.flatnonzero(is_left)
        return left, cells[left].astype(np.intp), self.kernel.values(fractions[left])

    def _add_nearest(self, values: Floats, result: Floats) -> None:
        left, cells, weights = self._nearest
        # NumPy adds quickly only at flat indices.
        starts = np.arange(0, result.size, self.length)[:, None]
        for chunk in tasks.slices(len(left), max(tasks.CHUNK // len(values), 1)):
            terms = values.take(left[chunk], 1) * weights[chunk]
            np.add.at(result.reshape(-1), (starts + cells[chunk]).ravel(), terms.ravel())

    def _add_tabulated(self, values: Floats, result: Floats) -> None:
        table, near = weight_table(self.kernel), self.near

        def task(cells: slice) -> None:
            stop = -(-cells.stop // POINT_LEAF) * POINT_LEAF
            own = slice(*near.cells.searchsorted([cells.start - POINT_LEAF, stop + POINT_LEAF]))
            part, base = result[:, cells], cells.start - 2 * _MARGIN
            sums = np.zeros((len(part), part.shape[1] + 4 * _MARGIN))
            charges = np.ascontiguousarray(values[:, own])
            spread_points(table, near.cells[own], near.remainders()[own], charges, base, sums)
            part += sums[:, 2 * _MARGIN : -2 * _MARGIN]

        tasks.run(task, tasks.slices(self.length, tasks.CHUNK), self.workers)

    def _add_remote(self, values: Floats, result: Floats) -> None:
        remote = outside(self.inside, len(self.points))
        nodes = (basis.nodes(basis.ORDER) + 1) * (self.width / 2) - 0.5
        for wave, phase in zip(self.kernel.waves, self.phases, strict=True):
            field = np.zeros((len(values), len(nodes)))
            for chunk in tasks.slices(len(remote), tasks.CHUNK):
                points = self.points[remote[chunk]]
                distances = (points.real[:, None] - nodes) + points.imag[:, None]
                charges = values[:, remote[chunk]] * phase[remote[chunk]]
                field += charges @ self.kernel.smooth(wave, distances)
            for chunk in tasks.slices(self.length, tasks.CHUNK // basis.ORDER):
                places = (2 * np.arange(chunk.start, chunk.stop) + 1) / self.width - 1
                sums = field @ basis.basis_at(places, basis.ORDER).T
                sums[:, 1::2] *= -1
                result[:, chunk] += sums
