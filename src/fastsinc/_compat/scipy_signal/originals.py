"""The installed SciPy's functions, and the ways in which its versions and its backends differ."""

import functools
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
import scipy.fft
import scipy.signal

from ..genuine import genuine
from ..unserved import UnservedError

hilbert, resample, resample_poly, decimate = (
    genuine("scipy.signal", name) for name in ("hilbert", "resample", "resample_poly", "decimate")
)
# A test may mock these public names, which SciPy's own functions do not notice.
cheby1, firwin, get_window = (
    genuine("scipy.signal", name) for name in ("cheby1", "firwin", "get_window")
)

_VERSION = tuple(int(part) for part in scipy.__version__.split(".")[:2])
# Before 1.15, `resample_poly` rounded the filter that it designed to integer samples' dtype.
FILTERS_INTEGERS = _VERSION >= (1, 15)
# The rewritten `resample` shifts a window of odd length the other way, and rounds times otherwise.
HAS_NEW_RESAMPLE = _VERSION >= (1, 16)

_FFT = "numpy.scipy.fft"
_uarray: Any = sys.modules.get("scipy._lib._uarray._uarray")
_own_backend = getattr(sys.modules.get("scipy.fft._backend"), "_ScipyBackend", None)


def _probe(
    function: Callable[..., Any], dtype: np.dtype[Any], window: Any, *sizes: Any
) -> np.dtype[Any]:
    """Return the dtype that SciPy gives for samples of this one, or pass the call on.

    `window` is a name or the dtype of an array.
    """
    window = np.ones(8, window) if isinstance(window, np.dtype) else window
    try:
        result = function(np.ones(8, dtype), *sizes, **{} if window is None else {"window": window})
    except (TypeError, ValueError):
        result = None
    if result is None or result.dtype.char not in "fdFD":
        raise UnservedError(f"x has the dtype {dtype}")
    found: np.dtype[Any] = result.dtype
    return found


# NumPy's integers promote a result, where Python's do not.
cached_dtype = functools.lru_cache(maxsize=256, typed=True)(_probe)


def dtype_probe() -> Callable[..., np.dtype[Any]]:
    """Return `cached_dtype`, or its uncached form if `scipy.fft` may have another backend now.

    A backend can change SciPy's dtypes, and SciPy has no public way to ask which one is in use.
    """
    try:
        everywhere, here, _ = _uarray.get_state()._pickle()
        chosen, registered, _ = everywhere[_FFT]
        is_own = chosen[0] is _own_backend and not registered and not (here and any(here[_FFT]))
    except (AttributeError, LookupError, TypeError, ValueError):
        is_own = False
    return cached_dtype if is_own else _probe
