"""Irregular nodes with their lattice, and the maps of samples from the nodes to the lattice."""

import math
from typing import Any

from ..._typing import Array
from ..._validation.grids import Grid
from ..nonuniform.points import Lattice, NonuniformPoints, placed
from . import lattices, reports
from .bases import SINE, Base
from .lattices import real_parts
from .maps import HigginsMap
from .nodes import Nodes
from .patchwork import Patchwork, grid_between_ends
from .products import Product

# For offsets below these, noise is amplified less than 100 times, by the theorems of Kadec and of
# Duffin and Schaeffer.
_SAFE_OFFSET, _SAFE_COMPLEX_OFFSET = 0.2477, 0.219


class Scheme:
    """Irregular nodes placed on their lattice. Sorted node k replaces the base's zero first + k."""

    # The product and the weights from which each value is summed, if the base is not the sine
    exact: tuple[Product, Array]

    def __init__(
        self, nodes: Nodes, dx: Any, x0: Any, base: Base, first: int, band: float | None
    ) -> None:
        self.nodes, self.base, self.first, self.band = nodes, base, first, band
        self.lattice = lattices.fitted_lattice(real_parts(nodes.values), dx, x0, base, first)
        self.has_fitted_step = dx is None
        # The placed nodes are kept only until `first_map` takes them.
        points = self._points = self._placed()
        self.max_offset = lattices.greatest_offset(points, base, first)
        if not self.max_offset < 2**47:
            raise ValueError(
                "x lies over 1e14 steps from its grid; check the arguments 'dx', 'x0' and 'first'"
            )
        self.is_complex = points.parts == 2
        limit = _SAFE_COMPLEX_OFFSET if self.is_complex else _SAFE_OFFSET
        self.is_safe = self.max_offset < limit and base is SINE
        # The lattice points that the nodes cover, counted from `first`
        self.covered = range(len(points))
        if band is not None:
            self.covered = range(int(points.cells[0]), int(points.cells[-1]) + 1)
        # The grid on which node k lies in cell k, or None if a node strays too far for that
        self.aligned = self._from_first_covered() if self.max_offset < 0.49 else None

    def _placed(self) -> NonuniformPoints:
        return placed(self.lattice, self.nodes.values, self.first)

    def _from_first_covered(self) -> Grid:
        lattice, steps = self.lattice, self.first + self.covered.start
        if not steps:
            return lattice
        return lattice.moved(lattice.exact_origin() + steps * lattice.exact_step())

    def first_map(self, workers: int) -> tuple[Grid, HigginsMap | Patchwork, bool]:
        """Return the grid of the uniform samples that represent the series, and the map to them.

        The third result tells whether there was a warning that the nodes are too sparse.
        """
        points, lattice = vars(self).pop("_points"), self.lattice
        mapping: HigginsMap | Patchwork
        if self.band is None:
            grid = self._from_first_covered()
            mapping = self._exact_map(points, workers)
        else:
            del points
            nodes = real_parts(self.nodes.values)
            grid, count = grid_between_ends(nodes, lattice, self.band, self.has_fitted_step)
            mapping = self._local_map(grid, count, workers)
        noise_gain = 1.0 if self.is_safe else mapping.norm()
        if is_sparse := noise_gain > reports.WARNING_GAIN:
            self._report(noise_gain)
        elif isinstance(mapping, Patchwork):
            is_sparse = reports.report_sparseness(*mapping.worst(), self.nodes)
        return grid, mapping, is_sparse

    def map_to_lattice(self) -> HigginsMap | Patchwork:
        if self.band is None:
            return self._exact_map(self._placed(), 1)
        return self._local_map(self._from_first_covered(), len(self.covered), 1)

    def _local_map(self, grid: Grid, count: int, workers: int) -> Patchwork:
        assert self.band is not None
        band = self.band * grid.step / self.lattice.step
        return Patchwork(real_parts(self.nodes.values), grid, count, band, self.is_safe, workers)

    def _exact_map(self, points: NonuniformPoints, workers: int) -> HigginsMap:
        product = Product(points, self.base, self.first, workers)
        if product.tree is None and not self.is_complex:
            self._report(math.inf)
        targets = Lattice(len(points), points.leaf)
        weights, factors = product.weights_and_values(targets)
        if not self.is_safe:
            self.nodes.require_weights(product, weights)
        if self.base is not SINE:
            # `noise_gain` calls this method again, while other threads may be summing the series.
            vars(self).setdefault("exact", (product, weights))
        return HigginsMap(product, weights, targets, factors)

    def _report(self, noise_gain: float) -> None:
        points = self._placed()
        offsets = lattices.offsets(points, self.base, self.first)
        reports.report_gain(noise_gain, self.nodes, points, offsets, self.band is not None)
