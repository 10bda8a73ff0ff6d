"""A job's steps on pieces of a record, as tasks that may run in different processes."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._arguments import checks
from .._arguments.containers import contents_of
from .._arguments.symptoms import advise_on_scale
from .._core.fmm.tree import TreeTop
from .._core.signal.prediction import prediction_length
from .._core.signal.record import Record
from .._core.signal.scan import adjustments_for
from .._engine import bands, chunking
from .._engine.extensions import extension_named
from .._engine.job import Job
from .._engine.running import scan_for, steps_for
from .._typing import Array, Floats
from .jobs import drive

# What advice from a task names, in place of the public function
LAZY_CALL = "a lazy call"

Levels = list[tuple[int, Floats]]
"""For each kept level of a tree, its first box and its moments as [line, box, node]."""
Fault = tuple[tuple[int, ...], Any]
"""The index in the whole array, and the value, of the first sample that is not finite."""


class ChunkScan(NamedTuple):
    rows: Floats
    fault: Fault | None
    # A few samples, by which a later pass knows the chunk again
    probe: Array
    # The samples after its last whole block, which are summarized with the next chunk
    rest: Array
    # Its samples near the record's ends, if those are predicted or fitted
    outermost: Array


def _fault(place: tuple[slice, ...], array: Array, mask: Array | None) -> Fault | None:
    index = checks.first_not_finite(array)
    if index is None:
        return None
    value = "masked" if mask is not None and mask[index] else array[index]
    return tuple(part.start + i for part, i in zip(place, index, strict=True)), value


def _outermost(start: int, stop: int, length: int) -> Array:
    """Those of the samples start..stop-1 from which padding is made, and a band is checked."""
    inner = prediction_length
    return np.asarray(np.r_[start : min(stop, inner), max(start, inner, length - inner) : stop])


def _joined(parts: Sequence[Array], axis: int) -> Array:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis)


def _probe(array: Array) -> Array:
    return np.asarray(array.flat[:: array.size // 16 + 1], complex)


def probes_of(scans: Sequence[ChunkScan], _awaited: Any) -> tuple[Array, ...]:
    return tuple(each.probe for each in scans)


def stretch(axis: int, start: int, stop: int, chunk: Array) -> Array:
    # A copy, so that it does not keep its whole chunk alive
    return chunk[(slice(None),) * axis + (slice(start, stop),)].copy()


def _copy_common(source: tuple[int, Floats], target: tuple[int, Floats]) -> None:
    (first, boxes), (target_first, target_boxes) = source, target
    low = max(first, target_first)
    high = max(min(first + boxes.shape[1], target_first + target_boxes.shape[1]), low)
    target_boxes[:, low - target_first : high - target_first] = boxes[:, low - first : high - first]


def narrowed(job: Job, shape: Sequence[int], channels: tuple[slice, ...]) -> Job:
    """The job on some of the channels, which have this shape in all."""
    numbers = np.arange(math.prod(shape)).reshape(shape)
    chosen = np.ravel(numbers[channels])
    return (
        chunking.for_channels(job, chosen, numbers.size)
        if numbers.size > 1 and chosen.size
        else job
    )


class Pieces(NamedTuple):
    """What every task knows: the job, whose samples have no array, and the blocks' size."""

    job: Job
    block: int
    workers: int

    def _record(self, first: int, array: Array, adjustments: Floats) -> Record:
        """The samples from `first` on, standing in for the whole record."""
        samples = self.job.samples
        record = Record(array, samples.axis, self.job.extension.compiled, False)
        record.stand_for(samples.length, first, self.block, adjustments)
        return record

    def _tree_tops(self, adjustments: Floats, clip: tuple[int, int] | None) -> list[TreeTop]:
        """Empty tops of the trees of the whole record."""
        record = Record(np.empty((len(adjustments), 0)), 1, self.job.extension.compiled, False)
        record.stand_for(self.job.samples.length, 0, self.block, adjustments)
        return list(steps_for(self.job, record).new_tree_tops(clip).values())

    def has_tree(self) -> bool:
        return bool(self._tree_tops(np.empty((0, 3)), None))

    def _numbers(self, place: tuple[slice, ...], chunk: Any) -> tuple[Array, Array | None]:
        """A chunk as its array declares it, which Dask does not enforce, and its mask."""
        name, dtype = self.job.samples.name, self.job.samples.dtype
        found = checks.numeric(contents_of(chunk, name), name)
        array, shape = found.blanked(), tuple(part.stop - part.start for part in place)
        if array.shape != shape:
            raise ValueError(f"{name} has a chunk of shape {array.shape}, but declares {shape}")
        if array.dtype.kind == "c" and dtype.kind != "c":
            raise TypeError(f"{name} has a complex chunk, but a real dtype; declare it complex")
        own = checks.result_dtype(array.dtype)
        if self.job.samples.wanted is not None:
            # The samples keep their digits and their range, whatever the work's precision.
            dtype = own if own.kind == dtype.kind else np.promote_types(own, dtype)
        if own != dtype:
            with np.errstate(over="ignore"):
                array = array.astype(dtype)
        return array, found.mask

    def scan(self, place: tuple[slice, ...], head: int, chunk: Any) -> ChunkScan:
        """What the chunk at `place` adds to the record's adjustments."""
        samples, (array, mask) = self.job.samples, self._numbers(place, chunk)
        # A chunk has no padding of its own.
        plain = extension_named("mean" if self.job.extension.compiled.needs_total else "zero")
        record, along = Record(array, samples.axis, plain.compiled, False), place[samples.axis]
        steps = steps_for(scan_for(self.job), record)
        drive(steps, samples, 1)
        rows, rest = steps.statistics(), np.split(array, [head], samples.axis)[1].copy()
        needs_ends = self.job.total_padding or self.job.has_fitted_ends
        wanted = _outermost(along.start, along.stop if needs_ends else 0, samples.length)
        # `take` would first copy the whole of a strided chunk.
        outermost = array[(slice(None),) * samples.axis + (wanted - along.start,)]
        faulty = samples.check_finite and np.isinf(rows[:, 0]).any()
        fault = _fault(place, array, mask) if faulty else None
        return ChunkScan(rows, fault, _probe(array), rest, outermost)

    def whole_lines(self, places: Sequence[tuple[slice, ...]], chunks: Sequence[Any]) -> Array:
        """The checked samples of the chunks that make up some channels."""
        samples, arrays, faults = self.job.samples, [], []
        for place, chunk in zip(places, chunks, strict=True):
            array, mask = self._numbers(place, chunk)
            arrays.append(array)
            faults.append(_fault(place, array, mask) if samples.check_finite else None)
        self._refuse_first(faults)
        return _joined(arrays, samples.axis)

    def _refuse_first(self, faults: Iterable[Fault | None]) -> None:
        if first := min(filter(None, faults), key=lambda fault: fault[0], default=None):
            raise self.job.samples.refusal(*first)

    def cut(self, place: tuple[slice, ...], start: int, stop: int, chunk: Any) -> Array:
        return stretch(self.job.samples.axis, start, stop, self._numbers(place, chunk)[0])

    def reread(
        self, place: tuple[slice, ...], number: int, chunk: Any, probes: Sequence[Array]
    ) -> Array:
        """The chunk's numbers, once they are seen to be those of the first pass."""
        array, first = self._numbers(place, chunk)[0], probes[number]
        with np.errstate(all="ignore"):
            # Threaded libraries may round differently each time.
            differ = np.abs(_probe(array) - first) > 1e-5 * np.abs(first).max()
        if differ.any():
            raise ValueError(
                f"{self.job.samples.name} gave other values when a chunk was computed again; the "
                "sum needs several passes, so call its persist() first"
            )
        return array

    def adjust(self, scans: Sequence[ChunkScan]) -> Floats:
        self._refuse_first(each.fault for each in scans)
        rows = np.array([each.rows for each in scans])
        adjustments = adjustments_for(
            rows, self.job.samples.length, self.job.extension.compiled, self.job.is_single
        )
        outermost = np.concatenate([each.outermost for each in scans], self.job.samples.axis)
        if self.job.has_fitted_ends:
            bands.check(self.job, outermost, rows[0])
        return self._with_padding(adjustments, outermost) if self.job.total_padding else adjustments

    def _with_padding(self, adjustments: Floats, array: Array) -> Floats:
        """A record without its middle has the same padding."""
        samples = self.job.samples
        record = Record(array, samples.axis, self.job.extension.compiled, False)
        record.stand_for(array.shape[samples.axis], 0, self.block, adjustments)
        drive(steps_for(scan_for(self.job), record), samples, 1)
        return record.adjustments()

    def summarize(
        self, start: int, stop: int, adjustments: Floats, before: Sequence[ChunkScan], chunk: Array
    ) -> Levels:
        """For each tree, the moments of a piece: earlier chunks' rests, then a chunk's head."""
        rests, axis = [each.rest for each in before], self.job.samples.axis
        head = stop - start - sum(rest.shape[axis] for rest in rests)
        parts = [rest for rest in rests if rest.size] + np.split(chunk, [head], axis)[:1]
        record = self._record(start, _joined(parts, axis), adjustments)
        drive(steps_for(self.job, record), self.job.samples, 1)
        blocks = (tree_top.levels()[0] for tree_top in record.tree_tops.values())
        return [(first, boxes.copy()) for first, boxes in blocks]

    def join(self, adjustments: Floats, summaries: Sequence[Levels]) -> list[Levels]:
        tree_tops = self._tree_tops(adjustments, None)
        for tree_top, pieces in zip(tree_tops, zip(*summaries, strict=True), strict=True):
            origin, blocks = tree_top.levels()[0]
            # Pieces hold whole sibling pairs, of which another piece's box is zero.
            for first, boxes in pieces:
                blocks[:, first - origin : first - origin + boxes.shape[1]] += boxes
            tree_top.join()
        return [tree_top.levels() for tree_top in tree_tops]

    def clip(
        self, reach: tuple[int, int], adjustments: Floats, joined: list[Levels]
    ) -> list[Levels]:
        """The few boxes of each level that targets within `reach` read."""
        clipped = [tree_top.levels() for tree_top in self._tree_tops(adjustments, reach)]
        for levels, own in zip(joined, clipped, strict=True):
            for source, target in zip(levels, own, strict=True):
                _copy_common(source, target)
        return clipped

    def finish(
        self,
        first: int,
        reach: tuple[int, int],
        entries: range,
        adjustments: Floats,
        clipped: list[Levels],
        parts: Sequence[Array],
        points: Array | None = None,
    ) -> Array:
        """Some entries, or those at packed points, from the samples from `first` on."""
        job = self.job if points is None else chunking.at_packed(self.job, points)
        axis = job.samples.axis
        array = _joined(parts, axis)
        record = self._record(first, array, adjustments)
        # The tops of trees belong to one plan's bases, and a cache may give another plan each time.
        plan = job.plan()
        record.tree_tops.update(steps_for(job, record, plan=plan).new_tree_tops(reach))
        for tree_top, levels in zip(record.tree_tops.values(), clipped, strict=True):
            for source, target in zip(levels, tree_top.levels(), strict=True):
                _copy_common(source, target)
        shape = list(np.shape(parts[0]))
        shape[axis] = len(entries if points is None else points)
        result = np.empty(shape, job.result_dtype)
        if result.size:
            steps = steps_for(job, record, job.target_in(result), axis, entries.start, plan)
            drive(steps, job.samples, self.workers)
        advise_on_scale(array, job.samples.name, result, caller=LAZY_CALL)
        return result
