"""The Valiron-Tschakaloff series."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._docstrings import documented
from .._kernels.basis import sincospi
from .._kernels.sinc import SincFamily
from .._plan.at_points import plan_at_points, sums_at
from .._plan.points import Points
from .._run import cores, tasks
from .._run.progress import metered
from .._typing import Array, Step
from .._validation import checks, ranges, results, units
from .._validation.coordinates import coordinates
from .._validation.defaults import LAST_AXIS
from .._validation.grids import Grid
from .._validation.layouts import Samples
from .._validation.samples import as_samples


def _sine_derivative(grid: Grid, points: Array, nu: int, centre: int) -> Array:
    """Return derivative `nu` of sin(pi u)/pi, where u counts the steps from sample `centre`."""
    cells, fractions = grid.locate(points)
    sine, cosine = sincospi(fractions, cells)
    for _ in range((nu + 2 * centre) % 4):
        cosine, sine = -sine, cosine
    wave: Array = sine
    if points.dtype.kind == "c":
        heights, growth = grid.heights(points)
        fading = np.expm1(-2 * np.pi * np.abs(heights))
        wave = growth * (sine * (1 + fading / 2) + 1j * cosine * np.copysign(fading / 2, heights))
    return np.asarray(wave * np.pi ** (nu - 1))


def _restore_samples(samples: Samples, grid: Grid, x: Array, rows: Array) -> None:
    """Copy each sample into `rows` at the points that lie exactly on it.

    Scaling loses the bits of tiny samples in a channel that also has huge ones.
    """
    cells, fractions = grid.locate(x)
    on = (fractions == 0) & (cells >= 0) & (cells < samples.length)
    on &= x.imag == 0 if x.dtype.kind == "c" else True
    rows[..., on] = np.moveaxis(samples.array, samples.axis, -1)[..., cells[on].astype(np.intp)]


def _slopes(slope: Any, samples: Samples, grid: Grid) -> Array:
    """Return one checked slope for each channel, in the samples' unit per unit of the step."""
    slopes, own = checks.measured(slope, "slope")
    step = grid.step_power(-1)
    if own is not None and (samples.unit is not None or step.unit is not None):
        unit = units.times_power(own**0 if samples.unit is None else samples.unit, step.unit, -1)
        if unit is None:
            raise TypeError(
                "slope and y are quantities; give dx as a quantity too, from the same library"
            )
        slopes = units.converted(slopes, own, unit, "slope")
    if samples.layout.check_finite:
        checks.require_finite(slopes, "slope")
    wide = slopes.astype(complex if slopes.dtype.kind == "c" else float)
    return checks.per_channel(wide, "slope", samples.shape_with(()))


@documented
@metered()
def valiron_series(
    x: ArrayLike,
    y: ArrayLike,
    slope: ArrayLike,
    *,
    dx: Step = 1.0,
    nu: int = 0,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Reconstruct a bounded signal from samples at the Nyquist rate and one slope.

    The samples alone do not determine a signal that reaches the Nyquist frequency
    and does not decay. The Valiron-Tschakaloff series also uses the slope at 0.

    Parameters
    ----------
    x : array_like
        Real or complex points, of any shape. An infinite point gives NaN.
    y : array_like
        An odd number of equally spaced samples, of which the middle one lies at 0.
    slope : array_like
        The derivative of the signal at 0: one value, or one for each channel.
    {dx}
    {nu}
    {axis}
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    {values_at_points}

    See Also
    --------
    interp : The ordinary sinc series.
    fastsinc.bounds.valiron_truncation : A bound on the error for finitely many samples.

    Notes
    -----
    With :math:`u = x/dx`, and the 2N + 1 samples numbered from -N to N, the series is

    .. math::

        f(x) = \operatorname{sinc}(u)\,(y_0 + x f'(0))
        + \sum_{0 < |k| \le N} \frac{u}{k} \operatorname{sinc}(u - k)\, y_k.

    References
    ----------
    {pesenson}

    Examples
    --------
    Every sample of sin(pi x) is zero, yet its slope recovers it:

    >>> import numpy as np
    >>> import fastsinc
    >>> print(fastsinc.valiron_series(0.5, np.zeros(9), slope=np.pi).round(12))
    1.0
    """
    nu = checks.derivative_order(nu)
    workers = cores.thread_count(workers)
    samples = as_samples(y, "y", axis, check_finite, in_memory=True)
    if samples.length % 2 == 0:
        raise ValueError(f"y has {samples.length} samples; it needs an odd number, centred on 0")
    grid, centre = Grid.regular(dx), samples.length // 2
    points, frame = coordinates(x, "x", grid.frame)
    grid = grid.moved(-centre * grid.exact_step())._replace(frame=frame)
    slopes, step, gain = _slopes(slope, samples, grid), grid.step_power(1), grid.step_power(-nu)
    dtype, flat = samples.dtype, points.reshape(-1)
    if "c" in (points.dtype.kind, slopes.dtype.kind):
        dtype = np.result_type(dtype, np.complex64)
    result = results.result_for(samples, points.shape, dtype, out, "x", gain)

    # (u/k) sinc(u - k) = sinc(u - k) + (-1)^k sin(pi u)/(pi k), so this is the cardinal series
    # plus the multiple of sin(pi u) that corrects its slope at 0.
    given = samples.summed_in(np.result_type(samples.dtype, np.float64))
    excess = np.array(slopes[..., None])
    samples, shifts = ranges.moderated(given, ranges.exponents_of(excess, -1) + step.exponent)
    slope_plan = plan_at_points(samples.layout, SincFamily(1), "zero")
    samples = slope_plan.prepare(samples, workers)
    ranges.rescale(excess, step.exponent - (0 if shifts is None else shifts), excess.ndim - 1)
    middle = Points(np.array(float(centre)), (), Grid.regular(1.0))
    excess = excess * step.mantissa - slope_plan.execute(samples, workers, None, middle)[..., None]
    in_steps = Points(flat, flat.shape, grid.accept(flat, "x"))
    sums = sums_at(in_steps, samples, SincFamily(nu), "zero", workers)
    sums = sums.astype(np.result_type(sums, excess), copy=False)
    rows, grid = np.moveaxis(sums, samples.axis, -1), grid.accept(flat, "x")
    with np.errstate(invalid="ignore", over="ignore", under="ignore"):
        for chunk in tasks.slices(len(flat), tasks.CHUNK):
            rows[..., chunk] += excess * _sine_derivative(grid, flat[chunk], nu, centre)
        if nu:
            sums *= gain.mantissa
        ranges.rescale(sums, gain.exponent + (0 if shifts is None else shifts), samples.axis)
        if shifts is not None and not nu:
            _restore_samples(given, grid, flat, rows)
        result[...] = sums.reshape(result.shape)
    return results.delivered(result, out)
