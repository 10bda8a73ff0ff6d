"""Slow, independent sums in mpmath and long double."""

import functools
from fractions import Fraction

import mpmath
import numpy as np

LONG = np.longdouble
PI = LONG("3.14159265358979323846264338327950288")
HAS_LONG_DOUBLE = np.finfo(LONG).eps < 1e-18
CONTRACT = 1e-14


def mp_kernel(x, nu=0, conjugate=False):
    """A derivative of sinc or its conjugate, from the integral of u^nu exp(i pi x u)."""
    with mpmath.workdps(40):
        x = mpmath.mpmathify(x)

        def moment(sign):
            rate = sign * 1j * mpmath.pi
            return rate**nu * mpmath.hyp1f1(nu + 1, nu + 2, rate * x) / (nu + 1)

        value = (moment(1) - moment(-1)) / 2j if conjugate else (moment(1) + moment(-1)) / 2
        return value if mpmath.im(x) else mpmath.re(value)


@functools.cache
def _gauss_rule(count=48):
    x = np.polynomial.legendre.leggauss(count)[0].astype(LONG)
    for _ in range(3):
        previous, current = np.ones_like(x), x
        for n in range(2, count + 1):
            previous, current = current, ((2 * n - 1) * x * current - (n - 1) * previous) / n
        slope = count * (x * current - previous) / (x * x - 1)
        x = x - current / slope
    return (x + 1) / 2, 1 / ((1 - x * x) * slope**2)


def _wave_integral(whole, part, nu, sign):
    """The integral of (i pi u)^nu exp(i pi x u) over [0, 1], with i times `sign`."""
    x = whole + part
    rate = np.clongdouble(sign * 1j) * PI
    close = abs(x) < 10
    safe = np.where(close, 1, x)
    wave = np.exp(rate * part) * (1 - 2 * (whole % 2))
    # Repeated integration by parts
    term, total = 1 / (rate * safe), 0
    for j in range(nu + 1):
        total = total + term * wave
        if j < nu:
            term = term * -(nu - j) / (rate * safe)
    total = total - term
    nodes, weights = _gauss_rule()
    total[close] = np.exp(rate * x[close][:, None] * nodes) @ (weights * nodes**nu)
    return rate**nu * total


def long_kernel(whole, part, nu=0, conjugate=False):
    """The same in long double, at whole + part."""
    whole = np.asarray(whole, LONG)
    up = _wave_integral(whole, part, nu, 1)
    if not np.iscomplexobj(part):
        return up.imag if conjugate else up.real
    down = _wave_integral(whole, part, nu, -1)
    return (up - down) / 2j if conjugate else (up + down) / 2


def long_fraction(value):
    high = float(value)
    return LONG(high) + LONG(float(value - Fraction(high)))


def series(y, x, nu=0, conjugate=False, dx=1.0, x0=0.0):
    """The defining sum along the last axis, at the exact positions of the points `x`."""
    y = np.asarray(y)
    y = y.astype(np.clongdouble if np.iscomplexobj(y) else LONG)
    values = []
    for point in np.asarray(x).ravel().tolist():
        position = (Fraction(point.real) - Fraction(x0)) / Fraction(dx)
        whole = round(position)
        part = long_fraction(position - whole)
        if np.iscomplexobj(x):
            part = part + np.clongdouble(1j) * long_fraction(Fraction(point.imag) / Fraction(dx))
        weights = long_kernel(LONG(whole) - np.arange(y.shape[-1]), part, nu, conjugate)
        values.append((y * weights).sum(axis=-1))
    gain = long_fraction(Fraction(dx)) ** -nu * (-1 if conjugate and dx < 0 else 1)
    return np.stack(values, axis=-1) * gain


def orbit(a, entries, t=0.0, power=0):
    """Entries of H^power exp(t H) a."""
    whole = round(t.real)
    part = (np.clongdouble if isinstance(t, complex) else LONG)(t - whole)
    values = []
    for m in entries:
        d = LONG(int(m)) - np.arange(np.shape(a)[-1])
        values.append((a * (1 - 2 * (d % 2)) * long_kernel(d + whole, part, power)).sum(axis=-1))
    return np.stack(values, axis=-1)


def samples(kind, n, seed=0):
    rng = np.random.default_rng(seed)
    if kind == "noise":
        return rng.uniform(-1, 1, n)
    if kind == "impulse":
        return (np.arange(n) == rng.integers(n)).astype(float)
    return {"constant": 1.0, "alternating": -1.0}[kind] ** np.arange(n)


class Tones:
    """Forty undamped tones of random phase, up to `band` times the Nyquist frequency."""

    def __init__(self, band, seed=0):
        rng = np.random.default_rng(seed)
        self.rates = PI * band * np.append(rng.uniform(0, 1, 39), 1)
        self.phases = rng.uniform(0, 2 * np.pi, 40)

    def __call__(self, t, nu=0):
        angles = np.multiply.outer(t, self.rates) + self.phases + nu * PI / 2
        return (np.cos(angles) @ self.rates**nu).astype(float)


KINDS = ("noise", "constant", "alternating", "impulse")


def spots(n, count=10, seed=0):
    """Some indices of a record: its ends, and others at random."""
    return np.unique([0, n // 2, n - 1, *np.random.default_rng(seed).integers(n, size=count)])


def contract_error(actual, expected, scale):
    """The worst error, relative to the larger of the result and `scale`."""
    assert np.shape(actual) == np.shape(expected)
    return float(np.max(abs(actual - expected) / np.maximum(abs(expected), scale)))


def assert_exact(actual, expected, scale=1.0, tolerance=CONTRACT):
    error = contract_error(actual, expected, scale)
    assert error <= tolerance, f"error {error:.2e} of the scale"
