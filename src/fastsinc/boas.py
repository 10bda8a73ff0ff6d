"""Derivatives and Hilbert transforms of bandlimited functions that you can call.

A Boas formula gives a derivative as a weighted sum of the function's values. It
has no step size to tune, and it does not lose digits as finite differences do: the
magnitudes of the weights add up to ``sigma**nu``, which is the size of the result.

Start with `derivative`. For an array of samples, use `fastsinc.derivative` instead.
"""

import math
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ._algorithms.boas import rules
from ._algorithms.boas.callables import Function, weighted_sums
from ._algorithms.boas.rules import Rule
from ._api.run import run
from ._cache import cached
from ._docstrings import documented
from ._kernels.sampled import Delays, Sampled
from ._kernels.sinc import Cut, SincFamily
from ._plan.on_grid import OnGrid
from ._typing import Array, DaskArray, Floats, Lazy, Out, Step
from ._validation import checks, results
from ._validation.defaults import LAST_AXIS
from ._validation.grids import Grid
from ._validation.layouts import Layout
from ._validation.samples import as_samples

__all__ = ["achieser", "apply", "cubic", "derivative", "hilbert_transform", "riesz", "weights"]

# A cut filter is faster than the whole sum minus its two tails up to _FILTER_TERMS terms, or up to
# _FFT_FILTER_TERMS if it runs by FFTs.
_FILTER_TERMS, _FFT_FILTER_TERMS = 384, 8192


def _sum(f: Function, t: Any, rule: Rule, nu: int, step: float, name: str = "f") -> Any:
    """Return step^-nu times the sum of weights * f(t + nodes * step), for the given rule.

    The weights are scaled so that their magnitudes add up to less than 1, and nothing overflows.
    """
    if not math.isfinite(float(np.abs(rule.nodes).max()) * step):
        raise ValueError("sigma is so small that the rule's nodes lie beyond the range of doubles")
    size = math.frexp(np.abs(rule.weights).sum())[1]
    sums = weighted_sums(f, t, rule.nodes * step, np.ldexp(rule.weights, -size), name)
    mantissa, exponent = math.frexp(step)
    mantissa, exponent = 2 * mantissa, exponent - 1
    for part in (sums.real, sums.imag) if sums.dtype.kind == "c" else (sums,):
        np.ldexp(part * mantissa**-nu, size - exponent * nu, out=part)
    return sums[()]


def _step(sigma: Any) -> float:
    step = math.pi / checks.positive(sigma, "sigma")
    if math.isinf(step):
        raise ValueError(f"sigma is {sigma!r}; the step pi/sigma lies beyond the range of doubles")
    return step


@documented
def weights(nu: int, terms: int, *, hilbert: bool = False) -> tuple[Floats, Floats]:
    r"""Return the nodes and weights of a Boas formula, for a spacing of 1.

    Parameters
    ----------
    nu : int
        The order of the derivative, from 1 to 16. With `hilbert` it may also be 0.
    {terms}
    {boas_hilbert}

    Returns
    -------
    nodes : ndarray
        The nodes, in rising order. They are half-integers for odd `nu`, and integers
        for even `nu`. With `hilbert` it is the other way round.
    weights : ndarray
        The weights, with their signs.

    See Also
    --------
    derivative, hilbert_transform : Apply these weights to a function.
    apply : Apply them to an array.

    Notes
    -----
    For a function of bandwidth :math:`\sigma`, with :math:`h = \pi/\sigma`, the nodes
    x and the weights w give

    .. math::

        f^{(\nu)}(t) \approx h^{-\nu} \sum_j w_j f(t + h x_j), \qquad
        |w_j| = \pi^\nu \int_0^1 (1 - v)^\nu \cos(\pi x_j v)\, dv.

    With ``terms=N``, the nodes are the integers from -N to N, or the half-integers
    between them.

    References
    ----------
    {butzer}

    Examples
    --------
    >>> import fastsinc
    >>> nodes, weights = fastsinc.boas.weights(2, 2)
    >>> nodes
    array([-2., -1.,  0.,  1.,  2.])
    >>> weights.round(4)
    array([-0.5   ,  2.    , -3.2899,  2.    , -0.5   ])
    """
    rule = rules.boas_rule(rules.checked_order(nu, hilbert), rules.checked_terms(terms), hilbert)
    return rule.nodes, rule.weights


