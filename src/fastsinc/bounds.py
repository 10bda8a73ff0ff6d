"""Error bounds for sums that are cut short, or whose signal is not bandlimited.

- `truncation`, `series_truncation` and `valiron_truncation` bound the error of
  cutting a sum short.
- `aliasing` and `distance` bound the error for a function that is not bandlimited.
- `bandwidth_for` says how fast you must sample.
- `bernstein` and `landau_kolmogorov` bound the size of a derivative.
"""

import dataclasses
import functools
import math
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._algorithms.boas import rules
from ._algorithms.boas.spectra import tail_logarithm
from ._api.special import sinc
from ._docstrings import documented
from ._kernels.sinc import SincFamily
from ._pickles import Stored
from ._validation import checks

__all__ = [
    "Analytic",
    "Sobolev",
    "aliasing",
    "bandwidth_for",
    "bernstein",
    "distance",
    "landau_kolmogorov",
    "series_truncation",
    "truncation",
    "valiron_truncation",
]


def _size(value: Any, name: str) -> float:
    size = checks.real(value, name)
    if size < 0:
        raise ValueError(f"{name} is {value!r}; it must not be negative")
    return size


def _product(*powers: tuple[float, float], fold: float = 0.0) -> float:
    """Return exp(fold) times the product of base^exponent, even if a factor is out of range."""
    from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext

    if any(base == 0 < exponent for base, exponent in powers):
        return 0.0
    with localcontext(Context(30, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])):
        logarithms = (Decimal(float(b)).ln() * Decimal(float(e)) for b, e in powers if e)
        return float(sum(logarithms, Decimal(fold)).exp())


def _require_modest_exponent(q: float) -> None:
    if q > 2:
        raise ValueError(f"q is {q}; a 2-norm bounds the distance only up to q = 2")


@documented
@dataclasses.dataclass(frozen=True)
class Sobolev(Stored):
    r"""Describe a function by the 2-norm of one of its derivatives.

    Pass it to the bounds in place of a spectrum that you do not know.

    Parameters
    ----------
    r : int
        The order of the derivative, at least 1.
    norm : float
        The 2-norm of that derivative: the square root of the integral of its square.

    See Also
    --------
    Analytic : Describe a function that is analytic in a strip.
    distance : The quantity that this description bounds.

    Notes
    -----
    For :math:`1 \le q \le 2` and :math:`\nu < r`, or for q = 2 and :math:`\nu = r`,

    .. math::

        \operatorname{dist}_q \le \left(\frac{4 - 2q}{(2r - 2\nu + 1)q - 2}\right)^{1/q - 1/2}
        \sigma^{\nu - r - 1/2 + 1/q} \|f^{(r)}\|_2.

    The constant is the best possible.

    References
    ----------
    {butzer}

    Examples
    --------
    >>> import fastsinc
    >>> fastsinc.bounds.distance(fastsinc.bounds.Sobolev(2, 8.0), sigma=4, q=2)
    0.5
    """

    r: int
    norm: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "r", checks.integer(self.r, "r", 1))
        object.__setattr__(self, "norm", _size(self.norm, "norm"))

    def _constant(self, nu: int, q: float) -> float:
        _require_modest_exponent(q)
        if nu >= self.r + (q == 2):
            raise ValueError(
                f"nu is {nu}; a Sobolev bound needs it below r, which is {self.r}, or for q = 2 "
                "at most r"
            )
        if q == 2:
            return 1.0
        return _product(((4 - 2 * q) / ((2 * (self.r - nu) + 1) * q - 2), 1 / q - 0.5))

    def _distance(self, sigma: float, nu: int, q: float, factor: float) -> float:
        power = (sigma, nu - self.r - 0.5 + 1 / q)
        return _product((factor * self._constant(nu, q), 1), power, (self.norm, 1))


