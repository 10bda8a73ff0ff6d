from typing import Any, NamedTuple, final

from .._core.arrays.positions import Placing
from .._kernels.split import Split
from .._typing import Array, Floats
from .._validation.grids import Gain, Grid
from .._validation.layouts import Layout, Samples

class Fills(NamedTuple):
    """The results before and after the record: a value for each line, or for those of a channel."""

    before: Floats | None
    after: Floats | None

@final
class Points:
    def __init__(
        self,
        x: Any,
        shape: tuple[int, ...],
        grid: Grid | None = None,
        gain: Gain | None = ...,
        fills: Fills | None = None,
        are_paired: bool = False,
    ) -> None: ...
    @property
    def x(self) -> Any:
        """A NumPy or Dask array. With no grid, it packs cells and fractions as complex numbers."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The axes that a result has in place of that of the samples."""

    @property
    def grid(self) -> Grid | None: ...
    @property
    def gain(self) -> Gain | None:
        """The factor of the results. A derivative brings a power of the grid's step."""

    @property
    def fills(self) -> Fills | None: ...
    @property
    def are_paired(self) -> bool:
        """Whether each channel has points of its own, which follow one another in `x`."""

    def replace(self, **changes: Any) -> Points: ...
    def placing(self) -> Placing:
        """Return the points in the form that the core reads."""

    def moved_to(self, x: Any) -> Points:
        """Return other points on the same grid."""

    def clear_of(self, out: Array) -> Points:
        """Copy whatever would be overwritten by writing to `out`."""

    def for_channels(self, chosen: Array, total: int, parts: int) -> Points:
        """Keep the fills of some of `total` channels, each of which has so many real `parts`."""

def points_on(grid: Grid, x: Any, kernel: Split, fills: Fills | None = None) -> Points:
    """Check that `x` suits the grid. The results will be in its units."""

def packed_points(positions: Array) -> Points:
    """Make points of cells and fractions that are packed as complex numbers."""

def paired_points(points: Points, layout: Layout) -> Points:
    """Give each channel its own points, which have the samples' shape but for their axis."""

def fill_for(value: Any, name: str, samples: Samples, x: Any) -> Floats | None:
    """Check a value that the caller wants beyond one end, and return it as `Fills` holds it."""
