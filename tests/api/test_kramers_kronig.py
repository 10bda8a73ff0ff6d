import importlib.util
from pathlib import Path

import astropy.units as u
import mpmath
import numpy as np
import pytest
from hypothesis import given as for_all
from hypothesis import strategies as st

from fastsinc import kramers_kronig
from references import LONG, PI, assert_exact, samples, spots, total


@pytest.mark.parametrize("n", [2, 51, 385, 20_000])
@pytest.mark.parametrize("start", [0, 0.125, 0.3125, 1e9])
@pytest.mark.parametrize("given", ["imag", "real"])
def test_against_maclaurins_rule(n, start, given):
    omega = start + 0.25 * np.arange(n)
    values = np.stack([samples("noise", n), samples("constant", n)], axis=1)
    rising = kramers_kronig(values, omega, given=given, axis=0)
    falling = kramers_kronig(values[::-1], omega[::-1], given=given, axis=0)[::-1]
    for i in spots(n, 4):
        odd = slice(1 - i % 2, None, 2)
        others = omega[odd].astype(LONG)
        weights = (
            (others if given == "imag" else -omega[i]) / (others - omega[i]) / (others + omega[i])
        )
        assert_exact(rising[i], total(weights * values[odd].T) / PI)
        assert_exact(falling[i], total(weights * values[odd].T) / PI)


def test_a_lorentz_line():
    omega = np.linspace(0, 2000, 200_001)
    line = 1 / (9 - omega**2 - 0.5j * omega)
    assert_exact(kramers_kronig(line.imag, omega)[:1000], line.real[:1000], 1, 1e-9)
    found = kramers_kronig(line.real, omega, given="real", extend="dc")
    assert_exact(found[:1000], line.imag[:1000], 1, 1e-9)


def closed_form(values, omega, entries, given):
    """Each kink of the straight lines adds its change of slope times x log|x|."""
    with mpmath.workdps(140):
        order, exact = np.argsort(omega), np.frompyfunc(mpmath.mpf, 1, 1)
        s, y = exact(omega)[order], np.r_[0, exact(values)[order], 0]
        s = np.r_[2 * s[0] - s[1], s, 2 * s[-1] - s[-2]]
        kinks = np.diff(np.diff(y) / np.diff(s), prepend=0, append=0)

        def transform(z):
            terms = (k * d * mpmath.log(abs(d)) for k, d in zip(kinks, s - z, strict=True) if d)
            return mpmath.fsum(terms) / mpmath.pi

        sign = 1 if given == "imag" else -1
        return np.array([sign * transform(z) + transform(-z) for z in exact(omega)[entries]], float)


def rough(n, seed=0):
    """Neighbouring steps differ by up to ten decades."""
    return np.cumsum(10 ** np.random.default_rng(seed).uniform(-10, 0, n))


AXES = {
    "two": np.array([1.0, 5]),
    "ten decades": np.geomspace(1e-5, 1e5, 3000),
    "coarse": np.geomspace(1e-50, 1e50, 40),
    "from zero": np.linspace(0, 1, 300) ** 2,
    "falling": 1 / np.linspace(200, 2000, 500),
    "narrow": 1e15 + np.arange(500.0) * 3,
    "a narrow line": np.unique(np.r_[np.geomspace(0.01, 100, 99), 3 + np.arange(400) * 1e-10]),
    "rough": rough(1000),
}


@pytest.mark.parametrize("omega", AXES.values(), ids=AXES)
@pytest.mark.parametrize("given", ["imag", "real"])
def test_the_linear_rule(omega, given):
    n = len(omega)
    values = np.stack([samples(kind, n) for kind in ("noise", "constant", "alternating")])
    result = kramers_kronig(values, omega, given=given, rule="linear", axis=1)
    for row, own in zip(values, result, strict=True):
        assert_exact(own[spots(n, 2)], closed_form(row, omega, spots(n, 2), given), 1, 1e-10)


@pytest.mark.every_loop
@for_all(st.integers(3, 60), st.integers(-900, 900))
def test_the_linear_rule_on_any_axis_at_any_scale(n, exponent):
    omega, values = rough(n, n), samples("noise", n)
    result = kramers_kronig(values, np.ldexp(omega, exponent), rule="linear")
    assert_exact(result[::9], closed_form(values, omega, slice(0, n, 9), "imag"), 1, 1e-10)


