"""Conversion from steps on a grid back to a caller's numbers or times."""

import math

import numpy as np

from .._typing import Array, Floats
from .clocks import tick_of
from .coordinates import exact
from .grids import Grid


def _in_ticks(grid: Grid, steps: Array, fractions: Floats | float, with_origin: bool) -> Array:
    origin, step = grid.exact_origin() * with_origin, grid.exact_step()
    unit = grid.unit if with_origin else grid.for_differences().unit
    extent = abs(origin) + exact(np.abs(steps + fractions).max(initial=0)) * abs(step)
    if unit is None:
        if not 2**53 <= extent < (2**64 if origin > 0 else 2**63):
            low = grid.origin_low * with_origin + fractions * grid.step
            return np.asarray(grid.origin * with_origin + (steps * grid.step + low))
        dtype = np.dtype(np.int64 if extent < 2**63 else np.uint64)
    else:
        finer = [np.dtype(f"{unit.kind}8[{name}]") for name in ("ns", "us", "ms", "s")]
        fitting = [u for u in finer if extent * tick_of(unit) < 2**63 * tick_of(u)]
        if not fitting:
            raise ValueError(
                "x0 lies beyond the range of NumPy's times; use a value of the argument 'first' "
                "that is closer to 0"
            )
        dtype = unit if tick_of(unit) < tick_of(fitting[0]) and extent < 2**63 else fitting[0]
        origin, step = (each * tick_of(unit) / tick_of(dtype) for each in (origin, step))
    first = int(steps.flat[0]) if steps.size else 0
    origin, steps = origin + first * step, steps - first
    rest = steps * float(step % 1) + float(origin % 1) + fractions * float(step)
    counts = steps * math.floor(step) + np.rint(rest).astype(np.int64)
    # Unsigned sums wrap, which serves both signs.
    return np.asarray(counts.astype(np.uint64) + np.uint64(math.floor(origin) % 2**64)).view(dtype)


def lattice_points(grid: Grid, steps: Array, with_origin: bool = True) -> Array:
    """Return origin + steps * step for whole `steps`, or without the origin the distances.

    Times come in the finest unit that fits.
    """
    return _in_ticks(grid, steps, 0.0, with_origin)


def positions_at(grid: Grid, cells: Floats, fractions: Floats) -> Array:
    """Return origin + (cells + fractions) * step. A cell that is NaN gives NaN or NaT."""
    unknown = np.isnan(cells)
    whole = np.floor(np.where(unknown, 0, cells))
    rest = np.where(unknown, 0, (cells - whole) + fractions)
    positions = _in_ticks(grid, whole.astype(np.int64), rest, True)
    if not unknown.any():
        return positions
    return np.where(
        unknown, np.nan if grid.unit is None else np.array("NaT", positions.dtype), positions
    )
