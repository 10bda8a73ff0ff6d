"""Uniform grids, and the exact position on them of numbers, ticks and time stamps."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._cache import cached
from .._core.arrays.positions import Placing
from .._core.sums.sinc_kernel import exp_pi
from .._typing import Array, Floats
from . import checks, clocks
from .clocks import tick_of
from .coordinates import DOUBLES, coordinates, exact, time_kind, two_doubles

if TYPE_CHECKING:
    from fractions import Fraction

_KIND_NAMES = {"M": "datetime64", "m": "timedelta64", "": "plain numbers"}
_CHUNK = 1 << 15


class Gain(NamedTuple):
    """mantissa * 2^exponent: a factor that may be out of range though its product is not."""

    mantissa: float = 1.0
    exponent: int = 0
    # It is this power of a step in this unit, which is None if the step is bare.
    power: int = 0
    unit: Any = None


UNIT_GAIN = Gain()


def scalar(value: Any, name: str, frame: Any = None) -> tuple[Array, Any]:
    """Check one finite coordinate, and return it with its frame."""
    array, frame = coordinates(value, name, frame)
    if array.ndim or array.dtype.kind == "c":
        raise TypeError(f"{name} is {checks.brief(value)}; it must be one real number or time")
    checks.require_finite(array, name)
    return array, frame


@cached
def _whole_growth() -> Floats:
    return np.array([exp_pi(k) for k in range(checks.MAX_HEIGHT + 1)])


class Grid(NamedTuple):
    """Sample k lies at origin + k step. Each is the sum of two doubles, in ticks of `unit`."""

    origin: float
    origin_low: float
    step: float
    step_low: float
    # A point equal to its cell's stamp counts as on that sample.
    stamps: Array | None = None
    # All stamps lie within this many steps of the grid.
    tolerance: float = 0.0
    # The dtype of times on this grid; None for plain numbers.
    unit: np.dtype[Any] | None = None
    # The unit of quantities on this grid, or whether its times have a zone
    frame: Any = None

    @classmethod
    def exactly(
        cls,
        origin: "Fraction | int",
        step: "Fraction",
        unit: np.dtype[Any] | None = None,
        frame: Any = None,
    ) -> "Grid":
        return cls(*two_doubles(origin), *two_doubles(step), unit=unit, frame=frame)

    @classmethod
    def regular(cls, dx: Any, x0: Any = 0.0) -> "Grid":
        """Check a step and an origin, and return their grid."""
        if type(dx) in DOUBLES and type(x0) in DOUBLES:
            start, spacing = float(x0), float(dx)
            if spacing and math.isfinite(start + spacing):
                return cls(start, 0.0, spacing, 0.0)
        step, frame = scalar(dx, "dx")
        origin, frame = scalar(x0, "x0", frame)
        if not exact(step):
            raise ValueError("dx is zero; the spacing of the samples must not be zero")
        if not time_kind(step) and not time_kind(origin):
            return cls.exactly(exact(origin), exact(step), None, frame)
        if time_kind(step) != "m":
            raise TypeError(f"dx is {dx!r}; on an axis of times the step must be a timedelta64")
        if not time_kind(origin):
            if exact(origin):
                raise TypeError(f"x0 is {x0!r} but dx is a time; give a datetime64 or timedelta64")
            origin, frame = np.zeros((), step.dtype), None
        unit = clocks.common_unit(origin.dtype, step.dtype, "dx and x0")
        tick = tick_of(unit)
        return cls.exactly(exact(origin) / tick, exact(step) / tick, unit, frame)

    def moved(self, origin: "Fraction") -> "Grid":
        return Grid(*two_doubles(origin), *self[2:4], unit=self.unit, frame=self.frame)

    def exact_origin(self) -> "Fraction":
        return (
            exact(self.origin) + exact(self.origin_low) if self.origin_low else exact(self.origin)
        )

    def exact_step(self) -> "Fraction":
        return exact(self.step) + exact(self.step_low) if self.step_low else exact(self.step)

    def for_differences(self) -> "Grid":
        """Return the grid that measures delays and heights in steps."""
        if self.unit is None:
            return Grid(0.0, 0.0, self.step, self.step_low, frame=self.frame)
        return Grid(0.0, 0.0, self.step, self.step_low, unit=clocks.of_kind(self.unit, "m"))

    def step_power(self, power: int, conjugate: bool = False) -> Gain:
        """Return step^power, with times in seconds. A Hilbert transform takes the step's sign."""
        if not power and not (conjugate and self.step < 0):
            return UNIT_GAIN
        step, low, unit = self.step, self.step_low, self.frame
        if self.unit is not None:
            (step, low), unit = two_doubles(self.exact_step() * tick_of(self.unit)), "s"
        mantissa, exponent = math.frexp(step)
        sign = -1 if conjugate and step < 0 else 1
        fields = sign * mantissa**power * (1 + power * low / step), exponent * power, power, unit
        # A short call would notice the named tuple's constructor, which is in Python.
        return tuple.__new__(Gain, fields)

    def points(self, values: Any, name: str) -> Array:
        """Convert a caller's points to this grid's frame."""
        return coordinates(values, name, self.frame)[0]

    def accept(self, x: Array, name: str) -> "Grid":
        """Check that `x` is of this grid's kind; return the grid in a unit that holds both."""
        if self.unit is None and x.dtype.kind not in "mM":
            return self
        kind = "" if self.unit is None else self.unit.kind
        if time_kind(x) != kind and x.size:
            raise TypeError(f"{name} has dtype {x.dtype}; this axis takes {_KIND_NAMES[kind]}")
        if self.unit is None or not x.size or x.dtype == self.unit:
            return self
        unit = clocks.common_unit(self.unit, x.dtype, f"{name} and its axis")
        factor = tick_of(self.unit) / tick_of(unit)
        finer = Grid.exactly(self.exact_origin() * factor, self.exact_step() * factor, unit)
        return finer._replace(stamps=self.stamps, tolerance=self.tolerance, frame=self.frame)

    def _ticks_in(self, times: Array | None) -> float:
        if times is None or times.dtype == self.unit or not time_kind(times):
            return 1.0
        return float(tick_of(times.dtype) / tick_of(self.unit))

    def placing(self, x: Array | None) -> Placing:
        """Return accepted 1-D points, or else 0, 1, 2, ..., in the form that the core reads."""
        if self.unit is None:
            return Placing(x, self)
        return Placing(x, self, self._ticks_in(x), self._ticks_in(self.stamps))

    def locate(self, x: Array) -> Floats:
        """Return the cells and fractions of accepted 1-D points' real parts, as two rows.

        A NaN or infinite point has such a cell. Past 2^52 steps the cell is even, and the
        fraction, up to 1, carries the parity.
        """
        return self.placing(x).locate()

    def require_modest_height(self, x: Array, name: str) -> None:
        for start in range(0, len(x), _CHUNK):
            checks.require_modest_height(x[start : start + _CHUNK], name, self.step)

    def heights(self, x: Array) -> tuple[Floats, Floats]:
        """Return the imaginary parts in steps, and exp(pi |height|) free of their rounding."""
        cells, fractions = self.for_differences().locate(x.imag)
        cells[np.isinf(cells)] = np.nan
        whole = np.abs(np.nan_to_num(cells)).astype(np.intp)
        heights = cells + fractions
        return heights, _whole_growth()[whole] * np.exp(np.pi * fractions * np.sign(heights))


def packed(cells: Floats, fractions: Floats) -> Array:
    """Pack each point's cell and fraction into one complex number."""
    points = np.empty(cells.shape, complex)
    points.real, points.imag = cells, fractions
    return points
