"""The manual's advice on the ends gives what it says."""

import numpy as np
import pytest

import fastsinc as fs


@pytest.mark.parametrize("count", [500, 1000, 10_000])
@pytest.mark.parametrize("nu", [1, 2])
def test_a_small_band_differentiates_a_smooth_function_up_to_its_ends(count, nu, rng):
    x, dx = np.linspace(0, 3, count, retstep=True)
    for rate, phase in zip(
        rng.uniform(-1, 1, (10, 2)) @ [1, 2j], rng.uniform(0, 7, 10), strict=True
    ):
        wave = np.exp(rate * x + 1j * phase)
        found = fs.derivative(wave.real, nu, dx=dx, extend="line", band=0.1)
        assert abs(found - (rate**nu * wave).real).max() < 1e-6 * abs(wave).max()


@pytest.mark.parametrize(
    ("period", "new_period", "limit"),
    [(50, 50, 0.002), (100, 100, 0.02), (500, 500, 0.12), (100, 40, 0.006), (1000, 40, 0.006)],
)
def test_the_envelope_of_a_slow_tone_is_better_at_a_lower_rate(period, new_period, limit):
    for phase in np.linspace(0, 6.3, 60):
        tone = np.cos(2 * np.pi * np.arange(60_000 + int(7 * phase)) / period + phase)
        slower = fs.resample(tone, period, new_period, extend="predict")
        assert abs(abs(fs.analytic_signal(slower, extend="predict")) - 1).max() < limit
