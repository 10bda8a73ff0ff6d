"""A plan's steps on sections of a record, which Dask graphs and the passes over files share.

Each chunk is read twice: once to be scanned and summarized, and once to be finished. The steps may
run in different processes.
"""

import dataclasses
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core.fmm.tree import Basis, TreeTop
from .._core.samples.prediction import prediction_length
from .._core.samples.record import Record
from .._core.samples.scan import adjustments_for
from .._tables import bands
from .._typing import Array, Floats
from .._validation import checks
from .._validation.containers import contents_of
from .._validation.layouts import Samples
from .._validation.symptoms import advise_on_scale
from .plan import Plan
from .points import Points

# The name by which a warning from a task refers to its caller, in place of a public function
LAZY_CALL = "a lazy call"
# Blocks are made longer if the tops of the trees would take more bytes than this.
_MOST_SUMMARIES = 64 << 20

Levels = list[tuple[int, Floats]]
"""For each kept level of a tree, its first box and its moments as [line, box, node]."""
TreeTops = dict[Basis, TreeTop]
Fault = tuple[tuple[int, ...], Any]
"""The index in the whole array, and the value, of the first sample that is not finite."""


class Summary(NamedTuple):
    """The moments of a chunk's blocks in each tree, with zeros for the samples of other chunks."""

    start: int
    # The record's baseline is not yet known, so the samples are taken about a level of their own.
    adjustments: Floats
    of_samples: Levels
    # The moments of 1 and of k - start, as far as the baseline has such terms
    of_baseline: Levels


class ChunkScan(NamedTuple):
    rows: Floats
    fault: Fault | None
    # A few samples, by which a later pass checks that the chunk has not changed
    probe: Array
    # The chunk's samples near the ends of the record, if those ends are predicted or fitted
    outermost: Array
    # The first box of the record's outline that the chunk adds to, and what it adds
    outline: tuple[int, Floats]
    summary: Summary


class Settled(NamedTuple):
    """What the scans of all chunks say of each whole line. `Record.stand_for` explains it."""

    adjustments: Floats
    pads: Floats | None = None


def _fault(place: tuple[slice, ...], array: Array, mask: Array | None) -> Fault | None:
    index = checks.first_not_finite(array)
    if index is None:
        return None
    value = "masked" if mask is not None and mask[index] else array[index]
    return tuple(part.start + i for part, i in zip(place, index, strict=True)), value


def _outermost(start: int, stop: int, length: int) -> Array:
    """Return the indices among start..stop-1 that lie near an end of the record.

    The padding is made from those samples, and the band is checked on them.
    """
    inner = prediction_length
    return np.asarray(np.r_[start : min(stop, inner), max(start, inner, length - inner) : stop])


def _joined(parts: Sequence[Array], axis: int) -> Array:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis)


