"""The cardinal series over two or three axes, at scattered points.

Along a long axis, the series is rewritten as a sum of short bumps on half steps, so that a point
reads 16 coefficients. That doubles the axis and adds a margin, which would swell a short axis many
times over. So a short axis keeps its samples, and a point reads all of them.
"""

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from ..._cache import cached
from ..._core.samples.predicted import padded_briefly
from ..._core.series.tensor import short_axis, tensor_sums
from ..._kernels.basis import aligned
from ..._kernels.bump import BUMP_RADIUS, FILTER_RADIUS, Bump, Sharpening
from ..._kernels.sampled import Delays, Sampled
from ..._kernels.sinc import SINC
from ..._plan.at_points import sums_at
from ..._plan.ends import extension_named
from ..._plan.on_grid import OnGrid
from ..._plan.points import packed_points, paired_points
from ..._run import tasks
from ..._tables.weights import WeightTable, weight_table
from ..._typing import Array, Floats
from ..._validation import results
from ..._validation.grids import packed
from ..._validation.layouts import Samples, samples_in
from ..._validation.samples import as_samples

# The bumps serve points that lie less than this many cells beyond the grid.
_MARGIN = 2
_HALO = _MARGIN + (BUMP_RADIUS + FILTER_RADIUS) // 2
# About this many samples are refined at a time, so that they stay in the CPU's cache.
_TILE = 1 << 16
# For each number of axes, the length in samples over which a prediction fades. A greater length
# would swell the grid.
_ROOMS = {2: 64, 3: 32}


@cached
def _bump_weights() -> WeightTable:
    """Return the weights of the bump's 16 taps, which are the first two groups of its table."""
    return WeightTable(aligned(weight_table(Bump()).weights[:, :2]), 0, 0)


def _refine_tile(tile: Floats, axis: int, length: int, extend: str) -> None:
    """Replace the first `length` entries along an axis, the samples, by the bumps' coefficients."""
    tile, extension = tile.swapaxes(axis, 1), extension_named(extend)
    lines, count = tile[:, :length], length + 2 * _HALO
    samples = samples_in(lines, 1)

    def shifted(delays: Delays, size: int, out: Floats | None = None) -> Floats:
        plan = OnGrid(samples.layout, (Sampled(SINC, delays),), size, extend=extend)
        return plan.execute(samples, 1, out)

    # The values at half steps
    fine = np.empty_like(lines, shape=samples.shape_with((2 * count,)))
    if extension.is_periodic:
        for half, period in enumerate((lines, shifted(Delays(0, 0.5), length))):
            fine[:, half::2] = period.take(np.arange(-_HALO, length + _HALO) % length, 1)
    else:
        fine[:, : 2 * _HALO] = fine[:, -2 * _HALO :] = 0
        if extension.baseline_terms:
            fine[:, ::2] = shifted(Delays(-_HALO), count)
        fine[:, 2 * _HALO : -2 * _HALO : 2] = lines
        fine[:, 1::2] = shifted(Delays(-_HALO, 0.5), count, np.empty_like(fine[:, 1::2]))
    sharpening, halves = Sampled(Sharpening(), Delays(FILTER_RADIUS + 1)), samples_in(fine, 1)
    OnGrid(halves.layout, (sharpening,), tile.shape[1]).execute(halves, 1, tile)


