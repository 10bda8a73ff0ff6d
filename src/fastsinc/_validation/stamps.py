"""The test of whether the samples' positions ("stamps") are a uniform grid, up to rounding."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._core.arrays.grid_fit import grid_of_ends
from .._typing import Array, Floats
from . import checks
from .coordinates import shown, time_kind
from .grids import Grid

# A stamp's offset from the grid, in steps, is always accepted up to _NEGLIGIBLE. Up to _GREATEST it
# is accepted if rounding explains it.
_NEGLIGIBLE = 1e-4
_GREATEST = 0.05
_CHUNK = 1 << 16

_WAYS_OUT = (
    "If the samples are equally spaced and only their positions were rounded, use CardinalSeries "
    "with the true dx and x0. If the spacing really varies, use IrregularSeries, or "
    "irregular.least_squares for noisy samples or gaps"
)
_CALENDAR = (
    "Months and years differ in length; number the samples instead, as with "
    "times.astype('M8[M]').astype(int), or use IrregularSeries"
)


def grid_through(stamps: Array, frame: Any, name: str, advice: str = _WAYS_OUT) -> Grid:
    """Return the uniform grid from the first stamp to the last, and check that all lie on it."""
    kind = stamps.dtype.kind
    if kind == "c":
        raise TypeError(f"{name} is complex; it must be real (IrregularSeries takes complex nodes)")
    if stamps.ndim != 1:
        raise ValueError(f"{name} has shape {stamps.shape}; it must be one-dimensional")
    if len(stamps) < 2:
        raise ValueError(
            f"{name} has {len(stamps)} entries; it needs two to give the spacing (CardinalSeries "
            "takes one sample and its dx)"
        )
    unit = stamps.dtype if kind in "mM" else None
    found = grid_of_ends(stamps)
    origin, origin_low, step, step_low = found.origin, found.origin_low, found.step, found.step_low
    if found.worst_offset <= _NEGLIGIBLE and 0 < abs(step) < math.inf:
        fields = origin, origin_low, step, step_low, stamps, 2 * _NEGLIGIBLE, unit, frame
        return tuple.__new__(Grid, fields)
    checks.require_finite(stamps, name)
    if not 0 < abs(step) < math.inf:
        raise ValueError(
            f"{name} runs from {shown(stamps)[0]} to {shown(stamps)[-1]}; it must rise or fall "
            "strictly, by a finite step that is not zero"
        )
    grid = Grid(origin, origin_low, step, step_low, unit=unit, frame=frame)
    return grid._replace(stamps=stamps, tolerance=2 * _explained_offset(stamps, grid, name, advice))


def _offsets(stamps: Array, grid: Grid) -> Iterator[tuple[Array, Array, Floats]]:
    """Yield stretches of indices, their stamps, and those stamps' distances from the grid."""
    for start in range(0, len(stamps), _CHUNK):
        part = stamps[start : start + _CHUNK]
        indices = np.arange(start, start + len(part))
        cells, fractions = grid.locate(part)
        yield indices, part, np.abs((cells - indices) + fractions)


def _explained_offset(stamps: Array, grid: Grid, name: str, advice: str) -> float:
    """Return the stamps' worst offset in steps; raise ValueError if rounding cannot explain it."""
    worst, worst_index = 0.0, 0
    for indices, _, offsets in _offsets(stamps, grid):
        if offsets.max() > worst:
            worst, worst_index = float(offsets.max()), int(indices[np.argmax(offsets)])
    if worst > _GREATEST or (
        worst > _NEGLIGIBLE and not _is_rounding(shown(stamps), grid, worst * abs(grid.step))
    ):
        advice = _CALENDAR if _is_monthly(stamps) else advice
        raise ValueError(
            f"{name} is not uniform: index {worst_index} lies {worst:.3g} steps off the equally "
            f"spaced grid between the first and last entries. {advice}"
        )
    return worst


def _is_monthly(stamps: Array) -> bool:
    if time_kind(stamps) != "M":
        return False
    steps = np.diff(stamps[:_CHUNK].astype("M8[M]").view(np.int64))
    return bool(steps[0] and (steps == steps[0]).all())


def _is_rounding(stamps: Array, grid: Grid, worst: float) -> bool:
    """Tell whether the dtype, whole ticks or printed decimals explain the offset `worst`."""
    if stamps.dtype.kind != "f":
        quantum = 10 ** max(math.floor(math.log10(worst) + 1e-9) + 1, 0)
        ticks = stamps.view(np.int64) if time_kind(stamps) else stamps
        return quantum == 1 or all(
            not (ticks[start : start + _CHUNK].astype(np.int64) % quantum).any()
            for start in range(0, len(ticks), _CHUNK)
        )
    ends = np.abs(stamps[[0, -1]])
    # A stamp and the ends each have the error of their storage and that of their computation.
    noise = 2 * float(np.spacing(ends.max()))
    if worst <= noise or _were_single(stamps, worst):
        return True
    return _has_decimals(stamps, worst, noise) or _has_digits(stamps, grid, noise)


def _were_single(stamps: Array, worst: float) -> bool:
    """Tell whether the stamps are widened float32 values, whose rounding explains `worst`."""
    parts = (stamps[start : start + _CHUNK] for start in range(0, len(stamps), _CHUNK))
    with np.errstate(all="ignore"):
        noise = 2 * np.spacing(np.abs(stamps[[0, -1]]).max().astype(np.float32))
        return bool(worst <= noise) and all((p.astype(np.float32) == p).all() for p in parts)


def _are_multiples(values: Array, quantum: Floats | float, noise: Floats | float) -> bool:
    counts = values.astype(float) / quantum
    return bool((np.abs(counts - np.round(counts)) * quantum <= noise).all())


def _has_decimals(stamps: Array, worst: float, noise: float) -> bool:
    """Tell whether rounding to a fixed number of decimals explains the offset `worst`."""
    quantum = 10.0 ** (math.floor(math.log10(max(worst - noise, noise)) + 1e-6) + 1)
    return all(
        _are_multiples(stamps[start : start + _CHUNK], quantum, min(noise, quantum / 4))
        for start in range(0, len(stamps), _CHUNK)
    )


def _has_digits(stamps: Array, grid: Grid, noise: float) -> bool:
    """Tell whether rounding to a fixed number of significant digits explains every offset."""

    def last_digit(values: Array, digits: int) -> Floats:
        sizes = np.maximum(np.abs(values.astype(float)), 1e-290)
        return np.power(10.0, np.floor(np.log10(sizes)) + 1 - digits)  # type: ignore[no-any-return]

    def fits(digits: int, indices: Array, part: Array, offsets: Floats) -> bool:
        quantum = last_digit(part, digits)
        ends = np.interp(indices, [0, len(stamps) - 1], last_digit(stamps[[0, -1]], digits))
        return _are_multiples(part, quantum, np.minimum(noise, quantum / 4)) and bool(
            (offsets * abs(grid.step) <= 0.4999 * (quantum + ends) + noise).all()
        )

    return any(
        all(fits(digits, *stretch) for stretch in _offsets(stamps, grid)) for digits in range(2, 16)
    )
