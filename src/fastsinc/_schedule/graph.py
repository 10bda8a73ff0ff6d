"""The Dask graph of a job's steps. Its tasks grow linearly with the chunks."""

import bisect
import dataclasses
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from dask.base import tokenize

from .._engine import chunking
from .._engine.job import Job
from .._typing import Array
from .dask_arrays import Chunks, Key, Tasks, edges_of, keys_of, places_of, shape_of
from .pieces import Pieces, narrowed, probes_of, stretch
from .rereading import Rereading, Spot, nothing

_HALO_BLOCKS = 3

Batch = tuple[int, ...]
"""A chunk's numbers along the axes other than the record's."""


class FirstPasses(NamedTuple):
    """A batch's tasks up to its top tree, if it has one."""

    batch: Batch
    pieces: Pieces
    adjustments: Key
    joined: Key | None
    # The chunks as the first and the last pass read them, by their number; none are empty
    originals: dict[int, Key]
    chunks: dict[int, Key]
    # The small things that must be at hand before that pass starts, lest its chunks wait for them
    awaited: list[Key]


def _overlaps(edges: list[int], start: int, stop: int) -> Iterator[tuple[int, int, int, int]]:
    """The parts of an array cut at `edges` that hold start..stop-1: number, from, to and size."""
    for i in range(bisect.bisect_right(edges, start) - 1, bisect.bisect_left(edges, stop)):
        low, high = max(start, edges[i]) - edges[i], min(stop, edges[i + 1]) - edges[i]
        if low < high:
            yield i, low, high, edges[i + 1] - edges[i]


def _joined(axis: int, shape: Sequence[int], parts: Sequence[Array], _awaited: Any) -> Array:
    return (parts[0] if len(parts) == 1 else np.concatenate(parts, axis)).reshape(shape)


def description(job: Job) -> tuple[Any, ...]:
    """All that decides a job's result, for a name that is the same each time."""
    values = [getattr(job, field.name) for field in dataclasses.fields(job)]
    # Older Dask gives a Fraction a new token each time.
    return type(job).__name__, [str(v) if isinstance(v, Fraction) else v for v in values]


