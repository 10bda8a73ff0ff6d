"""The few points that the core's main loops leave out: remote, near an end, or not finite."""

from collections.abc import Callable

import numpy as np

from ._core import core
from ._record import Record
from ._splits import Split
from ._typing import Array, Floats


def trend_at(affine: Floats | None, lines: range, positions: Array) -> Array:
    """The baseline of affine rows as [line, point], with its limit at infinite positions."""
    if affine is None:
        return np.zeros((1, 1))
    rows = affine if len(affine) == 1 else affine[lines.start : lines.stop]
    level, slope = rows[:, :1], rows[:, 1:2]
    with np.errstate(invalid="ignore", over="ignore"):
        return level + np.where(slope == 0, 0.0, slope * positions)


def write_exceptions(
    record: Record,
    kernel: Split,
    lines: range,
    cells: Floats,
    fractions: Floats,
    sums: Callable[[range, Floats, Floats], Floats],
    target: core.Lines,
    places: Array,
    affine: Floats | None,
) -> None:
    """Write `sums` at the finite positions, with the baseline, to these places of `target`."""
    values = np.zeros((len(lines), len(cells)))
    finite = np.isfinite(cells)
    with np.errstate(invalid="ignore", under="ignore"):
        if finite.any():
            values[:, finite] = sums(lines, cells[finite], fractions[finite])
        values += trend_at(affine, lines, cells + fractions)
    values[:, np.isnan(cells)] = np.nan
    target.write(lines.start, places, values)
    if kernel.interpolates:
        hits = (fractions == 0) & (cells >= 0) & (cells < record.length)
        indices = cells[hits].astype(np.intp)
        core.copy_samples(record.source, target, lines.start, lines.stop, indices, places[hits])
