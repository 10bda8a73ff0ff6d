"""`signal.resample_poly` of float32, which adds in floats unless its taps magnify rounding."""

import numpy as np
import pytest
import scipy.signal

import fastsinc.signal
from references import assert_exact

pytestmark = pytest.mark.every_loop


def in_doubles(x, *arguments, **options):
    return scipy.signal.resample_poly(x.astype(float), *arguments, **options)


@pytest.mark.parametrize(("up", "down"), [(160, 147), (2, 1), (1, 3), (1, 14), (1, 20), (3, 400)])
@pytest.mark.parametrize("scale", [1, 1e30, 1e-30])
def test_every_layout_keeps_single_precision(up, down, scale, rng):
    x = ((rng.uniform(-1, 1, (2, 30_001)) + np.c_[[0, 9]]) * scale).astype("f")
    expected = in_doubles(x, up, down, axis=1)
    for view, axis in [(x, 1), (x.T.copy(), 0), (x.repeat(2, 1)[:, ::2], 1)]:
        found = fastsinc.signal.resample_poly(view, up, down, axis=axis)
        assert_exact(np.moveaxis(found, axis, 1) / scale, expected / scale, 10, 2e-6)


@pytest.mark.parametrize("gain", [1e-3, 1, 3, 1e4])
def test_taps_of_any_gain(gain, rng):
    x, taps = rng.uniform(-1, 1, 20_000).astype("f"), (gain * np.hanning(41) / 20).astype("f")
    found = fastsinc.signal.resample_poly(x, 1, 2, window=taps)
    assert_exact(found, in_doubles(x, 1, 2, window=taps.astype(float)), gain, 2e-6)


@pytest.mark.parametrize(("up", "down"), [(160, 147), (2, 1), (1, 3)])
def test_silence_stays_exact(up, down, rng):
    x = rng.normal(size=30_000).astype("f")
    x[10_000:20_000] = 0
    found = fastsinc.signal.resample_poly(x, up, down)
    assert not found[10_040 * up // down : 19_960 * up // down].any()
