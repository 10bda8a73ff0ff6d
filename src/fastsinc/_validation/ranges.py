"""Scaling by powers of two, for sums whose parts may leave the range of floats."""

import numpy as np

from .._typing import Array
from .layouts import Samples


def _parts(array: Array) -> tuple[Array, ...]:
    return (array.real, array.imag) if array.dtype.kind == "c" else (array,)


def exponents_of(array: Array, axis: int) -> Array:
    """Return the binary exponent of the largest magnitude along `axis`; -2^14 for all zeros."""
    ends = [end(part, axis) for part in _parts(array) for end in (np.max, np.min)]
    with np.errstate(all="ignore"):
        sizes = np.abs(np.array(ends, float)).max(axis=0)
    return np.where(sizes == 0, -(1 << 14), np.frexp(sizes)[1])


def moderated(samples: Samples, floor: Array | None = None) -> tuple[Samples, Array | None]:
    """Divide each channel by 2^shift, so that its sums neither overflow nor underflow.

    Return the samples and the shifts, which are None if no channel needs scaling. `floor` is the
    binary exponent of any other term that enters each channel's sums.
    """
    record = samples.record
    if floor is None and record and record.is_unadjusted and samples.dtype.char in "dD":
        return samples, None
    exponents = exponents_of(samples.array, samples.axis)
    exponents = exponents if floor is None else np.maximum(exponents, floor)
    limit = np.finfo(samples.dtype).maxexp * 3 // 4
    shifts = np.where(exponents < -(1 << 13), 0, exponents - np.clip(exponents, -limit, limit))
    if not shifts.any():
        return samples, None
    array = samples.array.astype(samples.dtype)
    rescale(array, -shifts, samples.axis)
    return samples.held_in(array), shifts


def rescale(array: Array, shifts: Array | int, axis: int) -> None:
    """Multiply each channel by 2^shift, in place.

    The axes of `array` that `shifts` lacks start at `axis`.
    """
    if np.ndim(shifts):
        shifts = np.expand_dims(shifts, tuple(range(axis, axis + array.ndim - np.ndim(shifts))))
    with np.errstate(over="ignore", under="ignore"):
        for part in _parts(array):
            np.ldexp(part, np.asarray(shifts, np.intc), out=part)
