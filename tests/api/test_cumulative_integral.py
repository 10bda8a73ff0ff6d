"""`cumulative_integral` beside sums of the sine integral, closed forms and the series' own."""

import math
from functools import partial

import dask.array as da
import mpmath
import numpy as np
import pytest
import scipy.integrate
from hypothesis import given
from hypothesis import strategies as st

import fastsinc as fs
from choices import by_each_fft, by_matrices
from references import KINDS, assert_exact, periodic_integrals, samples, spots

TOLERANCES = {"f8": 1e-14, "f4": 2e-6}
EXTENDS = ["zero", "mean", "line", "predict", "periodic"]


def assert_integrals(result, expected, m, tolerance=1e-14):
    """The error may grow with the length of the interval."""
    lengths = np.maximum(m, 1)
    assert_exact(result / lengths, expected / lengths, 1, tolerance)


@pytest.fixture(scope="module")
def sine_integrals():
    with mpmath.workdps(30):
        return [mpmath.si(mpmath.pi * k) / mpmath.pi for k in range(2100)]


@pytest.mark.every_loop
@pytest.mark.parametrize("n", [1, 2, 17, 192, 193, 2100])
@pytest.mark.parametrize("dtype", TOLERANCES)
def test_beside_the_defining_sum(n, dtype, sine_integrals):
    y, m = np.array([samples(kind, n) for kind in KINDS], dtype), np.array(spots(n, 2))
    with mpmath.workdps(30):
        weights = [
            [
                float(np.sign(j - k) * sine_integrals[abs(j - k)] + sine_integrals[k])
                for k in range(n)
            ]
            for j in m.tolist()
        ]
    expected = [[math.fsum(line.astype(float) * row) for row in weights] for line in y]
    call = partial(fs.cumulative_integral, y, axis=1)
    for result in [by_matrices(call), *by_each_fft(call)]:
        assert result.dtype == dtype
        assert not result[:, 0].any()
        assert_integrals(result[:, m], np.array(expected), m, TOLERANCES[dtype])


@pytest.mark.parametrize("n", [1, 2, 64, 601])
def test_periodic(n):
    y, m = 1 + samples("noise", n) / 2, np.arange(n)
    result = fs.cumulative_integral(y, extend="periodic")
    assert_integrals(result, periodic_integrals(y, 0 * m, m).astype(float), m)


@given(st.integers(1, 6000), st.sampled_from(EXTENDS), st.sampled_from([0.25, -3.0]), st.booleans())
def test_it_is_the_integral_of_the_series(n, extend, dx, is_complex):
    y, m = samples("noise", 6 * n).view(complex).reshape(n, 3) + 0.5, np.arange(n)
    y = y if is_complex else y.real
    result = fs.cumulative_integral(y, dx=dx, extend=extend, axis=0)
    expected = fs.CardinalSeries(y, dx, extend=extend, axis=0).integrate(0, m * dx)
    assert_integrals(result.T / dx, expected.T / dx, m, 3e-14)


@pytest.mark.parametrize("dtype", TOLERANCES)
def test_rounding_does_not_pile_up(dtype):
    """A plain running sum of a constant is off by 1e-11 here, and by 1e-2 in floats."""
    y, m = np.full((1 << 21) + 5, 0.1, dtype), np.arange((1 << 21) + 5)
    result = fs.cumulative_integral(y, extend="mean")
    assert_integrals(result, m * float(y[0]), m, TOLERANCES[dtype] / 10)


def test_tones_beside_the_trapezoid_rule():
    k, rng = np.arange(3000), np.random.default_rng(0)
    for rate, phase in zip(rng.uniform(0.3, 2.5, 20), rng.uniform(0, 7, 20), strict=True):
        y, truth = np.cos(rate * k + phase), (np.sin(rate * k + phase) - np.sin(phase)) / rate
        theirs = np.abs(scipy.integrate.cumulative_trapezoid(y, initial=0) - truth).max()
        assert np.abs(fs.cumulative_integral(y, extend="predict") - truth).max() < theirs / 100


@pytest.mark.parametrize(("shape", "axis"), [((600_001,), 0), ((20_001, 40), 0), ((900, 700), 1)])
def test_threads_change_no_bit(shape, axis):
    y = samples("noise", math.prod(shape)).reshape(shape)
    call = partial(fs.cumulative_integral, y, axis=axis, extend="line")
    np.testing.assert_array_equal(call(workers=3), call())


@pytest.mark.parametrize("extend", EXTENDS)
@pytest.mark.parametrize("chunks", [(0, 1, 0, 700, 299, 0), (1000,), (125,) * 8])
def test_dask_in_any_chunks(extend, chunks):
    y = samples("noise", 6000).view(complex).reshape(1000, 3)
    lazy = fs.cumulative_integral(da.from_array(y, (chunks, (2, 1))), axis=0, extend=extend)
    expected = fs.cumulative_integral(y, axis=0, extend=extend)
    assert_integrals(lazy.compute().T, expected.T, np.arange(1000))


def test_from_file_to_file(tmp_path):
    y = np.lib.format.open_memmap(tmp_path / "y.npy", "w+", "i2", (70_000, 5))
    y[...] = 1000 * samples("noise", y.size).reshape(y.shape)
    out = np.lib.format.open_memmap(tmp_path / "out.npy", "w+", float, y.shape)
    assert fs.cumulative_integral(y, axis=0, extend="predict", out=out) is out
    np.testing.assert_array_equal(
        out, fs.cumulative_integral(np.array(y), axis=0, extend="predict")
    )


def test_an_integral_that_overflows_is_infinite():
    result = fs.cumulative_integral(np.full(100, 1e307), extend="mean")
    np.testing.assert_allclose(result[:17], 1e307 * np.arange(17))
    assert np.isposinf(result[19:]).all()
