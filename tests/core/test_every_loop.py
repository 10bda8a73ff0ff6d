"""Each family and each compiled loop against a reference, briefly: the subset for slow builds.

It needs no more than NumPy, SciPy and mpmath, so that it also runs under an emulator.
"""

from fractions import Fraction
from functools import partial

import numpy as np
import pytest

import fastsinc
from choices import by_each_fft
from fastsinc import CardinalSeries, IrregularSeries, boas, discrete, kernels, operators
from fastsinc._run import sorting
from references import (
    LONG,
    Tones,
    assert_exact,
    long_kernel,
    orbit,
    periodic,
    resampled,
    samples,
    series,
    spots,
    total,
)

pytestmark = pytest.mark.every_loop
LENGTHS = pytest.mark.parametrize("n", [5, 70, 1500])
ORDERS = pytest.mark.parametrize(
    ("nu", "conjugate"), [(0, 0), (0, 1), (1, 0), (1, 1), (2, 1), (4, 0)]
)


def tolerance(dtype):
    return 2e-6 if dtype in ("f2", "f4", "c8") else 1e-14


def typed(dtype, n):
    y = 100 * samples("noise", n)
    return (abs(y) if np.dtype(dtype).kind == "u" else y).astype(dtype)


@ORDERS
def test_kernels(nu, conjugate):
    function = fastsinc.conjugate_sinc if conjugate else fastsinc.sinc
    x = np.r_[np.linspace(-12, 12, 97), 1e9 + 0.25]
    for height in (0, 0.5j):
        expected = long_kernel(np.rint(x), x - np.rint(x) + height, nu, conjugate)
        assert_exact(function(x + height, nu), expected, np.pi**nu * np.exp(np.pi * abs(height)))


@LENGTHS
@ORDERS
@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_on_the_grid(n, nu, conjugate, dtype):
    y, m = typed(dtype, n), spots(n, 2)
    result = (fastsinc.hilbert_transform if conjugate else fastsinc.derivative)(y, nu)
    assert_exact(result[m], series(y, m, nu, conjugate), 100 * np.pi**nu, tolerance(dtype))


@LENGTHS
def test_shifts_spans_and_groups(n):
    y, m = samples("noise", n), spots(n, 2)
    for delay, row in zip([0.25, -2], fastsinc.shift([y, y], [0.25, -2]), strict=True):
        assert_exact(row[m], series(y, m - delay))
    assert_exact(fastsinc.analytic_signal(y)[m], y[m] + 1j * series(y, m, 0, True))
    for start, t in [(-3, 0.25), (5 * n, 1 + 0.5j), (10**12, 0.5)]:
        result = discrete.hilbert_group(y + 1j, t, span=(start, start + 100))
        assert_exact(result[::99], orbit(y + 1j, [start, start + 99], t), 7)


@pytest.mark.parametrize(
    "dtype", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "?", "f2", "c8", ">f8", np.longdouble]
)
def test_dtypes_and_strides(dtype):
    y = typed(dtype, 600)[::-2]
    assert_exact(fastsinc.derivative(y)[:2], series(y, [0, 1], 1), 315, tolerance(dtype))
    x = abs(y[:2].real)
    assert_exact(
        CardinalSeries(y, 3.0)(x), series(y, x.astype(float), dx=3.0), 100, tolerance(dtype)
    )


@LENGTHS
@ORDERS
def test_at_points(n, nu, conjugate, rng):
    y = samples("noise", n)
    f = CardinalSeries(y, 0.75, -2.0)
    x = np.r_[-9e9, -3.0 * n, 1.0, 4e17, rng.uniform(-9, n, 400)]
    function, expected = (
        f.hilbert_transform if conjugate else f,
        series(y, x[:7], nu, conjugate, 0.75, -2.0),
    )
    order, scale = np.argsort(x), (np.pi / 0.75) ** nu
    assert_exact(function(x, nu)[:7], expected, scale)
    assert_exact(function(x[order], nu)[np.argsort(order)][:7], expected, scale)
    z = x[4:6] + 0.3j
    assert_exact(function(z, nu), series(y, z, nu, conjugate, 0.75, -2.0), 4 * scale)


def test_a_long_record_in_many_tasks(rng):
    n = 600_000
    y, x = samples("noise", n), rng.uniform(0, n, n)
    assert_exact(CardinalSeries(y, workers=2)(x, workers=2)[:1], series(y, x[:1]))
    assert_exact(fastsinc.derivative(y * 2.0**1000)[9] / 2.0**1000, series(y, [9], 1)[0], np.pi)
    values = np.r_[x, x + 1]
    np.testing.assert_array_equal(sorting.sort(values)[0], np.sort(values))


