"""`irregular.least_squares`."""

import pickle
import warnings

import astropy.units as u
import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from fastsinc import CardinalSeries, FastsincWarning, IrregularSeries
from fastsinc.irregular import least_squares
from references import assert_exact, jittered, packet

TORN = np.delete(np.arange(400.0), [200, 201, 202])


def test_least_squares_bridges_gaps(rng):
    n = 1024
    nodes = np.delete(jittered(n, 0.49), [300, 301, 700])
    y = np.stack([packet(nodes, n), 2j * packet(nodes, n)])
    x = rng.uniform(0, n, 100)
    assert_exact(least_squares(nodes, y, 1 / 0.85)(x), np.outer([1, 2j], packet(x, n)), 1, 1e-9)


def test_a_loggers_stamps(rng):
    n, start = 6000, np.datetime64("2024-05-01", "ms")
    # Readings are stamped in bursts, by a clock that wanders.
    ticks = np.rint((np.arange(n) + 30 * np.sin(np.arange(n) / 400)) / 1.5).astype(int) * 15
    stamps = start + ticks.astype("m8[ms]")
    y = packet(ticks / 100, n / 10) + 0.01 * rng.normal(size=n)
    with pytest.raises(ValueError, match="least_squares"):
        IrregularSeries(stamps, y)
    fit = least_squares(stamps, y, np.timedelta64(100, "ms"))
    assert abs(fit(stamps) - packet(ticks / 100, n / 10)).std() < 0.004


def test_least_squares_warns_of_a_long_gap_until_damped(rng):
    nodes = np.delete(jittered(200, 0.4), range(90, 110))
    y = packet(nodes, 200) + 1e-3 * rng.normal(size=len(nodes))
    with pytest.warns(FastsincWarning, match="pass damp"):
        least_squares(nodes, y, 1.2)
    fit = least_squares(nodes, y, 1.2, damp=0.01)
    assert abs(fit(nodes) - y).max() < 0.01


@pytest.mark.parametrize("damp", [0, 0.1])
def test_a_gap_in_a_signal_with_an_offset(damp):
    y, expected = 100 + np.sin(0.3 * TORN), 100 + np.sin(0.3 * 201)
    with pytest.warns(FastsincWarning, match='not determined.*extend="mean"'):
        least_squares(TORN, y, 1.2, damp=damp)
    # Damping draws a gap towards the mean, from which the tone strays by 1.
    assert abs(least_squares(TORN, y, 1.2, damp=damp, extend="mean")(201) - expected) < (
        1 if damp else 0.02
    )
    level, sloping = (
        least_squares(TORN, y + s * TORN, 1.2, damp=damp, extend="line") for s in (0, 2)
    )
    assert sloping(201) == pytest.approx(level(201) + 402, abs=1e-9)


def test_a_long_gap_in_a_clean_signal_is_not_determined():
    nodes = np.delete(np.arange(0, 200, 0.5), range(180, 240))
    with pytest.warns(FastsincWarning, match="the fit"):
        least_squares(nodes, packet(nodes, 200), 1)


@pytest.mark.parametrize(("extend", "terms"), [("mean", 1), ("line", 2)])
@pytest.mark.parametrize("damp", [0, 0.5])
def test_the_fit_about_a_baseline_is_the_dense_one(extend, terms, damp, rng):
    nodes = np.r_[0, jittered(59, 0.3)[1:] / 2, 30]
    y, k = 5 + nodes / 9 + rng.random(len(nodes)), np.arange(31)
    baseline = np.polynomial.Polynomial.fit(nodes, y, terms - 1)
    matrix = np.vstack([CardinalSeries(np.eye(31), extend=extend)(nodes).T, damp * np.eye(31)])
    expected = (
        baseline(k) + np.linalg.lstsq(matrix, np.r_[y - baseline(nodes), 0 * k], rcond=None)[0]
    )
    assert_exact(least_squares(nodes, y, 1, damp=damp, extend=extend)(k), expected, 1, 1e-11)


def test_baselines_of_one_position_and_of_constants():
    assert least_squares([3, 3], [1, 2], 1, extend="line")(9.5) == pytest.approx(1.5)
    assert least_squares(TORN, 7 + 0 * TORN, 1.2, extend="mean")(201) == pytest.approx(7)
    with pytest.raises(ValueError, match="use 'zero', 'mean' or 'line'"):
        least_squares([0, 1], [1, 2], 1, extend="predict")


