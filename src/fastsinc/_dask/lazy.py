"""The lazy result of a plan whose samples or points are a Dask array."""

import itertools
import math
import operator
from collections.abc import Sequence
from functools import partial
from typing import Any, cast

import dask.array as da
import numpy as np
from dask.base import tokenize

from .._plan.execution import copied
from .._plan.plan import Plan, scanned
from .._plan.points import Points
from .._plan.sections import LAZY_CALL, Sections, description
from .._run import sorting, tasks
from .._typing import Array
from .._validation import overlaps, results
from .._validation.grids import packed
from .._validation.layouts import Samples
from .._validation.symptoms import advise_on_scale
from .arrays import Chunks, Key, Tasks, edges_of, keys_of, places_of, rechunked
from .graph import FirstPasses, Graph

# The memory, in doubles, that the tasks of one chunk take in a graph
_TASK_DOUBLES = 500


def lazy_result(
    plan: Plan, samples: Samples, workers: int, out: Any, points: Points | None
) -> Array:
    if out is not None:
        raise ValueError("out cannot take a lazy result; leave it out, and use dask.array.store")
    points = points and _with_own_stamps(points)
    if not plan.layout.is_lazy:
        assert points
        result = _at_lazy_points(plan, samples, points, workers)
    elif plan.total_padding and not plan.extension.compiled.stores_padding:
        # Padding that is not stored may be read from anywhere in its line.
        result = _by_whole_lines(plan, samples.array, points, workers)
    elif points is None:
        result = _in_order(plan, samples.array, workers)
    else:
        result = _at_points(plan, samples.array, points, workers)
    return cast(Array, result)


def _with_own_stamps(points: Points) -> Points:
    """Copy the positions of the samples, which the caller may change before the graph runs."""
    grid = points.grid
    if grid is None or grid.stamps is None or overlaps.mapping_of(grid.stamps) is not None:
        return points
    return points.replace(grid=grid._replace(stamps=grid.stamps.copy()))


def _emptied(points: Points) -> Points:
    """Return the points without their positions, since each task gets its own chunk of those."""
    return points.moved_to(np.empty(0, points.x.dtype))


def _at_chunk(points: Points, chunk: Any) -> Points:
    """Return the checked points of one chunk, whose dtype may differ from the declared one."""
    assert points.grid
    x, is_complex = points.grid.points(chunk, "x"), points.x.dtype.kind == "c"
    if x.dtype.kind == "c" and not is_complex:
        raise TypeError("x has a complex chunk, but a real dtype; declare it complex")
    x = x.astype(complex) if is_complex and x.dtype.kind != "c" else x
    return points.moved_to(x).replace(grid=points.grid.accept(x, "x"))


