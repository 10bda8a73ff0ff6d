"""Numbers in the dtypes and containers of other libraries are read rightly, or refused."""

import logging

import dask.array as da
import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr

import fastsinc as fs
from dask_modes import computed
from fastsinc._validation import advice
from public_calls import BARE, DRESSED, PLAIN, Dress, N
from references import assert_exact, series

every_call = pytest.mark.parametrize("call", DRESSED.values(), ids=DRESSED)
# Their kinds are "f", "V" and "V".
FOREIGN = {"float8_e5m2": "f4", "bfloat16": "f4", "int4": "i8"}
Y = np.arange(N) % 7 - 3


def foreign(name):
    return np.dtype(getattr(pytest.importorskip("ml_dtypes"), name))


def outcome(call, *arguments):
    try:
        return computed(call(*arguments))
    except (TypeError, ValueError, fs.FastsincWarning) as error:
        return np.array(type(error).__name__)


def assert_same(actual, expected):
    np.testing.assert_array_equal(actual, expected, strict=True)


def test_a_float_of_one_byte():
    assert_same(
        fs.shift(np.array([1, 2, 3, 4], foreign("float8_e5m2")), 0.0), np.float32([1, 2, 3, 4])
    )


@every_call
@pytest.mark.parametrize("name", FOREIGN)
def test_foreign_samples(call, name):
    y, plain = Y.astype(foreign(name)), Y.astype(FOREIGN[name])
    for wrap in (np.asarray, list, np.ma.array, xr.DataArray, lambda y: da.from_array(y, 100)):
        assert_same(computed(call.run(wrap(y), BARE)), computed(call.run(wrap(plain), BARE)))


@every_call
@pytest.mark.parametrize("name", ["float8_e5m2", "bfloat16"])
@pytest.mark.parametrize("role", ["own", "other"])
def test_foreign_positions_and_steps(call, name, role):
    def dress(*dtypes):
        def cast(t):
            for dtype in dtypes:
                t = np.asarray(t).astype(dtype)
            return t

        return Dress(**{"own": np.asarray, "other": np.asarray, role: cast})

    dtype = foreign(name)
    assert_same(outcome(call.run, Y, dress(dtype)), outcome(call.run, Y, dress(dtype, "f4")))


@pytest.mark.parametrize(("call", "value"), PLAIN.values(), ids=PLAIN)
def test_foreign_arguments(call, value):
    own = np.asarray(value).astype(foreign("float8_e5m2"))
    assert_same(outcome(call, own), outcome(call, own.astype("f4")))


@pytest.mark.parametrize("name", FOREIGN)
def test_the_calls_that_have_no_line(name):
    calls = [
        fs.fill_gaps,
        fs.instantaneous_frequency,
        lambda y: fs.instantaneous_frequency(da.from_array(y, 100)),
        lambda y: fs.interpn(
            [np.arange(7), np.arange(43)], y.reshape(7, 43), abs(y[:20]).reshape(-1, 2)
        ),
        lambda y: fs.interp(da.from_array(y, 100), np.arange(N), Y),
        lambda y: fs.operators.derivative(N) @ y,
        lambda y: fs.CardinalSeries(Y).roots(level=y[4]),
        lambda y: fs.boas.derivative(lambda t: np.resize(y, t.shape), 0.5, sigma=1, terms=9),
    ]
    for call in calls:
        y = Y.astype(foreign(name))
        assert_same(computed(call(y)), computed(call(Y.astype(FOREIGN[name]))))


@every_call
def test_a_foreign_out_is_refused(call):
    shape = call.run(Y, BARE).shape
    with pytest.raises(TypeError, match="out has dtype"):
        call.run(Y, BARE, out=np.zeros(shape, foreign("float8_e5m2")))


@every_call
@pytest.mark.parametrize("dtype", ["V8", "V16", [("a", "f8")], [("high", "f8"), ("low", "f8")]])
def test_samples_that_have_no_safe_cast(call, dtype):
    with pytest.raises(TypeError, match="has dtype"):
        call.run(np.zeros(N, dtype), BARE)


@pytest.mark.parametrize("dtype", ["V8", "V16", [("a", "f8"), ("b", "f8")]])
def test_points_that_have_no_safe_cast(dtype):
    with pytest.raises(TypeError, match="x has dtype"):
        fs.interp(np.zeros(3, dtype), np.arange(N), Y)


