"""The lazy result of a job whose samples or points are a Dask array."""

import itertools
import math
import operator
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
from dask.base import tokenize

from .._arguments import overlaps, results
from .._arguments.grids import packed
from .._arguments.symptoms import advise_on_scale
from .._engine import chunking
from .._engine.job import Job
from .._engine.running import scan_for
from .._typing import Array
from . import sorting, tasks
from .dask_arrays import Chunks, Key, Tasks, edges_of, keys_of, places_of, rechunked
from .graph import FirstPasses, Graph, description
from .jobs import copied, result_of, scanned
from .pieces import LAZY_CALL, Pieces, narrowed

# The memory that the tasks of one chunk take in a graph
_TASK_DOUBLES = 500


def lazy_result(job: Job, workers: int, out: Any) -> Any:
    if out is not None:
        raise ValueError("out cannot take a lazy result; leave it out, and use dask.array.store")
    job, samples = chunking.detached(job), job.samples
    if not samples.is_lazy:
        return _at_lazy_points(job, workers)
    if job.total_padding and not job.extension.compiled.stores_padding:
        # Such padding may come from anywhere in its line.
        return _by_whole_lines(job, workers)
    if chunking.points_of(job) is None:
        return _in_order(job, workers)
    return _at_points(job, workers)


def _in_order(job: Job, workers: int) -> Any:
    samples, axis = job.samples, job.samples.axis
    chunks = samples.array.chunks[axis]
    differs, density = chunking.differs_by_channel(job) and samples.lines, chunking.density_of(job)
    low, high = chunking.samples_read(job, 0, 0) if differs else (0, 0)
    array = samples.array
    if high - low > max(chunks):
        # Channels that read far apart would together need too much of the record.
        array = rechunked(array, {i: 1 for i in range(array.ndim) if i != axis})
    graph = Graph(replace(job, samples=samples._replace(array=array)), workers)
    edges = sorted(set(graph.chunk_edges))
    if job.count != samples.length:
        size = math.ceil(max(np.diff(edges)) * min(density, 4))
        if density >= 1:
            # A result far longer than the record should not come in tiny chunks.
            size = max(size, min(job.count // (8 * len(edges)), 1 << 22))
        results.require_room(_TASK_DOUBLES * (job.count // size), job.sized_by or samples.name)
        edges = [*range(0, max(job.count, 1), size), job.count]
        chunks = np.diff(edges).tolist()

    def pieces(passes: FirstPasses) -> list[Key]:
        return [graph.finish(passes, *ends) for ends in itertools.pairwise(edges)]

    return graph.array(pieces, edges, [chunks])


def _route(
    job: Job, edges: Sequence[int], parts: Sequence[Array]
) -> tuple[list[Array], Array | None]:
    """Each piece's packed points, and where they were unless that is their order."""
    located = [np.zeros(0, complex)]
    for part in parts:
        x = chunking.points_of(chunking.at_chunk(job, part)).reshape(-1)
        for chunk in tasks.slices(len(x), tasks.CHUNK):
            placing = chunking.at_chunk(job, x[chunk]).placing()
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


def _in_whole_rows(sizes: Sequence[int], shape: tuple[int, ...]) -> Chunks:
    """Chunks of an array that hold consecutive entries, about as many each as in `sizes`."""
    chunks = [[length] for length in shape]
    if math.prod(shape) > 1:
        axis = next(i for i, length in enumerate(shape) if length > 1)
        row = math.prod(shape[axis + 1 :])
        chunks[axis] = np.diff(sorted({edge // row for edge in edges_of(sizes)})).tolist()
    return chunks


def _at_points(job: Job, workers: int) -> Any:
    """Each piece of the record serves the points that lie in it."""
    x, router = chunking.points_of(job), chunking.without_points(chunking.without_samples(job))
    graph = Graph(chunking.at_packed(job, np.zeros(0, complex)), workers, (x, description(router)))
    edges = sorted(set(graph.chunk_edges))
    cells = list(itertools.pairwise(edges))
    order: Key | None = None
    if isinstance(x, da.Array):
        graph.inputs.append(x)
        routed = graph.add("route", partial(_route, router, edges), list(keys_of(x).values()))
        points = [graph.add("points", partial(_routed_to, i), routed) for i in range(len(cells))]
        order, sizes, chunks = graph.add("order", operator.itemgetter(1), routed), [], x.chunks
    else:
        groups, ranks = _route(router, edges, [x])
        cells = [ends for ends, group in zip(cells, groups, strict=True) if len(group)]
        points = [graph.add("points", partial(np.asarray, group)) for group in groups if len(group)]
        sizes = [len(group) for group in groups if len(group)]
        chunks = _in_whole_rows(sizes, x.shape)
        if ranks is not None:
            order = graph.add("order", partial(np.asarray, ranks))

    def pieces(passes: FirstPasses) -> list[Key]:
        keys = [graph.finish(passes, *ends, key) for ends, key in zip(cells, points, strict=True)]
        return [graph.add("merge", partial(_merged, graph.axis), order, keys)] if order else keys

    return graph.array(pieces, [0, int(x.size)] if order else edges_of(sizes), chunks)


def _at_chunk(workers: int, job: Job, x: Array) -> Array:
    return result_of(chunking.at_chunk(job, x), workers)


def _at_lazy_points(job: Job, workers: int) -> Any:
    """Each chunk of the points reads the whole record, which is in memory."""
    scanned(scan_for(job), workers)
    if overlaps.mapping_of(job.samples.array) is None:
        job = replace(job, samples=copied(job.samples, workers))
    x, job, axis = chunking.points_of(job), chunking.without_points(job), job.samples.axis
    graph = Tasks(tokenize(x, workers, description(job)), [x])
    shared, shape = graph.add("job", partial(replace, job)), job.samples.array.shape
    before, after = (0,) * axis, (0,) * (len(shape) - axis - 1)
    last = {
        before + index + after: (partial(_at_chunk, workers), shared, key)
        for index, key in keys_of(x).items()
    }
    whole = [(length,) for length in shape]
    return graph.collected(last, [*whole[:axis], *x.chunks, *whole[axis + 1 :]], job.result_dtype)


def _whole_lines(places: Sequence[tuple[slice, ...]], job: Job, chunks: Sequence[Any]) -> Array:
    return Pieces(job, 0, 1).whole_lines(places, chunks)


def _of_whole_lines(
    workers: int,
    shape: Sequence[int],
    channels: tuple[slice, ...],
    job: Job,
    lines: Array,
    x: Array | None = None,
) -> Array:
    """The results of some `channels`, of all that have this `shape`."""
    job = narrowed(job if x is None else chunking.at_chunk(job, x), shape, channels)
    result = result_of(replace(job, samples=job.samples.held_in(lines)), workers)
    advise_on_scale(lines, job.samples.name, result, caller=LAZY_CALL)
    return result


def _by_whole_lines(job: Job, workers: int) -> Any:
    """One task joins each batch of channels, and one for each chunk of any lazy points sums it."""
    array, axis, x = job.samples.array, job.samples.axis, chunking.points_of(job)
    job = chunking.without_samples(job)
    graph = Tasks(tokenize(array, workers, description(job)), [array])
    chunks: Chunks = [(length,) for length in job.shape]
    blocks: dict[tuple[int, ...], list[Key]] = {(0,) * len(chunks): []}
    if isinstance(x, da.Array):
        graph.inputs.append(x)
        job, chunks = chunking.without_points(job), x.chunks
        blocks = {index: [key] for index, key in keys_of(x).items()}
    others = array.chunks[:axis] + array.chunks[axis + 1 :]
    keys, places = keys_of(array), places_of(array.chunks)
    shared, last = graph.add("job", partial(replace, job)), {}
    for batch, channels in places_of(others).items():
        own = [(*batch[:axis], i, *batch[axis:]) for i in range(len(array.chunks[axis]))]
        join = partial(_whole_lines, [places[index] for index in own])
        lines = graph.add("lines", join, shared, [keys[index] for index in own])
        step = partial(_of_whole_lines, workers, [sum(sizes) for sizes in others], channels)
        for index, points in blocks.items():
            last[batch[:axis] + index + batch[axis:]] = (step, shared, lines, *points)
    return graph.collected(last, [*others[:axis], *chunks, *others[axis:]], job.result_dtype)
