"""A user's program, which `mypy --strict` and pyright must accept. It also runs.

A line that ends in a comment to ignore an error must have that error, or the checkers object.
"""

from fractions import Fraction
from typing import TYPE_CHECKING, Any, assert_type

import dask.array as da
import numpy as np
import xarray as xr
from numpy.typing import NDArray

import fastsinc
from fastsinc.signal import decimate, hilbert, resample, resample_poly

Doubles = NDArray[np.float64]
Singles = NDArray[np.float32]


def in_place_of_scipy(x: Doubles, single: Singles, counts: NDArray[np.int16]) -> Doubles:
    assert_type(hilbert(x), NDArray[np.complex128])
    assert_type(hilbert(single, np.int64(128)), NDArray[np.complex64])
    assert_type(hilbert([1.0, 2.0]), NDArray[np.complex128])
    assert_type(resample(single, 50, window="hann"), Singles)
    assert_type(resample(counts, 50), Doubles)
    assert_type(resample(single, 50, x), tuple[Singles, Doubles])
    assert_type(resample(x, 50, t=range(len(x)), workers=2), tuple[Doubles, Doubles])
    assert_type(resample(hilbert(single), 50), NDArray[np.complex64])
    assert_type(resample_poly(single, 160, np.int32(147), padtype="line"), Singles)
    assert_type(resample_poly([[1, 2], [3, 4]], 2.0, 1), Doubles)
    assert_type(decimate(counts, 2, ftype="fir"), Doubles)
    assert_type(decimate(single, 2), Singles)
    return decimate(x, 2)


def of_any_dtype(x: NDArray[Any], real: NDArray[np.floating[Any]]) -> tuple[Doubles, Singles]:
    return resample_poly(resample(decimate(x, 2), 40), 1, 2), decimate(real, 2)


def at_exact_rates(x: Doubles) -> NDArray[Any]:
    stream = fastsinc.ResampleStream(Fraction(30000, 1001), np.int64(25))
    fastsinc.shift(x, Fraction(1, 3), dx=Fraction(1, 2))
    fastsinc.resample(x, np.float32(2), np.uint16(3))
    return fastsinc.resample(stream.resample_chunk(x), Fraction(1, 3), np.int32(1))


def lazily(x: Doubles, lazy: da.Array, labelled: xr.DataArray) -> None:
    assert_type(fastsinc.resample(lazy, 2, 1), da.Array)
    assert_type(fastsinc.analytic_signal(y=lazy, extend="mean"), da.Array)
    assert_type(fastsinc.discrete.hilbert(lazy), da.Array)
    assert_type(fastsinc.derivative(x), NDArray[Any])
    assert_type(fastsinc.derivative(labelled), NDArray[Any])


def configured() -> str:
    with fastsinc.patch_scipy() as patch:
        assert_type(patch.report(), str)
    patch.restore()
    return fastsinc.show_config("dicts")["simd"]


if TYPE_CHECKING:
    resample_poly([1.0], 2, 1, padtype="lines")  # type: ignore[call-overload]
    decimate([1.0], 2.5)  # type: ignore[call-overload]
    fastsinc.resample([1.0], "44100", 48000)  # type: ignore[call-overload]
