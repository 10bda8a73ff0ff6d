"""Small inputs on which similar tools go wrong."""

import sys

import numpy as np
import pytest

import fastsinc
from fastsinc import CardinalSeries, interp

START = np.datetime64("2024-01-01", "ns")
CASES = {
    "no wrap-around": (lambda: CardinalSeries([0, 0, 0, 1])([0.5, 3.5]), [0.127324, 0.636620]),
    "none in the transform": (lambda: fastsinc.hilbert_transform(np.eye(8)[0])[-1], 0.090946),
    "sign of a delay": (
        lambda: fastsinc.shift([0, 0, 1, 0, 0], 0.5),
        [0.127324, -0.212207, 0.636620, 0.636620, -0.212207],
    ),
    "an offset rings": (lambda: CardinalSeries(np.full(1000, 100))(0.5), 113.678),
    "integers": (lambda: CardinalSeries(np.int16([32767, 32767]))(0.5), 41720.24),
    "nanoseconds": (
        lambda: interp(
            START + np.timedelta64(150, "ns"), START + np.array([0, 100, 200], "m8[ns]"), [0, 1, 0]
        ),
        0.636620,
    ),
    "units": (lambda: CardinalSeries([0, 1, 0, 0], 0.5, 10)(10.75), 0.636620),
    "falling axis": (lambda: interp(0.5, [2, 1, 0], [3, 2, 1]), 1.273240),
    "on a sample": (lambda: CardinalSeries([1])(0, 2), -(np.pi**2) / 3),
}


@pytest.mark.parametrize(("call", "expected"), CASES.values(), ids=CASES)
def test_known_values(call, expected):
    np.testing.assert_allclose(call(), expected, rtol=5e-6)


def test_beside_and_on_a_sample():
    assert abs(CardinalSeries([1])(-1e-16, 1) - 3.29e-16) < 1e-14 * np.pi
    assert CardinalSeries([1e17, 1])(1) == 1


def test_single_precision_does_not_round_positions():
    value = CardinalSeries(np.float32([0, 1, 0]), x0=2**24 - 1)(2**24 + 0.5)
    assert value.dtype == np.float32
    assert value == pytest.approx(2 / np.pi, abs=2e-6)


def test_a_hole_is_named():
    with pytest.raises(ValueError, match="index 1"):
        CardinalSeries([1, np.nan, 3, 4])


def test_a_column_vector_warns():
    with pytest.warns(fastsinc.FastsincWarning, match="length 1") as caught:
        fastsinc.hilbert_transform(np.ones((5, 1)))
    assert caught[0].filename == __file__


def test_import_leaves_subnormals_alone():
    assert sys.float_info.min / 2 > 0
