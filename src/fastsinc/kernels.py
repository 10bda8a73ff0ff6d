"""Kernels to use in place of sinc, as the argument ``kernel`` of `fastsinc.interp`.

Most of them are defined by a window w on [0, 1], with w(0) = 1 and w(1) = 0. Such a
kernel multiplies a sinusoid at u times the Nyquist frequency by w(u). It therefore
smooths the samples instead of passing through them. In return, the result exceeds
the largest sample by at most the kernel's norm, and converges for every bounded
continuous signal as the spacing dx shrinks. On a smooth signal, the error falls
like dx to the power of the order.

========================  ============================  =====  ========================
Kernel                    Window                        Order  Norm
========================  ============================  =====  ========================
``Fejer()``               1 - u                         1      1
``Zygmund(r)``            1 - u^r                       r      2r/(r + 1), 1 <= r <= 6
``Rogosinski(j)``         cos(pi (j + 1/2) u)           2      4/pi for j = 0
``IntegralRogosinski()``  sinc(u)                       2      1.178980
``SincCombination(m)``    1 - ((1 - exp(i pi u))/2)^m   m      <= 4/pi min(m, 3 + ln m)
========================  ============================  =====  ========================

`Lanczos` and `Truncated` are the usual short filters. They pass through the samples,
but do not reproduce a constant.

The sum runs over all the samples in linear time. Its rounding error is that of the
sinc sum times the norm. For large parameters, the cost of a point grows in
proportion to the parameter.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _pickles
from ._cache import cached
from ._docstrings import documented
from ._kernels import generalized
from ._kernels.norms import operator_norm
from ._kernels.sinc import SINC
from ._kernels.split import Split
from ._typing import Floats
from ._validation import advice, checks

__all__ = [
    "Fejer",
    "IntegralRogosinski",
    "Kernel",
    "Lanczos",
    "Rogosinski",
    "SincCombination",
    "Truncated",
    "Zygmund",
    "from_window",
]

# These limits bound the size of the tables of near weights.
_GREATEST_RADIUS = 1 << 16
_GREATEST_ORDER = 1000
_GREATEST_DEGREE = 128


@documented
class Kernel:
    """The base class of the kernels, which are immutable and can be hashed and pickled.

    Make a kernel with one of the subclasses, or with `from_window`.

    See Also
    --------
    fastsinc.interp, fastsinc.CardinalSeries : These take a kernel.

    Examples
    --------
    >>> import fastsinc
    >>> isinstance(fastsinc.kernels.Fejer(), fastsinc.kernels.Kernel)
    True
    """

    _split: Split
    _arguments: tuple[Any, ...]

    def __init__(self) -> None:
        raise TypeError("Kernel is only a base; use one of its subclasses, or from_window")

    def _define(self, split: Split, *arguments: Any) -> None:
        vars(self).update(_split=split, _arguments=arguments)

    def __setattr__(self, name: str, value: Any = None) -> None:
        raise AttributeError("a kernel is immutable; make a new one")

    __delattr__ = __setattr__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Kernel) and self._split == other._split

    def __hash__(self) -> int:
        return hash(self._split)

    def __repr__(self) -> str:
        if type(self) is Kernel:
            return f"<kernel of a window of degree {len(self._arguments[0]) - 1}>"
        return f"{type(self).__name__}({', '.join(map(repr, self._arguments))})"

    def __getstate__(self) -> dict[str, Any]:
        return _pickles.state_of(arguments=self._arguments)

    def __setstate__(self, state: dict[str, Any]) -> None:
        arguments = _pickles.arguments_in(state)["arguments"]
        if type(self) is Kernel:
            # A plain Kernel comes from a window, and its argument is the Chebyshev series on [0,
            # 1].
            self._define(generalized.WindowSplit(*arguments), *arguments)
        else:
            type(self).__init__(self, *arguments)

    def __call__(self, x: ArrayLike) -> Any:
        """Evaluate the kernel s(x).

        Parameters
        ----------
        x : array_like
            Real points, in units of the spacing of the samples.

        Returns
        -------
        ndarray or scalar
            The values, with the shape of `x`.

        Examples
        --------
        >>> import fastsinc
        >>> fastsinc.kernels.Fejer()([0, 2])
        array([0.5, 0. ])
        """
        points = checks.real_numbers(x, "x", "a kernel takes real points")
        flat = points.reshape(-1).astype(float)
        values = np.where(np.isnan(flat), np.nan, 0.0)
        finite = np.abs(flat) < 1e300
        whole = np.rint(flat[finite])
        with np.errstate(under="ignore"):
            values[finite] = self._split.values(flat[finite] - whole, whole)
            return values.reshape(points.shape).astype(checks.result_dtype(points.dtype))[()]

    def norm(self) -> float:
        r"""Compute the operator norm: the factor by which a result can exceed every sample.

        Returns
        -------
        float
            The norm :math:`\sup_u \sum_k |s(u - k)|`, to about ten digits.

        Examples
        --------
        >>> import numpy as np
        >>> import fastsinc
        >>> round(fastsinc.kernels.Rogosinski().norm() * np.pi, 9)
        4.0
        """
        return operator_norm(self._split)


@documented
class Fejer(Kernel):
    r"""The Fejér kernel, which is never negative and so never overshoots.

    See Also
    --------
    Zygmund : Kernels of higher order. This is the one of order 1.

    Notes
    -----
    Its window is 1 - u, and the kernel is

    .. math:: s(x) = \tfrac12 \operatorname{sinc}^2(x/2).

    References
    ----------
    {kivinukk}

    Examples
    --------
    >>> import fastsinc
    >>> print(fastsinc.kernels.Fejer()(1).round(6))
    0.202642
    """

    def __init__(self) -> None:
        self._define(generalized.FejerSplit())


@documented
class Zygmund(Kernel):
    r"""The Zygmund kernel, whose error on a smooth signal falls like ``dx**r``.

    Parameters
    ----------
    r : float
        The order. It must be positive, and at most 1000.

    See Also
    --------
    Fejer : The kernel of order 1.

    Notes
    -----
    It is also called the typical kernel. Its window is :math:`1 - u^r`, so

    .. math:: s(x) = \int_0^1 (1 - u^r) \cos(\pi x u)\, du.

    References
    ----------
    {kivinukk}

    Examples
    --------
    >>> import fastsinc
    >>> print(fastsinc.kernels.Zygmund(1.5)(0).round(12))
    0.6
    """

    def __init__(self, r: float) -> None:
        order = checks.positive(r, "r")
        if order > _GREATEST_ORDER:
            raise ValueError(f"r is {r!r}; keep it within {_GREATEST_ORDER}, or use plain sinc")
        self._define(generalized.ZygmundSplit(order), order)


@documented
class Rogosinski(Kernel):
    r"""The Rogosinski kernel, which is the mean of two shifted sinc functions.

    Parameters
    ----------
    j : int, default 0
        The two functions are shifted by ``j + 1/2`` samples each way. It ranges from
        0 to 1000, and the cost of a point grows in proportion to it.

    See Also
    --------
    IntegralRogosinski : The mean over all shifts up to one sample.

    Notes
    -----
    With p = j + 1/2, its window is :math:`\cos(\pi p u)`, and the kernel is

    .. math:: s(x) = \tfrac12 \bigl(\operatorname{sinc}(x + p) + \operatorname{sinc}(x - p)\bigr).

    References
    ----------
    {kivinukk}

    Examples
    --------
    >>> import fastsinc
    >>> print(fastsinc.kernels.Rogosinski(1)(1.5))
    0.5
    """

    def __init__(self, j: int = 0) -> None:
        j = checks.integer(j, "j", 0, _GREATEST_ORDER)
        self._define(generalized.RogosinskiSplit(j), j)


@documented
class IntegralRogosinski(Kernel):
    r"""The integral Rogosinski kernel, which is sinc averaged over one sample each way.

    See Also
    --------
    Rogosinski : The mean of two shifted sinc functions.

    Notes
    -----
    Its window is sinc(u), and the kernel is

    .. math:: s(x) = \tfrac12 \int_{-1}^1 \operatorname{sinc}(x + u)\, du.

    Some authors name it after Lanczos, but it is not the filter `Lanczos`.

    References
    ----------
    {kivinukk}

    Examples
    --------
    >>> import fastsinc
    >>> print(fastsinc.kernels.IntegralRogosinski()(0).round(6))
    0.58949
    """

    def __init__(self) -> None:
        self._define(generalized.WindowSplit(_sinc_window()))


@documented
class SincCombination(Kernel):
    r"""A combination of shifted sinc functions, whose error falls like ``dx**m``.

    Parameters
    ----------
    m : int
        The order, from 1 to 64.

    See Also
    --------
    Zygmund : A symmetric kernel of any order.

    Notes
    -----
    All the shifts are to one side, so the kernel is not symmetric:

    .. math::

        s(x) = \operatorname{sinc} x - 2^{-m} \sum_{l=0}^m (-1)^l \binom{m}{l}
        \operatorname{sinc}(x + l).

    References
    ----------
    {kivinukk}

    Examples
    --------
    >>> import fastsinc
    >>> fastsinc.kernels.SincCombination(2)([-2, -1, 0, 1])
    array([-0.25,  0.5 ,  0.75,  0.  ])
    """

    def __init__(self, m: int) -> None:
        m = checks.integer(m, "m", 1, 64)
        self._define(generalized.CombinationSplit(m), m)


@documented
class Truncated(Kernel):
    r"""The sinc function, cut off sharply. It does not reproduce a constant signal.

    Parameters
    ----------
    m : int
        The half-width in samples, from 1 to 65536.

    See Also
    --------
    Lanczos : The sinc function with a smooth window.

    Notes
    -----
    The kernel is :math:`s(x) = \operatorname{sinc} x` for :math:`|x| < m`, and 0 beyond.

    Examples
    --------
    >>> import fastsinc
    >>> fastsinc.kernels.Truncated(2)([1.5, 2.5]).round(4)
    array([-0.2122,  0.    ])
    """

    def __init__(self, m: int) -> None:
        m = checks.integer(m, "m", 1, _GREATEST_RADIUS)
        self._define(generalized.CutSinc(m, False), m)


@documented
class Lanczos(Kernel):
    r"""The usual Lanczos filter. It is not normalized, so it does not reproduce a constant.

    Parameters
    ----------
    a : int
        The half-width in samples, from 1 to 65536.

    See Also
    --------
    Truncated : The sinc function without a window.

    Notes
    -----
    The kernel is :math:`s(x) = \operatorname{sinc}(x) \operatorname{sinc}(x/a)` for
    :math:`|x| < a`, and 0 beyond.

    Examples
    --------
    >>> import fastsinc
    >>> kernel = fastsinc.kernels.Lanczos(3)
    >>> print(fastsinc.interp(0.5, [0, 1], [1, 0], kernel=kernel).round(6))
    0.607927
    """

    def __init__(self, a: int) -> None:
        a = checks.integer(a, "a", 1, _GREATEST_RADIUS)
        self._define(generalized.CutSinc(a, True), a)


def _polynomial_window(series: tuple[float, ...]) -> Kernel:
    kernel = Kernel.__new__(Kernel)
    kernel.__setstate__(_pickles.state_of(arguments=(series,)))
    return kernel


# Pickles of format 1 call `_polynomial_window` by this name.
_PolynomialWindow = _polynomial_window


def _window_values(window: Callable[[Any], Any], u: Floats) -> Floats:
    try:
        values = window(u.copy())
    except (TypeError, ValueError):
        values = [window(point) for point in u.tolist()]
    array = checks.numbers(values, "window(u)")
    if array.dtype.kind == "c" or array.shape not in (u.shape, ()):
        raise ValueError("window must return one real value for each point")
    array = np.broadcast_to(array, u.shape).astype(float)
    if not np.isfinite(array).all():
        raise ValueError(
            f"window is not finite at {u[~np.isfinite(array)][0]:g}; it must be finite from 0 to 1"
        )
    return array


def _fitted_window(window: Callable[[Any], Any]) -> tuple[tuple[float, ...], float]:
    """Fit a Chebyshev series to the window on [0, 1], exactly at both ends.

    Return the series and its greatest error, which is 0 if it is only rounding.
    """
    from scipy.fft import dct

    u = np.sin(np.linspace(np.pi / 2, 0, 8 * _GREATEST_DEGREE + 1)) ** 2
    values = _window_values(window, u)
    if abs(values[-1] - 1) > 1e-12 or abs(values[0]) > 1e-12:
        raise ValueError(
            f"window is {values[-1]:.13g} at 0 and {values[0]:.13g} at 1; it must be 1 and 0 there"
        )
    values[0], values[-1] = 0, 1
    # The points are rounded too, which changes the values of a steep window.
    rounding = np.finfo(float).eps * (4 * np.abs(values).max() + np.abs(np.diff(values)).sum())
    for degree in (1, 2, 4, 8, 16, 32, 64, _GREATEST_DEGREE):
        series = dct(values[:: (len(u) - 1) // degree], 1) / degree
        series[[0, -1]] /= 2
        fitted = np.polynomial.chebyshev.chebval(2 * u.astype(np.longdouble) - 1, series)
        error = float(np.abs(fitted - values).max())
        if error < 4 * rounding:
            error = 0.0
            break
    # Rounding noise in the last coefficients would only widen the near field.
    kept = np.flatnonzero(np.abs(series) > 1e-16)[-1] + 1
    return tuple(series[:kept].tolist()), error


@cached
def _sinc_window() -> tuple[float, ...]:
    return _fitted_window(SINC.values)[0]


@documented
def from_window(window: Callable[[Any], Any]) -> Kernel:
    r"""Make the kernel that has a given frequency response.

    Parameters
    ----------
    window : callable
        The gain ``window(u)`` at u times the Nyquist frequency, for u from 0 to 1. It
        must be real, and be 1 at 0 and 0 at 1.

    Returns
    -------
    Kernel
        The kernel. It keeps no reference to `window`.

    Warns
    -----
    FastsincWarning
        If the window is not smooth, as at a kink. The warning says how closely it
        was matched. Such a kernel is also slow.

    See Also
    --------
    Kernel.norm : How far the kernel can overshoot.

    Notes
    -----
    For the window w, the kernel is

    .. math:: s(x) = \int_0^1 w(u) \cos(\pi x u)\, du.

    The window is replaced by a polynomial of degree up to 128, which matches a smooth
    window to rounding error.

    References
    ----------
    {kivinukk}

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> hann = fastsinc.kernels.from_window(lambda u: np.cos(np.pi * u / 2) ** 2)
    >>> hann([0, 1]).round(12)
    array([0.5 , 0.25])
    """
    if not callable(window):
        raise TypeError(f"window is {window!r}; it must be a function on [0, 1]")
    series, error = _fitted_window(window)
    if error:
        advice.warn(
            "window is not smooth enough to be matched to rounding error; the kernel uses a "
            f"polynomial that misses it by up to {error:.1e}"
        )
    return _polynomial_window(series)
