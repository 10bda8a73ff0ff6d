"""Bad input gets an error that names the argument and says what is wrong with it."""

import sys
from datetime import datetime

import astropy.units as u
import dask.array as da
import numpy as np
import pytest

import fastsinc as fs
from fastsinc import boas, bounds, discrete, irregular, kernels, operators

K = np.arange(40.0)
Y = np.cos(K)
DAY, DATE = np.timedelta64(1, "D"), np.datetime64("2020-01-01")
SERIES, SOBOLEV = fs.CardinalSeries(Y, extend="zero"), bounds.Sobolev(3, 1.0)


def boxed(*items):
    array = np.empty(len(items), object)
    array[:] = list(items)
    return array


def complex_chunks():
    return da.from_array(K).map_blocks(lambda x: x + 1j, dtype=float)


# fmt: off
WRONG_TYPES = {
    "a kernel takes real points": lambda: kernels.Fejer()(1j),
    "y mixes quantities with times": lambda: fs.derivative([1 * u.s, datetime(2020, 1, 1)]),
    "x mixes times with durations": lambda: SERIES([np.array([DATE]), np.array([DAY])]),
    "y has dtype object, and holds arrays": lambda: fs.derivative(boxed(Y[:2], Y[2:4])),
    "the step must be a timedelta": lambda: fs.CardinalSeries(Y, DATE, DATE),
    "x0 is 1.0 but dx is a time": lambda: fs.CardinalSeries(Y, DAY, 1.0),
    "xp is complex": lambda: fs.interp(1, K + 1j, Y),
    "f is 3; it must be a function": lambda: boas.derivative(3, 0.0, sigma=1),
    "b is complex; the limits": lambda: SERIES.integrate(0, 1j),
    "omega is complex": lambda: fs.kramers_kronig(Y, K + 1j),
    "x is complex; it must be real \\(Irr": lambda: irregular.least_squares(K + 1j, Y),
    "sources is complex": lambda: fs.sinc_transform(0, K + 1j, Y),
    "delay is complex": lambda: fs.shift(Y, 1j),
    "over a Dask array the points must be real": lambda: fs.interp(1j, K, da.from_array(Y)),
    "x has a complex chunk": lambda: fs.interp(complex_chunks(), K, Y, extend="zero").compute(),
    "base is 'sine'": lambda: fs.IrregularSeries(K, Y, base="sine"),
    "callback is 3": lambda: fs.progress(3).__enter__(),
    "spectrum is 3": lambda: bounds.distance(3, 1),
    "higher is 3": lambda: bounds.landau_kolmogorov(1, 3),
    "Kernel is only a base": kernels.Kernel,
    "^x is complex; it must be real": lambda: operators.interpolation([1j], 5),
}
WRONG_VALUES = {
    "y holds a number beyond the range": lambda: fs.derivative([10**400, 1]),
    "y is not a regular array": lambda: fs.derivative([[1, 2], [3]]),
    "y is a scalar": lambda: fs.derivative(1.0),
    "dx is in months or years": lambda: fs.CardinalSeries(Y, np.timedelta64(1, "M")),
    "rate_out is too small a fraction": lambda: fs.resample(Y, 1, 1e-300),
    "out is a broadcast array": lambda: fs.derivative(
        Y, extend="zero", out=np.lib.stride_tricks.as_strided(np.zeros(1), Y.shape, (0,))),
    "^xp .* two": lambda: fs.interp(1, [0.0], [1.0]),
    "spectrum must return one number": lambda: bounds.distance(lambda v: np.ones((2, 3)), 1),
    "broadcast": lambda: SERIES.integrate([0, 1], [1, 2, 3]),
    "with band has no integral": lambda: fs.IrregularSeries(K, 0 * Y, band=0.5).integrate(0, 1),
    "^omega has shape": lambda: fs.kramers_kronig([1.0], [1.0]),
    "dx is -1.0; it must be positive": lambda: irregular.least_squares(K, Y, -1.0),
    "y is so large": lambda: irregular.least_squares(K + 0.5 * (K > 0), 1.7e308 * (-1) ** K, 1.0),
    "sources has shape": lambda: fs.sinc_transform(0, [K], Y),
    "sources reaches beyond": lambda: fs.sinc_transform(0, 1e300 * K, Y),
    "mode is 'json'": lambda: fs.show_config("json"),
    "^x has shape \\(0,\\)": lambda: fs.IrregularSeries([], []),
    "too sparse for it": lambda: fs.IrregularSeries(3 * K, 0 * Y, 1.0, band=0.9),
    "too close together, or too large": lambda: fs.kramers_kronig(Y[:3], [1e-300, 2e-300, 1e300]),
    "the rule's nodes lie beyond": lambda: boas.derivative(np.sin, 0.0, sigma=1e-307),
    "the step pi/sigma lies beyond": lambda: boas.derivative(np.sin, 0.0, sigma=1e-310),
    "fprime returned another shape": lambda: boas.cubic(
        np.sin, 0.0, 3, sigma=1, terms=3, fprime=lambda t: np.c_[t, t]),
    "norm is -1; it must not be negative": lambda: bounds.Sobolev(2, -1),
    "q is 0.5": lambda: bounds.distance(SOBOLEV, 1, q=0.5),
    "no bandwidth up to 1e90": lambda: bounds.bandwidth_for(SOBOLEV, 1e-300),
    "p is 1.0; it must be from 2": lambda: bounds.landau_kolmogorov(1, SOBOLEV, p=1),
    "t has shape": lambda: discrete.hilbert_group(Y, [[0.5]]),
    "the weights are out of range": lambda: irregular.CanonicalProduct(
        np.arange(900) + 0.3, first=5000),
    "keep it within": lambda: kernels.Zygmund(1e9),
    "one real value for each point": lambda: kernels.from_window(lambda x: 1j * x),
    "^x has shape \\(1, 40\\)": lambda: operators.interpolation([K], 5),
    "x0 lies beyond the range": lambda: fs.IrregularSeries(
        DATE + K.astype(int) * 9 * DAY, 0 * Y, first=2**47).x0,
}
# fmt: on


@pytest.mark.parametrize("words", WRONG_TYPES)
def test_a_wrong_type(words):
    with pytest.raises(TypeError, match=words):
        WRONG_TYPES[words]()


@pytest.mark.parametrize("words", WRONG_VALUES)
def test_a_wrong_value(words):
    with pytest.raises(ValueError, match=words):
        WRONG_VALUES[words]()


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_half_that_is_not_finite(bad):
    with pytest.raises(ValueError, match=f"y is {bad} at index 1"):
        fs.derivative(np.array([1, bad], np.float16))


def test_a_bar_without_tqdm(monkeypatch):
    monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    with pytest.raises(ImportError, match="needs tqdm"):
        fs.progress().__enter__()