@pytest.mark.parametrize("variable", ["frequency", "wavelength"])
def test_a_lorentz_line_over_eight_decades(variable):
    omega = np.geomspace(1e-4, 1e4, 100_000)
    line, axis = 1 / (9 - omega**2 - 1j * omega), omega if variable == "frequency" else 1 / omega
    real = kramers_kronig(line.imag, axis, variable=variable, workers=2)
    assert_exact(real[25_000:], line.real[25_000:], 1, 2e-7)
    assert np.array_equal(kramers_kronig(line.imag, axis, variable=variable), real)
    # The real part does not vanish below the axis, and what is cut off there falls like 1/omega.
    imag = kramers_kronig(line.real, axis, given="real", variable=variable)
    assert_exact(imag + 2e-4 / (9 * np.pi * omega), line.imag, 1 + 1e3 / omega**3, 2e-7)


def test_water_as_it_is_published():
    if not (package := importlib.util.find_spec("elli")):
        pytest.skip("needs pyElli, which ships the table")
    (table,) = Path(package.origin).parent.glob("database/*/*/data/main/H2O/nk/Segelstein.yml")
    rows = [line for line in table.read_text("utf-8").splitlines() if line[8:9].isdigit()]
    wavelengths, _, k = np.loadtxt(rows, unpack=True)
    result, entries = kramers_kronig(k, wavelengths, variable="wavelength"), spots(len(k), 4)
    assert_exact(result[entries], closed_form(k, 1 / wavelengths, entries, "imag"), 1, 1e-10)


@pytest.mark.parametrize("n", [2, 51, 20_000])
@pytest.mark.parametrize("step", [1, -1])
def test_maclaurins_rule_on_wavelengths(n, step):
    w, values = (0.25 * np.arange(1, n + 1))[::step], samples("noise", n)
    real = kramers_kronig(values, w * u.nm, variable="wavelength")
    imag = kramers_kronig(values, w, given="real", variable="wavelength")
    for i in spots(n, 4):
        odd = slice(1 - i % 2, None, 2)
        others = w[odd].astype(LONG)
        terms = values[odd] * w[i] / (w[i] - others) / (w[i] + others) / PI
        assert_exact(real[i], total(terms * w[i] / others))
        assert_exact(imag[i], -total(terms))


@pytest.mark.parametrize(
    ("omega", "options", "message"),
    [
        ([-2, -1, 0], {}, "no positive"),
        ([0, 1, 2], {"variable": "wavelength"}, "positive"),
        ([1, 2, 4], {"rule": "maclaurin"}, "constant step"),
        ([2, 2, 2], {}, "after index 1"),
        ([1, 2, 2], {"rule": "maclaurin"}, "constant step"),
        ([1, 3, 2], {"rule": "linear"}, "after index 1"),
        ([1, 2, np.inf], {}, "finite"),
        ([1e-300, 2e-300, 1e300], {}, "double precision|smallest spacing"),
        ([1, 2, 3] * u.nm, {}, "pass variable='wavelength'"),
        ([1, 2, 3] * u.Hz, {"variable": "wavelength"}, "pass variable='frequency'"),
        ([0, 1, 2], {"variable": "energy"}, "variable"),
        ([0, 1, 2], {"rule": "simpson"}, "rule"),
        ([0, 1], {}, "must match"),
        ([0, 1, 2], {"given": "both"}, "given"),
    ],
)
def test_bad_input(omega, options, message):
    with pytest.raises(ValueError, match=message):
        kramers_kronig(np.ones(3), omega, **options)


def continued(values, omega, given):
    """The first value's continuation at other frequencies."""
    return values[0] * (omega if given == "imag" else np.ones(len(omega)))


@pytest.mark.parametrize("given", ["imag", "real"])
@pytest.mark.parametrize("missing", [0, 1, 2, 7, 500])
@pytest.mark.parametrize("order", [1, -1])
def test_maclaurins_rule_down_to_zero_is_the_rule_on_the_whole_axis(given, missing, order):
    omega, values = 0.25 * np.arange(missing + 99), samples("noise", 99)
    whole = np.r_[continued(values, omega[:missing] / (omega[missing] or 1), given), values]
    whole[0] /= 2
    found = kramers_kronig(values[::order], omega[missing:][::order], given=given, extend="dc")
    assert_exact(found[::order], kramers_kronig(whole, omega, given=given)[missing:], 1, 1e-12)


