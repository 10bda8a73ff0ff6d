"""The cardinal series at points, against long double sums and closed forms."""

import mpmath
import numpy as np
import pytest
import pywt
import scipy.special
from hypothesis import given
from hypothesis import strategies as st

import fastsinc
from fastsinc import CardinalSeries
from fastsinc._core.series.plan import direct_series_length
from references import KINDS, assert_exact, mp_kernel, samples, series, total, windowed_kernel

CROSSOVERS = [direct_series_length, 128, 1 << 13, 1 << 14]
LENGTHS = [1, 2, 3, 15, 16, 17, 33, *(n + d for n in CROSSOVERS for d in (0, 1)), 1000, 49999]


def probes(n, rng, count=8):
    ends = [-0.5, 1e-17, 0.5, n - 1 + 1e-9, n - 0.5, -17.3, 1.7 * n + 0.1, -4.1 * n, 1e9 + 0.25]
    return np.r_[rng.uniform(0, n, count), ends]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", LENGTHS)
def test_values(n, kind, rng):
    y, x = samples(kind, n), probes(n, rng, 4)
    assert_exact(CardinalSeries(y)(x), series(y, x))


@pytest.mark.parametrize("conjugate", [False, True])
@pytest.mark.parametrize("nu", range(17))
def test_derivatives_and_transforms(nu, conjugate, rng):
    for n, kind in [(1, "constant"), (40, "noise"), (700, "alternating"), (1500, "noise")]:
        y, dx, x0 = samples(kind, n), -0.3 if n == 40 else 0.7, 12.1
        x = x0 + dx * probes(n, rng, 4)
        f = CardinalSeries(y, dx, x0)
        actual = (f.hilbert_transform if conjugate else f)(x, nu)
        assert_exact(actual, series(y, x, nu, conjugate, dx, x0), (np.pi / abs(dx)) ** nu)


@pytest.mark.parametrize("nu", [0, 1, 2])
@pytest.mark.parametrize("order", ["sorted", "falling", "shuffled", "clustered"])
def test_many_points_in_any_order(order, nu, rng):
    y = samples("noise", 70001)
    x = rng.uniform(-100, len(y) + 100, 100_000)
    if order == "clustered":
        x = rng.choice(x[:50], len(x)) + rng.normal(size=len(x))
    elif order != "shuffled":
        x = np.sort(x)[:: 1 if order == "sorted" else -1]
    f = CardinalSeries(y)
    values = f(x, nu)
    some = rng.integers(len(x), size=4)
    assert_exact(values[some], series(y, x[some], nu), np.pi**nu)
    rising = np.argsort(x)
    assert_exact(values[rising], f(x[rising], nu), np.pi**nu)


def test_a_long_record_with_an_inexact_step(rng):
    y = samples("alternating", (1 << 20) + 3)
    x = 5.0 + 0.1 * np.r_[rng.uniform(0, len(y), 2), len(y) - 0.4]
    assert_exact(CardinalSeries(y, 0.1, 5.0)(x), series(y, x, dx=0.1, x0=5.0))


@pytest.mark.parametrize("nu", [0, 1, 2])
def test_more_remote_points_than_a_batch(nu, rng):
    y = rng.uniform(-1, 1, (2, 130))
    x = rng.choice([-1, 1], 2500) * 10 ** rng.uniform(2, 17, 2500)
    expected = series(y, x[::25], nu)
    assert_exact(CardinalSeries(y)(x, nu)[:, ::25], expected, np.pi**nu * 130 / abs(x[::25]))


@pytest.mark.parametrize("dtype", [float, np.float32, complex])
def test_fills_among_shuffled_points(dtype, rng):
    y, x = rng.uniform(-1, 1, (2, 70_000)).astype(dtype), rng.uniform(-9000, 79_000, 90_000)
    expected = CardinalSeries(y)(x)
    expected[:, x < 0], expected[:, x > 69_999] = [[1], [2]], 3
    np.testing.assert_array_equal(fastsinc.interp(x, np.arange(70_000), y, [1, 2], 3), expected)


def test_against_mpmath(rng):
    y, x = samples("noise", 150), rng.uniform(-5, 155, 3)
    expected = [sum(v * mp_kernel(mpmath.mpf(t) - k) for k, v in enumerate(y)) for t in x]
    assert_exact(CardinalSeries(y)(x), np.array(expected, float))


@pytest.mark.parametrize(("nu", "conjugate"), [(0, False), (0, True), (3, False), (16, True)])
@pytest.mark.parametrize("n", [1, 70, 900])
def test_complex_points(n, nu, conjugate, rng):
    y = samples("noise", n) + 1j * samples("alternating", n)
    heights = np.resize([0, 1e-9, -0.4, 3, -30, 150], 13)
    z = 1 + 0.5 * (probes(n, rng, 4) + 1j * heights)
    f = CardinalSeries(y, 0.5, 1.0)
    scale = 1.5 * (2 * np.pi) ** nu * np.exp(np.pi * abs(heights))
    actual = (f.hilbert_transform if conjugate else f)(z, nu)
    assert_exact(actual, series(y, z, nu, conjugate, 0.5, 1.0), scale)


