"""Derivatives, Hilbert transforms and shifts on the record's own grid."""

from typing import Any, overload

from numpy.typing import ArrayLike, DTypeLike

from .._cache import cached
from .._docstrings import documented
from .._kernels.sampled import ANALYTIC_SUMS, Delays, Sampled
from .._kernels.windowed import checked_band, sinc_within
from .._plan.on_grid import OnGrid
from .._typing import Array, DaskArray, Extend, Lazy, Out, Step
from .._validation import checks
from .._validation.defaults import LAST_AXIS, ZERO
from .._validation.dtypes import with_dtype
from .._validation.grids import Gain, Grid
from .._validation.layouts import Layout
from .._validation.samples import as_samples
from .run import run


@cached
def _derivative_plan(
    layout: Layout, nu: Any, conjugate: bool, dx: Any, extend: Any, band: Any, dtype: Any
) -> OnGrid:
    layout, (sums, gain) = with_dtype(layout, dtype), _derivative(nu, conjugate, dx, band)
    return OnGrid(layout, sums, gain=gain, extend=extend)


@cached
def _derivative(nu: Any, conjugate: bool, dx: Any, band: Any) -> tuple[tuple[Sampled], Gain]:
    try:
        nu = checks.derivative_order(nu)
    except TypeError as error:
        # The second argument of `np.gradient` is the spacing.
        raise TypeError(f"{error}, the order of the derivative. Pass the spacing as dx=") from None
    kernel = sinc_within(checked_band(band), nu, conjugate)
    return (Sampled(kernel),), Grid.regular(dx).step_power(-kernel.nu, conjugate)


