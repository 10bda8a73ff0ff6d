"""The functions that compiled code cimports, called here through their C pointers."""

import ctypes
import importlib
from fractions import Fraction
from functools import partial

import numpy as np

from ..case import Case, Layout, Trial
from ..references import against_direct_sum, error_of, kernel, series_problem
from ..signals import points
from .discrete_hilbert import hilbert_kernel
from .transforms import DELAY

_C_TYPES = {"void": None, "int": ctypes.c_int, "double": ctypes.c_double}


def _c_type(words):
    return ctypes.c_void_p if "*" in words else _C_TYPES.get(words.strip(), ctypes.c_ssize_t)


def _exported(name):
    """Return a function of `cython_api.pxd` that takes arrays for its pointers."""
    capsule = importlib.import_module("fastsinc.cython_api").__pyx_capi__[name]
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    pointer_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    # Cython names a capsule by the function's signature.
    signature = name_of(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
    address = pointer_of(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, signature)
    result, arguments = signature.decode().rstrip(")").split("(")
    function = ctypes.CFUNCTYPE(_c_type(result), *map(_c_type, arguments.split(",")))(address)
    return lambda *given: function(*(a.ctypes.data if np.ndim(a) else a for a in given))


def _filling(name, count, *arguments):
    """Make a call whose last argument is its result."""
    function = _exported(name)

    def call():
        if function(*arguments, out := np.empty(count)):
            raise RuntimeError(f"cython_api.{name} failed")
        return out

    return call


def on_grid(layout, name, arguments=(), nu=0, turn=0, delay=0):
    y, error = series_problem(layout, {}, lambda m, _: m - delay, nu, turn)
    return Trial(_filling(name, len(y), y, len(y), *arguments), error)


def discrete_hilbert(layout):
    y, grid = layout.noise(), np.arange(layout.length)
    error = against_direct_sum(layout, y, lambda m, _: hilbert_kernel(m - grid), np.pi)
    return Trial(_filling("discrete_hilbert", len(y), y, len(y)), error)


def resample(layout):
    y, error = series_problem(layout, {}, lambda m, _: m * Fraction(147, 160))
    return Trial(_filling("resample", len(y), y, len(y), 147.0, 160.0, len(y)), error)


def cardinal_series(layout):
    x = points(layout.length)
    y, error = series_problem(layout, {}, lambda m, _: x[m])
    return Trial(_filling("cardinal_series", len(x), y, len(y), 1.0, 0.0, x, len(x)), error)


def built_series(layout):
    """Create a series, evaluate it at many points and then at one, and free it."""
    x, handle = points(layout.length), np.zeros(1, np.uintp)
    y, error = series_problem(layout, {}, lambda m, _: x[m])
    names = "create", "evaluate", "value", "free"
    create, evaluate, value, free = (_exported(f"series_{name}") for name in names)

    def ours():
        create(y, len(y), 1.0, 0.0, handle)
        series = int(handle[0])
        evaluate(series, 0, x, len(x), out := np.empty(len(x)))
        out[0] = value(series, 0, x[0])
        free(series)
        return out

    return Trial(ours, error)


def special_function(_, name, turn=0):
    truth = kernel(7, 0.25, 2, turn)
    return Trial(partial(_exported(name), 7.25, 2), lambda result: error_of(result, truth))


_ON_GRID = {
    "hilbert_transform": {"turn": -0.5},
    "derivative": {"arguments": (1.0, 1), "nu": 1},
    "shift": {"arguments": (1.0, DELAY), "delay": DELAY},
}
CASES = [
    *(Case(f"`cython_api.{n}`", partial(on_grid, name=n, **more)) for n, more in _ON_GRID.items()),
    Case("`cython_api.discrete_hilbert`", discrete_hilbert),
    Case("`cython_api.resample`", resample),
    Case("`cython_api.cardinal_series`", cardinal_series),
    Case("`cython_api.series_create`, and the calls on it", built_series),
    *(
        Case(f"`cython_api.{name}`", partial(special_function, name=name, turn=turn), Layout(1))
        for name, turn in [("sinc", 0), ("conjugate_sinc", -0.5)]
    ),
]
