"""`extend` and `band`: accuracy against the signal, up to the ends and beyond."""

import numpy as np
import pytest

import fastsinc
import references
from fastsinc import CardinalSeries, derivative, interp, kernels, shift
from references import Tones, assert_exact, samples


@pytest.mark.parametrize(
    ("band", "limits"),
    [(0.5, {0: 1e-4, 4: 1e-10, 32: 1e-13}), (0.8, {0: 3e-2, 4: 1e-4, 32: 1e-13})],
)
def test_error_against_distance_from_the_ends(band, limits):
    n = 500
    x = np.arange(8 * (n - 1) + 1) / 8
    for seed in range(8):
        tones = Tones(band, seed)
        y = tones(np.arange(n))
        error = abs(CardinalSeries(y, band=band)(x) - tones(x)) / abs(y).max()
        for inside, limit in limits.items():
            assert error[(x >= inside) & (x <= n - 1 - inside)].max() <= limit


@pytest.mark.parametrize("band", [0.05, 0.5, 0.95])
@pytest.mark.parametrize("nu", [0, 1, 2, 5])
def test_derivatives_on_a_falling_axis(band, nu, rng):
    tones, t = Tones(band), rng.integers(250 * 64, 450 * 64, 50) / 64
    y = tones(np.arange(700))
    scale = abs(y).max() * (2 * np.pi) ** nu
    values = CardinalSeries(y, -0.5, 7.0, band=band)(7 - t / 2, nu)
    assert_exact(values, tones(t, nu) * (-2.0) ** nu, scale, 1e-13)


@pytest.mark.parametrize("n", [1, 2, 7, 40, 161, 400])
@pytest.mark.parametrize(
    ("band", "nu"), [(0.1, 0), (0.5, 0), (0.8, 0), (0.5, 1), (0.8, 2), (0.3, 16)]
)
def test_noise_gain(n, band, nu):
    x = np.r_[np.arange(-60, 60, 0.13), n - 1 - np.arange(-60, 60, 0.37)]
    weights = CardinalSeries(np.eye(n), band=band)(x, nu)
    assert np.linalg.norm(weights, axis=0).max() <= 10 * np.pi**nu
    assert not weights[:, (x < -33 / np.pi / (1 - band)) | (x > n + 33 / np.pi / (1 - band))].any()


@pytest.mark.parametrize("n", [1, 30, 700])
@pytest.mark.parametrize("extend", ["zero", "mean", "line"])
def test_on_grid_calls_agree_with_the_series(n, extend):
    y, k = np.stack([samples("noise", n) + 3, samples("noise", n, 1)]), np.arange(n)
    if n == 1:
        y = y[0]
    for band in (None, 0.6):
        options = {"extend": extend, "band": band}
        series = CardinalSeries(y, 0.5, **options)
        assert_exact(derivative(y, dx=0.5, **options), series(k / 2, 1), 4 * 10 * 2 * np.pi)
        for delay in (0.125, -13.375, 4.0, 1e9):
            assert_exact(shift(y, delay, dx=0.5, **options), series(k / 2 - delay), 4 * 10)
        np.testing.assert_array_equal(series(k / 2), y)
        np.testing.assert_array_equal(shift(y, 0, **options), y)


@pytest.mark.parametrize("nu", [0, 1])
def test_the_ends_are_linear_in_the_samples(nu):
    y, x = samples("noise", 300), np.arange(-25, 25, 0.3)
    tripled = CardinalSeries(3 * y, band=0.5)(x, nu)
    assert_exact(tripled, 3 * CardinalSeries(y, band=0.5)(x, nu), 30 * np.pi**nu)


def test_one_delay_for_each_channel():
    y, delays = np.stack([samples("noise", 300, seed) for seed in range(3)]), [0.3, -40.5, 2]
    options = {"band": 0.5, "extend": "line"}
    expected = [shift(row, delay, **options) for row, delay in zip(y, delays, strict=True)]
    assert_exact(shift(y, delays, **options), np.array(expected), 10)


@pytest.mark.parametrize("options", [{}, {"band": 0.5}, {"kernel": kernels.Lanczos(3)}])
def test_a_line_is_reproduced(options):
    xp, x = 2 + 0.25 * np.arange(300), np.array([-1e3, 1.9, 2.1, 40.3, 76.8, 500])
    assert_exact(interp(x, xp, 3 - 2 * xp, extend="line", **options), 3 - 2 * x, 150)
    assert_exact(interp(x, xp, np.full(300, 100), extend="mean", **options), np.full(6, 100), 100)


def test_the_baseline_is_differentiated_and_integrated():
    y = samples("noise", 500) + 5
    k, x = np.arange(500), np.array([-3.5, 0.25, 600.5])
    slope = (y[-1] - y[0]) / 499
    rest = y - y[0] - slope * k
    series = CardinalSeries(y, 2.0, extend="line")
    assert_exact(series(x, 1), references.series(rest, x, 1, dx=2.0) + slope / 2, 6)
    assert_exact(series.hilbert_transform(x), references.series(rest, x, 0, True, 2.0), 6)
    area = CardinalSeries(rest, 2.0).integrate(0, 10) + 10 * y[0] + 25 * slope
    assert_exact(series.integrate(0, 10), area, 60)
    expected = y + 1j * fastsinc.hilbert_transform(y - y.mean())
    assert_exact(fastsinc.analytic_signal(y, extend="mean"), expected, 6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        *[(lambda y, b=b: shift(y, 1, band=b), "band is") for b in (0, -1, 0.96, np.nan)],
        (lambda y: CardinalSeries(y, band=0.5, kernel=kernels.Fejer()), "cannot be used together"),
        (lambda y: fastsinc.hilbert_transform(y, band=0.5), "Hilbert"),
        (lambda y: fastsinc.analytic_signal(y, band=0.5), "Hilbert"),
        (lambda y: CardinalSeries(y, band=0.5).hilbert_transform(0), "Hilbert"),
        (lambda y: CardinalSeries(y, band=0.5).integrate(0, 1), "integral"),
        (lambda y: CardinalSeries(y, band=0.5)(1j), "real"),
        (lambda y: CardinalSeries(y, kernel=kernels.Fejer())(0, 1), "values only"),
        (lambda y: derivative(y, extend="wrap"), "extend is"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call(np.ones(5))