@documented
def derivative(
    f: Function, t: ArrayLike, nu: int = 1, *, sigma: float, terms: int | None = None
) -> Any:
    r"""Differentiate a bounded, bandlimited function, to any order up to 16.

    Parameters
    ----------
    {function}
    nu : int, default 1
        The order of the derivative, from 1 to 16.
    {sigma}
        If in doubt, overestimate it. Rounding errors grow like ``sigma**nu``.
    terms : int, optional
        If given, use Boas's own formula with this many nodes on either side. Its
        error falls only like ``1 / terms``. By default, an oversampled formula with
        85 nodes is used, which is accurate to rounding error.

    Returns
    -------
    {function_values}

    See Also
    --------
    fastsinc.derivative : For an array of equally spaced samples.
    fastsinc.bounds.truncation : A bound on the error with `terms`.
    fastsinc.bounds.aliasing : A bound on the error if `f` is not bandlimited.

    Notes
    -----
    With :math:`h = \pi/\sigma`, and the nodes x and weights w of `weights`, Boas's
    formula is

    .. math:: f^{(\nu)}(t) = h^{-\nu} \sum_j w_j f(t + h x_j).

    Errors are relative to ``sigma**nu`` times the largest magnitude of f. That of the
    default formula is at most 1e-13 up to order 8, and 1e-11 up to order 16. With
    ``terms=N`` it falls like 1/N, or like 1/N**2 if f has no frequencies near `sigma`.
    Rounding the nodes to doubles adds up to about ``1e-16 * sigma * abs(t)``.

    References
    ----------
    {butzer}

    Examples
    --------
    The Bessel function J0 has the bandwidth 1. Take its eighth derivative:

    >>> import fastsinc
    >>> from scipy.special import j0, jvp
    >>> print(fastsinc.boas.derivative(j0, 2.0, 8, sigma=1).round(12), jvp(0, 2.0, 8).round(12))
    -0.085783167423 -0.085783167423
    """
    nu, step = rules.checked_order(nu, False), _step(sigma)
    if terms is not None:
        return _sum(f, t, rules.boas_rule(nu, rules.checked_terms(terms), False), nu, step)
    # With a step of few bits, t + k step is seldom rounded.
    mantissa, exponent = math.frexp(step * rules.OVERSAMPLED_BAND)
    step = math.ldexp(math.floor(mantissa * 128), exponent - 7)
    return _sum(f, t, rules.oversampled_rule(nu), nu, step)


@documented
def hilbert_transform(f: Function, t: ArrayLike, nu: int = 0, *, sigma: float, terms: int) -> Any:
    r"""Compute the Hilbert transform of a bandlimited function, or a derivative of it.

    The function must be square-integrable. The transform turns a cosine into a sine.

    Parameters
    ----------
    {function}
    {nu}
    {sigma}
    {terms}
        The error falls like ``1 / terms``, or faster if `f` has no frequencies near
        `sigma`.

    Returns
    -------
    {function_values}

    See Also
    --------
    fastsinc.hilbert_transform : For an array of equally spaced samples.
    fastsinc.bounds.bandwidth_for : Choose `sigma` for a function that is not bandlimited.

    Notes
    -----
    With :math:`h = \pi/\sigma`, and the nodes x and weights w of
    ``weights(nu, terms, hilbert=True)``, the transform and its derivatives are

    .. math::

        \tilde f(t) = -\sum_k \frac{f(t + h(k - 1/2))}{\pi (k - 1/2)}, \qquad
        \tilde f^{(\nu)}(t) = h^{-\nu} \sum_j w_j f(t + h x_j).

    References
    ----------
    {butzer}

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> print(fastsinc.boas.hilbert_transform(np.sinc, 0.5, sigma=np.pi, terms=2).round(6))
    0.63662
    """
    nu = rules.checked_order(nu, True)
    return _sum(f, t, rules.boas_rule(nu, rules.checked_terms(terms), True), nu, _step(sigma))


