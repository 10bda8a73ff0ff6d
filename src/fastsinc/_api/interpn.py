"""The cardinal series on a grid of one to three axes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._algorithms.nonuniform.tensors import TensorSeries
from .._docstrings import documented
from .._kernels.sinc import SINC
from .._plan.at_points import sums_at
from .._plan.ends import EXTENSIONS
from .._plan.points import Points
from .._run import cores, tasks
from .._run.progress import metered
from .._typing import Array, Extend
from .._validation import checks, ranges, results
from .._validation.boxes import Box
from .._validation.coordinates import coordinates
from .._validation.defaults import ZERO
from .._validation.grids import Grid
from .._validation.layouts import Samples, samples_in
from .._validation.samples import as_samples
from .._validation.symptoms import advise_on_ends

_CHUNK = 1 << 13


def _extends(extend: Any, points: Any) -> list[str]:
    """Check `extend` and the number of axes, and return the name of each axis's extension."""
    if not hasattr(points, "__len__") or not 1 <= len(points) <= 3:
        raise ValueError("points must hold one to three axes, such as (rows, columns)")
    extends = list(extend) if isinstance(extend, tuple | list) else [extend] * len(points)
    if len(extends) != len(points):
        raise ValueError(f"extend has {len(extends)} entries, but points has {len(points)} axes")
    for each in extends:
        checks.require_choice(each, "extend", *EXTENSIONS)
    return extends


def _columns(xi: Any, grids: list[Grid]) -> list[Array]:
    """Return the points' coordinates as one array for each axis, all of the same shape."""
    count = len(grids)
    if isinstance(xi, tuple) and len(xi) == 1:
        xi = xi[0]
    if isinstance(xi, tuple):
        if len(xi) != count:
            raise ValueError(f"xi has {len(xi)} coordinates, but points has {count} axes")
        columns = [grid.points(each, "xi") for grid, each in zip(grids, xi, strict=True)]
        try:
            columns = list(np.broadcast_arrays(*columns))
        except ValueError:
            raise ValueError("the coordinates in xi must broadcast together") from None
        return [np.atleast_1d(column) for column in columns]
    table, frame = coordinates(xi, "xi")
    table = table.reshape(-1, count) if table.ndim < 2 and table.size % count == 0 else table
    if table.shape[-1:] != (count,):
        raise ValueError(f"xi has shape {table.shape}; its last axis must have length {count}")
    if frame is None:
        return [table[..., i] for i in range(count)]
    return [grid.points(xi, "xi").reshape(table.shape)[..., i] for i, grid in enumerate(grids)]


def _channels(values: Any, shape: tuple[int, ...], check_finite: bool) -> Samples:
    """Check the values, and return them as samples [flattened grid, channel, ...]."""
    samples = as_samples(values, "values", 0, check_finite, True)
    array = samples.array
    if array.shape[: len(shape)] != shape:
        raise ValueError(
            f"values has shape {array.shape}; it must start with {shape}, as points does"
        )
    if len(shape) == 1:
        return samples
    if check_finite and (place := checks.first_not_finite(array)) is not None:
        raise samples.layout.refusal(place, array[place])
    flat = array.reshape(math.prod(shape), *array.shape[len(shape) :])
    return samples_in(flat, 0, "values", check_finite).in_unit(samples.unit)


def _along_one_axis(
    samples: Samples, box: Box, x: Array, extend: str, fill: Array | None, workers: int, out: Array
) -> None:
    outside, columns = None, [x.reshape(-1)]
    if fill is not None and not box.holds(columns):
        outside = box.are_outside(columns, *box.located(columns)).reshape(x.shape)
    sums_at(Points(x, x.shape, box.grids[0].accept(x, "xi")), samples, SINC, extend, workers, out)
    if outside is not None:
        with np.errstate(over="ignore", under="ignore"):
            out[outside] = fill


