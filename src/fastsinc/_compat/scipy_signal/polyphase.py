"""SciPy's `resample_poly`: its filter, and its ways to continue a signal."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg.blas
import scipy.signal

from ..._cache import cached
from ..._kernels.taps import Taps
from ..._plan.at_rate import ByTaps
from ..._plan.plan import Plan
from ..._run import tasks
from ..._tables.rates import rates_for
from ..._typing import Array
from ..._validation.layouts import Layout, samples_in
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
# The most samples that are padded at a time, unless one channel has more
_BATCH = 1 << 17


def _scaled(taps: Array, up: int) -> Taps | None:
    """Return the kernel of `up` times the taps, rounded to their own dtype as SciPy does."""
    if not 1e-10 < up * scipy.linalg.blas.dnrm2(taps) < 1e10:
        return None
    return Taps((taps if up == 1 else taps * taps.dtype.type(up)).astype(float).tobytes(), up)


@cached
def _designed(up: int, down: int, window: Any, dtype: np.dtype[Any]) -> Taps | None:
    """Design SciPy's filter: the window times sinc(m/r) for |m| <= 10 r, with a sum of 1.

    Here r is max(up, down). `firwin` gives the same taps, but its checks outlast a short call.
    """
    if dtype.kind not in "fc" and not originals.FILTERS_INTEGERS:
        return None
    cutoff, radius = 1 / max(up, down), 10 * max(up, down)
    taps = cutoff * np.sinc(cutoff * np.arange(-radius, radius + 1.0))
    taps *= scipy.signal.get_window(window, len(taps), fftbins=False)
    taps /= taps.sum()
    return _scaled(taps.astype(np.finfo(dtype).dtype if dtype.kind in "fc" else float), up)


@cached
def _given(taps: bytes, dtype: np.dtype[Any], up: int) -> Taps | None:
    return _scaled(np.frombuffer(taps, dtype), up)


def _filter(up: int, down: int, window: Any, dtype: np.dtype[Any]) -> tuple[Taps | None, Any]:
    """Return the kernel, and the dtype of the taps if they are given."""
    if plain.is_named(window):
        return _designed(up, down, window, dtype), None
    taps = plain.array_of(window) if type(window) is not tuple else None
    if taps is None or taps.ndim != 1 or taps.dtype.char not in "fdlq":
        return None, None
    return _given(taps.tobytes(), taps.dtype, up), taps.dtype


@cached
def _plan(
    layout: Layout, count: int, kernel: Taps, down: int, wanted: np.dtype[Any]
) -> Plan | None:
    layout = layout.for_result(wanted)
    # A caller's taps may have any gain, so the products stay in doubles.
    plan = ByTaps(layout, rates_for(kernel, down, kernel.steps, False, False), count)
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


class _Filtering(NamedTuple):
    """What a call does to samples along `axis`, and to any batch of their channels."""

    kernel: Taps
    down: int
    axis: int
    wanted: np.dtype[Any]
    workers: int | None

    def count_for(self, length: int) -> int:
        return -(-length * self.kernel.steps // self.down)

    def of(self, array: Array, padding: int = 0) -> Array | None:
        """Filter samples that have this much padding at each end, and zeros beyond that."""
        kernel, down, axis, wanted, workers = self
        count = self.count_for(array.shape[axis] - 2 * padding)
        samples = samples_in(array, axis, "x", True)
        plan = _plan(samples.layout, count, kernel, down, wanted)
        if plan is None or not padding:
            return plain.finite_sums(plan, samples, workers)
        # The first sample must lie on a result, so zeros fill the period before the padding.
        samples, start = (
            plan.after_zeros(samples, -padding % down),
            -(-padding // down) * kernel.steps,
        )
        return plain.finite_sums(plan, samples, workers, start)

    def of_padded(self, array: Array, mode: str, cval: Any, length: int) -> Array | None:
        array, radius = array.astype(self.wanted, copy=False), self.kernel.radius
        return self.of(_padded(array, self.axis, radius, mode, cval, length), radius)

    def of_extended(self, array: Array, mode: str, cval: Any) -> Array | None:
        """Filter samples that go on as `mode` says, without copying more than a batch of them."""
        axis, radius, length = self.axis, self.kernel.radius, array.shape[self.axis]
        if array.size // length * (length + 2 * radius) <= _BATCH:
            return self.of_padded(array, mode, cval, length)
        # The results at an end that read the padding, and the samples that those results read
        edge, read = self.count_for(radius + 1) + 1, 2 * (radius + self.down + 1)
        before, result = (slice(None),) * axis, None
        samples: slice | Array = slice(None)
        entries = samples
        if length < 4 * read:
            shape = (*array.shape[:axis], self.count_for(length), *array.shape[axis + 1 :])
            result, cut = np.empty(shape, self.wanted), 0
        elif (result := self.of(array)) is None:
            return None
        else:
            # Only the ends remain to be done. Whole periods are cut out, so that no result moves.
            cut = (length - 2 * read) // self.down * self.down
            samples, entries = np.r_[:read, read + cut : length], np.r_[:edge, -edge:0]
        for batch in _batches(array.shape, axis, length - cut + 2 * radius):
            ends = self.of_padded(array[batch][(*before, samples)], mode, cval, length)
            if ends is None:
                return None
            result[batch][(*before, entries)] = ends[(*before, entries)]
        return result


def _factor(value: Any) -> int | None:
    """Return `up` or `down` as an int. Rates often come as whole floats."""
    is_whole = value.is_integer() if isinstance(value, float) else plain.is_integer(value)
    return int(value) if is_whole else None


def _is_known(padtype: Any, cval: Any) -> bool:
    if type(padtype) is not str:
        return False
    if padtype == "constant":
        return cval is None or isinstance(cval, int | float | np.integer | np.floating)
    return cval is None and (padtype in _BACKGROUNDS or padtype in _PADS)


def resampled(
    x: Any, up: Any, down: Any, axis: Any, window: Any, padtype: Any, cval: Any, workers: int | None
) -> Array | None:
    if (samples := plain.samples_of(x, axis)) is None:
        return None
    array, axis = samples.array, samples.layout.axis
    up, down = _factor(up), _factor(down)
    if up is None or down is None or not _is_known(padtype, cval):
        return None
    common = math.gcd(up, down)
    if min(up, down) < 1 or up == down or max(up, down) // common > _LARGEST_FACTOR:
        return None
    up, down, length = up // common, down // common, array.shape[axis]
    kernel, taps_dtype = _filter(up, down, window, array.dtype)
    if kernel is None:
        return None
    background = None
    if padtype in _BACKGROUNDS:
        background = _BACKGROUNDS[padtype](array, axis=axis, keepdims=True)
        array = array - background
    wanted = originals.lasting_dtype(originals.resample_poly, array.dtype, taps_dtype, 2, 1)
    if wanted is None:
        return None
    filtering = _Filtering(kernel, down, axis, wanted, workers)
    if background is None and (cval or padtype != "constant"):
        return None if length == 1 else filtering.of_extended(array, padtype, cval)
    result = filtering.of(array)
    if result is not None and background is not None:
        result += background
    return result
