import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fastsinc import sinc_transform
from references import LONG, assert_exact, long_kernel


def defining_sum(x, sources, weights, power):
    wholes, parts = np.rint(sources), LONG(sources - np.rint(sources))
    rows = (long_kernel(LONG(np.rint(t)) - wholes, LONG(t - np.rint(t)) - parts) for t in x)
    return np.array([row**power @ weights for row in rows])


LAYOUTS = {
    "even": lambda rng, n: rng.uniform(0, n, n),
    "dense": lambda rng, n: rng.uniform(-9, 9, n),
    "sparse": lambda rng, n: rng.uniform(-1e9, 1e9, n),
    "mixed": lambda rng, n: np.r_[
        5 + rng.uniform(0, 1e-3, 700), 1e7, rng.normal(size=n - 701) * 2e3
    ],
    "repeated": lambda rng, n: rng.choice([0.0, 1.0, -2.5, 2.0**53, 1e20, -1e300], n),
    "geometric": lambda rng, n: 2.0 ** rng.uniform(-60, 60, n),
}


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_against_the_defining_sum(layout, power, rng):
    sources = layout(rng, 3000)
    x = np.r_[sources[:1500] + rng.normal(size=1500), sources[:9], layout(rng, 3000)]
    chosen = np.r_[:1509:100, 1509 : len(x) : 500]
    # A lone weight shows errors that the sum of many would hide.
    for weights in (np.ones(3000), rng.normal(size=3000), np.eye(1, 3000)[0]):
        values = sinc_transform(x, sources, weights, power=power)[chosen]
        used = weights != 0
        expected = defining_sum(x[chosen], sources[used], weights[used], power)
        assert_exact(values, expected, abs(weights).sum())


@pytest.mark.parametrize("power", [1, 2])
def test_one_source_among_many_at_every_distance(power, rng):
    sources, x = np.r_[1 - 1e-9, rng.uniform(-8, 8, 5000)], np.linspace(-8, 8, 4001)
    values = sinc_transform(x, sources, np.eye(1, 5001)[0], power=power)
    assert_exact(
        values, long_kernel(np.rint(x) - 1, LONG(x - np.rint(x)) + (1 - sources[0])) ** power
    )


@given(st.integers(1, 300), st.floats(-3, 6), st.sampled_from([1, 2]), st.integers(0, 99))
def test_any_size_and_spread(n, digits, power, seed):
    rng = np.random.default_rng(seed)
    sources, x = rng.normal(size=(2, n)) * 10**digits
    weights = rng.normal(size=n) + 1j * rng.normal(size=n)
    values = sinc_transform(x, sources, weights, power=power)[:5]
    assert_exact(values, defining_sum(x[:5], sources, weights, power), abs(weights).sum())


def test_shapes_and_special_points():
    weights = np.array([[1e300, 2], [0, 0]], np.float64)
    values = sinc_transform([[3.0, np.nan, -np.inf, np.inf]], [3, 9], weights, axis=0)
    np.testing.assert_array_equal(values, [[[1e300, 2], [np.nan] * 2, [0, 0], [0, 0]]])
    assert isinstance(sinc_transform(0.5, [0], np.ones(1, "f4")), np.float32)
    assert sinc_transform([], [0], [1]).shape == (0,)


@pytest.mark.parametrize(
    ("sources", "options", "message"),
    [
        ([0, np.inf], {}, "index 1"),
        ([0], {}, "must match"),
        ([0, 2**53 + 1], {}, "origin"),
        ([0, 1], {"power": 3}, "power"),
    ],
)
def test_bad_input(sources, options, message):
    with pytest.raises(ValueError, match=message):
        sinc_transform(0, sources, [1, 1], **options)


def test_sorting_by_buckets(monkeypatch, rng):
    x = np.r_[rng.normal(size=900), np.full(300, 2.0), np.full(200, np.nan), np.inf]
    sources, weights = rng.normal(size=(2, 1000))
    expected = sinc_transform(x, sources, weights)
    monkeypatch.setattr("fastsinc._run.sorting._BUCKET", 100)
    np.testing.assert_array_equal(sinc_transform(x, sources, weights, workers=2), expected)
