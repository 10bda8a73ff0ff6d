"""What must make no difference to any public call, and what must never be read as data."""

import inspect

import astropy.units as astropy
import dask.array as da
import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr
from astropy.table import MaskedColumn
from astropy.utils.masked import Masked
from hypothesis import given, settings
from hypothesis import strategies as st

import fastsinc
from dask_modes import computed
from public_calls import BARE, DRESSED, DROP_INS, NODES, PLAIN, Dress, N
from references import assert_exact, samples
from release import public

LIBRARIES = {"astropy": astropy, "pint": pint.UnitRegistry()}
RECORDS = np.stack([samples("noise", N, seed) for seed in range(6)]).reshape(2, 3, N)
Y = RECORDS[0, 0]

every_call = pytest.mark.parametrize("call", DRESSED.values(), ids=DRESSED)
every_plain = pytest.mark.parametrize(("call", "value"), PLAIN.values(), ids=PLAIN)
every_library = pytest.mark.parametrize("u", LIBRARIES.values(), ids=LIBRARIES)
few = settings(max_examples=6)


def in_units(u, other=None):
    return Dress(
        lambda t: t * u.s,
        other or (lambda t: 1000 * t * u.ms),
        lambda old, new: (old * u.kHz, 1000 * new * u.Hz),
    )


def assert_alike(actual, expected):
    assert type(actual) is np.ndarray
    assert_exact(actual, expected, abs(expected).max())


def test_every_call_on_samples_has_its_line():
    # These have their own tests: masks are data to the first, and scales cancel in the second.
    listed = {"fill_gaps", "instantaneous_frequency"}
    listed |= {name.partition(",")[0] for name in [*DRESSED, *DROP_INS]}
    for name, item in public.picklable_names().items():
        if item is fastsinc.FastsincWarning or name.startswith("fastsinc.operators"):
            continue
        if "axis" in inspect.signature(item).parameters:
            assert name.removeprefix("fastsinc.") in listed


@every_call
@every_library
def test_a_change_of_unit(call, u):
    expected = call.run(Y, BARE)
    assert_alike(call.run(Y * u.mV, in_units(u)), expected)
    assert_alike(call.run(xr.DataArray(Y * u.mV), in_units(u, np.asarray)), expected)
    assert_alike(call.run([Y * u.mV, Y / 1000 * u.V], in_units(u))[1], expected)


@every_call
def test_times_for_numbers(call):
    def dress(unit, count):
        return lambda t: (np.asarray(t) * count).astype(np.int64).astype(f"m8[{unit}]")

    # The positions round differently, which fitted ends would magnify in what breaks their band.
    timed, y = Dress(dress("ms", 1e3), dress("ns", 1e9)), np.sin(NODES)
    tolerance = 1e-13 if call is DRESSED["IrregularSeries, band"] else 1e-14
    assert_exact(call.run(y, timed), call.run(y, BARE), (4 * np.pi) ** -call.power, tolerance)


@pytest.mark.parametrize("name", ["interp", "shift", "CardinalSeries", "IrregularSeries"])
@every_library
def test_units_that_do_not_convert(name, u):
    with pytest.raises(ValueError, match=r"'(kg|kilogram)'.*'(s|second)'"):
        DRESSED[name].run(Y, in_units(u, lambda t: t * u.kg))


@every_plain
@every_library
def test_a_unit_is_never_dropped(call, value, u):
    with pytest.raises(TypeError, match=r"plain numbers|integer"):
        call(value * u.s)
    if not isinstance(value, int):
        assert_exact(call(1000 * value * u.ms / u.s), call(value), 1e-300)


