"""Operations and interpolation on Dask arrays."""

import itertools
import math
import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import dask.array as da
import numpy as np

from . import _tasks
from ._ends import samples_read
from ._graphs import Batch, Graph, Key, LazyRecord, edges_of, refuse_out, require_known_chunks
from ._grid import Grid, coordinates
from ._operation import Operation
from ._pieces import Piece
from ._points import CHUNK, PointSum, Summary, packed, unpacked
from ._splits import Split
from ._typing import Array
from ._windowed import Windowed


def _write_entries(
    operation: Operation, start: int, stop: int, workers: int, piece: Piece
) -> Array:
    result = np.empty(piece.shape_with((stop - start,)), operation.dtype(piece))
    operation.write(piece, start, result, workers)
    return result


def _cuts(operation: Operation, graph: Graph) -> tuple[list[int], Sequence[int]]:
    """The edges of the pieces to compute, and the sizes of the result's chunks."""
    record, count = graph.record, operation.count
    if count == record.length:
        return graph.edges, record.lazy.chunks[record.axis]
    size = math.ceil(max(np.diff(graph.edges)) * min(operation.density, 4))
    if operation.density >= 1:
        # A result far longer than the record should not come in tiny chunks.
        size = max(size, min(count // (8 * len(graph.edges)), 1 << 22))
    edges = [*range(0, max(count, 1), size), count]
    return edges, np.diff(edges).tolist()


def apply(operation: Operation, record: LazyRecord, workers: int, out: Any) -> Any:
    refuse_out(out)
    record.warn_if_column()
    channels = record.shape_with(())
    if (
        math.prod(channels) > 1
        and np.ptp(np.array(operation.samples_for(0, 0), float)) > record.chunk
    ):
        # Channels that read far apart would together need too much of the record.
        apart = {
            i: 1 for i in range(len(channels) + 1) if i != record.axis and operation.by_channel
        }
        record = LazyRecord(
            record.lazy.rechunk(apart), record.name, record.axis, record.check_finite, record.extend
        )
    graph = Graph(record, operation.tree(record))
    edges, sizes = _cuts(operation, graph)

    def pieces(batch: Batch) -> list[Key]:
        own = operation
        if operation.by_channel:
            numbers = (
                np.arange(math.prod(channels)).reshape(channels)[graph.channels(batch)].reshape(-1)
            )
            own = operation.for_channels(numbers, math.prod(channels))
        surveyed = graph.survey(batch)
        return [
            graph.finish(
                batch,
                surveyed,
                own.samples_for(*ends),
                partial(_write_entries, own, *ends, workers),
            )
            for ends in itertools.pairwise(edges)
        ]

    return graph.array(pieces, edges, sizes, operation.dtype(record))


def _route(
    grid: Grid, edges: Sequence[int], parts: Sequence[Array]
) -> tuple[list[Array], Array | None]:
    """Each piece's placed points, and the order that this puts them in unless it is their own."""
    x = coordinates(np.concatenate(parts), "x")
    grid, points = grid.accept(x, "x"), np.empty(len(x), complex)
    for chunk in _tasks.slices(len(x), CHUNK):
        points[chunk] = packed(*grid.locate(x[chunk])[:, : chunk.stop - chunk.start])
    homes = np.searchsorted(edges[1:-1], points.real, "right")
    order = None if (homes[1:] >= homes[:-1]).all() else np.argsort(homes, kind="stable")
    ends = np.cumsum(np.bincount(homes, minlength=len(edges) - 1))
    return np.split(points if order is None else points[order], ends[:-1]), order


def _routed_to(index: int, routed: tuple[list[Array], Array | None]) -> Array:
    return routed[0][index]


def _write_points(kernel: Split, grid: Grid, workers: int, piece: Piece, points: Array) -> Array:
    result = np.empty(piece.shape_with(points.shape), piece.dtype)
    job = PointSum(Summary(piece, kernel.near_box), kernel, workers)
    affine = piece.restoring(grid.step_power(-kernel.nu), piece.baseline(kernel.nu))
    job.write(points, unpacked, result, piece.axis, affine)
    return result


def _restore_order(axis: int, order: Array | None, parts: Sequence[Array]) -> Array:
    values = np.concatenate(parts, axis)
    return values if order is None else values.take(np.argsort(order), axis)


def _reaches(summary: Summary, kernel: Split, edges: list[int]) -> list[tuple[int, int]]:
    """The cells that each piece's points read; the outer pieces take all that lie beyond."""
    length, reach = summary.record.length, summary.reach(kernel)
    if summary.is_direct(kernel):
        return [(0, length)] * (len(edges) - 1)
    if isinstance(kernel, Windowed):
        return [samples_read(kernel, length, *ends) for ends in itertools.pairwise(edges)]
    margin = 2 * kernel.near_box if kernel.waves else kernel.radius
    outer = [reach.low, *edges[1:-1], reach.high]
    return [(low - margin, high + margin) for low, high in itertools.pairwise(outer)]


def interp(x: Any, grid: Grid, record: LazyRecord, kernel: Split, workers: int) -> Any:
    """The sums over a lazy record at 1-D points, which may be lazy too."""
    if x.dtype.kind == "c":
        raise TypeError("x is complex; over a Dask array the points must be real")
    grid.accept(np.zeros(min(x.size, 1), x.dtype), "x")
    summary = Summary(record, kernel.near_box)
    graph = Graph(record, summary.tree(kernel))
    reaches = _reaches(summary, kernel, graph.edges)
    write = partial(_write_points, kernel, grid._replace(stamps=None), workers)
    order: Key | None = None
    if isinstance(x, da.Array):
        graph.inputs.append(x)
        routed = graph.add("route", partial(_route, grid, graph.edges), x.__dask_keys__())
        points = [graph.add("points", partial(_routed_to, i), routed) for i in range(len(reaches))]
        order, sizes = graph.add("order", operator.itemgetter(1), routed), x.chunks[0]
    else:
        groups, ranks = _route(grid, graph.edges, [x])
        reaches = [reach for reach, group in zip(reaches, groups, strict=True) if len(group)]
        points = [graph.add("points", partial(np.asarray, group)) for group in groups if len(group)]
        sizes = [len(group) for group in groups if len(group)] or [0]
        if ranks is not None:
            order = graph.add("order", partial(np.asarray, ranks))

    def pieces(batch: Batch) -> list[Key]:
        surveyed = graph.survey(batch)
        keys = [
            graph.finish(batch, surveyed, r, write, p) for r, p in zip(reaches, points, strict=True)
        ]
        return (
            [graph.add("merge", partial(_restore_order, record.axis), order, keys)]
            if order
            else keys
        )

    return graph.array(pieces, [0, len(x)] if order else edges_of(sizes), sizes, record.dtype)


def _call_at(call: Callable[..., Array], x: Array, data: tuple[Array, Array]) -> Array:
    return call(x, *data)


def at_lazy_points(call: Callable[..., Array], x: Any, xp: Array, fp: Array, axis: int) -> Any:
    """call(x, xp, fp) for each chunk of lazy points, over a record in memory."""
    from dask.delayed import delayed

    require_known_chunks(x, "x")
    # A call at no points checks the arguments now.
    sample = call(np.zeros((0,) * max(x.ndim, 1), x.dtype), xp, fp)
    others = [i for i in range(fp.ndim) if i != axis]
    own = list(range(fp.ndim, fp.ndim + x.ndim))
    return da.blockwise(
        partial(_call_at, call), [*others[:axis], *own, *others[axis:]], x, own,
        delayed((xp, fp), traverse=False), None, new_axes={i: fp.shape[i] for i in others},
        meta=np.empty((0,) * (len(others) + x.ndim), sample.dtype),
    )  # fmt: skip


def shaped_and_filled(
    values: Any, axis: int, x: Any, ends: Array, fillers: Sequence[Array | None]
) -> Any:
    """Put `left` and `right` outside the `ends`, and give the points' axis the shape of `x`."""
    flat = x.reshape(-1)
    rows = da.moveaxis(values, axis, -1)
    for filler, outside in zip(fillers, (operator.lt, operator.gt), strict=True):
        if filler is not None:
            rows = da.where(
                outside(flat, ends[int(outside is operator.gt)]), filler.astype(rows.dtype), rows
            )
    values = da.moveaxis(rows, -1, axis)
    return values.reshape(values.shape[:axis] + x.shape + values.shape[axis + 1 :])
