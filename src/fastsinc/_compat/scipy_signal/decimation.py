"""SciPy's `decimate`, with its recursive filter or its FIR one."""

from typing import Any

import numpy as np

from ..._cache import cached
from ..._kernels.modes import Modes
from ..._kernels.taps import Taps
from ..._plan.plan import Plan
from ..._plan.recursive import Recursive
from ..._tables.recursive import padding_for
from ..._typing import Array
from ..._validation.layouts import Layout, Samples
from ..unserved import INVALID, UnservedError
from . import originals, plain, polyphase

# Beyond these, the matrices are too large, or SciPy's own filter is no longer accurate.
_LARGEST_STEP, _HIGHEST_ORDER = 1024, 20


@cached
def _chebyshev(order: int, step: int, is_zero_phase: bool) -> Modes:
    return Modes(originals.cheby1(order, 0.05, 0.8 / step, output="sos"), is_zero_phase)


@cached
def _recursive_plan(layout: Layout, wanted: np.dtype[Any], modes: Modes, step: int) -> Plan:
    return Recursive(layout.for_result(wanted), modes, step)


def _require_exact_reflection(samples: Samples, padding: int) -> None:
    """Pass on a call for which SciPy's padding, made in the samples' dtype, wraps or rounds."""
    array = samples.array.swapaxes(samples.axis, -1)
    if array.dtype.char == "e":
        raise UnservedError("x has the dtype float16")
    if array.dtype.kind not in "iu":
        return
    limits = np.iinfo(array.dtype)
    for turned in (array, array[..., ::-1]):
        reflected = 2.0 * turned[..., :1].astype(float) - turned[..., 1 : padding + 1]
        if reflected.min() < limits.min or reflected.max() > min(limits.max, 2**62):
            raise UnservedError("SciPy's padding of these integers overflows their dtype")


def _by_recursion(
    samples: Samples, wanted: np.dtype[Any], step: int, order: int, is_zero_phase: bool,
    workers: int | None,
) -> Array:  # fmt: skip
    if step > _LARGEST_STEP or order > _HIGHEST_ORDER:
        raise UnservedError(f"q is above {_LARGEST_STEP}, or n is above {_HIGHEST_ORDER}")
    modes = _chebyshev(order, step, is_zero_phase)
    if samples.length <= padding_for(modes):
        raise UnservedError(INVALID)
    if is_zero_phase:
        _require_exact_reflection(samples, padding_for(modes))
    plan = _recursive_plan(samples.layout, wanted, modes, step)
    return plain.finite_sums(plan, samples, workers)


@cached
def _hamming(order: int, step: int, dtype: np.dtype[Any]) -> Taps:
    taps = originals.firwin(order + 1, 1 / step, window="hamming")
    return polyphase.kernel_of(taps.astype(np.finfo(dtype).dtype), 1)


def decimate(
    workers: int | None, /, x: Any, q: Any, n: Any = None, ftype: Any = "iir", axis: Any = -1,
    zero_phase: Any = True,
) -> Array:  # fmt: skip
    samples = plain.samples_of(x, axis)
    if not isinstance(ftype, str):
        raise UnservedError("ftype is a filter of the caller's own")
    is_recursive = ftype == "iir"
    if not (
        (is_recursive or ftype == "fir")
        and plain.is_integer(q)
        and q > (0 if is_recursive else 1)
        and (n is None or (plain.is_integer(n) and n > 0))
        and isinstance(zero_phase, int | np.bool_)
    ):
        raise UnservedError(INVALID)
    step, char = int(q), samples.array.dtype.char
    wanted = np.dtype(char if char in "fdFD" else float)
    if is_recursive:
        return _by_recursion(samples, wanted, step, int(n or 8), bool(zero_phase), workers)
    polyphase.require_modest(step)
    order = int(n or 20 * step)
    filtering = polyphase.Filtering(
        _hamming(order, step, wanted), step, samples.axis, wanted, workers
    )
    return filtering.of(samples.array, delay=0 if zero_phase else order // 2)
