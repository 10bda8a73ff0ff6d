"""`interpn`, beside the dense tensor sum."""

import itertools
import tracemalloc

import astropy.units as u
import numpy as np
import pytest
import scipy.interpolate
from hypothesis import given
from hypothesis import strategies as st

from fastsinc import interp, interpn
from references import KINDS, assert_exact, periodic, series

ANYWHERE = {"bounds_error": False, "fill_value": None}


def weights_along(n, x, extend):
    """As [sample, point]."""
    if extend == "periodic":
        return np.array([periodic(row, x) for row in np.eye(n)])
    weights = series(np.eye(n), x)
    if extend == "line":
        rise = x / (n - 1) - np.arange(n) @ weights / (n - 1)
        weights[0] += 1 - weights.sum(axis=0) - rise
        weights[-1] += rise
    return weights


def tensor_sum(values, weights):
    result = np.tensordot(values, weights[-1], 1)
    for own in weights[-2::-1]:
        result = (result * own).sum(axis=-2)
    return result


def dense(values, x, extend="zero"):
    extends = [extend] * values.ndim if isinstance(extend, str) else extend
    mean = values.mean() if "mean" in extends else 0
    weights = list(map(weights_along, values.shape, x.T, extends))
    levels = [own.sum(axis=0) for own, e in zip(weights, extends, strict=True) if e == "zero"]
    return tensor_sum(values - mean, weights) + mean * np.prod(levels, axis=0)


def pattern(kind, shape, rng):
    if kind == "noise":
        return rng.uniform(-1, 1, shape)
    k = np.indices(shape).sum(axis=0)
    return {"constant": 1.0**k, "alternating": (-1.0) ** k, "impulse": 1.0 * (k == 0)}[kind]


def axes_of(shape):
    return [np.arange(n) for n in shape]


@pytest.mark.every_loop
@pytest.mark.parametrize("shape", [(9,), (7, 10), (26, 25), (3, 2, 5), (25, 3, 27), (25, 26, 25)])
def test_each_number_of_axes(shape, rng):
    values, x = pattern("noise", shape, rng), rng.random((30, len(shape))) * np.subtract(shape, 1)
    assert_exact(interpn(axes_of(shape), values, x), dense(values, x), 1, 1e-12)


@pytest.mark.parametrize(
    "shape", [(2,), (40,), (2, 2), (31, 20), (24, 25), (26, 25), (9, 12, 7), (27, 2, 25)]
)
@pytest.mark.parametrize("extend", ["zero", "mean", "periodic"])
@pytest.mark.parametrize("count", [2, 90])
def test_within_and_beyond_the_grid(shape, extend, count, rng):
    x = rng.uniform(-3, np.add(shape, 2), (count, len(shape)))
    x[0], x[1, 0] = np.round(2 * x[0]) / 2, 1000.25
    for kind in KINDS:
        values = pattern(kind, shape, rng)
        result = interpn(axes_of(shape), values, x, extend=extend, **ANYWHERE)
        assert_exact(result, dense(values, x, extend), 1, 1e-12)


