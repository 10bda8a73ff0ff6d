"""Sinc, its conjugate, their derivatives, the ideal low-pass filter and the sine integral."""

import dataclasses
import functools
import math
from typing import Any

import numpy as np

from .._cache import cached
from .._core.sums.sinc_kernel import complex_kernel_values, real_kernel_values
from .._once import made_once
from .._typing import Array, Floats
from .split import NYQUIST_TERMS, Local, Split, Wave

# The asymptotic series of the sine integral reaches rounding level at |x| = 16 with these terms.
_TERMS = 26


@functools.cache
def _laurent_parts(nu: int, conjugate: bool) -> Floats:
    taylor = np.zeros((2, nu + 1))
    for j in range(nu + 1):
        taylor[j % 2, nu - j] = (-1) ** (nu + j // 2) * math.perm(nu, nu - j) * math.pi ** (j - 1)
    even, odd = taylor
    level = np.zeros(nu + 1)
    if not conjugate:
        return np.array([level, even, -odd])
    level[nu] = even[nu]
    return np.array([level, -odd, -even])


@dataclasses.dataclass(frozen=True, eq=False)
class SincFamily(Split):
    """The derivative of order `nu` of sinc or its conjugate.

    At a complex point the values are damped: they lack the factor exp(pi |Im|).
    """

    nu: int = 0
    conjugate: bool = False
    takes_periods = True

    @property
    def parity(self) -> int:
        return -1 if (self.nu + self.conjugate) % 2 else 1

    @property
    def vanishes_at_even_lags(self) -> bool:
        return self.nu == 0 and self.conjugate

    @made_once
    def waves(self) -> tuple[Wave, ...]:
        parts = self.laurent_parts()
        return tuple(wave for wave in Wave if parts[wave].any())

    @property
    def interpolates(self) -> bool:
        return self.nu == 0 and not self.conjugate

    @property
    def polynomial_terms(self) -> int:
        return 0 if self.interpolates else NYQUIST_TERMS

    def expanded(self) -> Split:
        # Differentiating the local expansions three times would amplify their rounding too much.
        return SincFamily(0, self.conjugate) if self.nu <= 2 else self

    def values(self, part: Any, whole: Floats | float = 0.0) -> Array:
        shape = np.broadcast(part, whole).shape
        parts, wholes = np.full(shape, part, float), np.full(shape, whole, float)
        real_kernel_values(self.nu, self.conjugate, parts, wholes, parts)
        return parts

    def undamped(self, x: Array, out: Array | None = None) -> Array:
        """Return the undamped values at `x`, a contiguous, aligned array in double precision."""
        out = np.empty_like(x) if out is None else out
        if x.dtype.kind == "c":
            complex_kernel_values(self.nu, self.conjugate, x, out)
        else:
            real_kernel_values(self.nu, self.conjugate, x, None, out)
        return out

    def laurent_parts(self) -> Floats:
        return _laurent_parts(self.nu, self.conjugate)

    def taylor_series(self) -> Floats | None:
        if self.nu > 2:
            return None
        orders = range(self.nu, self.nu + 22)
        turns = [(1, 0, -1, 0)[(n - self.conjugate) % 4] * math.pi**n / (n + 1) for n in orders]
        return np.array([turn / math.factorial(k) for k, turn in enumerate(turns)])


SINC = SincFamily()


@dataclasses.dataclass(frozen=True, eq=False)
class Lowpass(Split):
    """The low-pass kernel c sinc(c x), which is summed only at points t where c t is an integer.

    `rate` is c as the sum of two doubles. The carrier moves the sine into the samples, so the split
    and the parity are those of 1/x.
    """

    rate: tuple[float, float]
    parity, takes_periods = -1, True

    @property
    def waves(self) -> tuple[Wave, ...]:
        return (Wave.LEVEL,)

    @property
    def carrier(self) -> tuple[float, float]:
        return self.rate

    def asymptotic_parts(self) -> Floats:
        return np.eye(3, 1)

    def taylor_series(self) -> Floats:
        series = SINC.taylor_series()
        assert series is not None
        return series * self.rate[0] ** np.arange(1, len(series) + 1)

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        return self.rate[0] * SINC.values(self.rate[0] * (whole + part))


@dataclasses.dataclass(frozen=True, eq=False)
class SineIntegral(Split):
    """The kernel Si(pi x)/pi - sign(cell)/2: the antiderivative of sinc, less a step function.

    With the steps, an antiderivative would grow with the record's length, and a short integral
    would be the difference of two large numbers. They are summed separately, over the interval
    alone.
    """

    parity, takes_periods = -1, True

    @property
    def waves(self) -> tuple[Wave, ...]:
        return (Wave.SINE, Wave.COSINE)

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        from scipy.special import sici

        return np.asarray(sici(np.pi * (whole + part))[0] / np.pi - np.sign(whole) / 2)

    def asymptotic_parts(self) -> Floats:
        parts = np.zeros((3, _TERMS))
        for m in range(_TERMS):
            term = (-1) ** (m // 2) * math.factorial(m) / -(math.pi ** (m + 2))
            parts[Wave.SINE if m % 2 else Wave.COSINE, m] = term
        return parts


@dataclasses.dataclass(frozen=True, eq=False)
class AveragedSinc(Split):
    """The mean of sinc(x + u) over |u| <= 1/2, by Gauss's rule. It serves sums on the grid.

    Its split comes from 1/(x + u) = sum_m (-u)^m/x^(m + 1), and reaches rounding level at |x| = 16.
    """

    parity, takes_periods, has_compiled_values = 1, True, False

    @property
    def waves(self) -> tuple[Wave, ...]:
        return (Wave.SINE, Wave.COSINE)

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        u, weights = _unit_gauss_rule()
        return np.asarray(SINC.values(part[..., None] + u, np.asarray(whole)[..., None]) @ weights)

    def laurent_parts(self) -> Floats:
        u, weights = _unit_gauss_rule()
        moments = (-u) ** np.arange(11)[:, None] * weights / np.pi
        parts = np.zeros((3, len(moments)))
        parts[Wave.SINE, ::2] = moments[::2] @ np.cos(np.pi * u)
        parts[Wave.COSINE, 1::2] = moments[1::2] @ np.sin(np.pi * u)
        return parts


@cached
def _unit_gauss_rule() -> tuple[Floats, Floats]:
    """Return nodes and weights on [-1/2, 1/2] that integrate a half period to rounding error."""
    nodes, weights = np.polynomial.legendre.leggauss(14)
    return nodes / 2, weights / math.fsum(weights)


@dataclasses.dataclass(frozen=True, eq=False)
class Cut(Local):
    """The kernel `whole_kernel`, set to zero for |x| > terms."""

    whole_kernel: Split
    terms: int

    @property
    def radius(self) -> int:
        return self.terms

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        kept = np.abs(whole + part) <= self.terms
        return np.where(kept, self.whole_kernel.values(part, whole), 0.0)