@pytest.mark.parametrize("dx", [0.125, -0.125])
def test_gaussian_closed_forms(dx, rng):
    grid = 0.3125 + dx * np.arange(-100, 101)
    y, x = np.exp(-(grid**2)), rng.uniform(-20, 20, 200)
    f = CardinalSeries(y, dx, grid[0])
    dawson = 2 / np.sqrt(np.pi) * scipy.special.dawsn(x)
    assert_exact(f(x), np.exp(-(x**2)))
    assert_exact(f(x, 1), -2 * x * np.exp(-(x**2)), np.pi / abs(dx))
    assert_exact(f.hilbert_transform(x), dawson)
    assert_exact(f.integrate(-np.inf, x), np.sqrt(np.pi) / 2 * scipy.special.erfc(-x))
    assert_exact(f.integrate(np.inf, -np.inf), -np.sqrt(np.pi))
    assert_exact(fastsinc.hilbert_transform(y, dx=dx), 2 / np.pi**0.5 * scipy.special.dawsn(grid))
    assert_exact(fastsinc.derivative(y, dx=dx), -2 * grid * y, np.pi / abs(dx))
    assert_exact(fastsinc.shift(y, 0.3, dx=dx), np.exp(-((grid - 0.3) ** 2)))


@pytest.mark.parametrize("kind", ["noise", "constant"])
def test_integrals_against_mpmath(kind):
    y = samples(kind, 300)
    f = CardinalSeries(y, 0.5, 2.0)
    for a, b in [(100.1, 100.2), (-3.0, 60.25), (170.0, 2.0), (-1e7, -50.0), (9.0, 9.0)]:
        with mpmath.workdps(25):
            u, v = ((mpmath.mpf(limit) - 2) * 2 for limit in (a, b))
            terms = [
                mpmath.si(mpmath.pi * (v - k)) - mpmath.si(mpmath.pi * (u - k)) for k in range(300)
            ]
            expected = float(mpmath.fdot(y.tolist(), terms) / (2 * mpmath.pi))
        assert_exact(f.integrate(a, b), expected, max(0.5, min(abs(b - a), 150)))


@pytest.mark.parametrize("nu", [0, 1, 4])
def test_valiron_series_is_its_defining_sum(nu, rng):
    y, slope, dx = samples("noise", 21), 0.7, 0.25

    def defining_sum(t):
        u = t / dx
        terms = [u / k * mpmath.sincpi(u - k) * y[10 + k] for k in range(-10, 11) if k]
        return mpmath.sincpi(u) * (y[10] + t * slope) + mpmath.fsum(terms)

    x = np.r_[rng.uniform(-4, 4, 3), 0.3 + 0.2j]
    with mpmath.workdps(40):
        expected = np.array([complex(mpmath.diff(defining_sum, mpmath.mpc(t), nu)) for t in x])
    scale = 16 * (np.pi / dx) ** nu
    assert_exact(fastsinc.valiron_series(x, y, slope, dx=dx, nu=nu), expected, scale)
    assert_exact(fastsinc.valiron_series(x[:3].real, y, slope, dx=dx, nu=nu), expected[:3], scale)


def test_valiron_series_recovers_a_tone_at_the_critical_rate():
    k, x = np.arange(-2000, 2001), np.linspace(-3, 3, 25)
    values = fastsinc.valiron_series(x, np.cos(np.pi * k + 1), -np.pi * np.sin(1))
    assert abs(values - np.cos(np.pi * x + 1)).max() <= 6 / (np.pi * 1997)
    with pytest.raises(ValueError, match="odd number"):
        fastsinc.valiron_series(0.5, [1, 2], 0)


def test_a_real_ecg(rng):
    y = pywt.data.ecg()
    xp = np.arange(len(y)) / 256
    x = rng.uniform(0, 4, 40)
    assert_exact(fastsinc.interp(x, xp, y), series(y, x, dx=1 / 256), abs(y).max())
    np.testing.assert_array_equal(fastsinc.interp(xp, xp, y), y)


@given(
    n=st.integers(1, 3000),
    dx=st.floats(1e-6, 1e6) | st.floats(-1e6, -1e-6),
    x0=st.floats(-1e6, 1e6),
    places=st.lists(st.floats(-2, 3), min_size=1, max_size=4),
    nu=st.integers(0, 3),
)
def test_any_grid(n, dx, x0, places, nu):
    y, x = samples("noise", n, n), x0 + dx * n * np.array(places)
    expected = series(y, x, nu, dx=dx, x0=x0)
    assert_exact(CardinalSeries(y, dx, x0)(x, nu), expected, abs(y).max() * (np.pi / abs(dx)) ** nu)


