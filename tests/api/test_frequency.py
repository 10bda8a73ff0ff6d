"""`instantaneous_frequency`."""

import astropy.units as u
import dask.array as da
import numpy as np
import pytest

from dask_modes import computed
from fastsinc import instantaneous_frequency
from references import assert_exact, samples, series, spots


@pytest.mark.every_loop
@pytest.mark.parametrize("n", [5, 190, 1500])
def test_beside_the_defining_sums(n):
    y, m = 3 + samples("noise", n), spots(n, 3)
    z, slope = (series(y, m, nu) + 1j * series(y, m, nu, True) for nu in (0, 1))
    assert_exact(instantaneous_frequency(y)[m], (slope / z).imag / (2 * np.pi))


@pytest.mark.parametrize("dx", [1e-3, -1e-3, np.timedelta64(1, "ms")])
def test_a_damped_chirp(dx):
    t = np.arange(-2000, 2000) / 1000
    y = np.exp(-((t / 0.3) ** 2) - t) * np.cos(2 * np.pi * (200 * t + 30 * t**2))
    inner = abs(t) < 0.9
    assert abs(instantaneous_frequency(y, dx=dx) - (200 + 60 * t))[inner].max() < 1e-8


@pytest.mark.parametrize(("extend", "error"), [("periodic", 1e-13), ("predict", 1e-7)])
@pytest.mark.parametrize("n", [600, 20_020])
def test_a_tone_up_to_its_ends(extend, error, n):
    tone = np.cos(np.pi * (np.arange(n) % 20 * 0.3) + 1)
    assert abs(instantaneous_frequency(tone, extend=extend) - 0.15).max() < error


def test_silence_and_bad_input():
    assert np.isnan(instantaneous_frequency(np.zeros(5))).all()
    result = instantaneous_frequency(np.array([0, 0, 1], "f4"))
    assert result.dtype == np.float32
    assert np.isnan(result).tolist() == [True, False, False]


@pytest.mark.parametrize(("dtype", "tolerance"), [("c16", 1e-13), ("c8", 2e-6)])
@pytest.mark.parametrize("wrap", [np.asarray, lambda z: da.from_array(z, 150)])
def test_complex_samples_are_analytic_already(dtype, tolerance, wrap):
    k = np.arange(-200, 200)
    z = np.exp(-((k / 30) ** 2) + 1j * (0.002 * k**2 - 0.05 * k)).astype(dtype)
    result = computed(instantaneous_frequency(wrap(z), dx=0.5))
    assert result.dtype == z.real.dtype
    expected = (0.004 * k - 0.05) / np.pi
    assert_exact(result[180:220], expected[180:220], 1, tolerance)
    mirrored = instantaneous_frequency(z.conj(), dx=0.5)
    assert_exact(mirrored[180:220], -expected[180:220], 1, tolerance)


@pytest.mark.parametrize("exponent", [-1050, 1023])
def test_the_scale_cancels(exponent):
    y = np.round(samples("noise", 300) * 2**20) / 2**20
    assert_exact(instantaneous_frequency(np.ldexp(y, exponent)), instantaneous_frequency(y))


def test_axes_chunks_units_masks_and_out(rng):
    y = 3 + rng.random((2, 301, 3))
    expected = np.moveaxis(instantaneous_frequency(np.moveaxis(y, 1, 2), dx=0.5), 2, 1)
    lazy = instantaneous_frequency(da.from_array(y, (1, 70, 2)), dx=0.5, axis=1)
    assert_exact(lazy.compute(), expected)
    options = {"dx": 0.5 * u.s, "axis": 1, "workers": 2}
    out = instantaneous_frequency(y * u.V, out=np.empty(y.shape) * u.Hz, **options)
    assert_exact(out.value, expected)
    with pytest.raises(ValueError, match="out is in"):
        instantaneous_frequency(y, out=np.empty(y.shape) * u.kHz, **options)
    with pytest.raises(ValueError, match="masked at index 1"):
        instantaneous_frequency(np.ma.masked_equal([1, 0, 1], 0))
    assert_exact(instantaneous_frequency(y, dx=0.5, axis=1, out=y), expected)
