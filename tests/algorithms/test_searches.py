"""`peak` and `roots`, beside closed forms and the eigenvalues of companion matrices."""

import pickle

import astropy.units as u
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import Chebyshev

from fastsinc import CardinalSeries, IrregularSeries, irregular, kernels
from references import assert_exact, jittered, packet, samples, series

OPTIONS = [
    {},
    {"extend": "line"},
    {"extend": "predict"},
    {"extend": "periodic"},
    {"band": 0.8},
    {"kernel": kernels.Lanczos(2)},
    {"kernel": kernels.Fejer()},
]


def companion_roots(function, start, stop, nu=0):
    """Those of each cell's interpolating polynomial, or of a derivative of that."""
    found = []
    for k in range(start, stop):
        roots = Chebyshev.interpolate(function, 23, (k, k + 1)).deriv(nu).roots()
        found += [r.real for r in roots if r.imag == 0 and k <= r.real < k + 1]
    return np.array(found)


def highest(function, start, stop):
    x = np.r_[companion_roots(function, start, stop, 1), start : stop + 1]
    return x[np.argmax(function(x))], function(x).max()


def pulse(t, width):
    return np.exp(-((t / width) ** 2))


@pytest.mark.every_loop
@pytest.mark.parametrize("nu", [0, 1, 3])
def test_beside_the_defining_sum(nu):
    y = samples("noise", 30)

    def exact(x):
        return series(y, x, nu).astype(float) - 0.125

    f = CardinalSeries(y)
    assert_exact(f.roots(level=0.125, nu=nu), companion_roots(exact, 0, 29), 1, 1e-11)
    if not nu:
        position, value = highest(exact, 0, 29)
        assert_exact(np.array(f.peak()), np.array([position, value + 0.125]), 1, 1e-11)
        assert f.peak(absolute=True).value in (f.peak().value, -CardinalSeries(-y).peak().value)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize(("n", "a", "b"), [(300, -9, 320), (5000, 2000, 2200)])
def test_noise_under_every_option(options, n, a, b):
    f = CardinalSeries(samples("noise", n), **options)
    if "band" in options:
        a, b = max(a, 0), min(b, n - 1)
    expected = companion_roots(lambda x: f(x) - 0.01, a, b)
    assert_exact(f.roots(a, b, level=0.01), expected, 1, 1e-9)
    position, value = f.peak(a, b)
    assert_exact(np.array([value, f(position)]), np.full(2, highest(f, a, b)[1]), 1, 1e-12)


def test_a_long_record_of_noise(rng):
    y = rng.normal(size=100_000)
    f, x = CardinalSeries(y), np.arange(32 * len(y) - 31) / 32
    values, roots = f(x), f.roots()
    # Each step of a fine grid holds an odd number of roots just if its ends differ in sign.
    assert np.array_equal(np.histogram(roots, x)[0] % 2 == 1, values[1:] * values[:-1] < 0)
    between = f((roots[1:] + roots[:-1]) / 2)
    assert (between[1:] * between[:-1] < 0).all()
    assert abs(f(roots)).max() < 1e-9
    assert 0 <= f.peak().value - values.max() < 0.01
    assert np.array_equal(f.roots(workers=2), roots)
    assert f.peak(workers=2) == f.peak()


def test_the_peak_need_not_lie_beside_the_greatest_sample():
    k = np.arange(400)
    position, value = CardinalSeries(pulse(k - 100, 4) + 1.01 * pulse(k - 300.5, 4)).peak()
    assert_exact(np.array([position, value]), np.array([300.5, 1.01]), 1, 1e-13)


@pytest.mark.parametrize("width", [4, 30, 1000])
@pytest.mark.parametrize("offset", [0, 1e-7, -1e-7, 0.3, 0.5])
def test_the_position_of_a_pulse(width, offset):
    k = np.arange(-7 * width, 7 * width)
    assert abs(CardinalSeries(pulse(k - offset, width), 1, k[0]).peak().position - offset) < 1e-9


@pytest.mark.parametrize("apart", [1e-2, 1e-5])
@pytest.mark.parametrize("middle", [0, 0.25, 0.5, 0.77])
def test_a_close_pair(apart, middle):
    t = np.arange(-50, 50) - middle
    f = CardinalSeries((t**2 - apart**2 / 4) * pulse(t, 5), 1, -50)
    assert_exact(f.roots(), middle + np.array([-apart, apart]) / 2, 1, 1e-13 / apart)


def test_roots_on_samples_and_on_limits_count_once():
    f = CardinalSeries(np.tile([0, 1, 0, -1], 20_000), extend="periodic")
    assert_exact(f.roots(), np.arange(0, 80_000, 2.0))
    assert f.roots(2, 6).tolist() == pytest.approx([2, 4, 6], abs=1e-13)
    assert f.roots(4, 4).tolist() == [4]
    assert not f.roots(level=1).size


