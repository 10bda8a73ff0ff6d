"""The interface of a kernel: stable values near 0, and a split into smooth parts far from 0.

The split is K(x) = P(x) + sin(pi x) Q(x) + cos(pi x) R(x), with P, Q and R free of oscillation
for |x| >= 16, or from the kernel's own `near_box` on.
"""

import abc
import enum

import numpy as np

from .._cache import Value
from .._typing import Array, Floats

# The Chebyshev terms that resolve a wave of the Nyquist frequency over a leaf, to 1e-17
NYQUIST_TERMS = 60


class Wave(enum.IntEnum):
    """The factor of each part of the split: 1 for P, sin(pi x) for Q, and cos(pi x) for R."""

    LEVEL = 0
    SINE = 1
    COSINE = 2


class Split(Value, abc.ABC):
    """A real kernel. Plans are cached by kernel, so it is immutable and hashable."""

    # The kernel takes derivative `nu` of a signal, or of its Hilbert transform if `conjugate`.
    # These two fields say what it does to a baseline.
    nu: int = 0
    conjugate: bool = False
    # The fraction of the Nyquist frequency that the signal must stay below, if there is one
    band: float | None = None
    # Whether the kernel may be summed over a periodic record
    takes_periods = False
    # Whether a kernel with waves is one of sinc's family, whose values near 0 the core computes
    has_compiled_values = True

    @property
    def baseline_order(self) -> int:
        """The order of the derivative taken of a baseline.

        A baseline's Hilbert transform counts as zero, which the order 2 gives.
        """
        return 2 if self.conjugate else self.nu

    @property
    def parity(self) -> int:
        """The symmetry: 1 if even, -1 if odd, or else 0. Symmetric sums take half the work."""
        return 0

    @property
    def vanishes_at_even_lags(self) -> bool:
        """Whether K is 0 at even lags, so a sum on the grid splits into two of half the length."""
        return False

    @property
    @abc.abstractmethod
    def waves(self) -> tuple[Wave, ...]:
        """The waves whose parts do not vanish, in order. A local kernel has none."""

    @property
    def radius(self) -> int:
        """The distance beyond which a local kernel is zero; 0 for other kernels."""
        return 0

    @property
    def near_box(self) -> int:
        """The least width of boxes, a power of two, between which the tree resolves the split."""
        return 16

    @property
    def pieces(self) -> int:
        """The number of polynomials per cell in the table; 4 serve up to the Nyquist frequency."""
        return 4

    @property
    def interpolates(self) -> bool:
        """Whether a point on a sample must return that sample's bits."""
        return False

    @property
    def carrier(self) -> tuple[float, float]:
        """The rate c, as two doubles, if the split is for samples times sin(pi c k)/pi; or 0."""
        return 0.0, 0.0

    @property
    def reach(self) -> int:
        """The greatest distance from a point's cell to a sample of its near field."""
        return 2 * self.near_box - 1 if self.waves else self.radius

    @abc.abstractmethod
    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        """Return K(whole + part), where `whole` holds integers."""

    def smooth(self, wave: Wave, x: Array) -> Array:
        """Return the values at `x` of P, Q or R, whichever multiplies `wave`."""
        return laurent(self.asymptotic_parts()[wave], x)

    def parity_of(self, wave: Wave) -> int:
        """Return the parity of P, Q or R, whichever multiplies `wave`."""
        return -self.parity if wave == Wave.SINE else self.parity

    def laurent_parts(self) -> Floats:
        """Return P, Q and R as rows of coefficients for `laurent`, if they are polynomials in 1/x.

        Otherwise the array has no columns. Sums at complex points need these rows, and so do sums
        on the grid of a kernel that is not local.
        """
        return np.zeros((3, 0))

    def asymptotic_parts(self) -> Floats:
        """Return P, Q and R as rows for `laurent` that need only be accurate for |x| >= 16.

        With them, an isolated point needs no downward pass of the tree.
        """
        return self.laurent_parts()

    def taylor_series(self) -> Floats | None:
        """Return the first 22 Taylor coefficients at 0, or None if the near field needs a table.

        A kernel that returns them must have a parity, and asymptotic parts of at most three powers
        that hold for |x| >= 1/2. It also needs `polynomial_terms`, unless it has its own compiled
        loops, as sinc does.
        """
        return None

    def poles(self) -> tuple[tuple[float, int], ...]:
        """Return (weight, power) for each part, if all are weight/x or weight/x^2; or else ().

        The result is also empty if the kernel has no `taylor_series`.
        """
        rows = self.asymptotic_parts()[list(self.waves)]
        if self.taylor_series() is None or rows.shape[1] > 2:
            return ()
        return tuple((float(row.sum()), int(np.flatnonzero(row)[0]) + 1) for row in rows)

    @property
    def polynomial_terms(self) -> int:
        """The number of Chebyshev terms that resolve the kernel over a leaf, or 0 to use a table.

        The number must be even, and a kernel that gives one must have a parity.
        """
        return 0

    def expanded(self) -> "Split":
        """Return the kernel whose local expansions are differentiated for this one's far field."""
        return self

    def unwindowed(self) -> "Split | None":
        """Return the kernel without its window, if their near fields differ smoothly; or None."""
        return None

    def windowed_part(self, x: Floats, is_near: Array) -> Floats:
        """Return Q of a windowed kernel, minus the Q of `unwindowed()` where `is_near`."""
        raise NotImplementedError


class Local(Split):
    """A kernel that is zero beyond its `radius`, and so needs no tree."""

    @property
    def waves(self) -> tuple[Wave, ...]:
        return ()


def laurent(coefficients: Floats, x: Array) -> Array:
    """Return the sum of coefficients[m] / x^(m + 1)."""
    inverse = 1 / x
    highest, *lower = coefficients[np.flatnonzero(coefficients)[-1] :: -1]
    total: Array = highest * inverse
    for coefficient in lower:
        total += coefficient
        total *= inverse
    return total
