"""Valid input of kinds that the other tests do not meet, each beside its plain equivalent."""

from fractions import Fraction
from unittest import mock

import astropy.units as u
import dask.array as da
import mpmath
import numpy as np
import pandas as pd
import pytest

import fastsinc as fs
from choices import by_each_fft
from fastsinc import boas, irregular, kernels, operators
from fastsinc._algorithms.nonuniform import points
from fastsinc._tables import fitted_ends
from references import assert_exact, samples, series, windowed_kernel

K = np.arange(60.0)
Y = samples("noise", 60)
X = np.array([0.25, 7, 33.5])
NODES = K + np.sin(K) / 8
SECOND, START = np.timedelta64(1, "s"), np.datetime64("2020-01-01", "s")
TIMED = fs.CardinalSeries(Y, SECOND, START)


def boxed(items):
    return np.fromiter(items, object)


@pytest.mark.parametrize(
    "x",
    [
        boxed([Fraction(1, 4), np.int64(7), mpmath.mpf(33.5)]),
        boxed([Fraction(1, 4), 7 + 0j, 33.5]),
        boxed(np.array(each) for each in X),
        X.astype(">f8"),
    ],
)
def test_points_of_any_kind(x):
    assert_exact(fs.interp(x, K, Y), series(Y, X))


def test_long_integers_in_the_other_byte_order():
    ticks = 2**60 + 4 * np.arange(60)
    x = 2**60 + (4 * X).astype(np.int64)
    assert_exact(fs.interp(x.astype(">i8"), ticks.astype(">i8"), Y), series(Y, X))


def test_missing_values_among_objects_and_in_a_column_of_floats():
    assert_exact(fs.fill_gaps(boxed([1, 2, pd.NA, 4, 5])), np.arange(1.0, 6), 5)
    masked = np.ma.array(boxed(np.array(each) for each in (1.0, 2, 9, 4, 5)), mask=[0, 0, 1, 0, 0])
    assert_exact(fs.fill_gaps(masked), np.arange(1.0, 6), 5)
    column = pytest.importorskip("polars").Series([1.0, 2, None, 4, 5])
    assert_exact(fs.fill_gaps(column), np.arange(1.0, 6), 5)


def test_durations_of_pandas_and_units_that_do_not_divide():
    assert_exact(fs.shift(Y, pd.Timedelta("500ms"), dx=SECOND), series(Y, K - 0.5))
    delay, step = np.timedelta64(1, "3ms"), np.timedelta64(1, "2ms")
    assert_exact(fs.shift(Y, delay, dx=step), series(Y, K - 1.5))


def test_an_integral_over_all_times():
    assert_exact(TIMED.integrate(-np.inf, np.inf), Y.sum(), 60)


def test_an_out_whose_axes_cannot_be_merged():
    limits, f = np.arange(6.0).reshape(2, 3), fs.CardinalSeries(Y)
    out = np.empty((3, 2)).T
    assert f.integrate(0, limits, out=out) is out
    np.testing.assert_array_equal(out, f.integrate(0, limits))


def test_an_out_that_holds_the_positions():
    xp = K.copy()
    assert_exact(fs.interp(K + 0.5, xp, Y, out=xp), series(Y, K + 0.5))


def test_files_of_positions_and_private_maps(tmp_path):
    np.save(tmp_path / "k.npy", K)
    xp = np.load(tmp_path / "k.npy", mmap_mode="r")
    assert_exact(fs.interp(X, xp, da.from_array(Y)).compute(), series(Y, X))
    private = np.load(tmp_path / "k.npy", mmap_mode="c")
    fs.derivative(xp, extend="line", out=private)
    assert_exact(private, np.ones(60), 60)
    np.testing.assert_array_equal(xp, K)


def test_delays_that_keep_the_axis_of_the_samples():
    shifted = fs.shift([Y, Y], [[0.5], [0.25]])
    assert_exact(shifted, np.array([series(Y, K - 0.5), series(Y, K - 0.25)]))


def test_a_complex_fill_beside_real_and_complex_points():
    values = fs.interp([-5, 7 + 0j, 7.5 + 1j], K, Y, left=2j)
    assert values[:2].tolist() == [2j, Y[7]]
    assert_exact(values[2], Y @ np.sinc(7.5 + 1j - K), 20)