@documented
@dataclasses.dataclass(frozen=True)
class Analytic(Stored):
    r"""Describe a function that is analytic in a strip around the real axis.

    Pass it to the bounds in place of a spectrum that you do not know.

    Parameters
    ----------
    d : float
        The half-width of the strip: the function is analytic for ``abs(t.imag) < d``.
    norm : float
        The Hardy norm of the function in that strip, which Notes defines.

    See Also
    --------
    Sobolev : Describe a function by the norm of a derivative.
    distance : The quantity that this description bounds.

    Notes
    -----
    Let F be the spectrum. For :math:`1 \le q \le 2` and 1/m = 1/q - 1/2,

    .. math::

        \operatorname{dist}_q \le \sqrt2\, \|f\|_H
        \Bigl(\int_{|v| \ge \sigma} |v^\nu e^{-d|v|}|^m dv\Bigr)^{1/m},
        \qquad \|f\|_H^2 = \int |F|^2 \cosh(2dv)\, dv.

    The constant becomes the best possible as :math:`d \sigma` grows.

    References
    ----------
    {butzer}

    Examples
    --------
    >>> import fastsinc
    >>> round(fastsinc.bounds.distance(fastsinc.bounds.Analytic(0.5, 1.0), sigma=2), 6)
    0.735759
    """

    d: float
    norm: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "d", checks.positive(self.d, "d"))
        object.__setattr__(self, "norm", _size(self.norm, "norm"))

    def _distance(self, sigma: float, nu: int, q: float, factor: float) -> float:
        from scipy.special import gammaincc, roots_laguerre

        _require_modest_exponent(q)
        d, decay = self.d, min(self.d * sigma, 1e280)
        common = (factor * math.sqrt(2), 1), (self.norm, 1)
        if q == 2:
            if decay < nu:
                return _product(*common, (nu, nu), (d, -nu), fold=-nu)
            return _product(*common, (sigma, nu), fold=-decay)
        m = 2 * q / (2 - q)
        # The integral is the incomplete gamma function of n + 1 at x.
        n, x = nu * m, m * decay
        if x < n + 8 * math.sqrt(n + 1) + 8:
            fold = (math.log(gammaincc(n + 1, x)) + math.lgamma(n + 1)) / m
            return _product(*common, (2, 1 / m), (m, -nu - 1 / m), (d, -nu - 1 / m), fold=fold)
        # For larger x that function underflows, and its integrand is nearly an exponential.
        nodes, weights = roots_laguerre(32)
        stretches = nodes / (x - n)
        rest = float(weights @ np.exp(n * (np.log1p(stretches) - stretches))) / (1 - n / x)
        return _product(*common, (2 * rest / m, 1 / m), (d, -1 / m), (sigma, nu), fold=-decay)


_Spectrum: TypeAlias = Callable[[Any], Any] | Sobolev | Analytic


@documented
def truncation(nu: int, terms: int, *, sigma: float, hilbert: bool = False) -> float:
    r"""Bound the error of a Boas formula that keeps only `terms` nodes on either side.

    Parameters
    ----------
    nu : int
        The order of the derivative, from 1 to 16. With `hilbert` it may also be 0.
    {terms}
    {sigma}
    {boas_hilbert}

    Returns
    -------
    float
        The bound for a function whose magnitude is at most 1. Multiply it by the
        largest magnitude of yours. It is infinite for ``nu=0``, since the weights of
        the Hilbert transform itself are not summable.

    See Also
    --------
    fastsinc.boas.derivative : The formula whose error this bounds.
    aliasing : The further error if the function is not bandlimited.

    Notes
    -----
    The bound is the sum of the weights that are dropped, and it is attained:

    .. math:: (\sigma/\pi)^\nu \sum_{\text{dropped } j} |w_j|.

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> round(fastsinc.bounds.truncation(2, 1000, sigma=np.pi), 5)
    0.004
    """
    from scipy.special import zeta

    nu, terms = rules.checked_order(nu, hilbert), rules.checked_terms(terms)
    sigma = checks.positive(sigma, "sigma")
    if nu == 0:
        return math.inf
    # Far out the weights at every second node are a polynomial in 1/x, which zeta sums.
    far = max(terms, 16)
    nodes, weights = rules.boas_rule(nu, 16, hilbert)
    tail = float(np.abs(weights[nodes > terms]).sum())
    level, sine, cosine = SincFamily(nu, bool(hilbert)).laurent_parts()[:, 1:]
    staggered, powers = rules.is_staggered(nu, hilbert), np.arange(2, nu + 2)
    for k in (far + 1, far + 2):
        terms_at = level + (-1) ** (k % 2) * (-sine if staggered else cosine)
        tail += abs(float(terms_at @ (zeta(powers, (k - staggered / 2) / 2) / 2.0**powers)))
    return _product((2 * tail, 1), (sigma, nu), (math.pi, -nu))


