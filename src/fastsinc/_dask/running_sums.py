"""The running sums of a Dask array, with each line's first entry taken as zero."""

import operator
from functools import partial
from typing import Any

import numpy as np
from dask.base import tokenize

from .._run.running_sums import add_up, lines_of
from .._typing import Array, Floats
from .arrays import Index, Key, Tasks, keys_of


def _summed(axis: int, chunk: Array, before: Floats | None) -> tuple[Array, Floats | None]:
    """Return a chunk's running sums, and the carries after it. A line starts with no carries."""
    if not chunk.size:
        return chunk, before
    # Dask may hand the same arrays to other tasks.
    chunk = chunk.copy()
    if before is None:
        chunk.swapaxes(axis, 0)[0] = 0
    carries = np.zeros((lines_of(chunk, axis), 2)) if before is None else before.copy()
    add_up(chunk, axis, carries, 1)
    return chunk, carries


def running_sums(array: Any, axis: int) -> Any:
    """Make the graph in which the carries pass from each chunk to the next along `axis`."""
    graph, last = Tasks(tokenize("running sums", array, axis), [array]), {}
    carries: dict[Index, Key] = {}
    for index, key in keys_of(array).items():
        batch = index[:axis] + index[axis + 1 :]
        summed = graph.add("running-sums", partial(_summed, axis), key, carries.get(batch))
        last[index] = (operator.itemgetter(0), summed)
        carries[batch] = graph.add("carry", operator.itemgetter(1), summed)
    return graph.collected(last, array.chunks, array.dtype)
