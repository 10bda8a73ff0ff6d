"""Sorting in short tasks, which threads can share and Ctrl-C can stop."""

import itertools

import numpy as np

from .._core.arrays.sorting import counting_sort, move_to_slots
from .._typing import Array
from .._validation.coordinates import sortable
from . import tasks

_BUCKET = 1 << 19


def sort(values: Array, workers: int = 1) -> tuple[Array, Array | None]:
    """Return 1-D values in rising order, NaN last, and their original indices.

    The indices are None if the values are found to be sorted already.
    """
    count, keys = len(values), sortable(values)
    if (keys[1:] >= keys[:-1]).all():
        return values, None
    if not 2 * _BUCKET < count < 1 << 32 or values.dtype != np.float64:
        order = np.argsort(keys)
        return values.take(order), order
    # Deal the values into buckets between the quantiles of a sample, and sort each.
    sample = values[np.random.default_rng(0).integers(count, size=64 * (count // _BUCKET))]
    edges = np.sort(sample)[64::64]
    slots, chunks = np.empty(count, np.uint32), tasks.slices(count, _BUCKET)
    result, order = np.empty(count), np.empty(count, np.intp)

    def find(chunk: slice) -> None:
        slots[chunk] = np.searchsorted(edges, values[chunk])

    def deal(chunk: slice) -> None:
        move_to_slots(values[chunk], result, slots[chunk])
        move_to_slots(np.arange(chunk.start, chunk.stop, dtype=np.intp), order, slots[chunk])

    def finish(bucket: slice) -> None:
        ranks = np.argsort(result[bucket])
        result[bucket], order[bucket] = result[bucket].take(ranks), order[bucket].take(ranks)

    tasks.run(find, chunks, workers, 0.05)
    ends = np.empty(len(edges) + 1, np.intp)
    counting_sort(slots, ends)
    tasks.run(deal, chunks, workers, 0.05)
    tasks.run(finish, [slice(*pair) for pair in itertools.pairwise([0, *ends])], workers, 0.1)
    return result, order


def ranked(items: Array, keys: Array, workers: int) -> Array:
    """Return the items in the rising order of their keys."""
    order = sort(keys, workers)[1]
    return items if order is None else items[order]


def unsorted(values: Array, order: Array | None, axis: int = 0) -> Array:
    """Undo the permutation `order` that `sort` returned, along `axis` of `values`."""
    if order is None:
        return values
    result = np.empty_like(values)
    result.swapaxes(axis, 0)[order] = values.swapaxes(axis, 0)
    return result
