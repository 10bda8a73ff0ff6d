"""SciPy's `hilbert` and `resample`, which are sums over periodic lines."""

import math
from typing import Any

import numpy as np
import scipy.fft

from ..._cache import cached
from ..._costs import model
from ..._costs.scipy_speeds import cost_to_beat
from ..._kernels.sampled import ANALYTIC_SUMS
from ..._plan.conversion import conversion_plan
from ..._plan.on_grid import OnGrid
from ..._plan.periodic import Spectral
from ..._plan.plan import FEW_SAMPLES, Plan
from ..._typing import Array, Floats
from ..._validation.layouts import Layout, Samples, samples_in
from ..genuine import HAS_ARRAY_API
from ..unserved import INVALID, UnservedError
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
_UNEVEN = "x is complex, and the window is not symmetric"


@cached
def _analytic_plan(layout: Layout, wanted: np.dtype[Any]) -> Plan:
    return OnGrid(layout.for_result(wanted), ANALYTIC_SUMS, extend="periodic")


def _cut_or_padded(samples: Samples, length: int) -> Samples:
    array, axis, before = samples.array, samples.axis, (slice(None),) * samples.axis
    if length > samples.length:
        array = np.zeros(samples.shape_with((length,)), array.dtype)
        array[(*before, slice(samples.length))] = samples.array
    return samples_in(array[(*before, slice(length))], axis, "x", True)


def hilbert(workers: int | None, /, x: Any, N: Any = None, axis: Any = -1) -> Array:
    samples = plain.samples_of(x, axis)
    if N is not None:
        if not plain.is_integer(N) or N < 1:
            raise UnservedError(INVALID)
        samples = _cut_or_padded(samples, int(N))
    wanted = originals.dtype_probe()(originals.hilbert, samples.array.dtype, None)
    return plain.finite_sums(_analytic_plan(samples.layout, wanted), samples, workers)


def _response(window: Array, count: int, is_complex: bool) -> Floats | str:
    """Turn a window into a frequency response, or say why we cannot apply it.

    SciPy takes the even part of the window for real samples. For complex ones it must be even.
    """
    length = len(window)
    mirrored = np.concatenate([window[:1], window[:0:-1]])
    largest = np.abs(window).max()
    if not 1e-10 < largest < 1e10:
        return "the window is huge, tiny or not finite"
    if is_complex and np.abs(window - mirrored).max() > _ROUNDING * largest:
        return _UNEVEN
    response: Floats = ((window + mirrored)[: min(length, count) // 2 + 1] / 2).astype(float)
    response[-1] /= 2 if length <= count and length % 2 == 0 else 1
    return response


def _without_window(layout: Layout, count: int) -> Plan:
    if count != layout.length and max(layout.length, count) < FEW_SAMPLES:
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
) -> Plan | str:
    """Plan a call of `resample`, or say why it is left to SciPy. The cache keeps either.

    `window` is a name that SciPy knows, or else the bytes of an array of `window_dtype`.
    """
    length, has_window, is_complex = layout.length, window is not None, layout.dtype.kind == "c"
    is_named = has_window and window_dtype is None
    is_short = max(length, count) * layout.channels <= _SHORT
    if not is_short and _is_left_to_scipy(layout, count, has_window, is_named):
        return "SciPy's FFT is as quick at these lengths"
    layout = layout.for_result(wanted)
    if not has_window:
        return _without_window(layout, count)
    if window_dtype is not None:
        values = np.frombuffer(window, window_dtype)
    else:
        shifted = scipy.fft.fftshift if originals.HAS_NEW_RESAMPLE else scipy.fft.ifftshift
        values = shifted(originals.get_window(window, length))
    response = _response(values, count, is_complex)
    return response if isinstance(response, str) else Spectral(layout, count, response)


def _window_key(window: Any, length: int) -> tuple[Any, Any]:
    """Return a window in a form that cannot change, and the dtype if that form is bytes."""
    if plain.is_named(window):
        return window, None
    if type(window) is not np.ndarray or window.shape != (length,) or window.dtype.char not in "fd":
        raise UnservedError("the window is neither a plain name nor an array of floats")
    return window.tobytes(), window.dtype


def _new_times(t: Any, length: int, count: Any) -> Any:
    if originals.HAS_NEW_RESAMPLE:
        return t[0] + (t[1] - t[0]) * (length / count) * np.arange(count)
    return np.arange(count) * (t[1] - t[0]) * length / float(count) + t[0]


def _resampled(samples: Samples, num: Any, window: Any, workers: int | None) -> Array:
    key = (None, None) if window is None else _window_key(window, samples.length)
    is_named = window is not None and key[1] is None
    # No named window of odd length is symmetric, and saying so early keeps the call short.
    if is_named and samples.length % 2 and samples.dtype.kind == "c":
        raise UnservedError(_UNEVEN)
    like = "hann" if is_named else key[1]
    wanted = originals.dtype_probe()(originals.resample, samples.array.dtype, like, type(num)(6))
    plan = _resampling_plan(samples.layout, int(num), wanted, *key)
    if isinstance(plan, str):
        raise UnservedError(plan)
    return plain.finite_sums(plan, samples, workers)


def resample(
    workers: int | None, /, x: Any, num: Any, t: Any = None, axis: Any = 0, window: Any = None,
    domain: Any = "time",
) -> Any:  # fmt: skip
    samples = plain.samples_of(x, axis)
    if type(domain) is not str or domain != "time":
        raise UnservedError('domain is not "time"')
    if type(num) not in _COUNTS or not 0 < num < _LONGEST:
        raise UnservedError(INVALID)
    length = samples.length
    # SciPy's versions disagree on the very shortest.
    if length <= 2 or num <= 2:
        raise UnservedError("there are only one or two samples or results")
    if t is not None and HAS_ARRAY_API:
        plain.array_of(t, "t")
    if not callable(window):
        result = _resampled(samples, num, window, workers)
    else:
        gains = window(scipy.fft.fftfreq(length))
        try:
            # A function that returns a name must fail as it does in SciPy.
            result = _resampled(samples, num, gains if hasattr(gains, "shape") else [], workers)
        except UnservedError as error:
            # The caller's function is not called twice.
            error.arguments = x, num, t, axis, lambda _: gains, domain
            raise
    return result if t is None else (result, _new_times(t, length, num))
