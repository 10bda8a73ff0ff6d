"""The Dask graph of a job's steps. Its tasks grow linearly with the chunks."""

import bisect
import itertools
import math
import uuid
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph

from .._engine.job import Job
from .._typing import Array
from .pieces import Pieces

Key = tuple[Any, ...]
Batch = tuple[int, ...]
"""A chunk's numbers along the axes other than the record's."""


class Survey(NamedTuple):
    """A batch's tasks up to its top tree, if it has one."""

    batch: Batch
    pieces: Pieces
    adjustments: Key
    joined: Key | None


def edges_of(sizes: Sequence[int]) -> list[int]:
    return [0, *itertools.accumulate(sizes)]


def _stretch(axis: int, start: int, stop: int, chunk: Array) -> Array:
    # A copy, so that a halo does not keep its whole chunk alive
    return chunk[(slice(None),) * axis + (slice(start, stop),)].copy()


def _joined(axis: int, parts: Sequence[Array]) -> Array:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis)


def _store_behind(array: Any) -> Any:
    """The HDF5 or Zarr array that `array` merely wraps, if any.

    Each pass reads that anew, where Dask would hold every chunk from the first pass to the last.
    """
    key = f"original-{array.name}"
    store = getattr(array.dask, "layers", {}).get(key, {}).get(key)
    store = getattr(store, "value", store)
    known = type(store).__module__.partition(".")[0] in ("h5py", "zarr")
    return store if known and (store.shape, store.dtype) == (array.shape, array.dtype) else None


class _Stored:
    """Samples that are read by the task that uses them."""

    def __init__(self, store: Any, index: tuple[slice, ...]) -> None:
        self.store, self.index = store, index
        self.shape = tuple(part.stop - part.start for part in index)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        return np.asarray(self.store[self.index], dtype)


