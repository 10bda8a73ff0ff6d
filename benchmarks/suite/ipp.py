"""Intel's IPP as a peer on Linux, through ctypes. Its set-up is left out of each call.

It keeps to AVX2 if fastsinc does.
"""

import ctypes
import functools
import importlib.metadata
import tempfile
from ctypes import byref, c_int, c_void_p
from pathlib import Path

import numpy as np
import scipy.signal

from fastsinc import _core

from .other_methods import if_installed

# IPP's codes of float32 and float64, and its mask of the processor's features up to AVX2
_TYPES, _AVX2 = {"f": 13, "d": 19}, 0x3FFFF


@functools.cache
def _library():
    package = importlib.metadata.distribution("ipp")
    paths = {file.name: Path(file.locate()).resolve() for file in package.files}
    # The wheel lacks the links, such as libippsl9.so.12.1, by which IPP looks for its own parts.
    with tempfile.TemporaryDirectory() as folder:
        for name, path in paths.items():
            if name.startswith("libipp") and ".so." in name:
                for link in (name, *(f"{name}.{minor}" for minor in range(10))):
                    Path(folder, link).symlink_to(path)
        core, _, signals = (
            ctypes.CDLL(str(next(Path(folder).glob(f"libipp{part}.so.??"))), ctypes.RTLD_GLOBAL)
            for part in ("core", "vm", "s")
        )
        features = ctypes.c_uint64()
        core.ippGetCpuFeatures(byref(features), None)
        if _core.instruction_set != "avx512":
            core.ippSetCpuFeatures(ctypes.c_uint64(features.value & _AVX2))
        signals.ippsGetLibVersion()
    return signals


def _call(name, *arguments):
    pointers = (c_void_p(a.ctypes.data) if isinstance(a, np.ndarray) else a for a in arguments)
    call = functools.partial(getattr(_library(), name), *pointers)

    # The default keeps the arrays alive.
    def checked(_held=arguments):
        if (status := call()) < 0:
            raise RuntimeError(f"{name} failed with status {status}")

    return checked


def _room(size):
    block = np.empty(size.value + 64, np.uint8)
    return block[-block.ctypes.data % 64 :]


@if_installed
def resample_poly(y, up, down):
    """Filter by SciPy's taps. The results are SciPy's, after a delay that is a whole number."""
    bits, longer = f"{8 * y.itemsize}f", max(up, down)
    taps = up * scipy.signal.firwin(20 * longer + 1, 1 / longer, window=("kaiser", 5.0))
    taps, spec, work = taps.astype(y.dtype), c_int(), c_int()
    _call("ippsFIRMRGetSize", len(taps), up, down, _TYPES[y.dtype.char], byref(spec), byref(work))()
    spec, work, periods = _room(spec), _room(work), len(y) // down
    _call(f"ippsFIRMRInit_{bits}", taps, len(taps), up, 0, down, 10 * longer % down, spec)()
    out, delay = np.empty(periods * up, y.dtype), 10 * longer // down
    run = _call(f"ippsFIRMR_{bits}", y, out, periods, spec, None, None, work)
    return {"IPP": lambda: run() or out[delay:]}


@if_installed
def hilbert(y):
    bits, spec, work = f"{8 * y.itemsize}f", c_int(), c_int()
    _call(f"ippsHilbertGetSize_{bits}{bits}c", len(y), 0, byref(spec), byref(work))()
    spec, work, out = _room(spec), _room(work), np.empty(len(y), np.result_type(y, np.complex64))
    _call(f"ippsHilbertInit_{bits}{bits}c", len(y), 0, spec, work)()
    run = _call(f"ippsHilbert_{bits}{bits}c", y, out, spec, work)
    return {"IPP": lambda: run() or out}


METHODS = {"hilbert": hilbert, "resample_poly": resample_poly}
