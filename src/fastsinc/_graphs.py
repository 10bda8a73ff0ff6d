"""The Dask graph of the engine's steps. Its tasks grow linearly with the chunks."""

import bisect
import itertools
import math
import uuid
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph

from . import _checks, _pieces
from ._basis import TreeShape
from ._record import Record
from ._typing import Array

Key = tuple[Any, ...]
Batch = tuple[int, ...]
"""A chunk's numbers along the axes other than the record's."""


def require_known_chunks(array: Any, name: str) -> None:
    if any(math.isnan(size) for size in array.shape):
        raise ValueError(f"{name} has chunks of unknown size; call its compute_chunk_sizes() first")


def refuse_out(out: Any) -> None:
    if out is not None:
        raise ValueError("out cannot take a lazy result; leave it out, and use dask.array.store")


def edges_of(sizes: Sequence[int]) -> list[int]:
    return [0, *itertools.accumulate(sizes)]


class LazyRecord(Record):
    """A Dask array with the checks of a record. Its samples are read only by tasks."""

    def __init__(self, values: Any, name: str, axis: Any, check_finite: bool, extend: str) -> None:
        require_known_chunks(values, name)
        self.lazy = values
        dtype = _checks.numbers(np.zeros(0, values.dtype), name).dtype
        super().__init__(
            np.broadcast_to(np.zeros((), dtype), values.shape), name, axis, check_finite, extend
        )
        self.chunk = max(values.chunks[self.axis])
        # This balances the halos, of a block, against the summaries, of 16 numbers a block.
        self.block = 1 << min(max((64 * self.chunk).bit_length() // 2, 6), 16)

    def block_level(self, leaf: int, usual_block: int) -> int:
        return _pieces.block_level_of(self.block, leaf)

    def repeated(self, count: int) -> "LazyRecord":
        self.warn_if_column()
        copies = da.broadcast_to(self.lazy, (count, *self.lazy.shape), (1, *self.lazy.chunks))
        record = LazyRecord(copies, self.name, self.axis + 1, self.check_finite, self.extend)
        record.may_be_column = False
        return record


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

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        return np.asarray(self.store[self.index], dtype)


class Graph:
    """Tasks over a lazy record, cut into pieces of whole blocks."""

    def __init__(self, record: LazyRecord, tree: TreeShape) -> None:
        self.record, self.axis = record, record.axis
        self.token = uuid.uuid4().hex
        self.tasks: dict[Key, Any] = {}
        self.inputs, self.store = [record.lazy], _store_behind(record.lazy)
        block = tree.kinds[0].leaf << tree.block_level if tree.kinds else record.block
        self.whole = _pieces.Whole(
            record.name, record.axis, record.length, record.extend, record.check_finite, block, tree
        )
        self.chunk_edges = edges_of(record.lazy.chunks[self.axis])
        self.edges = sorted(
            {edge - edge % block for edge in self.chunk_edges[:-1]} - {record.length}
        )
        self.edges.append(record.length)
        self.other_edges = [
            edges_of(sizes) for i, sizes in enumerate(record.lazy.chunks) if i != self.axis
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
        name = self.record.lazy.name
        return self.fetch(lambda i: (name, *self.index(batch, i)), self.chunk_edges, start, stop)

    def survey(self, batch: Batch) -> tuple[Key, Key | None]:
        """Add the first steps. Return the keys of the adjustment, and of the top tree if any."""
        whole, corner, findings = self.whole, tuple(s.start for s in self.channels(batch)), []
        for i, (start, stop) in enumerate(itertools.pairwise(self.chunk_edges)):
            if start < stop:
                inspect = partial(_pieces.inspect, whole, self.index(corner, start))
                findings.append(
                    self.add("inspect", inspect, (self.record.lazy.name, *self.index(batch, i)))
                )
        adjustment = self.add("adjust", partial(_pieces.adjust, whole), findings)
        if not whole.tree.kinds:
            return adjustment, None
        summaries = [
            self.add(
                "summarize",
                partial(_pieces.summarize, whole, *ends),
                adjustment,
                self._samples(batch, *ends),
            )
            for ends in itertools.pairwise(self.edges)
        ]
        return adjustment, self.add("join", partial(_pieces.join, whole), summaries)

    def finish(
        self,
        batch: Batch,
        surveyed: tuple[Key, Key | None],
        reach: tuple[int, int],
        write: Callable[..., Array],
        *inputs: Key,
    ) -> Key:
        """Add the last step: `write` gets a piece for the cells in `reach`, and `inputs`."""
        (adjustment, joined), whole = surveyed, self.whole
        low, high = (
            (reach[0] // whole.block - 1) * whole.block,
            ((reach[1] - 1) // whole.block + 2) * whole.block,
        )
        low, high = (min(max(end, 0), whole.length) for end in (low, high))
        levels = self.add("clip", partial(_pieces.clip, whole, reach), joined) if joined else {}
        step = _pieces.last_step(whole, low, reach, write)
        return self.add(
            "finish", step, adjustment, levels, self._samples(batch, low, high), *inputs
        )

    def array(
        self,
        pieces: Callable[[Batch], list[Key]],
        edges: list[int],
        sizes: Sequence[int],
        dtype: np.dtype[Any],
    ) -> Any:
        """The result in chunks of these `sizes`, from each batch's pieces, cut at `edges`."""
        name = f"fastsinc-{self.token}"
        for batch in itertools.product(*(range(len(each) - 1) for each in self.other_edges)):
            shape = tuple(s.stop - s.start for s in self.channels(batch))
            keys = pieces(batch) if all(shape) and edges[-1] else []
            for i, (start, stop) in enumerate(itertools.pairwise(edges_of(sizes))):
                task: tuple[Any, ...] = (partial(np.empty, self.index(shape, stop - start), dtype),)
                if keys and start < stop:
                    task = (
                        partial(_joined, self.axis),
                        self.fetch(keys.__getitem__, edges, start, stop),
                    )
                self.tasks[(name, *self.index(batch, i))] = task
        chunks = list(self.record.lazy.chunks)
        chunks[self.axis] = tuple(sizes)
        graph = HighLevelGraph.from_collections(name, self.tasks, self.inputs)
        return da.Array(graph, name, tuple(chunks), meta=np.empty((0,) * len(chunks), dtype))
