"""The driver of short kernels on the record's own grid."""

import functools
from collections.abc import Sequence

import numpy as np

from . import _tasks
from ._core import core
from ._ends import end_sums, samples_read
from ._exceptional import write_exceptions
from ._record import UNIT_GAIN, Gain, Record
from ._sampled import Sampled, taps
from ._tasks import Tile
from ._toeplitz import GridSums, Sum, advanced_affine, copy_whole_shifts, lines_of
from ._typing import Array, Floats
from ._windowed import Windowed


@functools.lru_cache(maxsize=32)
def _taps(kernel: Sampled) -> Floats:
    radius = kernel.kernel.radius
    return np.asarray(taps([kernel], np.arange(-radius, radius + 1.0)[None])[0])


class Filtering(GridSums):
    """As `Convolution`, for one local kernel at any offsets."""

    def __init__(self, sums: Sequence[Sum], length: int, count: int, gain: Gain) -> None:
        super().__init__(sums, length, count, gain)
        # Beyond this every tap meets zeros.
        far = 2 * (length + count) + (1 << 20)
        self.sums = [Sum(kernel, min(max(start, -far), far)) for kernel, start in sums]

    def samples_for(self, start: int, stop: int) -> tuple[int, int]:
        kernel = self.sums[0].kernel.kernel
        start, stop = start + min(s for _, s in self.sums), stop + max(s for _, s in self.sums)
        if isinstance(kernel, Windowed):
            return samples_read(kernel, self.length, start, stop)
        return start - kernel.radius, stop + kernel.radius

    def write(self, record: Record, start: int, out: Array, workers: int) -> None:
        record.survey(workers)
        affine = advanced_affine(record, self.advances, start, self.gain)
        count = out.shape[record.axis]

        def task(job: tuple[Sum, Tile]) -> None:
            (sampled, advance), tile = job
            target = core.Lines(out, record.axis, affine, advance + start)
            core.filter_grid(_taps(sampled), sampled.kernel.radius, record.source, target, *tile)
            if isinstance(sampled.kernel, Windowed):
                _write_ends(record, sampled, tile, target, advance + start, affine)

        jobs = [
            (each, tile)
            for i, each in enumerate(self.sums)
            for tile in _tasks.tiles(
                lines_of(record, i, len(self.sums)), each.start + start, each.start + start + count
            )
        ]
        _tasks.run(task, jobs, workers)
        if record.is_adjusted and self.gain is UNIT_GAIN:
            copy_whole_shifts(record, self.sums, start, out)


def _write_ends(
    record: Record,
    sampled: Sampled,
    tile: Tile,
    target: core.Lines,
    first: int,
    affine: Floats | None,
) -> None:
    kernel = sampled.kernel
    assert isinstance(kernel, Windowed)
    around = np.arange(-kernel.radius, kernel.radius, dtype=np.intp)
    places = np.union1d(around, around + record.length)
    places = places[(places >= tile.start) & (places < tile.stop)]
    if not places.size:
        return
    fractions = np.full(len(places), sampled.fraction.real, float)
    if affine is not None:
        # The rows' trend starts at the first output; that of the exceptions at sample 0.
        affine = affine.copy()
        affine[:, 0] -= affine[:, 1] * (first + sampled.fraction.real)
    write_exceptions(
        record, kernel, range(*tile[:2]), places.astype(float), fractions,
        functools.partial(end_sums, record, kernel), target, places, affine,
    )  # fmt: skip
