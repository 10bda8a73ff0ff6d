"""Sorting in short tasks, which threads can share and Ctrl-C can stop."""

import itertools

import numpy as np

from . import _tasks
from ._core import core
from ._typing import Array, Floats

_BUCKET = 1 << 19


def sort(values: Floats, workers: int) -> tuple[Floats, Array]:
    """The values in rising order, NaN last, and where they were."""
    count = len(values)
    if (values[1:] >= values[:-1]).all():
        return np.require(values, requirements=["C", "A"]), np.arange(count, dtype=np.intp)
    if not 2 * _BUCKET < count < 1 << 32:
        order = np.argsort(values)
        return values.take(order), order
    # Deal the values into buckets between the quantiles of a sample, and sort each.
    sample = values[np.random.default_rng(0).integers(count, size=64 * (count // _BUCKET))]
    edges = np.sort(sample)[64::64]
    slots, chunks = np.empty(count, np.uint32), _tasks.slices(count, _BUCKET)
    result, order = np.empty(count), np.empty(count, np.intp)

    def find(chunk: slice) -> None:
        slots[chunk] = np.searchsorted(edges, values[chunk])

    def deal(chunk: slice) -> None:
        core.move_by_slots(values[chunk], result, slots[chunk], False)
        core.move_by_slots(
            np.arange(chunk.start, chunk.stop, dtype=np.intp), order, slots[chunk], False
        )

    def finish(bucket: slice) -> None:
        ranks = np.argsort(result[bucket])
        result[bucket], order[bucket] = result[bucket].take(ranks), order[bucket].take(ranks)

    _tasks.run(find, chunks, workers, 0.05)
    ends = np.zeros(len(edges) + 1, np.intp)
    core.keys_to_slots(slots, ends)
    _tasks.run(deal, chunks, workers, 0.05)
    _tasks.run(finish, [slice(*pair) for pair in itertools.pairwise([0, *ends])], workers, 0.1)
    return result, order
