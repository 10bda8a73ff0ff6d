"""What `least_squares` keeps, removes and says when it chooses its own step; and `max_gap`."""

import pickle

import astropy.units as u
import dask.array as da
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline
from scipy.signal import lfilter, periodogram

from fastsinc._validation import advice
from fastsinc.irregular import least_squares

GRID = np.arange(5, 2995, 0.5)


@pytest.fixture(params=range(4))
def draw(request):
    advice._logged.clear()
    return np.random.default_rng(request.param)


def times(draw):
    return np.arange(3000) + draw.uniform(-0.3, 0.3, 3000)


def bump(t, centre, width):
    return np.exp(-(((t - centre) / width) ** 2))


def errors_of(signal, t, noise, draw, at=GRID):
    """The errors of the fit and of a spline."""
    y = signal(t) + draw.normal(0, noise, len(t))
    return [abs(method(t, y)(at) - signal(at)) for method in (least_squares, CubicSpline)]


@pytest.mark.parametrize("period", [35, 125, 400])
@pytest.mark.parametrize("noise", [0.002, 0.2])
def test_an_ordinary_log_is_smoothed_in_silence(period, noise, draw, caplog):
    phase = draw.uniform(0, 7)
    ours, spline = errors_of(
        lambda t: np.sin(2 * np.pi * t / period + phase), times(draw), noise, draw
    )
    assert np.linalg.norm(ours) < np.linalg.norm(spline) / 3
    assert not caplog.text


@pytest.mark.parametrize(("height", "width"), [(1, 1.5), (0.4, 1.5), (1, 5), (30, 3), (0.2, 6)])
def test_a_short_event_is_kept(height, width, draw):
    centre = draw.uniform(100, 2900)
    ours, spline = errors_of(
        lambda t: np.sin(t / 60) + height * bump(t, centre, width), times(draw), 0.05, draw
    )
    assert ours.max() < 1.5 * spline.max()
    is_far = abs(GRID - centre) > 30
    assert np.linalg.norm(ours[is_far]) < np.linalg.norm(spline[is_far]) / 3


def test_an_event_in_one_channel_leaves_the_others_smooth(draw):
    t = times(draw)
    clean = np.array([np.sin(t / 60), 1j * bump(t, 700, 2), 0 * t + 4])
    fit = least_squares(
        t, (clean + draw.normal(size=clean.shape) * [[0.05], [0.05], [0]]).T, axis=0
    )
    errors = fit(t).T - clean
    assert (errors.std(axis=1) < [0.05 / 3, 0.05 / 3, 1e-12]).all()
    assert abs(errors.imag).max() < 0.01


@pytest.mark.parametrize("beats", [350, 1000])
def test_a_weak_broad_band_is_kept_or_reported(beats, draw, caplog):
    y = 850 + 50 * np.sin(np.arange(beats) / 15)
    y += lfilter([25], [1, -0.1, 0.35], draw.normal(size=beats))
    t = np.cumsum(y) / 1000

    def breathing(method):
        hertz, powers = periodogram(method(t, y)(np.arange(t[0], t[-1], 0.25)), 4)
        return powers[(hertz > 0.15) & (hertz < 0.4)].sum()

    assert breathing(least_squares) > 0.5 * breathing(CubicSpline) or (
        beats < 1000 and "dx" in caplog.text
    )


def test_a_weak_fast_tone_is_kept(draw):
    t = times(draw)
    fit = least_squares(t, np.sin(t / 60) + 0.02 * np.sin(1.3 * t) + draw.normal(0, 0.05, 3000))
    assert 2 * np.mean(fit(GRID) * np.sin(1.3 * GRID)) == pytest.approx(0.02, abs=0.005)


def test_white_variation_gets_advice(draw, caplog):
    t = times(draw)
    least_squares(t, np.sin(t / 60) + draw.normal(0, 0.7, 3000))
    assert "dx" in caplog.text
    assert "% of the variance" in caplog.text


def test_the_rate_rises_for_a_while(draw):
    t = np.r_[0:1000, 1000:1020:0.05, 1020:3000]

    def signal(t):
        return np.sin(t / 30) + bump(t, 1010, 4) * np.sin(12 * (t - 1010))

    ours, spline = errors_of(signal, t, 0.01, draw, np.r_[GRID, 1000:1020:0.013])
    assert ours.max() < 2 * spline.max()


