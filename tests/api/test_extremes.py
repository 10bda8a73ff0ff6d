"""Results near the ends of the range, odd points among many, and requests that are too large."""

import subprocess
import sys

import mpmath
import numpy as np
import pytest

import fastsinc
from fastsinc import CardinalSeries, IrregularSeries, boas, bounds, discrete, interp, kernels
from fastsinc._algorithms.higgins import products
from fastsinc.irregular import CanonicalProduct, SineType
from references import assert_exact, orbit, samples, series


def test_a_real_member_of_a_complex_array():
    span, a = (10**4, 10**4 + 2), np.array([1.0, 2])
    assert_exact(discrete.hilbert_group(a, 0.5 + 0j, span=span), orbit(a, range(*span), 0.5), 1e-4)
    assert_exact(discrete.kak_group(a, 0j, span=span), np.zeros(2))


def test_parts_that_overflow():
    y = np.array([1.0, 0, -1])
    assert_exact(
        fastsinc.valiron_series(0.001, 1e308 * y, 0) / 1e308, fastsinc.valiron_series(0.001, y, 0)
    )
    assert fastsinc.valiron_series(0.001, 1e308 * y, 0) == pytest.approx(-2e299, rel=1e-4)
    assert fastsinc.valiron_series(1, [1e308, 0, 5e-324], 0) == 5e-324
    assert_exact(fastsinc.valiron_series(1e297, np.zeros(3), 1e10, dx=1e300), 1e307 * np.sinc(1e-3))
    nodes, spike = [0, 1.2, 2], np.array([0, 1.0, 0])
    both, unit = (
        IrregularSeries(nodes, [1.7e308 * spike, spike], 1, 0),
        IrregularSeries(nodes, spike, 1, 0),
    )
    assert_exact(both(0.2) / [1.7e308, 1], np.full(2, unit(0.2)))
    assert_exact(both.to_uniform()[1][1], unit.to_uniform()[1])
    assert_exact(boas.riesz(lambda t: 1e308 * np.cos(t), 1.0, 1000) / 1e308, -np.sin(1), 1000)
    tiny = boas.derivative(lambda t: 1e-305 * np.sin(1e3 * t), 0.0, 15, sigma=1e3)
    assert tiny == pytest.approx(-1e-260, rel=1e-9, abs=0)


def decaying(v):
    return np.exp(-abs(v))


@pytest.mark.parametrize(
    ("bound", "expected"),
    [
        (lambda: bounds.distance(decaying, 10, q=100), 0.02**0.01 * np.exp(-10)),
        (lambda: bounds.distance(lambda v: 1e300 * decaying(v), 1, q=2), 1e300 / np.e),
        (lambda: bounds.distance(lambda v: 1e-300 * decaying(v), 1, q=2), 1e-300 / np.e),
        (
            lambda: bounds.distance(lambda v: 1e-300 * decaying(v / 1e30), 1e20, 16),
            2e210 * 20922789888000,
        ),
        (lambda: bounds.distance(decaying, 1e-300), 2),
        (
            lambda: bounds.distance(bounds.Analytic(1, 1), 750, 16),
            float(2 * mpmath.sqrt(mpmath.gammainc(33, 1500) / 2**33)),
        ),
        (lambda: bounds.distance(bounds.Analytic(1e-300, 1e-300), 1), 2**0.5 * 1e-150),
        (lambda: bounds.distance(bounds.Sobolev(40, 1e300), 1e10, q=2), 1e-100),
        (lambda: bounds.series_truncation(0, 16, sigma=1e30), 0),
        (lambda: bounds.series_truncation(1e-300, 12, sigma=1e30), 2e59),
        (lambda: bounds.bernstein(1e-300, bounds.Sobolev(20, 0), 1e30, 12), 1e60),
        (lambda: bounds.valiron_truncation(1e-150, 1, sigma=np.pi), 2e-300),
    ],
)
def test_bounds_out_of_range_on_the_way(bound, expected):
    assert bound() == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(("sigma", "slack"), [(10, 1.01), (1e5, 2.1)])
def test_a_spectrum_that_oscillates_for_ever(sigma, slack):
    calls = []

    def spectrum(v):
        calls.append(v)
        return np.sinc(v / np.pi) ** 2

    true = float(2 * (mpmath.sin(sigma) ** 2 / sigma + mpmath.pi / 2 - mpmath.si(2 * sigma)))
    assert true <= bounds.distance(spectrum, sigma) <= slack * true
    assert len(calls) < 60_000


def test_windows_that_are_large_or_rough():
    large = kernels.from_window(lambda u: (1 - u) * (1 + 1e6 * u))
    assert large._split.near_box == 16
    with pytest.warns(fastsinc.FastsincWarning, match="not smooth"):
        step = kernels.from_window(lambda u: 1.0 * (u < 0.5))
    x = np.array([0.0, 3.25, 80.5, 90.25, 400.75, 700.5])
    nodes, weights = np.polynomial.legendre.leggauss(30)
    u = (np.arange(512)[:, None] + (nodes + 1) / 2).ravel() / 512
    for kernel, size in ((large, 1e6), (step, 1)):
        window = np.polynomial.chebyshev.chebval(2 * u - 1, kernel._arguments[0])
        expected = np.cos(np.pi * np.outer(x, u)) @ (window * np.tile(weights, 512)) / 1024
        assert_exact(kernel(x), expected, size)


