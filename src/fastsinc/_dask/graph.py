"""The Dask graph of a plan's passes. The number of tasks is linear in the number of chunks."""

import bisect
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from dask.base import tokenize

from .._plan.plan import Plan
from .._plan.points import Points
from .._typing import Array
from .arrays import Chunks, Key, Tasks, edges_of, keys_of, places_of, shape_of
from .rereading import Rereading, Spot, nothing
from .sections import Sections, description, probes_of, stretch

_HALO_BLOCKS = 3

Batch = tuple[int, ...]
"""A batch of channels, given by its chunk's number along each axis but the record's."""


class FirstPasses(NamedTuple):
    """A batch's tasks before the last pass: the scan and, if there is a tree, the tree's top."""

    batch: Batch
    sections: Sections
    adjustments: Key
    joined: Key | None
    # The keys of the non-empty chunks by their number, as the first and the last pass read them
    originals: dict[int, Key]
    chunks: dict[int, Key]
    # The small results that must be ready before the last pass starts, so that no chunk waits for
    # them in memory
    awaited: list[Key]


def _overlaps(edges: list[int], start: int, stop: int) -> Iterator[tuple[int, int, int, int]]:
    """Yield each part of an array, cut at `edges`, that overlaps the entries start..stop-1.

    Each item is the part's number, the start and stop of the overlap within it, and its size.
    """
    for i in range(bisect.bisect_right(edges, start) - 1, bisect.bisect_left(edges, stop)):
        low, high = max(start, edges[i]) - edges[i], min(stop, edges[i + 1]) - edges[i]
        if low < high:
            yield i, low, high, edges[i + 1] - edges[i]


def _joined(axis: int, shape: Sequence[int], parts: Sequence[Array], _awaited: Any) -> Array:
    return (parts[0] if len(parts) == 1 else np.concatenate(parts, axis)).reshape(shape)


