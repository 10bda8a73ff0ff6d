"""SciPy's own functions, even where a program has put others in their place."""

import importlib
import importlib.util
from collections.abc import Callable
from typing import Any

# The private module in which each package defines the functions that we replace
_SOURCES = {"scipy.signal": "_signaltools", "scipy.fftpack": "_pseudo_diffs"}


def is_scipys(function: Any) -> bool:
    # A wrapper can copy the name of a function's module, but not its globals.
    return bool(getattr(function, "__globals__", {}).get("__name__", "").startswith("scipy."))


def genuine(package: str, name: str) -> Callable[..., Any]:
    """Return SciPy's function. A replacement may well call ours, which would then call it again."""
    function: Callable[..., Any] = getattr(importlib.import_module(package), name)
    function = getattr(function, "_fastsinc_original", function)
    if is_scipys(function):
        return function
    # The module that defines it may be patched too, so it is run afresh.
    spec: Any = importlib.util.find_spec(f"{package}.{_SOURCES[package]}")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    fresh: Callable[..., Any] = getattr(module, name)
    return fresh