@documented
def series_truncation(dropped: float, nu: int = 0, *, sigma: float) -> float:
    r"""Bound the error of leaving samples out of a sinc series or its Hilbert transform.

    Parameters
    ----------
    dropped : float
        The 2-norm of the samples that are left out.
    {nu}
    {sigma}

    Returns
    -------
    float
        The bound, which holds at every point.

    See Also
    --------
    fastsinc.CardinalSeries : The series whose error this bounds.

    Notes
    -----
    The bound is

    .. math:: \frac{\sigma^\nu}{\sqrt{2\nu + 1}} \Bigl(\sum_{\text{dropped } k} |y_k|^2\Bigr)^{1/2}.

    Examples
    --------
    >>> import fastsinc
    >>> fastsinc.bounds.series_truncation(3.0, 4, sigma=2)
    16.0
    """
    nu = checks.derivative_order(nu)
    growth = checks.positive(sigma, "sigma"), nu
    return _product((_size(dropped, "dropped"), 1), growth, (2 * nu + 1, -0.5))


@documented
def valiron_truncation(t: ArrayLike, terms: int, *, sigma: float) -> Any:
    r"""Bound the error of `fastsinc.valiron_series` with finitely many samples.

    Parameters
    ----------
    t : array_like
        The real points at which the series is evaluated.
    terms : int
        The number of samples on either side of the middle one.
    {sigma}

    Returns
    -------
    ndarray or scalar
        The bound for a function whose magnitude is at most 1, with the shape of `t`.
        It is infinite from the outermost samples on.

    See Also
    --------
    fastsinc.valiron_series : The series whose error this bounds.

    Notes
    -----
    With N = `terms` and :math:`u = \sigma t/\pi`, the bound is

    .. math:: \frac{2 |u \sin \pi u|}{\pi (N - |u|)}.

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> print(fastsinc.bounds.valiron_truncation(0.5, 100, sigma=np.pi).round(4))
    0.0032
    """
    points = checks.real_numbers(t, "t", "the bound is for real points")
    with np.errstate(all="ignore"):
        u = np.abs(points.astype(float) * (checks.positive(sigma, "sigma") / math.pi))
        room = rules.checked_terms(terms) - u
        return np.where(room <= 0, np.inf, 2 * (u * np.abs(sinc(u))) * (u / room))[()]


@documented
def distance(spectrum: _Spectrum, sigma: float, nu: int = 0, *, q: float = 1) -> float:
    r"""Measure how much of a function's spectrum lies above the bandwidth `sigma`.

    Parameters
    ----------
    {spectrum}
    {sigma}
    {nu}
    q : float, default 1
        The exponent of the norm, at least 1.

    Returns
    -------
    float
        The distance from the function, or its derivative, to the functions of that
        bandwidth. For a `Sobolev` or `Analytic` object, it is an upper bound.

    See Also
    --------
    aliasing : The error of a sum that follows from this distance.

    Notes
    -----
    The distance is

    .. math:: \operatorname{dist}_q = \Bigl(\int_{|v| \ge \sigma} |v^\nu F(v)|^q dv\Bigr)^{1/q}.

    A callable F is integrated numerically. That may miss an isolated peak that is
    narrower than a thousandth of its frequency, or that lies at a thousand times the
    frequency of everything else. Where F oscillates too fast to follow, its envelope
    is integrated, so the result is an upper bound.

    References
    ----------
    {butzer}

    Examples
    --------
    >>> import fastsinc
    >>> round(fastsinc.bounds.distance(lambda v: v**-2, 4), 9)
    0.5
    """
    return _distance(spectrum, sigma, nu, q, 1.0)[0]


def _distance(spectrum: Any, sigma: Any, nu: Any, q: Any, factor: float) -> tuple[float, float]:
    """Return `factor` times the distance, and the relative uncertainty of its quadrature."""
    sigma, nu = checks.positive(sigma, "sigma"), checks.derivative_order(nu)
    if (exponent := checks.real(q, "q")) < 1:
        raise ValueError(f"q is {q!r}; it must be at least 1")
    if isinstance(spectrum, Sobolev | Analytic):
        return spectrum._distance(sigma, nu, exponent, factor), 0.0
    if not callable(spectrum):
        raise TypeError(f"spectrum is {spectrum!r}; it must be a function, Sobolev or Analytic")
    logarithm, doubt = tail_logarithm(spectrum, sigma, nu, exponent)
    return _product((factor, 1), fold=logarithm), doubt


