"""Short, plain calls, which the core takes whole. It declines others, for the general drivers."""

import functools
from typing import Any

import numpy as np

from . import _basis, _plans, _points, _toeplitz
from ._basis import ORDER, Moments
from ._core import core
from ._sampled import Sampled, taps
from ._splits import SINC, SincFamily, Wave
from ._stamps import NEGLIGIBLE
from ._typing import Array

Key = tuple[int, bool, bool]
"""A kernel's order, whether it is the conjugate, and whether its signs alternate."""

_SHORT_DEPTH = 12


def sampled(key: Key) -> Sampled:
    return Sampled(SincFamily(*key[:2]), alternate=key[2])


def _pattern(kind: Moments) -> core.Pyramid:
    return _basis.new_pyramid(kind, 0, 0, 0, (0, 1))


@functools.lru_cache(maxsize=32)
def grid_route(key: Key, depth: int) -> core.WholeGrid:
    kernel, length = sampled(key), _toeplitz.DIRECT_LENGTH
    plan, kinds = _plans.grid_plan(kernel, ORDER, depth)
    pyramids = tuple(map(_pattern, kinds or [Moments(_plans.GRID_LEAF, False)]))
    row = taps([kernel], np.arange(1.0 - length, length + 17)[None])
    return core.WholeGrid(plan, pyramids, row, length)


@functools.cache
def series_route(depth: int) -> core.WholeSeries:
    pyramid = _pattern(_plans.moments_for(SINC, Wave.SINE))
    plan = _plans.point_plan(SINC, depth)
    return core.WholeSeries(plan, pyramid, _basis.nodes(ORDER), _points.DIRECT_LENGTH)


def _are_defaults(axis: Any, workers: Any, out: Any) -> bool:
    return out is None and type(axis) is type(workers) is int and -1 <= axis <= 0 < workers


def on_grid(y: Any, key: Key, gain: float, axis: Any, workers: Any, out: Any) -> Array | None:
    if not _are_defaults(axis, workers, out) or not (key[0] or key[1]):
        return None
    return grid_route(key, _SHORT_DEPTH).apply(y, gain)


def interp(x: Any, xp: Any, fp: Any, axis: Any, workers: Any, out: Any) -> Array | None:
    if not _are_defaults(axis, workers, out):
        return None
    return series_route(_SHORT_DEPTH).interp(x, xp, fp, NEGLIGIBLE)
