"""The driver of sums at real points."""

import copy
import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from . import _basis, _plans, _tasks
from ._basis import Moments, TreeShape
from ._core import core
from ._ends import end_sums
from ._exceptional import write_exceptions
from ._plans import POINT_LEAF
from ._record import Record
from ._splits import SINC, Split
from ._tasks import Tile
from ._typing import Array, Floats
from ._windowed import Windowed

# Up to this many samples the direct sum beats the tree.
DIRECT_LENGTH = 96
CHUNK = 1 << 15
_WINDOW = 1 << 13
_USUAL_BLOCK = 256
# In samples read
_LONGEST_TASK = 1 << 21
# Scattered points are binned in batches of twice the record's length, but at most this many.
_BATCH = 1 << 23

Locate = Callable[[Any], Floats]
"""Gives the positions of a stretch of points."""


def packed(cells: Floats, fractions: Floats) -> Array:
    """Points that are already placed, one item each."""
    points = np.empty(len(cells), complex)
    points.real, points.imag = cells, fractions
    return points


def unpacked(points: Array) -> Floats:
    """The `Locate` of packed points."""
    positions = np.empty((2, len(points) + core.padding))
    positions[0, : len(points)], positions[1, : len(points)] = points.real, points.imag
    positions[:, len(points) :] = np.nan
    return positions


class Reach(NamedTuple):
    """The cells low..high-1 that the core serves, in windows of 2^shift."""

    low: int
    high: int
    shift: int


