"""Advice that is logged when a default is the wrong choice."""

import inspect
import pickle

import dask.array as da
import numpy as np
import pytest

import fastsinc as fs
from fastsinc._validation import advice
from public_calls import VARIANTS

X = np.linspace(0, 10, 200)
NAMES = ["derivative", "hilbert_transform", "analytic_signal", "instantaneous_frequency", "shift"]
NAMES += ["resample", "interp", "CardinalSeries", "IrregularSeries", "interpn", "kramers_kronig"]
NAMES += ["cumulative_integral"]
CALLS = {name: VARIANTS[f"{name}, plain"] for name in NAMES}


@pytest.fixture
def logged(caplog, monkeypatch):
    monkeypatch.setattr(advice, "_logged", {})
    return caplog


@pytest.mark.parametrize("name", CALLS)
def test_a_signal_that_goes_on_gets_advice_once(name, logged):
    meant = CALLS[name](np.cos(X), extend="zero")
    assert not logged.records
    for _ in range(2):
        assert np.array_equal(CALLS[name](np.cos(X)), meant)
    (record,) = logged.records
    assert (record.name, record.levelname, record.filename) == (
        "fastsinc",
        "WARNING",
        "public_calls.py",
    )
    assert record.message.startswith(name)
    assert ('extend="dc"' if name == "kramers_kronig" else 'extend="predict"') in record.message
    assert repr(inspect.signature(getattr(fs, name)).parameters["extend"].default) == "'zero'"


@pytest.mark.parametrize("name", CALLS)
def test_noise_and_pulses_get_none(name, logged, rng):
    pulses = [np.exp(-((X - 4) ** 2)), 1 / (1 + 25 * (X - 4) ** 2), np.sinc(9 * (X - 5)), 0 * X]
    for y in [*rng.normal(size=(50, len(X))), *pulses]:
        CALLS[name](y)
    assert not logged.records


@pytest.mark.parametrize(
    "y",
    [
        100 + np.random.default_rng(0).normal(size=50),
        np.exp(-X),
        np.exp(X),
        np.arange(50, dtype=">i2"),
        1e300j * np.cos(X),
        np.outer([0, 0, 0, 0, 1], np.cos(X)),
    ],
)
def test_either_end_of_any_kind_of_record_counts(y, logged):
    fs.shift(y, 0.5)
    assert len(logged.records) == 1


def test_where_the_ends_do_not_ring(logged):
    fs.derivative(np.cos(X), band=0.5)
    fs.derivative(da.from_array(np.cos(X)))
    fs.derivative([np.nan] * 99, check_finite=False)
    fs.kramers_kronig(np.exp(X), X + 1)
    fs.kramers_kronig(np.exp(-X), X + 1, variable="wavelength")
    fs.kramers_kronig(np.cos(X), X - 5)
    fs.irregular.least_squares(X, np.cos(X), 0.1)
    fs.kramers_kronig(X / (1 + X**2), X)
    fs.shift(np.cos(X), 3)
    fs.resample(np.cos(X), 5, 5)
    pickle.loads(pickle.dumps(fs.CardinalSeries(np.cos(X), extend="zero")))
    pickle.loads(pickle.dumps(fs.IrregularSeries(X, np.cos(X), extend="zero")))
    assert not logged.records


def test_a_spectrum_that_is_barely_two_sided(logged):
    fs.kramers_kronig(np.cos(X), X - 0.06)
    assert "no symmetry" in logged.text


@pytest.mark.parametrize("library", ["pandas", "polars"])
@pytest.mark.parametrize(
    ("call", "shape"),
    [(fs.fill_gaps, (60, 3)), (lambda y, **o: fs.resample(y, 1, 2, **o), (2000, 12))],
)
def test_a_table_whose_axis_is_not_given(library, call, shape, logged, rng):
    y, table = rng.normal(size=shape), pytest.importorskip(library).DataFrame
    for axis in (0, 1, -1):
        call(table(y), axis=axis)
    expected = call(y)
    assert not logged.records
    for _ in range(2):
        assert np.array_equal(call(table(y)), expected)
    (record,) = logged.records
    assert "axis=0" in record.message


@pytest.mark.parametrize("name", fs.operators.__all__)
def test_an_operator_gives_no_advice_on_a_keyword_that_it_lacks(name, logged):
    arguments = {"interpolation": (X, len(X)), "shift": (len(X), 0.5)}.get(name, (len(X),))
    operator = getattr(fs.operators, name)(*arguments)
    for each in (operator, operator.H):
        assert (each @ np.cos(X)).shape == X.shape
    assert not logged.records


PERIODIC = [name for name in CALLS if name not in ("IrregularSeries", "kramers_kronig")]


@pytest.mark.parametrize("name", PERIODIC)
def test_a_period_with_both_its_ends(name, logged):
    for _ in range(3):
        CALLS[name](np.sin(np.linspace(0, 2 * np.pi, 200, endpoint=False)), extend="periodic")
    assert not logged.records
    for _ in range(2):
        CALLS[name](np.sin(np.linspace(0, 2 * np.pi, 200)), extend="periodic")
    (record,) = logged.records
    assert record.message.startswith(name)
    assert "endpoint=False" in record.message


