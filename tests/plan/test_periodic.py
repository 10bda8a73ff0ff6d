"""`extend="periodic"`: by the tree and by the FFT, beside the trigonometric polynomial."""

import pickle
from fractions import Fraction
from functools import partial

import dask.array as da
import numpy as np
import pytest
import scipy.signal
from hypothesis import given
from hypothesis import strategies as st

import fastsinc as fs
from choices import by_each_fft, by_matrices
from fastsinc._costs import model as costs
from references import KINDS, assert_exact, periodic, periodic_integrals, samples, spots

P = {"extend": "periodic"}
# Beside those at which the number of periods in the padding, or the blocks' size, changes
LENGTHS = pytest.mark.parametrize("n", [1, 2, 3, 16, 97, 173, 174, 519, 520, 521, 1024, 2053])
ORDERS = pytest.mark.parametrize(("nu", "conjugate"), [(0, 0), (0, 1), (1, 0), (2, 1), (5, 0)])


@pytest.fixture(params=[None, False, True], ids=["tree", "FFT in lanes", "FFT spread"])
def _either_way(request, monkeypatch):
    def chosen(shape):
        choices = shape.costs()
        lines = [c for c in choices if c.name == "whole" and c.is_spread is request.param]
        return lines[-1] if lines else next(iter(choices))

    monkeypatch.setattr(costs, "cheapest", chosen)


def points(n):
    return np.array(
        [-0.5, -0.25, 0.375, n / 2 + 0.125, n - 1.25, n - 0.5, -7 * n - 0.75, 1e9 + 0.25]
    )


@LENGTHS
@ORDERS
@pytest.mark.usefixtures("_either_way")
def test_on_the_grid(n, nu, conjugate):
    for kind in KINDS:
        y, m = samples(kind, n), spots(n, 4)
        result = (fs.hilbert_transform if conjugate else fs.derivative)(y, nu, **P)
        assert_exact(result[m], periodic(y, m.tolist(), nu, conjugate), np.pi**nu)


@pytest.mark.every_loop
@pytest.mark.parametrize("n", [5, 601])
@pytest.mark.parametrize(("dtype", "tolerance"), [("f8", 1e-14), ("f4", 2e-6)])
@pytest.mark.usefixtures("_either_way")
def test_each_kind_of_job(n, dtype, tolerance):
    y, x = samples("noise", n).astype(dtype), np.arange(n)
    f = fs.CardinalSeries(y, **P)
    assert_exact(fs.analytic_signal(y, **P).imag, periodic(y, range(n), 0, True), 1, tolerance)
    assert_exact(fs.shift(y, 2.25, **P), periodic(y, x - 2.25), 1, tolerance)
    assert_exact(f(x + 0.75), periodic(y, x + 0.75), 1, tolerance)
    assert_exact(f.integrate(-3, 2 * n), periodic_integrals(y, [-3], [2 * n])[0], n, tolerance)


@LENGTHS
@ORDERS
@pytest.mark.parametrize("channels", [1, 30])
def test_at_points(n, nu, conjugate, channels):
    x = points(n)
    for kind in KINDS:
        y = samples(kind, n)
        f = fs.CardinalSeries(np.tile(y, (channels, 1)), axis=1, **P)
        call, expected = f.hilbert_transform if conjugate else f, periodic(y, x, nu, conjugate)
        assert_exact(call(x, nu)[-1], expected, np.pi**nu)
        assert_exact(call(x.repeat(40), nu)[-1, ::40], expected, np.pi**nu)


