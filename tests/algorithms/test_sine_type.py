"""Sine-type bases, and the results of Al-Hammali and Faridani."""

import mpmath
import numpy as np
import pytest
from scipy.special import j0

from fastsinc import IrregularSeries, sinc
from fastsinc.irregular import CanonicalProduct, SineType
from references import assert_exact

PAPER = SineType(3**-0.5, 0.5)
X = np.linspace(-10, 10, 401)


def papers_nodes(terms, seed=0, height=0):
    """Only the first ten positive zeros move."""
    nodes, rng = PAPER.zeros(-terms, terms + 1), np.random.default_rng(seed)
    shifts = rng.uniform(-0.25, 0.25, 10) * PAPER.least_gap(-400, 401)
    shifts = shifts + 1j * rng.uniform(-height, height, 10) if height else shifts
    return nodes + np.pad(shifts, (terms, terms - 9))


def error(signal, terms, x=X, **options):
    nodes = papers_nodes(terms, **options)
    return abs(
        IrregularSeries(nodes, signal(nodes), 1, 0, base=PAPER, first=-terms)(x) - signal(x)
    ).max()


def papers_signal(t):
    return np.pi * (sinc(t - 0.2) + sinc((t - 2.3) / 3) / 3)


@pytest.mark.parametrize("z", [0.0, 0.3, -7.25, 1e15 + 0.125, 2.5 - 3j, 1e9 + 0.25 + 100j])
def test_values(z):
    with mpmath.workdps(50):
        expected = mpmath.cospi(z) - mpmath.sinpi(mpmath.mpf(PAPER.alpha) * z) / 2
    assert_exact(PAPER(z), complex(expected), 1, 1e-14 * (1 + abs(np.imag(z))))


def test_shapes_zeros_and_bad_input():
    assert abs(PAPER(PAPER.zeros(-5, 5).reshape(2, 5))).max() < 1e-14
    assert np.isnan(PAPER([np.nan, np.inf, complex(0, np.inf)])).all()
    assert PAPER([]).shape == (0,)
    assert SineType(1, 0.5).least_gap(2**47, 2**47 + 9) == pytest.approx(1, abs=1e-15)
    with pytest.raises(ValueError, match="overflow"):
        PAPER(300j)
    with pytest.raises(ValueError, match="stop is 1"):
        PAPER.least_gap(0, 1)


def test_the_example_of_al_hammali_and_faridani():
    assert round(PAPER.least_gap(-400, 401), 4) == 0.7448
    errors = [error(papers_signal, 400, seed=seed) for seed in range(20)]
    # The paper does not give its random shifts.
    assert min(errors) < 0.0025 < max(errors)
    assert np.median(errors) == pytest.approx(0.0025, abs=3e-4)


def test_the_papers_product_differs_by_a_constant():
    z, product = (
        np.array([0.3, -4.2, 2 + 1j]),
        CanonicalProduct(papers_nodes(20), base=PAPER, first=-20),
    )
    nodes = papers_nodes(100_000)[:-1]
    # The factors that are left out come to exp(-z^2/terms).
    cut = np.prod(1 - z[:, None] / nodes, axis=1) * np.exp(-(z**2) / 100_000)
    assert_exact(product(z) / product(0), cut, 1, 1e-7)


def test_the_product_is_of_sine_type():
    product = CanonicalProduct(papers_nodes(20, height=0.5), base=PAPER, first=-20)
    sizes = [abs(product(20 * X + 1j * y)) * np.exp(-np.pi * abs(y)) for y in (-30, -3, 3, 30)]
    assert 0.25 < np.min(sizes) < np.max(sizes) < 1


@pytest.mark.parametrize("signal", [papers_signal, lambda t: j0(np.pi * t.real)], ids=["L2", "L1"])
def test_the_series_converges(signal):
    # The second spectrum is integrable, but not its square.
    assert error(signal, 40_000) < error(signal, 400) / 8 < 0.01


def test_complex_nodes_and_points():
    few, many = (error(papers_signal, terms, X + 0.4j, height=0.5) for terms in (100, 10_000))
    assert many < few / 50 < 1e-3


def test_the_error_stays_bounded_for_a_tone_at_the_edge_of_the_band():
    errors = [error(lambda t: np.cos(np.pi * t), terms) for terms in (100, 1000, 10_000)]
    assert 0.1 < min(errors) <= max(errors) < 3
