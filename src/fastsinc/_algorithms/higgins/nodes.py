"""Irregular nodes: checking them, sorting them, and finding points that lie on them."""

from typing import Any

import numpy as np

from ..._core.higgins.nodes import any_on_node, rise_strictly
from ..._run import sorting, tasks
from ..._typing import Array
from ..._validation import checks
from ..._validation.coordinates import comparable, coordinates, shown, sortable
from ..._validation.grids import Grid
from ..._validation.layouts import Samples
from .lattices import rough_positions
from .products import Product


def checked_nodes(values: Any, name: str, frame: Any = None) -> tuple[Array, Any]:
    """Check that the nodes are 1-D and finite, and return them with their frame.

    They are converted to `frame`, unless that is None.
    """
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
        self.name = name
        self.order: Array | None = None
        if type(values) is np.ndarray and values.dtype == float and values.ndim == 1:
            self.values, self.frame = values.copy(), frame
            if values.size and rise_strictly(self.values):
                return
        nodes, self.frame = checked_nodes(values, name, frame)
        ordered, self.order = sorting.sort(nodes)
        self.values = nodes.copy() if self.order is None else ordered
        if (same := ordered[1:] == ordered[:-1]).any():
            twins = np.flatnonzero(nodes == ordered[np.argmax(same)])
            raise ValueError(
                f"{name} is {shown(nodes)[twins[0]]} at index {twins[0]} and {twins[1]}; "
                "nodes must differ. fastsinc.irregular.least_squares takes repeated ones"
            )

    def index(self, rank: int) -> int:
        """Return the index in the caller's array of the node that has this rank when sorted."""
        return rank if self.order is None else int(self.order[rank])

    def unsorted(self, values: Array) -> Array:
        return sorting.unsorted(values, self.order)

    def require_weights(self, product: Product, weights: Array) -> None:
        """Refuse a node at which G has a double zero."""
        lacking = np.flatnonzero(~np.isfinite(weights))
        nodes = product.nodes[lacking]
        with np.errstate(all="ignore"):
            numbers, u, _ = product.base._factored(nodes.cells + product.first, nodes.remainders())
        is_replaced = (numbers >= product.first) & (numbers < product.first + len(weights))
        for k in lacking[(u == 0) & ~is_replaced][:1].tolist():
            raise ValueError(
                f"{self.name} is {shown(self.values)[k]} at index {self.index(k)}, exactly on a "
                "grid point (a zero of the base) beyond those that the nodes replace. Check the "
                "arguments 'first', 'dx' and 'x0'; for a gap, pass band= or use "
                "fastsinc.irregular.least_squares"
            )

    def _ranks(self, grid: Grid | None, x: Array) -> Array:
        """Return for each point the rank of the only node that it could equal."""
        if grid is None or "c" in (x.dtype.kind, self.values.dtype.kind):
            return np.asarray(np.searchsorted(sortable(self.values), sortable(x)))
        positions = rough_positions(grid.accept(x, "x"), x)
        return np.fmin(np.abs(positions) + 0.5, len(self.values)).astype(np.intp)

    def _hits(self, grid: Grid | None, x: Array) -> tuple[Array, Array]:
        """Return the indices of the 1-D points that equal a node, and the ranks of those nodes."""
        points = comparable(x, self.values.dtype)
        ranks = self._ranks(grid, points)
        hits = (self.values.take(ranks, mode="clip") == points).nonzero()[0]
        if points.dtype.kind != self.values.dtype.kind:
            # NumPy compares a large integer with a float only after rounding it.
            hits = hits[np.abs(points[hits]) < 2.0**53]
        return hits, ranks[hits]

    def _are_clear(self, grid: Grid, x: Array) -> bool:
        """Tell whether a quick look shows that no point is a node, as is usual."""
        is_plain = x.dtype == self.values.dtype == float and x.flags.contiguous and x.flags.aligned
        if not (is_plain and abs(grid.origin_low) < 1e-6 * grid.step):
            return False
        return not any_on_node(x, self.values, grid.origin, grid.step)

    def are_at(self, x: Array) -> Array:
        return self._hits(None, x)[0]

    def restore_samples(self, y: Samples, grid: Grid | None, x: Array, result: Array) -> None:
        """Set the result at each point that lies on a node to exactly that node's sample.

        If a `grid` is given, node k must lie in its cell k.
        """
        axis, flat = y.axis, x.reshape(-1)
        for chunk in tasks.slices(x.size, tasks.CHUNK):
            if grid and self._are_clear(grid, flat[chunk]):
                continue
            hits, ranks = self._hits(grid, flat[chunk])
            if not hits.size:
                continue
            rows = np.moveaxis(result, range(axis, axis + x.ndim), range(-x.ndim, 0))
            places = np.unravel_index(chunk.start + hits, x.shape or (1,))
            samples = np.moveaxis(y.array, axis, -1).take(ranks, -1, mode="clip")
            (rows if x.ndim else rows[..., None])[(..., *places)] = samples

    def restore_paired(self, y: Samples, grid: Grid | None, x: Array, result: Array) -> None:
        """Set the result at each point on a node to its sample, for points given per channel."""
        hits, ranks = self._hits(grid, x.reshape(-1))
        places, ranks = np.unravel_index(hits, x.shape), np.minimum(ranks, y.length - 1)
        result[places] = y.array[(*places[: y.axis], ranks, *places[y.axis + 1 :])]
