"""The engine's steps on pieces of a record, as tasks that may run in different processes."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _checks
from ._basis import Moments, TreeShape, new_pyramid
from ._core import core
from ._record import FINITE_ADVICE, NO_TREE, Record, scaling_for
from ._typing import Array, Floats


class Levels(dict[Moments, list[tuple[int, Floats]]]):
    """For each kind of moments, each kept level's first box and its [line, box, node] array.

    A plain dict would reach another worker with its keys turned into plain tuples.
    """


class Whole(NamedTuple):
    """What every task knows of the whole record."""

    name: str
    axis: int
    length: int
    extend: str
    check_finite: bool
    # The block's size in samples, and the tree made of such blocks
    block: int
    tree: TreeShape


class Adjustment(NamedTuple):
    exponents: Array | None
    trend: Floats | None


class _Findings(NamedTuple):
    peaks: Floats
    # The index in the whole array, and the value, of the first sample that is not finite
    fault: tuple[tuple[int, ...], Any] | None
    # By line: its own power of two, and in that scale its share of the mean and its two ends
    exponents: Array | int
    figures: Floats


def block_level_of(block: int, leaf: int) -> int:
    return (block // leaf).bit_length() - 1


class Piece(Record):
    """The samples from `first` on, which stand in for the whole record in any driver."""

    def __init__(
        self, whole: Whole, first: int, parts: Sequence[Array], adjustment: Adjustment
    ) -> None:
        arrays = [_checks.numbers(part, whole.name) for part in parts]
        array = arrays[0] if len(arrays) == 1 else np.concatenate(arrays, whole.axis)
        shape = (*array.shape[: whole.axis], whole.length, *array.shape[whole.axis + 1 :])
        super().__init__(
            np.broadcast_to(np.zeros((), array.dtype), shape), whole.name, whole.axis, False
        )
        self.whole, self.first = whole, first
        self.exponents, self.trend = adjustment
        self.pyramids: dict[Moments, core.Pyramid] = {}
        self.adopt(array)

    def block_level(self, leaf: int, usual_block: int) -> int:
        return block_level_of(self.whole.block, leaf)

    def survey(self, workers: int, tree: TreeShape = NO_TREE) -> tuple[core.Pyramid, ...]:
        return tuple([self.pyramids[kind] for kind in tree.kinds])


def _kept_levels(tree: TreeShape) -> range:
    return range(tree.block_level, max(tree.depth, tree.block_level + 1))


def _copy_common(source: tuple[int, Floats], target: tuple[int, Floats]) -> None:
    (first, boxes), (target_first, target_boxes) = source, target
    low = max(first, target_first)
    high = max(min(first + boxes.shape[1], target_first + target_boxes.shape[1]), low)
    target_boxes[:, low - target_first : high - target_first] = boxes[:, low - first : high - first]


def inspect(whole: Whole, corner: tuple[int, ...], chunk: Array) -> _Findings:
    """What one chunk, which starts at the index `corner`, adds to the record's adjustment."""
    record = Record(chunk, whole.name, whole.axis, False)
    peaks, fault = record.peaks(1), None
    if whole.check_finite and not np.isfinite(peaks).all():
        with np.errstate(over="ignore"):
            bad = ~np.isfinite(record.array.astype(record.dtype))
        place = np.unravel_index(np.argmax(bad), bad.shape)
        fault = tuple(int(i + j) for i, j in zip(corner, place, strict=True)), record.array[place]
    record.exponents = scaling_for(peaks)
    record.adopt(record.array)
    figures = np.zeros((3, len(peaks)))
    if whole.extend == "mean":
        figures[0] = record.totals(1) / whole.length
    elif whole.extend == "line":
        figures[1:] = record.ends()
    return _Findings(peaks, fault, 0 if record.exponents is None else record.exponents, figures)


