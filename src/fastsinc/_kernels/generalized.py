"""The splits of the generalized sampling kernels of Kivinukk and Tamberg."""

import abc
import dataclasses
import math

import numpy as np

from .._cache import cached
from .._once import made_once
from .._typing import Array, Floats
from . import basis
from .sinc import SINC
from .split import NYQUIST_TERMS, Local, Split, Wave

_WIDEST_BOX = 1 << 16


class Generalized(Split):
    """A kernel whose split may be valid, or smooth enough for the tree, only far from 0."""

    @property
    def extent(self) -> float:
        """The distance beyond which the split is valid and has no singularity."""
        return 0.0

    @property
    def size(self) -> float:
        """The approximate peak of the frequency response, which scales the rounding error."""
        return 1.0

    def _is_resolved(self, box: int) -> bool:
        """Tell whether the basis interpolates the split one box away, to rounding."""
        m2m = basis.level_matrices(basis.ORDER)[0]
        x = basis.nodes(basis.ORDER)
        between = np.concatenate([x - 1, x + 1]) / 2
        for wave in self.waves:
            for half in (box / 2, -box / 2):
                interpolated = m2m @ self.smooth(wave, half * (3 + x))
                if (
                    not np.abs(interpolated - self.smooth(wave, half * (3 + between))).max() * box
                    < 2e-15 * self.size
                ):
                    return False
        return True

    @property
    def near_box(self) -> int:
        return _narrowest_box(self)


@cached
def _narrowest_box(kernel: Generalized) -> int:
    box = 16
    with np.errstate(all="ignore"):
        while box < _WIDEST_BOX and (box <= kernel.extent or not kernel._is_resolved(box)):
            box *= 2
    return box


class _Piecewise(Generalized):
    """An even kernel, evaluated by `central_values` within `extent` and by its split beyond."""

    parity = 1

    @abc.abstractmethod
    def central_values(self, x: Floats) -> Floats:
        """Return the kernel's values for 0 <= x < extent."""

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        parts, wholes = np.broadcast_arrays(part, whole)
        x = parts + wholes
        central = np.abs(x) < self.extent
        result = np.zeros(x.shape)
        sizes, inverse = np.unique(np.abs(x[central]), return_inverse=True)
        result[central] = self.central_values(sizes)[inverse]
        sine, cosine = basis.sincospi(parts[~central], wholes[~central])
        for wave in self.waves:
            result[~central] += self.smooth(wave, x[~central]) * (1.0, sine, cosine)[wave]
        return result


