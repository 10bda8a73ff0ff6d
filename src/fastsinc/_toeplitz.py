"""The driver of sums on the record's own grid."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from . import _basis, _plans, _tasks
from ._core import core
from ._plans import GRID_LEAF
from ._record import Record
from ._sampled import Sampled, taps
from ._tasks import Tile
from ._typing import Array, Floats

# Up to this many samples the direct sum beats the tree.
DIRECT_LENGTH = 384
# The same where each channel has its own kernel, and so would need its own plan.
DIRECT_LENGTH_UNSHARED = 3072
_DIRECT_OUTPUTS = 4096
_USUAL_BLOCK = 512


class Sum(NamedTuple):
    """The entries from `start` on of a kernel's convolution with the samples."""

    kernel: Sampled
    start: int = 0

    def brought_near(self, extent: int) -> "Sum":
        """Move a distant start into the kernel, so that the tree need not grow to reach it."""
        if abs(self.start) <= 64 * (extent + GRID_LEAF):
            return self
        return Sum(self.kernel._replace(offset=self.start))


def depth_between(length: int, start: int, stop: int) -> int:
    """The levels needed until every sample and every output lie in neighbouring boxes."""
    farthest = max(stop - 1, length - 1 - start, 1)
    return max(((farthest - 1) // GRID_LEAF).bit_length(), 1)


def order_for(sums: Sequence[Sum]) -> int:
    off_axis = any(each.kernel.fraction.imag for each in sums)
    return _basis.OFF_AXIS_ORDER if off_axis else _basis.ORDER


def _direct_taps(sums: Sequence[Sum], length: int, count: int) -> Floats:
    starts = np.array([float(each.start) for each in sums])[:, None]
    return taps([each.kernel for each in sums], starts + np.arange(1.0 - length, count + 17))


@functools.lru_cache(maxsize=32)
def _shared_taps(only: Sum, length: int, count: int) -> Floats:
    return _direct_taps([only], length, count)


class Convolution:
    """Sums over a record: the lines are shared out evenly and in order among them.

    Making one surveys the record, so every error is raised before anything is written.
    """

    def __init__(self, record: Record, sums: Sequence[Sum], count: int, workers: int) -> None:
        self.record, self.count, self.workers = record, count, workers
        self.sums = [each.brought_near(record.length + count) for each in sums]
        limit = DIRECT_LENGTH if len(sums) == 1 else DIRECT_LENGTH_UNSHARED
        self.direct = record.length <= limit and count <= _DIRECT_OUTPUTS
        if self.direct or not count or not sums:
            record.survey(workers)
            return
        self.order = order_for(sums)
        self.depth = max(depth_between(record.length, s, s + count) for _, s in self.sums)
        if len(sums) == 1:
            kinds = self._plan(self.sums[0].kernel)[1]
        else:
            terms = {term for each in sums for term in each.kernel.terms()}
            kinds = tuple(_basis.Moments(GRID_LEAF, term, self.order) for term in sorted(terms))
        # A kernel without a far field still takes its block size from a pyramid.
        kinds = kinds or (_basis.Moments(GRID_LEAF, False, self.order),)
        block_level = record.block_level(GRID_LEAF, _USUAL_BLOCK)
        pyramids = record.survey(workers, kinds, block_level, self.depth)
        self.pyramids = dict(zip(kinds, pyramids, strict=True))

    def _plan(self, kernel: Sampled) -> tuple[core.GridPlan, tuple[_basis.Moments, ...]]:
        # Levels beyond those needed could reach the pole of a kernel with an offset.
        depth = self.depth if kernel.offset else _plans.shared_depth(self.depth)
        return _plans.grid_plan(kernel, self.order, depth)

    def write(self, out: Array, affine: Floats | None, imaginary: bool = False) -> None:
        """Write the sums with the kernels' real parts, or add i times those with the imaginary."""
        if not out.size:
            return
        sums = self.sums
        if imaginary:
            sums = [Sum(kernel._replace(imaginary=True), start) for kernel, start in sums]
        rotated = imaginary and self.record.parts == 2
        if out.dtype.kind == "c" and self.record.parts == 1:
            out = out.imag if imaginary else out.real
        if self.direct:
            self._write_directly(sums, core.Lines(out, self.record.axis, affine, 0, rotated))
        else:
            self._write_by_tree(sums, out, affine, rotated)

    def _write_directly(self, sums: list[Sum], target: core.Lines) -> None:
        record = self.record
        share = len(record.lines) // len(sums)

        def task(tile: Tile) -> None:
            first, stop = tile.first_line, tile.stop_line
            if len(sums) == 1:
                rows = _shared_taps(sums[0], record.length, self.count)
            else:
                own = [sums[line // share] for line in range(first, stop)]
                rows = _direct_taps(own, record.length, self.count)
            core.direct_grid(rows, record.source, target, first, stop)

        line_cost = (record.length + self.count) * (1 if len(sums) == 1 else 16)
        _tasks.run(task, _tasks.tiles(record.lines, 0, 1, 1, line_cost), self.workers)

    def _write_by_tree(
        self, sums: list[Sum], out: Array, affine: Floats | None, rotated: bool
    ) -> None:
        record = self.record
        spare = tuple(self.pyramids.values())
        length = max(_tasks.TASK_SIZE, 4 * spare[0].block)

        def task(job: tuple[Sum, Tile]) -> None:
            (kernel, start), tile = job
            plan, kinds = self._plan(kernel)
            pyramids = tuple([self.pyramids[kind] for kind in kinds]) or spare
            target = core.Lines(out, record.axis, affine, start, rotated)
            core.finish_grid(plan, record.source, pyramids, self.depth, target, *tile)

        share = len(record.lines) // len(sums)
        jobs = [
            (each, tile)
            for i, each in enumerate(sums)
            for tile in _tasks.tiles(
                record.lines[i * share : (i + 1) * share], each.start, each.start + self.count,
                length,
            )
        ]  # fmt: skip
        _tasks.run(task, jobs, self.workers)
