"""The cardinal series over several axes, at scattered points."""

import functools
import itertools
import math

import numpy as np

from .._arguments import results
from .._arguments.grids import packed
from .._arguments.samples import Samples, samples_of
from .._core import core
from .._engine import tables
from .._engine.at_points import AtOwnPoints, AtPoints
from .._engine.on_grid import OnGrid
from .._kernels.basis import aligned
from .._kernels.bump import BUMP_RADIUS, FILTER_RADIUS, Bump, Sharpening
from .._kernels.sampled import Members, Sampled
from .._kernels.sinc import SINC
from .._schedule import jobs, tasks
from .._typing import Array, Floats

# The bumps serve points less than so many cells beyond the grid.
_MARGIN = 2
_HALO = _MARGIN + (BUMP_RADIUS + FILTER_RADIUS) // 2
# The samples that are refined at a time, which then stay in a cache
_TILE = 1 << 16


@functools.cache
def _bump_weights() -> Floats:
    return aligned(tables.weight_table(Bump())[0][:, :2])


def _refine_tile(lines: Floats, extend: str, out: Floats) -> None:
    """Along axis 1: the values at half steps, and from those the bumps' coefficients."""
    samples, length = samples_of(lines, "values", 1, False), lines.shape[1]
    count = length + 2 * _HALO
    fine = np.empty(samples.shape_with((2 * count,)))
    if extend == "periodic":
        job = OnGrid(samples, (Sampled(SINC, Members(0, 0.5)),), extend=extend)
        for half, period in enumerate((lines, jobs.result_of(job, 1))):
            fine[:, half::2] = period.take(np.arange(-_HALO, length + _HALO) % length, 1)
    else:
        fine[:, : 2 * _HALO] = fine[:, -2 * _HALO :] = 0
        fine[:, 2 * _HALO : -2 * _HALO : 2] = lines
        job = OnGrid(samples, (Sampled(SINC, Members(-_HALO, 0.5)),), count)
        fine[:, 1::2] = jobs.result_of(job, 1)
    sharpening = Sampled(Sharpening(), Members(FILTER_RADIUS + 1))
    jobs.result_of(
        OnGrid(samples_of(fine, "values", 1, False), (sharpening,), out.shape[1]), 1, out
    )


def _refined(lines: Floats, axis: int, extend: str, workers: int) -> Floats:
    """The coefficients along one axis, as `core.tensor_sums` reads them from -_MARGIN on."""
    length, inner = lines.shape[axis], math.prod(lines.shape[axis + 1 :])
    shape = list(lines.shape)
    shape[axis] = 2 * (length + 2 * _HALO - FILTER_RADIUS) - 1
    result = results.allocate(tuple(shape), lines.dtype, "values")
    source, target = lines.reshape(-1, length, inner), result.reshape(-1, shape[axis], inner)
    width = min(max(_TILE // length // 16, 1) * 16, inner)

    def task(tile: tuple[slice, slice]) -> None:
        _refine_tile(source[tile[0], :, tile[1]], extend, target[tile[0], :, tile[1]])

    rows = tasks.slices(len(source), max(_TILE // (length * width), 1))
    tasks.run(task, list(itertools.product(rows, tasks.slices(inner, width))), workers)
    return result


class TensorSeries:
    """That of moderate samples[flattened grid, ...], made ready for so many points."""

    def __init__(
        self, samples: Samples, shape: tuple[int, ...], extend: str, count: int, workers: int
    ) -> None:
        self.shape, self.lengths = shape, np.array(shape)[:, None]
        self.dtype, self.channel_shape = (
            np.promote_types(samples.dtype, float),
            samples.shape_with(()),
        )
        flat = samples.array.reshape(samples.length, -1)
        self.channels = np.ascontiguousarray(flat, self.dtype).view(float)
        lines, self.means = np.ascontiguousarray(self.channels.T), None
        if extend == "mean":
            with np.errstate(invalid="ignore"):
                self.means = lines.mean(axis=1)
                lines = lines - self.means[:, None]
        self.lines, self.extend = lines.reshape(-1, *shape), "zero" if extend == "mean" else extend
        # Few points cost less one by one.
        self.coefficients = None
        if count > shape[0]:
            self.coefficients = self.lines
            for axis in range(len(shape)):
                self.coefficients = _refined(self.coefficients, axis + 1, self.extend, workers)

    def _axis_by_axis(self, cells: Floats, fractions: Floats) -> Floats:
        """Each point costs a sum over all the grid but one axis."""
        lines, places = samples_of(self.lines, "values", 1, False), packed(cells, fractions)
        sums = np.empty((places.shape[1], len(self.lines)))
        batch = self.shape[0] * max(tasks.TASK_SIZE // self.lines.size, 1)
        for points in tasks.slices(len(sums), batch):
            own = jobs.result_of(AtPoints(lines, SINC, None, places[0, points], self.extend), 1)
            for x in places[1:, points]:
                samples = samples_of(own, "values", 2, False)
                each = np.broadcast_to(
                    x.reshape(-1, *[1] * (own.ndim - 2)), samples.shape_with((1,))
                )
                own = jobs.result_of(AtOwnPoints(samples, SINC, None, each, self.extend), 1)[
                    :, :, 0
                ]
            sums[points] = own.T
        return sums

    def at(self, cells: Floats, fractions: Floats) -> Array:
        """At the points [axis, point], as [point, ...]; NaN where a cell is."""
        if self.extend == "periodic":
            with np.errstate(invalid="ignore"):
                cells = np.where(np.abs(cells) < 2**52, cells % self.lengths, np.nan)
        rows = np.full((cells.shape[1], len(self.lines)), np.nan)
        left = ~np.isnan(cells).any(axis=0)
        if self.coefficients is not None:
            core.tensor_sums(self.coefficients, _bump_weights(), _MARGIN, cells, fractions, rows)
            left &= ((cells <= -_MARGIN) | (cells >= self.lengths + (_MARGIN - 1))).any(axis=0)
        if left.any():
            rows[left] = self._axis_by_axis(cells[:, left], fractions[:, left])
        if self.means is not None:
            rows += self.means
        if len(hits := np.flatnonzero((fractions == 0).all(axis=0))):
            own = cells.take(hits, 1)
            inside = ((own >= 0) & (own < self.lengths)).all(axis=0)
            places = np.ravel_multi_index(tuple(own.compress(inside, 1).astype(int)), self.shape)
            rows[hits[inside]] = self.channels.take(places, 0)
        return np.asarray(rows.view(self.dtype).reshape(len(rows), *self.channel_shape))