def _probe(array: Array) -> Array:
    return np.asarray(array.flat[:: array.size // 16 + 1], complex)


def probes_of(scans: Sequence[ChunkScan], _awaited: Any) -> tuple[Array, ...]:
    return tuple(each.probe for each in scans)


def stretch(axis: int, start: int, stop: int, chunk: Array) -> Array:
    # A view would keep the whole chunk alive.
    return chunk[(slice(None),) * axis + (slice(start, stop),)].copy()


def _add_common(sources: Sequence[Levels], targets: Sequence[Levels]) -> None:
    """Add the moments of each box that both have, level by level."""
    for source, target in zip(sources, targets, strict=True):
        for (first, boxes), (origin, totals) in zip(source, target, strict=True):
            low = max(first, origin)
            high = max(min(first + boxes.shape[1], origin + totals.shape[1]), low)
            totals[:, low - origin : high - origin] += boxes[:, low - first : high - first]


def _in_common(summary: Summary, adjustments: Floats) -> Levels:
    """Return a chunk's moments for the scale and the baseline of the whole record."""
    (level, slope, scale), (own_level, _, own_scale) = adjustments.T, summary.adjustments.T
    shifts = np.frexp(scale)[1] - np.frexp(own_scale)[1]
    found = [(first, np.ldexp(boxes, shifts[:, None, None])) for first, boxes in summary.of_samples]
    factors = np.array([np.ldexp(own_level, shifts) - (level + slope * summary.start), -slope])
    for (_, boxes), (_, terms) in zip(found, summary.of_baseline, strict=False):
        for factor, term in zip(factors, terms, strict=False):
            boxes += factor[:, None, None] * term
    return found


def block_for(plan: Plan, chunk: int) -> int:
    """Return the samples in a block of the tree, if a line is cut into chunks of this length."""
    # This balances the halos (four blocks) against the tree's top (64 numbers for each block).
    level = min(max((32 * chunk).bit_length() // 2, 6), 16)
    block = plan.block_period << max(level + 1 - plan.block_period.bit_length(), 0)
    size = 256 * plan.layout.lines * plan.layout.length
    while size > _MOST_SUMMARIES * block and 2 * block <= min(chunk // 3, 1 << 16):
        block *= 2
    return block


def description(plan: Plan, points: Points | None) -> tuple[Any, ...]:
    """Return all that determines a result but the samples, for a deterministic Dask token."""
    values = [getattr(plan, field.name) for field in dataclasses.fields(plan)]
    return type(plan).__name__, values, points and list(points.__reduce__()[1])


class Sections(NamedTuple):
    """The plan and settings that all tasks share, with a method for each kind of task.

    Each task gets its own samples, and its own packed points if there are any.
    """

    plan: Plan
    points: Points | None
    # The number of samples in a block of the tree
    block: int
    workers: int
    # The public call that advice names, if that has returned before the steps run
    caller: str | None = LAZY_CALL

    def of_channels(self, shape: Sequence[int], channels: tuple[slice, ...]) -> "Sections":
        """Restrict the plan and the points to some `channels`. `shape` is that of all channels."""
        numbers = np.arange(math.prod(shape)).reshape(shape)
        chosen, parts = np.ravel(numbers[channels]), 1 + (self.plan.dtype.kind == "c")
        if numbers.size < 2 or not chosen.size:
            return self
        points = self.points and self.points.for_channels(chosen, numbers.size, parts)
        return self._replace(plan=self.plan.for_channels(chosen, numbers.size), points=points)

    def _record(
        self, first: int, array: Array, settled: Settled, axis: int | None = None
    ) -> Record:
        """Return a `Record` that stands for the whole record, but holds a section from `first`."""
        axis = self.plan.layout.axis if axis is None else axis
        record = Record(array, axis, self.plan.extension.compiled, False)
        record.stand_for(self.plan.layout.length, first, self.block, *settled)
        return record

    def _tree_tops(self, settled: Settled, clip: tuple[int, int] | None) -> TreeTops:
        """Return an empty top for each tree of the whole record."""
        record = self._record(0, np.empty((len(settled.adjustments), 0)), settled, 1)
        return self.plan.steps_for(record).new_tree_tops(clip)

    def has_tree(self) -> bool:
        return bool(self._tree_tops(Settled(np.empty((0, 3))), None))

    def numbers(self, place: tuple[slice, ...], chunk: Any) -> tuple[Array, Array | None]:
        """Return a chunk as an array of the expected dtype, and its mask.

        Dask does not enforce the shape and dtype that an array declares, so both are checked here.
        """
        name, dtype = self.plan.layout.name, self.plan.layout.dtype
        found = checks.numeric(contents_of(chunk, name), name)
        array, shape = found.blanked(), tuple(part.stop - part.start for part in place)
        if array.shape != shape:
            raise ValueError(f"{name} has a chunk of shape {array.shape}, but declares {shape}")
        if array.dtype.kind == "c" and dtype.kind != "c":
            raise TypeError(f"{name} has a complex chunk, but a real dtype; declare it complex")
        own = checks.result_dtype(array.dtype)
        if self.plan.layout.wanted is not None:
            # The samples keep their digits and their range, whatever the work's precision.
            dtype = own if own.kind == dtype.kind else np.promote_types(own, dtype)
        if own != dtype:
            with np.errstate(over="ignore"):
                array = array.astype(dtype)
        return array, found.mask

    def _moments(self, record: Record) -> list[Levels]:
        """Return the levels of each tree, for what a record holds."""
        self.plan.fill(Samples(np.empty(0), self.plan.layout, record=record), None, self.workers)
        return [tree_top.levels() for tree_top in record.tree_tops.values()]

    def _blocks(self, record: Record) -> Levels:
        return [(levels[0][0], levels[0][1].copy()) for levels in self._moments(record)]

    def _summary(self, start: int, array: Array, statistics: Floats) -> Summary:
        extension, length = self.plan.extension, array.shape[self.plan.layout.axis]
        own = adjustments_for(statistics[None], length, extension.compiled, self.plan.is_single)
        own[:, 1] = 0
        of_samples = self._blocks(self._record(start, array, Settled(own)))
        if not (of_samples and extension.baseline_terms):
            return Summary(start, own, of_samples, [])
        # These adjustments turn ones into 1 and into k - start.
        terms = np.array([[0.0, 0, 1], [1 + start, -1, 1]])[: extension.baseline_terms]
        ones = np.broadcast_to(1.0, (len(terms), length))
        of_baseline = self._blocks(self._record(start, ones, Settled(terms), 1))
        return Summary(start, own, of_samples, of_baseline)

    def scan(self, place: tuple[slice, ...], chunk: Any) -> ChunkScan:
        """Scan the chunk at `place`, and return what `adjust`, `join` and the last pass need."""
        layout, (array, mask) = self.plan.layout, self.numbers(place, chunk)
        along = place[layout.axis]
        record = Record(array, layout.axis, self.plan.extension.compiled, False)
        record.stand_for(layout.length, along.start, 0, None)
        steps = Plan(layout).fill(Samples(array, layout, record=record), None, self.workers)
        rows, needs_ends = steps.statistics(), self.plan.total_padding or self.plan.has_fitted_ends
        wanted = _outermost(along.start, along.stop if needs_ends else 0, layout.length)
        # `take` would first copy the whole of a strided chunk.
        outermost = array[(slice(None),) * layout.axis + (wanted - along.start,)]
        faulty = layout.check_finite and np.isinf(rows[:, 0]).any()
        fault = _fault(place, array, mask) if faulty else None
        summary = self._summary(along.start, array, rows)
        return ChunkScan(rows, fault, _probe(array), outermost, steps.outlines(), summary)

    def whole_lines(self, places: Sequence[tuple[slice, ...]], chunks: Sequence[Any]) -> Array:
        """Check the chunks that make up some whole channels, and concatenate them."""
        layout, arrays, faults = self.plan.layout, [], []
        for place, chunk in zip(places, chunks, strict=True):
            array, mask = self.numbers(place, chunk)
            arrays.append(array)
            faults.append(_fault(place, array, mask) if layout.check_finite else None)
        self.refuse_first(faults)
        return _joined(arrays, layout.axis)

    def refuse_first(self, faults: Iterable[Fault | None]) -> None:
        if first := min(filter(None, faults), key=lambda fault: fault[0], default=None):
            raise self.plan.layout.refusal(*first)

    def cut(self, place: tuple[slice, ...], start: int, stop: int, chunk: Any) -> Array:
        return stretch(self.plan.layout.axis, start, stop, self.numbers(place, chunk)[0])

    def reread(
        self, place: tuple[slice, ...], number: int, chunk: Any, probes: Sequence[Array]
    ) -> Array:
        """Return a recomputed chunk's samples, after a spot check against the first pass."""
        array, first = self.numbers(place, chunk)[0], probes[number]
        with np.errstate(all="ignore"):
            # Threaded libraries may round differently each time.
            differ = np.abs(_probe(array) - first) > 1e-5 * np.abs(first).max()
        if differ.any():
            raise ValueError(
                f"{self.plan.layout.name} gave other values when a chunk was computed again; the "
                "sum needs several passes, so call its persist() first"
            )
        return array

    def adjust(self, scans: Sequence[ChunkScan]) -> Settled:
        self.refuse_first(each.fault for each in scans)
        rows = np.array([each.rows for each in scans])
        adjustments = adjustments_for(
            rows, self.plan.layout.length, self.plan.extension.compiled, self.plan.is_single
        )
        outermost = np.concatenate([each.outermost for each in scans], self.plan.layout.axis)
        if self.plan.has_fitted_ends:
            bands.check(self.plan.kernel, self.plan.layout, outermost, rows[0])
        if not self.plan.total_padding:
            return Settled(adjustments)
        first, last = scans[-1].outline
        outlines = np.zeros((len(last), first + last.shape[1], 2))
        with np.errstate(invalid="ignore"):
            for first, boxes in (each.outline for each in scans):
                outlines[:, first : first + boxes.shape[1]] += boxes
        ends = Record(outermost, self.plan.layout.axis, self.plan.extension.compiled, False)
        return Settled(adjustments, ends.pads_from(self.plan.layout.length, adjustments, outlines))

    def _whole_reach(self) -> tuple[int, int] | None:
        """Return the range whose boxes any result reads, which spares most of a long padding."""
        if self.points is not None:
            return None
        low, high = self.plan.inputs_for(0, self.plan.count)
        return min(low, 0), max(high, self.plan.layout.length)

    def summarize_padding(self, end: int, settled: Settled) -> list[Levels]:
        """Return the moments of the padding before the record, or if `end` is 1 after it."""
        nothing, reach = np.empty((len(settled.adjustments), 0)), self._whole_reach()
        found = self._moments(self._record(end * self.plan.layout.length, nothing, settled, 1))
        if reach is None:
            return found
        return self.clip(
            (reach[0], 0) if end == 0 else (self.plan.layout.length, reach[1]), settled, found
        )

    def joined(
        self, settled: Settled, scans: Iterable[ChunkScan], paddings: Sequence[list[Levels]]
    ) -> TreeTops:
        """Return the top of each tree. Moments are linear, so those of all parts are added."""
        tree_tops = self._tree_tops(settled, self._whole_reach())
        trees = [tree_top.levels() for tree_top in tree_tops.values()]
        with np.errstate(all="ignore"):
            for each in scans:
                blocks = _in_common(each.summary, settled.adjustments)
                _add_common([blocks], [[levels[0] for levels in trees]])
            for tree_top in tree_tops.values():
                tree_top.join()
            for padding in paddings:
                _add_common(padding, trees)
        return tree_tops

    def join(self, *arguments: Any) -> list[Levels]:
        """Return what `joined` does, as arrays that can be sent to other processes."""
        return [tree_top.levels() for tree_top in self.joined(*arguments).values()]

    def reach_of(self, start: int, stop: int) -> tuple[tuple[int, int], range]:
        """Return what `Plan.inputs_for` does, and those samples of the record with their halos."""
        reach, block = self.plan.inputs_for(start, stop), self.block
        ends = (reach[0] // block - 1) * block, ((reach[1] - 1) // block + 2) * block
        return reach, range(*(min(max(end, 0), self.plan.layout.length) for end in ends))

    def clip(
        self, reach: tuple[int, int], settled: Settled, joined: list[Levels], _awaited: Any = None
    ) -> list[Levels]:
        """Return the few boxes of each level that the targets within `reach` read."""
        clipped = [tree_top.levels() for tree_top in self._tree_tops(settled, reach).values()]
        _add_common(joined, clipped)
        return clipped

    def fill(
        self, result: Array, start: int, points: Array | None, first: int, parts: Sequence[Array],
        settled: Settled, tree_tops: TreeTops,
    ) -> None:  # fmt: skip
        """Write the results from index `start` on, or those at the packed `points`.

        `parts` holds the samples from index `first` on.
        """
        plan, array = self.plan, _joined(parts, self.plan.layout.axis)
        record = self._record(first, array, settled)
        record.tree_tops.update(tree_tops)
        if result.size:
            own = self.points and self.points.moved_to(points)
            plan.fill(Samples(array, plan.layout, record=record), result, self.workers, own, start)
        advise_on_scale(array, plan.layout.name, result, caller=self.caller)

    def finish(
        self, first: int, reach: tuple[int, int], entries: range, settled: Settled,
        clipped: list[Levels], parts: Sequence[Array], points: Array | None = None,
    ) -> Array:  # fmt: skip
        """Return the results that `fill` writes, given what `clip` has returned."""
        tree_tops = self._tree_tops(settled, reach)
        _add_common(clipped, [tree_top.levels() for tree_top in tree_tops.values()])
        shape = list(np.shape(parts[0]))
        shape[self.plan.layout.axis] = len(entries if points is None else points)
        result = np.empty(shape, self.plan.result_dtype)
        self.fill(result, entries.start, points, first, parts, settled, tree_tops)
        return result
