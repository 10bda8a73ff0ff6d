"""`IrregularSeries` with `extend`."""

import pickle

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from fastsinc import CardinalSeries, IrregularSeries
from fastsinc.irregular import SineType
from references import assert_exact, jittered

KINDS = ["mean", "line", "predict"]


def tones(t, phase, rate=1.0):
    return 50 + np.cos(rate * t + phase) + np.cos(0.37 * rate * t + 2 * phase)


@pytest.mark.parametrize("extend", ["mean", "line"])
@pytest.mark.parametrize("n", [1, 2, 40])
def test_a_baseline_is_taken_out_and_added_back(extend, n, rng):
    t, y, x = jittered(n, 0.24), 9 + rng.random(n), rng.uniform(-9, n + 9, 50)
    slope = (y[-1] - y[0]) / (t[-1] - t[0]) if extend == "line" and n > 1 else 0
    line = np.polynomial.Polynomial([y[0] - slope * t[0] if extend == "line" else y.mean(), slope])
    series, rest = IrregularSeries(t, y, 1, 0, extend=extend), IrregularSeries(t, y - line(t), 1, 0)
    for nu in range(3):
        assert_exact(series(x, nu), rest(x, nu) + line.deriv(nu)(x), 10, 1e-13)
    assert_exact(series.hilbert_transform(x), rest.hilbert_transform(x), 10, 1e-13)
    assert_exact(series.integrate(0, x), rest.integrate(0, x) + line.integ()(x), 500, 1e-13)
    grid, values = series.to_uniform()
    assert_exact(values, rest.to_uniform()[1] + line(grid), 10, 1e-13)


@pytest.mark.parametrize("extend", KINDS)
@pytest.mark.parametrize("n", [1, 2, 3, 5, 300, 2048, 2049])
def test_the_series_passes_through_every_sample(extend, n, rng):
    t, y = jittered(n, 0.24), 9 + rng.random((2, n)) + 1j * rng.random((2, n))
    series = IrregularSeries(t, y, 1, extend=extend)
    assert np.array_equal(series(t), y)
    # Beside a node the value is summed, not looked up.
    assert_exact(series(t + 1e-12), y, 10, 1e-12)


@pytest.mark.parametrize("extend", KINDS)
def test_on_a_lattice_it_is_the_cardinal_series(extend, rng):
    k, x = np.arange(300.0), rng.uniform(-2, 301, 99)
    y = tones(k, 1) + rng.normal(size=300) / 100
    assert_exact(
        IrregularSeries(k, y, extend=extend)(x), CardinalSeries(y, extend=extend)(x), 50, 1e-12
    )


@pytest.mark.parametrize("n", [300, 3000])
@pytest.mark.parametrize(("rate", "band"), [(0.3, None), (2.5, None), (1, 0.5), (2.3, 0.8)])
def test_prediction_is_right_up_to_the_outer_nodes(n, rate, band, rng):
    for phase in rng.uniform(0, 7, 4):
        t = np.arange(n) + rng.uniform(-0.24, 0.24, n)
        series = IrregularSeries(t, tones(t, phase, rate), extend="predict", band=band)
        x = np.linspace(t[0], t[-1], 3 * n)
        assert abs(series(x) - tones(x, phase, rate)).max() < 1e-4
        grid, values = series.to_uniform()
        assert abs(values - tones(grid, phase, rate)).max() < 1e-4


@pytest.mark.parametrize("extend", KINDS)
def test_a_band_with_drift_and_dropouts(extend, rng):
    t = np.delete(np.arange(3000) + 20 * np.sin(np.arange(3000) / 400), [30, 1500, 2990])
    x = np.linspace(t[0], t[-1], 9000)
    error = abs(IrregularSeries(t, tones(t, 1), band=0.5, extend=extend)(x) - tones(x, 1)).max()
    assert error < abs(CubicSpline(t, tones(t, 1))(x) - tones(x, 1)).max() / 10


def test_a_logger_that_hesitates():
    steps = np.where(np.arange(599) % 12 == 11, 48, 32)
    ticks = np.r_[0, np.cumsum(steps)]
    start, x = np.datetime64("2024-05-01", "ms"), np.arange(ticks[-1])
    series = IrregularSeries(
        start + ticks.astype("m8[ms]"), 50 + np.sin(np.pi * ticks / 250), extend="predict"
    )
    assert abs(series(start + x.astype("m8[ms]")) - 50 - np.sin(np.pi * x / 250)).max() < 1e-5


def test_the_peak_of_an_accelerometer(rng):
    t = np.arange(300) / 50 + rng.uniform(-0.002, 0.002, 300)
    series = IrregularSeries(t, 9.81 + 0.1 * np.sin(4 * np.pi * t), extend="predict")
    assert series.peak().value == pytest.approx(9.91, abs=1e-6)
    assert_exact(series.roots(0.1, 5.9, level=9.81), np.arange(1, 24) / 4, 1, 1e-6)


@pytest.mark.parametrize("first", [0, -7])
def test_outer_nodes_that_stray_past_the_lattice(first):
    t, y = np.array([-1.3, 0.2, 1.9, 3.2, 5.1]) + first, np.array([3.0, 1, 4, 1, 5])
    series = IrregularSeries(t, y, 1, 0, first=first, extend="predict")
    assert_exact(series(t + 1e-13), y, 5, 1e-10)


@pytest.mark.parametrize("extend", KINDS)
def test_channels_scales_and_pickles(extend, rng):
    t, x = rng.permutation(jittered(99, 0.2)), rng.uniform(0, 98, 9)
    y = tones(t, 1) + rng.normal(size=99) / 100
    expected = IrregularSeries(t, y, extend=extend)(x)
    channels = np.column_stack(
        [np.ldexp(y, 1000), np.ldexp(y, -1000), np.r_[np.nan, y[1:]], np.r_[y[1:], np.inf]]
    )
    series = IrregularSeries(t, channels, extend=extend, axis=0, check_finite=False)
    found = pickle.loads(pickle.dumps(series))(x)
    assert_exact(np.ldexp(found[:, :2], [-1000, 1000]).T, np.array([expected] * 2), 50, 1e-12)
    assert not np.isfinite(found[:, 2:]).any()


def test_what_it_does_not_take():
    with pytest.raises(ValueError, match="'line' or 'predict'"):
        IrregularSeries([0, 1], [1, 2], extend="periodic")
    with pytest.raises(ValueError, match="extend needs real nodes"):
        IrregularSeries([0, 1 + 0.1j], [1, 2], extend="mean")
    with pytest.raises(ValueError, match="the default base"):
        IrregularSeries([0, 1], [1, 2], extend="mean", base=SineType(0.5, 0.25))