@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_flat_stretches(dtype):
    k = np.arange(70_000)
    assert not CardinalSeries(np.zeros(50, dtype)).roots().size
    assert not CardinalSeries(np.full(50, 0.1, dtype), extend="mean").roots(level=0.1).size
    assert not CardinalSeries(pulse(k - 99, 5).astype(dtype)).roots().size
    (root,) = CardinalSeries((pulse(k - 99, 5) - pulse(k - 69_000, 5)).astype(dtype)).roots()
    assert 99 < root < 69_000
    (triple,) = CardinalSeries(((k - 99.5) ** 3 * pulse(k - 99.5, 5)).astype(dtype)).roots()
    assert abs(triple - 99.5) < 0.05


def test_ties_limits_and_empty_intervals():
    assert CardinalSeries(np.zeros(9)).peak() == (0, 0)
    assert CardinalSeries(np.full(50_000, 3.0), extend="mean").peak(2.5) == pytest.approx((2.5, 3))
    tone = CardinalSeries(np.cos(np.pi / 4 * (np.arange(40_000) % 8 - 2.5)), extend="periodic")
    assert tone.peak() == pytest.approx((2.5, 1), abs=1e-13)
    assert tone.peak(4, absolute=True) == pytest.approx((6.5, -1), abs=1e-13)
    for a, b, position in [(0, 2.25, 2.25), (2.75, 9, 2.75), (7, 7, 7), (7.25, 7.5, 7.5)]:
        assert tone.peak(a, b) == pytest.approx((position, tone(position)), abs=1e-14)
    assert CardinalSeries([5.0]).peak() == pytest.approx((0, 5))
    assert not tone.roots(9, 1).size
    with pytest.raises(ValueError, match="interval is empty"):
        tone.peak(9, 1)


@pytest.mark.parametrize("dx", [0.1, -0.1])
def test_rounding_keeps_to_the_limits(dx, rng):
    f = CardinalSeries(0.3 + dx * np.arange(-30, 30), dx, 0.3 - 30 * dx, extend="line")
    for a, b in np.sort(rng.uniform(-2, 3, (100, 2))):
        assert f.peak(a, b).position == b
        assert f.peak(a, b, absolute=True).position == max(a, b, key=abs)
        for level in (a, b):
            (root,) = f.roots(a, b, level=level)
            assert a <= root <= b


def test_the_greatest_magnitude_of_a_quiet_stretch():
    k = np.arange(50_000)
    f = CardinalSeries(
        pulse(k - 99, 5) + 1e-10 * (pulse(k - 300, 5) - 1.01 * pulse(k - 49_000.25, 5))
    )
    position, value = f.peak(200, absolute=True)
    assert position == pytest.approx(49_000.25, abs=1e-3)
    assert value == pytest.approx(-1.01e-10, abs=1e-15)


@given(st.integers(1, 200), st.integers(0, 1000), st.floats(0, 1), st.floats(0, 1))
def test_the_greatest_magnitude_is_a_peak_or_a_trough(n, seed, start, stop):
    y, limits = samples("noise", n, seed), sorted([n * start, n * stop])
    highest, lowest = (sign * CardinalSeries(sign * y).peak(*limits).value for sign in (1, -1))
    found = CardinalSeries(y).peak(*limits, absolute=True).value
    assert_exact(abs(found), max(highest, -lowest))


def test_a_complex_peak():
    t = np.arange(200) - 77.3
    f = CardinalSeries((pulse(t, 9) * np.exp(1j * (t + 2))).astype("c16"))
    assert f.peak(absolute=True) == pytest.approx((77.3, np.exp(2j)), abs=1e-12)
    for call in (f.peak, f.roots):
        with pytest.raises(TypeError, match="complex"):
            call()


@given(st.integers(1, 400), st.integers(-1000, 1000), st.sampled_from([0.25, -3.0]))
def test_scales_steps_and_channels(n, exponent, dx):
    y = np.stack([samples("noise", n, seed) for seed in range(6)]).reshape(2, 3, n)
    f = CardinalSeries(np.ldexp(y, exponent).transpose(0, 2, 1), dx, 7, axis=1)
    levels = np.array([0, 0.25, -0.5])
    roots, peak = f.roots(level=np.ldexp(levels, exponent) / dx, nu=1), f.peak()
    assert roots.shape == peak.position.shape == peak.value.shape == (2, 3)
    for place in np.ndindex(2, 3):
        alone = CardinalSeries(y[place])
        expected = np.sort(7 + dx * alone.roots(level=levels[place[1]], nu=1))
        np.testing.assert_allclose(roots[place], expected, rtol=0, atol=1e-10)
        assert peak.position[place] == pytest.approx(7 + dx * alone.peak().position, abs=1e-10)
        assert np.ldexp(peak.value[place], -exponent) == pytest.approx(alone.peak().value)