@pytest.mark.parametrize("n", [1, 6, 77, 1500])
def test_off_the_axis(n):
    k, z = np.arange(n), points(n)[:-1] + 0.5j
    rate = 2 * np.pi * (n // 3) / n
    f = fs.CardinalSeries(2 + np.cos(rate * k), **P)
    assert_exact(f(z), 2 + np.cos(rate * z), 1, 1e-14 * max(n, 10) * 7)
    assert_exact(f.hilbert_transform(z), np.sin(rate * z), 1, 1e-14 * max(n, 10) * 7)


@LENGTHS
def test_integrals(n):
    y = 1 + samples("noise", n)
    a, b = (each.ravel() for each in np.meshgrid(*[np.r_[points(n)[:-1], -70, 3, 3 * n]] * 2))
    result = fs.CardinalSeries(y, **P).integrate(a, b)
    assert_exact(result, periodic_integrals(y, a, b), 2 * np.maximum(abs(b - a), 1))


def test_short_integrals_across_the_end_of_a_long_record():
    widths = np.array([0.5, 30, 100, 1000])
    result = fs.CardinalSeries(np.full(1 << 20, 0.1), **P).integrate(-widths, widths)
    assert_exact(result, 0.2 * widths, 0)


@LENGTHS
@pytest.mark.usefixtures("_either_way")
def test_shifts(n):
    y, m = samples("noise", n), spots(n, 4)
    delays = np.array([0, 0.5, -0.25, 3, n - 0.125, -1000.375 * n, 2.0**40 + 0.5])
    together = fs.shift(np.tile(y[:, None], len(delays)), delays, axis=0, **P)
    for delay, column in zip(delays, together.T, strict=True):
        for result in (column, fs.shift(y, delay, **P)):
            assert_exact(result[m], periodic(y, m - delay))
            assert delay % 1 or np.array_equal(result, np.roll(y, int(delay)))


@pytest.mark.every_loop
@pytest.mark.parametrize("n", [18750, 37500])
def test_shifts_whose_second_lap_lies_at_the_edge_of_the_tree(n):
    k, delays = np.arange(n), np.array([[-1.25], [-3.5]])

    def tone(t):
        return np.cos(2 * np.pi * (t * 7001 % n) / n)

    call = partial(fs.shift, [tone(k)] * 2, delays[:, 0], **P)
    for result in (by_matrices(call), *by_each_fft(call, "blocks")):
        assert_exact(result, tone(k - delays))


@pytest.mark.parametrize("n", [*range(1, 20), 512, 513, 1009, 4096, 16385, 65537, 1 << 18])
def test_scipy_hilbert(n):
    y = 3 + samples("noise", n)
    result = fs.analytic_signal(y, **P)
    assert np.array_equal(result.real, y)
    assert_exact(result, scipy.signal.hilbert(y), 4)


@pytest.mark.parametrize("n", [1, 2, 3, 4, 12, 13, 600, 1009, 44100])
@pytest.mark.usefixtures("_either_way")
def test_scipy_resample(n):
    y = samples("noise", n) + 1j * samples("alternating", n)
    for count in {1, 2, n // 3 + 1, -(-n // 2), n, n + 1, 2 * n, 3 * n, -(-160 * n // 147)}:
        expected = scipy.signal.resample(y.real, count) + 1j * scipy.signal.resample(y.imag, count)
        result = fs.resample(y, n, count, **P)
        assert_exact(result, expected, 2)
        assert count % n or np.array_equal(result[:: count // n], y)


@pytest.mark.parametrize("n", [10, 1001, 3001])
@pytest.mark.parametrize("ratio", [Fraction(2, 3), Fraction(3, 2), Fraction(1000, 7919)])
@pytest.mark.parametrize("antialias", [False, True])
def test_rates_whose_period_is_not_whole(n, ratio, antialias):
    y = samples("noise", n)
    result = fs.resample(y, 1, ratio, antialias=antialias, **P)
    j, cutoff = spots(len(result)), n * ratio / 2 if antialias and ratio < 1 else None
    assert_exact(result[j], periodic(y, [int(i) / ratio for i in j], cutoff=cutoff))


def test_a_rounded_rate_gives_a_whole_period():
    y = samples("noise", 1000)
    assert_exact(fs.resample(y, 1, 0.7, **P), scipy.signal.resample(y, 700))


@given(st.integers(1, 3000), st.integers(1, 4), st.integers(-5000, 5000))
def test_repeating_or_turning_the_record_changes_nothing(n, repeats, turn):
    y, x = samples("noise", n), points(n)
    other = fs.CardinalSeries(np.roll(np.tile(y, repeats), turn), 1, -turn, **P)
    assert_exact(other.hilbert_transform(x), fs.CardinalSeries(y, **P).hilbert_transform(x), 2)


def test_scattered_points_over_many_periods(rng):
    y, x = samples("noise", 70001), rng.uniform(-1e6, 1e6, 50000)
    f = fs.CardinalSeries(y, **P)
    assert_exact(f(x, workers=2)[::5000], np.array([f(each) for each in x[::5000]]), 2)
    assert np.array_equal(f(np.arange(-70001, 70001)), np.tile(y, 2))


def test_points_that_have_no_place_in_a_period():
    f = pickle.loads(pickle.dumps(fs.CardinalSeries([1.0, 2, 4], **P)))
    x = np.array([np.nan, np.inf, -np.inf, 2.0**52])
    assert np.isnan([f(x), f(x + 1j), f.integrate(0, x)]).all()
    assert f(2.0**51) == 4
    with pytest.raises(ValueError, match="delay is over"):
        fs.shift([1.0, 2], 1e16, **P)


def test_left_and_right_still_fill():
    result = fs.interp([-3, 1, 2.5, 4], [0, 1, 2], [5, 6, 7], left=-1, **P)
    assert result[[0, 1, 3]].tolist() == [-1, 6, 6]


def test_band_and_kernel_are_refused():
    y = np.ones(9)
    for call in (
        lambda: fs.shift(y, 0.5, band=0.5, **P),
        lambda: fs.resample(y, 3, 2, band=0.5, **P),
        lambda: fs.resample(y, 7, 3, band=0.5, **P),
        lambda: fs.CardinalSeries(y, kernel=fs.kernels.Fejer(), **P),
        lambda: fs.CardinalSeries(y, kernel=fs.kernels.Lanczos(3), **P),
    ):
        with pytest.raises(ValueError, match="leave band and kernel out"):
            call()


def test_lazy_channels_with_their_own_delays_and_lazy_points(rng):
    y, delays, x = rng.random((5, 601, 3)), rng.random((5, 3)), rng.random((4, 6)) * 900
    lazy = da.from_array(y, (2, 100, 2))
    assert_exact(fs.shift(lazy, delays, axis=1, **P).compute(), fs.shift(y, delays, axis=1, **P))
    result = fs.interp(da.from_array(x, 3), np.arange(601), lazy, right=delays, axis=1, **P)
    assert_exact(result.compute(), fs.interp(x, np.arange(601), y, right=delays, axis=1, **P))


@pytest.mark.every_loop
@pytest.mark.parametrize(
    ("n", "count"), [(3, 127), (9, 15), (81, 45), (17 * 19, 33 * 35), (3**7, 5 * 7**3), (131, 99)]
)
@pytest.mark.usefixtures("_either_way")
def test_odd_lengths_on_both_sides(n, count):
    y, entries = samples("noise", n), spots(count, 6)
    places, cutoff = [Fraction(int(j) * n, count) for j in entries], min(n, count) // 2
    assert_exact(fs.resample(y, n, count, **P)[entries], periodic(y, places, cutoff=cutoff))