def _in_order(plan: Plan, array: Any, workers: int) -> Any:
    """Make the graph of results that follow the order of the samples."""
    layout, density = plan.layout, plan.density
    chunks = array.chunks[layout.axis]
    low, high = plan.inputs_for(0, 0) if plan.differs_by_channel and layout.channels else (0, 0)
    if high - low > max(chunks):
        # Channels that read far apart would together need too much of the record.
        array = rechunked(array, {i: 1 for i in range(array.ndim) if i != layout.axis})
    graph = Graph(plan, array, workers)
    edges = sorted(set(graph.chunk_edges))
    if plan.count != layout.length:
        size = math.ceil(max(np.diff(edges)) * min(density, 4))
        if density >= 1:
            # A result far longer than the record should not come in tiny chunks.
            size = max(size, min(plan.count // (8 * len(edges)), 1 << 22))
        results.require_room(_TASK_DOUBLES * (plan.count // size), plan.sized_by or layout.name)
        edges = [*range(0, max(plan.count, 1), size), plan.count]
        chunks = np.diff(edges).tolist()

    def sections(passes: FirstPasses) -> list[Key]:
        return [graph.finish(passes, *ends) for ends in itertools.pairwise(edges)]

    return graph.array(sections, edges, [chunks])


def _route(
    points: Points, edges: Sequence[int], parts: Sequence[Array]
) -> tuple[list[Array], Array | None]:
    """Group the points by section, and return each group's packed points.

    The second result is the permutation that sorted the points, or None if they were in order.
    """
    located = [np.zeros(0, complex)]
    for part in parts:
        own = _at_chunk(points, part)
        x = own.x.reshape(-1)
        for chunk in tasks.slices(len(x), tasks.CHUNK):
            located.append(packed(*own.moved_to(x[chunk]).placing().locate()))
    positions = np.concatenate(located)
    homes, order = sorting.sort(np.searchsorted(edges[1:-1], positions.real, "right"))
    ends = np.searchsorted(homes, range(1, len(edges) - 1))
    return np.split(positions if order is None else positions[order], ends), order


def _routed_to(index: int, routed: tuple[list[Array], Array | None]) -> Array:
    return routed[0][index]


def _merged(axis: int, order: Array | None, parts: Sequence[Array]) -> Array:
    return sorting.unsorted(np.concatenate(parts, axis), order, axis)


def _in_whole_rows(sizes: Sequence[int], shape: tuple[int, ...]) -> Chunks:
    """Return chunks of an array that hold consecutive entries, about as many as in `sizes`."""
    chunks = [[length] for length in shape]
    if math.prod(shape) > 1:
        axis = next(i for i, length in enumerate(shape) if length > 1)
        row = math.prod(shape[axis + 1 :])
        chunks[axis] = np.diff(sorted({edge // row for edge in edges_of(sizes)})).tolist()
    return chunks


def _at_points(plan: Plan, array: Any, given: Points, workers: int) -> Any:
    """Make the graph in which each section of the record serves the points that lie in it."""
    x, router = given.x, _emptied(given)
    graph = Graph(plan, array, workers, given)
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

    def sections(passes: FirstPasses) -> list[Key]:
        keys = [graph.finish(passes, *ends, key) for ends, key in zip(cells, points, strict=True)]
        return [graph.add("merge", partial(_merged, graph.axis), order, keys)] if order else keys

    return graph.array(sections, [0, int(x.size)] if order else edges_of(sizes), chunks)


def _sums_at_chunk(workers: int, shared: tuple[Plan, Samples, Points], x: Array) -> Array:
    plan, samples, points = shared
    return plan.execute(samples, workers, None, _at_chunk(points, x))


def _at_lazy_points(plan: Plan, samples: Samples, points: Points, workers: int) -> Any:
    """Make the graph in which each chunk of the points reads the whole record, from memory."""
    scanned(samples, workers, plan.extend)
    if overlaps.mapping_of(samples.array) is None:
        samples = copied(samples, workers)
    x, points, axis, shape = points.x, _emptied(points), samples.axis, samples.array.shape
    graph = Tasks(tokenize(x, workers, description(plan, points), samples.array), [x])
    shared = graph.add("plan", partial(tuple, [plan, samples.in_unit(None), points]))
    before, after = (0,) * axis, (0,) * (len(shape) - axis - 1)
    last = {
        before + index + after: (partial(_sums_at_chunk, workers), shared, key)
        for index, key in keys_of(x).items()
    }
    whole = [(length,) for length in shape]
    return graph.collected(last, [*whole[:axis], *x.chunks, *whole[axis + 1 :]], plan.result_dtype)


def _of_whole_lines(
    shape: Sequence[int],
    channels: tuple[slice, ...],
    shared: Sections,
    lines: Array,
    x: Array | None = None,
) -> Array:
    """Run the plan on the whole lines of some `channels`. All channels together have `shape`."""
    own = shared.of_channels(shape, channels)
    points = own.points if x is None or own.points is None else _at_chunk(own.points, x)
    result = own.plan.execute(Samples(lines, own.plan.layout), own.workers, None, points)
    advise_on_scale(lines, own.plan.layout.name, result, caller=LAZY_CALL)
    return result


def _whole_lines(
    places: Sequence[tuple[slice, ...]], shared: Sections, chunks: Sequence[Any]
) -> Array:
    return shared.whole_lines(places, chunks)


def _by_whole_lines(plan: Plan, array: Any, points: Points | None, workers: int) -> Any:
    """Make the graph in which one task joins each batch of channels, and others sum it."""
    axis, x = plan.layout.axis, points and points.x
    graph = Tasks(tokenize(array, workers, description(plan, points)), [array])
    chunks: Chunks = [(length,) for length in (points.shape if points else [plan.count])]
    blocks: dict[tuple[int, ...], list[Key]] = {(0,) * len(chunks): []}
    if points and isinstance(x, da.Array):
        graph.inputs.append(x)
        points, chunks = _emptied(points), x.chunks
        blocks = {index: [key] for index, key in keys_of(x).items()}
    others = array.chunks[:axis] + array.chunks[axis + 1 :]
    keys, places = keys_of(array), places_of(array.chunks)
    shared, last = graph.add("plan", partial(Sections, plan, points, 0, workers)), {}
    for batch, channels in places_of(others).items():
        own = [(*batch[:axis], i, *batch[axis:]) for i in range(len(array.chunks[axis]))]
        join = partial(_whole_lines, [places[index] for index in own])
        lines = graph.add("lines", join, shared, [keys[index] for index in own])
        step = partial(_of_whole_lines, [sum(sizes) for sizes in others], channels)
        for index, keys_of_points in blocks.items():
            last[batch[:axis] + index + batch[axis:]] = (step, shared, lines, *keys_of_points)
    return graph.collected(last, [*others[:axis], *chunks, *others[axis:]], plan.result_dtype)