@documented
def aliasing(
    spectrum: _Spectrum,
    sigma: float,
    nu: int = 0,
    *,
    formula: Literal["cardinal", "boas"] = "cardinal",
    hilbert: bool = False,
) -> float:
    r"""Bound the error of a sinc series or a Boas formula on a function that is not bandlimited.

    The bound is for the infinite sum. Cutting the sum short adds a further error.

    Parameters
    ----------
    {spectrum}
    {sigma}
    {nu}
    {formula}
    {boas_hilbert}

    Returns
    -------
    float
        The bound, which holds at every point.

    See Also
    --------
    bandwidth_for : The bandwidth at which this bound meets a tolerance.
    distance : The integral, with notes on how it is computed.
    truncation, series_truncation : The error of cutting the sum short.

    Notes
    -----
    The bound is

    .. math:: \frac{b}{\sqrt{2\pi}} \int_{|v| \ge \sigma} |v^\nu F(v)|\, dv,

    where b is 2 for the sinc series. For a Boas formula, b is 1 on integer nodes and
    :math:`1 + 3^{-\nu}` on half-integer nodes.

    References
    ----------
    {butzer}

    Examples
    --------
    This is the spectrum of 1/(1 + t**2). Sample that function at the spacing pi/20:

    >>> import numpy as np
    >>> import fastsinc
    >>> spectrum = lambda v: np.sqrt(np.pi / 2) * np.exp(-abs(v))
    >>> print(f"{fastsinc.bounds.aliasing(spectrum, 20):.3e}")
    4.122e-09
    """
    return _distance(spectrum, sigma, nu, 1, _aliasing_factor(nu, formula, hilbert))[0]


def _aliasing_factor(nu: Any, formula: Any, hilbert: bool) -> float:
    checks.require_choice(formula, "formula", "cardinal", "boas")
    factor = 2.0
    if formula == "boas":
        nu = rules.checked_order(nu, hilbert)
        factor = 1 + 3.0**-nu * rules.is_staggered(nu, hilbert)
    return factor / math.sqrt(2 * math.pi)


@documented
def bandwidth_for(
    spectrum: _Spectrum,
    tol: float,
    nu: int = 0,
    *,
    formula: Literal["cardinal", "boas"] = "cardinal",
    hilbert: bool = False,
) -> float:
    r"""Find how fast to sample a function so that the aliasing error is within `tol`.

    Parameters
    ----------
    {spectrum}
    tol : float
        The largest error that you allow.
    {nu}
    {formula}
    {boas_hilbert}

    Returns
    -------
    float
        The least bandwidth sigma, as an angular frequency. Sample the function at the
        spacing ``pi / sigma``. It is 0 if the whole function is within `tol`.

    See Also
    --------
    aliasing : The bound that is solved for sigma.

    Notes
    -----
    The result is :math:`\min\{\sigma : \operatorname{aliasing}(F, \sigma) \le tol\}`.

    Examples
    --------
    This is the spectrum of 1/(1 + t**2):

    >>> import numpy as np
    >>> import fastsinc
    >>> spectrum = lambda v: np.sqrt(np.pi / 2) * np.exp(-abs(v))
    >>> round(fastsinc.bounds.bandwidth_for(spectrum, 1e-12), 3)
    28.324
    """
    from scipy.optimize import brentq

    tol, factor = checks.positive(tol, "tol"), _aliasing_factor(nu, formula, hilbert)

    @functools.cache
    def excess(octave: float) -> float:
        bound, doubt = _distance(spectrum, 2.0**octave, nu, 1, factor)
        # Searching on within the quadrature's uncertainty would only follow its noise.
        if doubt > 1e-9 and 1 - min(doubt, 0.05) <= bound / tol <= 1:
            return 0.0
        return math.log(min(max(bound / tol, 1e-30), 1e30))

    inner, stride = 0.0, 4.0 if excess(0.0) > 0 else -4.0
    while (excess(inner + stride) > 0) == (stride > 0):
        inner += stride
        if inner < -60:
            return 0.0
        if inner > 300:
            raise ValueError(f"tol is {tol!r}; no bandwidth up to 1e90 reaches it")
    octave = brentq(excess, inner, inner + stride, xtol=1e-11)
    # The result is rounded up, to lie on the safe side of the root.
    return float(2.0 ** (octave + (1e-10 if excess(octave) else 0)))


