"""The driver of sums at real points."""

import copy
import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from . import _basis, _plans, _tasks
from ._basis import Moments
from ._core import core
from ._plans import POINT_LEAF
from ._record import Record
from ._splits import SINC, Split
from ._tasks import Tile
from ._typing import Array, Floats

# Up to this many samples the direct sum beats the tree.
DIRECT_LENGTH = 96
CHUNK = 1 << 15
_WINDOW = 1 << 13
_USUAL_BLOCK = 256
# Scattered points are binned in batches, which bounds the memory that this takes.
_BATCH = 1 << 24

Locate = Callable[[slice | Array], Floats]
"""Gives the positions of the chosen points."""


class Reach(NamedTuple):
    """The cells low..high-1 that the core serves, in windows of 2^shift."""

    low: int
    high: int
    shift: int


class Summary:
    """A record, and the pyramids made for it so far. Threads may share one."""

    def __init__(self, record: Record) -> None:
        self.record = record
        # The root, one box that holds every sample, is at this level.
        self.depth = max(((record.length - 1) // POINT_LEAF).bit_length(), 1)
        self.block_level = min(record.block_level(POINT_LEAF, _USUAL_BLOCK), self.depth)
        self._pyramids: dict[Moments, core.Pyramid] = {}

    def pyramids(
        self, kinds: list[Moments], workers: int, block_level: int | None = None
    ) -> tuple[core.Pyramid, ...]:
        """Return these pyramids, making those that are missing; this surveys the record."""
        missing = [kind for kind in dict.fromkeys(kinds) if kind not in self._pyramids]
        level = self.block_level if block_level is None else block_level
        made = self.record.survey(workers, missing, level, self.depth + 1)
        self._pyramids.update(zip(missing, made, strict=True))
        return tuple([self._pyramids[kind] for kind in kinds])

    def detached(self) -> "Summary":
        """A summary of a copy of the samples."""
        record = copy.copy(self.record)
        record.adopt(record.array.copy())
        return Summary(record)

    def is_direct(self, kernel: Split) -> bool:
        return self.record.length <= DIRECT_LENGTH and kernel == SINC

    def prepare(self, kernel: Split, workers: int) -> tuple[core.Pyramid, ...]:
        """The pyramid of each of the kernel's terms, as the core wants them."""
        waves = () if self.is_direct(kernel) else kernel.waves
        return self.pyramids([_plans.moments_for(wave) for wave in waves], workers)

    def reach(self, kernel: Split) -> Reach:
        shift = max(_WINDOW, 4 * POINT_LEAF << self.block_level).bit_length() - 1
        if self.is_direct(kernel):
            return Reach(-(1 << 48), 1 << 48, shift)
        if not kernel.waves:
            return Reach(-kernel.radius, self.record.length + kernel.radius, shift)
        return Reach(-POINT_LEAF << self.depth, 2 * POINT_LEAF << self.depth, shift)

    def remote_sums(self, kernel: Split, lines: range, cells: Floats, fractions: Floats) -> Floats:
        """The sums, as [line, point], at finite points that are a root's width away or more."""
        width = POINT_LEAF << self.depth
        sources = (_basis.nodes(_basis.ORDER) + 1) * (width / 2) - 0.5
        distances = (cells - sources[:, None]) + fractions
        cosine, sine = _basis.half_turns(fractions, cells)
        total = np.zeros((len(lines), len(cells)))
        for wave in kernel.waves:
            (pyramid,) = self.pyramids([_plans.moments_for(wave)], 1)
            root = pyramid.level(self.depth)[1][lines.start : lines.stop, 0]
            fields = kernel.smooth(wave, distances)
            # Not a matrix product, whose rounding would depend on how the points are cut up.
            field = sum(root[:, j, None] * fields[j] for j in range(len(sources)))
            total += field * (1.0, sine, cosine)[wave]
        return total


def trend_at(affine: Floats | None, lines: range, positions: Array) -> Array:
    """The baseline of affine rows as [line, point], with its limit at infinite positions."""
    if affine is None:
        return np.zeros((1, 1))
    rows = affine if len(affine) == 1 else affine[lines.start : lines.stop]
    level, slope = rows[:, :1], rows[:, 1:2]
    with np.errstate(invalid="ignore", over="ignore"):
        return level + np.where(slope == 0, 0.0, slope * positions)  # type: ignore[no-any-return]


class PointSum:
    """A kernel's sums over a record, at points, on their way into the lines of `out`."""

    def __init__(self, summary: Summary, kernel: Split, workers: int) -> None:
        self.summary, self.kernel, self.workers = summary, kernel, workers
        self.pyramids = summary.prepare(kernel, workers)
        self.plan = _plans.point_plan(kernel, _plans.shared_depth(summary.depth))
        self.reach = summary.reach(kernel)

    def write(self, locate: Locate, out: Array, axis: int, affine: Floats | None) -> None:
        record = self.summary.record
        self.locate, self.affine = locate, affine
        self.target = core.Lines(out, axis, affine)
        count = out.shape[axis]
        for start in range(0, count, _BATCH):
            tiles = self._tiles(record.lines, start, min(start + _BATCH, count))
            done = _tasks.run(self._write_in_order, tiles, self.workers)
            if not all(done):
                left = [tile for tile, written in zip(tiles, done, strict=True) if not written]
                self._write_binned(min(t.start for t in left), max(t.stop for t in left))

    def _tiles(self, lines: range, start: int, stop: int) -> list[Tile]:
        touched = min(self.summary.record.length, (stop - start) * _USUAL_BLOCK)
        return _tasks.tiles(lines, start, stop, CHUNK, touched)

    def _write_in_order(self, tile: Tile) -> bool:
        """Write a tile, unless its points jump about so that they are better binned first."""
        positions = self.locate(slice(tile.start, tile.stop))
        direct = self.summary.is_direct(self.kernel)
        if not direct and tile.stop - tile.start > 256 and core.is_scattered(positions, self.reach):
            return False
        self._finish(tile, positions, tile.start, None)
        return True

    def _write_binned(self, start: int, stop: int) -> None:
        keys = np.empty(stop - start, np.uint32)
        chunks = _tasks.slices(len(keys), CHUNK)

        def find_keys(chunk: slice) -> None:
            positions = self.locate(slice(start + chunk.start, start + chunk.stop))
            core.window_keys(positions, self.reach, keys[chunk])

        _tasks.run(find_keys, chunks, self.workers)
        tallies = np.zeros(((self.reach.high - self.reach.low) >> self.reach.shift) + 3, np.intp)
        core.tally_keys(keys, tallies)
        order = np.empty_like(keys)
        core.deal_by_key(keys, 0, np.cumsum(tallies) - tallies, order)
        _tasks.run(
            functools.partial(self._write_chosen, order, start),
            self._tiles(self.summary.record.lines, 0, len(order)),
            self.workers,
        )

    def _write_chosen(self, order: Array, start: int, tile: Tile) -> None:
        chosen = np.add(order[tile.start : tile.stop], start, dtype=np.intp)
        self._finish(tile, self.locate(chosen), 0, chosen)

    def _finish(self, tile: Tile, positions: Floats, start: int, chosen: Array | None) -> None:
        summary = self.summary
        missed = core.finish_points(
            self.plan, summary.record.source, self.pyramids, summary.depth, self.reach, positions,
            self.target, start, chosen, tile.first_line, tile.stop_line,
        )  # fmt: skip
        if not missed:
            return
        cells, fractions = positions[:, : tile.stop - tile.start]
        outside = np.flatnonzero(~((cells >= self.reach.low) & (cells < self.reach.high)))
        cells, fractions = cells[outside], fractions[outside]
        lines = range(tile.first_line, tile.stop_line)
        values = np.zeros((len(lines), len(outside)))
        finite = np.isfinite(cells)
        with np.errstate(invalid="ignore", under="ignore"):
            if finite.any():
                sums = summary.remote_sums(self.kernel, lines, cells[finite], fractions[finite])
                values[:, finite] = sums
            values += trend_at(self.affine, lines, cells + fractions)
        values[:, np.isnan(cells)] = np.nan
        self.target.write(lines.start, start + outside if chosen is None else chosen[outside], values)