def test_any_byte_but_zero_is_true():
    y = np.frombuffer(bytes([0, 255, 1, 0]), bool)
    assert_exact(fs.shift(y, 0.5), series(np.array([0.0, 1, 1, 0]), np.arange(4) - 0.5))


def test_raw_bytes():
    with pytest.raises(TypeError, match=r"np\.frombuffer"):
        fs.resample(b"\x00\x01" * 9, 2, 1)
    assert_same(fs.shift(bytearray([1, 255]), 0), np.array([1.0, 255]))


def test_a_container_that_holds_itself():
    items, objects = [], np.empty(1, object)
    items += [items, items]
    objects[0] = objects
    for y in (items, objects):
        with pytest.raises(ValueError, match="contains itself"):
            fs.derivative(y)


TICKS = 17 * 10**17 + 1000 * np.arange(40)
POINT = int(TICKS[0]) + 301
# Each makes the points [POINT, null], from the module that its name starts with.
COLUMNS = {
    "polars": lambda pl: pl.Series([POINT, None]),
    "polars, unsigned": lambda pl: pl.Series([POINT, None], dtype=pl.UInt64),
    "polars, arrays": lambda pl: pl.Series([[POINT, None]], dtype=pl.Array(pl.Int64, 2)),
    "polars, table": lambda pl: pl.DataFrame({"t": [POINT, None]}),
    "polars, beside floats": lambda pl: pl.DataFrame({"t": [POINT], "u": [np.nan]}),
    "polars, in a list": lambda pl: [pl.Series([POINT, None])],
    "pyarrow": lambda pa: pa.array([POINT, None]),
    "pyarrow, chunks": lambda pa: pa.chunked_array([[POINT], [None]], pa.int64()),
    "pyarrow, dictionary": lambda pa: pa.array([POINT, None]).dictionary_encode(),
    "pyarrow, table": lambda pa: pa.table({"t": [POINT, None]}),
    "pyarrow, batch": lambda pa: pa.record_batch({"t": [POINT], "u": [np.nan]}),
    "pandas, categories": lambda pd: pd.Categorical.from_codes([0, -1], [POINT]),
    "pandas, table": lambda pd: pd.DataFrame({"t": pd.array([POINT, None], "Int64")}),
    "pandas, beside floats": lambda pd: pd.DataFrame({"t": [POINT], "u": [np.nan]}),
    "numpy, beside floats": lambda np: [np.ma.array([POINT]), np.array([np.nan])],
}


@pytest.mark.parametrize("name", COLUMNS)
def test_long_integers_keep_their_digits(name):
    # The newest Arrow refuses the oldest NumPy.
    library = pytest.importorskip(name.partition(",")[0], exc_type=ImportError)
    x, y = COLUMNS[name](library), np.arange(40.0) % 2
    value, missing = fs.interp(x, TICKS, y).ravel()
    assert_exact(value, series(y, np.array([0.301]))[0])
    assert np.isnan(missing)


def test_a_null_sample_is_a_gap():
    y = pytest.importorskip("polars").Series([1, 2, None, 4, 5])
    with pytest.raises(ValueError, match="masked at index 2"):
        fs.derivative(y)
    assert_same(fs.fill_gaps(y), fs.fill_gaps([1, 2, np.nan, 4, 5]))


WRAPPERS = {
    "xarray": xr.DataArray,
    "pint": lambda y: pint.Quantity(y, "V"),
    "both": lambda y: xr.DataArray(pint.Quantity(y, "V")),
    "list": lambda y: [y, y],
}


@pytest.mark.parametrize("wrap", WRAPPERS.values(), ids=WRAPPERS)
def test_a_wrapped_dask_array_gets_advice_once(wrap, caplog, monkeypatch):
    monkeypatch.setattr(advice, "_logged", {})
    y = wrap(da.from_array(Y, 100))
    for call in (fs.derivative, fs.hilbert_transform, fs.derivative):
        assert_same(call(y), call(wrap(Y)))
    # These load any array, so there is nothing to advise.
    fs.CardinalSeries(y), fs.fill_gaps(y), fs.analytic_signal(pd.Series(Y))
    names = [record.getMessage().partition(":")[0] for record in caplog.records]
    assert names == ["derivative", "hilbert_transform"]
    for record in caplog.records:
        assert (record.name, record.levelno) == ("fastsinc", logging.WARNING)
        assert record.pathname == __file__
        assert "xarray.apply_ufunc" in record.getMessage()