@pytest.mark.parametrize("shape", [(256, 256, 3), (3, 3, 40_000), (2, 100_000), (25, 25, 1500)])
def test_a_short_axis_does_not_swell(shape, rng):
    values, x = rng.random(shape), rng.random((300, len(shape))) * np.subtract(shape, 1)
    interpn(axes_of(shape), values, x)
    tracemalloc.start()
    interpn(axes_of(shape), values, x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= 20 * values.nbytes


@pytest.mark.parametrize("extend", ["zero", "mean", "line", "predict"])
@pytest.mark.parametrize("sign", [1, -1])
def test_one_axis_is_interp(extend, sign, rng):
    values, axis = rng.random((500, 2)) + 1j, sign * np.arange(500)
    x = np.r_[sign * rng.uniform(-9, 510, 297), np.nan, np.inf, sign * 499].reshape(3, -1)
    options = {"extend": extend, "bounds_error": False, "fill_value": [7, 8j]}
    out = np.empty((3, 100, 2), complex, order="F")
    assert interpn([axis], values, x[..., None], out=out, **options) is out
    expected = interp(x, axis, values, [7, 8j], [7, 8j], extend=extend, axis=0)
    np.testing.assert_array_equal(out, expected)
    assert (out[(sign * x < 0) | (sign * x > 499)] == [7, 8j]).all()
    with pytest.raises(ValueError, match="out of bounds in dimension 0 at index 1"):
        interpn([axis], values, [sign, -sign, sign])


def test_a_large_image_on_threads(rng):
    values, x = rng.uniform(-1, 1, (300, 500)), rng.random((30_000, 2)) * [299, 499]
    result = interpn(axes_of(values.shape), values, x)
    assert_exact(result[::3000], dense(values, x[::3000]), 1, 1e-12)
    assert np.array_equal(interpn(axes_of(values.shape), values, x, workers=2), result)


@given(st.sampled_from(["f4", "f8", "c8", "c16", "i2"]), st.sampled_from([(), (3,), (2, 1)]))
def test_channels_dtypes_and_points_on_samples(dtype, channels):
    rng, axes = np.random.default_rng(0), (np.linspace(0.7, 0.1, 6), np.arange(5) * 3)
    values = 99 * rng.random((6, 5, *channels))
    values = (values * (1 + 2j) if dtype[0] == "c" else values).astype(dtype)
    assert np.array_equal(interpn(axes, values, tuple(np.ix_(*axes))), values)
    x = rng.uniform([0.1, 0], [0.7, 12], (4, 5, 2))
    result = interpn(axes, values, x)
    assert result.dtype == ("f8" if dtype == "i2" else dtype)
    for place in np.ndindex(channels):
        steps = (x.reshape(-1, 2) - [0.7, 0]) / [-0.12, 3]
        expected = dense(values[(..., *place)], steps).reshape(4, 5)
        assert_exact(
            result[(..., *place)], expected, 200, 1e-12 if result.real.itemsize == 8 else 2e-7
        )


@pytest.mark.parametrize(
    ("count", "xi"),
    [
        (1, [0.5, 1]),
        (1, [[0.5]]),
        (1, ([0.5, 9],)),
        (2, [1, 0.5]),
        (2, (1, 0.5)),
        (2, ([[0], [9]], [0, 1, np.nan])),
        (2, np.zeros((0, 2))),
        (3, np.ones((2, 1, 3))),
    ],
)
def test_the_shapes_and_fills_are_scipys(count, xi):
    arguments = axes_of([3] * count), np.ones([3] * count + [2]), xi
    options = {"bounds_error": False, "fill_value": -7}
    ours = interpn(*arguments, extend="mean", **options)
    theirs = scipy.interpolate.interpn(*arguments, **options)
    assert ours.shape == theirs.shape
    np.testing.assert_allclose(ours, theirs, rtol=1e-14)


@pytest.mark.parametrize("exponent", [-1050, 1022])
def test_any_scale_and_out(exponent, rng):
    values, x = np.round(rng.random((6, 6)) * 2**20) / 2**20, rng.random((36, 2)) * 5
    scaled = np.ldexp(values, exponent)
    out = scaled.reshape(-1)
    assert interpn(axes_of((6, 6)), scaled, x, out=out) is out
    assert_exact(np.ldexp(out, -exponent), dense(values, x), 1, 1e-12 if exponent > 0 else 2**-23)


def test_times_and_units(rng):
    values = rng.random((4, 5))
    times = np.datetime64("2024-01-01") + np.arange(4).astype("m8[D]")
    expected = interpn(axes_of((4, 5)), values, [1.5, 2.5])
    xi = np.datetime64("2024-01-02T12"), 250 * u.cm
    assert_exact(interpn((times, np.arange(5) * u.m), values, xi), expected)
    axes = np.arange(4) * u.km, np.arange(5) * u.m
    assert_exact(interpn(axes, values, [1500, 2.5] * u.m), expected)


def test_a_bad_sample_is_refused_or_spoils_only_its_channel(rng):
    values, x = np.ones((4, 5, 2)), rng.random((9, 2))
    values[1, 2, 0] = np.nan
    with pytest.raises(ValueError, match=r"index \(1, 2, 0\).*fill_gaps"):
        interpn(axes_of((4, 5)), values, x)
    result = interpn(axes_of((4, 5)), values, x, extend="mean", check_finite=False)
    assert np.isnan(result[:, 0]).all()
    assert_exact(result[:, 1], np.ones(9))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"xi": [[0, 0], [0, 2.01]]}, "dimension 1 at index 1"),
        ({"xi": [np.nan, 0]}, "out of bounds"),
        ({"xi": np.ones((2, 3))}, "last axis"),
        ({"xi": (0, 0, 0)}, "3 coordinates"),
        ({"xi": ([0, 1], [0, 1, 2])}, "broadcast"),
        ({"xi": [1j, 0]}, "complex"),
        ({"points": [[0, 1]] * 4}, "one to three"),
        ({"points": ([0, 1], [0, 1, 3])}, r"points\[1\] is not uniform"),
        ({"values": np.ones((3, 2))}, "must start with"),
        ({"extend": ("line", "edge")}, "use 'zero', 'mean', 'line', 'predict' or 'periodic'"),
        ({"extend": ("line",)}, "1 entries"),
        ({"fill_value": 1j}, "complex"),
    ],
)
def test_bad_input(changes, message):
    good = {"points": axes_of((2, 3)), "values": np.ones((2, 3)), "xi": [0, 0]}
    with pytest.raises((TypeError, ValueError), match=message):
        interpn(**good | changes)


