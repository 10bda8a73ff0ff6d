"""Quantities of astropy and pint, beyond what `test_properties.py` asks of every call."""

import pickle

import astropy.units as astropy
import dask.array as da
import numpy as np
import pint
import pytest
from astropy.table import Column

import fastsinc
from dask_modes import PLANS_QUERIES
from fastsinc import CardinalSeries, IrregularSeries, interp, operators, resample, valiron_series
from references import assert_exact, samples

PINT = pint.UnitRegistry()
Y, K, HALFWAY = np.array([0.0, 1, 0, 0]), np.arange(4.0), 2 / np.pi
pytestmark = pytest.mark.parametrize("u", [astropy, PINT], ids=["astropy", "pint"])


def test_points_and_bare_numbers(u):
    assert_exact(interp(1500 * u.ms, K * u.s, Y), HALFWAY)
    assert_exact(interp(1.5, K * u.s, Y), HALFWAY)
    assert_exact(interp(1.5 * u.ms, K, Y), HALFWAY)
    assert_exact(interp([1.5 * u.s, 500 * u.ms], K * u.s, Y), np.full(2, HALFWAY))
    assert_exact(interp((1500 * u.ms) / (1 * u.s), K, Y), HALFWAY)
    assert_exact(interp(1500 * u.ms, Column(K, unit="s") if u is astropy else K * u.s, Y), HALFWAY)
    assert_exact(
        CardinalSeries(Y).integrate(1 * u.s, 1500 * u.ms), CardinalSeries(Y).integrate(1, 1.5)
    )


def test_a_converted_point_is_on_its_sample(u):
    y, ticks = samples("noise", 50), np.arange(50) * 100
    values = interp(ticks * u.ms, ticks / 1000 * u.s, y, left=np.nan, right=np.nan)
    np.testing.assert_array_equal(values, y)
    single = u.Quantity(np.float32([1501]), u.ms)
    assert_exact(interp(single, K * u.s, Y), interp([1.501], K, Y))


def test_rates(u):
    assert len(resample(np.ones(8), 1 * u.kHz, 500 * u.Hz)) == 4
    y = samples("noise", 5000)
    np.testing.assert_array_equal(resample(y, 48000 * u.Hz, 44.1 * u.kHz), resample(y, 480, 441))
    with pytest.raises(ValueError, match="does not convert"):
        resample(y, 1 * u.kHz, 1 * u.s)


def test_fills_and_slopes_are_in_the_unit_of_the_samples(u):
    np.testing.assert_array_equal(interp([-1, 9], K, Y * u.V, 500 * u.mV, 2), [0.5, 2])
    with pytest.raises(ValueError, match="left is in"):
        interp(0, K, Y * u.V, 1 * u.s)
    value = valiron_series(500 * u.ms, np.zeros(9) * u.V, np.pi * u.mV / u.ms, dx=1 * u.s)
    assert_exact(value, 1.0)
    with pytest.raises(TypeError, match="dx"):
        valiron_series(0.5, np.zeros(9) * u.V, np.pi * u.mV / u.ms)


def test_series_remember_their_unit(u):
    for series in (
        CardinalSeries(Y, 1 * u.s),
        IrregularSeries(K * u.s, Y),
        fastsinc.irregular.least_squares(K * u.s, Y, 1),
    ):
        assert (series.dx, series.x0) == (1, 0)
        assert_exact(pickle.loads(pickle.dumps(series))(1500 * u.ms), HALFWAY)


def test_lazy_points_are_converted_chunk_by_chunk(u):
    if PLANS_QUERIES and u is PINT:
        pytest.skip("with query planning, Dask cannot name a task that makes quantities of pint")
    x = da.from_array(np.array([1500.0, 500]), 1).map_blocks(u.Quantity, u.ms, meta=np.empty(0))
    for y in (Y, da.from_array(Y, 2)):
        assert_exact(interp(x, K * u.s, y).compute(), np.full(2, HALFWAY))


def test_operands_and_results_of_functions(u):
    operator = operators.derivative(4, dx=2 * u.s)
    assert_exact(operator @ [0 * u.V, 1000 * u.mV, 0 * u.V, 0 * u.V], fastsinc.derivative(Y) / 2)
    assert_exact(fastsinc.boas.riesz(lambda t: np.sin(t) * u.V, 0.0, 1), 1.0)


def test_wavelengths_are_no_frequencies(u):
    with astropy.set_enabled_equivalencies(astropy.spectral()):
        with pytest.raises(ValueError, match="not a unit of frequency"):
            fastsinc.kramers_kronig(Y, (K + 400) * u.nm)
        assert_exact(fastsinc.kramers_kronig(Y, K * u.eV), fastsinc.kramers_kronig(Y, K))


def test_scales_with_an_offset(u):
    with astropy.set_enabled_equivalencies(astropy.temperature()):
        point = u.Quantity(1.5, u.deg_C if u is astropy else u.degC)
        assert_exact(interp(point, (K + 273.15) * u.K, Y), HALFWAY, 1, 1e-12)


def test_libraries_and_times_do_not_mix(u):
    other = PINT if u is astropy else astropy
    with pytest.raises(ValueError, match="one library"):
        interp(1 * other.ms, K * u.s, Y)
    with pytest.raises(TypeError, match="timedelta64"):
        interp(1 * u.ms, K.astype("m8[s]"), Y)
    if u is PINT:
        ticks = 2**60 + np.arange(4) * 100
        assert_exact(interp((2**60 + 150) * u.ns, ticks * u.ns, Y), HALFWAY)
        with pytest.raises(ValueError, match="would be rounded"):
            interp(ticks * u.ns, K * u.s, Y)
