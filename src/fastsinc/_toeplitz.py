"""The driver of sums on the record's own grid."""

import copy
import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from . import _basis, _plans, _tasks
from ._basis import Moments, TreeShape
from ._core import core
from ._operation import Operation
from ._plans import GRID_LEAF
from ._record import NO_TREE, UNIT_GAIN, Gain, Record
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


class GridSums(Operation):
    """An operation of one sum, or of several among which the lines are shared out in order."""

    def __init__(self, sums: Sequence[Sum], length: int, count: int, gain: Gain) -> None:
        self.length, self.count, self.gain = length, count, gain
        # The sums as they were asked for, and as they are carried out
        self.advances = self.sums = sums
        self.by_channel = len(sums) > 1

    def for_channels(self, chosen: Array, total: int) -> "GridSums":
        other = copy.copy(self)
        numbers = chosen // (total // len(self.sums))
        numbers = numbers[:1] if numbers[0] == numbers[-1] else numbers
        other.sums, other.advances = (
            [each[i] for i in numbers] for each in (self.sums, self.advances)
        )
        if isinstance(self.gain.mantissa, np.ndarray):
            other.gain = Gain(self.gain.mantissa.reshape(total, -1)[chosen].reshape(-1))
        return other


class Convolution(GridSums):
    """Sums of kernels that have no end.

    If `is_complex`, the kernels' imaginary parts are applied too. The `further` sums are added
    to all lines; they know of no baseline.
    """

    def __init__(
        self,
        sums: Sequence[Sum],
        length: int,
        count: int,
        gain: Gain = UNIT_GAIN,
        is_complex: bool = False,
        further: Sequence[Sum] = (),
    ) -> None:
        super().__init__(sums, length, count, gain)
        self.is_complex, self.further, self.order = is_complex, further, order_for(sums)
        self.sums = [each.brought_near(length + count) for each in sums]
        limit = DIRECT_LENGTH if len(sums) == 1 else DIRECT_LENGTH_UNSHARED
        self.direct = length <= limit and count <= _DIRECT_OUTPUTS

    @property
    def every(self) -> list[Sum]:
        return [*self.sums, *self.further]

    def tree(self, record: Record) -> TreeShape:
        if self.direct or not self.count or not self.sums:
            return NO_TREE
        depth = max([depth_between(self.length, s, s + self.count) for _, s in self.every])
        # A kernel without a far field still takes its block size from a pyramid.
        terms = {term for each in self.every for term in each.kernel.terms() or [False]}
        single = self.order == _basis.ORDER and record.dtype.char in "fF"
        order = _basis.SINGLE_ORDER if single else self.order
        kinds = tuple([Moments(GRID_LEAF, term, order) for term in sorted(terms)])
        return TreeShape(kinds, record.block_level(GRID_LEAF, _USUAL_BLOCK), depth)

    def samples_for(self, start: int, stop: int) -> tuple[int, int]:
        if self.direct:
            return 0, self.length
        return start + min(s for _, s in self.every), stop + max(s for _, s in self.every)

    def write(self, record: Record, start: int, out: Array, workers: int) -> None:
        tree = self.tree(record)
        pyramids = dict(zip(tree.kinds, record.survey(workers, tree), strict=True))
        affine = advanced_affine(record, self.advances, start, self.gain)
        count = out.shape[record.axis]

        def apply(sums: Sequence[Sum], part: Array, adding: bool, rotated: bool = False) -> None:
            def target(first: int) -> core.Lines:
                return core.Lines(part, record.axis, affine, first, adding, rotated)

            sums = [Sum(kernel, s + start) for kernel, s in sums] if start else sums
            if self.direct:
                _write_directly(record, sums, count, target(0), workers)
            else:
                finish = functools.partial(_finish, record, pyramids, tree.depth, target)
                _tasks.run(finish, _shared_out(record, sums, count, pyramids), workers)

        widened = self.is_complex and record.parts == 1
        apply(self.sums, out.real if widened else out, False)
        if self.is_complex:
            imaginary = [Sum(kernel._replace(imaginary=True), s) for kernel, s in self.sums]
            apply(imaginary, out.imag if widened else out, not widened, not widened)
        for each in self.further:
            apply([each], out, True)
        if record.is_adjusted and self.gain is UNIT_GAIN:
            copy_whole_shifts(record, self.sums, start, out)


def lines_of(record: Record, index: int, count: int) -> range:
    """The lines of one of `count` sums."""
    share = len(record.lines) // count
    return record.lines[index * share : (index + 1) * share]


def advanced_affine(record: Record, sums: Sequence[Sum], start: int, gain: Gain) -> Floats | None:
    """The affine rows for outputs from `start` on, each sum's baseline moved as far as it is."""
    kernel = sums[0].kernel.kernel
    baseline = record.baseline(kernel.nu, kernel.conjugate)
    if baseline is not None:
        advances = [float(s + start) + each.fraction.real for each, s in sums]
        levels = baseline[:, 0] + baseline[:, 1] * np.repeat(advances, len(baseline) // len(sums))
        baseline = np.column_stack([levels, baseline[:, 1]])
    return record.restoring(gain, baseline)


def copy_whole_shifts(record: Record, sums: Sequence[Sum], start: int, out: Array) -> None:
    """Scaling and baselines round, yet a whole shift must give the samples' very bits."""
    target = core.Lines(out, record.axis)
    for i, (kernel, advance) in enumerate(sums):
        if kernel.kernel.interpolates and kernel == Sampled(kernel.kernel):
            lines, first = lines_of(record, i, len(sums)), advance + start
            low, high = max(first, 0), min(first + out.shape[record.axis], record.length)
            for tile in _tasks.tiles(lines, low, high):
                indices = np.arange(tile.start, tile.stop, dtype=np.intp)
                core.copy_samples(record.source, target, *tile[:2], indices, indices - first)


def _write_directly(
    record: Record, sums: Sequence[Sum], count: int, target: core.Lines, workers: int
) -> None:
    share = len(record.lines) // len(sums)

    def task(tile: Tile) -> None:
        first, stop = tile.first_line, tile.stop_line
        if len(sums) == 1:
            rows = _shared_taps(sums[0], record.length, count)
        else:
            own = [sums[line // share] for line in range(first, stop)]
            rows = _direct_taps(own, record.length, count)
        core.direct_grid(rows, record.source, target, first, stop)

    line_cost = (record.length + count) * (1 if len(sums) == 1 else 16)
    _tasks.run(task, _tasks.tiles(record.lines, 0, 1, 1, line_cost), workers)


def _shared_out(
    record: Record, sums: Sequence[Sum], count: int, pyramids: dict[Moments, core.Pyramid]
) -> list[tuple[Sum, Tile]]:
    length = max(_tasks.TASK_SIZE, 8 * next(iter(pyramids.values())).block)
    return [
        (each, tile)
        for i, each in enumerate(sums)
        for tile in _tasks.tiles(
            lines_of(record, i, len(sums)), each.start, each.start + count, length
        )
    ]


def _finish(
    record: Record,
    pyramids: dict[Moments, core.Pyramid],
    depth: int,
    target: Callable[[int], core.Lines],
    job: tuple[Sum, Tile],
) -> None:
    (kernel, start), tile = job
    # Levels beyond those needed could reach the pole of a kernel with an offset.
    levels = depth if kernel.offset else _plans.shared_depth(depth)
    plan, kinds = _plans.grid_plan(kernel, next(iter(pyramids)).order, levels)
    chosen = tuple([pyramids[kind] for kind in kinds] or pyramids.values())
    core.finish_grid(plan, record.source, chosen, depth, target(start), *tile)
