import mpmath
import numpy as np
import pytest

import fastsinc
from references import long_kernel, mp_kernel

KERNELS = {False: fastsinc.sinc, True: fastsinc.conjugate_sinc}
both_kernels = pytest.mark.parametrize("conjugate", [False, True])


@both_kernels
@pytest.mark.parametrize("nu", range(17))
def test_real_points_against_mpmath(nu, conjugate, rng):
    crossover = max(nu, 1) / np.pi * np.array([1 - 1e-15, 1 + 1e-15])
    x = np.r_[0, 1e-300, 1e-16, 1e-5, 0.5, 1, crossover, rng.uniform(0, 8, 12), 1e6 + 0.3, 1e15]
    x = np.r_[x, -x[::3]]
    expected = np.array([float(mp_kernel(point, nu, conjugate)) for point in x])
    assert abs(KERNELS[conjugate](x, nu) - expected).max() <= 2e-15 * np.pi**nu


@both_kernels
@pytest.mark.parametrize("nu", range(17))
def test_complex_points_against_mpmath(nu, conjugate, rng):
    z = np.r_[rng.normal(0, 3, 16).view(complex), 1e-9j, 0.3 + 40j, 1e6 - 200j, 2 + 0j]
    expected = np.array([complex(mp_kernel(point, nu, conjugate)) for point in z])
    error = abs(KERNELS[conjugate](z, nu) - expected) / np.exp(np.pi * abs(z.imag))
    assert error.max() <= 2e-15 * np.pi**nu


@both_kernels
@pytest.mark.parametrize("nu", [0, 3, 16])
def test_the_two_references_agree(nu, conjugate):
    whole = np.array([0, 3, 9, 10, -50])
    for value, k in zip(long_kernel(whole, np.longdouble(0.25), nu, conjugate), whole, strict=True):
        exact = mp_kernel(k + 0.25, nu, conjugate)
        assert abs(mpmath.mpf(float(value)) - exact) < 2e-16 * np.pi**nu


def test_sinc_is_exact_at_integers_and_has_limits():
    x = [0, 1, -7, 2.0**60, 1e308, np.inf, -np.inf, np.nan]
    np.testing.assert_array_equal(fastsinc.sinc(x), [1, 0, 0, 0, 0, 0, 0, np.nan])
    np.testing.assert_array_equal(fastsinc.conjugate_sinc([np.inf, np.nan], 3), [0, np.nan])


def test_small_arguments_keep_their_relative_accuracy():
    assert fastsinc.sinc(-1e-16, 1) == pytest.approx(np.pi**2 / 3e16, rel=1e-15, abs=0)
    assert fastsinc.conjugate_sinc(1e-200) == pytest.approx(np.pi / 2e200, rel=1e-15, abs=0)


def test_layouts_dtypes_and_out(rng):
    x = rng.normal(size=(5, 14))
    assert fastsinc.sinc(x.astype("f4")).dtype == np.float32
    assert isinstance(fastsinc.sinc(1), np.float64)
    assert fastsinc.sinc([]).shape == (0,)
    expected = fastsinc.sinc(x)
    np.testing.assert_array_equal(fastsinc.sinc(x.astype(">f8").T[::2]), expected.T[::2])
    assert fastsinc.sinc(x, out=x) is x
    np.testing.assert_array_equal(x, expected)


@pytest.mark.parametrize("nu", [-1, 17, 1.5, "1"])
def test_bad_order(nu):
    with pytest.raises((ValueError, TypeError), match="nu is"):
        fastsinc.sinc(1.0, nu)


def test_overflowing_height():
    with pytest.raises(ValueError, match="overflow"):
        fastsinc.sinc(300j)
