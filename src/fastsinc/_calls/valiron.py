"""The Valiron-Tschakaloff series."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import checks, results
from .._arguments.coordinates import coordinates
from .._arguments.grids import Grid
from .._arguments.samples import samples_of
from .._engine.at_points import AtPoints
from .._kernels.basis import half_turns
from .._kernels.sinc import SincFamily
from .._schedule import jobs, tasks
from .._schedule.progress import metered
from .._typing import Array, Step


def _sine_derivative(grid: Grid, points: Array, nu: int, centre: int) -> Array:
    """The derivative of sin(pi u)/pi, where u counts the steps from sample `centre`."""
    cells, fractions = grid.locate(points)
    cosine, sine = half_turns(fractions, cells)
    for _ in range((nu + 2 * centre) % 4):
        cosine, sine = -sine, cosine
    wave: Array = sine
    if points.dtype.kind == "c":
        heights, growth = grid.heights(points)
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
    nu = checks.derivative_order(nu)
    workers = tasks.thread_count(workers)
    samples = samples_of(y, "y", axis, check_finite, in_memory=True)
    if samples.length % 2 == 0:
        raise ValueError(f"y has {samples.length} samples; it needs an odd number, centred on 0")
    slopes = checks.per_channel(checks.numbers(slope, "slope"), "slope", samples.shape_with(()))
    if check_finite:
        checks.require_finite(slopes, "slope")
    points = coordinates(x, "x")
    centre = samples.length // 2
    grid = Grid.regular(dx)
    grid = Grid.exactly(-centre * grid.exact_step(), grid.exact_step(), grid.unit)
    dtype = samples.dtype
    if "c" in (points.dtype.kind, slopes.dtype.kind):
        dtype = np.result_type(dtype, np.complex64)
    result = results.result_array(samples.shape_with(points.shape), dtype, out)

    # (u/k) sinc(u - k) = sinc(u - k) + (-1)^k sin(pi u)/(pi k), so this is the cardinal series
    # plus the multiple of sin(pi u) that corrects its slope at 0.
    samples = samples._replace(dtype=np.result_type(samples.dtype, np.float64))
    samples = jobs.surveyed(AtPoints.nowhere(samples, SincFamily(1)), workers)
    at_middle = AtPoints(samples, SincFamily(1), Grid.regular(1.0), np.array(float(centre)))
    own_slopes = jobs.result_of(at_middle, workers)
    step = grid.step_power(1)
    excess = slopes * np.ldexp(step.mantissa, step.exponent) - own_slopes
    flat = points.reshape(-1)
    sums = jobs.result_of(AtPoints(samples, SincFamily(nu), grid, flat), workers)
    sums = sums.astype(np.result_type(sums, excess), copy=False)
    rows = np.moveaxis(sums, samples.axis, -1)
    gain = grid.step_power(-nu)
    grid = grid.accept(flat, "x")
    with np.errstate(invalid="ignore", over="ignore", under="ignore"):
        for chunk in tasks.slices(len(flat), tasks.CHUNK):
            wave = _sine_derivative(grid, flat[chunk], nu, centre) * gain.mantissa
            correction = np.ascontiguousarray(excess[..., None] * wave)
            np.ldexp(correction.view(float), gain.exponent, out=correction.view(float))
            rows[..., chunk] += correction
        result[...] = sums.reshape(result.shape)
    return results.delivered(result, out)
