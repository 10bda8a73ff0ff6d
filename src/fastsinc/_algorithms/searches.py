"""The peaks and the roots of a series."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .. import _pickles
from .._core.series.crossings import find_crossings
from .._core.series.peaks import find_peaks
from .._docstrings import documented
from .._kernels.split import Split
from .._plan.at_points import plan_at_points
from .._plan.ends import extension_named
from .._plan.plan import scanned
from .._run import tasks
from .._typing import Array, Floats
from .._validation import checks, ranges, units
from .._validation.grids import Grid, packed, scalar
from .._validation.layouts import Samples
from .._validation.positions import positions_at
from .outages import Outages
from .readings import Reading

# The rounding errors of the sums and of float32 samples, relative to a channel's largest sample
_ROUNDING, _SINGLE_ROUNDING = 2.0**-47, 2.0**-22
# A root this many steps beyond a limit counts as on it.
_SLACK = 1e-12
_FARTHEST = 1 << 32


@documented
@_pickles.public("fastsinc")
class Peak(NamedTuple):
    """The position and the value of a maximum, as a named tuple.

    Attributes
    ----------
    position : scalar or ndarray
        Where the maximum lies. With several channels, it has an entry for each.
    value : scalar or ndarray
        The value of the function there, with its sign or phase.

    See Also
    --------
    CardinalSeries.peak, IrregularSeries.peak : The methods that return it.

    Examples
    --------
    >>> import fastsinc
    >>> position, value = fastsinc.CardinalSeries([0, 1, 1, 0]).peak()
    >>> print(position.round(6), value.round(6))
    1.5 1.27324
    """

    position: Any
    value: Any


@dataclass(frozen=True, order=True)
class _Limit:
    cell: int
    # The position within the cell, from 0 to 1
    fraction: float
    # The limit as the caller gave it, or None for a default limit
    position: Array | None = field(default=None, compare=False)

    def steps_to(self, cell: Floats, fraction: Floats) -> Floats:
        return (cell - self.cell) + (fraction - self.fraction)


class Search:
    """The search for the peaks and the roots of the series of scanned samples.

    Each channel stands for its samples times 2^shift, with its entry of `shifts`. `kernel_for(nu)`
    returns the kernel of the derivative of order nu. The default limits leave out `margin` samples
    at each end, and any `outages` are skipped.
    """

    def __init__(
        self,
        samples: Samples,
        grid: Grid,
        kernel_for: Callable[[Any], Split],
        extend: str = "zero",
        shifts: Array | None = None,
        margin: int = 0,
        outages: Outages | None = None,
    ) -> None:
        self.dtype, self.grid, self.margin = samples.dtype, grid, margin
        self.kernel_for, self.extend, self.outages = kernel_for, extend, outages
        self.is_periodic = extension_named(extend).is_periodic
        self.shape, self.parts = samples.shape_with(()), 1 + (samples.dtype.kind == "c")
        # A position needs double precision, whatever the samples have.
        samples = samples.summed_in(np.promote_types(samples.dtype, float))
        self.samples, own = ranges.moderated(samples)
        if own is not None:
            self.samples = scanned(self.samples, 1, extend)
        # The search divides each channel by 2^size, which brings its samples below 1.
        sizes = np.ravel(ranges.exponents_of(self.samples.array, samples.axis))
        self.sizes = np.where(sizes < -1074, 0, sizes)
        self.exponents = self.sizes + sum(np.ravel(s) for s in (own, shifts) if s is not None)

    def _limit(self, value: Any, name: str) -> _Limit:
        x = scalar(value, name, self.grid.frame)[0].reshape(1)
        cell, fraction = self.grid.accept(x, name).locate(x)[:, 0].tolist()
        if not -_FARTHEST < cell < self.samples.length + _FARTHEST:
            raise ValueError(
                f"{name} lies over 4e9 steps from the samples, which is too far to search"
            )
        plan = plan_at_points(self.samples.layout, self.kernel_for(0), self.extend)
        if plan.has_fitted_ends and not -1 < cell + fraction < self.samples.length:
            raise ValueError(
                f"{name} lies a step or more beyond the samples, where a series with band is "
                'discontinuous; keep the limits within the samples, or pass extend="predict"'
            )
        return _Limit(int(cell) - (fraction < 0), fraction + (fraction < 0), x)

    def _limits(self, a: Any, b: Any) -> tuple[_Limit, _Limit]:
        """Return the limits `a` and `b` in the order of the samples, with defaults for None."""
        given = [(a, "a"), (b, "b")][:: 1 if self.grid.step > 0 else -1]
        last = self.samples.length - (not self.is_periodic) - self.margin
        lower, upper = (
            _Limit(end, 0.0) if value is None else self._limit(value, name)
            for (value, name), end in zip(given, (self.margin, last), strict=True)
        )
        return lower, upper

    def _positions(self, cell: Floats, fraction: Floats, lower: _Limit, upper: _Limit) -> Array:
        """Convert cells and fractions to positions in the caller's coordinates.

        Rounding never moves a position past a limit, or off a limit on which it lies.
        """
        positions = positions_at(self.grid, cell, fraction)
        for limit, side in ((lower, 1), (upper, -1)):
            if limit.position is not None and positions.dtype.kind == "f":
                is_past = side * np.sign(self.grid.step) * (positions - limit.position) < 0
                positions[is_past | (limit.steps_to(cell, fraction) == 0)] = limit.position
        return positions

    def _reading(self, nu: Any, first: int, stop: int, workers: int) -> Reading:
        kernel = self.kernel_for(nu)
        return Reading(self.samples, kernel, self.extend, range(first, stop), self.sizes, workers)

    def _floors(self, cells: slice, absolute: bool) -> Floats:
        """Return a lower bound on each channel's peak: its highest sample among `cells`.

        The bound is scaled like `Reading.rows`, and is squared if `absolute`. It is -inf if the
        samples give no bound.
        """
        own = self.samples.array[(slice(None),) * self.samples.axis + (cells,)]
        if not own.size or self.parts == 2 or not self.kernel_for(0).interpolates:
            return np.full(len(self.sizes), -np.inf)
        extremes = (own.max(self.samples.axis), own.min(self.samples.axis))[: 1 + absolute]
        heights = np.ldexp(np.array(extremes, float).reshape(len(extremes), -1), -self.sizes)
        return np.asarray((heights**2 if absolute else heights).max(axis=0))

    def _parts(self, lower: _Limit, upper: _Limit) -> list[tuple[_Limit, _Limit]]:
        """Return the intervals between two limits that the outages leave."""
        if self.outages is None:
            return [(lower, upper)]
        parts = self.outages.parts_of(lower.cell + lower.fraction, upper.cell + upper.fraction)
        limits = [[_Limit(math.floor(end), end % 1) for end in part] for part in parts]
        return [(min(max(low, lower), upper), max(min(high, upper), lower)) for low, high in limits]

    def _summits(self, lower: _Limit, upper: _Limit, absolute: bool, workers: int) -> list[Floats]:
        """Return each channel's highest point in each stretch between two limits."""
        reading = self._reading(0, lower.cell, upper.cell + 1, workers)
        floors = self._floors(slice(max(lower.cell + 1, 0), max(upper.cell + 1, 0)), absolute)

        def task(stretch: range) -> Floats:
            start = lower.fraction if stretch.start == lower.cell else -1
            stop = upper.fraction if stretch.stop > upper.cell else 2
            rows = reading.rows(stretch)
            found = find_peaks(rows, reading.rule, absolute, start, stop, _ROUNDING, floors)
            found[:, 0] += stretch.start
            return found

        return tasks.run(task, reading.stretches(), workers)

    def peak(self, a: Any, b: Any, absolute: Any, workers: int) -> Peak:
        if self.parts == 2 and not absolute:
            raise TypeError("a complex series has no greatest value; pass absolute=True")
        lower, upper = self._limits(a, b)
        if upper < lower:
            raise ValueError("a lies above b, so the interval is empty and has no peak")
        if not self.sizes.size:
            return Peak(
                positions_at(self.grid, *np.zeros((2, *self.shape))),
                np.zeros(self.shape, self.dtype),
            )
        if not (parts := self._parts(lower, upper)):
            raise ValueError("a and b lie within one gap of the fit, where it has no peak")
        found = np.concatenate([self._summits(*part, bool(absolute), workers) for part in parts])
        heights = np.copysign(np.abs(found[..., 4]) ** (0.5 if absolute else 1), found[..., 4])
        first = np.argmax(heights >= heights.max(axis=0) - _ROUNDING, axis=0)
        cell, fraction, *value, _ = found[first, np.arange(len(first))].T
        with np.errstate(over="ignore", under="ignore"):
            real, imaginary = np.ldexp(value, self.exponents.astype(np.intc))
            values = (real if self.parts == 1 else packed(real, imaginary)).astype(self.dtype)
        positions = self._positions(cell, fraction, lower, upper)
        return Peak(positions.reshape(self.shape)[()], values.reshape(self.shape)[()])

    def _levels(self, level: Any, nu: int) -> Floats:
        """Check `level`, and return it for each channel, scaled like `Reading.rows`."""
        gain = self.grid.step_power(-nu)
        unit = units.times_power(self.samples.unit, gain.unit, gain.power)
        levels = checks.measured(level, "level", unit)[0]
        if levels.dtype.kind == "c":
            raise TypeError("level is complex; it must be real")
        checks.require_finite(levels, "level")
        levels = checks.per_channel(levels, "level", self.shape).ravel().astype(float)
        with np.errstate(over="ignore", under="ignore"):
            scaled = np.ldexp(levels, -(self.exponents + gain.exponent).astype(np.intc))
            # No value reaches a level of 1e100, and subtracting infinity would spoil the rows.
            return np.asarray(np.clip(scaled / gain.mantissa, -1e100, 1e100))

    def _crossings(self, reading: Reading, levels: Floats, stretch: range) -> Floats:
        """Return the crossings of `levels` in a stretch, as rows (cell, fraction, sign, channel).

        The sign is the one after the crossing. A channel's first row only gives its initial sign.
        """
        rule, rows, ends = reading.rule, reading.rows(stretch), np.zeros(len(levels), np.intp)
        sizes = np.maximum(np.abs(rows).max(axis=(1, 2)), math.pi**reading.kernel.nu)
        tolerances = sizes * (_SINGLE_ROUNDING if self.dtype.char == "f" else _ROUNDING)
        rows -= levels[:, None, None]
        found = np.empty(((len(stretch) + 2) * len(levels), 3))
        search = functools.partial(find_crossings, rows, rule, tolerances)
        search(found, ends)
        if ends[-1] > len(found):
            search(found := np.empty((ends[-1], 3)), ends)
        found[: ends[-1], 0] += stretch.start
        channels = np.arange(len(ends)).repeat(np.diff(ends, prepend=0))
        return np.column_stack([found[: ends[-1]], channels])

    def roots(self, a: Any, b: Any, level: Any, nu: Any, workers: int) -> Array:
        if self.parts == 2:
            raise TypeError("a complex series has no crossings; make a series of the real part")
        (lower, upper), parts = self._limits(a, b), [np.empty((0, 4))]
        levels = self._levels(level, self.kernel_for(nu).nu)
        if lower <= upper and self.sizes.size:
            # A cell more on either side tells whether the series crosses on a limit.
            reading = self._reading(nu, lower.cell - 1, upper.cell + 2, workers)
            task = functools.partial(self._crossings, reading, levels)
            parts += tasks.run(task, reading.stretches(), workers)
        found = np.concatenate(parts)
        cell, fraction, sign, channel = found[np.argsort(found[:, 3], kind="stable")].T
        kept = (np.diff(channel, prepend=-1) == 0) & (np.diff(sign, prepend=0) != 0)
        if self.is_periodic and upper.position is None and lower == _Limit(0, 0.0):
            # A root at the end of a whole period is the same root as the one at its start.
            kept &= upper.steps_to(cell, fraction) < -_SLACK
        for limit, side in ((lower, 1), (upper, -1)):
            inside = side * limit.steps_to(cell, fraction)
            kept &= inside >= -_SLACK
            cell[inside < 0], fraction[inside < 0] = limit.cell, limit.fraction
        if self.outages is not None:
            kept &= ~self.outages.meet(cell + fraction, cell + fraction)
        positions = self._positions(cell[kept], fraction[kept], lower, upper)
        edges = np.searchsorted(channel[kept], np.arange(len(self.sizes) + 1))
        each = np.empty(len(self.sizes), object)
        for i in range(len(each)):
            each[i] = positions[edges[i] : edges[i + 1]][:: 1 if self.grid.step > 0 else -1]
        return np.asarray(each.reshape(self.shape)[()])