def sensor_times(rng, n=3000):
    """Whole seconds with jitter, of which 2% are lost, and eight more in a row."""
    kept = rng.random(n) > 0.02
    kept[n // 3 : n // 3 + 8] = False
    return (np.arange(n) + rng.uniform(-0.1, 0.1, n))[kept]


def temperature(t, phase=0):
    return 20 + np.sin(2 * np.pi * t / 60 + phase) + 0.3 * np.sin(2 * np.pi * t / 11 + 2 * phase)


LOGS = {
    "two tones": temperature,
    "a drift": lambda t, phase: t / 100 + np.sin(t / 9 + phase) ** 3,
    "a slow swell": lambda t, phase: 1e5 + np.sin(t / 150 + phase) + np.exp(-t / 500),
    "a pulse": lambda t, phase: np.exp(-(((t - 300 * phase) / 30) ** 2)),
}


@pytest.mark.parametrize("name", LOGS)
@pytest.mark.parametrize("noise", [1e-4, 0.01, 0.3])
@pytest.mark.once
def test_with_no_step_a_log_beats_the_spline(name, noise, rng):
    for phase in rng.uniform(0, 7, 2):
        t = sensor_times(rng)
        y, x = LOGS[name](t, phase) + rng.normal(0, noise, len(t)), np.arange(t[0], t[-1], 0.37)
        ours, spline = (
            f(x) - LOGS[name](x, phase) for f in (least_squares(t, y), CubicSpline(t, y))
        )
        assert np.linalg.norm(ours) < 0.6 * np.linalg.norm(spline)


def test_the_choice_is_the_same_each_time_and_keeps_what_is_given(rng):
    t = sensor_times(rng, 600)
    y = temperature(t) + rng.normal(0, 0.01, len(t))
    fit, order = least_squares(t, y), rng.permutation(len(t))
    assert 3 < fit.dx < 5.5
    assert least_squares(t[order], y[order]).dx == fit.dx
    assert np.array_equal(pickle.loads(pickle.dumps(fit))(t), fit(t))
    assert abs(least_squares(t, y, extend="zero")(1e6)) < 0.01
    assert least_squares(t, y, damp=1e3, extend="mean")(t).std() < 1e-3


def test_the_step_suits_the_fastest_channel(rng):
    t = sensor_times(rng, 600)
    clean = np.array([1e9 * np.sin(t / 50), 1j * np.sin(t / 1.5), 0 * t + 3])
    fit = least_squares(t, clean + rng.normal(size=clean.shape) * [[1e7], [0.01], [0]])
    assert (np.std(fit(t) - clean, axis=1) < [1e7, 0.01, 1e-12]).all()


@pytest.mark.parametrize(
    "dress",
    [
        lambda k: np.datetime64("2024-05-01", "s") + k.astype("m8[s]"),
        lambda k: np.datetime64("1500-01-01", "D") + k.astype("m8[D]"),
        lambda k: k.astype("m8[ns]"),
        lambda k: k * 10**9 + 17 * 10**17,
        lambda k: k * u.ms,
        lambda k: (k / 8).astype(np.float32),
    ],
)
def test_a_step_is_chosen_for_any_kind_of_position(dress, rng):
    k = np.flatnonzero(rng.random(600) > 0.1)
    fit = least_squares(dress(k), np.sin(k / 9) + rng.normal(0, 0.01, len(k)))
    assert np.std(fit(dress(k)) - np.sin(k / 9)) < 0.006


@pytest.mark.parametrize(
    ("x", "y", "expected"),
    [([5], [2], 2), ([5, 5], [1, 3], 2), ([4, 6], [1, 3], 2), ([0, 5, 9], [2] * 3, 2)],
)
def test_a_step_is_chosen_for_very_few_samples(x, y, expected):
    assert least_squares(x, y)(5) == pytest.approx(expected)


@pytest.mark.parametrize("band", [0.1, 0.2, 0.3, 0.5])
def test_no_two_warnings_give_opposite_advice(band, rng):
    t = sensor_times(rng)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        IrregularSeries(t, temperature(t) + rng.normal(0, 0.01, len(t)), band=band)
    assert caught
    for warning in caught:
        assert "least_squares(x, y)" in str(warning.message)
        assert "raise" not in str(warning.message)


@pytest.mark.parametrize(
    "t", [np.r_[0:300, 3300:3600], np.r_[0:600, 10_000], np.r_[0:200, 230:600]], ids=len
)
def test_an_outage_is_reported_and_costs_nothing_elsewhere(t, rng):
    with pytest.warns(FastsincWarning, match="within a gap"):
        fit = least_squares(t, temperature(t) + rng.normal(0, 0.01, len(t)))
    assert np.std(fit(t) - temperature(t)) < 0.007


@pytest.mark.parametrize(
    ("t", "message"), [(jittered(600, 0.1), "too fast"), (np.r_[0:99, 1e9], "mostly empty")]
)
def test_where_no_step_suits(t, message):
    with pytest.warns(FastsincWarning) as caught:
        least_squares(t, np.sin(2.7 * t))
    assert message in str(caught[0].message)


def test_searches_keep_to_the_samples(rng):
    t = np.arange(200.0)
    fit = least_squares(t, (t / 100) ** 2 + rng.normal(0, 0.01, 200))
    for each in (fit, pickle.loads(pickle.dumps(fit))):
        assert each.peak() == pytest.approx((199, 3.96), abs=0.02)
    roots = least_squares(t, np.sin(t / 20 + 1) + rng.normal(0, 0.01, 200)).roots()
    assert roots == pytest.approx(20 * (np.pi * np.arange(1, 4) - 1), abs=0.2)
