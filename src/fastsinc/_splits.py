"""Kernels as the engine sees them: stable values near 0, and a split far from it.

The split is K(x) = P(x) + sin(pi x) Q(x) + cos(pi x) R(x), with P, Q and R free of oscillation
for |x| >= 16, or from the kernel's own `near_box` on.
"""

import abc
import dataclasses
import enum
import functools
import math
from typing import Any

import numpy as np

from ._core import core
from ._typing import Array, Floats


class Wave(enum.IntEnum):
    """The factor of P, Q and R."""

    LEVEL = 0
    SINE = 1
    COSINE = 2


class Split(abc.ABC):
    """A real kernel. Plans are cached by kernel, so it is immutable and hashable."""

    # What the kernel does to a baseline: it takes this derivative, maybe of its Hilbert transform.
    nu: int = 0
    conjugate: bool = False

    @property
    @abc.abstractmethod
    def waves(self) -> tuple[Wave, ...]:
        """The parts that do not vanish, in order; none for a local kernel."""

    @property
    def radius(self) -> int:
        """A local kernel vanishes from this distance on."""
        return 0

    @property
    def near_box(self) -> int:
        """The tree resolves the split between boxes of this width, a power of two, and wider."""
        return 16

    @property
    def pieces(self) -> int:
        """Into how many a cell is cut for the table. Four serve up to the Nyquist frequency."""
        return 4

    @property
    def interpolates(self) -> bool:
        """Whether a point on a sample must return that sample's bits."""
        return False

    @abc.abstractmethod
    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        """K(whole + part), where `whole` holds integers."""

    def smooth(self, wave: Wave, x: Array) -> Array:
        """P, Q or R."""
        return np.zeros_like(x)

    def poles(self) -> tuple[tuple[float, int], ...]:
        """If every part is weight/x or weight/x^2, their weights and powers: a faster route."""
        return ()

    def taylor_series(self) -> Floats:
        """The coefficients of a kernel with `poles`, to rounding on |x| <= 1/2."""
        raise NotImplementedError


def laurent(coefficients: Floats, x: Array) -> Array:
    """The sum of coefficients[m] / x^(m + 1)."""
    inverse = 1 / x
    highest, *lower = coefficients[np.flatnonzero(coefficients)[-1] :: -1]
    total: Array = highest * inverse
    for coefficient in lower:
        total += coefficient
        total *= inverse
    return total


@functools.cache
def laurent_parts(nu: int, conjugate: bool) -> Floats:
    """P, Q and R of a derivative of sinc or its conjugate, as rows for `laurent`."""
    taylor = np.zeros((2, nu + 1))
    for j in range(nu + 1):
        taylor[j % 2, nu - j] = (-1) ** (nu + j // 2) * math.perm(nu, nu - j) * math.pi ** (j - 1)
    even, odd = taylor
    level = np.zeros(nu + 1)
    if not conjugate:
        return np.array([level, even, -odd])
    level[nu] = even[nu]
    return np.array([level, -odd, -even])


@dataclasses.dataclass(frozen=True)
class SincFamily(Split):
    """The derivative of order `nu` of sinc or its conjugate.

    At a complex point the values are damped: they lack the factor exp(pi |Im|).
    """

    nu: int = 0
    conjugate: bool = False

    @functools.cached_property
    def waves(self) -> tuple[Wave, ...]:
        parts = laurent_parts(self.nu, self.conjugate)
        return tuple(wave for wave in Wave if parts[wave].any())

    @property
    def interpolates(self) -> bool:
        return self.nu == 0 and not self.conjugate

    def values(self, part: Any, whole: Floats | float = 0.0) -> Array:
        shape = np.broadcast(part, whole).shape
        parts = np.full(shape, part, complex if np.iscomplexobj(part) else float)
        arguments = (self.nu, self.conjugate, parts, np.full(shape, whole, float), parts)
        if parts.dtype.kind == "c":
            core.complex_kernel_values(*arguments, True)
        else:
            core.real_kernel_values(*arguments)
        return parts

    def smooth(self, wave: Wave, x: Array) -> Array:
        return laurent(laurent_parts(self.nu, self.conjugate)[wave], x)

    def poles(self) -> tuple[tuple[float, int], ...]:
        if self.nu > 1:
            return ()
        rows = laurent_parts(self.nu, self.conjugate)[list(self.waves)]
        return tuple((float(row.sum()), int(np.flatnonzero(row)[0]) + 1) for row in rows)

    def taylor_series(self) -> Floats:
        orders = range(self.nu, self.nu + 22)
        turns = [(1, 0, -1, 0)[(n - self.conjugate) % 4] * math.pi**n / (n + 1) for n in orders]
        return np.array([turn / math.factorial(k) for k, turn in enumerate(turns)])


SINC = SincFamily()


@dataclasses.dataclass(frozen=True)
class Lowpass(Split):
    """c sinc(c x), summed only at points where c x is whole; `rate` is c as two doubles."""

    rate: tuple[float, float]

    @property
    def waves(self) -> tuple[Wave, ...]:
        return (Wave.LEVEL,)

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        return self.rate[0] * SINC.values(self.rate[0] * (whole + part))