@documented
def achieser(f: Function, t: ArrayLike, nu: int, alpha: float, *, sigma: float, terms: int) -> Any:
    r"""Combine a derivative with that of the Hilbert transform, by Achieser's formula.

    Parameters
    ----------
    {function}
    nu : int
        The order of the derivative, from 1 to 16.
    alpha : float
        The angle, in radians, that sets the mixture; see Notes. Beyond +-2 pi it is
        reduced, so that the nodes stay around `t`.
    {sigma}
    {terms}
        The error falls like ``1 / terms``, or faster if `f` has no frequencies near
        `sigma`.

    Returns
    -------
    {function_values}

    See Also
    --------
    derivative, hilbert_transform : The two parts on their own.

    Notes
    -----
    With :math:`\tilde f` for the Hilbert transform, the result is

    .. math::

        \sin\alpha\, f^{(\nu)} - \cos\alpha\, \tilde f^{(\nu)} \quad (\nu \text{ odd}), \qquad
        \cos\alpha\, f^{(\nu)} + \sin\alpha\, \tilde f^{(\nu)} \quad (\nu \text{ even}).

    The function is evaluated at ``t + (k * pi - alpha) / sigma`` for ``abs(k) <= terms``.

    References
    ----------
    {butzer}

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> print(fastsinc.boas.achieser(np.sin, 0, 1, np.pi / 2, sigma=2, terms=9999).round(6))
    1.0
    """
    nu, terms = rules.checked_order(nu, False), rules.checked_terms(terms)
    angle = checks.real(alpha, "alpha")
    if abs(angle) > 2 * math.pi:
        angle = math.atan2(math.sin(angle), math.cos(angle))
    return _sum(f, t, rules.shifted_rule(nu, -terms, terms, angle / math.pi), nu, _step(sigma))


