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
from .._plan.sections import Sections, block_for, description, probes_of, stretch
from .._typing import Array
from .arrays import Chunks, Key, Tasks, edges_of, keys_of, places_of, shape_of
from .rereading import Rereading, Spot, nothing

# Halos that are kept from the first pass take at most these bytes, or this share of the record.
_MOST_HALOS, _SHARE_OF_HALOS = 24 << 20, 0.005
# Within a strand, a chunk is read once the results up to this many chunks before it are made.
_AHEAD = 2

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
    # For each chunk, the results that must be made before the last pass reads it
    earlier: dict[int, list[Key]]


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
    """The tasks that run a plan on a Dask array.

    Dask takes tasks in any order, and would hold each chunk that a neighbour's halo still needs. So
    halos are kept from the first pass, if they are small. Otherwise the chunks form strands: halos
    are kept only between those, and the last pass goes along each strand in order.
    """

    def __init__(self, plan: Plan, source: Any, workers: int, points: Points | None = None) -> None:
        self.plan, self.source, self.workers = plan, source, workers
        self.axis = plan.layout.axis
        token = tokenize(source, workers, description(plan, points))
        # The points reach the tasks as packed cells and fractions.
        self.points = points and points.moved_to(np.zeros(0, complex)).replace(grid=None)
        super().__init__(token, [self.source])
        self.source_keys = keys_of(self.source)
        sizes = self.source.chunks[self.axis]
        self.block, self.chunk_edges = block_for(plan, max(sizes)), edges_of(sizes)
        layout = plan.layout
        halo = 3 * self.block * layout.channels * source.dtype.itemsize
        most = _SHARE_OF_HALOS * layout.length * layout.channels * source.dtype.itemsize
        # The number of chunks in a strand. Each strand that is under way holds a few of them.
        self.strand = 1
        if halo * len(sizes) > max(_MOST_HALOS, most):
            held = halo + _AHEAD * max(sizes) * layout.channels * source.dtype.itemsize
            self.strand = math.ceil(len(sizes) / (1 + most // held))
        self.other_edges = [
            edges_of(sizes) for i, sizes in enumerate(self.source.chunks) if i != self.axis
        ]

    def index(self, batch: Sequence[Any], *along: Any) -> tuple[Any, ...]:
        return (*batch[: self.axis], *along, *batch[self.axis :])

    def channels(self, batch: Batch) -> tuple[slice, ...]:
        return tuple(slice(e[i], e[i + 1]) for e, i in zip(self.other_edges, batch, strict=True))

    def _samples(self, passes: FirstPasses, wanted: range) -> tuple[list[Key], list[int]]:
        """Return the keys of the parts of some samples, and the chunks that the last pass reads."""
        found = list(_overlaps(self.chunk_edges, wanted.start, wanted.stop))
        middle = max(found, key=lambda part: part[2] - part[1], default=[0])[0]
        parts, read = [], []
        for i, low, high, size in found:
            is_halo = high - low <= min(3 * self.block, size // 2)
            if is_halo and i // self.strand != middle // self.strand:
                cut = partial(passes.sections.cut, self._chunk(passes.batch, i)[1], low, high)
                parts.append(self.add("edge", cut, passes.originals[i]))
                passes.awaited.append(parts[-1])
            else:
                chunk = passes.chunks[i]
                parts.append(chunk if high - low == size else self._stretch(chunk, low, high))
                read.append(i)
        return parts, read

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

    def first_passes(self, batches: Sequence[Batch]) -> dict[Batch, FirstPasses]:
        """Add the first pass, and the tasks that read the input again once that is done."""
        numbers = [i for i, size in enumerate(self.source.chunks[self.axis]) if size]
        sections = {batch: self._sections(batch) for batch in batches}
        chunks = {(b, k): self._chunk(b, i) for b in batches for k, i in enumerate(numbers)}
        keys = {spot: key for spot, (key, _) in chunks.items()}
        rereading = Rereading(self.source, keys, self.add)
        self.inner_layers = rereading.kept_layers

        def by_batch(steps: Mapping[Spot, Key]) -> dict[Batch, dict[int, Key]]:
            return {b: {i: steps[b, k] for k, i in enumerate(numbers)} for b in batches}

        def scan_chunk(spot: Spot, chunk: Any) -> Key:
            originals[spot] = chunk
            return self.add("scan", partial(sections[spot[0]].scan, chunks[spot][1]), chunk)

        def reread(spot: Spot, chunk: Any) -> Key:
            step = partial(sections[spot[0]].reread, chunks[spot][1], spot[1])
            return self.add("read", step, chunk, probes[spot[0]])

        originals: dict[Spot, Key] = {}
        statistics = by_batch(rereading.first_pass(scan_chunk))
        adjustments, probes, joined = {}, {}, {}
        for b, own in statistics.items():
            adjustments[b] = self.add("adjust", sections[b].adjust, list(own.values()))
            probes[b] = self.add("probes", probes_of, list(own.values()), adjustments[b])
            # A channel that is delayed by whole samples needs no tree.
            if sections[b].has_tree():
                ends = [
                    self.add("padding", partial(sections[b].summarize_padding, end), adjustments[b])
                    for end in range(2 if self.plan.total_padding else 0)
                ]
                joined[b] = self.add(
                    "join", sections[b].join, adjustments[b], [*own.values()], ends
                )
        awaited = {b: [joined.get(b, probes[b])] for b in batches}
        done = {b: self.add("done", nothing, awaited[b]) for b in batches}
        earlier: dict[Batch, dict[int, list[Key]]] = {b: {i: [] for i in numbers} for b in batches}
        gates = {
            (b, k): self.add("done", nothing, earlier[b][i])
            if i % self.strand >= _AHEAD
            else done[b]
            for b in batches
            for k, i in enumerate(numbers)
        }
        for b, i in itertools.product(batches, numbers):
            # A scheduler goes depth first, and would follow a strand while its results pile up. It
            # turns to a task that has no inputs only when it has nothing else to do.
            earlier[b][i] += [done[b], self.add("turn", nothing, None)]
        first, last = by_batch(originals), by_batch(rereading.later_pass(reread, gates, True))
        return {
            b: FirstPasses(
                b,
                sections[b],
                adjustments[b],
                joined.get(b),
                first[b],
                last[b],
                awaited[b],
                earlier[b],
            )
            for b in batches
        }

    def finish(self, passes: FirstPasses, start: int, stop: int, *points: Key) -> Key:
        """Add the task for the results start..stop-1, or for the packed `points` in those cells."""
        batch, sections, adjustments, joined, _, _, awaited, earlier = passes
        reach, wanted = sections.reach_of(start, stop)
        awaited += points
        step = partial(sections.finish, wanted.start, reach, range(0 if points else start, stop))
        shape = self.index(shape_of(self.channels(batch)), 0)
        parts, read = self._samples(passes, wanted)
        samples = parts or [(partial(np.empty, shape, self.plan.layout.dtype),)]
        clipped: list[Key] = []
        if joined:
            # A part of the tree is cut out only when it is due, since all parts together are large.
            due = self.add("done", nothing, [passes.chunks[i] for i in read[-1:]])
            clipped.append(
                self.add("clip", partial(sections.clip, reach), adjustments, joined, due)
            )
        key = self.add("finish", step, adjustments, clipped[0] if joined else [], samples, *points)
        if read and read[-1] + _AHEAD in earlier:
            earlier[read[-1] + _AHEAD].append(self.add("done", nothing, key))
        return key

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
