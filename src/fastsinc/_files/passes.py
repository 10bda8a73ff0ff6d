"""The passes of a plan over a record in a file, with one piece in memory at a time.

They take the same steps as a Dask graph does: all pieces are scanned and summarized, and then all
are read again and finished.
"""

import collections
import dataclasses
import itertools
import math
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._plan.plan import Plan
from .._plan.points import Points
from .._plan.sections import ChunkScan, Sections, Settled, TreeTops, block_for
from .._run import progress, sorting, tasks
from .._typing import Array
from .._validation import results
from .._validation.containers import is_dataset
from .._validation.grids import UNIT_GAIN, packed
from .._validation.layouts import Samples
from .._validation.samples import loaded
from .._validation.symptoms import advise_on_ends, advise_on_scale
from . import datasets
from .datasets import Place
from .pieces import PIECE, Grain, batches_of, good_length

Finisher = Callable[[Array, int], None]
"""Changes a piece of the results in place before it is written, given its first entry's index."""

# A piece has at least this many samples of each line, or it would be nearly all halo.
_LEAST_LENGTH = 4096
# The points that are located at a time
_MOST_POINTS = 1 << 19


class _Transfer:
    """The samples and the results of one call, and the batches of channels that go together."""

    def __init__(
        self, plan: Plan, samples: Samples, workers: int, out: Any, points: Points | None,
        finisher: Finisher | None,
    ) -> None:  # fmt: skip
        self.plan, self.workers, self.points, self.finisher = plan, workers, points, finisher
        self.source, self.out, self.layout = samples.array, out, plan.layout
        self.middle = (plan.count,) if points is None else points.shape
        self.count, axis = math.prod(self.middle), self.layout.axis
        self.channel_shape = self.layout.shape_with(())
        self.read_grain = Grain.of(
            datasets.chunks_of(self.source), axis, axis + 1, self.source.dtype.itemsize
        )
        self.write_grain = Grain.of(
            datasets.chunks_of(out), axis, axis + len(self.middle), out.dtype.itemsize
        )
        # The bytes that one channel takes whole
        self.whole_size = self.layout.length * self.read_grain.item_size
        self.whole_size += self.count * self.write_grain.item_size

    def place(self, channels: Place, *along: slice) -> Place:
        return (*channels[: self.layout.axis], *along, *channels[self.layout.axis :])

    def read(self, channels: Place, along: slice) -> tuple[Place, Any]:
        place = self.place(channels, along)
        return place, datasets.read(self.source, self.layout.name, place)

    def write(self, channels: Place, along: Place, values: Array) -> None:
        if self.finisher:
            self.finisher(values, along[0].start)
        datasets.write(self.out, self.place(channels, *along), values)

    def fits_whole(self) -> bool:
        """Tell whether lines are so short that a piece can hold those of a chunk whole."""
        together = math.prod(map(max, self.read_grain.channels, self.write_grain.channels))
        is_short = max(self.layout.length, self.count) <= 2 * _LEAST_LENGTH
        return self.whole_size * self.layout.channels <= PIECE or (
            is_short and self.whole_size * together <= 2 * PIECE
        )

    def by_whole_lines(self) -> None:
        """Run the plan in memory, on a few whole channels at a time."""
        grains, shared = (self.read_grain, self.write_grain), Sections(self.plan, self.points, 0, 1)

        def task(channels: Place) -> None:
            own = shared.of_channels(self.channel_shape, channels)
            place, piece = self.read(channels, slice(0, self.layout.length))
            lines = own.whole_lines([place], [piece])
            if own.plan.doubts_ends:
                advise_on_ends(lines, self.layout.axis, self.layout.name, own.plan.extend)
            values = own.plan.execute(
                Samples(lines, own.plan.layout), self.workers, None, own.points
            )
            advise_on_scale(lines, self.layout.name, values)
            self.write(channels, tuple(slice(0, extent) for extent in self.middle), values)

        tasks.run(task, batches_of(self.channel_shape, grains, self.whole_size, self.whole_size), 1)

    def by_sections(self) -> None:
        length, size = self.layout.length, self.read_grain.item_size
        good = good_length(length, self.read_grain)
        batches = batches_of(
            self.channel_shape,
            (self.read_grain, self.write_grain),
            good * size,
            _LEAST_LENGTH * size,
        )
        plan = dataclasses.replace(
            self.plan, layout=self.layout.replace(is_lazy=True), algorithm=None
        )
        piece = self.read_grain.length_for(_count_of(batches[0]))
        points = self.points and self.points.moved_to(np.zeros(0, complex)).replace(grid=None)
        shared = Sections(
            plan, points, block_for(plan, min(piece, length) // 2), self.workers, None
        )
        runs = [_Batch(self, shared.of_channels(self.channel_shape, b), b, piece) for b in batches]
        scans = [(run, along) for run in runs for along in tasks.slices(length, piece)]
        # How long a piece takes to read is not known ahead, so the first is timed.
        share = self._share_of_first_pass(*runs[0].scan(scans[0][1]))
        tasks.run(lambda each: each[0].scan(each[1]), scans[1:], 1, share)
        steps = [(run, entries) for run in runs for entries in run.pieces_of_results()]
        tasks.run(lambda each: each[0].finish(each[1]), steps, 1)

    def _share_of_first_pass(self, reading: float, scanning: float) -> float:
        """Guess the first pass's share of the time, from its nanoseconds for each sample."""
        density = self.count / self.layout.length
        writing = density * self.write_grain.item_size * datasets.nanoseconds_to_write(self.out)
        last = reading + scanning * (1.6 + 1.5 * density) + writing
        return (reading + scanning) / (reading + scanning + last)


def _count_of(channels: Place) -> int:
    return math.prod(part.stop - part.start for part in channels)


class _Batch:
    """The passes over some channels, which are read in pieces of so many samples."""

    def __init__(
        self, transfer: _Transfer, sections: Sections, channels: Place, piece: int
    ) -> None:
        self.transfer, self.sections, self.channels, self.piece = (
            transfer,
            sections,
            channels,
            piece,
        )
        self.axis, self.length = transfer.layout.axis, transfer.layout.length
        # The samples that are summed at a time. With their halos they are copied into one array.
        self.stretch = -(-piece // 2)
        self.scans: list[ChunkScan] = []
        self.settled = Settled(np.empty((0, 3)))
        self.tree_tops: TreeTops = {}
        # The samples that the last pass has read and may still need, as (first index, samples)
        self.held: collections.deque[tuple[int, Array]] = collections.deque()
        self.read_to = 0

    @progress.unreported()
    def scan(self, along: slice) -> tuple[float, float]:
        """Scan the next piece, and return the nanoseconds a sample that reading and that took."""
        sections, start = self.sections, time.perf_counter_ns()
        place, piece = self.transfer.read(self.channels, along)
        middle = time.perf_counter_ns()
        self.scans.append(sections.scan(place, piece))
        times = np.diff([start, middle, time.perf_counter_ns() + 1]) / _count_of(place)
        sections.refuse_first([self.scans[-1].fault])
        if along.stop == self.length:
            self.settled = sections.adjust(self.scans)
            ends = range(2 if sections.plan.total_padding else 0)
            paddings = [sections.summarize_padding(end, self.settled) for end in ends]
            self.tree_tops, self.scans = sections.joined(self.settled, self.scans, paddings), []
        return times[0], times[1]

    def _cut(self, array: Array, start: int | None, stop: int | None) -> Array:
        return array[(slice(None),) * self.axis + (slice(start, stop),)]

    def _samples(self, wanted: range) -> list[Array]:
        """Return the parts of some samples. No later call may want any that come before them."""
        self.read_to = max(self.read_to, wanted.start - wanted.start % self.piece)
        while self.held and self.held[0][0] + self.held[0][1].shape[self.axis] <= wanted.start:
            self.held.popleft()
        if self.held and self.read_to < wanted.stop:
            # A copy of the halo lets the rest of its piece go before the next is read.
            first, array = self.held.popleft()
            self.held.appendleft(
                (wanted.start, self._cut(array, wanted.start - first, None).copy())
            )
            del array
        while self.read_to < wanted.stop:
            along = slice(self.read_to, min(self.read_to + self.piece, self.length))
            array = self.sections.numbers(*self.transfer.read(self.channels, along))[0]
            self.held.append((along.start, array))
            self.read_to = along.stop
        return [
            self._cut(array, max(wanted.start - first, 0), max(wanted.stop - first, 0))
            for first, array in self.held
            if first < wanted.stop
        ]

    def pieces_of_results(self) -> list[slice]:
        transfer = self.transfer
        size = transfer.write_grain.length_for(_count_of(self.channels))
        return tasks.slices(
            transfer.count, size if transfer.points is None else min(size, _MOST_POINTS)
        )

    def _stretches(self, entries: slice) -> Iterator[tuple[slice, tuple[int, int], Array | None]]:
        """Cut some results into those of each stretch of the samples.

        Yield their entries, the range that `Plan.inputs_for` takes, and any packed points.
        """
        points = self.transfer.points
        if points is None:
            size = math.ceil(self.stretch * min(self.sections.plan.density, PIECE))
            for start in range(entries.start, entries.stop, size):
                stop = min(start + size, entries.stop)
                yield slice(start, stop), (start, stop), None
            return
        located = packed(*points.moved_to(points.x[entries]).placing().locate())
        homes = _cells_of(located.real, self.length) // self.stretch
        edges = np.flatnonzero(np.diff(homes, prepend=-1, append=-1)).tolist()
        for low, high in itertools.pairwise(edges):
            first = int(homes[low]) * self.stretch
            cells = first, min(first + self.stretch, self.length)
            yield slice(entries.start + low, entries.start + high), cells, located[low:high]

    @progress.unreported()
    def finish(self, entries: slice) -> None:
        sections, transfer = self.sections, self.transfer
        place = transfer.place(self.channels, entries)
        values = np.empty([part.stop - part.start for part in place], sections.plan.result_dtype)
        for own, asked, points in self._stretches(entries):
            wanted = sections.reach_of(*asked)[1]
            target = self._cut(values, own.start - entries.start, own.stop - entries.start)
            parts = self._samples(wanted) or [self._cut(target, 0, 0).astype(transfer.layout.dtype)]
            start = own.start if points is None else 0
            sections.fill(target, start, points, wanted.start, parts, self.settled, self.tree_tops)
            del parts
        transfer.write(self.channels, (entries,), values)
        if entries.stop == transfer.count:
            self.held.clear()
            self.tree_tops = {}


def _cells_of(cells: Array, length: int) -> Array:
    """Return the sample nearest to each cell. NaN counts as the last."""
    return np.asarray(np.fmin(cells, length - 1).clip(0).astype(np.intp))


def _are_in_order(points: Points, length: int) -> bool:
    last = 0
    for own in tasks.slices(len(points.x), tasks.TASK_SIZE):
        cells = _cells_of(points.moved_to(points.x[own]).placing().locate()[0], length)
        if (np.diff(cells, prepend=last) < 0).any():
            return False
        last = int(cells[-1])
    return True


def _in_any_order(transfer: _Transfer, samples: Samples, points: Points) -> None:
    """Sum at the points in sorted order. All the results are then held in memory."""
    x, axis, workers = points.x.reshape(-1), samples.axis, transfer.workers
    cells = _cells_of(points.moved_to(x).placing().locate()[0], samples.length)
    order = sorting.sort(cells, workers)[1]
    own = points.moved_to(x if order is None else x[order])
    values = sorting.unsorted(run_on_files(transfer.plan, samples, workers, None, own), order, axis)
    whole = tuple(slice(0, extent) for extent in transfer.out.shape)
    datasets.write(transfer.out, whole, values.reshape(transfer.out.shape))


@progress.metered(1)
def run_on_files(
    plan: Plan, samples: Samples, workers: int, out: Any, points: Points | None,
    finisher: Finisher | None = None,
) -> Any:  # fmt: skip
    """Run a plan whose samples or `out` are a dataset."""
    shape = plan.layout.shape_with((plan.count,) if points is None else points.shape)
    target = out
    if is_dataset(out):
        datasets.require_fit(out, shape, plan.result_dtype, samples.array, samples.name)
    else:
        gain = (plan.gain if points is None else points.gain) or UNIT_GAIN
        cause = plan.sized_by or samples.name
        target = results.result_array(shape, plan.result_dtype, out, cause, samples.unit, gain)
        points = points and points.clear_of(target)
    transfer = _Transfer(plan, samples, workers, target, points, finisher)
    is_plain = points is None or not (points.are_paired or points.x.dtype.kind == "c")
    if not (is_plain and all(shape)):
        values = plan.execute(loaded(samples), workers, None, points)
        datasets.write(target, tuple(slice(0, extent) for extent in shape), values)
    elif transfer.fits_whole() or plan.extension.is_periodic:
        transfer.by_whole_lines()
    elif points is None or (len(points.shape) == 1 and _are_in_order(points, samples.length)):
        transfer.by_sections()
    else:
        _in_any_order(transfer, samples, points)
    return out if is_dataset(out) else results.delivered(target, out)