def test_repeated_rows_change_nothing(draw):
    t = times(draw)
    y = np.sin(t / 20) + draw.normal(0, 0.1, 3000)
    assert least_squares(t.repeat(4), y.repeat(4))(GRID) == pytest.approx(
        least_squares(t, y)(GRID), abs=1e-4
    )


@pytest.mark.parametrize("place", [0, 1, 1234, 2999])
def test_a_glitch_disturbs_only_its_neighbours(place, draw):
    t = times(draw)
    y = 20 + np.sin(t / 20) + draw.normal(0, 0.02, 3000)
    y[place], at = 85, np.arange(3000.0)
    assert np.sum(abs(least_squares(t, y)(at) - 20 - np.sin(at / 20)) > 0.1) <= 30


def test_a_rough_signal_with_dropouts_is_as_good_as_by_a_spline(draw):
    y = lfilter([1], np.poly([0.95, 0.7, 0.5]), draw.normal(size=2000))
    is_kept, t = np.r_[True, draw.random(1998) > 0.15, True], np.arange(2000)
    ours, spline = (
        np.std(method(t[is_kept], y[is_kept])(t[~is_kept]) - y[~is_kept])
        for method in (least_squares, CubicSpline)
    )
    assert ours < 1.1 * spline


def test_a_detail_does_not_swing_in_an_outage(draw):
    t = np.r_[0:300, 1300:1600]
    y = np.sin(t / 20) + bump(t, 298, 1.5) + draw.normal(0, 0.02, 600)
    with pytest.warns(UserWarning, match="max_gap"):
        assert abs(least_squares(t, y)(np.arange(310, 1290))).max() < 3


TORN = np.r_[0:1001, 1040:2000, 2010:3000].astype(float)


def swell(t):
    """It peaks within the long gap, and crosses 2.99 only there."""
    return 2 + np.cos((t - 1020) / 100) * (1 - abs(t - 1020) / 1e4)


@pytest.fixture(params=[{}, {"dx": 50, "damp": 1e-3, "extend": "mean"}], ids=["chosen", "given"])
def fit(request, rng):
    y = swell(TORN) + rng.normal(0, 0.005, len(TORN))
    return pickle.loads(pickle.dumps(least_squares(TORN, y, max_gap=11, **request.param)))


def test_a_long_gap_is_blank(fit):
    at = np.array([[1000, 1000.01, 1020], [1039.99, 1040, 2005]])
    expected = [[False, True, True], [True, False, False]]
    out = np.empty((2, 3))
    assert fit(at, out=out) is out
    for values in (out, fit(at, 2), fit.hilbert_transform(at), fit(da.from_array(at, 2))):
        assert np.isnan(values).tolist() == expected
    assert np.isnan(fit(1020))
    assert np.isscalar(fit(1020))
    assert fit(2005) == pytest.approx(swell(2005), abs=0.01)


def test_an_integral_across_a_long_gap_is_blank(fit):
    a, b = [0, 0, 1040, 2500, 1010, 1001], [1000, 1001, 2999, 10, 1011, 500]
    assert np.isnan(fit.integrate(a, b)).tolist() == [False, True, False, True, True, True]
    assert np.isnan(fit.integrate(0, np.inf))


def test_searches_skip_a_long_gap(fit):
    position, value = fit.peak()
    assert min(abs(position - 1000), abs(position - 1040)) < 1e-6
    assert value == pytest.approx(fit(position))
    assert fit.peak(1010, 1200).position == pytest.approx(1040)
    assert not fit.roots(level=2.99).size
    assert fit.roots(800, 1300, level=2) == pytest.approx(1020 + 50 * np.pi * np.r_[-1, 1], abs=1)
    with pytest.raises(ValueError, match="within one gap"):
        fit.peak(1010, 1020)


