"""The cardinal series with the arguments of `numpy.interp`."""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _output, _tasks, _whole
from ._evaluate import evaluate
from ._grid import coordinates
from ._operation import is_lazy, open_record
from ._points import CHUNK, Summary
from ._progress import metered
from ._record import Record
from ._series import split_for
from ._stamps import grid_through
from ._typing import Array, Extend
from ._windowed import checked_band
from .kernels import Kernel


def _filler(value: Any, name: str, record: Record, is_complex: bool) -> Array:
    array = _checks.numbers(value, name)
    if array.dtype.kind == "c" and not is_complex:
        raise TypeError(f"{name} is complex but the result is real; make fp complex")
    return _checks.per_channel(array, name, record.shape_with(()))[..., None]


def _fill_outside(
    result: Array, axis: int, x: Array, ends: Array, fillers: list[Array | None]
) -> None:
    rows = np.moveaxis(result, range(axis, axis + x.ndim), range(-x.ndim, 0))
    if x.ndim == 0:
        rows, x = rows[..., None], x[None]
    height = max(1, CHUNK * len(x) // x.size)
    for chunk in _tasks.slices(len(x), height):
        part = rows[(..., chunk) + (slice(None),) * (x.ndim - 1)]
        points = x[chunk].real if x.dtype.kind == "c" else x[chunk]
        for filler, outside in zip(fillers, (points < ends[0], points > ends[1]), strict=True):
            if filler is not None:
                part[..., outside] = filler


@metered()
def interp(
    x: ArrayLike,
    xp: ArrayLike,
    fp: ArrayLike,
    left: ArrayLike | None = None,
    right: ArrayLike | None = None,
    *,
    nu: int = 0,
    kernel: Kernel | None = None,
    extend: Extend = "zero",
    band: float | None = None,
    axis: int = -1,
    workers: int = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Interpolate uniform samples by the exact sinc sum, with the arguments of `numpy.interp`.

    .. math::

        f(x) = \sum_{k=0}^{N-1} fp_k \operatorname{sinc}\left(\frac{x - xp_0}{dx} - k\right),
        \qquad dx = \frac{xp_{N-1} - xp_0}{N - 1}

    Parameters
    ----------
    x : array_like
        Points in any order.
    xp : array_like
        The samples' positions, rising or falling: uniform within 1e-4 of a step, or within
        what rounding explains (of their dtype, to whole ticks or to printed decimals), up to
        5% of a step. A point equal to ``xp[k]`` is on sample k.
    fp : array_like
        The samples.
    left, right : array_like, optional
        The result below the least and above the greatest `xp`: one value, or one for each
        channel. By default it is the series' own value.
    nu : int
        Order of the derivative, 0 to 16.
    kernel : fastsinc.kernels.Kernel, optional
        A kernel to use in place of sinc, for values at real points.
    extend, band
        How to treat the ends; see :doc:`/real-records`.
    axis, workers, out, check_finite
        See :doc:`/conventions`.

    Returns
    -------
    ndarray or scalar
        The values, with the axes of `x` in place of the record's axis.

    See Also
    --------
    CardinalSeries : The same, set up once for many calls.

    Examples
    --------
    >>> fastsinc.interp([0.5, 3.5], [0, 1, 2, 3], [0, 0, 0, 1]).round(6)
    array([0.127324, 0.63662 ])
    """
    plain = kernel is None and band is None and extend == "zero" and type(nu) is int and not nu
    short = _whole.interp(x, xp, fp, axis, workers, out) if plain else None
    if short is not None and left is None and right is None:
        return short
    split = split_for(kernel, checked_band(band), nu, False)
    points: Any = x if is_lazy(x) else coordinates(x, "x")
    record = open_record(fp, "fp", axis, check_finite, extend)
    grid = grid_through(xp, "xp")
    assert grid.stamps is not None
    record.require_length(len(grid.stamps), "xp")
    workers = _tasks.thread_count(workers)
    is_complex = "c" in (record.dtype.kind, points.dtype.kind)
    fillers = [
        None if value is None else _filler(value, name, record, is_complex).copy()
        for value, name in ((left, "left"), (right, "right"))
    ]
    ends = np.sort(grid.stamps[[0, -1]])
    if record.lazy is not None or is_lazy(points):
        from . import _graphs, _lazy

        _graphs.refuse_out(out)
        if isinstance(record, _graphs.LazyRecord):
            _graphs.require_known_chunks(points, "x")
            values = _lazy.interp(points.reshape(-1), grid, record, split, workers)
            return _lazy.shaped_and_filled(values, record.axis, points, ends, fillers)
        call = functools.partial(
            interp, left=left, right=right, nu=nu, kernel=kernel, extend=extend, band=band,
            axis=axis, workers=workers, check_finite=check_finite,
        )  # fmt: skip
        return _lazy.at_lazy_points(call, points, grid.stamps, record.array, record.axis)
    points = _output.clear_of(points, out if isinstance(out, np.ndarray) else None, "x")
    result = short
    if result is None:
        result = evaluate(Summary(record, split.near_box), split, grid, points, workers, out)
    if result.size and (left is not None or right is not None):
        _fill_outside(result, record.axis, points, ends, fillers)
    return _output.delivered(result, out)