@pytest.mark.parametrize("dtype", ["f4", "f8", "c16"])
@pytest.mark.parametrize(("n", "cycles"), [(12, 1), (33, 1), (33, 3), (1000, 1), (1000, 70)])
def test_both_ends_are_told_from_one_at_any_phase(dtype, n, cycles, logged, monkeypatch):
    for phase in np.arange(8) * np.pi / 4:
        monkeypatch.setattr(advice, "_logged", {})
        logged.clear()
        # Half a step off the crest, the ends of a true period are equal too.
        for k in (np.arange(n), np.arange(n) + 0.5):
            y = np.cos(2 * np.pi * cycles * k / n + phase)
            fs.derivative(y.astype(dtype), extend="periodic")
        assert not logged.records
        y = np.cos(np.linspace(0, 2 * np.pi * cycles, n) + phase)
        fs.derivative(y.astype(dtype), extend="periodic")
        assert "endpoint" in logged.text


def test_other_periods_whose_ends_are_equal(logged, rng):
    pulse, square = np.exp(-((X - 5) ** 2)), np.abs(X - 5) < 2
    for y in [np.ones(50), pulse, square, np.bartlett(99), *rng.integers(3, size=(200, 40))]:
        fs.derivative(y, extend="periodic")
    fs.signal.hilbert(np.sin(np.linspace(0, 2 * np.pi, 33)))
    assert not logged.records


def streamed(y, dtype):
    stream = fs.ResampleStream(3, 2, dtype=dtype)
    return np.concatenate([stream.resample_chunk(chunk) for chunk in np.split(y, 4)])


TONE = np.sin(np.arange(4000) / 10)
ROUNDING = {
    "resample": lambda y, dtype: fs.resample(y, 48000, 16000, dtype=dtype, extend="predict"),
    "shift": lambda y, dtype: fs.shift(y, 0.5, dtype=dtype, extend="predict"),
    "out": lambda y, dtype: fs.shift(y, 2, dtype=dtype, out=np.empty(4000, dtype)),
    "channels": lambda y, dtype: fs.shift(np.c_[y, y, y], 2, dtype=dtype, axis=0),
    "stream": streamed,
    "lazy": lambda y, dtype: fs.resample(da.from_array(y, 1500), 3, 2, dtype=dtype).compute(),
    "lazy lines": lambda y, dtype: fs.shift(
        da.from_array(y, 1500), 0.5, dtype=dtype, extend="periodic"
    ).compute(),
}


@pytest.mark.parametrize("call", ROUNDING.values(), ids=ROUNDING)
@pytest.mark.parametrize(
    ("y", "dtype", "words"),
    [
        ((2**30 * TONE).astype("i4"), "i2", "multiply them by about 2.3e-05"),
        (34_000 * TONE, "i2", "multiply them by about 0.72"),
        (50 * TONE, "u1", "multiply them by about 1.9, and add 128"),
        (0.8 * TONE, "i2", "multiply them by 32767"),
        (TONE.astype("f4"), "u1", "multiply them by 127, and add 128"),
    ],
)
def test_an_integer_dtype_at_another_scale(call, y, dtype, words, logged):
    # The third call of a form takes a shorter way.
    for _ in range(3):
        call((50 + 40 * TONE).astype(y.dtype), dtype)
    assert not logged.records
    first, again = call(y, dtype), call(y, dtype)
    (record,) = logged.records
    assert f"dtype={np.dtype(dtype)}" in record.message
    assert words in record.message
    limits = np.iinfo(dtype)
    expected = np.clip(np.rint(call(y.astype(float), float)), limits.min, limits.max)
    np.testing.assert_array_equal([first, again], [expected] * 2)


@pytest.mark.parametrize("call", ROUNDING.values(), ids=ROUNDING)
def test_an_integer_dtype_that_suits(call, logged):
    for y in (32_850 * TONE, 0 * TONE, np.rint(TONE).astype("i2"), 3 * TONE):
        call(y, "i2")
    call(np.where(TONE > 0, 255, 0).astype("u1"), "u1")
    call(np.full(4000, 32767, "i2"), "i2")
    call(1e-9 * TONE, "f4")
    assert "dtype" not in logged.text


def test_a_pause_in_a_loud_stream(logged):
    streamed(np.where(np.arange(4000) < 900, 9000, 0.5) * TONE, "i2")
    assert not logged.records


@pytest.mark.parametrize("hold", [bytearray, memoryview])
@pytest.mark.parametrize(
    "call",
    [
        lambda y: fs.resample(y, 3, 2, extend="zero"),
        lambda y: fs.CardinalSeries(y, extend="zero")(X),
        lambda y: fs.ResampleStream(3, 2).resample_chunk(y, last=True),
        fs.fill_gaps,
        fs.discrete.hilbert,
    ],
)
def test_raw_bytes(hold, call, logged):
    sound = (8000 * TONE).astype("<i2")
    expected = call(sound.view("u1"))
    call(memoryview(sound))
    assert not logged.records
    np.testing.assert_array_equal(call(hold(sound.tobytes())), expected)
    (record,) = logged.records
    assert "np.frombuffer" in record.message
