"""The plans of sums at any points: f(x) = sum_k y[k] K(x - k)."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .._cache import cached
from .._core.arrays.positions import Placing
from .._core.driver.steps import Steps
from .._core.series.plan import matrix_length
from .._core.sums.job import CompiledPlan
from .._kernels.split import Split
from .._tables.series import off_axis_tables, series_tables
from .._typing import Array
from .._validation.layouts import Layout, Samples
from .plan import Plan
from .points import Fills, Points

_NOWHERE = Placing(np.empty(0, complex), None)


@dataclass(eq=False)
class AtPoints(Plan):
    """A kernel's sums at real points, which each call brings."""

    kernel: Split
    _: KW_ONLY
    sized_by: str | None = "x"

    def __post_init__(self) -> None:
        self._set_up(self.kernel, 0, isinstance(self, AtComplexPoints))
        # Without points, the plan builds the tree that serves any.
        self.placing = _NOWHERE
        if not self.layout.is_lazy:
            self.compiled = self._compile()

    def _compile(self) -> CompiledPlan:
        return tables_at_points(self, self.kernel)

    def inputs_for(self, start: int, stop: int) -> tuple[int, int]:
        kernel, length = self.kernel, self.layout.length
        if is_summed_whole(self):
            start, stop = min(start, 0), max(stop, length)
        # The outer cells stand for all beyond, which the tree serves up to two roots away.
        span = tree_span(length, self.total_padding)
        far = 4 * max(span, 2 * kernel.near_box) if kernel.waves else 0
        return self._inputs_about(start - far * (start <= 0), stop + far * (stop >= length))


class AtComplexPoints(AtPoints):
    """A kernel's sums at complex points. Those that lie on the real axis take the faster plan."""

    def __post_init__(self) -> None:
        if not self.kernel.laurent_parts().size:
            raise ValueError("x is complex; with band or kernel the points must be real")
        if self.layout.is_lazy:
            raise TypeError("x is complex; over a Dask array the points must be real")
        super().__post_init__()

    def _compile(self) -> CompiledPlan:
        return off_axis_tables(self.kernel)

    def fill(
        self, samples: Samples, result: Array | None, workers: int | None,
        points: Points | None = None, *others: Any, **options: Any,
    ) -> Steps:  # fmt: skip
        assert points is not None and points.grid is not None and result is not None
        x, fills = points.x.reshape(-1), points.fills
        points.grid.require_modest_height(x, "x")
        off_axis = np.flatnonzero((x.imag != 0) | np.isnan(x.real))
        has_complex_fill = False
        if fills and self.layout.dtype.kind != "c":
            has_complex_fill = any(fill is not None and fill[1::2].any() for fill in fills)
            fills = Fills(*(fill if fill is None else fill[::2].copy() for fill in fills))
        if len(off_axis) == len(x) or points.are_paired or has_complex_fill:
            return super().fill(samples, result, workers, points)
        values = self.execute(samples, workers, None, points.moved_to(x[off_axis]))
        on_axis = plan_at_points(self.layout.replace(wanted=result.dtype), self.kernel, self.extend)
        steps = on_axis.fill(samples, result, workers, points.replace(x=x.real, fills=fills))
        result[(slice(None),) * self.layout.axis + (off_axis,)] = values
        return steps


@cached
def plan_at_points(layout: Layout, kernel: Split, extend: str) -> AtPoints:
    return AtPoints(layout, kernel, extend=extend)


def sums_at(
    points: Points, samples: Samples, kernel: Split, extend: str, workers: int, out: Any = None
) -> Array:
    """Sum the series of samples in memory at real or complex points."""
    if points.grid is not None and points.x.dtype.kind == "c":
        return AtComplexPoints(samples.layout, kernel, extend=extend).execute(
            samples, workers, out, points
        )
    return plan_at_points(samples.layout, kernel, extend).execute(samples, workers, out, points)


def tree_span(length: int, padding: int) -> int:
    """Return the length that a tree must cover. Padding puts a second root before the first."""
    return 2 * (length + padding) if padding else length


def tables_at_points(plan: Plan, kernel: Split) -> CompiledPlan:
    """Return a kernel's tables for sums at any points, with a tree that covers the record."""
    size = tree_span(plan.layout.length, plan.total_padding).bit_length() >> 2
    return series_tables(kernel, size, plan.is_single)


def is_summed_whole(plan: Plan) -> bool:
    """Tell whether one matrix sums the whole record, as it does a short one with no padding."""
    return plan.layout.length <= matrix_length and not plan.total_padding
