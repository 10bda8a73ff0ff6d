"""Each bound from both sides: never exceeded, and reached where it is sharp."""

import math

import mpmath
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import gammaincc

import fastsinc
from fastsinc import CardinalSeries, boas, bounds
from fastsinc.bounds import Analytic, Sobolev
from references import Packet, Tones


def lorentzian(v):
    return np.sqrt(np.pi / 2) * np.exp(-abs(v))


def random_packets(count=4):
    rng = np.random.default_rng(5)
    return [Packet(rng.uniform(-4, 4), rng.uniform(0.4, 2)) for _ in range(count)]


@pytest.mark.parametrize("hilbert", [False, True])
@pytest.mark.parametrize("nu", [1, 2, 3, 4, 16])
@pytest.mark.parametrize("terms", [1, 15, 17, 1000])
def test_truncation_is_attained_at_the_band_edge(nu, terms, hilbert):
    rule = boas.hilbert_transform if hilbert else boas.derivative
    value = rule(lambda t: np.exp(2j * t), 0.0, nu, sigma=2, terms=terms)
    error = abs(value - (2j) ** nu * (-1j if hilbert else 1))
    assert bounds.truncation(nu, terms, sigma=2, hilbert=hilbert) == pytest.approx(error, rel=1e-10)


def test_truncation_far_out_and_where_there_is_no_bound():
    assert bounds.truncation(1, 10**15, sigma=np.pi) == pytest.approx(
        2e-15 / np.pi, rel=1e-9, abs=0
    )
    assert bounds.truncation(0, 10, sigma=1, hilbert=True) == np.inf


@pytest.mark.parametrize("nu", [0, 1, 4])
def test_series_truncation(nu, rng):
    k = np.arange(-20_000, 20_001)
    for y, least in [(rng.normal(size=len(k)), 0), (fastsinc.sinc(0.3 - k, nu), 0.999)]:
        change = abs(CardinalSeries(y, 0.5, -10_000.0)(0.15, nu))
        bound = bounds.series_truncation(np.linalg.norm(y), nu, sigma=2 * np.pi)
        assert least * bound <= change <= bound


def test_valiron_truncation():
    t, k = np.arange(-20.05, 20, 0.1), np.arange(-100, 101)
    bound = bounds.valiron_truncation(t, 100, sigma=np.pi)
    tones = Tones(1.0)
    assert (abs(fastsinc.valiron_series(t, tones(k), tones(0, 1)) - tones(t)) <= 40 * bound).all()
    shares = abs(fastsinc.valiron_series(t, (-1.0) ** k, 0) - np.cos(np.pi * t)) / bound
    assert 0.98 < shares.max() <= 1
    assert bounds.valiron_truncation(100, 100, sigma=np.pi) == np.inf


@pytest.mark.parametrize("nu", [0, 1, 2, 16])
@pytest.mark.parametrize("sigma", [1e-3, 4, 300])
def test_the_papers_signal(nu, sigma):
    expected = 2 * gammaincc(nu + 1, sigma) * math.factorial(nu)
    assert bounds.aliasing(lorentzian, sigma, nu) == pytest.approx(expected, rel=1e-9, abs=0)


def aliasing_share(packet, nu, formula, t):
    if formula == "boas":
        value = boas.derivative(packet, t, nu, sigma=np.pi, terms=2000)
    else:
        value = CardinalSeries(packet(np.arange(-2000, 2001)), x0=-2000.0)(t, nu)
    bound = bounds.aliasing(packet.spectrum, np.pi, nu, formula=formula)
    return abs(value - packet(t, nu)).max() / bound


@pytest.mark.parametrize(
    ("formula", "nu", "worst_rate"),
    [
        ("cardinal", 0, 2),
        ("cardinal", 1, 1.05),
        ("boas", 2, 2),
        ("boas", 1, 2.97),
        ("boas", 3, 2.97),
    ],
)
def test_aliasing(formula, nu, worst_rate):
    t = np.linspace(-2, 2, 81)
    assert all(aliasing_share(packet, nu, formula, t) <= 1 + 1e-9 for packet in random_packets())
    assert 0.94 < aliasing_share(Packet(worst_rate * np.pi, 60), nu, formula, t) <= 1 + 1e-9


@pytest.mark.parametrize("q", [1, 1.5, 2])
def test_sobolev(q):
    for packet in random_packets():
        bound = bounds.distance(Sobolev(3, packet.norm(3, 2)), 2, 1, q=q)
        assert bounds.distance(packet.spectrum, 2, 1, q=q) <= bound
    # Hoelder's inequality is an equality for this power; for q = 2, in the limit.
    power = (6 - q) / (2 - q) if q < 2 else 200
    norm = math.sqrt(2 * 2**7 / (2 * power - 7))
    reached = bounds.distance(lambda v: abs(v / 2) ** -power, 2, 1, q=q)
    assert reached == pytest.approx(bounds.distance(Sobolev(3, norm), 2, 1, q=q), rel=0.01)


def test_sobolev_at_its_own_order():
    for packet in random_packets():
        assert bounds.distance(packet.spectrum, 2, 3, q=2) <= packet.norm(3, 2)
    high = Packet(9, 2)
    bound = bounds.distance(Sobolev(3, high.norm(3, 2)), 2, 3, q=2)
    assert bounds.distance(high.spectrum, 2, 3, q=2) == pytest.approx(bound)
    for nu, q in [(3, 1.9), (4, 2), (1, 2.1)]:
        with pytest.raises(ValueError, match="q = 2"):
            bounds.distance(Sobolev(3, 1), 2, nu, q=q)