class Graph(Tasks):
    """Tasks over a job's lazy samples, which are cut into pieces of whole blocks."""

    def __init__(self, job: Job, workers: int, points: Any = None) -> None:
        self.source, self.axis, length = job.samples.array, job.samples.axis, job.samples.length
        self.job, self.workers = chunking.without_samples(job), workers
        token = tokenize(self.source, points, workers, description(self.job))
        super().__init__(token, [self.source])
        self.source_keys = keys_of(self.source)
        sizes = self.source.chunks[self.axis]
        # This balances the halos, of four blocks, against the top trees, of 64 numbers a block.
        level = min(max((32 * max(sizes)).bit_length() // 2, 6), 16)
        period = chunking.period_of(job)
        self.block = period << max(level + 1 - period.bit_length(), 0)
        self.chunk_edges = edges_of(sizes)
        starts = {edge - edge % self.block for edge in self.chunk_edges if edge < length}
        self.edges = [*sorted(starts), length]
        self.other_edges = [
            edges_of(sizes) for i, sizes in enumerate(self.source.chunks) if i != self.axis
        ]

    def index(self, batch: Sequence[Any], *along: Any) -> tuple[Any, ...]:
        return (*batch[: self.axis], *along, *batch[self.axis :])

    def channels(self, batch: Batch) -> tuple[slice, ...]:
        return tuple(slice(e[i], e[i + 1]) for e, i in zip(self.other_edges, batch, strict=True))

    def _samples(self, passes: FirstPasses, start: int, stop: int) -> list[Key]:
        """The parts of these samples. Halos are kept from the first pass, so that a task of the
        last needs one chunk alone, and none is held whatever the order of the tasks."""
        parts = []
        for i, low, high, size in _overlaps(self.chunk_edges, start, stop):
            if high - low == size:
                parts.append(passes.chunks[i])
            elif high - low <= min(_HALO_BLOCKS * self.block, size // 2):
                cut = partial(passes.pieces.cut, self._chunk(passes.batch, i)[1], low, high)
                parts.append(self.add("edge", cut, passes.originals[i]))
                passes.awaited.append(parts[-1])
            else:
                parts.append(self._stretch(passes.chunks[i], low, high))
        return parts

    def _stretch(self, key: Key, start: int, stop: int) -> Key:
        return self.add("part", partial(stretch, self.axis, start, stop), key)

    def _pieces(self, batch: Batch) -> Pieces:
        job = narrowed(self.job, [edges[-1] for edges in self.other_edges], self.channels(batch))
        return Pieces(job, self.block, self.workers)

    def _chunk(self, batch: Batch, i: int) -> tuple[Key, tuple[slice, ...]]:
        """A chunk's key in the input, and its place in the whole array."""
        along = slice(*self.chunk_edges[i : i + 2])
        return self.source_keys[self.index(batch, i)], self.index(self.channels(batch), along)

    def _head(self, i: int) -> int:
        """How many of a chunk's samples belong to the piece that ends within it."""
        start, stop = self.chunk_edges[i : i + 2]
        return max(self.edges[bisect.bisect_right(self.edges, stop) - 1] - start, 0)

    def _join(
        self,
        pieces: Pieces,
        adjustments: Key,
        statistics: Mapping[int, Key],
        read: Mapping[int, Key],
    ) -> Key:
        """A summary reads one chunk, so that none is held whatever the order of the tasks."""
        summaries: list[Key] = []
        before: list[Key] = []
        for i, key in statistics.items():
            if self._head(i):
                start, stop = self.edges[len(summaries) : len(summaries) + 2]
                step = partial(pieces.summarize, start, stop)
                summaries.append(self.add("summarize", step, adjustments, before, read[i]))
                before = []
            before.append(key)
        return self.add("join", pieces.join, adjustments, summaries)

    def first_passes(self, batches: Sequence[Batch]) -> dict[Batch, FirstPasses]:
        """Add the steps before the last. Each pass reads the input when the one before is done."""
        numbers = [i for i, size in enumerate(self.source.chunks[self.axis]) if size]
        pieces = {batch: self._pieces(batch) for batch in batches}
        chunks = {(b, k): self._chunk(b, i) for b in batches for k, i in enumerate(numbers)}
        keys = {spot: key for spot, (key, _) in chunks.items()}
        rereading = Rereading(self.source, keys, self.add)
        self.inner_layers = rereading.kept_layers

        def by_batch(steps: Mapping[Spot, Key]) -> dict[Batch, dict[int, Key]]:
            return {b: {i: steps[b, k] for k, i in enumerate(numbers)} for b in batches}

        def scan_chunk(spot: Spot, chunk: Any) -> Key:
            step = partial(pieces[spot[0]].scan, chunks[spot][1], self._head(numbers[spot[1]]))
            originals[spot] = chunk
            return self.add("scan", step, chunk)

        def reread(spot: Spot, chunk: Any) -> Key:
            step = partial(pieces[spot[0]].reread, chunks[spot][1], spot[1])
            return self.add("read", step, chunk, probes[spot[0]])

        originals: dict[Spot, Key] = {}
        statistics = by_batch(rereading.first_pass(scan_chunk))
        adjustments, probes, joined = {}, {}, {}
        for b, own in statistics.items():
            adjustments[b] = self.add("adjust", pieces[b].adjust, list(own.values()))
            probes[b] = self.add("probes", probes_of, list(own.values()), adjustments[b])
        # A channel with a whole delay needs no tree, though the next may.
        if any(each.has_tree() for each in pieces.values()):
            for b, read in by_batch(rereading.later_pass(reread, probes)).items():
                joined[b] = self._join(pieces[b], adjustments[b], statistics[b], read)
        awaited = {b: [joined.get(b, probes[b])] for b in batches}
        done = {b: self.add("done", nothing, awaited[b]) for b in batches}
        first = by_batch(originals)
        last = by_batch(rereading.later_pass(reread, done, is_last=True))
        return {
            b: FirstPasses(
                b, pieces[b], adjustments[b], joined.get(b), first[b], last[b], awaited[b]
            )
            for b in batches
        }

    def finish(self, passes: FirstPasses, start: int, stop: int, *points: Key) -> Key:
        """Add the last step for these entries, or for packed `points` within these cells."""
        batch, pieces, adjustments, joined, _, _, awaited = passes
        reach, block = chunking.samples_read(pieces.job, start, stop), self.block
        ends = (reach[0] // block - 1) * block, ((reach[1] - 1) // block + 2) * block
        low, high = (min(max(end, 0), self.edges[-1]) for end in ends)
        clip = partial(pieces.clip, reach)
        clipped = [self.add("clip", clip, adjustments, joined)] if joined else []
        awaited += [*clipped, *points]
        step = partial(pieces.finish, low, reach, range(0 if points else start, stop))
        shape = self.index(shape_of(self.channels(batch)), 0)
        none = (partial(np.empty, shape, pieces.job.samples.dtype),)
        samples = self._samples(passes, low, high) or [none]
        return self.add("finish", step, adjustments, clipped[0] if joined else [], samples, *points)

    def array(
        self, pieces: Callable[[FirstPasses], list[Key]], edges: list[int], chunks: Chunks
    ) -> Any:
        """The result, from each batch's pieces, which are cut at `edges`.

        It has axes with these `chunks` in place of the record's. In C order, each chunk takes the
        next entries.
        """
        dtype, others = self.job.result_dtype, list(self.source.chunks)
        is_alike = tuple(map(tuple, chunks)) == (others.pop(self.axis),)
        shapes = {batch: shape_of(place) for batch, place in places_of(others).items()}
        blocks = {index: shape_of(place) for index, place in places_of(chunks).items()}
        ends = list(itertools.pairwise(edges_of([math.prod(each) for each in blocks.values()])))
        passes_of = self.first_passes(
            [b for b, shape in shapes.items() if all(shape) and edges[-1]]
        )
        last = {}
        for batch in shapes:
            keys = pieces(passes_of[batch]) if batch in passes_of else []
            for i, (index, (start, stop)) in enumerate(zip(blocks, ends, strict=True)):
                shape = self.index(shapes[batch], *blocks[index])
                task: tuple[Any, ...] = (partial(np.empty, shape, dtype),)
                if keys and start < stop:
                    # A result that is stored over its source must wait until that has been read.
                    low, high = chunking.samples_read(passes_of[batch].pieces.job, start, stop)
                    is_unread = is_alike and (
                        chunking.points_of(self.job) is not None or low >= stop or high <= start
                    )
                    read = (
                        self.add("done", nothing, passes_of[batch].chunks[i]) if is_unread else []
                    )
                    parts = [
                        keys[k] if high - low == size else self._stretch(keys[k], low, high)
                        for k, low, high, size in _overlaps(edges, start, stop)
                    ]
                    task = (partial(_joined, self.axis, shape), parts, read)
                last[self.index(batch, *index)] = task
        return self.collected(last, self.index(others, *chunks), dtype)