@LENGTHS
def test_stamps_fills_and_baselines(n):
    y, line, start = samples("noise", n), np.arange(n) / n, np.datetime64("2024-01-01", "s")
    stamps, x = (
        start + np.arange(n).astype("m8[s]"),
        start + np.array([-500, 1000, 2250, 9 * 10**9], "m8[ms]"),
    )
    assert_exact(fastsinc.interp(x, stamps, y, 5, 6), np.r_[5, y[1], series(y, [2.25]), 6])
    assert_exact(CardinalSeries(y, 1, 2**70)(2**70 + Fraction(1, 4)), series(y, [0.25])[0])
    assert_exact(CardinalSeries(line, extend="line")([-2.5, 1.5]), np.array([-2.5, 1.5]) / n)
    assert_exact(fastsinc.derivative(line, extend="line"), np.full(n, 1 / n))
    assert_exact(fastsinc.shift(np.ones(n), 0.5, extend="mean"), np.ones(n))
    with pytest.raises(ValueError, match="index 1"):
        fastsinc.derivative(np.r_[0, np.nan, y])


@LENGTHS
@pytest.mark.parametrize("dtype", ["f8", "f4", "i2", "i4", "c16"])
def test_many_channels(n, dtype, rng):
    y, m = rng.uniform(-99, 99, (n, 26)).astype(dtype), spots(n, 1)
    x, delays, rows = np.sort(rng.uniform(-2, n, 300)), np.arange(26) / 8, y.T[::25]
    limits = (100 * np.pi, tolerance(dtype))
    for given, axis in ((y, 0), (y.T.copy(), 1)):

        def ends(result, axis=axis):
            return np.moveaxis(result, axis, 1)[::25]

        f = CardinalSeries(given, axis=axis)
        assert_exact(ends(fastsinc.derivative(given, axis=axis))[:, m], series(rows, m, 1), *limits)
        shifted = ends(fastsinc.shift(given, delays, axis=axis))[1, m]
        assert_exact(shifted, series(rows[1], m - delays[25]), *limits)
        assert_exact(ends(f(x))[:, ::150], series(rows, x[::150]), *limits)
        assert_exact(ends(f(x, 3))[:, ::150] / 10, series(rows, x[::150], 3) / 10, *limits)


def test_many_channels_in_a_band():
    tones, k = Tones(0.4), np.arange(160.0)
    y, x = np.repeat(tones(k)[:, None], 13, axis=1), np.arange(6.25, 153)
    assert_exact(CardinalSeries(y, band=0.5, axis=0)(x)[:, -1], tones(x), 40, 1e-9)
    for delays in (-0.25, np.full(13, -0.25)):
        assert_exact(fastsinc.shift(y, delays, band=0.5, axis=0)[6:153, -1], tones(x), 40, 1e-9)


@pytest.mark.parametrize("nu", [0, 1])
def test_a_wide_window(nu):
    tones, x = Tones(0.7), np.arange(100.25, 300, 0.5)
    f = CardinalSeries(tones(np.arange(400.0)), band=0.7)
    assert_exact(f(x, nu), tones(x, nu), 40 * np.pi**nu, 1e-13)


def test_dense_points_in_single_precision():
    y, x = samples("noise", 700).astype("f4"), np.arange(-9, 709, 0.375)
    f = CardinalSeries(y)
    assert_exact(f(x)[::301], series(y, x[::301]), 1, 2e-6)
    assert_exact(f(300.5), series(y, [300.5])[0], 1, 2e-6)


def test_integrals():
    t = np.arange(-700, 700) / 4
    f = CardinalSeries(np.exp(-(t**2)), 0.25, t[0])
    assert_exact(f.integrate(0, 7), np.sqrt(np.pi) / 2)
    assert_exact(f.integrate([-np.inf, 0], 9), np.sqrt(np.pi) * np.array([1, 0.5]))


@pytest.mark.parametrize(
    ("old", "new"), [(4, 5), (5, 4), (1, 2), (2, 1), (3, 1), (40, 1), (5001, 4000)]
)
def test_rates(old, new):
    def packet(t):
        return np.exp(-(((t - 2000) / 250) ** 2))

    for band in (None, 0.5):
        result = fastsinc.resample(packet(np.arange(4000)), old, new, band=band)
        assert_exact(
            result, packet(np.arange(len(result)) * old / new), 1, 1e-13 if band else 1e-14
        )
    result = fastsinc.resample(packet(np.arange(4000)).astype("f4"), old, new)
    assert_exact(result, packet(np.arange(len(result)) * old / new), 1, 2e-6)


@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_by_ffts(dtype):
    y, m = typed(dtype, 9 * 1680).reshape(9, -1), np.array([0, 701, 839])
    for call, expected in [
        (partial(fastsinc.analytic_signal, y), y[8, m] + 1j * series(y[8], m, 0, True)),
        (partial(fastsinc.shift, y.copy("F"), np.arange(9) / 32), series(y[8], m - 0.25)),
        (partial(fastsinc.shift, y, 0.25, extend="periodic"), periodic(y[8], m - 0.25)),
        *(
            (partial(fastsinc.resample, y, *rates), resampled(y[8], m, *rates))
            for rates in [(1, 2), (2, 1), (5, 7), (3, 2)]
        ),
    ]:
        for result in by_each_fft(call):
            assert_exact(result[8, m], expected, 100, tolerance(dtype))