@dataclasses.dataclass(frozen=True, eq=False)
class FejerSplit(Split):
    parity, polynomial_terms = 1, NYQUIST_TERMS

    @property
    def waves(self) -> tuple[Wave, ...]:
        return (Wave.LEVEL, Wave.COSINE)

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        return np.asarray(SINC.values((whole % 2 + part) / 2, whole // 2) ** 2 / 2)

    def asymptotic_parts(self) -> Floats:
        return np.outer([1, 0, -1], [0, np.pi**-2])

    def taylor_series(self) -> Floats:
        signs = [(1, 0, -1, 0)[n % 4] for n in range(22)]
        return np.array([s * np.pi**n / math.factorial(n + 2) for n, s in enumerate(signs)])


@dataclasses.dataclass(frozen=True, eq=False)
class ZygmundSplit(_Piecewise):
    order: float

    @property
    def waves(self) -> tuple[Wave, ...]:
        return tuple(Wave)[self.order % 2 == 0 :]

    @property
    def extent(self) -> float:
        return max(self.order, 6) / np.pi

    def central_values(self, x: Floats) -> Floats:
        # Integrate u^r exp(i pi x u) over [0, 1], by a recurrence that runs down from a high power.
        step = -1j * np.pi * x
        total = np.ones_like(step)
        for k in range(60 + int(9 * math.sqrt(self.order)), 0, -1):
            total = 1 + step * total / (self.order + 1 + k)
        sine, cosine = basis.sincospi(x)
        return np.asarray(
            SINC.values(x) - (cosine * total.real - sine * total.imag) / (self.order + 1)
        )

    def smooth(self, wave: Wave, x: Array) -> Array:
        from scipy.special import roots_laguerre

        r, y = self.order, np.pi * x
        if wave == Wave.LEVEL:
            sine = basis.sincospi(np.array([r / 2]))[0][0]
            return np.asarray(sine * np.exp(math.lgamma(r + 1) - r * np.log(np.abs(y))) / np.abs(y))
        # Integrate ((1 + i w/y)^r - 1) exp(-w) over w > 0, by Gauss-Laguerre quadrature.
        total = np.zeros_like(y)
        for w, weight in zip(*roots_laguerre(32), strict=True):
            growth, angle = np.expm1(r / 2 * np.log1p((w / y) ** 2)), r * np.arctan(w / y)
            if wave == Wave.SINE:
                total += weight * (growth * np.cos(angle) - 2 * np.sin(angle / 2) ** 2)
            else:
                total += weight * (1 + growth) * np.sin(angle)
        return -total / y


@dataclasses.dataclass(frozen=True, eq=False)
class RogosinskiSplit(Generalized):
    j: int
    parity = 1

    @property
    def waves(self) -> tuple[Wave, ...]:
        return (Wave.COSINE,)

    @property
    def extent(self) -> float:
        return self.j + 0.5

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        above, below = (
            SINC.values(part + 0.5, whole + self.j),
            SINC.values(part - 0.5, whole - self.j),
        )
        return np.asarray((above + below) / 2)

    def smooth(self, wave: Wave, x: Array) -> Array:
        p = self.extent
        return np.asarray((-1) ** self.j * p / np.pi / (p - x) / (p + x))


@dataclasses.dataclass(frozen=True, eq=False)
class CombinationSplit(Generalized):
    m: int

    @property
    def waves(self) -> tuple[Wave, ...]:
        return (Wave.SINE,)

    @property
    def extent(self) -> float:
        return self.m

    def _shares(self) -> list[tuple[int, float]]:
        return [(k, math.comb(self.m, k) / 2**self.m) for k in range(self.m + 1)]

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        removed = sum(
            (-1) ** k * share * SINC.values(part, whole + k) for k, share in self._shares()
        )
        return np.asarray(SINC.values(part, whole) - removed)

    def smooth(self, wave: Wave, x: Array) -> Array:
        return np.asarray(sum(share * k / (x + k) for k, share in self._shares()) / np.pi / x)


@dataclasses.dataclass(frozen=True, eq=False)
class WindowSplit(_Piecewise):
    """The kernel of a polynomial window, given as a Chebyshev series on [0, 1]."""

    series: tuple[float, ...]

    @property
    def waves(self) -> tuple[Wave, ...]:
        return tuple(Wave)

    @property
    def size(self) -> float:
        return max(1.0, *map(abs, self.series))

    @made_once
    def extent(self) -> float:
        """The distance beyond which the split's terms are small enough to avoid cancellation."""
        sizes, radius = np.abs(self._end_derivatives).sum(axis=0) / self.size, 8.0
        with np.errstate(over="ignore"):
            while np.polynomial.polynomial.polyval(16 / radius, sizes) > radius:
                radius *= 1.25
        return radius

    def central_values(self, x: Floats) -> Floats:
        close, values = x < len(self.series) * (2 / np.pi) + 4, np.empty(len(x))
        values[close], values[~close] = self._by_quadrature(x[close]), self._by_bessel(x[~close])
        return values

    @made_once
    def _legendre_series(self) -> Floats:
        total = np.zeros(len(self.series) + 1)
        previous: Array = np.array([0.0, 1.0])
        current: Array = np.ones(1)
        for coefficient in self.series:
            total[: len(current)] += coefficient * current
            following = 2 * np.polynomial.legendre.legmulx(current)
            following[: len(previous)] -= previous
            previous, current = current, following
        return total[:-1]

    def _by_bessel(self, x: Floats) -> Floats:
        """Return the kernel's values from the window's Legendre series.

        The Legendre polynomial P_n transforms into i^n times the spherical Bessel function j_n,
        whose recurrence is stable while n is below the argument.
        """
        (sine, cosine), angle = basis.sincospi(x / 2), x * (np.pi / 2)
        previous, current, sums = cosine / angle, sine / angle, np.zeros((4, len(x)))
        for n, coefficient in enumerate(self._legendre_series):
            sums[n % 4] += coefficient * current
            previous, current = current, (2 * n + 1) / angle * current - previous
        return np.asarray(cosine * (sums[0] - sums[2]) - sine * (sums[1] - sums[3]))

    def _by_quadrature(self, x: Floats) -> Floats:
        # The Gauss panels are in the angle, in which the window and the cosine are both
        # bandlimited.
        panels = len(self.series) // 3 + 4
        nodes, weights = np.polynomial.legendre.leggauss(24)
        total = np.zeros(len(x))
        for panel in range(panels):
            angles = (panel + (nodes.astype(np.longdouble) + 1) / 2) * (np.pi / panels)
            u = (1 + np.cos(angles)) / 2
            window = np.polynomial.chebyshev.chebval(np.cos(angles), self.series)
            phases = x[:, None] * u
            whole = np.rint(phases)
            cosines = basis.sincospi((phases - whole).astype(float), whole.astype(float))[1]
            total += cosines @ (window * np.sin(angles) * weights).astype(float)
        return total * (np.pi / (4 * panels))

    @made_once
    def _end_derivatives(self) -> Floats:
        """The window's derivatives at 0 and 1, each divided by (16 pi)^order to stay in range."""
        n = np.arange(len(self.series))
        terms, derivatives = np.array(self.series), np.zeros((2, len(n) + 1))
        for k in range(len(n)):
            derivatives[:, k] = terms @ (-1.0) ** (n + k), terms.sum()
            terms = terms * (n**2 - k**2) / ((2 * k + 1) * 8 * np.pi)
        # The window is 0 at 1. Any rounding error there would make the kernel's norm infinite.
        derivatives[1, 0] = 0
        return derivatives

    def smooth(self, wave: Wave, x: Array) -> Array:
        # Repeated integration by parts gives a finite sum, since the window is a polynomial.
        at_start, at_end = self._end_derivatives
        terms = (-at_start[1::2], at_end[::2], at_end[1::2])[wave]
        total = np.polynomial.polynomial.polyval(-((16 / x) ** 2), terms) / np.pi / x
        return np.asarray(total if wave == Wave.SINE else total * (16 / x))


@dataclasses.dataclass(frozen=True, eq=False)
class CutSinc(Local):
    """Sinc on |x| < width, times sinc(x/width) if `tapered`."""

    width: int
    tapered: bool

    @property
    def radius(self) -> int:
        return self.width

    @property
    def interpolates(self) -> bool:
        return True

    @property
    def pieces(self) -> int:
        # A short taper widens the spectrum.
        return 8 if self.tapered and self.width < 8 else 4

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        x = whole + part
        taper = SINC.values(x / self.width) if self.tapered else 1.0
        return np.where(np.abs(x) < self.width, SINC.values(part, whole) * taper, 0.0)