def test_times_ticks_and_units():
    start, step, y = np.datetime64("2024-01-01T00:00:00"), np.timedelta64(2, "s"), [1, -1, -1, 1]
    f = CardinalSeries(y, step, start)
    assert f.peak(start + step, absolute=True).position == start + np.timedelta64(3, "s")
    steps = CardinalSeries(y).roots()
    assert_exact((f.roots(b=start + step) - start) / step, steps[:1], 1, 1e-9)
    assert np.array_equal(CardinalSeries(y, 1000, 2**60).roots() - 2**60, np.rint(1000 * steps))
    plain, dressed = CardinalSeries(y, 2), CardinalSeries(y * u.mV, 2 * u.s)
    assert_exact(dressed.roots(1500 * u.ms, level=1e-4 * u.V), plain.roots(1.5, level=0.1))
    assert_exact(dressed.roots(level=1e-4 * u.V / u.s, nu=1), plain.roots(level=0.1, nu=1))


def test_dtypes_bad_channels_and_no_channels():
    f = CardinalSeries(np.array([[0, 1, 1, 0], [1, np.nan, -1, 0]], "f4"), check_finite=False)
    position, value = pickle.loads(pickle.dumps(f.peak()))
    assert (position.dtype, value.dtype) == (np.float64, np.float32)
    assert position[0] == pytest.approx(1.5, abs=1e-12)
    assert np.isnan([position[1], value[1]]).all()
    assert not f.roots()[1].size
    empty = CardinalSeries(np.zeros((0, 20)))
    assert empty.peak().position.shape == empty.roots().shape == (0,)


@pytest.mark.parametrize("band", [None, 0.9])
def test_irregular_nodes(band):
    nodes = jittered(400)
    f = IrregularSeries(nodes, 1e300 * packet(nodes, 400), 1, 0, band=band)
    assert f.peak() == pytest.approx((200, 1e300), rel=1e-11)
    assert_exact(f.roots(190, 210.5), (np.arange(142, 158) + 0.5) / 0.75, 1, 1e-12)
    rising = IrregularSeries(nodes, nodes, 1, 0, band=0.3)
    assert rising.peak().position == nodes[-1]


@pytest.mark.parametrize("extend", ["zero", "line", "predict", "irregular"])
@pytest.mark.parametrize("seed", range(4))
def test_a_band_is_searched_only_where_it_is_continuous(extend, seed):
    y, (a, b) = np.random.default_rng(seed).normal(size=20), (-50, 70)
    if extend == "irregular":
        f = IrregularSeries(np.r_[0, jittered(20)[1:-1], 19], y, 1, 0, band=0.6)
    else:
        f = CardinalSeries(y, band=0.6, extend=extend)
    if extend != "predict":
        for call in (lambda: f.peak(-1), lambda: f.roots(b=20)):
            with pytest.raises(ValueError, match="beyond the samples"):
                call()
        a, b = -0.999, 19.999
    position, value = f.peak(a, b, absolute=True)
    assert abs(value) >= np.abs(f(np.linspace(a, b, 5000))).max() - 1e-12
    assert f(position) == pytest.approx(value, abs=1e-11)
    assert np.abs(f(f.roots(a, b, level=0.3)) - 0.3).max() < 1e-11


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f: f.peak(np.inf), "finite"),
        (lambda f: f.roots(0, 1e12), "too far"),
        (lambda f: f.peak([0, 1]), "one real number"),
        (lambda f: f.roots(level=np.nan), "finite"),
        (lambda f: f.roots(level=[1, 2]), "each channel"),
        (lambda f: f.roots(level=1j), "complex"),
        (lambda f: f.roots(nu=17), "nu is 17"),
        (
            lambda _: IrregularSeries([0, 1], [1, 2], base=irregular.SineType(0.5, 0.2)).peak(),
            "only",
        ),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(CardinalSeries([1, 2, 3]))


@pytest.mark.parametrize("phase", [0.2, 0, -1e-14, 1e-14, 3])
@pytest.mark.parametrize("dx", [1, -0.5])
def test_the_roots_of_a_whole_period(phase, dx):
    series = CardinalSeries(np.sin(np.pi * np.arange(12) / 6 + phase), dx, extend="periodic")
    expected = np.sort(np.round(np.array([0, 6]) - 6 * phase / np.pi, 12) % 12 * dx)
    assert_exact(series.roots(), expected, 12, 1e-12)


def test_a_limit_that_is_given_keeps_a_root_at_the_end_of_a_period():
    series = CardinalSeries(np.sin(np.pi * np.arange(12) / 6), extend="periodic")
    assert_exact(series.roots(0, 12), np.array([0, 6, 12]), 12)
    assert_exact(series.roots(1), np.array([6, 12]), 12)


@pytest.mark.parametrize(("lag", "position"), [(-0.4, 63.6), (0, 0), (0.4, 0.4)])
def test_the_peak_of_a_circular_correlation(lag, position):
    angles = 2 * np.pi * (np.arange(64) - lag) / 64
    peak = CardinalSeries(np.cos(angles) + np.cos(9 * angles), extend="periodic").peak()
    assert peak == pytest.approx((position, 2), abs=1e-10)
