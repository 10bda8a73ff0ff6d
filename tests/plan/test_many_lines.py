"""Channels that move together and share weights, on both sides of each count that decides it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fastsinc
from fastsinc import CardinalSeries, discrete, operators
from fastsinc._core.series.plan import matrix_length
from public_calls import some
from references import Tones, assert_exact, orbit, series, spots

COUNTS = [2, 3, 4, 5, 6, 7, 8, 11, 12, 13, 23, 24, 25, 49]


CALLS = some(
    "derivative: line",
    "hilbert_transform: plain",
    "shift: plain, whole in a band, narrow band",
    "discrete.hilbert_group: span",
    "resample: up, down from a line, up in a band",
    "interp: probes, mean, third derivative, narrow band, wide band, Fejer",
    "interp: wide kernel, short kernel",
)


def check(name, y, axis):
    """Some channels beside the same call on each alone, which other tests hold to references."""
    result = CALLS[name](y, axis=axis)
    rows, results = (np.moveaxis(a, axis, -1).reshape(-1, a.shape[axis]) for a in (y, result))
    # The fitted ends of a band may amplify rounding tenfold.
    gain = np.pi**3 if "third derivative" in name else 10 if "band" in name else np.pi
    for i in spots(len(rows), 2):
        alone = CALLS[name](rows[i].copy(), axis=0)
        tolerance = 1e-14 if alone.real.itemsize == 8 else 2e-6
        assert_exact(results[i], alone, gain * float(abs(rows[i]).max()), tolerance)


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("n", [8, 33, matrix_length, matrix_length + 1, 9001])
def test_each_count_of_channels(name, n, rng):
    for count in COUNTS if n < 200 else (6, 25):
        y = rng.uniform(-1, 1, (count, n))
        check(name, y, 1)
        check(name, y.T.copy(), 0)


@given(
    st.sampled_from(list(CALLS)),
    st.sampled_from([9, 100, 450, 5000]),
    st.sampled_from(["f8", "f4", "i2", "i4", "u1", ">f8", "c16", "c8"]),
    st.permutations(range(3)),
    st.lists(st.sampled_from([1, -1, 2]), min_size=3, max_size=3),
    st.integers(1, 5),
)
def test_any_layout(name, n, dtype, order, steps, count):
    shape = np.array([n, count, 7]) * np.abs(steps)
    y = np.random.default_rng(n).uniform(1, 100, shape[order]).astype(dtype)
    y = y * (1 + 2j) if y.dtype.kind == "c" else y
    check(name, y[tuple(slice(None, None, steps[i]) for i in order)], order.index(0))


@pytest.mark.parametrize("n", [8, 150, 2000])
@pytest.mark.parametrize(("nu", "conjugate"), [(0, 0), (0, 1), (1, 0), (2, 0), (2, 1), (5, 0)])
def test_against_the_defining_sum(n, nu, conjugate, rng):
    y, x = rng.uniform(-1, 1, (n, 30)), np.sort(rng.uniform(-9, n + 9, 400))
    f = CardinalSeries(y, axis=0)
    result = (f.hilbert_transform if conjugate else f)(x, nu)
    assert_exact(result[::80].T, series(y.T, x[::80], nu, conjugate), np.pi**nu)
    m, call = spots(n, 1), fastsinc.hilbert_transform if conjugate else fastsinc.derivative
    assert_exact(call(y, nu, axis=0)[m].T, series(y.T, m, nu, conjugate), np.pi**nu)


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("n", [16, 3000])
def test_channels_keep_to_themselves(name, n, rng):
    y, scales = rng.uniform(-1, 1, (n, 26)), 2.0 ** rng.choice([-900, 0, 900], 26)
    expected = CALLS[name](y, axis=0)
    y[n // 2, 7] = np.nan
    result = CALLS[name](y * scales, axis=0, check_finite=False)
    assert np.isnan(result[:, 7]).any()
    assert_exact(np.delete(result / scales, 7, 1), np.delete(expected, 7, 1), 10 * np.pi**3)


@pytest.mark.parametrize("name", some("shift: plain", "resample: up", "interp: probes, wide band"))
def test_threads_and_a_strided_out_change_no_bit(name, rng):
    y = rng.normal(size=(20_000, 40))
    expected = CALLS[name](y, axis=0)
    out = np.empty((40, 2 * len(expected)))[:, ::2].T
    np.testing.assert_array_equal(CALLS[name](y, axis=0, workers=2, out=out), expected)


@pytest.mark.parametrize("n", [12, 500])
@pytest.mark.parametrize("extend", ["zero", "line"])
@pytest.mark.parametrize("count", [1, 30])
def test_points_on_samples_have_their_bits(n, extend, count, rng):
    y = rng.normal(size=(count, n))
    y[:, 3] = -0.0
    values = CardinalSeries(y, extend=extend)(np.arange(2 * n) / 2)
    assert values[:, ::2].tobytes() == y.tobytes()
    assert (
        fastsinc.analytic_signal(y.T.copy(), extend=extend, axis=0).real.T.tobytes() == y.tobytes()
    )


@pytest.mark.parametrize("n", [100, 300, 9000])
@pytest.mark.parametrize("axis", [0, 1])
def test_delays_near_and_far_apart(n, axis, rng):
    delays = np.r_[rng.integers(-99, 99, 28) / 16, 0, 2, 8 * n + 0.5, 2.0**60, -1e300]
    y, m = rng.uniform(-1, 1, (len(delays), n)), spots(n, 1)
    shifted = fastsinc.shift(y if axis else y.T.copy(), delays, axis=axis)
    shifted = shifted if axis else shifted.T
    for i in (0, 13, 27, 28, 29, 30):
        assert_exact(shifted[i, m], series(y[i], m - delays[i]))
    assert not shifted[-2:].any()


@pytest.mark.parametrize("band", [0.3, 0.8])
def test_a_delay_for_each_channel_in_a_band(band, rng):
    tones, k, delays = Tones(band), np.arange(400.0), np.r_[rng.integers(-40, 40, 26) / 16, 0, 1]
    y = np.array([tones(k + 9 * i) for i in range(len(delays))])
    shifted = fastsinc.shift(y, delays, band=band)
    for i in (0, 11, 12, 25, 26, 27):
        assert_exact(shifted[i, 60:-60], tones(k + 9 * i - delays[i])[60:-60], 20, 1e-13)
        assert_exact(shifted[i], CardinalSeries(y[i], band=band)(k - delays[i]), 200)


def test_times_of_a_group_that_cancel_a_far_span(rng):
    a, times = rng.uniform(-1, 1, 300), np.array([2.0**70, 2.0**70 + 2**18])
    orbits = discrete.hilbert_group(a, times, span=(1 - 2**70, 5 - 2**70))
    np.testing.assert_array_equal(orbits, [a[1:5], np.zeros(4)])
    times = rng.uniform(-9, 9, 40) + 0.25j
    orbits = discrete.hilbert_group(a, times, power=1)
    for i in (0, 39):
        assert_exact(orbits[i, ::100], orbit(a, [0, 100, 200], complex(times[i]), 1), 7)


@pytest.mark.parametrize("nu", [0, 1, 2])
@pytest.mark.parametrize("crowd", [300, 3000])
def test_adjoints_of_many_columns(nu, crowd, rng):
    x = np.r_[rng.uniform(-9, 300, crowd), 7, 1e6]
    operator, columns = operators.interpolation(x, 300, nu=nu), rng.normal(size=(len(x), 26))
    expected = (operator @ np.eye(300)).T @ columns
    assert_exact(operator.T @ columns, expected, np.pi**nu * crowd / 20)


@pytest.mark.every_loop
@pytest.mark.parametrize(
    "dtype", ["u1", "i2", ">i2", "f2", "i4", "f4", "c8", "i8", "f8", np.longdouble]
)
@pytest.mark.parametrize("channels", [33, 75])
def test_interleaved_channels_give_the_sums_of_contiguous_ones(dtype, channels, rng):
    y, delays = rng.uniform(0, 250, (1003, channels)).astype(dtype), np.arange(channels) % 3 / 4
    wanted = {"dtype": "c16" if y.dtype.kind == "c" else "f8", "extend": "mean"}
    for view in (y, y[::-1, ::-1]):
        for call in (
            lambda y, axis: fastsinc.shift(y, delays, axis=axis, band=0.5, **wanted),
            lambda y, axis: fastsinc.resample(y, 2, 3, axis=axis, **wanted),
        ):
            assert_exact(call(view, 0).T, call(view.T.copy(), 1), 250)


@pytest.mark.every_loop
@pytest.mark.parametrize("dtype", ["i1", "u2", "i2", "i4", "u4"])
@pytest.mark.parametrize(("length", "axis"), [(30, 0), (9001, 0), (9001, 1)])
def test_integers_are_rounded_and_clipped_in_any_layout(dtype, length, axis, rng):
    limits, delays = np.iinfo(dtype), np.arange(36) % 3 / 4
    y = np.moveaxis(rng.normal(0, limits.max / 2, (length, 36)), 0, axis).copy()
    sums = fastsinc.shift(y, delays, axis=axis, extend="mean")
    found = fastsinc.shift(y, delays, axis=axis, extend="mean", dtype=dtype)
    assert abs(found - sums.clip(limits.min, limits.max)).max() <= 0.5001