NODES = np.arange(2000) + 0.5 + samples("noise", 2000) / 8
ON_A_BASE = IrregularSeries(NODES, samples("noise", 2000, 1), 1, 0, base=SineType(0.5, 0.25))
FUNCTIONS = {
    "sinc": fastsinc.sinc,
    "conjugate_sinc": lambda x: fastsinc.conjugate_sinc(x, 2),
    "series": CardinalSeries(NODES % 1),
    "complex series": lambda x: CardinalSeries(NODES % 1 + 1j).hilbert_transform(x, 1),
    "interp": lambda x: interp(x, np.arange(2000), NODES % 1, left=3, right=np.nan),
    "irregular": IrregularSeries(NODES, NODES % 1),
    "base": ON_A_BASE,
    "product": CanonicalProduct(NODES - 0.5),
    "valiron": lambda x: fastsinc.valiron_series(x, NODES[1:] % 1, 1),
}


@pytest.mark.parametrize("f", FUNCTIONS.values(), ids=FUNCTIONS)
def test_one_odd_point_costs_only_itself(f, monkeypatch):
    pairs = []
    differences = products._differences

    def counted(targets, sources):
        pairs.append(len(targets) * len(sources))
        return differences(targets, sources)

    monkeypatch.setattr(products, "_differences", counted)
    x = np.linspace(-5, 2005, 3000)
    values = f(np.r_[x, 7 + 3j, complex(7, np.inf), complex(7, np.nan)])
    assert sum(pairs) < 10 * len(NODES)
    np.testing.assert_allclose(values[:-3], f(x), rtol=1e-13, atol=1e-14)
    assert_exact(values[-3], f(7 + 3j))
    assert np.isnan(values[-2:]).all()


def test_real_points_among_complex_ones_are_summed_on_the_axis():
    y, x = samples("noise", 3000), np.linspace(-5, 3005, 500)
    values = CardinalSeries(y)(np.r_[x, 1j])
    np.testing.assert_array_equal(values[:-1], CardinalSeries(y)(x))
    assert_exact(values[-1:], series(y, [1j]), np.exp(np.pi))


TOO_LARGE = {
    "IrregularSeries([0, 1.], [1, 1], dx=1e-8, band=1e-9)": "dx",
    "irregular.least_squares([0, 1.], [1, 1], 1e-8)": "dx",
    "irregular.SineType(0.5, 0.5).zeros(0, 10**8)": "stop",
    "resample(np.ones(9), 1, 1e9)": "rate_out",
    "resample(dask.array.ones(9), 1, 1e18)": "rate_out",
    "discrete.hilbert([1.0], span=(0, 10**30))": "span",
    "CardinalSeries(np.ones((10**5, 9)))(np.ones(10**5))": "x",
    "CardinalSeries([1]).integrate(np.ones(10**5), np.ones((10**5, 1)))": "a with b",
    "operators.interpolation([0.5], 10**10)": "n",
    "boas.riesz(np.sin, 0.0, 2**62)": "degree",
    "boas.weights(1, 10**8)": "terms",
    "boas.achieser(np.sin, 0.0, 1, 0.5, sigma=1, terms=10**30)": "terms",
    "boas.derivative(np.sin, 0.0, sigma=1e-308)": "sigma",
    "boas.derivative(np.sin, 0.0, sigma=1e-306, terms=1000)": "sigma",
}
UNDER_A_CAP = """
import resource, sys
import dask.array, numpy as np
from fastsinc import *
resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
for call in sys.argv[1:]:
    try:
        eval(call)
    except ValueError as error:
        print(error)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before)
"""


@pytest.mark.subprocess
@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_requests_that_are_too_large():
    command = [sys.executable, "-c", UNDER_A_CAP, *TOO_LARGE]
    *errors, kib = subprocess.check_output(command, text=True, timeout=120).splitlines()
    for error, name in zip(errors, TOO_LARGE.values(), strict=True):
        assert error.startswith(f"{name} ")
    assert int(kib) < 100_000


@pytest.mark.every_loop
@pytest.mark.parametrize("dtype", ["f4", "c8", "f8"])
@pytest.mark.parametrize("offset", [1e-20, -1e-38, 1e-42, 1e-50, -1e-160, 5e-324])
def test_a_point_next_to_a_sample_gets_its_value(dtype, offset):
    y = (2 + samples("noise", 100)).astype(dtype)
    tolerance = 1e-14 if dtype == "f8" else 2e-6
    for count in (1, 8, 600):
        assert_exact(
            interp(np.full(count, offset), np.arange(100.0), y), y[[0] * count], 3, tolerance
        )
    assert_exact(fastsinc.shift(y, offset), y, 3, tolerance)
