import numpy as np
import pytest

from fastsinc import kramers_kronig
from witnesses import LONG, PI, assert_exact, samples, spots, total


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
    # The rule gives the sample at 0 a whole weight, where the integral gives it half.
    line.real[0] /= 2
    assert_exact(kramers_kronig(line.real, omega, given="real")[:1000], line.imag[:1000], 1, 1e-9)


@pytest.mark.parametrize(
    ("omega", "options", "message"),
    [
        ([-1, 0, 1], {}, "non-negative"),
        (1 / np.array([400, 500, 600]), {}, "wavelength"),
        ([0, 1], {}, "must match"),
        ([0, 1, 2], {"given": "both"}, "given"),
    ],
)
def test_bad_input(omega, options, message):
    with pytest.raises(ValueError, match=message):
        kramers_kronig(np.ones(3), omega, **options)
