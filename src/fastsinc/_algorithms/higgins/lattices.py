"""The fit of a lattice to irregular nodes, and the nodes' offsets from it."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.higgins.nodes import flattest, greatest_drift
from ..._run import tasks
from ..._typing import Array, Floats
from ..._validation.clocks import of_kind
from ..._validation.coordinates import DOUBLES, exact, ticks, time_kind
from ..._validation.grids import Grid
from ..nonuniform.points import NonuniformPoints
from .bases import SINE, Base

if TYPE_CHECKING:
    pass


def real_parts(x: Array) -> Array:
    return x.real if x.dtype.kind == "c" else x


def offsets(nodes: NonuniformPoints, base: Base, first: int, start: int = 0) -> Array:
    """Return each node minus the zero that it replaces. The first node has the rank `start`."""
    cells, fractions = base._zeros(np.arange(len(nodes), dtype=float) + (first + start))
    rest = nodes.remainders() if fractions is None else nodes.remainders() - fractions
    return np.asarray((nodes.cells + first - cells) + rest)


def greatest_offset(nodes: NonuniformPoints, base: Base, first: int) -> float:
    if base is SINE and nodes.parts == 1:
        return greatest_drift(nodes.cells, nodes.remainders())
    chunks = tasks.slices(len(nodes), tasks.CHUNK)
    sizes = [abs(offsets(nodes[c], base, first, c.start)).max() for c in chunks]
    return float(np.maximum.reduce(sizes))


def rough_positions(grid: Grid, x: Array) -> Floats:
    """Return the positions of `x` in steps of the grid, each rounded to one double."""
    if x.dtype == np.float64 and abs(grid.origin_low) < 1e-6 * grid.step:
        with np.errstate(over="ignore", invalid="ignore"):
            return np.asarray((x - grid.origin) / grid.step)
    return np.asarray(grid.locate(x).sum(axis=0))


def _rough_offsets(grid: Grid, x: Array, base: Base, first: int) -> tuple[Floats, Floats]:
    """Return the nodes' positions in steps from `first`, and their offsets from their zeros.

    Both are rounded to doubles, which is accurate enough for a fit.
    """
    if first:
        grid = grid.moved(grid.exact_origin() + first * grid.exact_step())
    u, e = np.empty((2, len(x)))
    for chunk in tasks.slices(len(x), tasks.CHUNK):
        cells, fractions = base._zeros(
            np.arange(first + chunk.start, first + chunk.stop, dtype=float)
        )
        u[chunk] = rough_positions(grid, x[chunk])
        e[chunk] = u[chunk] - (cells - first if fractions is None else (cells - first) + fractions)
    return u, e


def _fitted_in_doubles(x: Array, dx: Any) -> Grid | None:
    """Fit the lattice in floating point, or return None unless `x` and `dx` are ordinary doubles.

    A lattice that is fitted to doubles is rounded anyway, so it needs no exact fractions.
    """
    if x.dtype != float or not x.flags.contiguous or not (dx is None or type(dx) in DOUBLES):
        return None
    start = float(x[0])
    span = float(x[-1]) - start
    step = span / max(len(x) - 1, 1) if dx is None else float(dx)
    if not (1e-100 < step < 1e100 and span < 1e100):
        return None
    slope, middle = flattest(x, start, step, None, None if dx is None else 0)
    step /= 1 + slope
    return Grid(start + step * middle, 0.0, step, 0.0)


def fitted_lattice(x: Array, dx: Any, x0: Any, base: Base, first: int) -> Grid:
    """Return the lattice that minimizes the greatest offset of the nodes from their zeros.

    The nodes `x` are real and sorted. `dx` and `x0` are fitted only if they are None.
    """
    if x0 is None and base is SINE and not first and (lattice := _fitted_in_doubles(x, dx)):
        return lattice
    unit = x.dtype if time_kind(x) else None
    given = Grid.regular(
        (1.0 if unit is None else np.ones((), of_kind(unit, "m"))) if dx is None else dx,
        x[0] if x0 is None else x0,
    ).accept(x, "x")
    if given.step < 0:
        raise ValueError(f"dx is {dx!r}; it must be positive, since the nodes are sorted")
    if dx is not None and x0 is not None:
        return given
    unit, origin, step = given.unit, given.exact_origin(), given.exact_step()
    cells, fractions = base._zeros(np.array([first, first + len(x) - 1], float))
    low, high = map(exact, cells)
    if fractions is not None:
        low, high = low + exact(fractions[0]), high + exact(fractions[1])
    start, end = ticks(x[0], unit), ticks(x[-1], unit)
    if dx is None and x0 is None:
        step = (end - start) / (high - low or 1)
    elif dx is None:
        step = (end - origin) / (high or 1) if high >= -low else (start - origin) / low
    if not step > 0:
        raise ValueError(
            "dx cannot be fitted to these nodes with the given 'x0' and 'first'; pass dx too"
        )
    if x0 is None:
        origin = start - low * step
    u, e = _rough_offsets(Grid.exactly(origin, step, unit), x, base, first)
    if dx is not None:
        origin += step * exact((e.max() + e.min()) / 2)
    elif x0 is None:
        slope, middle = flattest(u, 0, 1, e, None)
        origin += step * first
        step /= 1 + exact(slope)
        origin += step * (exact(middle) - first)
    else:
        # Together with their mirror images, the offsets have a range of twice the greatest offset.
        u += first
        limit = min(float(np.abs(e).max() / np.abs(u).max()), 0.5)
        mirrored, order = np.append(e, -e), np.argsort(np.append(u, -u), kind="stable")
        step /= 1 + exact(flattest(np.append(u, -u)[order], 0, 1, mirrored[order], limit)[0])
    if unit is None:
        # Round the fitted values to doubles, so that `dx` and `x0` show exactly the lattice in use.
        step = step if dx is not None else exact(float(step))
        if x0 is None and (x.dtype.kind == "f" or abs(origin) < 2**20 * step * len(x)):
            origin = exact(float(origin))
    return Grid.exactly(origin, step, unit)
