"""The discrete Hilbert and Kak transforms of sequences, and their exponentials.

These are operators on sequences over all the integers. An array gives the entries
0 to N - 1 of a sequence, and all its other entries are zero. The output is an
infinite sequence, of which the argument ``span`` chooses the entries to return.

For the Hilbert transform of a sampled signal, use `fastsinc.hilbert_transform`.
"""

from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ._api.run import run
from ._cache import cached
from ._docstrings import documented
from ._kernels.sampled import Delays, Sampled
from ._kernels.sinc import SincFamily
from ._plan.on_grid import OnGrid
from ._typing import Array, DaskArray, Lazy, Out
from ._validation import checks
from ._validation.defaults import LAST_AXIS
from ._validation.grids import Grid
from ._validation.layouts import Layout, Samples
from ._validation.samples import as_samples, loaded

__all__ = ["hilbert", "hilbert_group", "kak", "kak_group"]

_STEPS = Grid.regular(1.0)
_KAK = Sampled(SincFamily(0, True))
_POWERS = [Sampled(SincFamily(r), alternate=True) for r in range(checks.MAX_ORDER + 1)]


def _span(span: Any) -> tuple[int, int]:
    """Check `span`, and return its first index and its length."""
    try:
        start, stop = span
    except (TypeError, ValueError):
        raise TypeError(f"span is {span!r}; it must be a pair of integers (start, stop)") from None
    start, stop = checks.integer(start, "span[0]"), checks.integer(stop, "span[1]")
    if stop < start:
        raise ValueError(f"span is ({start}, {stop}); its stop must not come before its start")
    return start, stop - start


def _on_span(layout: Layout, sums: tuple[Sampled, ...], span: Any) -> OnGrid:
    if span is None:
        return OnGrid(layout, sums)
    start, count = _span(span)
    delays = sums[0].delays.moved(start)
    sums = tuple(each._replace(delays=delays) for each in sums)
    return OnGrid(layout, sums, count, sized_by="span")


def _generator(power: Any) -> Sampled:
    """Return a power of the discrete Hilbert transform; or for None, Kak's transform."""
    return _KAK if power is None else _POWERS[power]


@cached
def _transform_plan(layout: Layout, power: int | None, span: Any) -> OnGrid:
    return _on_span(layout, (_generator(power),), span)


def _hilbert_members(times: Array) -> Delays:
    delays = Delays.at(*_STEPS.locate(times))
    fraction, gain = delays.fraction, np.asarray(1 - 2 * (delays.start % 2), float)
    if times.dtype.kind == "c":
        fraction, gain = fraction + 1j * times.imag.astype(float), gain * _STEPS.heights(times)[1]
    return Delays.of(len(times), delays.start, fraction, gain)


def _kak_members(times: Array) -> Delays:
    times = times.astype(complex)
    sine, cosine, lean = np.sin(times.real), np.cos(times.real), np.tanh(times.imag)
    weights, diagonals = sine + 1j * cosine * lean, cosine - 1j * sine * lean
    return Delays.of(len(times), 0, 0.0, np.cosh(times.imag), weights, diagonals)


@cached
def _group_plan(layout: Layout, power: int | None, t: Any, span: Any) -> OnGrid:
    """Plan H^power exp(t H) for each t, or Kak's exp(t K) if `power` is None.

    A one-dimensional `t` gives the samples a new first axis.
    """
    times = checks.numbers(t, "t")
    if times.ndim > 1:
        raise ValueError(f"t has shape {times.shape}; it must be a scalar or one-dimensional")
    checks.require_finite(times, "t")
    checks.require_modest_height(times, "t", limit=709 if power is None else checks.MAX_HEIGHT)
    members = _kak_members if power is None else _hilbert_members
    real = _generator(power)._replace(delays=members(times.reshape(-1)))
    sums = (real, real._replace(imaginary=True, turned=True))[: 1 + (times.dtype.kind == "c")]
    return _on_span(layout.repeated(len(times)) if times.ndim else layout, sums, span)


