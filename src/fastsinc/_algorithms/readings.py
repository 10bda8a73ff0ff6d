"""The values of a series over a range of cells, for the searches for peaks and roots."""

import numpy as np

from .._costs.model import MATRICES
from .._kernels.sampled import Delays, Sampled
from .._kernels.split import Split
from .._plan.at_points import sums_at
from .._plan.ends import extension_named
from .._plan.on_grid import OnGrid
from .._plan.points import packed_points
from .._tables import cells
from .._typing import Array, Floats
from .._validation.grids import packed
from .._validation.layouts import Samples

# One task reads about this many values, so that they stay in the CPU's cache.
_TASK_VALUES = 1 << 15


class Reading:
    """An evaluator of the series of scanned samples, at fixed places in each cell of `span`.

    Each channel is divided by 2^size, with its entry of `sizes`, so that nothing overflows.
    """

    def __init__(
        self, samples: Samples, kernel: Split, extend: str, span: range, sizes: Array, workers: int
    ) -> None:
        self.samples, self.kernel, self.extend, self.span = samples, kernel, extend, span
        self.rule, self.scales = cells.rule_for(kernel), np.ldexp(1.0, -sizes)[:, None]
        self.first = span.start - self.rule.halo
        # For each place in a cell, the plan that shifts the record there, and the samples prepared
        # for that plan
        self.shifts: list[tuple[OnGrid, Samples]] = []
        count = len(span) + 2 * self.rule.halo + 1
        # Shifting the record costs half as much as summing at points, but needs its own tree.
        is_wide = 8 * count > samples.length > max(abs(span.start), abs(span.stop)) // 2
        if is_wide and self.rule.halo and not extension_named(extend).is_periodic:
            own = samples.held_in(samples.array)
            for place in self.rule.places.tolist()[::-1]:
                shift = Sampled(kernel, Delays(self.first, place))
                # The searches read short stretches, for which FFTs would not pay.
                plan = OnGrid(own.layout, (shift,), count, extend=extend, algorithm=MATRICES)
                own = plan.prepare(own, workers)
                self.shifts.insert(0, (plan, own))

    def stretches(self) -> list[range]:
        size = _TASK_VALUES // (len(self.rule.places) * self.samples.layout.lines)
        size = max(size, 64 + 16 * self.rule.halo)
        return [self.span[start : start + size] for start in range(0, len(self.span), size)]

    def _values(self, start: int, stop: int) -> list[Array]:
        """Return the values of the series in the cells start..stop-1.

        The list has one array for each place in a cell if the record is shifted. Otherwise it has a
        single array, in which the places are interleaved.
        """
        if self.shifts:
            shape = self.samples.shape_with((stop - start,))
            found = [np.empty(shape, self.samples.dtype) for _ in self.shifts]
            for (plan, samples), values in zip(self.shifts, found, strict=True):
                plan.fill(samples, values, 1, start=start - self.first)
            return found
        carries = np.rint(self.rule.places)
        points = packed(
            np.arange(float(start), stop)[:, None] + carries, self.rule.places - carries
        )
        return [sums_at(packed_points(points.ravel()), self.samples, self.kernel, self.extend, 1)]

    def rows(self, stretch: range) -> Floats:
        """Return the scaled values of a stretch of cells and its halo: [channel, part, value]."""
        halo, parts = self.rule.halo, 1 + (self.samples.dtype.kind == "c")
        start, stop = stretch.start - halo, stretch.stop + halo + (halo > 0)
        rows = np.empty((len(self.scales), parts, (stop - start) * len(self.rule.places)))
        found = self._values(start, stop)
        for place, values in enumerate(found):
            lines = np.moveaxis(values, self.samples.axis, -1).reshape(len(rows), -1)
            for part in range(parts):
                own = rows[:, part, place :: len(found)]
                np.multiply(lines.imag if part else lines.real, self.scales, out=own)
        return rows