def _extension(nu: int, p: float) -> tuple[float, float]:
    """Return the exponent q conjugate to p, and the factor of dist_q in Bernstein's inequality."""
    if (p := math.inf if np.all(checks.numbers(p, "p") == math.inf) else checks.real(p, "p")) < 2:
        raise ValueError(f"p is {p!r}; it must be from 2 to inf")
    q = 1 / (1 - 1 / p)
    return q, (1 + 3.0**-nu * (nu % 2 and p != 2)) * (2 * math.pi) ** (0.5 - 1 / q)


@documented
def bernstein(
    norm: float, spectrum: _Spectrum, sigma: float, nu: int = 1, *, p: float = math.inf
) -> float:
    r"""Bound the size of a derivative by Bernstein's inequality.

    The inequality is extended here to functions that are not bandlimited.

    Parameters
    ----------
    {norm}
    {spectrum}
    {sigma}
    nu : int, default 1
        The order of the derivative, from 1 to 16.
    {p}

    Returns
    -------
    float
        The bound on the p-norm of the derivative.

    See Also
    --------
    landau_kolmogorov : This bound at its best bandwidth.

    Notes
    -----
    With 1/p + 1/q = 1, and the `distance` of that exponent q,

    .. math::

        \|f^{(\nu)}\|_p \le \sigma^\nu \|f\|_p + b\,(2\pi)^{1/2 - 1/q} \operatorname{dist}_q.

    Here b is :math:`1 + 3^{-\nu}` for odd orders if p > 2, and otherwise 1. For p = 2
    and a `Sobolev` object it is :math:`a (1 - a)^{1/a - 1}`, with :math:`a = \nu/r`.

    References
    ----------
    {butzer}

    Examples
    --------
    >>> import fastsinc
    >>> fastsinc.bounds.bernstein(1.0, lambda v: abs(v) < 3, 3, nu=2)
    9.0
    >>> fastsinc.bounds.bernstein(1.0, fastsinc.bounds.Sobolev(2, 1.0), 1, p=2)
    1.25
    """
    nu = checks.derivative_order(nu, low=1)
    q, factor = _extension(nu, p)
    if q == 2 and isinstance(spectrum, Sobolev) and nu < spectrum.r:
        share = nu / spectrum.r
        factor = share * (1 - share) ** (1 / share - 1)
    beyond = _distance(spectrum, sigma, nu, q, factor)[0]
    return beyond + _product((checks.positive(sigma, "sigma"), nu), (_size(norm, "norm"), 1))


@documented
def landau_kolmogorov(norm: float, higher: Sobolev, nu: int = 1, *, p: float = math.inf) -> float:
    r"""Bound the size of a derivative by those of the function and of a higher derivative.

    Parameters
    ----------
    {norm}
    higher : Sobolev
        The order r and the 2-norm of the higher derivative.
    nu : int, default 1
        The order of the derivative to bound, from 1 to r - 1. For p = 2 it may be r.
    {p}

    Returns
    -------
    float
        The bound on the p-norm of the derivative.

    See Also
    --------
    bernstein : The bound at a given bandwidth.

    Notes
    -----
    This is `bernstein` at its best bandwidth:

    .. math::

        \|f^{(\nu)}\|_p \le C \|f\|_p^{1 - a} \|f^{(r)}\|_2^a, \qquad
        a = \frac{\nu}{r - 1/2 + 1/p}.

    The constant C is 1 for p = 2.

    References
    ----------
    {butzer}

    Examples
    --------
    >>> import fastsinc
    >>> fastsinc.bounds.landau_kolmogorov(4.0, fastsinc.bounds.Sobolev(2, 9.0), p=2)
    6.0
    """
    if not isinstance(higher, Sobolev):
        raise TypeError(f"higher is {higher!r}; give Sobolev(r, norm)")
    nu = checks.derivative_order(nu, low=1)
    q, factor = _extension(nu, p)
    factor *= higher._constant(nu, q)
    a = nu / (higher.r + 0.5 - 1 / q)
    constant = () if q == 2 else ((factor / a, a), (1 - a, a - 1))
    return _product(*constant, (_size(norm, "norm"), 1 - a), (higher.norm, a))
