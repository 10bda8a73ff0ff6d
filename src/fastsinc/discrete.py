"""Operators on sequences: the discrete Hilbert and Kak transforms, and their groups.

A sequence ``a`` is zero outside 0..N-1. Each operator's output is infinite; a call returns
its entries ``span[0] <= m < span[1]``.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _whole
from ._core import core
from ._operation import apply, open_record
from ._progress import metered
from ._record import Gain, Record
from ._sampled import Sampled
from ._splits import SincFamily
from ._toeplitz import Convolution, Sum
from ._typing import Array

__all__ = ["hilbert", "hilbert_group", "kak", "kak_group"]

_KAK = SincFamily(0, True)


def _span(span: Any, length: int) -> tuple[int, int]:
    """Return the first index and the count."""
    if span is None:
        return 0, length
    try:
        start, stop = span
    except (TypeError, ValueError):
        raise TypeError(f"span is {span!r}; it must be a pair of integers (start, stop)") from None
    start, stop = _checks.integer(start, "span[0]"), _checks.integer(stop, "span[1]")
    if stop < start:
        raise ValueError(f"span is ({start}, {stop}); its stop must not come before its start")
    return start, stop - start


def _apply(
    a: Any, key: _whole.Key, span: Any, axis: Any, workers: Any, out: Any, check_finite: bool
) -> Array:
    if span is None and (short := _whole.on_grid(a, key, 1.0, axis, workers, out)) is not None:
        return short
    record = open_record(a, "a", axis, check_finite)
    start, count = _span(span, record.length)
    job = Convolution([Sum(_whole.sampled(key), start)], record.length, count)
    return apply(job, record, workers, out)


def _apply_group(
    record: Record,
    t: Any,
    member: Callable[[complex], tuple[Sum, float]],
    greatest_height: float,
    span: Any,
    workers: Any,
    out: Any,
) -> Array:
    """Apply the sum that `member` gives for each t, times the gain that it gives."""
    times = _checks.numbers(t, "t")
    if times.ndim > 1:
        raise ValueError(f"t has shape {times.shape}; it must be a scalar or one-dimensional")
    _checks.require_finite(times, "t")
    _checks.require_modest_height(times.imag, "t", greatest_height)
    start, count = _span(span, record.length)
    members = [member(each) for each in times.reshape(-1).tolist()]
    sums = [Sum(each.kernel, each.start + start) for each, _ in members]
    gains = [gain for _, gain in members]
    gain = Gain(gains[0] if len(gains) == 1 else np.repeat(gains, len(record.lines)))
    if times.ndim:
        record = record.repeated(len(times))
    job = Convolution(sums, record.length, count, gain, times.dtype.kind == "c")
    return apply(job, record, workers, out)


@metered()
def hilbert(
    a: ArrayLike,
    power: int = 1,
    *,
    span: tuple[int, int] | None = None,
    axis: int = -1,
    workers: int = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Array:
    r"""Apply a power of the discrete Hilbert transform H, whose norm is pi.

    .. math:: (Ha)_m = \sum_{n \ne m} \frac{a_n}{m - n}, \qquad
              (H^r a)_m = \sum_n (-1)^{m-n} S_r(m - n)\, a_n

    The power is taken on all the integers. Calling this function twice gives something else,
    since the first call cuts off the 1/m tails.

    Parameters
    ----------
    a : array_like
        The entries 0..N-1 of the sequence.
    power : int
        The power r, 0 to 16.
    span : (int, int), optional
        The entries to return, ``(0, N)`` by default. They may lie anywhere.
    axis, workers, out, check_finite
        See :doc:`/conventions`.

    Returns
    -------
    ndarray
        The entries ``span[0] <= m < span[1]``.

    Examples
    --------
    >>> fastsinc.discrete.hilbert([1.0], span=(-2, 3))
    array([-0.5, -1. ,  0. ,  1. ,  0.5])
    """
    power = _checks.derivative_order(power, "power")
    return _apply(a, (power, False, True), span, axis, workers, out, check_finite)


@metered()
def hilbert_group(
    a: ArrayLike,
    t: ArrayLike,
    *,
    power: int = 0,
    span: tuple[int, int] | None = None,
    axis: int = -1,
    workers: int = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Array:
    r"""Apply the group that H generates, which is unitary for real `t`.

    .. math:: (H^r e^{tH} a)_m = \sum_n (-1)^{m-n} S_r(m - n + t)\, a_n

    Parameters
    ----------
    a : array_like
        The entries 0..N-1 of the sequence.
    t : array_like
        Real or complex, with imaginary parts within +-225. A 1-D `t` adds a leading axis.
    power : int
        The power r, 0 to 16.
    span : (int, int), optional
        The entries to return, ``(0, N)`` by default.
    axis, workers, out, check_finite
        See :doc:`/conventions`.

    Returns
    -------
    ndarray
        The entries ``span[0] <= m < span[1]``.

    Examples
    --------
    At an integer it is a signed shift:

    >>> fastsinc.discrete.hilbert_group([1, 2, 3], 1, span=(-1, 2))
    array([-1., -2., -3.])
    """
    kernel = SincFamily(_checks.derivative_order(power, "power"))

    def member(time: complex) -> tuple[Sum, float]:
        whole = round(time.real)
        fraction = complex(time.real - whole, time.imag) if time.imag else float(time.real - whole)
        gain = (-1) ** (whole % 2) * core.exp_pi(abs(time.imag))
        return Sum(Sampled(kernel, fraction, alternate=True), whole), gain

    record = open_record(a, "a", axis, check_finite)
    return _apply_group(record, t, member, _checks.MAX_HEIGHT, span, workers, out)


@metered()
def kak(
    a: ArrayLike,
    *,
    span: tuple[int, int] | None = None,
    axis: int = -1,
    workers: int = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Array:
    r"""Apply the Kak-Hilbert transform K, which is unitary and whose square is -1.

    .. math:: (Ka)_m = \frac{2}{\pi} \sum_{m - n \text{ odd}} \frac{a_n}{m - n}

    Parameters
    ----------
    a : array_like
        The entries 0..N-1 of the sequence.
    span : (int, int), optional
        The entries to return, ``(0, N)`` by default. They may lie anywhere.
    axis, workers, out, check_finite
        See :doc:`/conventions`.

    Returns
    -------
    ndarray
        The entries ``span[0] <= m < span[1]``.

    Examples
    --------
    >>> fastsinc.discrete.kak([np.pi], span=(0, 4)).round(6)
    array([0.      , 2.      , 0.      , 0.666667])
    """
    return _apply(a, (0, True, False), span, axis, workers, out, check_finite)


@metered()
def kak_group(
    a: ArrayLike,
    t: ArrayLike,
    *,
    span: tuple[int, int] | None = None,
    axis: int = -1,
    workers: int = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Array:
    r"""Apply the group that K generates, which is unitary for real `t`.

    .. math:: e^{tK} a = \cos(t)\, a + \sin(t)\, K a

    Parameters
    ----------
    a : array_like
        The entries 0..N-1 of the sequence.
    t : array_like
        Real or complex, with imaginary parts within +-709. A 1-D `t` adds a leading axis.
    span : (int, int), optional
        The entries to return, ``(0, N)`` by default.
    axis, workers, out, check_finite
        See :doc:`/conventions`.

    Returns
    -------
    ndarray
        The entries ``span[0] <= m < span[1]``.

    Examples
    --------
    >>> fastsinc.discrete.kak_group([1.0, 2.0], np.pi).round(12)
    array([-1., -2.])
    """

    def member(time: complex) -> tuple[Sum, float]:
        sine, cosine, lean = math.sin(time.real), math.cos(time.real), math.tanh(time.imag)
        weight, diagonal = complex(sine, cosine * lean), complex(cosine, -sine * lean)
        return Sum(Sampled(_KAK, weight=weight, diagonal=diagonal)), math.cosh(time.imag)

    return _apply_group(open_record(a, "a", axis, check_finite), t, member, 709, span, workers, out)
