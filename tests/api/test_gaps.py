"""`fill_gaps`: what it keeps, what it solves, and that it stays within bounds."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import pywt
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import CubicSpline

import fastsinc as fs
from references import Tones, assert_exact, samples


def torn(y, *gaps):
    y = np.array(y, np.result_type(y, np.float32))
    for gap in gaps:
        y[..., gap] = np.nan
    return y


def rms(errors):
    return np.sqrt(np.mean(errors**2))


def weights_by_roughness(y):
    gaps = np.flatnonzero(np.isnan(y))
    squares = np.diff(y, 3) ** 2
    usual = (1e-6 * np.nanmax(abs(y - np.nanmean(y)))) ** 2
    for each in (squares, np.diff(y, 2)[1:] ** 2 / 100 + 0 * squares):
        near = each[gaps[0] - 13 : gaps[-1] + 11]
        worst = np.convolve(np.nan_to_num(near), np.ones(4), "valid").argmax()
        usual += np.nanmean(np.delete(near, worst + np.arange(4)))
    spanning = sliding_window_view(np.pad(np.nan_to_num(squares), (3, 2)), 3).max(1)
    rougher = np.maximum(spanning, np.r_[spanning[1:], 0])
    return ~np.isnan(y) * (16 / np.maximum(16, rougher / usual)) ** 2


def least_error_filling(y, order):
    """Burg's recursion over the runs, then the conditional mean by a dense solve."""
    known = ~np.isnan(y)
    level = y[known].mean()
    centred = np.where(known, y - level, 0)
    ahead, behind, weights, polynomial = centred, centred, weights_by_roughness(y), np.ones(1)
    for _ in range(order):
        ahead, behind, weights = ahead[1:], behind[:-1], np.minimum(weights[1:], weights[:-1])
        reflection = -2 * weights @ (ahead * behind) / (weights @ (ahead**2 + behind**2))
        ahead, behind = ahead + reflection * behind, behind + reflection * ahead
        polynomial = np.r_[polynomial, 0] + reflection * np.r_[0, polynomial[::-1]]
    errors = np.array([np.convolve(row, polynomial, "valid") for row in np.eye(len(y))]).T
    return level + np.linalg.lstsq(errors[:, ~known], -errors @ centred, rcond=None)[0]


@pytest.mark.every_loop
@pytest.mark.parametrize("gaps", [[250], [slice(200, 207), 230, 232], [slice(150, 330)]])
def test_the_prediction_errors_are_least(gaps):
    # On so fast a tone the simple methods get no share.
    y = torn(5 + np.cos(2 * np.arange(500)) + samples("noise", 500) / 8, *gaps)
    assert_exact(fs.fill_gaps(y)[np.isnan(y)], least_error_filling(y, 32), 1, 1e-12)


@pytest.mark.every_loop
@pytest.mark.parametrize("gap", [slice(0, 6), slice(1, 4), slice(990, 999), slice(994, 1000)])
def test_a_tone_at_the_ends(gap):
    y = 100 + np.cos(0.7 * np.arange(1000))
    assert abs(fs.fill_gaps(torn(y, gap)) - y).max() < 1e-6


@pytest.mark.every_loop
@pytest.mark.parametrize("shape", [np.equal, np.greater_equal], ids=["spike", "step"])
@pytest.mark.parametrize("place", [388, 500, 869, 891, 897, 905, 914, 933, 1300, 1414])
def test_a_jump_does_not_spoil_a_gap(shape, place):
    k = np.arange(2000)
    y = np.cos(0.7 * k) + 100 * shape(k, place)
    assert abs(fs.fill_gaps(torn(y, slice(900, 903))) - y).max() < 1e-3


@given(st.integers(2, 60), st.floats(10, 1e6), st.booleans(), st.integers(0, 100))
def test_a_jump_between_two_gaps_costs_no_more_than_the_noise(place, height, is_step, seed):
    k = np.arange(1200) - 600
    y = np.cos(0.3 * k) + samples("noise", len(k), seed) / 1000
    y += height * (k >= place if is_step else k == place)
    assert abs(fs.fill_gaps(torn(y, 600, 662)) - y).max() < 0.02


