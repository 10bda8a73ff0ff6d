"""Irregular nodes: checking them, sorting them, and finding points that lie on them."""

from typing import Any

import numpy as np

from .._arguments import checks
from .._arguments.coordinates import comparable, coordinates, shown, sortable
from .._arguments.grids import Grid
from .._arguments.samples import Samples
from .._schedule import sorting, tasks
from .._typing import Array
from .lattices import rough_positions
from .products import Product


def checked_nodes(values: Any, name: str, frame: Any = None) -> tuple[Array, Any]:
    """Finite nodes in `frame`, or else in their own, and that frame."""
    nodes, frame = coordinates(values, name, frame)
    if nodes.ndim != 1 or not nodes.size:
        raise ValueError(
            f"{name} has shape {nodes.shape}; it must be one-dimensional and not empty"
        )
    checks.require_finite(nodes, name)
    return nodes, frame


class Nodes:
    """Distinct nodes, copied and sorted by real part."""

    def __init__(self, values: Any, name: str, frame: Any = None) -> None:
        nodes, self.frame = checked_nodes(values, name, frame)
        self.name = name
        ordered, self.order = sorting.sort(nodes)
        self.values = nodes.copy() if self.order is None else ordered
        if (same := ordered[1:] == ordered[:-1]).any():
            twins = np.flatnonzero(nodes == ordered[np.argmax(same)])
            raise ValueError(
                f"{name} is {shown(nodes)[twins[0]]} at index {twins[0]} and {twins[1]}; "
                "nodes must differ. fastsinc.irregular.least_squares takes repeated ones"
            )

    def index(self, rank: int) -> int:
        """Where the caller put a node."""
        return rank if self.order is None else int(self.order[rank])

    def unsorted(self, values: Array) -> Array:
        return sorting.unsorted(values, self.order)

    def weights(self, product: Product, slopes: Array | None = None) -> Array:
        """1/G' at the nodes, in place of the `slopes` if those are known."""
        slopes = product.reduced(product.nodes) if slopes is None else slopes
        for k in (slopes == 0).nonzero()[0][:1].tolist():
            node = product.nodes[k : k + 1]
            if not product.base._factored(node.cells + product.first, node.remainders())[1][0]:
                raise ValueError(
                    f"{self.name} is {shown(self.values)[k]} at index {self.index(k)}, a zero of "
                    "the base that no node stands in for. Check first, dx and x0; for a gap, pass "
                    "band= or use fastsinc.irregular.least_squares"
                )
        with np.errstate(all="ignore"):
            return np.asarray(np.divide(1, slopes, out=slopes))

    def _ranks(self, grid: Grid | None, x: Array) -> Array:
        """The only node that each point could equal."""
        if grid is None or "c" in (x.dtype.kind, self.values.dtype.kind):
            return np.asarray(np.searchsorted(sortable(self.values), sortable(x)))
        positions = rough_positions(grid.accept(x, "x"), x)
        return np.fmin(np.abs(positions) + 0.5, len(self.values)).astype(np.intp)

    def _hits(self, grid: Grid | None, x: Array) -> tuple[Array, Array]:
        """Which of the 1-D points are nodes, and those nodes' ranks."""
        points = comparable(x, self.values.dtype)
        ranks = self._ranks(grid, points)
        hits = (self.values.take(ranks, mode="clip") == points).nonzero()[0]
        if points.dtype.kind != self.values.dtype.kind:
            # NumPy compares a large integer with a float only after rounding it.
            hits = hits[np.abs(points[hits]) < 2.0**53]
        return hits, ranks[hits]

    def are_at(self, x: Array) -> Array:
        return self._hits(None, x)[0]

    def restore_samples(self, y: Samples, grid: Grid | None, x: Array, result: Array) -> None:
        """Give a point on a node that sample's bits. With a `grid`, node k lies in its cell k."""
        axis, flat = y.axis, x.reshape(-1)
        for chunk in tasks.slices(x.size, tasks.CHUNK):
            hits, ranks = self._hits(grid, flat[chunk])
            if not hits.size:
                continue
            rows = np.moveaxis(result, range(axis, axis + x.ndim), range(-x.ndim, 0))
            places = np.unravel_index(chunk.start + hits, x.shape or (1,))
            samples = np.moveaxis(y.array, axis, -1).take(ranks, -1, mode="clip")
            (rows if x.ndim else rows[..., None])[(..., *places)] = samples

    def restore_paired(self, y: Samples, grid: Grid | None, x: Array, result: Array) -> None:
        """The same where each channel has its own points."""
        hits, ranks = self._hits(grid, x.reshape(-1))
        places, ranks = np.unravel_index(hits, x.shape), np.minimum(ranks, y.length - 1)
        result[places] = y.array[(*places[: y.axis], ranks, *places[y.axis + 1 :])]