def test_no_points_on_a_grid():
    assert fs.interpn((K, K), np.outer(Y, Y), np.empty((0, 2))).shape == (0,)


def test_a_function_that_turns_complex():
    def wave(t):
        return np.real_if_close(np.sin(t) + 1j * np.cos(t) * (abs(t) > 1e6))

    x = np.r_[np.zeros(1 << 15), 2e6]
    expected = np.cos(2e6) - 1j * np.sin(2e6)
    assert_exact(boas.derivative(wave, x, sigma=2)[[0, -1]], np.array([1, expected]), 1, 1e-8)


def test_more_roots_than_samples():
    # Lanczos's kernel leaves a ripple on a constant, which crosses a level twice in each step.
    f = fs.CardinalSeries(np.ones(60), kernel=kernels.Lanczos(2), extend="zero")
    roots = f.roots(5, 55, level=1.01)
    assert len(roots) == 100
    assert_exact(f(roots), np.full(100, 1.01), 1, 1e-12)


def test_irregular_points_that_are_finer_or_coarser_than_the_nodes():
    fine = fs.IrregularSeries([Fraction(k, 3) for k in range(60)], Y)
    assert fine(1.0) == fine(1 + 0j) == Y[3]
    assert fs.IrregularSeries(NODES, Y)([Fraction(NODES[5])]) == Y[5]


def test_nodes_that_are_placed_in_chunks():
    expected = fs.IrregularSeries(NODES, Y)(X)
    with mock.patch.object(points, "_AT_ONCE", 10):
        np.testing.assert_array_equal(fs.IrregularSeries(NODES, Y)(X), expected)


def test_a_product_that_overflows():
    product = irregular.CanonicalProduct(np.arange(200) + 0.3)
    with pytest.warns(fs.FastsincWarning, match="G overflows"):
        values = irregular.CanonicalProduct(1.5 * np.arange(200) + 0.3)([0.5, 225j])
    assert np.isfinite([product(225j), values[0]]).all()
    assert not np.isfinite(values[1])


def test_a_fit_of_unchecked_gaps_alone():
    assert np.isnan(irregular.least_squares(K, np.nan * Y, 2.0, check_finite=False)(X)).all()


def test_an_adjoint_of_remote_points_alone():
    operator = operators.interpolation([1e6 + 0.5], 9)
    assert_exact(operator.H @ [1.0], operator.toarray()[0], 1e-6)


def test_products_from_the_left_take_quantities():
    operator, rows = operators.derivative(60), np.array([Y, -Y])
    expected = rows @ operator.toarray()
    assert_exact(operator.rmatmat(rows.T * u.m), expected.T, 10)
    if hasattr(operators.LinearOperator, "rdot"):
        assert_exact(operator.rdot(rows * u.m), expected, 10)


def test_a_stopband_beyond_the_sampling_rate():
    y = np.pad(Y, 200)

    def streamed():
        return fs.ResampleStream(3, 7, band=0.01).resample_chunk(y, last=True)

    for result in by_each_fft(streamed, "whole"):
        entries = np.arange(440, 630, 9)
        expected = [windowed_kernel(j * 3 / 7 - np.arange(460), 0.01) @ y for j in entries]
        assert_exact(result[entries], np.array(expected), 1, 1e-12)


def test_an_error_in_the_fit_of_the_ends_reaches_the_caller():
    with mock.patch.object(fitted_ends, "_fit", side_effect=MemoryError):
        for call in (lambda: fs.shift(K, 0.5, band=0.5), lambda: fs.interp(0.5, K, K, band=0.5)):
            with pytest.raises(MemoryError):
                call()


def test_what_objects_say_of_themselves(capsys):
    assert "60" in repr(TIMED)
    assert "60" in repr(fs.IrregularSeries(NODES, Y))
    assert {"signal", *fs.__all__} == set(dir(fs))
    fs.show_config()
    assert f"fastsinc: {fs.__version__}\n" in capsys.readouterr().out


@pytest.mark.filterwarnings("ignore")
def test_a_bar_is_closed_when_its_call_fails(capsys):
    y = np.ones(1 << 21)
    y[-1] = np.nan
    with fs.progress():
        for _ in range(2):
            with pytest.raises(ValueError, match="nan"):
                fs.hilbert_transform(y, extend="mean")
    assert capsys.readouterr().err.count("\n") == 2