@documented
def cubic(
    f: Function,
    t: ArrayLike,
    nu: int,
    *,
    sigma: float,
    terms: int,
    fprime: Function | None = None,
) -> Any:
    r"""Differentiate a bandlimited function by a Boas formula that converges faster.

    Its weights fall like the cube of the distance, instead of its square.

    Parameters
    ----------
    {function}
    nu : int
        The order of the derivative, from 2 to 16.
    {sigma}
    {terms}
        The error falls like ``1 / terms**2``.
    fprime : callable, optional
        The first derivative of `f`. It is needed if `nu` is odd.

    Returns
    -------
    {function_values}

    See Also
    --------
    derivative : Its default formula is accurate to rounding error.

    Notes
    -----
    Let :math:`h = \pi/\sigma`, and let x and w be the nodes and `weights` of order
    :math:`\nu - 1`. With g = f for even orders, and g = f' for odd ones,

    .. math::

        f^{(\nu)}(t) = (-\sigma^2)^{\lfloor \nu/2 \rfloor} g(t)
        + h^{-\nu} \sum_{x_j \ne 0} \frac{\nu w_j}{x_j} f(t + h x_j).

    References
    ----------
    {butzer}

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> print(fastsinc.boas.cubic(np.cos, 0.0, 2, sigma=1, terms=1000).round(6))
    -1.0
    """
    nu, step = checks.derivative_order(nu, low=2), _step(sigma)
    nodes, lower = rules.boas_rule(nu - 1, rules.checked_terms(terms), False)
    rule = Rule(nodes[nodes != 0], nu * lower[nodes != 0] / nodes[nodes != 0])
    power = nu - nu % 2
    own = Rule(np.zeros(1), np.array([(-(math.pi**2)) ** (nu // 2)]))
    if nu % 2 == 0:
        return _sum(f, t, Rule(*map(np.concatenate, zip(own, rule, strict=True))), nu, step)
    if fprime is None:
        raise ValueError(
            f"fprime is missing; the rule of odd order {nu} needs the first derivative"
        )
    central, others = _sum(fprime, t, own, power, step, "fprime"), _sum(f, t, rule, nu, step)
    if central.shape != others.shape:
        raise ValueError("fprime returned another shape than f; they must match")
    return central + others


@documented
def riesz(f: Function, t: ArrayLike, degree: int) -> Any:
    r"""Differentiate a trigonometric polynomial of period 2 pi, by Riesz's formula.

    The formula is finite, so its only error is that of rounding.

    Parameters
    ----------
    {function}
    degree : int
        The degree of the polynomial, or any greater number.

    Returns
    -------
    {function_values}

    See Also
    --------
    derivative : For a function that is not periodic.

    Notes
    -----
    For the degree n, the formula is

    .. math::

        f'(t) = \sum_{k=1}^{2n} \frac{(-1)^{k+1} f(t + \tau_k)}{4n \sin^2(\tau_k/2)}, \qquad
        \tau_k = \frac{(2k - 1)\pi}{2n}.

    References
    ----------
    {butzer}

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> print(fastsinc.boas.riesz(lambda t: np.sin(2 * t), 0.0, 3).round(12))
    2.0
    """
    n = checks.integer(degree, "degree", 1)
    results.require_room(12 * n, "degree")
    # One period about 0 keeps the largest weights' nodes small, and so exact.
    k = np.arange(1 - n, n + 1)
    angles = (k - 0.5) * (math.pi / n)
    return _sum(f, t, Rule(angles, (2 * (k % 2) - 1) / (4 * n * np.sin(angles / 2) ** 2)), 1, 1.0)


@overload
def apply(
    y: Lazy, nu: int = ..., *, dx: Step = ..., hilbert: bool = ..., terms: int | None = ...,
    axis: int = ..., workers: int | None = ..., out: Out | None = ..., check_finite: bool = ...,
) -> Lazy: ...  # fmt: skip
@overload
def apply(
    y: ArrayLike, nu: int = ..., *, dx: Step = ..., hilbert: bool = ..., terms: int | None = ...,
    axis: int = ..., workers: int | None = ..., out: Out | None = ..., check_finite: bool = ...,
) -> Array: ...  # fmt: skip
@documented
def apply(
    y: ArrayLike | DaskArray,
    nu: int = 1,
    *,
    dx: Step = 1.0,
    hilbert: bool = False,
    terms: int | None = None,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Out | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Apply a Boas formula to equally spaced samples, as a filter.

    The signal is taken to be zero beyond its ends.

    Parameters
    ----------
    {y}
    nu : int, default 1
        The order of the derivative, from 1 to 16. With `hilbert` it may also be 0.
    {dx}
    {boas_hilbert}
    terms : int, optional
        The number of nodes to keep on either side. By default all are kept. The cost
        hardly depends on it.
    {axis}
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    ndarray
        For N samples and even `nu`, the N values at the samples. For odd `nu`, the
        N - 1 values halfway between them. With `hilbert` it is the other way round.

    See Also
    --------
    fastsinc.derivative : The derivative at the samples, with a choice of ends.
    weights : The taps of the filter.

    Notes
    -----
    With the nodes x and weights w of `weights`, the result at u is

    .. math:: z(u) = dx^{-\nu} \sum_j w_j\, y_{u + x_j},

    to rounding error. A filter of up to 384 terms, or 8192 on a long signal, is applied
    directly or by FFTs. A longer one is computed as the whole sum minus its two tails,
    which takes the same time and memory for any number of terms.

    References
    ----------
    {butzer}

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> (fastsinc.boas.apply([0, 1, 0, 0]) * np.pi).round(4)
    array([ 4.    , -4.    ,  0.4444])
    """
    samples = as_samples(y, "y", axis, check_finite)
    return run(_filter_plan(samples.layout, nu, dx, hilbert, terms), samples, workers, out)


@cached
def _filter_plan(layout: Layout, nu: Any, dx: Any, hilbert: Any, terms: Any) -> OnGrid:
    kernel = SincFamily(rules.checked_order(nu, hilbert), bool(hilbert))
    staggered, length = rules.is_staggered(kernel.nu, hilbert), layout.length
    terms = length if terms is None else rules.checked_terms(terms)
    gain = Grid.regular(dx).step_power(-kernel.nu, kernel.conjugate)
    # At these nodes the derivative of sinc, or of its conjugate, is the Boas weight.
    delay = Delays(fraction=0.5 * staggered)
    sums = [Sampled(kernel, delay)]
    by_fft = terms <= min(_FFT_FILTER_TERMS, length // 8)
    if terms < length - 1 and (terms <= _FILTER_TERMS or by_fft):
        sums = [Sampled(Cut(kernel, terms), delay)]
    elif terms < length - 1:
        # A sharp cut is not smooth, but each tail is, on the one side where it is not zero.
        for side, edge in ((1, terms - staggered), (-1, -terms)):
            sums.append(Sampled(kernel, delay._replace(weight=-1.0), side=side, edge=edge))
    return OnGrid(layout, tuple(sums), length - staggered, gain=gain)
