"""The installed SciPy's functions, and the ways in which its versions and its backends differ."""

import functools
import importlib.util
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
import scipy.fft
import scipy.signal


def _genuine(name: str) -> Any:
    """Return a function of `scipy.signal`, even if the program has put another in its place.

    The replacement may well call ours, which would then call it again.
    """
    function = getattr(scipy.signal, name)
    # A wrapper can copy the name of a function's module, but not its globals.
    if getattr(function, "__globals__", {}).get("__name__", "").startswith("scipy."):
        return function
    # The module that defines it may be patched too, so it is run afresh.
    spec: Any = importlib.util.find_spec("scipy.signal._signaltools")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return getattr(module, name)


hilbert, resample, resample_poly = map(_genuine, ["hilbert", "resample", "resample_poly"])

_VERSION = tuple(int(part) for part in scipy.__version__.split(".")[:2])
# Before 1.15, `resample_poly` rounded the filter that it designed to integer samples' dtype.
FILTERS_INTEGERS = _VERSION >= (1, 15)
# The rewritten `resample` shifts a window of odd length the other way, and rounds times otherwise.
HAS_NEW_RESAMPLE = _VERSION >= (1, 16)

_FFT = "numpy.scipy.fft"
_uarray: Any = sys.modules.get("scipy._lib.uarray")
_own_backend = getattr(sys.modules.get("scipy.fft._backend"), "_ScipyBackend", None)


def _probe(
    function: Callable[..., Any], dtype: np.dtype[Any], window: Any, *sizes: Any
) -> np.dtype[Any] | None:
    """Return the dtype that SciPy gives for samples of this one; or None if it refuses them.

    `window` is a name or the dtype of an array.
    """
    window = np.ones(8, window) if isinstance(window, np.dtype) else window
    try:
        result = function(np.ones(8, dtype), *sizes, **{} if window is None else {"window": window})
    except (TypeError, ValueError):
        return None
    found: np.dtype[Any] = result.dtype
    return found if found.char in "fdFD" else None


# NumPy's integers promote a result, where Python's do not.
lasting_dtype = functools.lru_cache(maxsize=256, typed=True)(_probe)


def dtype_probe() -> Callable[..., np.dtype[Any] | None]:
    """Return `lasting_dtype`, or its uncached form if `scipy.fft` may have another backend now.

    A backend can change SciPy's dtypes, and SciPy has no public way to ask which one is in use.
    """
    try:
        everywhere, here, _ = _uarray.get_state()._pickle()
        chosen, registered, _ = everywhere[_FFT]
        is_own = chosen[0] is _own_backend and not registered and not (here and any(here[_FFT]))
    except (AttributeError, LookupError, TypeError, ValueError):
        is_own = False
    return lasting_dtype if is_own else _probe
