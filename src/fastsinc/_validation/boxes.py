"""The axes of a grid of several dimensions, and which points lie within them."""

from typing import Any

import numpy as np

from .._typing import Array, Floats
from . import checks
from .coordinates import coordinates, exact, shown, sortable, time_kind
from .grids import Grid
from .stamps import grid_through

_UNIFORM = "Resample the values onto a uniform axis first, as IrregularSeries does"
_CHUNK = 1 << 13
# A point still counts as inside if it is beyond an end by at most _ROUNDINGS rounding errors, and
# by at most _GREATEST_SLACK steps.
_ROUNDINGS, _GREATEST_SLACK = 8, 1e-3


def _grid_of(stamps: Array, frame: Any, name: str) -> Grid:
    if stamps.shape != (1,) or stamps.dtype.kind == "c":
        return grid_through(stamps, frame, name, _UNIFORM)
    checks.require_finite(stamps, name)
    # An axis of one entry can have any step. A step of the entry's own size gives it the same
    # tolerance for rounding as a longer axis has.
    step = np.ones((), stamps.dtype) - np.zeros((), stamps.dtype) if time_kind(stamps) else None
    grid = Grid.regular(abs(float(exact(stamps[0]))) or 1.0 if step is None else step, stamps[0])
    return grid._replace(frame=frame)


class Box:
    """The uniform axes of an N-D grid, and the region that they span.

    On a periodic axis the region includes the step after the last sample.
    """

    def __init__(self, points: Any, is_periodic: list[bool]) -> None:
        axes = [coordinates(axis, f"points[{i}]") for i, axis in enumerate(points)]
        self.grids = [_grid_of(*axis, f"points[{i}]") for i, axis in enumerate(axes)]
        self.stamps = [stamps for stamps, _ in axes]
        self.shape = tuple(map(len, self.stamps))
        self.repeats = np.greater(self.shape, 1) & is_periodic
        self.lasts = np.subtract(self.shape, ~self.repeats, dtype=float)[:, None]

    def located(self, columns: list[Array]) -> tuple[Floats, Floats]:
        """Return the cells and the fractions of the points, each as [axis, point]."""
        cells, fractions = np.empty((2, len(self.grids), len(columns[0])))
        for i, (grid, column) in enumerate(zip(self.grids, columns, strict=True)):
            cells[i], fractions[i] = grid.accept(column, "xi").locate(column)
        return cells, fractions

    def _slack(self, axis: int, column: Array) -> float:
        """Return how many steps a point may lie outside by rounding; 0 for integers and times."""
        if column.dtype.kind != "f":
            return 0
        stamps = self.stamps[axis]
        floats = [each.dtype for each in (column, stamps) if each.dtype.kind == "f"]
        epsilon = max(float(np.finfo(dtype).eps) for dtype in floats)
        size = np.abs(shown(stamps)[[0, -1]].astype(float)).max() / abs(self.grids[axis].step)
        return min(_ROUNDINGS * epsilon * max(float(size), len(stamps) - 1), _GREATEST_SLACK)

    def are_outside(self, columns: list[Array], cells: Floats, fractions: Floats) -> Array:
        """Tell which coordinates lie outside the box, as [axis, point]. A NaN is not outside.

        `cells` and `fractions` come from `located`.
        """
        slack = np.array([[self._slack(*each)] for each in enumerate(columns)])
        return np.asarray((cells + slack < -fractions) | (self.lasts - cells + slack < fractions))

    def _faults(self, columns: list[Array]) -> Array:
        cells, fractions = self.located(columns)
        return np.asarray(self.are_outside(columns, cells, fractions) | np.isnan(cells))

    def holds(self, columns: list[Array]) -> bool:
        if not columns[0].size:
            return True
        # Both argmin and argmax pick a NaN, so the extremes include one if there is any.
        extremes = [each[[sortable(each).argmin(), sortable(each).argmax()]] for each in columns]
        return not self._faults(extremes).any()

    def require_inside(self, columns: list[Array], layout: tuple[int, ...]) -> None:
        for start in range(0, 0 if self.holds(columns) else columns[0].size, _CHUNK):
            if (faults := self._faults([each[start : start + _CHUNK] for each in columns])).any():
                axis, point = np.unravel_index(np.argmax(faults), faults.shape)
                place = checks.index_text(np.unravel_index(start + point, layout))
                beyond = "wrap it into the period" if self.repeats[axis] else "evaluate the sum"
                raise ValueError(
                    f"xi is out of bounds in dimension {axis} at index {place}; pass "
                    "bounds_error=False to get fill_value there, and also fill_value=None to "
                    f"{beyond} instead"
                )
