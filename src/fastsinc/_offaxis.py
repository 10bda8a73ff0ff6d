"""The driver of sums at complex points."""

import functools

import numpy as np

from . import _basis, _checks, _tasks
from ._basis import OFF_AXIS_ORDER, Moments, TreeShape
from ._core import core
from ._exceptional import trend_at
from ._grid import Grid
from ._points import Summary
from ._record import Gain
from ._splits import SincFamily, laurent_parts
from ._typing import Array, Floats

_LEAF = 64
_CHUNK = 1 << 10


@functools.cache
def _whole_growth() -> Floats:
    return np.array([core.exp_pi(k) for k in range(_checks.MAX_HEIGHT + 1)])


def heights_in_steps(grid: Grid, imaginary: Array) -> tuple[Floats, Floats]:
    """Return the heights and exp(pi |height|), which the heights' rounding would spoil."""
    cells, fractions = grid.for_differences().locate(imaginary)[:, : len(imaginary)]
    whole = np.abs(np.nan_to_num(cells)).astype(np.intp)
    heights = cells + fractions
    return heights, _whole_growth()[whole] * np.exp(np.pi * fractions * np.sign(heights))


def write_off_axis(
    summary: Summary,
    kernel: SincFamily,
    grid: Grid,
    x: Array,
    out: Array,
    gain: Gain,
    workers: int,
) -> None:
    """Write the sums at the 1-D complex points `x` along the record's axis of `out`."""
    record = summary.record
    kinds = (Moments(_LEAF, True, OFF_AXIS_ORDER), Moments(_LEAF, False, OFF_AXIS_ORDER))
    pyramids = summary.pyramids(
        TreeShape(kinds[: 1 + kernel.conjugate], 0, summary.depth + 1), workers
    )
    affine = record.restoring(gain, record.baseline(kernel.nu, kernel.conjugate))
    rows = np.moveaxis(out, record.axis, -1)
    gains = np.ones((1, 2)) if affine is None else affine[:, 2:]

    def task(chunk: slice) -> None:
        points = x[chunk]
        positions = grid.locate(points.real)
        heights, growth = heights_in_steps(grid, points.imag)
        sums = np.zeros((len(record.lines), len(points)), complex)
        core.off_axis_sums(
            kernel.nu, kernel.conjugate, record.source, pyramids, _basis.nodes(OFF_AXIS_ORDER),
            laurent_parts(kernel.nu, kernel.conjugate), positions, heights, sums,
        )  # fmt: skip
        cells, fractions = positions[:, : len(points)]
        # The growth may be huge and the gain tiny, so their exponents are added first.
        mantissa, exponent = np.frexp(growth)
        scale, scale_exponent = np.frexp(gains[:, :1])
        scale_exponent = scale_exponent + np.frexp(gains[:, 1:])[1] - 1
        with np.errstate(invalid="ignore", over="ignore", under="ignore"):
            level = trend_at(affine, record.lines, cells + fractions)
            lift = 0.0 if affine is None else affine[:, 1:2] * heights
            for part, trend in ((sums.real, level), (sums.imag, lift)):
                part[...] = np.ldexp(part * mantissa * scale, exponent + scale_exponent)
                part += np.ldexp(trend * scale, scale_exponent)
            if record.parts == 2:
                real, imaginary = sums[::2], sums[1::2]
                real.real -= imaginary.imag
                real.imag += imaginary.real
                sums = real
            sums[:, np.isnan(cells) | np.isnan(heights)] = complex(np.nan, np.nan)
            values = sums.reshape(*rows.shape[:-1], len(points))
            if kernel.interpolates:
                hits = (fractions == 0) & (heights == 0) & (cells >= 0) & (cells < record.length)
                samples = np.moveaxis(record.array, record.axis, -1)
                values[..., hits] = samples[..., cells[hits].astype(np.intp)]
            rows[..., chunk] = values

    size = max(1, _CHUNK // len(record.lines))
    _tasks.run(task, _tasks.slices(len(x), size), workers)