class Summary:
    """A record, and the pyramids made for it so far. Threads may share one."""

    def __init__(self, record: Record, near_box: int = POINT_LEAF) -> None:
        self.record, self.near_box = record, near_box
        # The root, one box that holds every sample, is at this level.
        self.depth = max(((max(record.length, near_box) - 1) // POINT_LEAF).bit_length(), 1)
        self.block_level = min(record.block_level(POINT_LEAF, _USUAL_BLOCK), self.depth)
        self._pyramids: dict[Moments, core.Pyramid] = {}

    def tree(self, kernel: Split) -> TreeShape:
        """The pyramid of each of the kernel's terms."""
        waves = () if self.is_direct(kernel) else kernel.waves
        kinds = tuple([_plans.moments_for(kernel, wave) for wave in waves])
        return TreeShape(kinds, self.block_level, self.depth + 1)

    def pyramids(self, tree: TreeShape, workers: int) -> tuple[core.Pyramid, ...]:
        """Return these pyramids, making those that are missing; this surveys the record."""
        missing = tuple([kind for kind in dict.fromkeys(tree.kinds) if kind not in self._pyramids])
        made = self.record.survey(workers, TreeShape(missing, *tree[1:]))
        self._pyramids.update(zip(missing, made, strict=True))
        return tuple([self._pyramids[kind] for kind in tree.kinds])

    def detached(self) -> "Summary":
        """A summary of a copy of the samples."""
        record = copy.copy(self.record)
        record.detach(1)
        return Summary(record, self.near_box)

    def is_direct(self, kernel: Split) -> bool:
        return self.record.length <= DIRECT_LENGTH and kernel == SINC

    def prepare(self, kernel: Split, workers: int) -> tuple[core.Pyramid, ...]:
        return self.pyramids(self.tree(kernel), workers)

    def reach(self, kernel: Split) -> Reach:
        shift = max(_WINDOW, 8 * POINT_LEAF << self.block_level).bit_length() - 1
        if self.is_direct(kernel):
            return Reach(-(1 << 48), 1 << 48, shift)
        if isinstance(kernel, Windowed):
            return Reach(kernel.radius, self.record.length - kernel.radius, shift)
        if not kernel.waves:
            return Reach(-kernel.radius, self.record.length + kernel.radius, shift)
        return Reach(-POINT_LEAF << self.depth, 2 * POINT_LEAF << self.depth, shift)

    def remote_sums(self, kernel: Split, lines: range, cells: Floats, fractions: Floats) -> Floats:
        """The sums, as [line, point], at finite points that are out of reach."""
        if isinstance(kernel, Windowed):
            return end_sums(self.record, kernel, lines, cells, fractions)
        width = POINT_LEAF << self.depth
        sources = (_basis.nodes(_basis.ORDER) + 1) * (width / 2) - 0.5
        distances = (cells - sources[:, None]) + fractions
        cosine, sine = _basis.half_turns(fractions, cells)
        total = np.zeros((len(lines), len(cells)))
        for wave, pyramid in zip(kernel.waves, self.prepare(kernel, 1), strict=False):
            root = pyramid.level(self.depth)[1][lines.start : lines.stop, 0]
            fields = kernel.smooth(wave, distances)
            # Not a matrix product, whose rounding would depend on how the points are cut up.
            field = sum(root[:, j, None] * fields[j] for j in range(len(sources)))
            total += field * (1.0, sine, cosine)[wave]
        return total


class PointSum:
    """A kernel's sums over a record, at points, on their way into the lines of `out`."""

    def __init__(self, summary: Summary, kernel: Split, workers: int) -> None:
        self.summary, self.kernel, self.workers = summary, kernel, workers
        self.pyramids = summary.prepare(kernel, workers)
        self.plan = _plans.point_plan(kernel, _plans.shared_depth(summary.depth))
        self.reach = summary.reach(kernel)
        self.may_bin = not summary.is_direct(kernel) and self.reach.low < self.reach.high

    def write(
        self, points: Any, locate: Locate, out: Array, axis: int, affine: Floats | None
    ) -> None:
        """Write the sums at `points`, a 1-D array or a range, along an axis of `out`."""
        self.locate, self.affine = locate, affine
        size = min(max(2 * self.summary.record.length, 8 * CHUNK), _BATCH)
        rows = out if axis == out.ndim - 1 else np.moveaxis(out, axis, -1)
        picky = self.may_bin and not isinstance(points, range)
        for batch in _tasks.slices(len(points), size):
            left = self._write_in_order(points[batch], rows[..., batch], picky)
            if left:
                self._write_binned(points[batch][left], rows[..., batch][..., left])

    def _write_in_order(self, points: Array, rows: Array, picky: bool) -> slice | None:
        """If `picky`, return a stretch of points that jump about, and are better binned first."""
        record = self.summary.record
        target = core.Lines(rows, rows.ndim - 1, self.affine)
        scattered: list[int] = []

        def task(tile: Tile) -> None:
            # Once some points are scattered, all that follow are binned with them.
            if scattered and tile.start >= min(scattered):
                return
            positions = self.locate(points[tile.start : tile.stop])
            if picky and tile.stop - tile.start > 256 and core.is_scattered(positions, self.reach):
                scattered.append(tile.start)
            else:
                self._finish(tile, positions, target)

        touched = min(record.length, len(points) * _USUAL_BLOCK)
        _tasks.run(task, _tasks.tiles(record.lines, 0, len(points), CHUNK, touched), self.workers)
        return slice(min(scattered), None) if scattered else None

    def _write_binned(self, points: Array, rows: Array) -> None:
        slots = np.empty(len(points), np.uint32)
        chunks = _tasks.slices(len(points), CHUNK)
        _tasks.run(
            lambda chunk: core.window_keys(self.locate(points[chunk]), self.reach, slots[chunk]),
            chunks,
            self.workers,
            0.1,
        )
        windows = ((self.reach.high - self.reach.low) >> self.reach.shift) + 3
        core.keys_to_slots(slots, np.zeros(windows, np.intp))
        binned, sums = np.empty(points.shape, points.dtype), np.empty(rows.shape, rows.dtype)
        self._move(points, binned, slots, False)
        self._write_in_order(binned, sums, False)
        for channel in np.ndindex(rows.shape[:-1]):
            self._move(rows[channel], sums[channel], slots, True)

    def _move(self, plain: Array, binned: Array, slots: Array, back: bool) -> None:
        _tasks.run(
            lambda chunk: core.move_by_slots(plain[chunk], binned, slots[chunk], back),
            _tasks.slices(len(slots), _tasks.TASK_SIZE),
            self.workers,
        )

    def _is_long(self, tile: Tile, cells: Floats) -> bool:
        """Tell whether a tile would take too long between chances to heed Ctrl-C."""
        lines, kernel = tile.stop_line - tile.first_line, self.kernel
        taps = 3 * kernel.near_box if kernel.waves else 2 * kernel.radius
        if len(cells) * lines * taps > 32 * _LONGEST_TASK:
            return len(cells) > 1
        # A lone point reads three blocks.
        read = min(
            len(cells) * (3 * POINT_LEAF << self.summary.block_level), self.summary.record.length
        )
        if len(cells) < 2 or read * lines <= _LONGEST_TASK:
            return False
        return bool((np.fmax.reduce(cells) - np.fmin.reduce(cells)) * lines > _LONGEST_TASK)

    def _finish(self, tile: Tile, positions: Floats, target: core.Lines) -> None:
        summary, count = self.summary, tile.stop - tile.start
        if self._is_long(tile, positions[0, :count]):
            half, points = count // 2, packed(*positions[:, :count])
            self._finish(tile._replace(stop=tile.start + half), unpacked(points[:half]), target)
            _tasks.checkpoint()
            self._finish(tile._replace(start=tile.start + half), unpacked(points[half:]), target)
            return
        missed = core.finish_points(
            self.plan, summary.record.source, self.pyramids, summary.depth, self.reach, positions,
            target, tile.start, tile.first_line, tile.stop_line,
        )  # fmt: skip
        if not missed:
            return
        cells, fractions = positions[:, : tile.stop - tile.start]
        outside = np.flatnonzero(~((cells >= self.reach.low) & (cells < self.reach.high)))
        lines = range(tile.first_line, tile.stop_line)
        write_exceptions(
            summary.record, self.kernel, lines, cells[outside], fractions[outside],
            functools.partial(summary.remote_sums, self.kernel), target, tile.start + outside,
            self.affine,
        )  # fmt: skip
