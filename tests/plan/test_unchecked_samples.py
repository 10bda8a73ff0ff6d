"""With `check_finite=False`, a NaN spreads only as far as a local kernel reaches."""

import dask.array as da
import numpy as np
import pytest

import fastsinc as fs
from references import assert_exact

K = np.arange(4800)
Y = 5 + np.sin(0.3 * K) + K / 4800
LOCAL = {
    "shift": lambda y, **o: fs.shift(y, 0.5, band=0.8, **o),
    "derivative": lambda y, **o: fs.derivative(y, band=0.8, **o),
    "up": lambda y, **o: fs.resample(y, 2, 3, band=0.8, **o),
    "down": lambda y, **o: fs.resample(y, np.pi, 2, band=0.8, **o),
    "interp": lambda y, **o: fs.interp(K + 0.3, K, y, band=0.8, **o),
    "kernel": lambda y, **o: fs.CardinalSeries(y, kernel=fs.kernels.Lanczos(4), **o)(K + 0.3),
    "lazy": lambda y, **o: fs.shift(da.from_array(y, 1000), 0.5, band=0.8, **o).compute(),
    "interleaved": lambda y, **o: fs.shift(np.c_[(y,) * 20], 0.5, band=0.8, axis=0, **o)[:, 3],
    "irregular": lambda y, **o: fs.IrregularSeries(K + np.sin(K) / 1e3, y, band=0.8, **o)(K + 0.3),
}


def spoilt(place, bad=np.nan):
    y = Y.copy()
    y[place] = bad
    return y


@pytest.mark.parametrize("call", LOCAL.values(), ids=LOCAL)
@pytest.mark.parametrize("extend", ["mean", "line", "predict"])
@pytest.mark.parametrize(("place", "bad"), [(2400, np.nan), (0, np.inf), (-1, np.nan)])
def test_no_baseline_carries_it_further(call, extend, place, bad):
    result = call(spoilt(place, bad), extend=extend, check_finite=False)
    lost = np.flatnonzero(~np.isfinite(result))
    assert 0 < np.ptp(lost) < 300
    inner = np.setdiff1d(np.arange(300, len(result) - 300), lost)
    # Only Lanczos's kernel, which does not keep a constant exactly, sees a baseline in there.
    tolerance = 1e-3 if call is LOCAL["kernel"] else 1e-12
    assert_exact(result[inner], call(Y, extend=extend)[inner], 1, tolerance)


@pytest.mark.every_loop
@pytest.mark.parametrize("scale", [1, 1e307])
def test_a_baseline_is_that_of_the_finite_samples(scale):
    y = spoilt(np.r_[:3000, 4000, -2:0])
    known = y[np.isfinite(y)]
    options = {"band": 0.5, "check_finite": False}
    mean = fs.CardinalSeries(scale * y, extend="mean", **options)(-1000)
    assert_exact(mean / scale, known.mean(), 7)
    line = fs.CardinalSeries(scale * y, extend="line", **options)([-4799, 2 * 4799])
    assert_exact(line / scale, [[2, -1], [-1, 2]] @ known[[0, -1]], 21)


def test_prediction_uses_the_samples_between_a_nan_and_the_end():
    result = fs.shift(spoilt([300, -300]), 0.5, band=0.8, extend="predict", check_finite=False)
    ends = np.r_[:100, 4700:4800]
    assert_exact(result[ends], 5 + np.sin(0.3 * (ends - 0.5)) + (ends - 0.5) / 4800, 1, 1e-6)
