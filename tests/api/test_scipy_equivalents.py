"""The manual's table that leads from each of SciPy's functions to an exact sum."""

import numpy as np
import pytest
from scipy import fftpack, linalg, signal

import fastsinc as fs

K = np.arange(201)
PULSE, PERIOD = np.exp(-((K - 100) ** 2) / 150) * np.cos(K), 3.0
DX = PERIOD / len(K)
PAIRS = {
    "signal.hilbert": (signal.hilbert, fs.analytic_signal),
    "signal.resample": (
        lambda y: signal.resample(y, 277),
        lambda y, **ends: fs.resample(y, len(y), 277, axis=0, **ends),
    ),
    "fftpack.hilbert": (fftpack.hilbert, lambda y, **ends: -fs.hilbert_transform(y, **ends)),
    "fftpack.diff": (
        lambda y: fftpack.diff(y, 2, PERIOD) * DX**2,
        lambda y, **ends: fs.derivative(y, 2, dx=DX, **ends) * DX**2,
    ),
    "fftpack.shift": (
        lambda y: fftpack.shift(y, 0.01, PERIOD),
        lambda y, **ends: fs.shift(y, -0.01, dx=DX, **ends),
    ),
}


@pytest.mark.parametrize("name", PAIRS)
def test_they_agree_on_a_pulse_and_on_periodic_noise(name, rng):
    (theirs, ours), noise = PAIRS[name], rng.normal(size=len(K))
    assert abs(theirs(PULSE) - ours(PULSE)).max() < 1e-13
    assert abs(theirs(noise) - ours(noise, extend="periodic")).max() < 1e-13


def test_the_rates_come_in_the_other_order_than_in_resample_poly():
    # SciPy's short filter has a ripple of some thousandths.
    assert abs(signal.resample_poly(PULSE, 2, 1) - fs.resample(PULSE, 1, 2)).max() < 1e-2


def test_the_discrete_hilbert_transform_is_a_toeplitz_product():
    c = np.r_[0, 1 / K[1:]]
    assert abs(linalg.matmul_toeplitz((c, -c), PULSE) - fs.discrete.hilbert(PULSE)).max() < 1e-13