def test_a_loud_passage_does_not_spoil_a_quiet_one():
    k = np.arange(2000)
    y = np.cos(0.7 * k) + 1000 * samples("noise", len(k)) * (k > 1000)
    assert abs(fs.fill_gaps(torn(y, slice(900, 903))) - y).max() < 1e-3


@pytest.mark.parametrize("share", [0.01, 0.1, 0.3, "every other"])
def test_crowded_gaps_beat_the_spline(share, rng):
    k = np.arange(4000)
    y = Tones(0.3)(k)
    missing = k % 2 == 1 if isinstance(share, str) else rng.random(len(k)) < share
    missing[:9] = missing[-9:] = False
    spline = CubicSpline(k[~missing], y[~missing])(k)
    assert rms(fs.fill_gaps(torn(y, missing)) - y) < rms(spline - y) / 2


@pytest.mark.parametrize(("size", "ratio"), [(1, 1.05), (3, 1.05), (6, 1)])
def test_an_ecg_is_level_with_the_spline_in_the_shortest_gaps_and_then_better(size, ratio):
    y = pywt.data.ecg().astype(float)
    records = np.array([torn(y, slice(s, s + size)) for s in range(20, 1000, 3)])
    splines = [CubicSpline(k := np.flatnonzero(~np.isnan(r)), r[k])(range(1024)) for r in records]
    assert rms(fs.fill_gaps(records) - y) < ratio * rms(splines - y)


def test_a_long_gap_passes_from_one_level_to_the_other():
    k = np.arange(300_000)
    y = np.where(k < 150_000, 10.0, 20) + np.cos(np.pi * k / 4)
    filled = fs.fill_gaps(torn(y, slice(1000, -1000), slice(300)), workers=2)
    assert abs(filled - y)[np.r_[295:300, 1000:1005, -1005:-1000]].max() < 1e-6
    assert abs(filled - y)[:300].max() < 0.2
    # The middle is straight, and starts and ends between a side's level and its edge.
    middle = filled[1256:-1256]
    assert abs(np.diff(middle, 2)).max() < 1e-12
    assert 10 < middle[0] < y[999]
    assert 19.99 < middle[-1] < y[-1000]


@pytest.mark.parametrize(
    ("y", "expected"),
    [
        ([1, np.nan, 3], [1, 2, 3]),
        ([np.nan, 7, np.nan], [7, 7, 7]),
        ([0, 1, np.nan, np.nan, 4], [0, 1, 2, 3, 4]),
        ([0.1] * 40 + [np.nan] * 400 + [0.1], [0.1] * 441),
    ],
)
def test_plain_cases(y, expected):
    assert_exact(fs.fill_gaps(y), np.array(expected), 1, 1e-12)


