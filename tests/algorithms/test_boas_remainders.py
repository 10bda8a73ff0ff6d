"""The identities and rates of Butzer, Schmeisser and Stens, for functions of any spectrum."""

import numpy as np
import pytest

from fastsinc import CardinalSeries, boas, bounds, sinc
from references import Packet, assert_exact

T = np.linspace(-3, 3, 13) + 0.1
ORDERS = pytest.mark.parametrize("nu", [1, 2, 3, 4])
BOTH = pytest.mark.parametrize("hilbert", [False, True])


def multiplier(v, nu, hilbert):
    return (1j * v) ** nu * (-1j * np.sign(v) if hilbert else 1)


def over_spectrum(packet, sigma, integrand):
    """The inverse transform at T. `integrand` takes v, its alias, and the bands between them."""
    x, weights = np.polynomial.legendre.leggauss(60)
    v = (np.arange(-12, 12)[:, None] + (x + 1) / 2).ravel() * sigma
    bands = np.rint(v / (2 * sigma))
    weights = np.tile(weights, 24) * (sigma / 2) * packet.spectrum(v) / np.sqrt(2 * np.pi)
    return integrand(v, v - 2 * sigma * bands, bands) @ weights


def waves(v):
    return np.exp(1j * np.outer(T, v))


def derivative_of(packet, sigma, nu, hilbert):
    if not hilbert:
        return packet(T, nu)
    return over_spectrum(packet, sigma, lambda v, *_: multiplier(v, nu, True) * waves(v))


@BOTH
@pytest.mark.parametrize("nu", [0, 1, 2, 3])
def test_series_plus_remainder_is_the_function(nu, hilbert):
    packet, sigma = Packet(2.5, 0.7), 2.0
    step = np.pi / sigma
    series = CardinalSeries(packet(step * np.arange(-20, 21)), step, -20 * step)
    found = (series.hilbert_transform if hilbert else series)(T, nu)

    def rest(v, alias, _):
        return multiplier(v, nu, hilbert) * waves(v) - multiplier(alias, nu, hilbert) * waves(alias)

    remainder = over_spectrum(packet, sigma, rest)
    assert abs(remainder).max() > 0.5
    assert_exact(found + remainder, derivative_of(packet, sigma, nu, hilbert), 4.0**nu, 1e-13)


@BOTH
@ORDERS
def test_boas_sum_plus_remainder_is_the_function(nu, hilbert):
    packet, sigma = Packet(2.5, 0.7), 2.0
    found = (boas.hilbert_transform if hilbert else boas.derivative)(
        packet, T, nu, sigma=sigma, terms=40
    )

    def rest(v, alias, bands):
        # On half-integer nodes the sum's own multiplier changes sign from band to band.
        signs = (-1.0) ** (bands * ((nu + hilbert) % 2))
        return (multiplier(v, nu, hilbert) - signs * multiplier(alias, nu, hilbert)) * waves(v)

    remainder = over_spectrum(packet, sigma, rest)
    bound = bounds.aliasing(packet.spectrum, sigma, nu, formula="boas", hilbert=hilbert)
    assert 0.5 < abs(remainder).max() <= bound
    assert_exact(found + remainder, derivative_of(packet, sigma, nu, hilbert), 4.0**nu, 1e-13)


# By its Lipschitz exponent in the 2-norm: a function, its derivative and its spectrum
ROUGH = {
    1.5: (lambda t: np.exp(-abs(t)), None, lambda v: np.sqrt(2 / np.pi) / (1 + v * v)),
    3.5: (
        lambda t: (1 + abs(t)) * np.exp(-abs(t)),
        lambda t: -t * np.exp(-abs(t)),
        lambda v: np.sqrt(8 / np.pi) / (1 + v * v) ** 2,
    ),
}


def rate(size):
    """The power of its argument by which a size goes."""
    return np.log2(size(64.0) / size(32.0))


@pytest.mark.parametrize("alpha", ROUGH)
@pytest.mark.parametrize("q", [1, 1.5, 2, 4])
def test_the_distance_of_a_lipschitz_function(alpha, q):
    function, slope, spectrum = ROUGH[alpha]
    t = np.arange(-40 * 1024, 40 * 1024) / 1024

    def modulus(inverse):
        return np.linalg.norm(np.diff(function(t).reshape(-1, round(1024 / inverse)), 6, axis=0))

    assert rate(modulus) == pytest.approx(-alpha, abs=0.01)
    for nu in range(1 + (slope is not None)):
        found = rate(lambda sigma, nu=nu: bounds.distance(spectrum, sigma, nu, q=q))
        assert found == pytest.approx(nu - alpha - 0.5 + 1 / q, abs=0.01)


@pytest.mark.parametrize(("alpha", "nu"), [(1.5, 0), (3.5, 0), (3.5, 1)])
def test_the_aliasing_of_a_lipschitz_function(alpha, nu):
    def error(sigma):
        step = np.pi / sigma
        k, x = np.arange(-15 * sigma, 15 * sigma), step * np.linspace(-4, 4, 161)
        series = CardinalSeries(ROUGH[alpha][0](step * k), step, step * k[0])
        found = abs(series(x, nu) - ROUGH[alpha][nu](x)).max()
        assert found <= bounds.aliasing(ROUGH[alpha][2], sigma, nu)
        return found

    assert rate(error) == pytest.approx(nu - alpha + 0.5, abs=0.02)


@pytest.mark.parametrize("nu", range(1, 17))
def test_the_weights_alternate_and_add_up_to_bernsteins_constant(nu):
    weights = boas.weights(nu, 1000)[1]
    assert (weights[1:] * weights[:-1] < 0).all()
    whole = abs(weights).sum() + bounds.truncation(nu, 1000, sigma=np.pi)
    assert whole == pytest.approx(np.pi**nu, rel=1e-13)


@pytest.mark.parametrize("s", [1, 2, 5])
def test_the_identities_of_the_derivatives_of_sinc(s):
    k = np.arange(-30, 31)
    scale = np.pi ** (2 * s)
    assert_exact(
        (2 * s - 1) * sinc(0.5 - k, 2 * s - 2), (k - 0.5) * sinc(0.5 - k, 2 * s - 1), scale
    )
    assert_exact(2 * s * sinc(-k, 2 * s - 1), k * sinc(-k, 2 * s), scale)
    assert abs(CardinalSeries([1], extend="periodic")(0.3, s)) < 1e-14 * scale


@ORDERS
@pytest.mark.parametrize("alpha", [0.3, 1.0, 2.5])
def test_the_signs_of_achiesers_weights(nu, alpha):
    k = np.arange(-30, 31)
    weights = np.array(
        [
            boas.achieser(
                lambda t, j=j: np.rint(t + alpha / np.pi) == j, 0, nu, alpha, sigma=np.pi, terms=40
            )
            for j in k
        ]
    )
    assert ((-1.0) ** (k + (nu + 1) // 2) * weights > 0).all()
