"""The bases of irregular series: entire functions whose zeros are replaced by the nodes."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._docstrings import documented
from ..._kernels.basis import sincospi
from ..._kernels.sinc import SINC
from ..._pickles import Stored, public
from ..._typing import Array, Floats
from ..._validation import checks, results
from ..._validation.coordinates import exact, plain_coordinates
from ..._validation.grids import Grid
from ..nonuniform.points import placed


def _waves(whole: Floats, part: Array) -> tuple[Array, Array]:
    """Return the cosine and the sine of pi (whole + part), where `part` may be complex."""
    sine, cosine = sincospi(part.real, whole)
    if part.dtype.kind != "c":
        return cosine, sine
    even, odd = np.cosh(np.pi * part.imag), np.sinh(np.pi * part.imag)
    return cosine * even - 1j * sine * odd, sine * even + 1j * cosine * odd


def _numbers(start: Any, stop: Any, least: int) -> Floats:
    start = checks.integer(start, "start", -(2**48), 2**48)
    stop = checks.integer(stop, "stop", start + least, 2**48)
    results.require_room(16 * (stop - start), "stop")
    return np.arange(start, stop, dtype=float)


class Sine:
    """The default base, sin(pi z)/pi."""

    def _zeros(self, numbers: Floats) -> tuple[Floats, Floats | None]:
        """Return the cells and fractions of the zeros with these numbers. None stands for 0."""
        return numbers, None

    def _factored(self, cells: Floats, remainders: Array) -> tuple[Floats, Array, Array]:
        """Return the number of the zero nearest each point, the offset u from it, and base/u."""
        carry = np.rint(remainders.real)
        u = remainders - carry
        return cells + carry, u, sincospi(carry, cells)[1] * SINC.undamped(u)


@documented
@public("fastsinc.irregular")
@dataclasses.dataclass(frozen=True)
class SineType(Stored):
    r"""The function cos(pi z) - beta sin(alpha pi z), whose zeros are irregularly spaced.

    Pass it as the `base` of a series whose nodes lie near these zeros, and not near a
    regular grid.

    Parameters
    ----------
    alpha : float
        The relative frequency of the second term, from 0 to 1.
    beta : float
        The amplitude of the second term. Its magnitude must be less than 1.

    See Also
    --------
    fastsinc.IrregularSeries, CanonicalProduct : These take a `base`.

    Notes
    -----
    The function

    .. math:: B(z) = \cos \pi z - \beta \sin \alpha \pi z

    has only real zeros, and exactly one in each interval (k, k + 1).

    References
    ----------
    {al_hammali}

    Examples
    --------
    >>> import fastsinc
    >>> fastsinc.irregular.SineType(1.0, 3**-0.5).zeros(0, 2).round(6)
    array([0.333333, 1.333333])
    """

    alpha: float
    beta: float

    def __post_init__(self) -> None:
        for name in ("alpha", "beta"):
            object.__setattr__(self, name, checks.real(getattr(self, name), name))
        if not 0 <= self.alpha <= 1:
            raise ValueError(f"alpha is {self.alpha}; it must be from 0 to 1")
        if abs(self.beta) >= 1:
            raise ValueError(
                f"beta is {self.beta}; its magnitude must be less than 1, or the zeros would merge"
            )

    def __call__(self, z: ArrayLike) -> Any:
        """Evaluate the function B(z), to rounding error however large z is.

        Parameters
        ----------
        z : array_like
            Real or complex points. An infinite point gives NaN.

        Returns
        -------
        ndarray or scalar
            The values, in double precision, with the shape of `z`.

        Examples
        --------
        >>> import fastsinc
        >>> fastsinc.irregular.SineType(0.5, 0.25)([0, 1, 10**15 + 1])
        array([ 1.  , -1.25, -1.25])
        """
        points = plain_coordinates(z, "z")
        located = placed(Grid.regular(1.0), points.reshape(-1), name="z")
        with np.errstate(invalid="ignore"):
            known = np.isfinite(located.cells + located.remainders())
        cells, rest = located.cells[known], located.remainders()[known]
        whole, part = self._stretched(cells)
        values = np.full(points.size, np.nan, complex if points.dtype.kind == "c" else float)
        values[known] = (
            _waves(cells, rest)[0] - self.beta * _waves(whole, part + self.alpha * rest)[1]
        )
        return values.reshape(points.shape)[()]

    def least_gap(self, start: int, stop: int) -> float:
        r"""Return the least distance between neighbouring zeros.

        If every node lies within less than a quarter of this distance of its zero, the
        samples at the nodes determine a bandlimited function.

        Parameters
        ----------
        start, stop : int
            The zeros to consider are those with ``start <= k < stop``. There must be at
            least two.

        Returns
        -------
        float
            The distance :math:`\min_k (\lambda_{k+1} - \lambda_k)`, to rounding error.

        Examples
        --------
        >>> import fastsinc
        >>> round(fastsinc.irregular.SineType(3**-0.5, 0.5).least_gap(-400, 401), 4)
        0.7448
        """
        cells, fractions = self._zeros(_numbers(start, stop, 2))
        return float((np.diff(cells) + np.diff(fractions)).min())

    def zeros(self, start: int, stop: int) -> Floats:
        r"""Return consecutive zeros. The zero :math:`\lambda_k` lies between k and k + 1.

        Parameters
        ----------
        start, stop : int
            The zeros to return are those with ``start <= k < stop``.

        Returns
        -------
        ndarray
            The zeros, to rounding error however large k is.

        Examples
        --------
        >>> import fastsinc
        >>> fastsinc.irregular.SineType(3**-0.5, 0.5).zeros(-1, 2).round(4)
        array([-0.6533,  0.3938,  1.5514])
        """
        cells, fractions = self._zeros(_numbers(start, stop, 0))
        return cells + fractions

    def _stretched(self, whole: Floats) -> tuple[Floats, Floats]:
        """Return alpha times the integers `whole`, without rounding, as cells and fractions."""
        if self.alpha < 1e-100:
            return np.zeros(len(whole)), self.alpha * whole
        cells, fractions = Grid.exactly(0, 1 / exact(self.alpha)).locate(whole)
        return cells, fractions

    def _zeros(self, numbers: Floats) -> tuple[Floats, Floats]:
        # Zero k is k + 1/2 + e. Newton's method, kept within a bracket, finds e as the root of e +
        # (-1)^k asin(beta sin(alpha pi (k + 1/2 + e)))/pi.
        whole, part = self._stretched(numbers)
        signed = self.beta * sincospi(np.zeros(len(numbers)), numbers)[1]
        e = np.zeros(len(numbers))
        low, high, active = e - 0.5, e + 0.5, np.arange(len(e))
        for _ in range(100):
            old, beta = e[active], signed[active]
            sine, cosine = sincospi(part[active] + self.alpha * (0.5 + old), whole[active])
            value = old + np.arcsin(beta * sine) / np.pi
            low[active[value < 0]], high[active[value > 0]] = old[value < 0], old[value > 0]
            new = old - value / (1 + self.alpha * beta * cosine / np.sqrt(1 - (beta * sine) ** 2))
            inside = (low[active] <= new) & (new <= high[active])
            e[active] = np.where(inside, new, (low[active] + high[active]) / 2)
            active = active[np.abs(e[active] - old) > 1e-15]
            if not active.size:
                break
        return numbers + (e > 0), np.where(e > 0, e - 0.5, e + 0.5)

    def _factored(self, cells: Floats, remainders: Array) -> tuple[Floats, Array, Array]:
        (cell, fraction), (next_cell, next_fraction) = self._zeros(cells - 1), self._zeros(cells)
        u = (cells - cell) + (remainders - fraction)
        v = (cells - next_cell) + (remainders - next_fraction)
        later = np.abs(v.real) < np.abs(u.real)
        u = np.where(later, v, u)
        # B(z) - B(zero) is written as products of sines and cosines at the midpoint of z and the
        # zero, so that nothing cancels.
        middle = remainders - u / 2
        whole, part = self._stretched(cells)
        slow = _waves(whole, part + self.alpha * middle)[0] * SINC.undamped(self.alpha * u / 2)
        fast = _waves(cells, middle)[1] * SINC.undamped(u / 2)
        return cells - 1 + later, u, -np.pi * (fast + self.alpha * self.beta * slow)


Base = Sine | SineType
SINE = Sine()


def checked_base(base: object) -> Base:
    if base is not None and not isinstance(base, SineType):
        raise TypeError(f"base is {base!r}; use None for sin(pi z), or a SineType")
    return base or SINE