@pytest.mark.parametrize("axis", [0, 1])
def test_a_gap_in_channels(axis):
    y = np.moveaxis(np.outer([1, 2, 3], swell(TORN)), 1, axis).astype("f")
    fit = least_squares(TORN, y, max_gap=20, axis=axis)
    for values in (fit([5, 1020]), fit.integrate(0, [5, 1020])):
        assert values.dtype == np.float32
        assert np.isnan(np.moveaxis(values, axis, 1)).tolist() == [[False, True]] * 3
    paired = np.moveaxis(np.array([[5], [1020], [7]]), 1, axis)
    assert np.isnan(fit(paired, paired=True)).ravel().tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("dress", "max_gap"),
    [
        (lambda k: np.datetime64("2024-05-01") + k.astype("m8[s]"), np.timedelta64(20_000, "ms")),
        (lambda k: pd.to_datetime(k, unit="s", utc=True), pd.Timedelta(seconds=20)),
        (lambda k: k * u.s, 20_000 * u.ms),
        (lambda k: k * 10**9 + 17 * 10**17, 2 * 10**10),
    ],
)
def test_a_gap_in_any_kind_of_position(dress, max_gap):
    fit = least_squares(dress(TORN.astype(int)), swell(TORN), max_gap=max_gap)
    assert np.isnan(fit(dress(np.r_[1000, 1001, 1040, 2005]))).tolist() == [
        False,
        True,
        False,
        False,
    ]


@pytest.mark.parametrize(
    ("x", "max_gap", "error"),
    [
        (np.arange(9), 0, ValueError),
        (np.arange(9), -1.0, ValueError),
        (np.arange(9), np.nan, ValueError),
        (np.arange(9), np.timedelta64(1, "s"), TypeError),
        (np.arange(9).astype("M8[s]"), 3, TypeError),
        (np.arange(9), [1, 2], TypeError),
    ],
)
def test_a_bad_max_gap_is_refused(x, max_gap, error):
    with pytest.raises(error, match="max_gap"):
        least_squares(x, np.ones(9), max_gap=max_gap)


def test_an_infinite_max_gap_blanks_nothing():
    assert np.isfinite(least_squares(TORN, TORN / 3, max_gap=np.inf)(1020))


@pytest.mark.filterwarnings("ignore::fastsinc.FastsincWarning")
@given(
    count=st.integers(1, 12) | st.integers(13, 300),
    seed=st.integers(0, 999),
    spread=st.sampled_from([0, 1, 3]),
    noise=st.sampled_from([0, 1e-3, 1]),
    damp=st.sampled_from([None, None, 1e-200, 0.1, 1e100]),
)
def test_any_log_gets_a_finite_fit_that_scales_with_it(count, seed, spread, noise, damp):
    rng = np.random.default_rng(seed)
    t = np.cumsum(np.exp(spread * rng.normal(size=count)) * (rng.random(count) > 0.1))
    y = np.sin(t / rng.uniform(1, 30)) + noise * rng.standard_t(2, count)
    options = {} if damp is None else {"damp": damp}
    values = least_squares(t, y, **options)(t)
    assert np.isfinite(values).all()
    assert least_squares(t, y * 2.0**-700, **options)(t) * 2.0**700 == pytest.approx(
        values, abs=0.1
    )


@pytest.mark.parametrize("gap", [15, 30])
def test_coarsely_rounded_readings_are_bridged_in_silence(gap, draw):
    t, inside = times(draw)[:1000], np.linspace(303, 297 + gap, 50)
    t = t[(t < 300) | (t > 300 + gap)]
    y = np.round(2 * (np.sin(t / 15) + draw.normal(0, 0.05, len(t)))) / 2
    assert abs(least_squares(t, y)(inside) - np.sin(inside / 15)).max() < 0.3


def test_a_glitch_beside_a_gap_does_not_grow(draw):
    t = times(draw)
    t = t[(t < 300) | (t > 320)]
    y = np.sin(t / 15) + draw.normal(0, 0.05, len(t)) + 5 * (t == t[t < 300][-1])
    assert (
        abs(least_squares(t, y)(np.arange(304, 320)) - np.sin(np.arange(304, 320) / 15)).max() < 1
    )


@pytest.mark.parametrize("count", [3000, 5000])
def test_a_stuck_sensor_is_fitted_in_silence(count):
    assert least_squares(np.arange(count), np.full(count, 21.3))(77.5) == pytest.approx(21.3)
