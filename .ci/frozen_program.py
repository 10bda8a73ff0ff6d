"""A program for PyInstaller to freeze. It reaches each family of sums, the advice and a pickle."""

import logging
import pickle
import sys

import numpy as np

import fastsinc

logging.basicConfig(stream=sys.stdout, format="%(filename)s: %(message)s")
k = np.arange(400.0)
y, x = np.cos(0.3 * k), k[150:250] + 0.4
series = pickle.loads(pickle.dumps(fastsinc.CardinalSeries(y, extend="predict")))
estimates = [
    series(x),
    fastsinc.shift(y, -0.4, band=0.5)[150:250],
    fastsinc.resample(y, 1, 5, extend="predict")[752:1252:5],
    fastsinc.IrregularSeries(k + 0.1, np.cos(0.3 * (k + 0.1)), band=0.5)(x),
    -fastsinc.boas.derivative(lambda t: -np.sin(0.3 * t) / 0.3, x, sigma=1),
]
assert np.allclose(estimates, np.cos(0.3 * x), atol=1e-3)
assert np.allclose(fastsinc.fill_gaps(np.where(k == 99, np.nan, y)), y)
assert np.allclose(fastsinc.signal.hilbert(y).real, y)
fastsinc.derivative(y)
fastsinc.show_config()
