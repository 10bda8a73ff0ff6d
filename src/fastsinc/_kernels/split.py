"""Kernels as the engine sees them: stable values near 0, and a split far from it.

The split is K(x) = P(x) + sin(pi x) Q(x) + cos(pi x) R(x), with P, Q and R free of oscillation
for |x| >= 16, or from the kernel's own `near_box` on.
"""

import abc
import enum

import numpy as np

from .._typing import Array, Floats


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
    # The share of the Nyquist frequency that its signals keep to, if they promise one
    band: float | None = None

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

    @property
    def carrier(self) -> tuple[float, float]:
        """c as two doubles, if the split is that of samples times sin(pi c k)/pi."""
        return 0.0, 0.0

    @property
    def reach(self) -> int:
        """The greatest distance from a point's cell to a sample of its near field."""
        return 2 * self.near_box - 1 if self.waves else self.radius

    @abc.abstractmethod
    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        """K(whole + part), where `whole` holds integers."""

    def smooth(self, wave: Wave, x: Array) -> Array:
        """P, Q or R."""
        return np.zeros_like(x)

    def laurent_parts(self) -> Floats:
        """P, Q and R as rows for `laurent`, if they are that simple; otherwise no columns.

        Sums at complex points need them, and so do sums on the grid of a kernel that is not local.
        """
        return np.zeros((3, 0))

    def poles(self) -> tuple[tuple[float, int], ...]:
        """If every part is weight/x or weight/x^2, their weights and powers: a faster route."""
        return ()

    def taylor_series(self) -> Floats:
        """The coefficients of a kernel with `poles`, to rounding on |x| <= 1/2."""
        return np.zeros(0)


def laurent(coefficients: Floats, x: Array) -> Array:
    """The sum of coefficients[m] / x^(m + 1)."""
    inverse = 1 / x
    highest, *lower = coefficients[np.flatnonzero(coefficients)[-1] :: -1]
    total: Array = highest * inverse
    for coefficient in lower:
        total += coefficient
        total *= inverse
    return total
