"""SciPy's `hilbert` and `resample`, which are sums over periodic lines."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.fft
import scipy.signal

from ..._cache import cached
from ..._costs import model
from ..._costs.scipy_speeds import cost_to_beat
from ..._kernels.sampled import ANALYTIC_SUMS, Sampled
from ..._kernels.sinc import SINC
from ..._plan.conversion import conversion_plan
from ..._plan.on_grid import OnGrid
from ..._plan.periodic import Spectral
from ..._plan.plan import FEW_SAMPLES, Plan
from ..._typing import Array, Floats
from ..._validation.layouts import Layout, Samples, samples_in
from . import originals, plain

# A named window is symmetric only to rounding.
_ROUNDING = 1e-14
# No memory holds a longer result, and even its plan would take long to choose.
_LONGEST = 1 << 40
# Up to this many samples the core is about as quick as SciPy at worst, and the comparison is saved.
_SHORT = 4096
# Calls up to this length often come again, and then find their window ready.
_LIKELY_REPEATED = 1 << 15
# SciPy's own arithmetic overflows with NumPy's narrower or unsigned integers.
_COUNTS = {int, np.intc, np.int32, np.int64, np.longlong}


@cached
def _analytic_plan(layout: Layout, wanted: np.dtype[Any]) -> Plan:
    return OnGrid(layout.for_result(wanted), ANALYTIC_SUMS, extend="periodic")


def _cut_or_padded(samples: Samples, length: int) -> Samples:
    array, axis, before = samples.array, samples.axis, (slice(None),) * samples.axis
    if length > samples.length:
        array = np.zeros(samples.shape_with((length,)), array.dtype)
        array[(*before, slice(samples.length))] = samples.array
    return samples_in(array[(*before, slice(length))], axis, "x", True)


def analytic(x: Any, length: Any, axis: Any, workers: int | None) -> Array | None:
    if (samples := plain.samples_of(x, axis)) is None:
        return None
    if length is not None:
        if not plain.is_integer(length) or length < 1:
            return None
        samples = _cut_or_padded(samples, int(length))
    if (wanted := originals.dtype_probe()(originals.hilbert, samples.array.dtype, None)) is None:
        return None
    return plain.finite_sums(_analytic_plan(samples.layout, wanted), samples, workers)


def _response(window: Array, count: int, is_complex: bool) -> Floats | None:
    """Turn a window into a frequency response, or return None if we cannot apply it.

    SciPy takes the even part of the window for real samples. For complex ones it must be even.
    """
    length = len(window)
    mirrored = np.concatenate([window[:1], window[:0:-1]])
    largest = np.abs(window).max()
    if not 1e-10 < largest < 1e10:
        return None
    if is_complex and np.abs(window - mirrored).max() > _ROUNDING * largest:
        return None
    response: Floats = ((window + mirrored)[: min(length, count) // 2 + 1] / 2).astype(float)
    response[-1] /= 2 if length <= count and length % 2 == 0 else 1
    return response


def _without_window(layout: Layout, count: int) -> Plan:
    if count == layout.length:
        return OnGrid(layout, (Sampled(SINC),))
    if max(layout.length, count) < FEW_SAMPLES:
        # No tree could repay its periodic images.
        return Spectral(layout, count)
    common = math.gcd(layout.length, count)
    period, outputs = layout.length // common, count // common
    return conversion_plan(
        layout, period, outputs, count, extend="periodic", longest_whole=math.inf
    )


def _is_left_to_scipy(layout: Layout, count: int, has_window: bool, is_named: bool) -> bool:
    """Tell whether SciPy would be quicker, as it may be unless each channel has its own lane."""
    if count == layout.length and not has_window:
        # The result is a mere copy.
        return False
    parts, is_single = 1 + (layout.dtype.kind == "c"), layout.dtype.char in "fF"
    period = model.PeriodShape(layout.length, count, parts * layout.channels, is_single)
    saves_window = is_named and max(layout.length, count) <= _LIKELY_REPEATED
    limit = cost_to_beat(period, parts, saves_window)
    costs = period.costs()
    if min(costs.values()) > limit and not has_window:
        # The FMM may serve too. The plan of a lazy layout knows its choices, but makes no tables.
        shape = _without_window(layout.replace(is_lazy=True), count).shape_for_costs()
        assert shape is not None
        costs = shape.costs()
    best = min(costs, key=costs.__getitem__)
    return costs[best] > limit and (best.is_spread or best.name != "whole")


@cached
def _resampling_plan(
    layout: Layout, count: int, wanted: np.dtype[Any], window: Any, window_dtype: Any
) -> Plan | None:
    """Plan a call of `resample`, or return None if it is left to SciPy.

    `window` is a name that SciPy knows, or else the bytes of an array of `window_dtype`.
    """
    length, has_window, is_complex = layout.length, window is not None, layout.dtype.kind == "c"
    is_named = has_window and window_dtype is None
    is_short = max(length, count) * layout.channels <= _SHORT
    if not is_short and _is_left_to_scipy(layout, count, has_window, is_named):
        return None
    layout = layout.for_result(wanted)
    if not has_window:
        return _without_window(layout, count)
    if window_dtype is not None:
        values = np.frombuffer(window, window_dtype)
    elif is_complex and length % 2:
        # Such a window is not even.
        return None
    else:
        shifted = scipy.fft.fftshift if originals.HAS_NEW_RESAMPLE else scipy.fft.ifftshift
        values = shifted(scipy.signal.get_window(window, length))
    response = _response(values, count, is_complex)
    return None if response is None else Spectral(layout, count, response)


def called_once(window: Callable[[Floats], Any]) -> Callable[[Floats], Any]:
    """Wrap a window, so that SciPy gets the values that we got if we then pass the call on."""
    results: list[Any] = []

    def remembered(frequencies: Floats) -> Any:
        if not results:
            results.append(window(frequencies))
        return results[0]

    return remembered


def _window_key(window: Any, length: int) -> tuple[Any, Any] | None:
    """Return a window in a form that cannot change, and the dtype if that form is bytes."""
    if plain.is_named(window):
        return window, None
    if callable(window):
        window = window(scipy.fft.fftfreq(length))
    if type(window) is not np.ndarray or window.shape != (length,) or window.dtype.char not in "fd":
        return None
    return window.tobytes(), window.dtype


def _new_times(t: Any, length: int, count: Any) -> Any:
    if originals.HAS_NEW_RESAMPLE:
        return t[0] + (t[1] - t[0]) * (length / count) * np.arange(count)
    return np.arange(count) * (t[1] - t[0]) * length / float(count) + t[0]


def resampled(
    x: Any, num: Any, t: Any, axis: Any, window: Any, domain: Any, workers: int | None
) -> Any:
    if (samples := plain.samples_of(x, axis)) is None:
        return None
    if not (type(num) in _COUNTS and num < _LONGEST and type(domain) is str and domain == "time"):
        return None
    length, count = samples.layout.length, int(num)
    # SciPy's versions disagree on the very shortest.
    if min(length, count) <= 2 or not (t is None or type(t) in (np.ndarray, list, tuple)):
        return None
    if (key := (None, None) if window is None else _window_key(window, length)) is None:
        return None
    like = "hann" if window is not None and key[1] is None else key[1]
    wanted = originals.dtype_probe()(originals.resample, samples.array.dtype, like, type(num)(6))
    plan = None if wanted is None else _resampling_plan(samples.layout, count, wanted, *key)
    result = plain.finite_sums(plan, samples, workers)
    return result if t is None or result is None else (result, _new_times(t, length, num))
