"""SciPy's `hilbert` and `resample`, which are sums over periodic lines."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.fft
import scipy.signal

from .._arguments.samples import Samples, samples_like
from .._engine import costs
from .._engine.at_rate import Spectral, conversion_job
from .._engine.job import Job
from .._engine.on_grid import OnGrid
from .._kernels.sampled import Sampled
from .._kernels.sinc import SINC, SincFamily
from .._typing import Array, Floats
from . import originals, plain, speeds

# A named window is symmetric only to rounding.
_ROUNDING = 1e-14
# No memory holds a longer result, and even its plan would take long to choose.
_LONGEST = 1 << 40
# Up to this length the core is about as quick as SciPy at worst, and the comparison is saved.
_SHORT = 4096
# SciPy's own arithmetic overflows with NumPy's narrower or unsigned integers.
_COUNTS = {int, np.intc, np.int32, np.int64, np.longlong}


def _analytic_job(
    shape: tuple[int, ...], dtype: np.dtype[Any], axis: int, _count: int, _backend: str | None
) -> Job | None:
    wanted = originals.result_dtype(originals.hilbert, dtype, None)
    if wanted is None:
        return None
    sums = Sampled(SINC), Sampled(SincFamily(0, True), turned=True)
    return OnGrid(plain.samples_for(shape, dtype, axis, wanted), sums, extend="periodic")


def analytic(x: Any, length: Any, axis: Any, workers: int) -> Array | None:
    array = plain.array_of(x)
    if (axis := plain.axis_of(array, axis)) is None or array is None:
        return None
    if length is not None:
        if not plain.is_integer(length) or length < 1:
            return None
        before, given = (slice(None),) * axis, array.shape[axis]
        if length > given:
            padded = np.zeros((*array.shape[:axis], length, *array.shape[axis + 1 :]), array.dtype)
            padded[(*before, slice(given))] = array
            array = padded
        array = array[(*before, slice(length))]
    backend = originals.backend_key(originals.hilbert, array.dtype)
    job = plain.job_for(_analytic_job, array, axis, array.shape[axis], backend)
    return plain.result_of(job, array, workers)


def _gains(window: Array, count: int, is_complex: bool) -> Floats | None:
    """SciPy takes the even part of a real line's window. That of a complex one must be even."""
    length = len(window)
    mirrored = np.concatenate([window[:1], window[:0:-1]])
    largest = np.abs(window).max()
    if not 1e-10 < largest < 1e10:
        return None
    if is_complex and np.abs(window - mirrored).max() > _ROUNDING * largest:
        return None
    gains: Floats = ((window + mirrored)[: min(length, count) // 2 + 1] / 2).astype(float)
    gains[-1] /= 2 if length <= count and length % 2 == 0 else 1
    return gains


def _without_window(samples: Samples, count: int) -> Job:
    if count == samples.length:
        return OnGrid(samples, (Sampled(SINC),))
    ratio = Fraction(count, samples.length)
    return conversion_job(samples, ratio, count, extend="periodic", longest_line=math.inf)


def _resampling_job(
    shape: tuple[int, ...],
    dtype: np.dtype[Any],
    axis: int,
    count: int,
    count_type: type,
    window: Any,
    kind: Any,
    _backend: str | None,
) -> Job | None:
    """`window` is a key, or the bytes of an array of the dtype `kind`."""
    length, like = shape[axis], "hann" if window is not None and kind is None else kind
    wanted = originals.result_dtype(originals.resample, dtype, like, count_type(6))
    if wanted is None:
        return None
    samples = plain.samples_for(shape, dtype, axis, wanted)
    if window is None:
        return _without_window(samples, count)
    if kind is None and dtype.kind == "c" and length % 2:
        # Such a window is not even.
        return None
    if kind is None:
        shifted = scipy.fft.fftshift if originals.HAS_NEW_RESAMPLE else scipy.fft.ifftshift
        values = shifted(scipy.signal.get_window(window.window, length))
    else:
        values = np.frombuffer(window, kind)
    gains = _gains(values, count, dtype.kind == "c")
    return None if gains is None else Spectral(samples, count, gains)


@functools.lru_cache(maxsize=256)
def _is_left_to_scipy(
    length: int, count: int, channels: int, dtype: np.dtype[Any], has_window: bool, is_named: bool
) -> bool:
    """Tell whether SciPy would be quicker, as it can be if we transform one channel at a time."""
    samples = samples_like((channels, length), dtype, 1)
    shape = costs.PeriodShape(length, count, samples.lines, samples.dtype.char in "fF")
    if has_window:
        algorithm: costs.Algorithm | None = costs.cheapest(costs.PeriodShape, shape)
    else:
        algorithm = _without_window(samples, count).algorithm
    if algorithm is None or not algorithm.is_spread:
        return False
    # A cached job has its window ready.
    saving = speeds.SCIPYS_WINDOW * length * (is_named and max(length, count) <= plain.LONGEST_KEPT)
    return speeds.scipy_is_quicker(shape, samples.lines // channels, saving)


def called_once(window: Callable[[Floats], Any]) -> Callable[[Floats], Any]:
    """Wrap a window, so that SciPy gets the values that we got if we then pass the call on."""
    results: list[Any] = []

    def remembered(frequencies: Floats) -> Any:
        if not results:
            results.append(window(frequencies))
        return results[0]

    return remembered


def _window_key(window: Any, length: int) -> tuple[Any, Any] | None:
    if window is None:
        return None, None
    if (key := plain.key_of(window)) is not None:
        return key, None
    if callable(window):
        window = window(scipy.fft.fftfreq(length))
    if type(window) is not np.ndarray or window.shape != (length,) or window.dtype.char not in "fd":
        return None
    return window.tobytes(), window.dtype


def _new_times(t: Any, length: int, count: Any) -> Any:
    if originals.HAS_NEW_RESAMPLE:
        return t[0] + (t[1] - t[0]) * (length / count) * np.arange(count)
    return np.arange(count) * (t[1] - t[0]) * length / float(count) + t[0]


def resampled(x: Any, num: Any, t: Any, axis: Any, window: Any, domain: Any, workers: int) -> Any:
    array = plain.array_of(x)
    if (axis := plain.axis_of(array, axis)) is None or array is None:
        return None
    if not (type(num) in _COUNTS and num < _LONGEST and type(domain) is str and domain == "time"):
        return None
    length, count = array.shape[axis], int(num)
    # SciPy's versions disagree on the very shortest.
    if min(length, count) <= 2 or not (t is None or type(t) in (np.ndarray, list, tuple)):
        return None
    if (key := _window_key(window, length)) is None:
        return None
    if max(length, count) > _SHORT:
        has_window, is_named = window is not None, isinstance(key[0], plain.Named)
        if _is_left_to_scipy(
            length, count, array.size // length, array.dtype, has_window, is_named
        ):
            return None
    backend = originals.backend_key(originals.resample, array.dtype, 6)
    job = plain.job_for(_resampling_job, array, axis, count, type(num), *key, backend)
    result = plain.result_of(job, array, workers)
    return result if t is None or result is None else (result, _new_times(t, length, num))