@pytest.mark.every_loop
@pytest.mark.parametrize("shape", [(2, 30), (26, 25), (5, 4, 25)])
@pytest.mark.parametrize("count", [2, 60])
def test_each_axis_has_its_own_kind_of_end(shape, count, rng):
    values, x = (
        pattern("noise", shape, rng) + 3,
        rng.uniform(-3, np.add(shape, 2), (count, len(shape))),
    )
    kinds = list(itertools.product(["zero", "mean", "line", "periodic"], repeat=len(shape)))
    for extend in kinds[:: len(kinds) // 16 | 1]:
        result = interpn(axes_of(shape), values, x, extend=extend, **ANYWHERE)
        # A line goes on, so beyond a corner it is many times the values.
        assert_exact(result, dense(values, x, extend), 4 * 7 ** extend.count("line"), 1e-12)


@pytest.mark.parametrize(("extend", "error"), [("line", 1e-10), ("predict", 1e-4)])
@pytest.mark.parametrize("count", [1, 99])
def test_a_sloping_image(extend, error, count):
    i, j = np.indices((50, 50))
    result = interpn(axes_of((50, 50)), 10 * i + j, [[0.5, 25]] * count, extend=extend)
    assert abs(result - 30).max() < error


@pytest.mark.parametrize(("shape", "error"), [((60, 45), 1e-5), ((30, 40, 35), 1e-3)])
def test_prediction_is_right_up_to_the_corners(shape, error, rng):
    for _ in range(3):
        rates, phase = rng.uniform(0.2, 1, len(shape)), rng.uniform(0, 7)
        values = 9 + np.cos(np.tensordot(rates, np.indices(shape), 1) + phase)
        x = np.r_[rng.random((200, len(shape))), [[0.005] * len(shape)]] * np.subtract(shape, 1)
        result = interpn(axes_of(shape), values, x, extend="predict")
        assert abs(result - 9 - np.cos(x @ rates + phase)).max() < error
        # Few points take another way to the same sum.
        assert_exact(
            interpn(axes_of(shape), values, x[-2:], extend="predict"), result[-2:], 10, 1e-12
        )


def test_a_globe(rng):
    def field(latitude, longitude):
        return 280 + 20 * np.cos(np.radians(latitude)) * np.sin(np.radians(longitude) + 1)

    axes, kinds = (np.arange(-85, 86, 10), np.arange(0, 351, 10)), ("predict", "periodic")
    x = np.r_[rng.uniform([-85, 0], [85, 360], (99, 2)), [[0, 355], [85, 360]]]
    values = field(*np.ix_(*axes))
    assert abs(interpn(axes, values, x, extend=kinds) - field(*x.T)).max() < 0.02
    for outside in ([0, 360.1], [0, -0.1], [86, 0]):
        with pytest.raises(ValueError, match="out of bounds"):
            interpn(axes, values, outside, extend=kinds)


def test_the_last_step_of_one_periodic_axis():
    x, options = np.array([-0.5, 11.5, 12, 12.5]), {"bounds_error": False, "fill_value": 7}
    result = interpn(
        [np.arange(12)], np.sin(np.pi * np.arange(12) / 6), x, extend="periodic", **options
    )
    assert_exact(result, np.array([7, -np.sin(np.pi / 12), 0, 7]))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_rounding_does_not_put_a_point_out_of_bounds(dtype):
    axis, image = np.arange(-1, 2, dtype=dtype), np.arange(1.0, 10).reshape(3, 3)
    (u, v), angle = np.meshgrid(axis, axis, indexing="ij"), dtype(np.pi)
    places = np.cos(angle) * u - np.sin(angle) * v, np.sin(angle) * u + np.cos(angle) * v
    for options in ({}, {"bounds_error": False, "fill_value": 0}):
        assert_exact(interpn((axis, axis), image, places, **options), image[::-1, ::-1], 9, 1e-6)
    beyond = np.nextafter(axis[2:], dtype(2))
    assert interpn([axis], image[0], beyond, bounds_error=False) == pytest.approx(3)
    assert np.isnan(interpn([axis], image[0], beyond * dtype(1.0001), bounds_error=False))


@pytest.mark.parametrize("extend", ["zero", "mean", "line", "predict", "periodic"])
@pytest.mark.parametrize("entry", [1.0, 0, -3e-9, np.datetime64("2024-01-01")])
def test_an_axis_of_one_entry(extend, entry, rng):
    values, x = np.array([[0.1, 1, 10]]), rng.uniform(2, 4, 9)
    expected = interpn([[2, 3, 4]], values[0], x, extend=extend)
    points = [entry], [2, 3, 4]
    other = entry + (np.timedelta64(1, "D") if isinstance(entry, np.datetime64) else 1)
    tolerance = 1e-2 if extend == "predict" else 1e-12
    assert_exact(interpn(points, values, (entry, x), extend=extend), expected, 10, tolerance)
    assert interpn(points, values, (entry, 3), extend=extend) == 1
    assert interpn(points[:1], [5.0], ([entry],), extend=extend) == 5
    assert np.isnan(interpn(points, values, (other, 3), extend=extend, bounds_error=False))
    assert interpn(points, values, (other, 3), extend=extend, **ANYWHERE) == pytest.approx(1)


def test_the_error_says_how_to_reach_another_period():
    axes = np.arange(-85, 86, 10), np.arange(-180, 171, 10)
    field, ends = np.outer(np.ones(18), np.sin(np.radians(axes[1]))), ("line", "periodic")
    with pytest.raises(ValueError, match="fill_value=None to wrap it"):
        interpn(axes, field, [5, 200], extend=ends)
    value = interpn(axes, field, [5, 200], extend=ends, bounds_error=False, fill_value=None)
    assert_exact(value, np.sin(np.radians([-160])), 1, 1e-12)