class Graph(Tasks):
    """The tasks that run a plan on a Dask array, which is cut into sections of whole blocks."""

    def __init__(self, plan: Plan, source: Any, workers: int, points: Points | None = None) -> None:
        self.plan, self.source, self.workers = plan, source, workers
        self.axis, length = plan.layout.axis, plan.layout.length
        token = tokenize(source, workers, description(plan, points))
        # The points reach the tasks as packed cells and fractions.
        self.points = points and points.moved_to(np.zeros(0, complex)).replace(grid=None)
        super().__init__(token, [self.source])
        self.source_keys = keys_of(self.source)
        sizes = self.source.chunks[self.axis]
        # The block size balances the halos (four blocks) against the tree tops (64 numbers for each
        # block).
        level = min(max((32 * max(sizes)).bit_length() // 2, 6), 16)
        period = plan.block_period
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
        """Return the keys of the parts that make up the samples start..stop-1.

        Halos are kept from the first pass. A task of the last pass then needs only one chunk, so no
        chunk is held in memory, whatever the order of the tasks.
        """
        parts = []
        for i, low, high, size in _overlaps(self.chunk_edges, start, stop):
            if high - low == size:
                parts.append(passes.chunks[i])
            elif high - low <= min(_HALO_BLOCKS * self.block, size // 2):
                cut = partial(passes.sections.cut, self._chunk(passes.batch, i)[1], low, high)
                parts.append(self.add("edge", cut, passes.originals[i]))
                passes.awaited.append(parts[-1])
            else:
                parts.append(self._stretch(passes.chunks[i], low, high))
        return parts

    def _stretch(self, key: Key, start: int, stop: int) -> Key:
        return self.add("part", partial(stretch, self.axis, start, stop), key)

    def _sections(self, batch: Batch) -> Sections:
        everything = Sections(self.plan, self.points, self.block, self.workers)
        return everything.of_channels(
            [edges[-1] for edges in self.other_edges], self.channels(batch)
        )

    def _chunk(self, batch: Batch, i: int) -> tuple[Key, tuple[slice, ...]]:
        """Return a chunk's key in the input, and its place in the whole array."""
        along = slice(*self.chunk_edges[i : i + 2])
        return self.source_keys[self.index(batch, i)], self.index(self.channels(batch), along)

    def _head(self, i: int) -> int:
        """Return how many samples of chunk `i` belong to the section that ends within it."""
        start, stop = self.chunk_edges[i : i + 2]
        return max(self.edges[bisect.bisect_right(self.edges, stop) - 1] - start, 0)

    def _join(
        self,
        sections: Sections,
        adjustments: Key,
        statistics: Mapping[int, Key],
        read: Mapping[int, Key],
    ) -> Key:
        """Add the tasks that summarize each section and join the summaries; return the join's key.

        Each summary reads only one chunk, so no chunk is held in memory, whatever the order of the
        tasks.
        """
        summaries: list[Key] = []
        before: list[Key] = []
        for i, key in statistics.items():
            if self._head(i):
                start, stop = self.edges[len(summaries) : len(summaries) + 2]
                step = partial(sections.summarize, start, stop)
                summaries.append(self.add("summarize", step, adjustments, before, read[i]))
                before = []
            before.append(key)
        return self.add("join", sections.join, adjustments, summaries)

    def first_passes(self, batches: Sequence[Batch]) -> dict[Batch, FirstPasses]:
        """Add the passes before the last. Each reads the input once the one before is done."""
        numbers = [i for i, size in enumerate(self.source.chunks[self.axis]) if size]
        sections = {batch: self._sections(batch) for batch in batches}
        chunks = {(b, k): self._chunk(b, i) for b in batches for k, i in enumerate(numbers)}
        keys = {spot: key for spot, (key, _) in chunks.items()}
        rereading = Rereading(self.source, keys, self.add)
        self.inner_layers = rereading.kept_layers

        def by_batch(steps: Mapping[Spot, Key]) -> dict[Batch, dict[int, Key]]:
            return {b: {i: steps[b, k] for k, i in enumerate(numbers)} for b in batches}

        def scan_chunk(spot: Spot, chunk: Any) -> Key:
            step = partial(sections[spot[0]].scan, chunks[spot][1], self._head(numbers[spot[1]]))
            originals[spot] = chunk
            return self.add("scan", step, chunk)

        def reread(spot: Spot, chunk: Any) -> Key:
            step = partial(sections[spot[0]].reread, chunks[spot][1], spot[1])
            return self.add("read", step, chunk, probes[spot[0]])

        originals: dict[Spot, Key] = {}
        statistics = by_batch(rereading.first_pass(scan_chunk))
        adjustments, probes, joined = {}, {}, {}
        for b, own in statistics.items():
            adjustments[b] = self.add("adjust", sections[b].adjust, list(own.values()))
            probes[b] = self.add("probes", probes_of, list(own.values()), adjustments[b])
        # A channel that is delayed by whole samples needs no tree, but another batch may.
        if any(each.has_tree() for each in sections.values()):
            for b, read in by_batch(rereading.later_pass(reread, probes)).items():
                joined[b] = self._join(sections[b], adjustments[b], statistics[b], read)
        awaited = {b: [joined.get(b, probes[b])] for b in batches}
        done = {b: self.add("done", nothing, awaited[b]) for b in batches}
        first = by_batch(originals)
        last = by_batch(rereading.later_pass(reread, done, is_last=True))
        return {
            b: FirstPasses(
                b, sections[b], adjustments[b], joined.get(b), first[b], last[b], awaited[b]
            )
            for b in batches
        }

    def finish(self, passes: FirstPasses, start: int, stop: int, *points: Key) -> Key:
        """Add the task for the results start..stop-1, or for the packed `points` in those cells."""
        batch, sections, adjustments, joined, _, _, awaited = passes
        reach, block = sections.plan.inputs_for(start, stop), self.block
        ends = (reach[0] // block - 1) * block, ((reach[1] - 1) // block + 2) * block
        low, high = (min(max(end, 0), self.edges[-1]) for end in ends)
        clip = partial(sections.clip, reach)
        clipped = [self.add("clip", clip, adjustments, joined)] if joined else []
        awaited += [*clipped, *points]
        step = partial(sections.finish, low, reach, range(0 if points else start, stop))
        shape = self.index(shape_of(self.channels(batch)), 0)
        none = (partial(np.empty, shape, self.plan.layout.dtype),)
        samples = self._samples(passes, low, high) or [none]
        return self.add("finish", step, adjustments, clipped[0] if joined else [], samples, *points)

    def array(
        self, sections: Callable[[FirstPasses], list[Key]], edges: list[int], chunks: Chunks
    ) -> Any:
        """Return the lazy result, assembled from each batch's sections, which are cut at `edges`.

        In place of the record's axis, the result has axes with these `chunks`. The chunks take
        consecutive entries, in C order.
        """
        dtype, others = self.plan.result_dtype, list(self.source.chunks)
        is_alike = tuple(map(tuple, chunks)) == (others.pop(self.axis),)
        shapes = {batch: shape_of(place) for batch, place in places_of(others).items()}
        blocks = {index: shape_of(place) for index, place in places_of(chunks).items()}
        ends = list(itertools.pairwise(edges_of([math.prod(each) for each in blocks.values()])))
        passes_of = self.first_passes(
            [b for b, shape in shapes.items() if all(shape) and edges[-1]]
        )
        last = {}
        for batch in shapes:
            keys = sections(passes_of[batch]) if batch in passes_of else []
            for i, (index, (start, stop)) in enumerate(zip(blocks, ends, strict=True)):
                shape = self.index(shapes[batch], *blocks[index])
                task: tuple[Any, ...] = (partial(np.empty, shape, dtype),)
                if keys and start < stop:
                    # A result that is stored over its source must wait until that has been read.
                    low, high = passes_of[batch].sections.plan.inputs_for(start, stop)
                    is_unread = is_alike and (
                        self.points is not None or low >= stop or high <= start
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
