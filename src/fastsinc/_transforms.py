"""Derivatives, Hilbert transforms and shifts on the record's own grid."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _output, _tasks
from ._grid import Grid, coordinates
from ._record import UNIT_GAIN, Record
from ._sampled import Sampled
from ._splits import SINC, SincFamily
from ._toeplitz import Convolution, Sum
from ._typing import Array, Floats, Step


def _prepared(record: Record, dtype: np.dtype[Any], out: Any) -> Array:
    result = _output.result_array(record.array.shape, dtype, out)
    record.warn_if_column()
    record.keep_clear_of(out)
    return result


def _write_derivative(
    record: Record, kernel: SincFamily, grid: Grid, result: Array, workers: int
) -> None:
    if kernel == SINC:
        record.survey(workers)
        result[...] = record.array
        return
    job = Convolution(record, [Sum(Sampled(kernel))], record.length, workers)
    gain = grid.step_power(-kernel.nu, kernel.conjugate)
    job.write(result, record.restoring(gain, record.baseline(kernel.nu, kernel.conjugate)))


def derivative(
    y: ArrayLike,
    nu: int = 1,
    *,
    dx: Step = 1.0,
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
    kernel = SincFamily(_checks.derivative_order(nu))
    grid, workers = Grid.regular(dx), _tasks.thread_count(workers)
    record = Record(y, "y", axis, check_finite)
    result = _prepared(record, record.dtype, out)
    _write_derivative(record, kernel, grid, result, workers)
    return result if out is None else out


def hilbert_transform(
    y: ArrayLike,
    nu: int = 0,
    *,
    dx: Step = 1.0,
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
    kernel = SincFamily(_checks.derivative_order(nu), True)
    grid, workers = Grid.regular(dx), _tasks.thread_count(workers)
    record = Record(y, "y", axis, check_finite)
    result = _prepared(record, record.dtype, out)
    _write_derivative(record, kernel, grid, result, workers)
    return result if out is None else out


def analytic_signal(
    y: ArrayLike,
    *,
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
    workers = _tasks.thread_count(workers)
    record = Record(y, "y", axis, check_finite)
    if record.parts == 2:
        raise TypeError("y is complex; it must be real (hilbert_transform takes complex samples)")
    result = _prepared(record, np.result_type(record.dtype, np.complex64), out)
    _write_derivative(record, SincFamily(0, True), Grid.regular(1.0), result.imag, workers)
    result.real = record.array
    return result if out is None else out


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


def _copy_whole_shifts(record: Record, sums: list[Sum], result: Array) -> None:
    """Scaling and baselines round, yet a whole shift must give the samples' very bits."""
    samples, rows = (np.moveaxis(a, record.axis, -1) for a in (record.array, result))
    channels: Any = [(...,)] if len(sums) == 1 else np.ndindex(rows.shape[:-1])
    for channel, (kernel, start) in zip(channels, sums, strict=True):
        if not kernel.fraction and abs(start) < record.length:
            first, stop = max(start, 0), record.length + min(start, 0)
            rows[(*channel, slice(first - start, stop - start))] = samples[
                (*channel, slice(first, stop))
            ]


def shift(
    y: ArrayLike,
    delay: ArrayLike,
    *,
    dx: Step = 1.0,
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
    workers = _tasks.thread_count(workers)
    record = Record(y, "y", axis, check_finite)
    starts, fractions = _advances(delay, dx, record)
    result = _prepared(record, record.dtype, out)
    sums = [Sum(Sampled(SINC, f), s) for s, f in zip(starts, fractions.tolist(), strict=True)]
    job = Convolution(record, sums, record.length, workers)
    if result.size:
        baseline = record.trend
        if baseline is not None:
            advances = np.repeat(np.array(starts, float) + fractions, len(baseline) // len(sums))
            baseline = np.column_stack([baseline[:, 0] + baseline[:, 1] * advances, baseline[:, 1]])
        job.write(result, record.restoring(UNIT_GAIN, baseline))
        if record.is_adjusted:
            _copy_whole_shifts(record, sums, result)
    return result if out is None else out