def test_bands():
    tones, k = Tones(0.5), np.arange(600.0)
    x = np.r_[200.25, 400.5]
    y = tones(k)
    assert_exact(CardinalSeries(y, band=0.5)(x), tones(x), abs(y).max(), 1e-13)
    assert_exact(fastsinc.derivative(y, band=0.5)[200:400], tones(k, 1)[200:400], 99, 1e-13)
    assert_exact(CardinalSeries(y, band=0.5)(np.r_[4.5, 594.5]), tones(np.r_[4.5, 594.5]), 40, 1e-9)
    np.testing.assert_array_equal(fastsinc.shift(y, 0, band=0.6), y)
    nodes = k + samples("noise", 600) / 5
    assert_exact(IrregularSeries(nodes, tones(nodes), 1, 0, band=0.5)(x), tones(x), 40, 1e-13)


def sinc(x):
    return long_kernel(np.rint(x), x - np.rint(x))


@pytest.mark.parametrize(
    ("kernel", "reference"),
    [
        (kernels.Fejer(), lambda x: sinc(x / 2) ** 2 / 2),
        (kernels.Rogosinski(20), lambda x: (sinc(x + 20.5) + sinc(x - 20.5)) / 2),
        (kernels.Lanczos(4), lambda x: sinc(x) * sinc(x / 4) * (abs(x) < 4)),
    ],
)
def test_other_kernels(kernel, reference):
    y, x = samples("noise", 900), np.arange(-40, 940) + 0.375
    expected = np.array([total(y * reference(t - np.arange(900))) for t in x[::400]])
    assert_exact(CardinalSeries(y, kernel=kernel)(x)[::400], expected)


def test_boas_sums():
    assert_exact(boas.derivative(np.sin, 0.5, 3, sigma=1), -np.cos(0.5), 1, 1e-13)
    y = samples("noise", 1200)
    for terms in (20, 500):
        nodes, weights = boas.weights(2, terms)
        assert_exact(weights, long_kernel(nodes, LONG(0), 2), np.pi**2)
        expected = total(weights.astype(LONG) * y[600 - terms : 601 + terms])
        assert_exact(boas.apply(y, 2, terms=terms)[600], expected, np.pi**2)


def test_kramers_kronig():
    values, omega = samples("noise", 700), np.arange(3.0, 703)
    weights = omega[1::2].astype(LONG) / (omega[1::2] ** 2 - omega[0] ** 2)
    assert_exact(
        fastsinc.kramers_kronig(values, omega)[0], total(weights * values[1::2]) * 4 / np.pi
    )


@pytest.mark.parametrize("height", [0, 0.1j])
def test_irregular_nodes(height):
    def packet(t):
        return np.exp(-(((t - 200) / 20) ** 2))

    nodes = np.arange(400) + samples("noise", 400) / 8 + height
    x = np.array([-9e3, 180.5, 222.25])
    assert_exact(IrregularSeries(nodes, packet(nodes), 1, 0)(x), packet(x), 1, 1e-13)
    channels = IrregularSeries(nodes, np.outer(np.arange(7), packet(nodes)))
    assert_exact(channels(x)[-1], 6 * packet(x), 6, 1e-13)


@pytest.mark.parametrize("power", [1, 2])
def test_scattered_sources(power, rng):
    sources = np.round(np.r_[rng.uniform(0, 3, 300), rng.uniform(-9e3, 9e3, 600)] * 2**20) / 2**20
    weights, x = samples("noise", 900), np.arange(-300, 300) / 8
    expected = np.array([total(weights * sinc(t - sources) ** power) for t in x[::150]])
    result = fastsinc.sinc_transform(x, sources, weights, power=power)
    assert_exact(result[::150], expected, abs(weights).sum())


@pytest.mark.parametrize("nu", [0, 1, 2])
def test_adjoints(nu, rng):
    x, y = np.r_[1e5, rng.uniform(-9, 700, 500)], samples("noise", 501)
    expected = [total(y * long_kernel(np.rint(x) - k, x - np.rint(x), nu)) for k in (0, 333)]
    result = operators.interpolation(x, 700, nu=nu).T @ y
    assert_exact(result[[0, 333]], np.array(expected), 3 * np.pi**nu)
    # Many lines share their weights.
    results = operators.interpolation(x, 700, nu=nu).T @ np.outer(y, np.arange(1, 8))
    assert_exact(results[[0, 333], -1], 7 * np.array(expected), 21 * np.pi**nu)