@given(
    st.integers(1, 3000),
    st.sampled_from(["noise", "impulse", "alternating", "growth", "step"]),
    st.lists(st.tuples(st.floats(0, 1), st.integers(1, 700), st.integers(1, 3)), max_size=6),
    st.sampled_from([-1000, 0, 1000]),
)
def test_samples_keep_their_bits_and_gaps_stay_bounded(n, kind, gaps, exponent):
    k = np.arange(n)
    own = {"growth": 1.1 ** (k - n), "step": 1.0 * (k > n // 2)}
    y = np.ldexp(own[kind] if kind in own else samples(kind, n), exponent)
    holed = torn(y, *(slice(int(at * n), int(at * n) + size, step) for at, size, step in gaps))
    holed[n // 3] = y[n // 3]
    filled, known = fs.fill_gaps(holed), ~np.isnan(holed)
    assert filled[known].tobytes() == y[known].tobytes()
    assert abs(filled).max() <= 9 * abs(y[known]).max()


@pytest.mark.parametrize("dtype", ["f4", "f8", "c8", "c16"])
def test_channels_axes_threads_and_out(dtype, rng):
    shape = (3, 40_000)
    y = rng.random(shape) + (1j * rng.random(shape) if dtype[0] == "c" else 0)
    y = torn(y.astype(dtype), rng.random(shape[1]) < 0.002, slice(32_700, 32_800))
    expected = np.array([fs.fill_gaps(row) for row in y])
    assert expected.dtype == dtype
    assert np.isfinite(expected).all()
    assert np.array_equal(fs.fill_gaps(y.T.copy(), axis=0, workers=2).T, expected)
    assert np.array_equal(fs.fill_gaps(da.from_array(y, 9000)), expected)
    masked = np.ma.masked_invalid(y)
    assert fs.fill_gaps(masked, out=masked) is masked
    assert np.array_equal(masked.filled(0), expected)
    assert fs.fill_gaps(y, out=y) is y
    assert np.array_equal(y, expected)


def test_a_mask_hides_any_value():
    assert fs.fill_gaps(np.ma.masked_equal([2, -999, 2], -999)).tolist() == [2, 2, 2]
    assert fs.fill_gaps(np.ma.masked_invalid([2, np.inf, 2])).tolist() == [2, 2, 2]
    assert fs.fill_gaps([1j, complex(np.nan, 9), 1j]).tolist() == [1j, 1j, 1j]


def test_what_cannot_be_filled():
    with pytest.raises(ValueError, match=r"inf at index \(1, 0\)"):
        fs.fill_gaps([[1, 2], [np.inf, np.nan]])
    with pytest.raises(ValueError, match="only gaps in channel 1"):
        fs.fill_gaps([[1, 2], [np.nan, np.nan]])
    with pytest.raises(ValueError, match="only gaps;"):
        fs.fill_gaps(np.ma.masked_all(3))


def test_refusals_name_it():
    for y in ([1, np.nan], np.ma.masked_equal([1, 0], 0)):
        for call in (
            fs.derivative,
            lambda y: fs.derivative(da.from_array(np.asanyarray(y), asarray=False)).compute(),
            lambda y: fs.IrregularSeries([0, 1], y),
        ):
            with pytest.raises(ValueError, match="fill_gaps"):
                call(y)


def test_thinned_as_by_pandas():
    k = np.arange(2821)
    y = 2 * np.sin(2 * np.pi * k / 745.2)
    assert abs(fs.fill_gaps(torn(y, k % 60 > 0)) - y).max() < 0.005


def test_a_clipped_tone_gets_its_crests_back():
    y = 2 * np.sin(2 * np.pi * np.arange(3000) / 100 + 0.1)
    assert abs(fs.fill_gaps(torn(y, abs(y) >= 1)) - y).max() < 0.12


@pytest.mark.parametrize("size", [255, 256, 257, 400, 512, 513, 1100])
def test_a_long_gap_in_a_ramp(size):
    y = np.arange(2000.0)
    assert abs(fs.fill_gaps(torn(y, slice(700, 700 + size))) - y).max() < 1e-3


def test_the_end_of_a_tone_with_a_little_noise(rng):
    y = np.cos(0.2 * np.arange(1000) + rng.uniform(0, 7, (40, 1)))
    noisy = y + rng.normal(size=y.shape) / 1000
    filled = fs.fill_gaps(torn(noisy, slice(-20, None)))[:, -20:]
    predicted = fs.CardinalSeries(noisy[:, :-20], extend="predict")(np.arange(980, 1000))
    assert rms(filled - y[:, -20:]) < 1.1 * rms(predicted - y[:, -20:])


def test_a_gap_at_the_start_of_a_slow_tone():
    y = np.cos(0.05 * np.arange(1000))
    assert abs(fs.fill_gaps(torn(y, slice(60))) - y).max() < 1e-3


@given(st.integers(2, 3000), st.floats(0, 0.9), st.integers(0, 600), st.integers(0, 1000))
def test_reversing_a_signal_reverses_the_result(n, share, longest, seed):
    rng = np.random.default_rng(seed)
    y = np.cos(0.1 * np.arange(n)) + rng.normal(size=n) / 10
    start = rng.integers(n)
    y = torn(y, rng.random(n) < share, slice(start, start + longest))
    # A gap in the very middle has no mirror image to be treated like.
    y[[(n - 1) // 2, n // 2]] = 1
    assert np.array_equal(fs.fill_gaps(y[::-1])[::-1], fs.fill_gaps(y))


def test_a_gap_in_the_very_middle_is_reversed_within_its_error(rng):
    y = (
        np.cos(0.3 * np.arange(1000) + rng.uniform(0, 7, (20, 1)))
        + rng.normal(size=(20, 1000)) / 10
    )
    holed = torn(y, slice(490, 510))
    filled = fs.fill_gaps(holed)
    assert rms(fs.fill_gaps(holed[:, ::-1])[:, ::-1] - filled) < rms(filled - y) / 10


@pytest.mark.parametrize("size", [15, 63, 255, 256, 384, 511, 512])
@pytest.mark.parametrize(("rate", "noise"), [(0.005, 0), (0.03, 1e-3), (0.3, 1e-3), (0.3, 0.3)])
def test_the_result_does_not_jump_as_a_gap_grows(size, rate, noise, rng):
    k = np.arange(2500)
    y = np.cos(rate * k + rng.uniform(0, 7, (20, 1))) + noise * rng.normal(size=(20, len(k)))
    shorter, longer = (fs.fill_gaps(torn(y, slice(900, 900 + n))) for n in (size, size + 1))
    assert rms(longer - shorter) < rms(shorter - y) / 2 + 1e-5


def test_a_limit_leaves_longer_gaps_whole():
    y = torn(
        np.arange(2000), slice(3), slice(10, 12), slice(20, 23), slice(900, 1400), slice(-2, None)
    )
    expected = torn(np.arange(2000), slice(3), slice(20, 23), slice(900, 1400))
    np.testing.assert_allclose(fs.fill_gaps(y, limit=2), expected, atol=1e-6)
    np.testing.assert_array_equal(fs.fill_gaps(y, limit=0), y)
    assert np.isfinite(fs.fill_gaps(y, limit=10**30)).all()
    with pytest.raises(ValueError, match="limit"):
        fs.fill_gaps(y, limit=-1)
    with pytest.raises(TypeError, match="limit"):
        fs.fill_gaps(y, limit=1.5)


@pytest.mark.parametrize("limit", [2, 4, 100])
def test_a_limit_leaves_a_dead_channel(limit):
    filled = fs.fill_gaps([[1, np.nan, 3, 4], [np.nan] * 4], limit=limit)
    np.testing.assert_allclose(filled, [[1, 2, 3, 4], [np.nan] * 4])


def test_what_stays_a_gap_stays_so_in_a_masked_out():
    y = np.ma.masked_equal([1.0, 0, 3, 4, 0, 0, 7], 0)
    fs.fill_gaps(y, limit=1, out=y)
    np.testing.assert_allclose(y.filled(np.nan), [1, 2, 3, 4, np.nan, np.nan, 7])


@pytest.mark.parametrize(
    "hold",
    [
        list,
        tuple,
        lambda row: [row, row],
        lambda row: np.array(row, object),
        lambda row: [np.array(row, object)],
        lambda row: np.ma.masked_equal(np.array(row, object), 4),
        lambda row: pd.Series(row, dtype=object),
        lambda row: pd.DataFrame([row], dtype=object),
    ],
)
def test_none_is_a_gap(hold):
    held = hold([1, 2, None, 4, 5])
    before = repr(held)
    np.testing.assert_allclose(
        np.atleast_2d(fs.fill_gaps(held, axis=np.ndim(held) - 1))[0], [1, 2, 3, 4, 5]
    )
    assert repr(held) == before


@pytest.mark.parametrize(
    ("n", "gap"),
    [
        (128, slice(59, 69)),
        (64, 32),
        (80, 79),
        (150, slice(50, 100)),
        (160, slice(100, None)),
        (40, slice(9, 11)),
    ],
)
@pytest.mark.parametrize("rate", [0.3, 0.7, 2])
def test_a_tone_in_a_short_record(n, gap, rate, rng):
    y = np.cos(rate * np.arange(n) + rng.uniform(0, 7, (10, 1)))
    assert abs(fs.fill_gaps(torn(y, gap)) - y).max() < 1e-3


@pytest.mark.parametrize("size", [100, 200, 900])
def test_a_ramp_goes_on(size):
    y = np.arange(100.0 + size)
    assert abs(fs.fill_gaps(torn(y, slice(100, None))) - y).max() < 1e-3


@pytest.mark.parametrize("period", [300, 1000, 2000])
def test_a_slow_crest_with_noise_does_not_sag(period, rng):
    y = 2 * np.sin(2 * np.pi * np.arange(6000) / period + 0.1) + rng.normal(0, 0.01, 6000)
    missing = abs(y) >= 1
    filled = fs.fill_gaps(torn(y, missing))
    assert np.mean((filled * np.sign(y))[missing] < 0.9) < 0.05


@pytest.mark.every_loop
def test_gaps_in_a_fast_tone_are_not_taken_for_clipped_crests(rng):
    k = np.arange(1000)
    for rate, missing in [(2.87, k % 25 == 12), (2.5, rng.random(1000) < 0.1), (1.8, k % 9 == 0)]:
        y = np.cos(rate * k)
        assert abs(fs.fill_gaps(torn(y, missing)) - y).max() < 1e-9


@settings(max_examples=150)
@given(
    st.floats(0.3, 3.1),
    st.floats(0.02, 0.4),
    st.sampled_from([0, 1e-6, 1e-3, 0.03, 0.1]),
    st.floats(-200, 200),
    st.integers(0, 1000),
)
def test_a_tone_is_filled_to_within_its_noise(rate, share, noise, decades, seed):
    rng, scale = np.random.default_rng(seed), 10**decades
    y = np.cos(rate * np.arange(1000) + rng.uniform(0, 7))
    missing = rng.random(1000) < share
    filled = fs.fill_gaps(torn(scale * (y + noise * rng.normal(size=1000)), missing)) / scale
    assert rms((filled - y)[missing]) < 2.5 * noise + 1e-3


@pytest.mark.parametrize("scale", [1e-300, 1e-100, 3, 1e100])
def test_silence_beside_a_gap_does_not_set_its_scale(scale):
    y = np.full(758, np.nan)
    y[np.r_[0, 1, 4, 5, 9, 14:18, 20, 22, 23, 616, 619:624]], y[24] = 0, 1
    assert abs(fs.fill_gaps(y)).max() == 1
    assert_exact(fs.fill_gaps(scale * y) / scale, fs.fill_gaps(y), 1, 1e-9)


@settings(max_examples=100)
@given(st.floats(0, 0.999), st.floats(0, 0.2), st.integers(-900, 900), st.integers(0, 1000))
def test_scaling_the_samples_scales_the_result(share, loud_share, exponent, seed):
    rng = np.random.default_rng(seed)
    y = rng.normal(size=2000) * (rng.random(2000) < loud_share**3)
    start = rng.integers(2000)
    y = torn(y, rng.random(2000) < share, slice(start, start + rng.integers(900)))
    y[start - 1] = 1
    assert_exact(
        np.ldexp(fs.fill_gaps(np.ldexp(y, exponent)), -exponent), fs.fill_gaps(y), 1, 1e-15
    )


@given(st.floats(0.3, 3.1), st.integers(2, 40), st.floats(0.02, 0.3), st.integers(0, 1000))
def test_longer_gaps_in_a_tone(rate, size, share, seed):
    rng = np.random.default_rng(seed)
    y = np.cos(rate * np.arange(50 * size + 400) + rng.uniform(0, 7))
    missing = np.pad(np.repeat(rng.random(50) < share, size), 200)
    assert abs(fs.fill_gaps(torn(y, missing)) - y).max() < 0.05
