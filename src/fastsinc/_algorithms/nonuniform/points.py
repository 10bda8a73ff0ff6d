"""Points that lie anywhere, as sources and targets of the tree."""

from typing import Any, NamedTuple

import numpy as np

from ..._once import made_once
from ..._run import tasks
from ..._typing import Array, Floats
from ..._validation.grids import Grid

# More points than this are placed in chunks, so that Ctrl-C is heeded.
_AT_ONCE = 1 << 22


class PointArrays(NamedTuple):
    """Sorted points as the core takes them. If `cells` is None, the points are 0, 1, 2, ..."""

    cells: Floats | None
    fractions: Floats | None
    heights: Floats | None
    size: int


class NonuniformPoints:
    """Positions in steps, as cell + fraction + i height, in rising order of their cells.

    `fractions` or `heights` may be None, which stands for zeros.
    """

    def __init__(
        self, cells: Floats, fractions: Floats | None, heights: Floats | None, leaf: int
    ) -> None:
        self.cells, self.fractions, self.heights, self.leaf = cells, fractions, heights, leaf
        self.parts = 1 if heights is None else 2

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, chosen: Any) -> "NonuniformPoints":
        fractions, heights = (a if a is None else a[chosen] for a in (self.fractions, self.heights))
        return NonuniformPoints(self.cells[chosen], fractions, heights, self.leaf)

    def on_axis_if_real(self) -> "NonuniformPoints":
        if self.heights is None or self.heights.any():
            return self
        return NonuniformPoints(self.cells, self.remainders().real.copy(), None, self.leaf)

    def remainders(self) -> Array:
        """Return each position minus its cell."""
        fractions = np.zeros(len(self)) if self.fractions is None else self.fractions
        return fractions if self.heights is None else fractions + 1j * self.heights

    @property
    def span(self) -> tuple[int, int]:
        """The range (first, stop) of the leaves that hold the points."""
        return int(self.cells[0]) // self.leaf, int(self.cells[-1]) // self.leaf + 1

    def arrays(self) -> PointArrays:
        return PointArrays(self.cells, self.fractions, self.heights, len(self.cells))


class Lattice(NonuniformPoints):
    """The points 0..count-1, whose cells the core does not need."""

    def __init__(self, count: int, leaf: int) -> None:
        self.count, self.leaf = count, leaf
        self.fractions, self.heights, self.parts = None, None, 1

    def __len__(self) -> int:
        return self.count

    @made_once
    def cells(self) -> Floats:
        return np.arange(float(self.count))

    @property
    def span(self) -> tuple[int, int]:
        return 0, (self.count - 1) // self.leaf + 1

    def arrays(self) -> PointArrays:
        return PointArrays(None, None, None, self.count)


def placed(
    grid: Grid, x: Array, first: int = 0, leaf: int | None = None, name: str = "x"
) -> NonuniformPoints:
    """Return the positions of points in steps from the grid's cell `first`, without sorting.

    The grid must have accepted the points.
    """
    heights = None
    if x.dtype.kind == "c" and x.imag.any():
        grid.require_modest_height(x, name)
        heights = grid.heights(x)[0]
    if len(x) <= _AT_ONCE:
        rows = grid.locate(x)
    else:
        rows = np.empty((2, len(x)))
        for chunk in tasks.slices(len(x), tasks.CHUNK):
            rows[:, chunk] = grid.locate(x[chunk])
    if first:
        rows[0] -= first
    return NonuniformPoints(rows[0], rows[1], heights, leaf or (16 if heights is None else 32))


def outside(inside: slice, count: int) -> Array:
    return np.concatenate([np.arange(inside.start), np.arange(inside.stop, count)])
