"""A record of samples, and the first two of the engine's three steps: summarize and join."""

import math
from typing import Any, NamedTuple

import numpy as np

from . import _basis, _checks, _tasks
from ._basis import Moments, TreeShape
from ._core import core
from ._output import overlaps
from ._typing import Array, Floats

_RESCALING = 600
# About the share of a call's time that one pass over the samples takes
_SURVEY_WEIGHT = 0.25
FINITE_ADVICE = "fill the gap, or pass check_finite=False to let it spread through its channel"


class Gain(NamedTuple):
    """mantissa * 2^exponent: a factor that may be out of range though its product is not."""

    mantissa: float | Floats = 1.0
    exponent: int = 0


UNIT_GAIN = Gain()
NO_TREE = TreeShape()


def scaling_for(peaks: Floats) -> Array | None:
    """The powers of two that bring lines of these peaks into a safe range, if any are needed."""
    least, greatest = core.safe_peaks
    too_large, too_small = np.isfinite(peaks) & (peaks > greatest), (peaks > 0) & (peaks < least)
    direction = too_large.astype(np.intc) - too_small
    return direction * _RESCALING if direction.any() else None


class Record:
    """Checked samples, which the core reads as real lines: scaled, and less their baseline."""

    # The index of the array's first sample
    first = 0
    # The Dask array, if the samples are one
    lazy: Any = None

    def __init__(
        self, values: Any, name: str, axis: Any, check_finite: bool, extend: str = "zero"
    ) -> None:
        if not isinstance(extend, str) or extend not in ("zero", "mean", "line"):
            raise ValueError(f"extend is {extend!r}; use 'zero', 'mean' or 'line'")
        array = _checks.numbers(values, name)
        if array.ndim == 0:
            raise ValueError(f"{name} is a scalar; it must be an array of samples")
        self.axis = _checks.integer(axis, "axis", -array.ndim, array.ndim - 1) % array.ndim
        self.length: int = array.shape[self.axis]
        if self.length == 0:
            raise ValueError(f"{name} has no samples along axis {axis}; it needs at least one")
        if check_finite and array is not values and _checks.is_masked(values):
            place = _checks.index_text(int(np.argmax(values.mask)), array.shape)
            raise ValueError(f"{name} is masked at index {place}; fill the masked samples first")
        self.name = name
        self.check_finite = check_finite
        self.extend = extend
        self.dtype = _checks.result_dtype(array.dtype)
        self.parts = 2 if array.dtype.kind == "c" else 1
        self.lines = range(array.size // self.length * self.parts)
        # By line: the power of two that it is divided by, and then its baseline.
        self.exponents: Array | None = None
        self.trend: Floats | None = None
        self.may_be_column = True
        self._surveyed = False
        self.adopt(array)

    def adopt(self, array: Array) -> None:
        """Read from `array`, which holds the same samples, from now on."""
        self.array = array
        affine = None
        if self.is_adjusted:
            affine = np.zeros((len(self.lines), 4))
            affine[:, :2] = 0 if self.trend is None else self.trend
            affine[:, 2] = 1 if self.exponents is None else np.ldexp(1.0, -self.exponents)
            affine[:, 3] = 1
        self.source = core.Lines(array, self.axis, affine, self.first)

    @property
    def is_adjusted(self) -> bool:
        return self.exponents is not None or self.trend is not None

    def shape_with(self, middle: tuple[int, ...]) -> tuple[int, ...]:
        """The shape of a result that has `middle` in place of the record's axis."""
        return self.array.shape[: self.axis] + middle + self.array.shape[self.axis + 1 :]

    def repeated(self, count: int) -> "Record":
        """The record `count` times over along a new first axis, checked under its own indices."""
        self.survey(1)
        self.warn_if_column()
        copies = np.broadcast_to(self.array, (count, *self.array.shape))
        record = Record(copies, self.name, self.axis + 1, False)
        record.may_be_column = False
        return record

    def require_length(self, count: int, name: str) -> None:
        if count != self.length:
            raise ValueError(
                f"{name} has {count} entries but {self.name} has {self.length} along axis "
                f"{self.axis}; they must match"
            )

    def detach(self, workers: int) -> None:
        """Read from a copy from now on, in which each line is contiguous."""
        rows = np.moveaxis(self.array, self.axis, -1)
        copy = np.empty(rows.shape, rows.dtype)
        size = max(4 * _tasks.TASK_SIZE * self.length // max(rows.size, 1), 64)

        def task(chunk: slice) -> None:
            copy[..., chunk] = rows[..., chunk]

        _tasks.run(task, _tasks.slices(self.length, size), workers, _SURVEY_WEIGHT)
        self.adopt(np.moveaxis(copy, -1, self.axis))

    def keep_clear_of(self, out: Array | None) -> None:
        if out is not None and overlaps(self.array, np.asarray(out), self.name):
            self.detach(1)

    def warn_if_column(self) -> None:
        if self.length == 1 and self.array.size > 1 and self.may_be_column:
            _checks.warn(
                f"{self.name} has shape {self.array.shape}, and the transformed axis has length 1; "
                "pass axis= if the samples run along another"
            )

    def block_level(self, leaf: int, usual_block: int) -> int:
        """The lowest level whose moments are kept. It sets time and memory, never a result."""
        if self.length * len(self.lines) <= 1 << 14:
            return 0
        block = max(min(self.length // 4, usual_block), self.length >> 16, leaf)
        return (block // leaf).bit_length() - 1

    def new_pyramid(
        self, kind: Moments, block_level: int, depth: int, clip: tuple[int, int] | None = None
    ) -> core.Pyramid:
        return _basis.new_pyramid(kind, block_level, depth, len(self.lines), (0, self.length), clip)

    def survey(self, workers: int, tree: TreeShape = NO_TREE) -> tuple[core.Pyramid, ...]:
        """Return joined pyramids. The first call also checks, scales and fits the baseline."""
        pyramids = tuple([self.new_pyramid(kind, *tree[1:]) for kind in tree.kinds])
        pending = bool(pyramids)
        if not self._surveyed:
            # Ordinary samples are checked in the very pass that summarizes them.
            hopeful = self.extend == "zero"
            peaks, safe = self._summarize(pyramids if hopeful else (), workers)
            if not safe:
                self._rescale(peaks.max(axis=0))
            if not hopeful:
                self._fit_trend(workers)
            pending = pending and self.is_adjusted
            self._surveyed = True
        if pending:
            self._summarize(pyramids, workers)
        for pyramid in pyramids:
            pyramid.join(0, len(self.lines))
        return pyramids

    def _summarize(self, pyramids: tuple[core.Pyramid, ...], workers: int) -> tuple[Floats, bool]:
        """Fill the pyramids' blocks. Return peaks as [stretch, line], and whether all are safe."""
        length = max(_tasks.TASK_SIZE, pyramids[0].block if pyramids else 0)
        peaks = np.empty((-(-self.length // length), len(self.lines)))
        safe = _tasks.run(
            lambda tile: core.summarize(self.source, pyramids, *tile, peaks[tile.start // length]),
            _tasks.tiles(self.lines, 0, self.length, length),
            workers,
            _SURVEY_WEIGHT,
        )
        return peaks, all(safe)

    def peaks(self, workers: int) -> Floats:
        """Each line's greatest magnitude; infinity if it holds a NaN."""
        return np.asarray(self._summarize((), workers)[0].max(axis=0))

    def _rescale(self, peaks: Floats) -> None:
        if self.check_finite and not np.isfinite(peaks).all():
            _checks.require_finite(self.array, self.name, FINITE_ADVICE)
        self.exponents = scaling_for(peaks)
        self.adopt(self.array)

    def totals(self, workers: int) -> Floats:
        high, low = self.running_sums(np.array([0, self.length]), workers)
        return high[:, 1] + low[:, 1]

    def ends(self) -> tuple[Floats, Floats]:
        return self.read(0, 1)[:, 0], self.read(self.length - 1, 1)[:, 0]

    def _fit_trend(self, workers: int) -> None:
        trend = np.zeros((len(self.lines), 2))
        with np.errstate(invalid="ignore"):
            if self.extend == "mean":
                trend[:, 0] = self.totals(workers) / self.length
            else:
                first, last = self.ends()
                trend[:, 0], trend[:, 1] = first, (last - first) / max(self.length - 1, 1)
        self.trend = trend
        self.adopt(self.array)

    def read(self, start: int, count: int, lines: range | None = None) -> Floats:
        """The adjusted samples from `start` on, as [line, sample]."""
        lines = self.lines if lines is None else lines
        samples = np.empty((len(lines), count))
        self.source.read(lines.start, start, samples)
        return samples

    def running_sums(self, stops: Array, workers: int) -> tuple[Floats, Floats]:
        """The sums of samples stops[0]..stops[i]-1, as high and low parts [line, i]."""
        stops = stops.astype(np.intp)
        cuts = np.arange(stops[0], stops[-1], _tasks.TASK_SIZE)
        bounds = [*np.searchsorted(stops, cuts), len(stops)]

        def add_up(i: int) -> Floats:
            end = min(cuts[i] + _tasks.TASK_SIZE, stops[-1])
            ends = np.append(stops[bounds[i] : bounds[i + 1]], end)
            sums = np.empty((len(self.lines), len(ends), 2))
            core.running_sums(self.source, 0, len(self.lines), cuts[i], ends, sums)
            return sums

        high, low = np.zeros((2, len(self.lines), len(stops)))
        carry, carry_low = np.zeros((2, len(self.lines), 1))
        for i, sums in enumerate(_tasks.run(add_up, range(len(cuts)), workers, _SURVEY_WEIGHT)):
            total = carry + sums[..., 0]
            added = total - carry
            error = (carry - (total - added)) + (sums[..., 0] - added) + sums[..., 1] + carry_low
            high[:, bounds[i] : bounds[i + 1]] = total[:, :-1]
            low[:, bounds[i] : bounds[i + 1]] = error[:, :-1]
            carry, carry_low = total[:, -1:], error[:, -1:]
        return high, low

    def baseline(self, nu: int, conjugate: bool = False) -> Floats | None:
        """Level and slope, by line, of the baseline's derivative or Hilbert transform."""
        if self.trend is None or conjugate or nu > 1:
            return None
        if nu == 0:
            return self.trend
        return np.column_stack([self.trend[:, 1], np.zeros(len(self.lines))])

    def restoring(self, gain: Gain, baseline: Floats | None = None) -> Floats | None:
        """The affine rows that turn the core's sums into results."""
        if gain is UNIT_GAIN and baseline is None and self.exponents is None:
            return None
        if (
            baseline is None
            and self.exponents is None
            and isinstance(gain.mantissa, float)
            and abs(gain.exponent) < 900
            and abs(gain.mantissa) < 2.0**100
        ):
            return np.array([[0.0, 0.0, math.ldexp(gain.mantissa, gain.exponent), 1.0]])
        mantissa, exponent = np.frexp(np.broadcast_to(gain.mantissa, len(self.lines)))
        exponent = exponent + gain.exponent + (0 if self.exponents is None else self.exponents)
        exponent = np.clip(exponent, -2000, 2000)
        affine = np.zeros((len(self.lines), 4))
        affine[:, :2] = 0 if baseline is None else baseline
        affine[:, 2] = np.ldexp(mantissa, exponent // 2)
        affine[:, 3] = np.ldexp(1.0, exponent - exponent // 2)
        return affine
