"""Points that are summed without a pass over the tree, and what a series keeps between calls."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.special

from fastsinc import CardinalSeries, kernels
from references import KINDS, LONG, assert_exact, samples, series, total


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [97, 1000, 20_001])
@pytest.mark.parametrize(("nu", "conjugate"), [(0, 0), (0, 1), (1, 0), (2, 1), (7, 0)])
def test_one_point_at_a_time(n, kind, nu, conjugate):
    y = samples(kind, n)
    f = CardinalSeries(y)
    x = [-0.9 * n, -0.5, 15.5, 16 - 1e-9, 63.0, n / 3, n - 1.25, 1.9 * n]
    values = [(f.hilbert_transform if conjugate else f)(point, nu) for point in x]
    assert_exact(np.array(values), series(y, x, nu, conjugate), np.pi**nu)


@pytest.mark.parametrize("gap", [0.5, 100, 255, 257, 700, 900])
@pytest.mark.parametrize("kernel", [None, kernels.Fejer()])
def test_a_few_points_agree_with_many(gap, kernel):
    y = samples("noise", 70_000)
    f, x = CardinalSeries(y, kernel=kernel), 3000.3 + gap * np.arange(40)
    dense = f(np.r_[x, np.arange(0, 70_000, 0.5)])[:40]
    for count in (1, 4, 5, 40):
        assert_exact(f(x[:count]), dense[:count])


@pytest.mark.parametrize("y", [np.arange(200.0), np.ones((3, 200, 2), "f4")])
@pytest.mark.parametrize("x", [2.5, np.float32(2.5), 7, [1.5], np.ones((2, 0)), [[1.5, 9], [3, 4]]])
def test_a_second_call_is_as_the_first(y, x):
    f = CardinalSeries(y, axis=min(1, y.ndim - 1))
    first, second = f(x, 1), f(x, 1)
    assert type(second) is type(first)
    np.testing.assert_array_equal(second, first, strict=True)
    with pytest.raises(ValueError, match="workers"):
        f(x, 1, workers=0)
    with pytest.raises(TypeError, match="nu"):
        f(x, 1.0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("width", [0, 1, 63, 64, 65, 128, 4000])
def test_integrals_on_both_sides_of_the_running_sums(kind, width):
    """Between samples, the odd Si(pi k)/pi weighs each by its distances to the limits."""
    y = samples(kind, 5000)
    k = np.arange(5000)
    for a in (-30, 640, 4990 - width):
        weights = scipy.special.sici(np.pi * np.subtract.outer([a, a + width], k))[0].astype(LONG)
        expected = total(y * (weights[1] - weights[0])) / np.pi
        assert_exact(CardinalSeries(y).integrate(a, a + width), expected, max(width, 1))
        assert_exact(CardinalSeries(y).integrate(a + width, a), -expected, max(width, 1))


def test_what_is_kept_is_shared_by_threads_and_not_pickled(rng):
    y, x = samples("noise", 30_000), rng.uniform(0, 30_000, 60).tolist()
    fresh, shared = pickle.dumps(CardinalSeries(y)), CardinalSeries(y)

    def calls(f, t):
        return f(t), f(t, 1), f.hilbert_transform(t), f.integrate(t, t + 3), f.integrate(0, t)

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda t: calls(shared, t), x))
    assert results == [calls(pickle.loads(fresh), t) for t in x]
    assert pickle.dumps(shared) == fresh