@pytest.mark.parametrize("n", [97, 700, 40_000])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", [1, 2.0**-100, 2.0**100])
def test_single_precision_at_every_point(n, kind, scale, rng):
    y = (samples(kind, n) * scale).astype("f4")
    x = np.sort(
        np.r_[rng.uniform(-40, n + 40, 3 * n), np.arange(-3, 99, 0.5), 1e-30, 9.0 * n + 0.5]
    )
    values, expected = CardinalSeries(y)(x), CardinalSeries(y.astype(float))(x)
    assert values.dtype == np.float32
    assert_exact(values, expected, scale, 2e-6)
    assert_exact(values[::n], series(y, x[::n]), scale, 2e-6)
    assert_exact(CardinalSeries(y)(n / 3), series(y, [n / 3])[0], scale, 2e-6)
    np.testing.assert_array_equal(values[np.isin(x, np.arange(-3, 97))], np.r_[0, 0, 0, y[:97]])


def test_single_precision_far_from_huge_samples():
    y, x = samples("noise", 40_000).astype("f4"), np.arange(30_000.25, 31_000)
    y[:2000] = 3e38 * samples("alternating", 2000)
    exact = y.astype(float)
    assert_exact(CardinalSeries(y)(x), CardinalSeries(exact)(x), 1e38, 2e-6)
    with np.errstate(over="ignore"):
        for call in (lambda a: fastsinc.resample(a, 2, 3), lambda a: fastsinc.shift(a, 0.25)):
            assert_exact(call(y)[9000:], call(exact)[9000:], 1e38, 2e-6)


@pytest.mark.parametrize("n", [50, 500])
def test_points_a_hair_from_a_sample(n):
    y, x = samples("noise", n), np.repeat([-1e-300, -1e-61, 5e-324, 1e-60, 1e-17], 3)
    assert_exact(CardinalSeries(y)(x), np.full(len(x), y[0]), 1, 1e-15)


@pytest.mark.parametrize("band", [0.01, 0.49, 0.5, 0.66, 0.67, 0.8, 0.95])
@pytest.mark.parametrize("nu", [0, 1, 3, 4])
def test_a_window_is_the_same_kernel_for_dense_points(band, nu, rng):
    y, x = samples("noise", 1500), np.sort(rng.integers(400 << 20, 1100 << 20, 2000)) / 2**20
    f = CardinalSeries(np.array([y, samples("alternating", 1500)]), band=band)
    values, k = f(x, nu), np.arange(1500)
    assert_exact(values[0, 77], total(y * windowed_kernel(x[77] - k, band, nu)), np.pi**nu)
    assert_exact(values[:, ::40], f(x[::40], nu), np.pi**nu)


@pytest.mark.every_loop
@pytest.mark.parametrize("kind", ["noise", "alternating"])
@pytest.mark.parametrize(("nu", "conjugate"), [(0, 1), (1, 0), (2, 0), (2, 1), (3, 0), (16, 1)])
@pytest.mark.parametrize("per_leaf", [0.5, 1.9, 2.2, 16, 700])
def test_a_polynomial_in_each_leaf_at_any_density(per_leaf, nu, conjugate, kind, rng):
    y = samples(kind, 700)
    x = np.sort(rng.uniform(-48, 750, int(50 * per_leaf)))
    some = np.r_[rng.integers(len(x), size=6), 0, -1]
    # The edges of a leaf are the worst places for a polynomial.
    x[some[:3]] = np.rint(x[some[:3]] / 16) * 16 - 0.5
    f = CardinalSeries(y)
    values = (f.hilbert_transform if conjugate else f)(x, nu)
    assert_exact(values[some], series(y, x[some], nu, conjugate), np.pi**nu)


@pytest.mark.parametrize("nu", [1, 2, 3])
def test_derivatives_where_the_longest_record_swings_most(nu):
    n = 1 << 24
    # The step makes the places in a leaf round.
    x = np.r_[np.linspace(-17, 17, 200), np.linspace(-0.6, -0.4, 100)] * 0.7
    values = CardinalSeries(samples("alternating", n), 0.7)(x, nu) * 0.7**nu

    def exact(t):
        return mpmath.sinpi(t) / mpmath.pi * (mpmath.digamma(-t) - mpmath.digamma(n - t))

    with mpmath.workdps(30):
        expected = [float(mpmath.diff(exact, mpmath.mpf(t) / 0.7, nu)) for t in x]
    assert_exact(values, np.array(expected), np.pi**nu)
