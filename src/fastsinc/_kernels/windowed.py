"""Sinc under a Kaiser window: the local kernel for signals that stay within a band."""

import dataclasses
import math
from typing import Any

import numpy as np

from .._cache import cached
from .._typing import Array, Floats
from .._validation import checks
from .sinc import SINC, SincFamily
from .split import Local, Split

# The window's error is about exp(-SHAPE).
SHAPE = 33.0
GREATEST_BAND = 0.95
# From this half-width on, a leaf's Chebyshev series resolves the window.
_SMOOTH_WIDTH = 32


def half_width(transition: float) -> float:
    """Return the half-width of the window that spreads a tone over +-transition times Nyquist."""
    return SHAPE / (math.pi * transition)


def kaiser_series(shape: float) -> Array:
    """Return the Kaiser window's coefficients as a power series in 1 - (x/radius)^2."""
    k = np.arange(1, 64, dtype=np.longdouble)
    terms = np.cumprod(np.append(np.longdouble(1), (shape / (2 * k)) ** 2))
    return np.asarray(terms / terms.sum())


def _window_derivatives(x: Array, radius: int, series: Array, nu: int) -> list[Array]:
    polynomial = np.polynomial.Polynomial(series)
    x = x.astype(np.longdouble)
    inner = [polynomial.deriv(n)(1 - (x / radius) ** 2) for n in range(nu + 1)]
    # Faa di Bruno's formula, for a quadratic inner function
    return [
        np.sum(
            [
                math.perm(n, 2 * i) // math.factorial(i) * (2 * x) ** (n - 2 * i)
                * (-1 / np.longdouble(radius) ** 2) ** (n - i) * inner[n - i]
                for i in range(n // 2 + 1)
            ],
            axis=0,
        )
        for n in range(nu + 1)
    ]  # fmt: skip


@dataclasses.dataclass(frozen=True, eq=False)
class KaiserSinc(Local):
    """A derivative of g sinc(g x) times the Kaiser window, where g is `cutoff`."""

    width: int
    shape: float
    nu: int = 0
    cutoff: float = 1.0

    @property
    def parity(self) -> int:
        return -1 if self.nu % 2 else 1

    @property
    def radius(self) -> int:
        return self.width

    @property
    def stopband(self) -> float:
        """The fraction of the Nyquist frequency from which on only the sidelobes are left."""
        return self.cutoff + 1.02 * self.shape / (math.pi * self.width)

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        x = np.asarray(part, np.longdouble) + whole
        inside = np.abs(x) <= self.width
        series = kaiser_series(self.shape)
        windows = _window_derivatives(np.where(inside, x, 0), self.width, series, self.nu)
        stretched = x * self.cutoff
        cells = np.rint(stretched)
        place = (stretched - cells).astype(float), cells.astype(float)
        total = sum(
            math.comb(self.nu, n) * self.cutoff ** (n + 1) * SincFamily(n).values(*place) * window
            for n, window in enumerate(reversed(windows))
        )
        return np.where(inside, total, 0).astype(float)


@dataclasses.dataclass(frozen=True, eq=False)
class Windowed(KaiserSinc):
    """The kernel of `band=`, which takes fitted weights near the ends of a record."""

    band: float | None = 0.5

    @property
    def interpolates(self) -> bool:
        return self.nu == 0

    @property
    def polynomial_terms(self) -> int:
        # Higher derivatives jump too much where the window is cut.
        if self.nu > 3 or self.unwindowed():
            return 0
        # The window widens the kernel's band to 2 - band.
        return 64 if self.width >= half_width(0.5) else 72

    def unwindowed(self) -> Split | None:
        return SINC if self.nu == 0 and self.width >= _SMOOTH_WIDTH else None

    def windowed_part(self, x: Floats, is_near: Array) -> Floats:
        series, is_far = kaiser_series(self.shape), (np.abs(x) <= self.width) & ~is_near
        far, near, values = x[is_far], x[is_near], np.zeros(x.shape)
        values[is_far] = _window_derivatives(far, self.width, series, 0)[0] / far
        # (window - 1)/x is -x/width^2 times this series, whose terms do not cancel.
        rest = _window_derivatives(near, self.width, np.cumsum(series[:0:-1])[::-1], 0)[0]
        values[is_near] = near * rest / -(self.width**2)
        return values / np.pi


def checked_band(band: Any) -> float | None:
    if band is None:
        return None
    fraction = checks.real(band, "band")
    if not 0 < fraction <= GREATEST_BAND:
        raise ValueError(
            f"band is {band!r}; it must be None, or a fraction of the Nyquist frequency above 0 "
            f"and at most {GREATEST_BAND}"
        )
    return fraction


@cached
def sinc_within(band: float | None, nu: int, conjugate: bool) -> Split:
    """Return derivative `nu` of sinc or its conjugate, windowed if a `band` is given."""
    if band is None:
        return SincFamily(nu, conjugate)
    if conjugate:
        raise ValueError(
            "band cannot be used with a Hilbert transform, which depends on distant samples "
            "whatever the band; leave band out"
        )
    # Derivatives are more sensitive to the window's truncation, so theirs is a little wider.
    width = math.ceil(half_width(1 - band) * (1 + min(nu, 6) / 20))
    return Windowed(width, math.pi * (1 - band) * width, nu, band=band)


@cached
def antialiasing(band: float) -> Split:
    """Return the filter that passes the band, and nothing from the Nyquist frequency on."""
    return KaiserSinc(math.ceil(half_width((1 - band) / 2)), SHAPE, cutoff=(1 + band) / 2)
