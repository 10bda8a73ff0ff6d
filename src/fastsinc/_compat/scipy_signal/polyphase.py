"""SciPy's `resample_poly`: its filter, and its ways to continue a signal."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg.blas

from ..._cache import cached
from ..._kernels.taps import Taps
from ..._plan.at_rate import ByTaps
from ..._plan.plan import Plan
from ..._run import tasks
from ..._tables.rates import rates_for
from ..._typing import Array
from ..._validation.layouts import Layout, samples_in
from ..unserved import INVALID, UnservedError
from . import originals, plain

# These modes subtract a level from the samples, filter with zero padding, and add it back.
_BACKGROUNDS: dict[str, Any] = {
    "mean": np.mean,
    "median": np.median,
    "minimum": np.min,
    "maximum": np.max,
}
# The other modes, as `numpy.pad` takes them, but for a slope or a sign
_PADS: dict[str, dict[str, Any]] = {
    **{mode: {"mode": mode} for mode in ("edge", "wrap", "symmetric", "reflect")},
    "antisymmetric": {"mode": "symmetric"},
    "antireflect": {"mode": "reflect", "reflect_type": "odd"},
    "smooth": {"mode": "edge"},
    "line": {"mode": "edge"},
}
# Beyond this the polyphase matrices are too large, so the filter is not even designed.
_LARGEST_FACTOR = 1 << 14
_TOO_LARGE = "the ratio has large terms, or the filter is very long"
# The most samples that are padded at a time, unless one channel has more
_BATCH = 1 << 17
# Up to this gain of rounding errors, sums in floats keep the accuracy of single precision.
_GREATEST_SINGLE_GAIN = 32


def require_modest(factor: int) -> None:
    if factor > _LARGEST_FACTOR:
        raise UnservedError(_TOO_LARGE)


def kernel_of(taps: Array, up: int) -> Taps:
    """Return the kernel of `up` times the taps, rounded to their own dtype as SciPy does."""
    if not 1e-10 < up * scipy.linalg.blas.dnrm2(taps) < 1e10:
        raise UnservedError("the taps are huge, tiny or not finite")
    return Taps((taps if up == 1 else taps * taps.dtype.type(up)).astype(float).tobytes(), up)


@cached
def _designed(up: int, down: int, window: Any, dtype: np.dtype[Any]) -> Taps:
    """Design SciPy's filter: the window times sinc(m/r) for |m| <= 10 r, with a sum of 1.

    Here r is max(up, down). `firwin` gives the same taps, but its checks outlast a short call.
    """
    if dtype.kind not in "fc" and not originals.FILTERS_INTEGERS:
        raise UnservedError("this version of SciPy rounds its filter for integer samples")
    cutoff, radius = 1 / max(up, down), 10 * max(up, down)
    taps = cutoff * np.sinc(cutoff * np.arange(-radius, radius + 1.0))
    taps *= originals.get_window(window, len(taps), fftbins=False)
    taps /= taps.sum()
    return kernel_of(taps.astype(np.finfo(dtype).dtype if dtype.kind in "fc" else float), up)


@cached
def _given(taps: bytes, dtype: np.dtype[Any], up: int) -> Taps:
    return kernel_of(np.frombuffer(taps, dtype), up)


def _filter(up: int, down: int, window: Any, dtype: np.dtype[Any]) -> tuple[Taps, Any]:
    """Return the kernel, and the dtype of the taps if they are given."""
    if plain.is_named(window):
        return _designed(up, down, window, dtype), None
    taps = None if type(window) is tuple else plain.array_of(window, "the window")
    if taps is None or taps.ndim != 1 or taps.dtype.char not in "fdlq":
        raise UnservedError("the window is neither a plain name nor an array of real taps")
    return _given(taps.tobytes(), taps.dtype, up), taps.dtype


@cached
def _plan(
    layout: Layout, count: int, kernel: Taps, down: int, wanted: np.dtype[Any]
) -> Plan | None:
    layout = layout.for_result(wanted)
    is_single = layout.dtype.char in "fF" and kernel.rounding_gain() <= _GREATEST_SINGLE_GAIN
    plan = ByTaps(layout, rates_for(kernel, down, kernel.steps, False, is_single), count)
    return plan if plan.leaves else None


def _padded(array: Array, axis: int, radius: int, mode: str, cval: Any, length: int) -> Array:
    """Pad samples that stand for signals of this `length`, and may lack a part of their middle."""
    widths = [(radius, radius) if each == axis else (0, 0) for each in range(array.ndim)]
    with np.errstate(all="ignore"):
        padded: Array = np.pad(array, widths, **_PADS.get(mode, {"constant_values": cval}))
        steps, lines = np.arange(1, radius + 1), padded.swapaxes(axis, -1)
        for turned in (lines, lines[..., ::-1]):
            before, x = turned[..., radius - 1 :: -1], turned[..., radius:-radius]
            if mode == "antisymmetric":
                before *= np.where((steps - 1) // length % 2, 1, -1)
            elif mode in ("smooth", "line"):
                far, distance = (1, 1) if mode == "smooth" else (-1, length - 1)
                before -= steps * ((x[..., far, None] - x[..., :1]) / distance)
    return padded


def _batches(shape: tuple[int, ...], axis: int, each: int) -> Iterator[tuple[slice, ...]]:
    """Cut an array into batches of channels that take `each` samples, and _BATCH in all."""
    room, cuts = _BATCH // each, []
    for own, size in reversed(list(enumerate(shape))):
        cuts.append([slice(None)] if own == axis else tasks.slices(size, max(room, 1)))
        room //= 1 if own == axis else size
    return itertools.product(*reversed(cuts))


class Filtering(NamedTuple):
    """What a call does to samples along `axis`, and to any batch of their channels."""

    kernel: Taps
    down: int
    axis: int
    wanted: np.dtype[Any]
    workers: int | None

    def count_for(self, length: int) -> int:
        return -(-length * self.kernel.steps // self.down)

    def of(self, array: Array, padding: int = 0, delay: int = 0) -> Array:
        """Filter samples that have this much padding at each end, and zeros beyond that.

        The results are those of a signal that comes `delay` samples later.
        """
        kernel, down, axis, wanted, workers = self
        count = self.count_for(array.shape[axis] - 2 * padding)
        samples = samples_in(array, axis, "x", True)
        if (plan := _plan(samples.layout, count, kernel, down, wanted)) is None:
            raise UnservedError(_TOO_LARGE)
        if not (padding or delay):
            return plain.finite_sums(plan, samples, workers)
        # The first sample must lie on a result, so zeros fill the period before the padding.
        samples = plan.after_zeros(samples, -padding % down + delay)
        return plain.finite_sums(plan, samples, workers, -(-padding // down) * kernel.steps)

    def of_padded(self, array: Array, mode: str, cval: Any, length: int) -> Array:
        array, radius = array.astype(self.wanted, copy=False), self.kernel.radius
        return self.of(_padded(array, self.axis, radius, mode, cval, length), radius)

    def of_extended(self, array: Array, mode: str, cval: Any) -> Array:
        """Filter samples that go on as `mode` says, without copying more than a batch of them."""
        axis, radius, length = self.axis, self.kernel.radius, array.shape[self.axis]
        if array.size // length * (length + 2 * radius) <= _BATCH:
            return self.of_padded(array, mode, cval, length)
        # The results at an end that read the padding, and the samples that those results read
        edge, read = self.count_for(radius + 1) + 1, 2 * (radius + self.down + 1)
        before = (slice(None),) * axis
        samples: slice | Array = slice(None)
        entries = samples
        if length < 4 * read:
            shape = (*array.shape[:axis], self.count_for(length), *array.shape[axis + 1 :])
            result, cut = np.empty(shape, self.wanted), 0
        else:
            result = self.of(array)
            # Only the ends remain to be done. Whole periods are cut out, so that no result moves.
            cut = (length - 2 * read) // self.down * self.down
            samples, entries = np.r_[:read, read + cut : length], np.r_[:edge, -edge:0]
        for batch in _batches(array.shape, axis, length - cut + 2 * radius):
            ends = self.of_padded(array[batch][(*before, samples)], mode, cval, length)
            result[batch][(*before, entries)] = ends[(*before, entries)]
        return result


def _factor(value: Any) -> int:
    """Return `up` or `down` as an int. Rates often come as whole floats."""
    is_whole = value.is_integer() if isinstance(value, float) else plain.is_integer(value)
    if not is_whole or value < 1:
        raise UnservedError(INVALID)
    return int(value)


def _is_known(padtype: Any, cval: Any) -> bool:
    if type(padtype) is not str:
        return False
    if padtype == "constant":
        return cval is None or isinstance(cval, int | float | np.integer | np.floating)
    return cval is None and (padtype in _BACKGROUNDS or padtype in _PADS)


def resample_poly(
    workers: int | None, /, x: Any, up: Any, down: Any, axis: Any = 0,
    window: Any = ("kaiser", 5.0), padtype: Any = "constant", cval: Any = None,
) -> Array:  # fmt: skip
    samples = plain.samples_of(x, axis)
    array, axis, up, down = samples.array, samples.axis, _factor(up), _factor(down)
    if not _is_known(padtype, cval):
        raise UnservedError(INVALID)
    if up == down:
        raise UnservedError("up equals down, so the result is a copy")
    common = math.gcd(up, down)
    up, down = up // common, down // common
    require_modest(max(up, down))
    kernel, taps_dtype = _filter(up, down, window, array.dtype)
    background = None
    if padtype in _BACKGROUNDS:
        # What is not finite is passed on, and SciPy then warns of it.
        with np.errstate(all="ignore"):
            background = _BACKGROUNDS[padtype](array, axis=axis, keepdims=True)
            array = array - background
    wanted = originals.cached_dtype(originals.resample_poly, array.dtype, taps_dtype, 2, 1)
    filtering = Filtering(kernel, down, axis, wanted, workers)
    if background is None and (cval or padtype != "constant"):
        if samples.length == 1:
            raise UnservedError("a single sample must be padded")
        return filtering.of_extended(array, padtype, cval)
    result = filtering.of(array)
    if background is not None:
        result += background
    return result
