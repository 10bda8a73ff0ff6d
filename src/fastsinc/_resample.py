"""Conversion between any two sampling rates."""

import functools
import math
import numbers
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _plans, _tasks
from ._basis import TreeShape
from ._core import core
from ._ends import samples_read
from ._exceptional import trend_at
from ._grid import Grid, exact, two_doubles
from ._operation import Operation, apply, open_record
from ._points import CHUNK, PointSum, Summary
from ._progress import metered
from ._record import UNIT_GAIN, Record
from ._splits import Lowpass, Split
from ._tasks import Tile
from ._typing import Array, Extend, Floats
from ._windowed import SHAPE, KaiserSinc, Windowed, checked_band, half_width, sinc_within

if TYPE_CHECKING:
    from fractions import Fraction


@functools.lru_cache(maxsize=8)
def _grid_of(spacing: "Fraction") -> Grid:
    return Grid(0.0, 0.0, *two_doubles(1 / spacing))


def _multiples(spacing: "Fraction", indices: range) -> Floats:
    """The positions of these multiples of `spacing`, without accumulated rounding."""
    return _grid_of(spacing).locate(np.arange(indices.start, indices.stop, dtype=float))


class _Interpolation(Operation):
    """A kernel's sums at the multiples of 1/ratio."""

    def __init__(self, kernel: Split, ratio: "Fraction", length: int, count: int) -> None:
        self.density = float(ratio) if ratio < 1 << 40 else math.inf
        self.kernel, self.spacing, self.length, self.count = kernel, 1 / ratio, length, count

    def tree(self, record: Record) -> TreeShape:
        return Summary(record).tree(self.kernel)

    def samples_for(self, start: int, stop: int) -> tuple[int, int]:
        first, last = math.floor(start * self.spacing), math.ceil((stop - 1) * self.spacing) + 1
        if isinstance(self.kernel, Windowed):
            return samples_read(self.kernel, self.length, first, last)
        return first, last

    def write(self, record: Record, start: int, out: Array, workers: int) -> None:
        job = PointSum(Summary(record), self.kernel, workers)
        job.write(
            range(start, start + out.shape[record.axis]),
            lambda indices: _multiples(self.spacing, indices),
            out,
            record.axis,
            record.restoring(UNIT_GAIN, record.trend),
        )


class _Decimation(Operation):
    """The local anti-aliasing filter. Each sample is spread over a fixed number of outputs."""

    def __init__(self, band: float, ratio: "Fraction", length: int, count: int) -> None:
        self.density = float(ratio)
        self.ratio, self.length, self.count = ratio, length, count
        width = math.ceil(half_width((1 - band) / 2))
        self.kernel = KaiserSinc(width, SHAPE, cutoff=(1 + band) / 2)

    def samples_for(self, start: int, stop: int) -> tuple[int, int]:
        low = math.floor((start - self.kernel.radius) / self.ratio)
        high = math.ceil((stop + self.kernel.radius) / self.ratio)
        return max(low, 0), min(high, self.length)

    def write(self, record: Record, start: int, out: Array, workers: int) -> None:
        record.survey(workers)
        affine = record.restoring(UNIT_GAIN, record.trend)
        target = core.Lines(out, record.axis, affine, start)
        plan, margin = _plans.tabulated_plan(self.kernel), 2 * self.kernel.radius + 16

        def task(tile: Tile) -> None:
            lines, places = range(*tile[:2]), np.arange(tile.start, tile.stop, dtype=np.intp)
            sums = np.zeros((len(lines), len(places) + 2 * margin))
            samples = range(*self.samples_for(tile.start, tile.stop))
            for chunk in _tasks.slices(len(samples), CHUNK):
                _tasks.checkpoint()
                indices = samples[chunk]
                positions = _multiples(self.ratio, indices)
                # Summing each chunk apart keeps rounding small when the rate falls steeply.
                part = np.zeros_like(sums)
                values = record.read(indices.start, len(indices), lines)
                core.spread_points(plan, positions, values, tile.start - margin, part)
                sums += part
            sums = sums[:, margin:-margin] * float(self.ratio)
            sums += trend_at(affine, lines, places / float(self.ratio))
            target.write(lines.start, places, sums)

        size = max(math.ceil(2 * CHUNK * self.ratio), 16 * self.kernel.radius)
        stop = start + out.shape[record.axis]
        _tasks.run(task, _tasks.tiles(record.lines, start, stop, size, self.length), workers)


def _rate(value: Any, name: str) -> tuple["Fraction", float]:
    """A rate's exact value, and the relative rounding that it may hold."""
    from fractions import Fraction

    _checks.positive(value, name)
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator)), 0.0
    number = _checks.numbers(value, name)
    rate = exact(number)
    if rate.denominator == 1 and rate < 2**53:
        return rate, 0.0
    return rate, 2 * float(np.finfo(number.dtype if number.dtype.kind == "f" else float).eps)


def _output_length(length: int, ratio: "Fraction", rounding: float) -> int:
    count = length * ratio
    nearest = round(count)
    return nearest if nearest and abs(count / nearest - 1) <= rounding else math.ceil(count)


@metered()
def resample(
    y: ArrayLike,
    rate_in: float,
    rate_out: float,
    *,
    antialias: bool = True,
    extend: Extend = "zero",
    band: float | None = None,
    axis: int = -1,
    workers: int = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Array:
    r"""Change a record's sampling rate by any ratio, without wrap-around or drift.

    .. math::

        z_j = \sum_k y_k\, c \operatorname{sinc}\bigl(c\,(j/r - k)\bigr), \qquad
        0 \le j < \lceil N r \rceil, \quad r = rate_{out}/rate_{in}

    Here c is r if the rate falls and `antialias` is on, and 1 otherwise.

    Parameters
    ----------
    y : array_like
        The samples.
    rate_in, rate_out : float or fractions.Fraction
        The two rates, in any one unit.
    antialias : bool
        Whether a falling rate removes what lies above the new Nyquist frequency. With `band`
        the filter is local: its gain is 1 up to `band` times that frequency and 0 from that
        frequency on, both to 1e-13, and beyond the ends it reads the baseline of `extend`.
    extend, band
        How to treat the ends; see :doc:`/real-records`.
    axis, workers, out, check_finite
        See :doc:`/conventions`.

    Returns
    -------
    ndarray
        The new samples; the first lies on the first of `y`.

    Examples
    --------
    >>> fastsinc.resample([0, 1, 0], 1, 2).round(4)
    array([ 0.    ,  0.6366,  1.    ,  0.6366,  0.    , -0.2122])
    """
    record = open_record(y, "y", axis, check_finite, extend)
    band = checked_band(band)
    (old, old_rounding), (new, new_rounding) = (
        _rate(rate_in, "rate_in"),
        _rate(rate_out, "rate_out"),
    )
    ratio = new / old
    count = _output_length(record.length, ratio, old_rounding + new_rounding)
    if ratio < 1e-290:
        raise ValueError("rate_out is too small a fraction of rate_in; keep it above 1e-290")
    operation: Operation
    if ratio >= 1 or not antialias:
        operation = _Interpolation(sinc_within(band), ratio, record.length, count)
    elif band is None:
        operation = _Interpolation(Lowpass(two_doubles(ratio)), ratio, record.length, count)
    else:
        operation = _Decimation(band, ratio, record.length, count)
    return apply(operation, record, workers, out)
