"""The weights near the ends, beside a dense ridge regression for each point."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fastsinc as fs
from fastsinc._tables import fitted_ends, tones
from references import Tones, assert_exact, windowed_kernel

pytestmark = pytest.mark.filterwarnings("ignore:.*above band")


@pytest.mark.parametrize("length", [1, 2, 3, 40, 161])
@pytest.mark.parametrize("band", [0.02, 0.5, 0.95])
def test_the_halved_svd_is_that_of_all_the_tones(length, band):
    found, k = tones.uniform_tones(band, length, length), np.arange(length)
    phases = np.pi * (np.outer(found.rates, k) % 2)
    waves = np.vstack([np.cos(phases), np.sin(phases)]) / np.sqrt(len(found.rates))
    expected = np.linalg.svd(waves, compute_uv=False)
    assert_exact(np.sort(found.singular_values)[::-1][: len(expected)], expected, 1, 1e-13)
    assert_exact(found.right @ found.right.T, np.eye(length), 1, 1e-13)
    assert_exact(found.projected(k), found.right.T * found.singular_values, 1, 1e-13)


@pytest.mark.parametrize(
    ("length", "band", "x"),
    [(30, 0.5, -6.25), (30, 0.5, -1.5), (75, 0.8, 0.375), (75, 0.8, 71.5), (200, 0.9, 5.75)],
)
def test_the_weights_are_a_ridge_solution_of_modest_norm(length, band, x):
    weights = fs.CardinalSeries(np.eye(length), band=band, axis=0)(x)
    k = np.arange(-150, length + 150)
    window, is_present = windowed_kernel(x - k, band).astype(float), (k >= 0) & (k < length)
    waves = tones.tones(k, band)
    lost = np.r_[waves[:, ~is_present] @ window[~is_present], np.zeros(length)]
    misfits = []
    # The fit is too ill-conditioned to compare at smaller dampings, which these points do not take.
    for damping in tones.DAMPINGS[100:210]:
        system = np.vstack([waves[:, is_present], damping * np.eye(length)])
        q, r = np.linalg.qr(system)
        correction = np.linalg.solve(r, q.T @ lost)
        misfits.append(abs(window[is_present] + correction - weights).max())
    assert min(misfits) < 1e-7
    assert np.linalg.norm(weights) < 10


@pytest.mark.every_loop
def test_only_extrapolation_fits_the_outer_cells():
    y, x = Tones(0.4)(np.arange(90)), np.array([-1.49, 0.3, 88.7, 90.49, 1e6])
    with mock.patch.object(fitted_ends, "_fit", wraps=fitted_ends._fit) as spy:
        inner = fs.CardinalSeries(y, band=0.5)(x)
        fs.resample(y, 44100, 48000, band=0.5), fs.shift(y, 1.25, band=0.5)
        assert {call.args[2] for call in spy.call_args_list} == {False}
        both = fs.CardinalSeries(y, band=0.5)(np.r_[x, -3.5, 92.5])
        shifted = fs.shift(y, 3.5, band=0.5)
    np.testing.assert_array_equal(both[:-2], inner)
    assert_exact(shifted[0], both[-2], 10)
    assert_exact(both[-1], fs.CardinalSeries(y[::-1], band=0.5)(-3.5), 10)


@given(st.floats(0.001, 0.9), st.integers(1, 130), st.integers(0, 16))
def test_any_short_record_keeps_to_the_gain(band, length, nu):
    x = np.arange(-3, length + 2, 0.3125)
    weights = fs.CardinalSeries(np.eye(length), band=band, axis=0)(x, nu)
    assert np.linalg.norm(weights, axis=1).max() < 10 * np.pi**nu
