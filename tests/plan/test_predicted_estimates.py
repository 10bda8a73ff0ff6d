"""How near `extend="predict"` comes to functions that are known beyond the samples."""

import numpy as np
import pytest
import scipy.signal
from scipy.interpolate import CubicSpline

import fastsinc as fs


def waves(period, length, rng, count=24):
    return np.exp(1j * (2 * np.pi * np.arange(length) / period + rng.uniform(0, 7, (count, 1))))


def envelope_error(wave):
    return abs(abs(fs.analytic_signal(wave.real, extend="predict")) - abs(wave)).max()


@pytest.mark.parametrize("period", [2.3, 8, 25, 38, 60, 100, 150, 300, 500, 610, 2000, 7777.7])
@pytest.mark.parametrize("periods", [20, 20.5, 21.4, 43.6])
def test_the_envelope_of_a_steady_tone(period, periods, rng):
    assert envelope_error(waves(period, int(periods * period) + 1, rng)) < 0.01


@pytest.mark.parametrize(("slow", "fast"), [(2000, 5), (2000, 31), (2000, 200), (300, 17), (80, 9)])
def test_slow_and_fast_tones_together(slow, fast, rng):
    length = int(25.3 * slow)
    assert envelope_error(waves(slow, length, rng) + waves(fast, length, rng)) < 0.01


@pytest.mark.parametrize(("noise", "limit"), [(0, 0.002), (0.002, 0.01), (0.01, 0.03)])
def test_mains_voltage(noise, limit, rng):
    wave = waves(2000, 52_000, rng) + scipy.signal.hilbert(rng.normal(0, noise, (24, 52_000)))
    assert envelope_error(wave[:, 1000:-1000]) < limit


def test_a_large_decimation(rng):
    y = 5 + waves(40_000, 800_000, rng, 4).real
    assert abs(fs.resample(y, 2000, 1, extend="predict") - y[:, ::2000]).max() < 1e-4


def test_the_envelope_of_a_slow_tone_at_irregular_nodes(rng):
    x = np.arange(10_250) + rng.uniform(-0.2, 0.2, 10_250)
    wave = np.exp(1j * (2 * np.pi * x / 500 + rng.uniform(0, 7, (8, 1))))
    series = fs.IrregularSeries(x, wave.real, extend="predict")
    assert abs(series.hilbert_transform(x) - wave.imag).max() < 0.01
    assert abs(series(np.nextafter(x, 0)) - wave.real).max() < 1e-12


# Each is analytic about its interval, so Cauchy's formula gives its derivatives.
FUNCTIONS = {
    "exp": (np.exp, 0, 3),
    "steep exp": (np.exp, 0, 8),
    "line": (lambda x: 2 * x + 1, 0, 1),
    "cubic": (lambda x: x**3 - x, -1, 1),
    "quintic": (lambda x: x**5, 0, 1),
    "Runge": (lambda x: 1 / (1 + 25 * x * x), -1, 1),
    "log": (np.log, 1, 10),
    "tanh": (np.tanh, -3, 2),
    "Gauss": (lambda x: np.exp(-x * x), -2, 1.5),
    "chirp": (lambda x: np.sin(x * x), 0, 3),
    "damped": (lambda x: np.exp(-x / 2) * np.cos(3 * x), 0, 6),
}


def derivative_of(function, x, nu):
    turns = np.exp(2j * np.pi * np.arange(24) / 24)[:, None]
    return nu * np.mean(function(x + 0.04 * turns) / (0.04 * turns) ** nu, axis=0).real


def is_as_good_as_a_spline(found, function, x, nu):
    truth, y = derivative_of(function, x, nu), function(x)
    rounding = 1e-13 * abs(y).max() * (np.pi / (x[1] - x[0])) ** nu
    of_spline = abs(CubicSpline(x, y)(x, nu) - truth).max()
    return abs(found - truth).max() <= max(3 * of_spline, rounding)


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("count", [20, 23, 30, 50, 100, 300, 513, 1000, 4000, 10_000, 100_000])
def test_the_derivatives_of_a_smooth_function(name, count, rng):
    function, start, stop = FUNCTIONS[name]
    for shift in (0, *rng.uniform(-0.2, 0.2, 3 * (count < 1000))):
        x, dx = np.linspace(start + shift, stop + shift, count, retstep=True)
        for nu in (1, 2):
            found = fs.derivative(function(x), nu, dx=dx, extend="predict")
            assert is_as_good_as_a_spline(found, function, x, nu)


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("count", [20, 50, 300, 3000])
def test_the_derivatives_at_irregular_nodes(name, count, rng):
    function, start, stop = FUNCTIONS[name]
    x, dx = np.linspace(start, stop, count, retstep=True)
    x += rng.uniform(-0.2, 0.2, count) * dx
    series = fs.IrregularSeries(x, function(x), dx, start, extend="predict")
    for nu in (1, 2):
        assert is_as_good_as_a_spline(series(x, nu), function, x, nu)


@pytest.mark.parametrize("length", [30, 200, 5000])
def test_noise_is_seldom_taken_for_a_smooth_function(length, rng):
    """A cubic through noise would overshoot by far."""
    y = rng.normal(size=(1000, length))
    beyond = fs.CardinalSeries(y, extend="predict")(np.r_[-8:0, length : length + 8])
    assert np.sqrt(np.mean(beyond**2)) < 0.8


@pytest.mark.parametrize("length", [30, 500, 2000])
@pytest.mark.parametrize("glitch", [0.01, 1])
def test_a_glitch_on_the_last_sample_is_not_taken_for_a_steep_rise(length, glitch, rng):
    y = np.sin(np.outer(rng.uniform(0.02, 0.3, 20), np.arange(length)))
    y[:, -1] += glitch
    beyond = fs.CardinalSeries(y, extend="predict")(np.arange(length, length + 600))
    assert abs(beyond).max() < 5 * abs(y).max()
