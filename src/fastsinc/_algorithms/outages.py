"""The gaps in which a fit has no values."""

from typing import Any

import numpy as np

from .._typing import Array, Floats
from .._validation.grids import Grid

# A point this many steps inside a gap counts as on the sample at its edge.
_SLACK = 1e-6


def steps_to(grid: Grid, x: Array) -> Floats:
    return np.asarray(grid.accept(x, "x").locate(x.reshape(-1)).sum(axis=0).reshape(x.shape))


class Outages:
    """Open intervals of a grid, given as sorted rows of (start, stop) in steps."""

    def __init__(self, grid: Grid, intervals: Floats) -> None:
        self.grid, self.intervals = grid, intervals

    def meet(self, low: Floats, high: Floats) -> Array:
        """Tell whether the closed intervals from `low` to `high`, in steps, meet an outage."""
        starts, stops = self.intervals.T
        return np.asarray(starts.searchsorted(high - _SLACK) > stops.searchsorted(low + _SLACK))

    def parts_of(self, low: float, high: float) -> list[list[float]]:
        """Return the intervals that the outages leave of the one from `low` to `high`, in steps."""
        parts = np.r_[low - 1, self.intervals.ravel(), high + 1].reshape(-1, 2)
        is_met = (parts[:, 1] >= low - _SLACK) & (parts[:, 0] <= high + _SLACK)
        return list(parts[is_met].tolist())

    def hold(self, x: Array) -> Array:
        steps = steps_to(self.grid, x)
        return self.meet(steps, steps)

    def lie_between(self, a: Array, b: Array) -> Array:
        ends = [
            x if x.dtype.kind == "f" and np.isinf(x).all() else steps_to(self.grid, x)
            for x in (a, b)
        ]
        return self.meet(np.minimum(*ends), np.maximum(*ends))


def blanked(result: Any, is_blank: Array, later_axes: int, in_place: bool) -> Any:
    """Return the result with NaN where `is_blank`, whose axes are followed by `later_axes` more."""
    is_blank = is_blank[(..., *(None,) * later_axes)]
    if in_place:
        np.copyto(np.asarray(result), np.nan, where=is_blank)
        return result
    found = np.where(is_blank, np.array(np.nan, result.dtype), result)
    return found if found.ndim else found[()]
