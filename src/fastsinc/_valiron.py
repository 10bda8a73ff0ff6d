"""The Valiron-Tschakaloff series."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _basis, _checks, _output, _tasks
from ._evaluate import evaluate
from ._grid import Grid, coordinates, two_doubles
from ._offaxis import heights_in_steps
from ._points import CHUNK, Summary
from ._progress import metered
from ._record import Record
from ._splits import SincFamily
from ._typing import Array, Step


def _sine_derivative(grid: Grid, points: Array, nu: int, centre: int) -> Array:
    """The derivative of sin(pi u)/pi, where u counts the steps from sample `centre`."""
    off_axis = points.dtype.kind == "c"
    cells, fractions = grid.locate(points.real if off_axis else points)[:, : len(points)]
    cosine, sine = _basis.half_turns(fractions, cells)
    for _ in range((nu + 2 * centre) % 4):
        cosine, sine = -sine, cosine
    wave: Array = sine
    if off_axis:
        heights, growth = heights_in_steps(grid, points.imag)
        fading = np.expm1(-2 * np.pi * np.abs(heights))
        wave = growth * (sine * (1 + fading / 2) + 1j * cosine * np.copysign(fading / 2, heights))
    return np.asarray(wave * np.pi ** (nu - 1))


@metered()
def valiron_series(
    x: ArrayLike,
    y: ArrayLike,
    slope: ArrayLike,
    *,
    dx: Step = 1.0,
    nu: int = 0,
    axis: int = -1,
    workers: int = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Sum the Valiron-Tschakaloff series, which recovers bounded signals at the critical rate.

    .. math::

        f(x) = \operatorname{sinc}(u)\,(y_0 + x f'(0))
        + \sum_{0 < |k| \le N} \frac{u}{k} \operatorname{sinc}(u - k)\, y_k, \qquad u = x/dx

    Parameters
    ----------
    x : array_like
        Real or complex points. The series has no limit at infinity, and gives NaN there.
    y : array_like
        2N + 1 samples, of which the middle one lies at 0.
    slope : array_like
        The derivative at 0: one value, or one for each channel.
    dx : float or timedelta64
        The step.
    nu : int
        Order of the derivative, 0 to 16.
    axis, workers, out, check_finite
        See :doc:`/conventions`.

    Returns
    -------
    ndarray or scalar
        The values, with the axes of `x` in place of the record's axis.

    Examples
    --------
    Every sample of sin(pi x) is zero, yet its slope brings it back:

    >>> print(fastsinc.valiron_series(0.5, np.zeros(9), np.pi).round(12))
    1.0
    """
    nu = _checks.derivative_order(nu)
    workers = _tasks.thread_count(workers)
    record = Record(y, "y", axis, check_finite)
    if record.length % 2 == 0:
        raise ValueError(f"y has {record.length} samples; it needs an odd number, centred on 0")
    slopes = _checks.per_channel(_checks.numbers(slope, "slope"), "slope", record.shape_with(()))
    if check_finite:
        _checks.require_finite(slopes, "slope")
    points = coordinates(x, "x")
    centre = record.length // 2
    grid = Grid.regular(dx)
    origin, origin_low = two_doubles(-centre * grid.exact_step())
    grid = grid._replace(origin=origin, origin_low=origin_low)
    dtype = record.dtype
    if "c" in (points.dtype.kind, slopes.dtype.kind):
        dtype = np.result_type(dtype, np.complex64)
    result = _output.result_array(record.shape_with(points.shape), dtype, out)

    # (u/k) sinc(u - k) = sinc(u - k) + (-1)^k sin(pi u)/(pi k), so this is the cardinal series
    # plus the multiple of sin(pi u) that corrects its slope at 0.
    record.dtype = np.result_type(record.dtype, np.float64)
    summary = Summary(record)
    middle = np.array(float(centre))
    own_slopes = evaluate(summary, SincFamily(1), Grid.regular(1.0), middle, workers, None)
    step = grid.step_power(1)
    excess = slopes * np.ldexp(step.mantissa, step.exponent) - own_slopes
    flat = points.reshape(-1)
    sums = evaluate(summary, SincFamily(nu), grid, flat, workers, None)
    sums = sums.astype(np.result_type(sums, excess), copy=False)
    rows = np.moveaxis(sums, record.axis, -1)
    gain = grid.step_power(-nu)
    grid = grid.accept(flat, "x")
    with np.errstate(invalid="ignore", over="ignore", under="ignore"):
        for chunk in _tasks.slices(len(flat), CHUNK):
            wave = _sine_derivative(grid, flat[chunk], nu, centre) * gain.mantissa
            correction = np.ascontiguousarray(excess[..., None] * wave)
            np.ldexp(correction.view(float), gain.exponent, out=correction.view(float))
            rows[..., chunk] += correction
        result[...] = sums.reshape(result.shape)
    return _output.delivered(result, out)
