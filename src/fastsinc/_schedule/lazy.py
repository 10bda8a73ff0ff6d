"""The lazy result of a job whose samples or points are a Dask array."""

import itertools
import math
import operator
from collections.abc import Sequence
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.delayed import delayed

from .._arguments import overlaps, results
from .._arguments.grids import packed
from .._engine.job import Job
from .._typing import Array
from . import sorting, tasks
from .graph import Graph, Key, Survey, description, edges_of
from .jobs import copied, result_of, surveyed
from .pieces import Pieces, narrowed

# The memory that the tasks of one chunk take in a graph
_TASK_DOUBLES = 500


def lazy_result(job: Job, workers: int, out: Any) -> Any:
    if out is not None:
        raise ValueError("out cannot take a lazy result; leave it out, and use dask.array.store")
    job, samples = job.detached(), job.samples
    if not samples.is_lazy:
        return _at_lazy_points(job, workers)
    if job.is_periodic:
        return _by_whole_lines(job, workers)
    if job.points is None:
        return _in_order(job, workers)
    return _at_points(job, workers).reshape(samples.shape_with(job.shape))


def _in_order(job: Job, workers: int) -> Any:
    samples, axis = job.samples, job.samples.axis
    chunks = samples.array.chunks[axis]
    low, high = job.reads(0, 0) if job.by_channel else (0, 0)
    # Channels that read far apart would together need too much of the record.
    apart = range(samples.array.ndim) if high - low > max(chunks) else range(samples.is_repeated)
    array = samples.array.rechunk({i: 1 for i in apart if i != axis}) if apart else samples.array
    graph = Graph(job.changed(samples=samples._replace(array=array)), workers)
    edges = sorted(set(graph.chunk_edges))
    if job.count != samples.length:
        size = math.ceil(max(np.diff(edges)) * min(job.density, 4))
        if job.density >= 1:
            # A result far longer than the record should not come in tiny chunks.
            size = max(size, min(job.count // (8 * len(edges)), 1 << 22))
        results.require_room(_TASK_DOUBLES * (job.count // size), job.sized_by or samples.name)
        edges = [*range(0, max(job.count, 1), size), job.count]
        chunks = np.diff(edges).tolist()

    def pieces(survey: Survey) -> list[Key]:
        return [graph.finish(survey, *ends) for ends in itertools.pairwise(edges)]

    return graph.array(pieces, edges, chunks)


def _route(
    job: Job, edges: Sequence[int], parts: Sequence[Array]
) -> tuple[list[Array], Array | None]:
    """Each piece's packed points, and where they were unless that is their order."""
    located = [np.zeros(0, complex)]
    for part in parts:
        x = job.at(part, False).points
        for chunk in tasks.slices(len(x), tasks.CHUNK):
            placing = job.at(x[chunk], False).placing()
            assert placing
            located.append(packed(*placing.locate()))
    points = np.concatenate(located)
    homes, order = sorting.sort(np.searchsorted(edges[1:-1], points.real, "right"))
    ends = np.searchsorted(homes, range(1, len(edges) - 1))
    return np.split(points if order is None else points[order], ends), order


def _routed_to(index: int, routed: tuple[list[Array], Array | None]) -> Array:
    return routed[0][index]


def _merged(axis: int, order: Array | None, parts: Sequence[Array]) -> Array:
    return sorting.unsorted(np.concatenate(parts, axis), order, axis)


def _at_points(job: Job, workers: int) -> Any:
    """Each piece of the record serves the points that lie in it."""
    x, nowhere = job.points.reshape(-1), np.zeros(0, complex)
    router = job.changed(samples=job.samples._replace(array=None), points=nowhere)
    graph = Graph(job.at(nowhere, True), workers, (x, description(router)))
    edges = sorted(set(graph.chunk_edges))
    cells = list(itertools.pairwise(edges))
    order: Key | None = None
    if isinstance(x, da.Array):
        graph.inputs.append(x)
        routed = graph.add("route", partial(_route, router, edges), x.__dask_keys__())
        points = [graph.add("points", partial(_routed_to, i), routed) for i in range(len(cells))]
        order, sizes = graph.add("order", operator.itemgetter(1), routed), x.chunks[0]
    else:
        groups, ranks = _route(router, edges, [x])
        cells = [ends for ends, group in zip(cells, groups, strict=True) if len(group)]
        points = [graph.add("points", partial(np.asarray, group)) for group in groups if len(group)]
        sizes = [len(group) for group in groups if len(group)] or [0]
        if ranks is not None:
            order = graph.add("order", partial(np.asarray, ranks))

    def pieces(survey: Survey) -> list[Key]:
        keys = [graph.finish(survey, *ends, key) for ends, key in zip(cells, points, strict=True)]
        return [graph.add("merge", partial(_merged, graph.axis), order, keys)] if order else keys

    return graph.array(pieces, [0, len(x)] if order else edges_of(sizes), sizes)


def _at_chunk(workers: int, job: Job, x: Array) -> Array:
    return result_of(job.at(x, False), workers)


def _at_lazy_points(job: Job, workers: int) -> Any:
    """Each chunk of the points reads the whole record, which is in memory."""
    surveyed(job.bare(), workers)
    if overlaps.mapping_of(job.samples.array) is None:
        job = job.changed(samples=copied(job.samples, workers))
    return _blockwise(job, partial(_at_chunk, workers), [])


def _of_whole_lines(
    workers: int, shape: tuple[int, ...], job: Job, x: Array | None, chunk: Any, *indices: Array
) -> Array:
    """`indices` are the chunk's along each axis of the whole array, which has this shape."""
    axis, job = job.samples.axis, job if x is None else job.at(x, False)
    place = tuple(slice(each[0], each[-1] + 1) if each.size else slice(0, 0) for each in indices)
    job = narrowed(job, shape[:axis] + shape[axis + 1 :], place[:axis] + place[axis + 1 :])
    return Pieces(job, 0, workers).whole(place, chunk)


def _by_whole_lines(job: Job, workers: int) -> Any:
    samples = job.samples
    array = samples.array.rechunk({samples.axis: -1})
    inputs = [(array, tuple(range(array.ndim)))]
    inputs += [
        (da.arange(sum(sizes), chunks=(sizes,)), (i,)) for i, sizes in enumerate(array.chunks)
    ]
    return _blockwise(job, partial(_of_whole_lines, workers, array.shape), inputs)


def _blockwise(job: Job, function: Any, inputs: list[tuple[Any, tuple[int, ...]]]) -> Any:
    """Call the function with the job, a chunk of any lazy points, and those of the inputs."""
    samples, x = job.samples, job.points if isinstance(job.points, da.Array) else None
    shape, axis = samples.array.shape, samples.axis
    others = [i for i in range(len(shape)) if i != axis]
    own = list(range(len(shape), len(shape) + len(job.shape)))
    new_axes = {} if inputs else {i: shape[i] for i in others}
    if x is None:
        new_axes.update(zip(own, job.shape, strict=True))
    else:
        job = job.changed(points=None)
    if samples.is_lazy:
        job = job.changed(samples=samples._replace(array=None))
    token = tokenize(description(job))
    shared = delayed(job, name=f"fastsinc-job-{token}", traverse=False)
    arguments = [(shared, None), (x, None if x is None else own), *inputs]
    return da.blockwise(
        function, [*others[:axis], *own, *others[axis:]], *itertools.chain(*arguments),
        name=f"fastsinc-{tokenize(token, x, function, inputs)}", new_axes=new_axes,
        concatenate=True, meta=np.empty((0,) * len(others + own), job.dtype),
    )  # fmt: skip