@pytest.mark.parametrize("nu", [0, 2, 4])
@pytest.mark.parametrize("q", [1, 1.3, 1.9, 2])
def test_analytic(nu, q):
    def share(spectrum, low):
        def weighted(v):
            return (spectrum(v) ** 2 + spectrum(-v) ** 2) * np.cosh(v)

        square = quad(weighted, low, 90, points=[5.01, 8], epsabs=0)[0]
        bound = bounds.distance(Analytic(0.5, square**0.5), 5, nu, q=q)
        return bounds.distance(spectrum, 5, nu, q=q) / bound

    assert all(share(packet.spectrum, 0) <= 1 for packet in random_packets())
    # Hoelder's inequality is an equality for this spectrum; for q = 2, as it narrows to a line.
    power = q / (2 - q) if q < 2 else 400
    peak = max(5, 2 * nu)

    def extremal(v):
        weight = (abs(v) / peak) ** nu * np.exp((peak - abs(v)) / 2)
        return weight**power * np.exp(-abs(v) / 2) * (abs(v) >= 5)

    assert 0.99 < share(extremal, 5) <= 1


@pytest.mark.parametrize("q", [1, 1.5, 2 - 1e-6])
@pytest.mark.parametrize(
    ("nu", "decay"), [(0, 1e-9), (0, 40), (3, 2), (3, 11), (16, 17), (16, 900)]
)
def test_the_analytic_bound_against_mpmath(q, nu, decay):
    m, d = 2 * q / (2 - mpmath.mpf(q)), 2.0**-30
    with mpmath.workdps(30):
        peak = max(decay, nu)
        cuts = sorted({decay, peak, *(peak + 4.0**k / m for k in range(-1, 16))})
        shape = mpmath.quad(lambda u: ((u / peak) ** nu * mpmath.exp(peak - u)) ** m, cuts)
        size = (mpmath.mpf(peak) / d) ** nu * mpmath.exp(-peak) * (2 * shape / d) ** (1 / m)
    bound = bounds.distance(Analytic(d, 2**-0.5), decay / d, nu, q=q)
    assert bound == pytest.approx(float(size), rel=1e-9, abs=0)


@pytest.mark.parametrize(("nu", "r"), [(1, 2), (1, 4), (3, 4)])
def test_the_sharp_bernstein_inequality_in_the_2_norm(nu, r):
    # It is the tangent to Landau and Kolmogorov's, which a long tone at this rate touches.
    tone = Packet(1.5 * (1 - nu / r) ** (-1 / nu), 300)
    bound = bounds.bernstein(tone.norm(0, 2), Sobolev(r, tone.norm(r, 2)), 1.5, nu, p=2)
    assert 1 <= bound / tone.norm(nu, 2) < 1.0001


@pytest.mark.parametrize("p", [2, 3, np.inf])
@pytest.mark.parametrize("nu", [1, 2])
def test_bernstein_and_landau_kolmogorov(p, nu):
    for packet in random_packets():
        size, slope = packet.norm(0, p), packet.norm(nu, p)
        higher = Sobolev(4, packet.norm(4, 2))
        best = bounds.landau_kolmogorov(size, higher, nu, p=p)
        assert slope <= bounds.bernstein(size, packet.spectrum, 1.5, nu, p=p)
        least = min(bounds.bernstein(size, higher, s, nu, p=p) for s in np.geomspace(0.1, 30, 300))
        assert slope <= best <= least < 1.001 * best
    tone = Packet(3, 300)
    size, slope = tone.norm(0, p), tone.norm(nu, p)
    assert bounds.bernstein(size, tone.spectrum, 3.02, nu, p=p) < 1.02 * slope
    assert (
        p != 2
        or bounds.landau_kolmogorov(size, Sobolev(4, tone.norm(4, 2)), nu, p=2) < 1.001 * slope
    )


@pytest.mark.parametrize(
    "spectrum",
    [
        lorentzian,
        lambda v: lorentzian(v * 1e6) * 1e15,
        lambda v: (1 + v * v) ** -1.3,
        Sobolev(3, 1),
        Analytic(1, 1),
    ],
)
def test_bandwidth_for_inverts_aliasing(spectrum):
    sigma = bounds.bandwidth_for(spectrum, 1e-6, 1, formula="boas")
    assert 0.999999e-6 < bounds.aliasing(spectrum, sigma, 1, formula="boas") <= 1e-6


@pytest.mark.parametrize("gap", [5e-4, 1e-9])
def test_a_spectrum_that_ends_just_beyond_sigma(gap):
    assert bounds.distance(lambda v: abs(v) < 3, 3 - gap) == pytest.approx(2 * gap, rel=0.01, abs=0)
    assert bounds.distance(lambda v: max(3 - abs(v), 0), 3 - gap) == pytest.approx(
        gap**2, rel=0.01, abs=0
    )
    assert bounds.bandwidth_for(lambda v: abs(v) < 3, 1e-9) == pytest.approx(3, abs=1e-8)


def test_awkward_spectra():
    assert bounds.distance(lambda v: abs(v) ** -1.05, 1) == pytest.approx(40)
    assert bounds.distance(lambda v: abs(v - 700) < 3, 1) == pytest.approx(6)
    assert bounds.bandwidth_for(lorentzian, 10) == 0


@pytest.mark.parametrize(
    "spectrum",
    [
        lambda v: 1.0,
        lambda v: 1 / v,
        lambda v: 1 / (v * np.log(abs(v))),
        np.exp,
        lambda v: np.nan,
        lambda v: (v - 3.3) ** -2,
    ],
)
def test_a_divergent_integral_is_refused(spectrum):
    with pytest.raises(ValueError, match="diverges"):
        bounds.aliasing(spectrum, 2)
