"""The running sums of a Dask array, with each line's first entry taken as zero."""

from functools import partial
from typing import Any

import numpy as np
from dask.base import tokenize

from .._run.running_sums import add_up, lines_of
from .._typing import Array, Floats
from .arrays import Index, Key, Tasks, keys_of


def _started(axis: int, chunk: Array, before: Floats | None) -> tuple[Array, Floats]:
    """Return copies of a chunk and of the carries before it, since other tasks read both."""
    chunk = chunk.copy()
    if before is not None:
        return chunk, before.copy()
    chunk.swapaxes(axis, 0)[0] = 0
    return chunk, np.zeros((lines_of(chunk, axis), 2))


def _carries_after(axis: int, chunk: Array, before: Floats | None) -> Floats:
    chunk, carries = _started(axis, chunk, before)
    add_up(chunk, axis, carries, 1)
    return carries


def _summed(axis: int, chunk: Array, before: Floats | None) -> Array:
    if chunk.size:
        chunk, carries = _started(axis, chunk, before)
        add_up(chunk, axis, carries, 1)
    return chunk


def running_sums(array: Any, axis: int) -> Any:
    """Make the graph in which the carries pass from each chunk to the next along `axis`."""
    graph, last = Tasks(tokenize("running sums", array, axis), [array]), {}
    carries: dict[Index, Key] = {}
    for index, key in keys_of(array).items():
        batch = index[:axis] + index[axis + 1 :]
        last[index] = (partial(_summed, axis), key, carries.get(batch))
        if array.chunks[axis][index[axis]] and index[axis] + 1 < len(array.chunks[axis]):
            step = partial(_carries_after, axis)
            carries[batch] = graph.add("carry", step, key, carries.get(batch))
    return graph.collected(last, array.chunks, array.dtype)
