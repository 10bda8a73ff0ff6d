"""Axes of floats, ticks and times."""

import numpy as np
import pandas as pd
import pytest

import fastsinc
from fastsinc import CardinalSeries, interp
from references import assert_exact, samples

K = np.arange(1000)
ROUNDED = {
    "epoch": 1.7e9 + K * 1e-3,
    "decimals": np.round(K / 360, 6),
    "few decimals": np.round(K / 36, 3),
    "digits": np.array([float(f"{v:.6g}") for v in K / 360]),
    "single": (1000 + K / 360).astype("f4"),
    "once single": (1000 + K / 360).astype("f4").astype(float),
    "ticks": np.round(K * 1000 / 36).astype(np.int64) + 2**60,
    "times": np.datetime64("2024-01-01", "us") + np.round(K * 1e6 / 44100).astype("m8[us]"),
    "falling": np.linspace(5, -3, 1000),
}


@pytest.mark.parametrize("xp", ROUNDED.values(), ids=ROUNDED)
@pytest.mark.parametrize("n", [50, 1000])
def test_rounded_stamps_are_on_their_samples(xp, n):
    y = samples("noise", n)
    np.testing.assert_array_equal(interp(xp[:n], xp[:n], y), y)


@pytest.mark.parametrize(
    ("xp", "message"),
    [
        ([0, 1, 2.01234567, 3], r"index 2 .*CardinalSeries.*IrregularSeries"),
        ([0, 1, 1, 3], "not uniform: index 2"),
        ([0, np.nan, 2, 3], "index 1"),
        ([1, 1, 1, 1], "rise or fall"),
        ([0, 1, 2], "must match"),
        ([[0, 1, 2, 3]], "one-dimensional"),
    ],
)
def test_refused_axes(xp, message):
    for form in (xp, np.array(xp, float)):
        with pytest.raises(ValueError, match=message):
            interp(np.array([0.5]), form, np.ones(4))


def test_times_are_subtracted_as_integers():
    y, start = samples("noise", 300), np.datetime64("2024-05-01", "ns")
    step, offsets = np.timedelta64(100, "ns"), np.array([150, 20001, -77])
    plain, timed = CardinalSeries(y, 100.0), CardinalSeries(y, step, start)
    x = start + offsets.astype("m8[ns]")
    assert_exact(timed(x), plain(offsets))
    assert_exact(timed(x, 1), plain(offsets, 1) * 1e9, np.pi * 1e7)
    assert_exact(timed.integrate(x[0], x[1]), plain.integrate(150, 20001) / 1e9, 2e-5)
    assert_exact(CardinalSeries(y, 100, 2**62)(2**62 + offsets), plain(offsets))
    assert_exact(fastsinc.shift(y, np.timedelta64(1, "us"), dx=step), fastsinc.shift(y, 10))
    assert np.isnan(timed(np.datetime64("NaT", "ns")))
    with pytest.raises(TypeError, match="datetime64"):
        timed(1.5)


def test_pandas_times_in_mixed_units():
    index = pd.date_range("2024-01-01", periods=3, freq="s", tz="Europe/Paris", unit="s")
    value = interp(index[1] + pd.Timedelta(milliseconds=500), index, [0, 1, 0])
    assert_exact(value, 2 / np.pi)


def test_single_precision_explains_a_long_axis():
    xp, y = np.float32(np.arange(10**4) / 1000).astype(float), samples("noise", 10**4)
    np.testing.assert_array_equal(interp(xp, xp, y), y)


def test_months():
    def at_first(count, unit="M"):
        stamps = np.datetime64("2020-01", unit) + np.arange(count).astype(f"m8[{unit}]")
        return interp(stamps[0], stamps, np.ones(count))

    assert at_first(6) == at_first(5, "Y") == 1
    for count in (3, 24):
        with pytest.raises(ValueError, match="Months and years differ in length"):
            at_first(count)
