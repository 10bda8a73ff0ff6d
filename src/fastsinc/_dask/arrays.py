"""Conversion between Dask arrays and tasks, through Dask's protocol for collections.

That protocol is all that the two kinds of Dask array share: the classic one, and the one that is
an expression, under query planning.
"""

import inspect
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import dask.array as da
import numpy as np
from dask.core import flatten
from dask.highlevelgraph import HighLevelGraph

Key = tuple[Any, ...]
Index = tuple[int, ...]
"""A chunk's number along each axis."""
Chunks = Sequence[Sequence[int]]
"""The sizes of the chunks along each axis."""


def edges_of(sizes: Sequence[int]) -> list[int]:
    return [0, *itertools.accumulate(sizes)]


def places_of(chunks: Chunks) -> dict[Index, tuple[slice, ...]]:
    """Return the slices that each chunk takes up in its array, in C order."""
    cuts = [list(itertools.starmap(slice, itertools.pairwise(edges_of(each)))) for each in chunks]
    indices = itertools.product(*(range(len(each)) for each in chunks))
    return dict(zip(indices, itertools.product(*cuts), strict=True))


def shape_of(place: Iterable[slice]) -> tuple[int, ...]:
    return tuple(part.stop - part.start for part in place)


def rechunked(array: Any, chunks: Any) -> Any:
    """Rechunk by plain tasks, which can be run again. The oldest Dask has no other method."""
    has_choice = "method" in inspect.signature(array.rechunk).parameters
    return array.rechunk(chunks, **{"method": "tasks"} if has_choice else {})


def keys_of(array: Any) -> dict[Index, Key]:
    """Return the key of each chunk, in C order."""
    return {key[1:]: key for key in flatten(array.__dask_keys__())}


class _NamedGraph(Mapping[Key, Any]):
    """A graph that has a token already, so that Dask need not hash its tasks and their data."""

    def __init__(self, tasks: dict[Key, Any], token: str) -> None:
        self.tasks, self.token = tasks, token

    def __getitem__(self, key: Key) -> Any:
        return self.tasks[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self.tasks)

    def __len__(self) -> int:
        return len(self.tasks)

    def __dask_tokenize__(self) -> str:
        return self.token


class Tasks:
    """The tasks that make one array from the Dask arrays `inputs`. `token` makes keys unique."""

    def __init__(self, token: str, inputs: Iterable[Any]) -> None:
        self.token, self.inputs = token, list(inputs)
        self.tasks: dict[Key, Any] = {}
        # The layers of the inputs' graphs that the tasks read, besides each input's last layer
        self.inner_layers: set[str] = set()

    def add(self, label: str, function: Callable[..., Any], *inputs: Any) -> Key:
        """Add a task, and return its key.

        Dask searches tuples and lists among the `inputs` for keys and tasks, so bind any that are
        plain data to `function` beforehand.
        """
        key = (f"fastsinc-{label}-{self.token}", len(self.tasks))
        self.tasks[key] = (function, *inputs)
        return key

    def collected(self, last: Mapping[Index, Any], chunks: Chunks, dtype: np.dtype[Any]) -> Any:
        """Return the Dask array whose chunks are made by the tasks `last`."""
        name, chunks = f"fastsinc-{self.token}", tuple(map(tuple, chunks))
        meta = np.empty((0,) * len(chunks), dtype)
        graphs = [each.__dask_graph__() for each in self.inputs]
        if isinstance(graphs[0], HighLevelGraph):
            own = self.tasks | {(name, *index): task for index, task in last.items()}
            graph = HighLevelGraph.from_collections(name, own, self.inputs)
            needed = {name: graph.dependencies[name] | self.inner_layers}
            graph = HighLevelGraph(graph.layers, {**graph.dependencies, **needed})
            return da.Array(graph, name, chunks, meta=meta)
        # An array expression cannot be constructed from a graph, but can be rebuilt around one.
        # `model` is never computed. It only supplies the keys, which the token makes unique.
        blank = da.empty(tuple(map(sum, chunks)), chunks=chunks, dtype=dtype)
        model = blank.map_blocks(np.full_like, self.token, dtype=dtype, meta=meta, name=name)
        own = self.tasks | {key: last[index] for index, key in keys_of(model).items()}
        tasks = {key: task for each in (*graphs, own) for key, task in each.items()}
        rebuild, arguments = model.__dask_postpersist__()
        return rebuild(_NamedGraph(tasks, self.token), *arguments)
