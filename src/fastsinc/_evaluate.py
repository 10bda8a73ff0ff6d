"""From a caller's points to a result array: shapes, `out`, and the choice of driver."""

from typing import Any

import numpy as np

from . import _checks, _output, _tasks
from ._grid import Grid
from ._offaxis import write_off_axis
from ._points import CHUNK, PointSum, Summary
from ._splits import SincFamily, Split
from ._typing import Array


def evaluate(
    summary: Summary, kernel: Split, grid: Grid, x: Array, workers: int, out: Any
) -> Array:
    """Sum `kernel` over the record at `x`."""
    record = summary.record
    grid = grid.accept(x, "x")
    dtype = record.dtype
    off_axis = x.dtype.kind == "c"
    points = x.reshape(-1)
    if off_axis:
        if not isinstance(kernel, SincFamily):
            raise ValueError("x is complex; with band or kernel the points must be real")
        dtype = np.result_type(dtype, np.complex64)
        for chunk in _tasks.slices(len(points), CHUNK):
            with np.errstate(over="ignore"):
                _checks.require_modest_height(points[chunk].imag.astype(float) / grid.step, "x")
    result = _output.result_array(record.shape_with(x.shape), dtype, out)
    if not result.size:
        record.survey(workers)
        return result
    rows = result if x.ndim == 1 else result.reshape(record.shape_with((x.size,)))
    if out is not None:
        points = _output.clear_of(points, result, "x")
        if grid.stamps is not None:
            grid = grid._replace(stamps=_output.clear_of(grid.stamps, result, "xp"))
        if _output.overlaps(record.array, result, record.name):
            summary = summary.detached()
    gain = grid.step_power(-kernel.nu, kernel.conjugate)
    if off_axis:
        assert isinstance(kernel, SincFamily)
        write_off_axis(summary, kernel, grid, points, rows, gain, workers)
    else:
        job = PointSum(summary, kernel, workers)
        record = summary.record
        affine = record.restoring(gain, record.baseline(kernel.nu, kernel.conjugate))
        job.write(points, grid.locate, rows, record.axis, affine)
    if out is not None and not np.may_share_memory(rows, result):
        # The axes of x could not be merged within `out`.
        result[...] = rows.reshape(result.shape)
    return result
