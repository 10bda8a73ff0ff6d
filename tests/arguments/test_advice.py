"""Advice that is logged when a default is the wrong choice."""

import inspect
import pickle

import dask.array as da
import numpy as np
import pytest

import fastsinc as fs
from fastsinc._arguments import advice

X = np.linspace(0, 10, 200)
CALLS = {
    "derivative": fs.derivative,
    "hilbert_transform": fs.hilbert_transform,
    "analytic_signal": fs.analytic_signal,
    "instantaneous_frequency": fs.instantaneous_frequency,
    "shift": lambda y, **options: fs.shift(y, 0.5, **options),
    "resample": lambda y, **options: fs.resample(y, 3, 2, **options),
    "interp": lambda y, **options: fs.interp(X + 0.01, X, y, **options),
    "CardinalSeries": lambda y, **options: fs.CardinalSeries(y, **options)(X),
    "IrregularSeries": lambda y, **options: fs.IrregularSeries(X, y, **options)(X + 0.01),
    "interpn": lambda y, **options: fs.interpn(([0, 1], X), [y, y], (0.5, X), **options),
    "kramers_kronig": lambda y, **options: fs.kramers_kronig(y, X + 1, **options),
}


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
        "test_advice.py",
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