def adjust(whole: Whole, findings: Sequence[_Findings]) -> Adjustment:
    faults = [each.fault for each in findings if each.fault]
    if faults:
        place, value = min(faults, key=lambda fault: fault[0])
        index = place if len(place) > 1 else place[0]
        raise ValueError(f"{whole.name} is {value} at index {index}; {FINITE_ADVICE}")
    exponents = scaling_for(np.max([each.peaks for each in findings], axis=0))
    if whole.extend == "zero":
        return Adjustment(exponents, None)
    with np.errstate(all="ignore"):
        common = 0 if exponents is None else exponents
        figures = np.array([np.ldexp(each.figures, each.exponents - common) for each in findings])
        first, last = figures[0, 1], figures[-1, 2]
        level = np.ascontiguousarray(figures[:, 0].T).sum(axis=1) + first
        return Adjustment(
            exponents, np.column_stack([level, (last - first) / max(whole.length - 1, 1)])
        )


def summarize(
    whole: Whole, start: int, stop: int, adjustment: Adjustment, parts: Sequence[Array]
) -> Levels:
    """The moments of the blocks start..stop-1."""
    piece, level = Piece(whole, start, parts, adjustment), whole.tree.block_level
    kinds = tuple(dict.fromkeys(whole.tree.kinds))
    pyramids = tuple([piece.new_pyramid(kind, level, 0, (start, stop)) for kind in kinds])
    lines = len(piece.lines)
    core.summarize(piece.source, pyramids, 0, lines, start, stop, np.empty(lines))
    own = start // whole.block, -(-stop // whole.block)
    levels = (pyramid.level(level) for pyramid in pyramids)
    return Levels(
        {
            kind: [(own[0], boxes[:, own[0] - first : own[1] - first].copy())]
            for kind, (first, boxes) in zip(kinds, levels, strict=True)
        }
    )


def join(whole: Whole, summaries: Sequence[Levels]) -> Levels:
    joined = Levels()
    for kind, ((_, boxes),) in summaries[0].items():
        pyramid = new_pyramid(kind, *whole.tree[1:], len(boxes), (0, whole.length))
        for summary in summaries:
            _copy_common(summary[kind][0], pyramid.level(whole.tree.block_level))
        pyramid.join(0, len(boxes))
        joined[kind] = [pyramid.level(level) for level in _kept_levels(whole.tree)]
    return joined


def clip(whole: Whole, reach: tuple[int, int], joined: Levels) -> Levels:
    """The few boxes of each level that targets within `reach` read."""

    def near(shift: int, first: int, boxes: Floats) -> tuple[int, Floats]:
        low = max((reach[0] >> shift) - core.clip_margin, first)
        high = max((reach[1] >> shift) + core.clip_margin + 1, low)
        return low, boxes[:, low - first : high - first].copy()

    lowest = whole.block.bit_length() - 1
    return Levels(
        {
            kind: [near(shift, *level) for shift, level in enumerate(levels, lowest)]
            for kind, levels in joined.items()
        }
    )


def assemble(
    whole: Whole,
    first: int,
    reach: tuple[int, int],
    adjustment: Adjustment,
    levels: Levels,
    parts: Sequence[Array],
) -> Piece:
    """A piece that is ready for the last step."""
    piece = Piece(whole, first, parts, adjustment)
    for kind, kept in levels.items():
        piece.pyramids[kind] = pyramid = piece.new_pyramid(kind, *whole.tree[1:], reach)
        for level, boxes in zip(_kept_levels(whole.tree), kept, strict=True):
            _copy_common(boxes, pyramid.level(level))
    return piece


def finish(make_piece: Callable[..., Piece], write: Callable[..., Array], *inputs: Any) -> Array:
    """Assemble a piece from the first three inputs, and hand it to `write` with any others."""
    return write(make_piece(*inputs[:3]), *inputs[3:])


def last_step(
    whole: Whole, first: int, reach: tuple[int, int], write: Callable[..., Array]
) -> Callable[..., Array]:
    return functools.partial(finish, functools.partial(assemble, whole, first, reach), write)