def _tiles(shape: Sequence[int], axis: int) -> list[tuple[slice, ...]]:
    """Cut an array into tiles of about _TILE entries, which are whole along one axis."""
    room, cuts = max(_TILE // shape[axis], 1), []
    for i in reversed(range(len(shape))):
        # The core transposes 16 interleaved lines at a time.
        size = min(max(room // 16, 1) * 16 if i == len(shape) - 1 else room, shape[i])
        cuts.append([slice(None)] if i == axis else tasks.slices(shape[i], size))
        room = room if i == axis else max(room // size, 1)
    return list(itertools.product(*cuts[::-1]))


def _coefficients(lines: Floats, short_axes: int, extends: list[str], workers: int) -> Floats:
    """Return the bumps' coefficients for lines[line, ...], as `tensor_sums` reads them.

    The long axes are refined one after the other, in place within one array.
    """
    filled, first = list(lines.shape), 1 + short_axes
    shape = filled[:first] + [2 * (n + 2 * _HALO - FILTER_RADIUS) - 1 for n in filled[first:]]
    coefficients = results.allocate(tuple(shape), lines.dtype, "values")
    coefficients[tuple(map(slice, filled))] = lines
    for axis in range(first, len(shape)):
        cuts, length, filled[axis] = _tiles(filled, axis), filled[axis], shape[axis]
        part = coefficients[tuple(map(slice, filled))]
        refine = functools.partial(_refine_tile, axis=axis, length=length, extend=extends[axis - 1])
        tasks.run(refine, [part[cut] for cut in cuts], workers)
    return coefficients


def _continued(lines: Floats, axis: int, room: int, workers: int) -> Floats:
    """Return the lines with `room` predicted samples added at both ends of an axis."""
    shape = [n + 2 * room * (i == axis) for i, n in enumerate(lines.shape)]
    longer = results.allocate(tuple(shape), lines.dtype, "values")

    def task(cut: tuple[slice, ...]) -> None:
        rows, target = (np.moveaxis(each[cut], axis, -1) for each in (lines, longer))
        rows = np.ascontiguousarray(rows).reshape(-1, rows.shape[-1])
        target[...] = padded_briefly(rows, room).reshape(target.shape)

    tasks.run(task, _tiles(shape, axis), workers)
    return longer


class TensorSeries:
    """The tensor-product sinc series of moderate samples[flattened grid, ...].

    It is prepared for evaluation at `count` points. Each axis has its own `extend`. For "mean" and
    "predict" the channel's mean is subtracted, and predicted samples join the grid. The remainder
    is zero beyond such an axis.
    """

    def __init__(
        self, samples: Samples, shape: tuple[int, ...], extends: list[str], count: int, workers: int
    ) -> None:
        self.shape, self.lengths = shape, np.array(shape)[:, None]
        self.dtype, self.channel_shape = (
            np.promote_types(samples.dtype, float),
            samples.shape_with(()),
        )
        flat = samples.array.reshape(samples.length, -1)
        self.channels = np.ascontiguousarray(flat, self.dtype).view(float)
        lines, self.means = np.ascontiguousarray(self.channels.T), None
        self.extensions = extensions = [extension_named(each) for each in extends]
        self.extends = ["zero" if each.baseline_terms == 1 else each.name for each in extensions]
        if self.extends != extends:
            with np.errstate(invalid="ignore"):
                self.means = lines.mean(axis=1)
                lines = lines - self.means[:, None]
        self.cut_axes = [i for i, each in enumerate(extensions) if each.compiled.is_zero]
        self.lines = lines.reshape(-1, *shape)
        self.rooms = np.array([[_ROOMS[len(shape)] * each.is_predicted] for each in extensions])
        for axis in np.flatnonzero(self.rooms).tolist():
            self.lines = _continued(self.lines, axis + 1, _ROOMS[len(shape)], workers)
        # For few points, summing at each one costs less than making the coefficients.
        self.coefficients = None
        if count > shape[0]:
            # The core wants the short axes first, and at least one that is not taken as short.
            longest = int(np.argmax(padded := self.lines.shape[1:]))
            is_long = [n > short_axis or i == longest for i, n in enumerate(padded)]
            self.order, short_axes = np.argsort(is_long, kind="stable"), is_long.count(False)
            ordered = [self.extends[i] for i in self.order]
            self.short_axes, lines = ordered[:short_axes], self.lines.transpose(0, *self.order + 1)
            self.coefficients = _coefficients(lines, short_axes, ordered, workers)

    def _axis_by_axis(self, cells: Floats, fractions: Floats) -> Floats:
        """Return the series at the points as [point, line], by summing along one axis at a time.

        Each point costs a sum over all the grid but one axis.
        """
        lines, places = as_samples(self.lines, "values", 1, False), packed(cells, fractions)
        sums = np.empty((places.shape[1], len(self.lines)))
        batch = self.shape[0] * max(tasks.TASK_SIZE // self.lines.size, 1)
        for points in tasks.slices(len(sums), batch):
            own = sums_at(packed_points(places[0, points]), lines, SINC, self.extends[0], 1)
            for x, extend in zip(places[1:, points], self.extends[1:], strict=True):
                samples = as_samples(own, "values", 2, False)
                each = np.broadcast_to(
                    x.reshape(-1, *[1] * (own.ndim - 2)), samples.shape_with((1,))
                )
                paired = paired_points(packed_points(each), samples.layout)
                own = sums_at(paired, samples, SINC, extend, 1)[:, :, 0]
            sums[points] = own.T
        return sums

    def _series_of_ones(self, cells: Floats, fractions: Floats) -> Floats:
        """Return the series of samples that are all 1, at the points, as a column.

        It differs from 1 only if some axis is extended by zeros.
        """
        values = np.ones(1)
        for axis in self.cut_axes:
            ones = as_samples(np.ones(self.shape[axis]), "values", 0, False)
            points = packed_points(packed(cells[axis], fractions[axis]))
            values = values * sums_at(points, ones, SINC, "zero", 1)
        return values[:, None]

    def at(self, cells: Floats, fractions: Floats) -> Array:
        """Evaluate the series at points given as [axis, point], and return [point, ...].

        A point with a NaN among its cells gives NaN.
        """
        are_periodic = np.array([[each.is_periodic] for each in self.extensions])
        if are_periodic.any():
            with np.errstate(invalid="ignore"):
                wrapped = np.where(np.abs(cells) < 2**52, cells % self.lengths, np.nan)
            cells = np.where(are_periodic, wrapped, cells)
        rows = np.full((cells.shape[1], len(self.lines)), np.nan)
        left, padded = (
            ~np.isnan(cells).any(axis=0),
            cells + self.rooms if self.rooms.any() else cells,
        )
        if self.coefficients is not None:
            tensor_sums(
                self.coefficients, self.short_axes, _bump_weights(), _MARGIN, padded[self.order],
                fractions[self.order], rows,
            )  # fmt: skip
            stops = self.lengths + 2 * self.rooms + (_MARGIN - 1)
            left &= ((padded <= -_MARGIN) | (padded >= stops)).any(axis=0)
        if left.any():
            rows[left] = self._axis_by_axis(padded[:, left], fractions[:, left])
        if self.means is not None:
            rows += self.means * self._series_of_ones(cells, fractions)
        if len(hits := np.flatnonzero((fractions == 0).all(axis=0))):
            own = cells.take(hits, 1)
            inside = ((own >= 0) & (own < self.lengths)).all(axis=0)
            places = np.ravel_multi_index(tuple(own.compress(inside, 1).astype(int)), self.shape)
            rows[hits[inside]] = self.channels.take(places, 0)
        return np.asarray(rows.view(self.dtype).reshape(len(rows), *self.channel_shape))