@every_call
@few
@given(st.integers(-400, 400), st.integers(-1040, 1023))
def test_a_change_of_scale(call, stretch, size):
    expected = call.run(Y, BARE)
    scaled = Dress(lambda t: np.ldexp(t, stretch))
    exponent = size + stretch * call.power
    # The samples have few bits, so that they stay whole among the subnormals.
    y = np.round(Y * 2**20) / 2**20
    if -960 < exponent < 1022 - np.log2(abs(expected).max()):
        result = call.run(np.ldexp(y, size), scaled)
        assert_alike(result * 2.0 ** (-exponent // 2) * 2.0 ** -(exponent // 2), call.run(y, BARE))


@every_call
def test_results_at_the_edge_of_the_range(call):
    # The samples of a fit are a result too, so they must have room.
    y = np.round(Y * 2**20) / 2 ** (21 if call is DRESSED["irregular.least_squares"] else 20)
    for stretch, size in [(0, 1024), (200, 1024), (-200, -1050)]:
        stretch *= -np.sign(call.power)
        exponent, expected = size + stretch * call.power, call.run(y, BARE)
        fits = abs(expected) < 2.0 ** min(1024 - exponent, 100) * 0.999
        if exponent > -960:
            result = call.run(np.ldexp(y, size), Dress(lambda t, p=stretch: np.ldexp(t, p)))
            back = result[fits] * 2.0 ** (-exponent // 2) * 2.0 ** -(exponent // 2)
            assert_exact(back, expected[fits], abs(expected).max())


@every_call
@few
@given(st.permutations(range(3)))
def test_a_change_of_axis_order(call, order):
    axis, expected = order.index(2), call.run(RECORDS, BARE)
    middle = range(2, expected.ndim)
    axes = [*order[:axis], *middle, *order[axis + 1 :]]
    assert_alike(
        call.run(RECORDS.transpose(order).copy(), BARE, axis=axis), expected.transpose(axes)
    )


@pytest.mark.parametrize("call", DROP_INS.values(), ids=DROP_INS)
@few
@given(st.permutations(range(3)), st.integers(-900, 1010))
def test_a_drop_in_along_any_axis_and_at_any_scale(call, order, size):
    result = call(np.ldexp(RECORDS, size).transpose(order).copy(), order.index(2))
    assert_alike(result * 2.0**-size, call(RECORDS, -1).transpose(order))


@every_call
@few
@given(st.integers(1, 2), st.integers(1, 3), st.integers(40, N))
def test_a_change_of_chunking(call, rows, columns, length):
    result = call.run(da.from_array(RECORDS, (rows, columns, length)), BARE)
    assert isinstance(result, da.Array) == call.is_lazy
    assert_alike(computed(result), call.run(RECORDS, BARE))


def hidden(values, mask):
    """The ways in which a mask may come."""
    masked = np.ma.array(values, mask=mask)

    class Variable:
        def __array__(self, dtype=None, copy=None):
            return masked

    forms = [masked, Masked(values, mask), Variable(), da.from_array(masked, asarray=False)]
    if masked.ndim:
        forms += [list(masked), MaskedColumn(masked), masked.astype(object)]
    if masked.ndim == 1:
        forms += [pd.array(masked.tolist()), pd.Series(masked.tolist(), dtype="Float64")]
    return forms


@every_call
def test_masked_samples(call):
    y, mask = RECORDS[0].copy(), np.zeros((3, N), bool)
    y[1, 7], mask[1, 7] = -999, True
    for form in [*hidden(y, mask), [list(row) for row in np.ma.array(y, mask=mask)]]:
        with pytest.raises(ValueError, match=r"masked at index \(1, 7\)"):
            computed(call.run(form, BARE))
    for form in hidden(y[1], mask[1]):
        with pytest.raises(ValueError, match="masked at index 7"):
            computed(call.run(form, BARE))
    spread = call.run(list(np.ma.array(y, mask=mask)), BARE, check_finite=False)
    assert_alike(spread[::2], call.run(y[::2], BARE))
    assert np.isnan(spread[1]).any()


def outcome(call, *arguments):
    """A call's result, or None if it refuses."""
    try:
        return computed(call(*arguments))
    except (TypeError, ValueError):
        return None


def first_masked(values):
    return np.arange(np.size(values)).reshape(np.shape(values)) == 0


@every_call
@pytest.mark.parametrize("role", ["own", "other"])
def test_masked_positions_count_as_nan(call, role):
    def dressed(change):
        return Dress(**{"own": np.asarray, "other": np.asarray, role: change})

    def keeping_scalars(change):
        return dressed(lambda t: change(t) if np.ndim(t) else t)

    for dress in (dressed, keeping_scalars):
        expected = outcome(call.run, Y, dress(lambda t: np.where(first_masked(t), np.nan, t)))
        for form in range(4):
            masked = dress(lambda t, i=form: hidden(np.asarray(t), first_masked(t))[i])
            np.testing.assert_array_equal(outcome(call.run, Y, masked), expected)


@every_plain
def test_masked_arguments_count_as_nan(call, value):
    expected = outcome(call, np.where(first_masked(value), np.nan, value))
    assert expected is None or np.isnan(expected).any()
    for form in hidden(np.asarray(value), first_masked(value))[:2]:
        np.testing.assert_array_equal(outcome(call, form), expected)


@every_call
def test_out_loses_its_mask_and_keeps_its_unit(call):
    expected = call.run(Y, BARE)
    for out in hidden(np.zeros_like(expected), np.ones(expected.shape, bool))[:2]:
        assert call.run(Y, BARE, out=out) is out
        assert not out.mask.any()
        assert_alike(np.asarray(out), expected)
    unit = astropy.V * astropy.s**call.power
    out = call.run(Y * astropy.V, in_units(astropy), out=np.zeros_like(expected) * unit)
    assert_alike(out.value, expected)
    with pytest.raises(ValueError, match="out is in"):
        call.run(Y * astropy.mV, in_units(astropy), out=out)


@pytest.mark.parametrize("name", ["resample", "derivative", "discrete.kak", "CardinalSeries"])
def test_channels_that_are_taken_for_samples(name):
    run = DRESSED[name].run
    for shape in [(64, 2), (256, 8), (3, 160, 5)]:
        with pytest.warns(fastsinc.FastsincWarning, match=f"axis={np.argmax(shape)}") as caught:
            warned = run(np.ones(shape), BARE)
        assert len(caught) == 1
        np.testing.assert_array_equal(run(np.ones(shape), BARE, axis=len(shape) - 1), warned)
    for shape, axis in [((63, 2), -1), ((999, 9), -1), ((2, 999), 0), ((5, 1), 1)]:
        run(np.ones(shape), BARE, axis=axis)
