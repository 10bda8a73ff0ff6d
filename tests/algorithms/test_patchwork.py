"""With `band`, the series at a point depends on the nodes near it."""

import warnings

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fastsinc import FastsincWarning, IrregularSeries
from fastsinc._algorithms.higgins import fits
from fastsinc._algorithms.nonuniform.points import placed
from fastsinc._validation.grids import Grid
from references import Tones, assert_exact


def with_stretch(spacing, n=2000):
    return np.cumsum(np.where(abs(np.arange(n) - n / 2) < 200, spacing, 1))


def error(nodes, band, x=None):
    signal = Tones(band)
    x = np.arange(nodes[0] + 200, nodes[-1] - 200, 0.875) if x is None else x
    y = signal(nodes)
    return abs(IrregularSeries(nodes, y, 1, band=band)(x) - signal(x)).max() / abs(y).max()


@pytest.mark.parametrize("n", [2000, 200_000])
def test_a_change_of_rate(n):
    nodes = np.cumsum(np.where(np.arange(n) < n // 2, 1, 0.9))
    x = np.arange(200, nodes[-1] - 200, 0.375)
    series = IrregularSeries(nodes, np.cos(np.pi * (nodes / 2 % 2)), 1, band=0.5)
    assert_exact(series(x), np.cos(np.pi * (x / 2 % 2)), 1, 2e-10)


@pytest.mark.parametrize(
    ("spacing", "band"),
    [(1.4, 0.02), (1.4, 0.5), (1.09, 0.8), (0.45, 0.02), (0.45, 0.8), (0.05, 0.5)],
)
def test_a_sparse_or_a_dense_stretch(spacing, band):
    assert error(with_stretch(spacing), band) < 1e-10


@settings(max_examples=10)
@given(st.lists(st.tuples(st.floats(0.3, 1.3), st.integers(20, 600)), min_size=1, max_size=5))
@example([(0.625, 20)])
def test_any_succession_of_rates(runs):
    spacings = np.concatenate([np.ones(300), *(np.full(n, each) for each, n in runs), np.ones(300)])
    nodes = np.cumsum(spacings)
    with warnings.catch_warnings():
        # A short burst can leave the sum accurate and yet amplify noise, which is then reported.
        warnings.filterwarnings("ignore", "x amplifies noise", FastsincWarning)
        assert error(nodes, 0.4) < 1e-10


def test_the_gain_is_the_norm_of_the_patched_map():
    nodes = with_stretch(0.6, 700)
    series = IrregularSeries(nodes, np.eye(700), 1, band=0.5)
    assert series.noise_gain == pytest.approx(np.linalg.norm(series.to_uniform()[1], 2), rel=0.1)


def test_beside_the_last_node():
    series = IrregularSeries(np.arange(200) + 0.49, np.ones(200), 1, 0, band=0.5)
    assert_exact(series([0.5, 199.48]), np.ones(2), 1, 1e-5)
    assert np.array_equal(series.to_uniform()[0], np.arange(200))


def test_nodes_that_are_too_sparse_for_the_band_are_never_silent():
    with pytest.raises(ValueError, match="lower band"):
        error(with_stretch(1.4), 0.8)
    with pytest.warns(FastsincWarning, match="ower band"):
        error(with_stretch(1.4), 0.7)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("last", [[3, 3, 3], [2, 2, 2], [3], [8, *[1] * 10]], ids=str)
def test_an_end_that_is_too_sparse_for_the_band_is_not_silent(last, side):
    nodes = side * np.cumsum(np.r_[np.ones(300), last])
    with pytest.warns(FastsincWarning, match="too sparse for its band near index (29|30)"):
        IrregularSeries(nodes, np.zeros(len(nodes)), band=0.7)
    assert IrregularSeries(nodes, np.zeros(len(nodes)), band=0.1)(side * 301.5) == 0


def test_a_burst_that_amplifies_noise_is_reported():
    nodes = np.cumsum(np.r_[np.ones(300), np.full(24, 0.6), np.ones(300)])
    with pytest.warns(FastsincWarning, match="amplifies noise"):
        IrregularSeries(nodes, np.zeros(len(nodes)), 1, band=0.4)


def errors_near_an_end(weights, nodes, band):
    rates = np.pi * np.linspace(0, band, 200)
    wanted = np.exp(1j * np.outer(np.arange(len(weights)), rates))
    return np.sqrt((abs(weights @ np.exp(1j * np.outer(nodes, rates)) - wanted) ** 2).mean(axis=1))


@pytest.mark.parametrize("band", [0.3, 0.8])
@pytest.mark.parametrize("seed", range(8))
def test_a_borrowed_fit_is_about_as_good_as_the_best(band, seed):
    rng = np.random.default_rng(seed)
    nodes = np.arange(174) + rng.uniform(-0.24, 0.24, 174) * (rng.random(174) > 0.1 * (seed % 2))
    nodes -= nodes[0] * (seed % 4 < 2)
    borrowed = fits.borrowed_map(placed(Grid.regular(1.0), nodes), 59, band, 1)
    weights = borrowed.apply(np.eye(174)).T
    best = fits.FittedMap(nodes, np.arange(59.0), band, 9.9).weights
    ours, least = (errors_near_an_end(each, nodes, band) for each in (weights, best))
    assert np.linalg.norm(weights, axis=1).max() < 10
    assert np.linalg.norm(ours) < 2 * np.linalg.norm(least) + 1e-12
    assert ours[40:].max() < 1e-13
    assert_exact(borrowed.transposed(np.eye(59)), weights)
    assert_exact(borrowed._replace(way=-1).apply(np.eye(174)).T, weights[::-1, ::-1])


def test_nodes_in_long_steps_get_their_own_fit():
    nodes = np.arange(174) + 0.24 * np.sign(np.sin(np.arange(174) / 9 + 0.1))
    assert fits.borrowed_map(placed(Grid.regular(1.0), nodes), 59, 0.8, 1) is None
    assert error(np.r_[nodes, 174:800], 0.8, np.arange(40.5, 80)) < 1e-11


def test_a_few_nodes_far_closer_than_the_step():
    series = IrregularSeries([0.4, 0.401, 0.402], np.ones(3), 1, 0, band=0.1)
    assert_exact(series.to_uniform()[1], np.ones(1), 1, 0.02)
