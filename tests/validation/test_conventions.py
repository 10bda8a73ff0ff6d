"""What every call promises about arrays, dtypes, axes, `out` and bad samples."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import fastsinc
from fastsinc import CardinalSeries, interp
from public_calls import some
from references import assert_exact, samples

CALLS = some(
    "interp: plain",
    "discrete.hilbert: plain",
    "discrete.kak: plain",
    "discrete.hilbert_group",
    "derivative: plain",
    "hilbert_transform: plain",
    "shift: plain",
    "resample: up by a little, down from a line, band",
)
CALLS["slopes"] = partial(CALLS["interp, plain"], nu=1)
CALLS["lanczos"] = partial(CALLS["interp, plain"], kernel=fastsinc.kernels.Lanczos(9))
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
short_and_long = pytest.mark.parametrize("n", [9, 1100])


@every_call
@pytest.mark.parametrize("shape", [(3, 2, 4, 20), (2, 400, 2)])
def test_every_axis_is_a_loop_over_slices(call, shape, rng):
    y = rng.uniform(-1, 1, shape)
    for axis in range(y.ndim):
        assert_exact(call(y, axis=axis), np.apply_along_axis(call, axis, y), np.pi)


@every_call
@short_and_long
def test_dtypes(call, n):
    y = np.round(50 * samples("noise", n)) + 50
    expected = call(y)
    kept = {"f2": "f4", "f4": "f4", "c8": "c8", "c16": "c16", np.clongdouble: "c16"}
    for code in [*kept, np.longdouble, "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", ">i2", "O"]:
        result = call(y.astype(code))
        assert result.dtype == kept.get(code, "f8")
        assert_exact(result, expected, 100 * np.pi, 2e-6 if result.real.itemsize == 4 else 1e-14)
    assert_exact(call(y > 50), call(1.0 * (y > 50)))
    assert_exact(call(y + 1j * y[::-1]), expected + 1j * call(y[::-1]), 100 * np.pi)


@every_call
@short_and_long
def test_memory_layouts(call, n, tmp_path):
    y = samples("noise", n)
    y.tofile(tmp_path / "y")
    forms = [
        y.tolist(),
        pd.Series(y),
        np.frombuffer(y.tobytes()),
        np.frombuffer(b"-" + y.tobytes(), offset=1),
        y.astype(">f8"),
        np.repeat(y[::-1], 2)[::-2],
        np.memmap(tmp_path / "y", float, "r"),
        np.ma.array(y, mask=False),
    ]
    for form in forms:
        np.testing.assert_array_equal(call(form), call(y))
    np.testing.assert_array_equal(y, samples("noise", n))


@every_call
@short_and_long
@pytest.mark.parametrize("exponent", [-1000, -450, 450, 1015])
def test_any_scale(call, n, exponent):
    y = samples("noise", n)
    assert_exact(np.ldexp(call(np.ldexp(y, exponent)), -exponent), call(y), np.pi)


@every_call
@short_and_long
def test_out(call, n):
    y = samples("noise", n)
    expected = call(y)
    spaced = np.zeros(2 * len(expected))[::-2]
    assert call(y, out=spaced) is spaced
    np.testing.assert_array_equal(spaced, expected)
    for offset in (0, 3):
        shared = np.r_[y, np.zeros(5)]
        out = shared[offset : offset + len(expected)]
        np.testing.assert_array_equal(call(shared[:n], out=out), expected)


@every_call
def test_wrong_out(call):
    y = samples("noise", 9)
    fitting = call(y)
    wrong = [fitting[1:], fitting.astype("f4"), np.frombuffer(fitting.tobytes()), list(fitting)]
    for out in wrong:
        with pytest.raises((ValueError, TypeError), match="out "):
            call(y, out=out)


@every_call
@short_and_long
@pytest.mark.parametrize("bad", [np.nan, -np.inf])
def test_non_finite_samples(call, n, bad):
    y = np.stack([samples("noise", n)] * 3)
    out = call(y)
    before = out.copy()
    y[1, 7] = bad
    with pytest.raises(ValueError, match=r"index \(1, 7\)"):
        call(y, out=out)
    np.testing.assert_array_equal(out, before)
    spread = call(y, check_finite=False)
    np.testing.assert_array_equal(spread[::2], before[::2])
    assert not np.isfinite(spread[1]).all()


@every_call
def test_unusable_samples(call):
    with pytest.raises(ValueError, match="masked at index 1"):
        call(np.ma.array([1.0, 2, 3], mask=[0, 1, 0]))
    with pytest.raises(ValueError, match="no samples"):
        call([])
    with pytest.raises(TypeError, match="dtype"):
        call(["a", "b"])
    assert call(np.empty((0, 600))).shape[0] == 0


@short_and_long
def test_points_of_any_shape_and_value(n, rng):
    y = rng.normal(size=(2, n, 3))
    f = CardinalSeries(y, axis=1)
    x = np.array([[0.5, np.nan, 3], [np.inf, -np.inf, 1e300]])
    values = f(x)
    assert values.shape == (2, 2, 3, 3)
    assert np.isnan(values[:, 0, 1]).all()
    assert not values[:, 1].any()
    np.testing.assert_array_equal(values[:, 0, 0], f(0.5))
    np.testing.assert_array_equal(values[:, 0, 2], y[:, 3])
    assert f([]).shape == (2, 0, 3)
    assert isinstance(CardinalSeries(y[0, :, 0])(0.5), np.float64)


def test_points_may_be_out():
    x, y = np.linspace(0, 900, 70000), samples("noise", 900)
    expected = CardinalSeries(y)(x[::-1])
    np.testing.assert_array_equal(CardinalSeries(y)(x[::-1], out=x), expected)


def test_a_series_owns_its_samples():
    y = np.ones(3)
    f = CardinalSeries(y)
    y[:] = 0
    assert f(1) == 1


def test_left_and_right():
    xp, fp = [2.0, 1.0, 0.0], [[3, 2, 1], [6, 5, 4]]
    values = interp([-0.1, 0, 2, 2.1], xp, fp, left=[7, 8], right=np.nan)
    np.testing.assert_array_equal(values, [[7, 1, 3, np.nan], [8, 4, 6, np.nan]])
