"""Derivatives, Hilbert transforms and shifts on the record's own grid."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _tasks, _whole
from ._basis import TreeShape
from ._filtering import Filtering
from ._grid import Grid, coordinates
from ._operation import Operation, apply, open_record
from ._progress import metered
from ._record import UNIT_GAIN, Gain, Record
from ._sampled import Sampled
from ._splits import Split
from ._toeplitz import Convolution, Sum
from ._typing import Array, Extend, Floats, Step
from ._windowed import checked_band, sinc_within


def _operation(kernel: Split, sums: list[Sum], length: int, gain: Gain) -> Operation:
    return (Convolution if kernel.waves else Filtering)(sums, length, length, gain)


def _differentiation(nu: Any, conjugate: bool, dx: Any, band: Any, length: int) -> Operation:
    kernel = sinc_within(checked_band(band), _checks.derivative_order(nu), conjugate)
    gain = Grid.regular(dx).step_power(-kernel.nu, conjugate)
    return _operation(kernel, [Sum(Sampled(kernel))], length, gain)


def _short(
    y: Any, nu: Any, conjugate: bool, dx: Any, extend: Any, band: Any, *options: Any
) -> Array | None:
    if band is not None or extend != "zero" or type(dx) is not float or not 1e-15 < dx < 1e15:
        return None
    nu = _checks.derivative_order(nu)
    mantissa, exponent = math.frexp(dx)
    gain = math.ldexp(mantissa**-nu, -exponent * nu)
    return _whole.on_grid(y, (nu, conjugate, False), gain, *options)


class _Analytic(Operation):
    """The samples, plus i times their Hilbert transform."""

    is_complex = True

    def __init__(self, transform: Operation) -> None:
        self.transform, self.count = transform, transform.count

    def tree(self, record: Record) -> TreeShape:
        return self.transform.tree(record)

    def samples_for(self, start: int, stop: int) -> tuple[int, int]:
        return self.transform.samples_for(start, stop)

    def write(self, record: Record, start: int, out: Array, workers: int) -> None:
        self.transform.write(record, start, out.imag, workers)
        samples, rows = (np.moveaxis(a, record.axis, -1) for a in (record.array, out.real))
        samples = samples[..., start - record.first :]
        for chunk in _tasks.slices(rows.shape[-1], _tasks.TASK_SIZE):
            rows[..., chunk] = samples[..., chunk]


@metered()
def derivative(
    y: ArrayLike,
    nu: int = 1,
    *,
    dx: Step = 1.0,
    extend: Extend = "zero",
    band: float | None = None,
    axis: int = -1,
    workers: int = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Array:
    r"""Differentiate the cardinal series on the record's own grid.

    .. math:: f^{(\nu)}(x_m) = dx^{-\nu} \sum_k y_k S_\nu(m - k)

    Parameters
    ----------
    y : array_like
        The samples.
    nu : int
        Order of the derivative, 0 to 16.
    dx : float or timedelta64
        The step.
    extend, band
        How to treat the ends; see :doc:`/real-records`.
    axis, workers, out, check_finite
        See :doc:`/conventions`.

    Returns
    -------
    ndarray
        The derivative, in the shape of `y`.

    Examples
    --------
    >>> fastsinc.derivative([0, 0, 1, 0, 0])
    array([-0.5,  1. ,  0. , -1. ,  0.5])
    """
    if (short := _short(y, nu, False, dx, extend, band, axis, workers, out)) is not None:
        return short
    record = open_record(y, "y", axis, check_finite, extend)
    return apply(_differentiation(nu, False, dx, band, record.length), record, workers, out)


@metered()
def hilbert_transform(
    y: ArrayLike,
    nu: int = 0,
    *,
    dx: Step = 1.0,
    extend: Extend = "zero",
    band: float | None = None,
    axis: int = -1,
    workers: int = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Array:
    r"""Take the Hilbert transform, cos to sin, of the cardinal series on the record's own grid.

    .. math:: \tilde f^{(\nu)}(x_m) = \operatorname{sign}(dx)\, dx^{-\nu} \sum_k y_k C_\nu(m - k)

    Parameters
    ----------
    y : array_like
        The samples.
    nu : int
        Order of the derivative of the transform, 0 to 16.
    dx : float or timedelta64
        The step.
    extend, band
        How to treat the ends; see :doc:`/real-records`.
    axis, workers, out, check_finite
        See :doc:`/conventions`.

    Returns
    -------
    ndarray
        The transform, in the shape of `y`; real if `y` is.

    Examples
    --------
    >>> fastsinc.hilbert_transform([1, 0, 0, 0]).round(6)
    array([0.      , 0.63662 , 0.      , 0.212207])
    """
    if (short := _short(y, nu, True, dx, extend, band, axis, workers, out)) is not None:
        return short
    record = open_record(y, "y", axis, check_finite, extend)
    return apply(_differentiation(nu, True, dx, band, record.length), record, workers, out)


@metered()
def analytic_signal(
    y: ArrayLike,
    *,
    extend: Extend = "zero",
    band: float | None = None,
    axis: int = -1,
    workers: int = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Array:
    r"""Form the analytic signal: `scipy.signal.hilbert` without wrap-around.

    .. math:: z_m = y_m + i \sum_{m - k \text{ odd}} \frac{2 y_k}{\pi (m - k)}

    Parameters
    ----------
    y : array_like
        Real samples.
    extend, band
        How to treat the ends; see :doc:`/real-records`.
    axis, workers, out, check_finite
        See :doc:`/conventions`.

    Returns
    -------
    ndarray
        Complex, in the shape of `y`. Its magnitude is the envelope.

    Examples
    --------
    >>> fastsinc.analytic_signal([1, 0]).round(5)
    array([1.+0.j     , 0.+0.63662j])
    """
    record = open_record(y, "y", axis, check_finite, extend)
    if record.parts == 2:
        raise TypeError("y is complex; it must be real (hilbert_transform takes complex samples)")
    transform = _differentiation(0, True, 1.0, band, record.length)
    return apply(_Analytic(transform), record, workers, out)


def _advances(delay: Any, dx: Any, record: Record) -> tuple[list[int], Floats]:
    """Minus the delays, in whole steps and fractions: one pair, or one for each channel."""
    delays = coordinates(delay, "delay")
    if delays.dtype.kind == "c":
        raise TypeError("delay is complex; it must be real (CardinalSeries takes complex points)")
    _checks.require_finite(delays, "delay")
    if delays.ndim:
        shape = record.shape_with(())
        if delays.ndim == record.array.ndim and delays.shape[record.axis] == 1:
            delays = delays.squeeze(record.axis)
        delays = _checks.per_channel(delays, "delay", shape)
    grid = Grid.regular(dx).for_differences().accept(delays, "delay")
    cells, fractions = -grid.locate(delays.reshape(-1))[:, : delays.size]
    carries = np.round(fractions)
    cells = np.clip(cells, -1e308, 1e308)
    return [int(c) + int(k) for c, k in zip(cells, carries, strict=True)], fractions - carries


@metered()
def shift(
    y: ArrayLike,
    delay: ArrayLike,
    *,
    dx: Step = 1.0,
    extend: Extend = "zero",
    band: float | None = None,
    axis: int = -1,
    workers: int = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Array:
    r"""Delay a record by any amount, without wrap-around.

    .. math:: f(x_m - \tau) = \sum_k y_k \operatorname{sinc}(m - k - \tau/dx)

    Parameters
    ----------
    y : array_like
        The samples.
    delay : array_like
        The delay, in the units of `dx`: one value, or one for each channel.
    dx : float or timedelta64
        The step.
    extend, band
        How to treat the ends; see :doc:`/real-records`.
    axis, workers, out, check_finite
        See :doc:`/conventions`.

    Returns
    -------
    ndarray
        The delayed samples, in the shape of `y`.

    Examples
    --------
    >>> fastsinc.shift([0, 0, 1, 0, 0], 0.5).round(4)
    array([ 0.1273, -0.2122,  0.6366,  0.6366, -0.2122])
    """
    record = open_record(y, "y", axis, check_finite, extend)
    kernel = sinc_within(checked_band(band))
    starts, fractions = _advances(delay, dx, record)
    sums = [Sum(Sampled(kernel, f), s) for s, f in zip(starts, fractions.tolist(), strict=True)]
    return apply(_operation(kernel, sums, record.length, UNIT_GAIN), record, workers, out)