@overload
def derivative(
    y: Lazy, nu: int = ..., *, dx: Step = ..., extend: Extend = ..., band: float | None = ...,
    dtype: DTypeLike | None = ..., axis: int = ..., workers: int | None = ...,
    out: Out | None = ..., check_finite: bool = ...,
) -> Lazy: ...  # fmt: skip
@overload
def derivative(
    y: ArrayLike, nu: int = ..., *, dx: Step = ..., extend: Extend = ..., band: float | None = ...,
    dtype: DTypeLike | None = ..., axis: int = ..., workers: int | None = ...,
    out: Out | None = ..., check_finite: bool = ...,
) -> Array: ...  # fmt: skip
@documented
def derivative(
    y: ArrayLike | DaskArray,
    nu: int = 1,
    *,
    dx: Step = 1.0,
    extend: Extend = ZERO,
    band: float | None = None,
    dtype: DTypeLike | None = None,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Out | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Differentiate equally spaced samples of a bandlimited signal.

    The result is the exact derivative of the sinc interpolant, at the positions of
    the samples. It is much more accurate than finite differences at high
    frequencies. Choose the treatment of the ends by the kind of data:

    - For a recording, or a signal that oscillates, pass ``extend="predict"``.
    - For a smooth function on a fine grid, such as exp(x) at 1000 points, pass
      ``extend="line", band=0.1``. With "predict", the error at the ends would grow
      as the grid is refined. If the grid is too coarse for that `band`, you get a
      warning; use "predict" then.
    - For a smooth function at fewer than about 50 points, use a spline instead.
    - Noise is amplified more than by finite differences. For noisy samples, fit
      them first: ``fastsinc.irregular.least_squares(x, y)(x, nu=1)``.

    Parameters
    ----------
    {y}
    nu : int, default 1
        The order of the derivative, from 0 to 16.
    {dx}
    {extend}
    {band}
    {dtype}
    {axis}
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    ndarray
        The derivative, with the shape of `y`.

    See Also
    --------
    CardinalSeries : Derivatives between the samples, and integrals.
    fastsinc.boas.derivative : For a function that you can call at any point.
    fastsinc.operators.derivative : The same as a linear operator.

    Notes
    -----
    At sample m, the derivative of order :math:`\nu` is

    .. math:: f^{(\nu)}(x_m) = dx^{-\nu} \sum_k y_k \operatorname{sinc}^{(\nu)}(m - k).

    {accuracy}
    {derivative_accuracy}

    References
    ----------
    {butzer}

    Examples
    --------
    The derivative of sin(20 t) is 20 cos(20 t), right up to the ends:

    >>> import numpy as np
    >>> import fastsinc
    >>> t = 0.1 * np.arange(300)
    >>> slope = fastsinc.derivative(np.sin(20 * t), dx=0.1, extend="predict")
    >>> slope[:3].round(3)
    array([ 20.   ,  -8.323, -13.073])
    >>> (20 * np.cos(20 * t[:3])).round(3)
    array([ 20.   ,  -8.323, -13.073])

    The second derivative of x**3 is 6 x:

    >>> x, dx = np.linspace(1, 2, 1001, retstep=True)
    >>> fastsinc.derivative(x**3, 2, dx=dx, extend="line", band=0.1)[[0, 500, -1]].round(5)
    array([ 6.,  9., 12.])
    """
    samples = as_samples(y, "y", axis, check_finite)
    plan = _derivative_plan(samples.layout, nu, False, dx, extend, band, dtype)
    return run(plan, samples, workers, out)


@overload
def hilbert_transform(
    y: Lazy, nu: int = ..., *, dx: Step = ..., extend: Extend = ..., band: float | None = ...,
    dtype: DTypeLike | None = ..., axis: int = ..., workers: int | None = ...,
    out: Out | None = ..., check_finite: bool = ...,
) -> Lazy: ...  # fmt: skip
@overload
def hilbert_transform(
    y: ArrayLike, nu: int = ..., *, dx: Step = ..., extend: Extend = ..., band: float | None = ...,
    dtype: DTypeLike | None = ..., axis: int = ..., workers: int | None = ...,
    out: Out | None = ..., check_finite: bool = ...,
) -> Array: ...  # fmt: skip
@documented
def hilbert_transform(
    y: ArrayLike | DaskArray,
    nu: int = 0,
    *,
    dx: Step = 1.0,
    extend: Extend = ZERO,
    band: float | None = None,
    dtype: DTypeLike | None = None,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Out | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Compute the Hilbert transform of equally spaced samples.

    The transform turns a cosine into a sine, and a real signal into a real one. It
    is the imaginary part of `analytic_signal`, which is the function that
    corresponds to `scipy.signal.hilbert`.

    Parameters
    ----------
    {y}
    {nu}
    {dx}
    {extend}
    {dtype}
    {axis}
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    ndarray
        The transform or its derivative, with the shape of `y`.

    See Also
    --------
    analytic_signal : The signal plus 1j times its Hilbert transform.
    CardinalSeries.hilbert_transform : The transform between the samples.
    fastsinc.discrete.hilbert : The transform of a sequence, with the kernel 1/(m - n).

    Notes
    -----
    At sample m, the transform's derivative of order :math:`\nu` is

    .. math::

        \tilde f^{(\nu)}(x_m) = \operatorname{sign}(dx)\, dx^{-\nu} \sum_k y_k C^{(\nu)}(m - k).

    {conjugate_sinc}
    {baseline_transform}

    {accuracy}
    {derivative_accuracy}

    {no_band}

    References
    ----------
    {butzer}

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> k = np.arange(1000)
    >>> fastsinc.hilbert_transform(np.cos(1.1 * k), extend="predict")[1:4].round(2)
    array([ 0.89,  0.81, -0.16])
    >>> np.sin(1.1 * k[1:4]).round(2)
    array([ 0.89,  0.81, -0.16])
    """
    samples = as_samples(y, "y", axis, check_finite)
    plan = _derivative_plan(samples.layout, nu, True, dx, extend, band, dtype)
    return run(plan, samples, workers, out)


@overload
def analytic_signal(
    y: Lazy, *, extend: Extend = ..., band: float | None = ..., dtype: DTypeLike | None = ...,
    axis: int = ..., workers: int | None = ..., out: Out | None = ..., check_finite: bool = ...,
) -> Lazy: ...  # fmt: skip
@overload
def analytic_signal(
    y: ArrayLike, *, extend: Extend = ..., band: float | None = ..., dtype: DTypeLike | None = ...,
    axis: int = ..., workers: int | None = ..., out: Out | None = ..., check_finite: bool = ...,
) -> Array: ...  # fmt: skip
@documented
def analytic_signal(
    y: ArrayLike | DaskArray,
    *,
    extend: Extend = ZERO,
    band: float | None = None,
    dtype: DTypeLike | None = None,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Out | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Compute the analytic signal, whose magnitude is the envelope.

    This is `scipy.signal.hilbert` with a choice of what lies beyond the ends. With
    ``extend="periodic"`` it gives SciPy's result. An offset counts as part of the
    envelope, so subtract it first.

    Parameters
    ----------
    y : array_like
        The real samples, equally spaced along `axis`.
    {extend}
    dtype : dtype, optional
        The dtype of the result: complex64 or complex128. It sets the precision of
        the work too. By default it is complex64 for single-precision samples, and
        complex128 for integers and doubles.
    {axis}
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    ndarray
        The complex array ``y + 1j * hilbert_transform(y)``, with the shape of `y`.
        Take ``abs`` of it for the envelope, and ``np.angle`` for the phase.

    See Also
    --------
    hilbert_transform : The imaginary part alone.
    instantaneous_frequency : The rate at which the phase changes.
    fastsinc.signal.hilbert : SciPy's function, with SciPy's arguments.

    Notes
    -----
    The analytic signal at sample m is

    .. math:: z_m = y_m + i \sum_{m - k \text{ odd}} \frac{2 y_k}{\pi (m - k)}.

    {baseline_transform}

    {accuracy}

    {no_band}

    Examples
    --------
    The amplitude of this tone rises from 1 to 2:

    >>> import numpy as np
    >>> import fastsinc
    >>> k = np.arange(1001)
    >>> y = (1 + k / 1000) * np.cos(0.7 * k)
    >>> envelope = abs(fastsinc.analytic_signal(y, extend="predict"))
    >>> envelope[[0, 500, 1000]].round(2)
    array([1. , 1.5, 2. ])
    """
    samples = as_samples(y, "y", axis, check_finite)
    return run(_analytic_plan(samples.layout, extend, band, dtype), samples, workers, out)


@cached
def _analytic_plan(layout: Layout, extend: Any, band: Any, dtype: Any) -> OnGrid:
    if layout.dtype.kind == "c":
        raise TypeError("y is complex; it must be real (hilbert_transform takes complex samples)")
    # This refuses any band.
    sinc_within(checked_band(band), 0, True)
    return OnGrid(with_dtype(layout, dtype), ANALYTIC_SUMS, extend=extend)


@cached
def _shift_plan(layout: Layout, delay: Any, dx: Any, extend: Any, band: Any, dtype: Any) -> OnGrid:
    layout = with_dtype(layout, dtype, takes_integers=True)
    kernel = sinc_within(checked_band(band), 0, False)
    advances = _advances(delay, dx, layout.shape_with(()), layout.axis)
    return OnGrid(layout, (Sampled(kernel, advances),), extend=extend)


@cached
def _advances(delay: Any, dx: Any, channels: tuple[int, ...], axis: int) -> Delays:
    """Return minus the delays in steps: one delay, or one for each of the `channels`."""
    grid = Grid.regular(dx).for_differences()
    delays = grid.points(delay, "delay")
    if delays.dtype.kind == "c":
        raise TypeError("delay is complex; it must be real (CardinalSeries takes complex points)")
    checks.require_finite(delays, "delay")
    if delays.ndim == len(channels) + 1 and delays.shape[axis] == 1:
        delays = delays.squeeze(axis)
    elif not delays.ndim:
        channels = ()
    if delays.shape != channels:
        delays = checks.per_channel(delays, "delay", channels)
    positions = -grid.accept(delays, "delay").locate(delays.reshape(-1))
    return Delays.at(positions[0], positions[1])


@overload
def shift(
    y: Lazy, delay: ArrayLike | Step, *, dx: Step = ..., extend: Extend = ...,
    band: float | None = ..., dtype: DTypeLike | None = ..., axis: int = ...,
    workers: int | None = ..., out: Out | None = ..., check_finite: bool = ...,
) -> Lazy: ...  # fmt: skip
@overload
def shift(
    y: ArrayLike, delay: ArrayLike | Step, *, dx: Step = ..., extend: Extend = ...,
    band: float | None = ..., dtype: DTypeLike | None = ..., axis: int = ...,
    workers: int | None = ..., out: Out | None = ..., check_finite: bool = ...,
) -> Array: ...  # fmt: skip
@documented
def shift(
    y: ArrayLike | DaskArray,
    delay: ArrayLike | Step,
    *,
    dx: Step = 1.0,
    extend: Extend = ZERO,
    band: float | None = None,
    dtype: DTypeLike | None = None,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Out | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Delay a signal by any amount, including a fraction of a sample.

    Parameters
    ----------
    {y}
    delay : array_like
        The delay, in the unit of `dx`, and so in samples by default. A positive
        delay moves the signal later. Pass one value, or one for each channel.
    {dx}
    {extend}
    {band}
    {integer_dtype}
    {axis}
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    ndarray
        The delayed samples, with the shape of `y`.

    See Also
    --------
    CardinalSeries.peak : Measure a delay, from the peak of a cross-correlation.
    fastsinc.operators.shift : The same as a linear operator.

    Notes
    -----
    For the delay :math:`\tau`, sample m of the result is

    .. math:: f(x_m - \tau) = \sum_k y_k \operatorname{sinc}(m - k - \tau/dx).

    {accuracy}

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> k = np.arange(500)
    >>> fastsinc.shift(np.cos(0.7 * k), 0.25, extend="predict")[:3].round(4)
    array([0.9847, 0.8653, 0.3389])
    >>> np.cos(0.7 * (k[:3] - 0.25)).round(4)
    array([0.9847, 0.8653, 0.3389])
    """
    samples = as_samples(y, "y", axis, check_finite)
    return run(_shift_plan(samples.layout, delay, dx, extend, band, dtype), samples, workers, out)
