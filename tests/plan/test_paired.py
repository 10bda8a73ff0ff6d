"""`series(x, paired=True)` equals a loop over the channels."""

import numpy as np
import pytest

from fastsinc import CardinalSeries, IrregularSeries, kernels
from references import assert_exact, jittered, series

OPTIONS = [
    {},
    {"extend": "line"},
    {"extend": "periodic"},
    {"band": 0.5},
    {"kernel": kernels.Fejer()},
]


@pytest.mark.every_loop
@pytest.mark.parametrize("n", [20, 300])
@pytest.mark.parametrize("height", [0, 0.25j])
def test_beside_the_defining_sum(n, height, rng):
    y, x = rng.random((25, n)) + 1j * rng.random((25, n)), rng.uniform(-9, n, (25, 3)) + height
    expected = np.array([series(*each, 1) for each in zip(y, x, strict=True)])
    assert_exact(CardinalSeries(y)(x, 1, paired=True), expected, 10)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize(("n", "count"), [(50, 1), (150, 40), (20_000, 700), (300, 40_000)])
@pytest.mark.parametrize("axis", [0, 1, 2])
def test_each_channel_is_as_if_alone(options, n, count, axis, rng):
    y, x = rng.random((2, 3, n)), rng.uniform(-50, n + 50, (2, 3, count))
    x[0, 0, 0], x[1, 1, 0] = 7, np.nan
    f = CardinalSeries(np.moveaxis(y, 2, axis).copy(), axis=axis, **options)
    result = np.moveaxis(f(np.moveaxis(x, 2, axis), paired=True, workers=2), axis, 2)
    for place in np.ndindex(2, 3):
        expected = CardinalSeries(y[place], **options)(x[place])
        np.testing.assert_allclose(result[place], expected, rtol=0, atol=2e-13)


@pytest.mark.every_loop
@pytest.mark.parametrize("dtype", ["f8", "f4", "c16"])
def test_shuffled_points_of_long_channels(dtype, rng):
    n, some = 100_000, slice(None, None, 5000)
    y = (rng.uniform(-1, 1, (3, n, 2)) @ [1, 1j if dtype == "c16" else 0]).astype(dtype)
    x = rng.uniform(-99, n + 99, (3, 20_000))
    x[1].sort()
    f = CardinalSeries(y)
    result = f(x, paired=True)
    np.testing.assert_array_equal(f(x, paired=True, workers=2), result)
    for own, line, points in zip(result, y, x, strict=True):
        assert_exact(own[some], series(line, points[some]), 2, 2e-6 if dtype == "f4" else 1e-14)
        assert_exact(own, CardinalSeries(line)(points), 2, 2e-6 if dtype == "f4" else 1e-14)


def test_times_and_out():
    start, step = np.datetime64("2024-01-01", "s"), np.timedelta64(1, "s")
    x, out = start + np.array([[0], [2000]], "m8[ms]"), np.empty((2, 1))
    assert CardinalSeries([[1, 2, 3], [4, 5, 6]], step, start)(x, paired=True, out=out) is out
    assert out.tolist() == [[1], [6]]


def test_irregular_nodes_return_their_samples(rng):
    nodes, y = jittered(90), rng.random((90, 4))
    f, x = (
        IrregularSeries(nodes, y, axis=0),
        np.array([nodes[[3, 0, 89, 7]], [0.5, 9.1, 50.7, 3.3]]),
    )
    result = f(x, paired=True)
    assert result[0].tolist() == y[[3, 0, 89, 7], range(4)].tolist()
    assert_exact(result[1], np.diag(f(x[1])))


def test_the_shape_must_match():
    f = CardinalSeries(np.ones((3, 20)))
    for x in (0.5, np.ones(3), np.ones((2, 5))):
        with pytest.raises(ValueError, match=r"must be \(3, any\)"):
            f(x, paired=True)
    assert f(np.ones((3, 0)), paired=True).shape == (3, 0)
