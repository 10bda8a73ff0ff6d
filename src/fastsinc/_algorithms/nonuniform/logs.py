"""The times of a log, in any order and of any kind, as plain sorted numbers."""

from fractions import Fraction
from typing import Any

import numpy as np

from ..._typing import Array, Floats
from ..._validation.coordinates import exact, shown, sortable, ticks, time_kind
from ..._validation.grids import Grid
from ..._validation.positions import lattice_points
from .smoothing import Lattice


class Log:
    """The positions of the samples in order, measured in their mean spacing from the first."""

    def __init__(self, nodes: Array) -> None:
        self.order = np.argsort(sortable(nodes), kind="stable")
        self.nodes, unit = nodes[self.order], nodes.dtype if time_kind(nodes) else None
        start, end = (ticks(node, unit) for node in self.nodes[[0, -1]])
        step = (end - start) / (len(nodes) - 1) if end > start else Fraction(1)
        self.grid = Grid.exactly(start, step, unit)
        self.positions = np.maximum(self._measured(self.nodes), 0)

    def _measured(self, x: Array) -> Floats:
        return np.asarray(self.grid.accept(x, "x").locate(x).sum(axis=0))

    def in_callers_units(self, step: float, margin: int) -> tuple[Any, Any]:
        """Return the `dx` and the origin of a lattice."""
        exact_step, unit = self.grid.exact_step() * Fraction(step), self.grid.unit
        dx = lattice_points(Grid.exactly(0, exact_step, unit), np.ones(1, int), False)[0]
        # Whole ticks may round a time's step to nothing.
        dx = dx if unit is None else max(dx, np.ones((), dx.dtype)[()])
        origin = lattice_points(Grid.regular(dx, self.nodes[0]), np.array([-margin]))[0]
        return dx, origin if margin else self.nodes[0]

    def lattice_near(self, step: float, margin: int) -> Lattice:
        dx, origin = self.in_callers_units(step, margin)
        exact_step = ticks(dx, self.grid.for_differences().unit) / self.grid.exact_step()
        return Lattice(float(exact_step), float(self._measured(np.array([origin]))[0]), margin)

    def outages(self, max_gap: Array) -> Array:
        """Return the first and the last position of each gap that is longer, as rows."""
        if time_kind(max_gap) != "m" * bool(time_kind(self.nodes)):
            wanted = "a timedelta64, since x holds times" if time_kind(self.nodes) else "a number"
            raise TypeError(f"max_gap is {shown(max_gap)[()]}; it must be {wanted}")
        if not exact(max_gap) > 0:
            raise ValueError(f"max_gap is {shown(max_gap)[()]}; it must be positive")
        cells, fractions = (
            Grid.regular(max_gap, self.nodes[0]).accept(self.nodes, "x").locate(self.nodes)
        )
        # A gap that equals `max_gap` but for rounding is not longer.
        before = np.flatnonzero(np.diff(cells) + np.diff(fractions) > 1 + 1e-9)
        return before[:, None] + [0, 1]