def _over_several_axes(
    samples: Samples,
    box: Box,
    columns: list[Array],
    extends: list[str],
    fill: Array | None,
    workers: int,
    result: Array,
    is_new: bool,
) -> None:
    samples, shifts = ranges.moderated(samples)
    series = TensorSeries(samples, box.shape, extends, len(columns[0]), workers)
    # A caller's `out` may overlap any input, and have any strides.
    found = result if is_new else np.empty_like(result, order="C")
    rows = found.reshape(samples.shape_with((-1,)))

    def task(points: slice) -> None:
        own = [column[points] for column in columns]
        cells, fractions = box.located(own)
        if fill is not None:
            outside = box.are_outside(own, cells, fractions).any(0) & ~np.isnan(cells).any(0)
            cells[0, outside] = np.nan
        values = series.at(cells, fractions)
        if shifts is not None:
            ranges.rescale(values, shifts, 0)
        with np.errstate(over="ignore", under="ignore"):
            rows[points] = values
            if fill is not None:
                rows[points][outside] = fill

    tasks.run(task, tasks.slices(len(rows), max(_CHUNK // samples.layout.lines, 64)), workers)
    if not is_new:
        result[...] = found


def _checked_fill(value: Any, samples: Samples) -> Array | None:
    if value is None:
        return None
    fill = results.fill_value(value, "fill_value", samples, samples.dtype)
    # The fill value is copied, since it may share memory with `out`.
    return checks.per_channel(fill, "fill_value", samples.shape_with(())).copy()


@documented
@metered(0.15)
def interpn(
    points: Sequence[ArrayLike],
    values: ArrayLike,
    xi: Any,
    *,
    extend: Extend | Sequence[Extend] = ZERO,
    bounds_error: bool = True,
    fill_value: Any = math.nan,
    workers: int | None = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Array:
    r"""Interpolate an image or a volume with the exact sinc sum.

    The arguments are those of `scipy.interpolate.interpn`, except that the axes must
    be equally spaced, and there is no ``method``.

    Parameters
    ----------
    points : sequence of array_like
        The positions along each of one to three axes. Each must be equally spaced,
        like the `xp` of `interp`. Along an axis of one entry the signal is constant.
    values : array_like
        The samples on that grid. Any further axes are channels, such as colours.
    xi : array_like or tuple of array_like
        The real points at which to interpolate: an array of shape
        ``(..., len(points))``, or a tuple of coordinate arrays that broadcast.
    {extend}

        Use "predict" or "line" for an image that does not fade at its edges. A tuple
        gives each axis its own choice.
    bounds_error : bool, default True
        If True, a NaN or a point outside the grid raises ``ValueError``. A point
        that is outside only by rounding counts as inside. So does the interval after
        the last sample of a periodic axis.
    fill_value : scalar or None, default nan
        The result outside the grid, if `bounds_error` is False. With None, the sum
        is evaluated there too, so a position on a periodic axis is wrapped into the
        period. A point far outside an axis that is not periodic costs O(N).
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    ndarray
        The values, of shape ``xi.shape[:-1] + values.shape[len(points):]``. As in
        SciPy, a 1-D `xi` is first reshaped to ``(-1, len(points))``.

    See Also
    --------
    interp : The same result for one axis.

    Notes
    -----
    For two axes, with u and v measured in samples, the result is

    .. math:: f(u, v) = \sum_{j, k} y_{jk} \operatorname{sinc}(u - j) \operatorname{sinc}(v - k).

    N samples and M points cost O(N + M), and the error is at most 1e-12 of the
    largest value. With two or three axes, each axis of n > 24 samples is resampled
    to 2 n + 23 and filtered once, after which a point needs 16 terms along it.
    Shorter axes are summed directly. So the call holds a little over 4 doubles for
    each sample of a large image, and 8 for a large volume.

    The choices "mean" and "predict" use the mean of the whole channel, while "line"
    uses the line of each row. "predict" continues one axis after the other. It pads
    each end with 64 samples in an image and 32 in a volume, and these are held in
    memory too. It needs a few dozen samples, so use "line" on a shorter axis.

    Examples
    --------
    Rotate an image by 30 degrees:

    >>> import numpy as np
    >>> import fastsinc
    >>> axis = np.arange(-100.0, 100)
    >>> u, v = np.meshgrid(axis, axis, indexing="ij")
    >>> image = np.exp(-(u**2 + 2 * v**2) / 200) * np.cos(2 * u)
    >>> c, s = np.cos(np.pi / 6), np.sin(np.pi / 6)
    >>> places = c * u + s * v, c * v - s * u
    >>> fastsinc.interpn((axis, axis), image, places, bounds_error=False, fill_value=0).shape
    (200, 200)

    On a globe, only the longitude is periodic:

    >>> latitudes, longitudes = np.arange(-85, 86, 10), np.arange(0, 351, 10)
    >>> field = np.outer(np.cos(np.radians(latitudes)), np.cos(np.radians(longitudes)))
    >>> ends = ("predict", "periodic")
    >>> fastsinc.interpn((latitudes, longitudes), field, [60, 355], extend=ends).round(4)
    array([0.4981])
    """
    extends, workers = _extends(extend, points), cores.thread_count(workers)
    box = Box(points, [EXTENSIONS[each].is_periodic for each in extends])
    shape = box.shape
    # Along an axis of one entry the signal is constant.
    extends = [each if n > 1 else "periodic" for each, n in zip(extends, shape, strict=True)]
    samples, columns = _channels(values, shape, check_finite), _columns(xi, box.grids)
    if any(column.dtype.kind == "c" for column in columns):
        raise TypeError("xi is complex; it must be real")
    fill, layout = _checked_fill(fill_value, samples), columns[0].shape
    # The result is allocated first, since `xi` may be too large even to check its bounds.
    result = results.result_for(samples, layout, samples.dtype, out, "xi")
    columns = [column.reshape(-1) for column in columns]
    if bounds_error:
        box.require_inside(columns, layout)
        fill = None
    for axis, each in enumerate(extends):
        advise_on_ends(samples.array.reshape(shape + samples.shape_with(())), axis, "values", each)
    if len(shape) == 1:
        _along_one_axis(samples, box, columns[0].reshape(layout), extends[0], fill, workers, result)
    elif result.size:
        _over_several_axes(samples, box, columns, extends, fill, workers, result, out is None)
    returned: Array = results.delivered(result, out)
    return returned