def _run_group(plan: OnGrid, samples: Samples, workers: int | None, out: Any) -> Any:
    # Several values of t read the same samples, so a dataset is read once.
    own = loaded(samples) if plan.layout.is_repeated else samples
    return run(plan, own.repeated_as(plan.layout), workers, out)


@overload
def hilbert(
    a: Lazy, power: int = ..., *, span: tuple[int, int] | None = ..., axis: int = ...,
    workers: int | None = ..., out: Out | None = ..., check_finite: bool = ...,
) -> Lazy: ...  # fmt: skip
@overload
def hilbert(
    a: ArrayLike, power: int = ..., *, span: tuple[int, int] | None = ..., axis: int = ...,
    workers: int | None = ..., out: Out | None = ..., check_finite: bool = ...,
) -> Array: ...  # fmt: skip
@documented
def hilbert(
    a: ArrayLike | DaskArray,
    power: int = 1,
    *,
    span: tuple[int, int] | None = None,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Out | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Apply the discrete Hilbert transform, with the kernel 1/(m - n), or a power of it.

    Parameters
    ----------
    {sequence}
    power : int, default 1
        How many times to apply the transform, from 0 to 16.
    {span}
    {axis}
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    {entries}

    See Also
    --------
    hilbert_group : The exponential of this transform.
    kak : A unitary variant.
    fastsinc.hilbert_transform : The Hilbert transform of a sampled signal.

    Notes
    -----
    The transform H and its power r, whose norm is :math:`\pi^r`, are

    .. math::

        (Ha)_m = \sum_{n \ne m} \frac{a_n}{m - n}, \qquad
        (H^r a)_m = \sum_n (-1)^{m-n} \operatorname{sinc}^{(r)}(m - n)\, a_n.

    ``hilbert(hilbert(a))`` is not ``hilbert(a, 2)``. The inner call returns only N
    entries of an infinite sequence, whose tails decay only like 1/m.

    References
    ----------
    {pesenson}

    Examples
    --------
    >>> import fastsinc
    >>> fastsinc.discrete.hilbert([1.0], span=(-2, 3))
    array([-0.5, -1. ,  0. ,  1. ,  0.5])
    """
    power, samples = checks.derivative_order(power, "power"), as_samples(a, "a", axis, check_finite)
    return run(_transform_plan(samples.layout, power, span), samples, workers, out)


@overload
def hilbert_group(
    a: Lazy, t: ArrayLike, *, power: int = ..., span: tuple[int, int] | None = ..., axis: int = ...,
    workers: int | None = ..., out: Out | None = ..., check_finite: bool = ...,
) -> Lazy: ...  # fmt: skip
@overload
def hilbert_group(
    a: ArrayLike, t: ArrayLike, *, power: int = ..., span: tuple[int, int] | None = ...,
    axis: int = ..., workers: int | None = ..., out: Out | None = ..., check_finite: bool = ...,
) -> Array: ...  # fmt: skip
@documented
def hilbert_group(
    a: ArrayLike | DaskArray,
    t: ArrayLike,
    *,
    power: int = 0,
    span: tuple[int, int] | None = None,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Out | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Apply exp(t H), where H is the discrete Hilbert transform.

    These operators form a group, and are unitary for real `t`.

    Parameters
    ----------
    {sequence}
    t : array_like
        A real or complex number, whose imaginary part lies within +-225. A 1-D array
        gives one result for each entry, along a new first axis.
    power : int, default 0
        How many times to apply H as well, from 0 to 16. That is also the order of
        the derivative with respect to `t`.
    {span}
    {axis}
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    {entries}

    See Also
    --------
    hilbert : The transform H.
    kak_group : The same for the Kak transform.

    Notes
    -----
    For the power r, the result is

    .. math:: (H^r e^{tH} a)_m = \sum_n (-1)^{m-n} \operatorname{sinc}^{(r)}(m - n + t)\, a_n.

    References
    ----------
    {pesenson}

    Examples
    --------
    At an integer t it shifts the sequence, and at an odd one it also changes the sign:

    >>> import numpy as np
    >>> import fastsinc
    >>> fastsinc.discrete.hilbert_group([1, 2, 3], 1, span=(-1, 2))
    array([-1., -2., -3.])

    As a function of t, the result is bandlimited. So its values at the integers, and
    its slope H a at 0, determine it everywhere:

    >>> a = np.array([1.0, -2.0, 0.5])
    >>> samples = fastsinc.discrete.hilbert_group(a, np.arange(-1000, 1001))
    >>> fastsinc.valiron_series(0.37, samples, fastsinc.discrete.hilbert(a), axis=0).round(6)
    array([ 1.627329, -1.597699,  0.091565])
    >>> fastsinc.discrete.hilbert_group(a, 0.37).round(6)
    array([ 1.627329, -1.597699,  0.091565])
    """
    power, samples = checks.derivative_order(power, "power"), as_samples(a, "a", axis, check_finite)
    plan = _group_plan(samples.layout, power, t, span)
    return _run_group(plan, samples, workers, out)


@overload
def kak(
    a: Lazy, *, span: tuple[int, int] | None = ..., axis: int = ..., workers: int | None = ...,
    out: Out | None = ..., check_finite: bool = ...,
) -> Lazy: ...  # fmt: skip
@overload
def kak(
    a: ArrayLike, *, span: tuple[int, int] | None = ..., axis: int = ..., workers: int | None = ...,
    out: Out | None = ..., check_finite: bool = ...,
) -> Array: ...  # fmt: skip
@documented
def kak(
    a: ArrayLike | DaskArray,
    *,
    span: tuple[int, int] | None = None,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Out | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Apply the Kak-Hilbert transform, which sums over odd distances only.

    Parameters
    ----------
    {sequence}
    {span}
    {axis}
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    {entries}

    See Also
    --------
    kak_group : The exponential of this transform.
    hilbert : The transform that sums over all distances.

    Notes
    -----
    The transform K is unitary, and its square is -1:

    .. math:: (Ka)_m = \frac{2}{\pi} \sum_{m - n \text{ odd}} \frac{a_n}{m - n}.

    References
    ----------
    {pesenson}

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> fastsinc.discrete.kak([np.pi], span=(0, 4)).round(6)
    array([0.      , 2.      , 0.      , 0.666667])
    """
    samples = as_samples(a, "a", axis, check_finite)
    return run(_transform_plan(samples.layout, None, span), samples, workers, out)


@overload
def kak_group(
    a: Lazy, t: ArrayLike, *, span: tuple[int, int] | None = ..., axis: int = ...,
    workers: int | None = ..., out: Out | None = ..., check_finite: bool = ...,
) -> Lazy: ...  # fmt: skip
@overload
def kak_group(
    a: ArrayLike, t: ArrayLike, *, span: tuple[int, int] | None = ..., axis: int = ...,
    workers: int | None = ..., out: Out | None = ..., check_finite: bool = ...,
) -> Array: ...  # fmt: skip
@documented
def kak_group(
    a: ArrayLike | DaskArray,
    t: ArrayLike,
    *,
    span: tuple[int, int] | None = None,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Out | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Apply exp(t K), where K is the Kak-Hilbert transform.

    These operators form a group, and are unitary for real `t`.

    Parameters
    ----------
    {sequence}
    t : array_like
        A real or complex number, whose imaginary part lies within +-709. A 1-D array
        gives one result for each entry, along a new first axis.
    {span}
    {axis}
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    {entries}

    See Also
    --------
    kak : The transform K.
    hilbert_group : The same for the discrete Hilbert transform.

    Notes
    -----
    Since the square of K is -1,

    .. math:: e^{tK} a = \cos(t)\, a + \sin(t)\, K a.

    References
    ----------
    {pesenson}

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> fastsinc.discrete.kak_group([1.0, 2.0], np.pi).round(12)
    array([-1., -2.])
    """
    samples = as_samples(a, "a", axis, check_finite)
    plan = _group_plan(samples.layout, None, t, span)
    return _run_group(plan, samples, workers, out)