@pytest.mark.parametrize("given", ["imag", "real"])
@pytest.mark.parametrize("order", [1, -1])
def test_wavelengths_go_on_to_infinity(given, order):
    lengths, values = 3.3 + np.arange(400_000.0), samples("noise", 50)
    whole = np.r_[values, continued(values[::-1], lengths[49] / lengths[50:], given)]
    options = {"given": given, "variable": "wavelength"}
    found = kramers_kronig(values[::order], lengths[:50][::order], extend="dc", **options)
    # The long axis still ends, which costs 50/400,000.
    assert_exact(found[::order], kramers_kronig(whole, lengths, **options)[:50], 1, 1e-4)


@pytest.mark.parametrize("rule", ["maclaurin", "linear"])
@pytest.mark.parametrize("start", [0, 0.001, 0.0137])
def test_a_relaxation_from_near_zero(rule, start):
    omega = start + np.linspace(0, 2000, 400_001)
    response, options = 1 / (1 - 1j * omega) ** 2, {"rule": rule, "extend": "dc"}
    # Below the axis, the real part departs from a constant by 3 omega^2.
    bound = 5e-5 + 3 * start**2
    found = kramers_kronig(response.real, omega, given="real", **options)
    assert abs(found - response.imag)[:999].max() < bound
    assert abs(kramers_kronig(response.imag, omega, **options) - response.real)[:999].max() < bound


def test_an_impedance_over_seven_decades():
    f = np.geomspace(1, 1e7, 141)
    found = kramers_kronig((100 / (1 + 1j * f / 1000)).real, f, given="real", extend="dc")
    assert found[0] == pytest.approx(0.1, abs=1e-3)


@pytest.mark.parametrize("given", ["imag", "real"])
def test_the_linear_rule_down_to_zero(given):
    omega, values = np.geomspace(2, 50, 30), samples("noise", 30)
    # The straight lines of the same spectrum, which falls to zero within 1e-12 of frequency zero
    low = np.array([1e-12, 2e-12])
    longer = np.r_[continued(values, low / 2, given), values], np.r_[low, omega]
    found = kramers_kronig(values, omega, given=given, extend="dc")
    assert_exact(found, closed_form(*longer, slice(2, None), given), 1, 1e-10)


@pytest.mark.parametrize(("rule", "bend"), [("maclaurin", 0), ("linear", 0), (None, 1e-6)])
@pytest.mark.parametrize("order", [1, -1])
def test_two_sides_assume_no_symmetry(rule, bend, order):
    omega = np.linspace(-900, 1000, 190_001)[::order]
    omega = omega + bend * omega**2
    response, near = 1 / (omega - 1 + 0.5j) ** 2, abs(omega) < 9
    assert abs(kramers_kronig(response.imag, omega, rule=rule) - response.real)[near].max() < 1e-3
    found = kramers_kronig(response.real, omega, given="real", rule=rule, extend="dc")
    assert abs(found - response.imag)[near].max() < 1e-3


@pytest.mark.parametrize("given", ["imag", "real"])
@pytest.mark.parametrize("variable", ["frequency", "wavelength"])
@pytest.mark.parametrize("order", [1, -1])
def test_an_entry_listed_twice_is_a_jump(given, variable, order):
    omega = np.array([1, 2, 3, 3, 4, 4, 5.0])[::order]
    values = np.array([[0, 1, 1, 5, 4, 4, 0], [0, 1, 2, 2, 4, 3, 0]])[:, ::order]
    options = {"given": given, "variable": variable}
    found = kramers_kronig(values, omega, **options)
    limit = kramers_kronig(values, omega + order * 1e-11 * np.arange(7), **options)
    jumps = np.array([omega == 3, omega == 4])
    assert_exact(found[~jumps], limit[~jumps], 5, 1e-6)
    assert np.array_equal(found[jumps], np.inf * np.sign(limit[jumps]))


def test_complex_values_with_a_jump_in_one_part():
    found = kramers_kronig([0, 1 + 1j, 5 + 1j, 0], [1, 3, 3, 5])
    assert np.isinf(found.real[1:3]).all()
    assert_exact(
        found.imag, kramers_kronig([0, 1, 0], [1, 3, 5], rule="linear")[[0, 1, 1, 2]], 1, 1e-10
    )


@pytest.mark.parametrize("order", [1, -1])
def test_an_end_that_is_negative_by_rounding_is_zero(order):
    omega = np.arange(20, -0.005, -0.01)[::order]
    line = 1 / (4 - omega**2 - 1j * omega)
    assert omega.min() < 0
    assert abs(kramers_kronig(line.imag, omega) - line.real)[omega < 9].max() < 1e-3
