"""SciPy's own functions, even where a program has put others in their place."""

import importlib
import importlib.util
import os
from collections.abc import Callable
from typing import Any

# The private module in which each package defines the functions that we replace
_SOURCES = {"scipy.signal": "_signaltools", "scipy.fftpack": "_pseudo_diffs"}
# SciPy then takes the arrays of other libraries as they are, and refuses masked arrays.
HAS_ARRAY_API = bool(os.environ.get("SCIPY_ARRAY_API"))


def scipys_own(function: Any) -> Callable[..., Any] | None:
    """Return SciPy's function, given that or our replacement of it; or None for anything else."""
    original: Callable[..., Any] = getattr(function, "_fastsinc_original", function)
    # A wrapper can copy the name of a function's module, but not its globals.
    home = getattr(original, "__globals__", {}).get("__name__", "")
    return original if home.startswith("scipy.") else None


def genuine(package: str, name: str) -> Callable[..., Any]:
    """Return SciPy's function. A replacement may well call ours, which would then call it again."""
    if function := scipys_own(getattr(importlib.import_module(package), name)):
        return function
    # The module that defines it may be patched too, so it is run afresh.
    spec: Any = importlib.util.find_spec(f"{package}.{_SOURCES[package]}")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    fresh: Callable[..., Any] = getattr(module, name)
    return fresh