class Graph:
    """Tasks over a job's lazy samples, which are cut into pieces of whole blocks."""

    def __init__(self, job: Job, workers: int) -> None:
        self.source, self.axis, length = job.samples.array, job.samples.axis, job.samples.length
        self.job, self.workers = job.changed(samples=job.samples._replace(array=None)), workers
        self.token = uuid.uuid4().hex
        self.tasks: dict[Key, Any] = {}
        self.inputs, self.store = [self.source], _store_behind(self.source)
        sizes = self.source.chunks[self.axis]
        # This balances the halos, of a block, against the summaries, of 16 numbers a block.
        self.block = 1 << min(max((64 * max(sizes)).bit_length() // 2, 6), 16)
        self.chunk_edges = edges_of(sizes)
        starts = {edge - edge % self.block for edge in self.chunk_edges[:-1]} - {length}
        self.edges = [*sorted(starts), length]
        self.other_edges = [
            edges_of(sizes) for i, sizes in enumerate(self.source.chunks) if i != self.axis
        ]

    def add(self, label: str, function: Callable[..., Any], *inputs: Any) -> Key:
        """Add a task. Dask reads tuples and lists among the `inputs`, so bind those beforehand."""
        key = (f"fastsinc-{label}-{self.token}", len(self.tasks))
        self.tasks[key] = (function, *inputs)
        return key

    def index(self, batch: tuple[Any, ...], along: Any) -> tuple[Any, ...]:
        return (*batch[: self.axis], along, *batch[self.axis :])

    def channels(self, batch: Batch) -> tuple[slice, ...]:
        return tuple(slice(e[i], e[i + 1]) for e, i in zip(self.other_edges, batch, strict=True))

    def fetch(
        self, keys: Callable[[int], Key], edges: list[int], start: int, stop: int
    ) -> list[Key]:
        """The parts, never none, that make up start..stop-1 of an array that is cut at `edges`."""
        first = min(bisect.bisect_right(edges, start), len(edges) - 1) - 1
        parts = []
        for i in range(first, max(bisect.bisect_left(edges, stop), first + 1)):
            low, high = max(start, edges[i]) - edges[i], min(stop, edges[i + 1]) - edges[i]
            whole = high - low == edges[i + 1] - edges[i]
            parts.append(
                keys(i)
                if whole
                else self.add("halo", partial(_stretch, self.axis, low, high), keys(i))
            )
        return parts

    def _samples(self, batch: Batch, start: int, stop: int) -> list[Any]:
        if self.store is not None:
            index = self.index(self.channels(batch), slice(start, stop))
            return [_Stored(self.store, index)]
        name = self.source.name
        return self.fetch(lambda i: (name, *self.index(batch, i)), self.chunk_edges, start, stop)

    def survey(self, batch: Batch) -> Survey:
        """Add the steps that come before the last, for a batch of channels."""
        numbers = np.arange(math.prod(e[-1] for e in self.other_edges))
        chosen = numbers.reshape([e[-1] for e in self.other_edges])[self.channels(batch)]
        job = (
            self.job.for_channels(np.ravel(chosen), len(numbers)) if numbers[1:].size else self.job
        )
        pieces = Pieces(job, self.block, self.workers)
        corner = tuple(part.start for part in self.channels(batch))
        findings = [
            self.add(
                "inspect",
                partial(pieces.inspect, self.index(corner, start)),
                (self.source.name, *self.index(batch, i)),
            )
            for i, (start, stop) in enumerate(itertools.pairwise(self.chunk_edges))
            if start < stop
        ]
        adjustments = self.add("adjust", pieces.adjust, findings)
        if not pieces.has_tree():
            return Survey(batch, pieces, adjustments, None)
        summaries = [
            self.add(
                "summarize",
                partial(pieces.summarize, start),
                adjustments,
                self._samples(batch, start, stop),
            )
            for start, stop in itertools.pairwise(self.edges)
        ]
        joined = self.add("join", pieces.join, adjustments, summaries)
        return Survey(batch, pieces, adjustments, joined)

    def finish(self, survey: Survey, start: int, stop: int, *points: Key) -> Key:
        """Add the last step for these entries, or for packed `points` within these cells."""
        batch, pieces, adjustments, joined = survey
        reach, block = pieces.job.reads(start, stop), self.block
        ends = (reach[0] // block - 1) * block, ((reach[1] - 1) // block + 2) * block
        low, high = (min(max(end, 0), self.edges[-1]) for end in ends)
        clip = partial(pieces.clip, reach)
        clipped = self.add("clip", clip, adjustments, joined) if joined else []
        step = partial(pieces.finish, low, reach, range(0 if points else start, stop))
        samples = self._samples(batch, low, high)
        return self.add("finish", step, adjustments, clipped, samples, *points)

    def array(
        self, pieces: Callable[[Survey], list[Key]], edges: list[int], sizes: Sequence[int]
    ) -> Any:
        """The result in chunks of these `sizes`, from each batch's pieces, cut at `edges`."""
        name, dtype = f"fastsinc-{self.token}", self.job.dtype
        for batch in itertools.product(*(range(len(each) - 1) for each in self.other_edges)):
            shape = tuple(s.stop - s.start for s in self.channels(batch))
            keys = pieces(self.survey(batch)) if all(shape) and edges[-1] else []
            for i, (start, stop) in enumerate(itertools.pairwise(edges_of(sizes))):
                task: tuple[Any, ...] = (partial(np.empty, self.index(shape, stop - start), dtype),)
                if keys and start < stop:
                    task = (
                        partial(_joined, self.axis),
                        self.fetch(keys.__getitem__, edges, start, stop),
                    )
                self.tasks[(name, *self.index(batch, i))] = task
        chunks = list(self.source.chunks)
        chunks[self.axis] = tuple(sizes)
        graph = HighLevelGraph.from_collections(name, self.tasks, self.inputs)
        return da.Array(graph, name, tuple(chunks), meta=np.empty((0,) * len(chunks), dtype))
