"""`band` keeps its promise, or says so."""

import warnings

import dask.array as da
import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline

import fastsinc as fs
from public_calls import some
from references import Tones, samples

BANDS = [0.05, 0.3, 0.5, 0.8, 0.9, 0.95]
CALLS = some(
    "interp: plain", "CardinalSeries: plain", "derivative: plain", "shift: plain", "resample: up"
)
CALLS["Dask"] = lambda y, **k: fs.derivative(da.from_array(y, 300), **k).compute(scheduler="sync")


def warnings_of(call, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(*arguments, **options)
    return [str(each.message) for each in caught]


@pytest.mark.every_loop
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize("end", [slice(200), slice(-200, None)])
def test_noise_at_one_end_of_one_channel(call, end):
    y = np.tile(Tones(0.1)(np.arange(2000)), (14, 1))
    assert not warnings_of(call, y, band=0.5)
    y[13, end] += samples("noise", 200) / 100
    for scale in (1, 1e300, 1e-290, 1j):
        (message,) = warnings_of(call, y * scale, band=0.5)
        assert 'extend="predict"' in message
    assert not warnings_of(call, y, band=0.5, extend="predict")


@pytest.mark.parametrize("band", BANDS)
def test_a_real_record_warns_wherever_the_spline_is_twice_as_good(band):
    y, k = pywt.data.ecg().astype(float), np.arange(512)
    truth = fs.shift(y, -0.5, extend="predict")
    for start in range(100, 400, 13):
        own, expected = y[start + k], truth[start + k[:-1]]
        ours = fs.shift(own, -0.5, band=band, extend="mean")[:-1] - expected
        if np.linalg.norm(ours) > 2 * np.linalg.norm(CubicSpline(k, own)(k[1:] - 0.5) - expected):
            assert warnings_of(fs.shift, own, -0.5, band=band, extend="mean")


@given(
    st.sampled_from(BANDS),
    st.sampled_from([1, 5, 30, 200, 3000]),
    st.floats(0, 1),
    st.sampled_from(["f8", "f4", "c8"]),
)
def test_a_signal_within_its_band_never_warns(band, n, share, dtype):
    k, rate = np.arange(n), band * share
    signals = [
        Tones(rate)(k),
        1e4 + k / 7 + np.cos(np.pi * rate * (k + 1e6)),
        np.sinc(rate * (k - 0.4 * n)),
        np.sinc(rate / 6 * (k - 0.9 * n)) ** 6,
        np.exp(-(((k - n / 2) * band / 4) ** 2)),
        np.zeros(n),
    ]
    assert not warnings_of(fs.shift, np.array(signals, dtype), 0.5, band=band, axis=1)


def test_irregular_nodes_have_their_own_advice():
    x = np.arange(600) + samples("noise", 600, 1) / 5
    assert not warnings_of(fs.IrregularSeries, x, Tones(0.1)(x), band=0.5)
    (message,) = warnings_of(fs.IrregularSeries, x, samples("noise", 600), band=0.5)
    assert "least_squares" in message
