"""Rates whose ratio is one of small numbers, where each leaf of a period has its matrix."""

import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fastsinc import CardinalSeries, resample
from fastsinc._costs import model as costs
from references import KINDS, Tones, assert_exact, resampled, samples, series, spots

RISING = [(1, 2), (1, 3), (2, 3), (1, 10), (3, 100), (147, 160), (160, 441), (1, 1000), (999, 1000)]
RATES = [*RISING, *(pair[::-1] for pair in RISING), (4096, 4095), (4097, 4096)]


@pytest.fixture(autouse=True)
def _without_ffts(monkeypatch):
    monkeypatch.setattr(costs, "cheapest", lambda *_: costs.MATRICES)


def check(y, old, new, tolerance=1e-14):
    result = resample(y, old, new)
    entries = spots(len(result), 4)
    assert_exact(result[entries], resampled(y, entries, old, new), 1, tolerance)


@pytest.mark.parametrize(("old", "new"), RATES)
@pytest.mark.parametrize("kind", KINDS)
def test_against_the_defining_sum(old, new, kind):
    y = samples(kind, max(8 * old, 2100) + 7)
    check(y, old, new)
    check(y.astype("f4"), old, new, 2e-6)


@pytest.mark.parametrize(("old", "new"), [(147, 160), (160, 147), (2, 1), (3, 2), (1, 3)])
@pytest.mark.parametrize("n", [1175, 1176, 1279, 1280, 1365, 1366, 16385, 300_007])
def test_every_entry_beside_the_sum_for_any_ratio(old, new, n):
    y = samples("noise", n)
    expected = resample(y, old * 10**30 + 1, new * 10**30)
    assert_exact(resample(y, old, new)[: len(expected)], expected)


@given(st.integers(1, 40), st.integers(1, 40), st.integers(2000, 9000), st.sampled_from(KINDS))
def test_any_small_ratio(old, new, n, kind):
    check(samples(kind, n), old, new)


@pytest.mark.parametrize(("old", "new"), [(3, 2), (160, 147), (4, 1)])
def test_a_falling_rate_without_antialiasing(old, new):
    y = samples("noise", 4000)
    result = resample(y, old * 64, new * 64, antialias=False)
    np.testing.assert_array_equal(result[::new], y[::old])
    assert_exact(result[:3], series(y, np.arange(3) * old, dx=new))


@pytest.mark.parametrize(("old", "new"), [(1, 2), (147, 160)])
@pytest.mark.parametrize("scale", [1, 1e300, 1e-300])
@pytest.mark.parametrize("extend", ["zero", "line"])
def test_outputs_on_samples_have_their_bits(old, new, scale, extend):
    y = samples("noise", 5000) * scale
    y[old] = -0.0
    assert resample(y, old, new, extend=extend)[::new].tobytes() == y[::old].tobytes()


@pytest.mark.parametrize("scale", [2.0**100, 2.0**-100])
def test_single_precision_of_any_size(scale):
    y = samples("noise", 5000).astype("f4")
    expected = resample(y.astype(float), 147, 160)
    assert_exact(resample(y * np.float32(scale), 147, 160) / np.float64(scale), expected, 1, 2e-6)


@pytest.mark.parametrize(("old", "new"), [(1, 2), (147, 160), (160, 147), (3, 1)])
def test_a_line_stays_a_line(old, new):
    result = resample(3 + np.arange(5000) / 4096, old, new, extend="line")
    assert_exact(result, 3 + np.arange(len(result)) * old / new / 4096)


@pytest.mark.parametrize(("old", "new"), [(1, 2), (3, 4), (147, 160), (160, 147), (3, 1)])
@pytest.mark.parametrize("band", [0.4, 0.8])
def test_in_a_band(old, new, band):
    tones = Tones(band * min(new / old, 1))
    y = tones(np.arange(3000.0))
    result = resample(y, old, new, band=band)
    assert_exact(result, resample(y, old * 10**30 + 1, new * 10**30, band=band), 200)
    inner = np.arange(len(result) // 3, len(result) // 2, 7)
    assert_exact(result[inner], tones(inner.astype(np.longdouble) * old / new), 20, 1e-12)
    if new > old:
        assert_exact(result[:9], CardinalSeries(y, new, band=band)(np.arange(9) * old), 200)


@pytest.mark.parametrize(("old", "new"), [(147, 160), (441, 160), (3, 1), (1, 2)])
@pytest.mark.parametrize("band", [None, 0.6])
def test_in_chunks(old, new, band):
    y = samples("noise", 30_000)
    lazy = resample(da.from_array(y, ((1, 7000, 293, 12_706, 10_000),)), old, new, band=band)
    assert_exact(lazy.compute(scheduler="sync"), resample(y, old, new, band=band))
