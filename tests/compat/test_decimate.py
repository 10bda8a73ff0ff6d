"""`signal.decimate` beside SciPy's, and its recursive filter beside a run in long double."""

from functools import partial
from unittest import mock

import numpy as np
import pytest
import scipy.signal
from hypothesis import given, settings
from hypothesis import strategies as st

from fastsinc import signal
from references import KINDS, LONG, assert_exact, samples


def served(*arguments, **options):
    with mock.patch.object(signal, "_by_scipy", side_effect=AssertionError("passed on")):
        return signal.decimate(*arguments, **options)


def exactly(x, q, n=8, zero_phase=True):
    """Run SciPy's sections sample by sample, in long double, along the last axis."""
    sections, x = scipy.signal.cheby1(n, 0.05, 0.8 / q, output="sos").astype(LONG), x.astype(LONG)
    if not zero_phase:
        return scipy.signal.sosfilt(sections, x)[..., ::q]
    gain, edge = np.prod(sections[:, :3].sum(1) / sections[:, 3:].sum(1)), 3 * (n + 1)
    y = np.pad(x, [(0, 0)] * (x.ndim - 1) + [(edge, edge)], "reflect", reflect_type="odd")
    for _ in range(2):
        y = (scipy.signal.sosfilt(sections, y - y[..., :1]) + gain * y[..., :1])[..., ::-1]
    return y[..., edge:-edge:q]


needs_long_double = pytest.mark.skipif(
    np.finfo(LONG).eps > 1e-18, reason="the reference rounds more than we do"
)


@needs_long_double
@pytest.mark.every_loop
@pytest.mark.parametrize("q", [1, 2, 3, 10, 13])
@pytest.mark.parametrize("n", [1, 2, 3, 8, 9])
@pytest.mark.parametrize("zero_phase", [True, False])
def test_any_length_of_the_last_leaf(q, n, zero_phase):
    least, leaf = 3 * n + 4, 8 * q
    for length in {least, least + 1, *(5 * leaf + k for k in (-q, -1, 0, 1, q, q + 1))}:
        x = 0.5 + samples("noise", max(length, least)) / 2
        expected = exactly(x, q, n, zero_phase)
        assert_exact(served(x, q, n, zero_phase=zero_phase), expected, 1, 2e-14)


@needs_long_double
@pytest.mark.parametrize(("q", "n"), [(2, 8), (10, 8), (50, 8), (1024, 4), (4, 20)])
@pytest.mark.parametrize("kind", KINDS)
def test_long_signals_are_closer_to_the_filter_than_scipys(q, n, kind):
    """They take several windows, whose halos must reach far enough."""
    x = samples(kind, 300_007)
    expected = exactly(x, q, n)
    theirs = np.abs(scipy.signal.decimate(x, q, n) - expected).max()
    assert_exact(served(x, q, n), expected, 1, max(float(theirs), 2e-14))


@pytest.mark.every_loop
@pytest.mark.parametrize("dtype", ["f4", "c8"])
def test_single_precision_is_rounded_once(dtype):
    x = samples("noise", 40_000).view("c16" if dtype == "c8" else "f8").astype(dtype)
    result = served(x, 10)
    assert result.dtype == dtype
    assert_exact(
        result, scipy.signal.decimate(x.astype(np.promote_types(dtype, float)), 10), 1, 1e-7
    )


@settings(max_examples=120)
@given(st.data())
def test_any_layout_has_scipys_result(data):
    shape = data.draw(st.lists(st.sampled_from([1, 2, 5, 18]), max_size=2))
    axis = data.draw(st.integers(0, len(shape)))
    shape.insert(axis, data.draw(st.integers(40, 60) | st.integers(61, 3000)))
    dtype = np.dtype(data.draw(st.sampled_from(["f8", "f4", "c16", "c8", "i2", "i8", ">f8"])))
    x = 100 * samples("noise", 2 * np.prod(shape), data.draw(st.integers(0, 9))).view(complex)
    layout = data.draw(st.sampled_from([np.asarray, np.asfortranarray, np.flip]))
    x = layout((x if dtype.kind == "c" else x.real).astype(dtype).reshape(shape))
    options = {
        "q": data.draw(st.integers(2, 6)),
        "n": data.draw(st.none() | st.integers(1, 9)),
        "ftype": data.draw(st.sampled_from(["iir", "fir"])),
        "axis": axis,
        "zero_phase": data.draw(st.booleans()),
    }
    ours, theirs = served(x, **options), scipy.signal.decimate(x, **options)
    assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
    # SciPy's recursion rounds this much.
    tolerance = 2e-6 if options["ftype"] == "fir" else 5e-5
    assert_exact(ours, theirs, 150, tolerance if dtype.char in "fF" else 1e-13)


@pytest.mark.parametrize("ftype", ["iir", "fir"])
def test_threads_and_layouts_change_no_bit(ftype):
    x = samples("noise", 20 * 70_001).reshape(20, -1)
    call = partial(served, q=3, ftype=ftype)
    expected = call(x)
    np.testing.assert_array_equal(call(x, workers=3), expected)
    np.testing.assert_array_equal(call(x.T.copy(), axis=0, workers=2).T, expected)


@pytest.mark.parametrize("exponent", [-1000, 1000])
def test_samples_of_any_size(exponent):
    x = samples("noise", 500)
    assert_exact(np.ldexp(served(np.ldexp(x, exponent), 4), -exponent), served(x, 4))


@pytest.mark.parametrize("x", [[0, 200] * 50, [100, 90] * 50])
def test_integers_whose_padding_overflows_keep_scipys_values(x):
    x = np.array(x, np.uint8)
    assert_exact(signal.decimate(x, 2), scipy.signal.decimate(x, 2), 255, 1e-13)
