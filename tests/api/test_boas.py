import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fastsinc import boas, bounds, conjugate_sinc, sinc
from references import LONG, Tones, assert_exact, long_kernel, mp_kernel, samples, spots

FAMILIES = [(nu, hilbert) for nu in range(17) for hilbert in (False, True) if nu or hilbert]


@pytest.mark.parametrize(("nu", "hilbert"), FAMILIES)
def test_weights_against_mpmath(nu, hilbert):
    nodes, weights = boas.weights(nu, 5000, hilbert=hilbert)
    staggered = nu % 2 != hilbert
    np.testing.assert_array_equal(nodes, np.arange(-5000 + staggered / 2, 5000.1))
    chosen = np.r_[0, 4993:5008, -1]
    expected = np.array([float(mp_kernel(-mpmath.mpf(x), nu, hilbert)) for x in nodes[chosen]])
    assert_exact(weights[chosen], expected, np.pi**nu, 2e-15)


@pytest.mark.parametrize("nu", range(1, 17))
def test_the_oversampled_rule(nu):
    rates, t = 3 * np.linspace(-1, 1, 129), np.array([0.0, 0.375, -1000.5])
    calls = []

    def tones(x):
        calls.append(len(x))
        return np.exp(1j * np.outer(x, rates))

    values = boas.derivative(tones, t, nu, sigma=3)
    assert sum(calls) <= 100 * len(t)
    assert_exact(values, (1j * rates) ** nu * tones(t), 3.0**nu, 1e-13 if nu <= 8 else 1e-11)


@pytest.mark.parametrize("nu", [1, 2, 3, 8])
def test_cut_sums_keep_to_their_bounds(nu):
    tones, t = Tones(0.9, nu), np.linspace(-5, 5, 7)
    sigma = 0.9 * np.pi
    error = abs(boas.derivative(tones, t, nu, sigma=sigma, terms=50) - tones(t, nu)).max()
    assert error <= 40 * bounds.truncation(nu, 50, sigma=sigma)
    values = boas.cubic(tones, t, nu + 1, sigma=sigma, terms=50, fprime=lambda x: tones(x, 1))
    limit = 40 * 0.9 ** (nu + 1) * (nu + 1) * nu * np.pi ** (nu - 2) / 50**2
    assert abs(values - tones(t, nu + 1)).max() <= limit


@pytest.mark.parametrize("nu", [0, 1, 2, 5])
def test_hilbert_transforms_and_achieser(nu):
    def pulse(x):
        return sinc(x / 2 + 0.3)

    t, options = np.array([[0.2, -1.7]]), {"sigma": 2.0, "terms": 100_000}
    plain, conjugate = (g(t / 2 + 0.3, nu) / 2**nu for g in (sinc, conjugate_sinc))
    assert_exact(boas.hilbert_transform(pulse, t, nu, **options), conjugate, 2**nu, 1e-9)
    for alpha in (0.0, 0.7, -2.0, 500.0) if nu else ():
        s, c = np.sin(alpha), np.cos(alpha)
        expected = s * plain - c * conjugate if nu % 2 else c * plain + s * conjugate
        assert_exact(boas.achieser(pulse, t, nu, alpha, **options), expected, 2**nu, 1e-9)


@given(st.integers(1, 40), st.integers(0, 40), st.floats(-7, 7))
def test_riesz(k, spare, t):
    value = boas.riesz(lambda x: np.exp(1j * k * x), t, k + spare)
    assert_exact(value, 1j * k * np.exp(1j * k * t), k + spare, 1e-13)


@pytest.mark.parametrize(("nu", "hilbert"), [(1, 0), (2, 0), (16, 0), (0, 1), (1, 1), (4, 1)])
@pytest.mark.parametrize("n", [1, 2, 50, 388, 20_000])
def test_apply(nu, hilbert, n):
    y, staggered = samples("noise", n) + 1j * samples("alternating", n), nu % 2 != hilbert
    gain = (-2.0) ** nu * (-1 if hilbert else 1)
    for terms in (1, 32, boas._FILTER_TERMS, boas._FILTER_TERMS + 1, 9000, max(n - 2, 1), None):
        result = boas.apply(y, nu, dx=-0.5, hilbert=hilbert, terms=terms)
        assert len(result) == n - staggered
        for m in spots(len(result), 0) if len(result) else ():
            d = m - np.arange(n)
            kept = abs(d + staggered / 2) <= (terms or n)
            weights = long_kernel(d[kept], LONG(staggered / 2), nu, hilbert)
            assert_exact(result[m], gain * (y[kept] @ weights), (2 * np.pi) ** nu)


def test_batches_are_bounded():
    sizes = []

    def f(x):
        sizes.append(x.size)
        return np.sin(x)

    boas.derivative(f, np.zeros(20), sigma=1, terms=100_000)
    boas.derivative(f, np.zeros(5000), sigma=1)
    assert 1 << 15 < max(sizes) <= 1 << 16


def test_shapes_and_special_points():
    values = boas.derivative(lambda x: np.sin(x)[:, None, None] * np.eye(2), [0, np.nan], sigma=1)
    assert_exact(values[0], np.eye(2))
    assert np.isnan(values[1]).all()
    assert boas.derivative(np.sin, [], sigma=1).shape == (0,)
    assert isinstance(boas.derivative(lambda x: np.sin(x, dtype="f4"), 0, sigma=1), np.float32)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: boas.derivative(np.sin, 0, sigma=0), "sigma"),
        (lambda: boas.derivative(np.sin, 0, sigma=1, terms=0), "terms"),
        (lambda: boas.apply([1.0], terms=-1), "terms"),
        (lambda: boas.weights(0, 3), "nu"),
        (lambda: boas.cubic(np.sin, 0, 1, sigma=1, terms=3), "nu"),
        (lambda: boas.cubic(np.sin, 0, 3, sigma=1, terms=3), "fprime"),
        (lambda: boas.riesz(np.sin, 0, 0), "degree"),
        (lambda: boas.riesz(lambda x: 1.0, 0, 1), "returned shape"),
        (lambda: boas.riesz(lambda x: np.stack([x, x]), 0, 1), "returned shape"),
        (lambda: boas.riesz(lambda x: np.where(x > 0, np.nan, 1), 0, 1), "at the point 1.57"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_an_exception_passes_through():
    with pytest.raises(ZeroDivisionError):
        boas.derivative(lambda x: 1 // 0, 0, sigma=1)
