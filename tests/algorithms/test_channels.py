"""Irregular series of many channels, and under windows of each size of leaf."""

import numpy as np
import pytest

from fastsinc import IrregularSeries, sinc_transform
from fastsinc._algorithms.higgins.bases import SINE
from fastsinc._algorithms.higgins.products import Product
from fastsinc._algorithms.nonuniform.points import placed
from fastsinc._algorithms.nonuniform.trees import Scales
from fastsinc._validation.grids import Grid
from fastsinc.irregular import least_squares
from references import LONG, Tones, assert_exact, total


@pytest.mark.parametrize("count", [2, 5, 6, 25, 140])
@pytest.mark.parametrize("band", [None, 0.5])
@pytest.mark.parametrize("kind", [1, 1 + 1j])
def test_each_channel_is_as_if_alone(count, band, kind, rng):
    nodes = np.arange(1000) + rng.uniform(-0.24, 0.24, 1000) * (np.arange(1000) % 7 > 0)
    scales = 2.0 ** rng.choice([-600, 0, 600], count)
    y, x = rng.uniform(-1, 1, (1000, count)) * kind * scales, rng.uniform(-9, 1009, 50)
    values = IrregularSeries(nodes, y, 1, 0, band=band, axis=0)(x)
    for i in (0, count // 2, count - 1):
        alone = IrregularSeries(nodes, y[:, i], 1, 0, band=band)(x)
        assert_exact(values[:, i], alone, (100 if band else 10) * scales[i])


@pytest.mark.parametrize("band", [0.05, 0.23, 0.24, 0.63, 0.64, 0.9])
@pytest.mark.parametrize("drift", [0, 6])
def test_tones_under_each_window(band, drift, rng):
    k, tones = np.arange(3000), Tones(band * 0.98)
    nodes = k + rng.uniform(-0.2, 0.2, 3000) + drift * np.sin(k * np.pi / 2999)
    y, x = tones(nodes), rng.uniform(300, 2700, 200)
    assert_exact(IrregularSeries(nodes, y, 1, 0, band=band)(x), tones(x), abs(y).max(), 1e-12)


def test_scattered_sources_with_many_channels(rng):
    sources, weights = rng.uniform(0, 99, 200), rng.normal(size=(200, 700))
    x = rng.uniform(-9, 110, 30)
    expected = np.sinc(x[:, None] - sources) @ weights
    assert_exact(sinc_transform(x, sources, weights, axis=0), expected, 200)


@pytest.mark.every_loop
@pytest.mark.parametrize("band", [None, 0.3, 0.7])
@pytest.mark.parametrize("channels", [5, 6, 25, 50])
def test_channels_in_batches_are_as_each_alone(channels, band, rng):
    n = 2500
    nodes = np.arange(n) + rng.uniform(-0.24, 0.24, n) * (rng.random(n) < 0.9)
    y = np.cos(np.outer(nodes, rng.uniform(0, 0.9, channels))) * 10.0 ** rng.integers(
        -9, 9, channels
    )
    y[:, 1] *= 1e290
    values = IrregularSeries(nodes, y, 1, 0, band=band, axis=0).to_uniform()[1]
    for k in (0, 1, channels - 1):
        alone = IrregularSeries(nodes, y[:, k], 1, 0, band=band).to_uniform()[1]
        assert_exact(values[:, k], alone, abs(y[:, k]).max(), 1e-13)


@pytest.mark.every_loop
@pytest.mark.parametrize("drift", [0, 3, -40, 700])
def test_the_product_however_far_the_nodes_drift(drift, rng):
    n = 4500
    nodes = np.arange(n) + rng.uniform(-0.2, 0.2, n) + drift * np.sin(np.pi * np.arange(n) / n)
    points = placed(Grid.regular(1.0), nodes)
    product, scales = Product(points, SINE, 0, 1), Scales(np.zeros(n), np.zeros(n))
    weights, values = product.weights_and_values(product.zeros, scales)
    # G(m) is (-1)^m times the product of m - t_k, over that of m - k for k other than m.
    for m in (0, 15, 16, 2047, 2048, 4097, n - 1):
        others = np.delete(m - np.arange(n, dtype=LONG), m)
        exact = total(np.log(abs(m - nodes.astype(LONG)))) - total(np.log(abs(others)))
        assert np.log(abs(values[m])) + scales[1][m] == pytest.approx(exact, abs=2e-11)
        assert np.sign(values[m]) == (-1) ** m * np.prod(np.sign(m - nodes)) * np.prod(
            np.sign(others)
        )
    assert (weights[1:] * weights[:-1] < 0).all()


def test_threads_change_no_bit(rng):
    nodes, y = np.arange(100_000) + rng.uniform(-0.24, 0.24, 100_000), np.ones((2, 100_000))
    for band in (None, 0.6):
        one, two = (IrregularSeries(nodes, y, extend="zero", band=band, workers=w) for w in (1, 2))
        np.testing.assert_array_equal(one(nodes + 0.5), two(nodes + 0.5))


def test_channels_are_fitted_together_as_each_alone(rng):
    nodes = np.sort(np.arange(700) + rng.uniform(-0.4, 0.4, 700))
    y = np.sin(np.outer(rng.uniform(0, 1, 30), nodes)) * 10.0 ** rng.integers(-99, 99, (30, 1))
    y[1], y[2], y[3, 5] = 0, rng.normal(size=700), np.nan
    options = {"dx": 2.0, "extend": "line", "check_finite": False}
    together = least_squares(nodes, y, **options)(nodes)
    assert np.isnan(together[3]).all()
    assert not together[1].any()
    for k in (0, 2, 4, 29):
        assert_exact(
            together[k], least_squares(nodes, y[k], **options)(nodes), abs(y[k]).max(), 1e-12
        )
