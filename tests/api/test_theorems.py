"""Pesenson's theorems on the groups exp(t H) and exp(t K), as the library's operators obey them."""

import numpy as np
import pytest

import fastsinc
from fastsinc import discrete
from references import assert_exact, samples

A, B = samples("noise", 6), samples("noise", 6, 1)
# Its spectrum vanishes to high order where the symbols jump, so that its images have no tails.
PACKET = np.exp(-(np.linspace(-7, 7, 401) ** 2)) * np.cos(1.5 * np.arange(401))
GROUPS = {
    "H": (discrete.hilbert_group, lambda a, r: discrete.hilbert(a, r)),
    "pi K": (
        lambda a, t: discrete.kak_group(a, np.pi * t),
        lambda a, r: np.pi**r * (-1) ** (r // 2) * (discrete.kak(a) if r % 2 else a),
    ),
}
both_groups = pytest.mark.parametrize(("group", "power"), GROUPS.values(), ids=GROUPS)


def boas_rule(order, terms):
    """The nodes and weights of the first two orders, from their closed forms."""
    k = np.arange(-terms + order % 2, terms + 1)
    if order == 1:
        return k - 0.5, -((-1.0) ** k) / (np.pi * (k - 0.5) ** 2)
    return k, -((-1.0) ** k) * np.where(k == 0, np.pi**2 / 3, 2 / np.maximum(k * k, 1))


@both_groups
def test_group_law_and_isometry(group, power):
    assert_exact(group(group(PACKET, 0.37), -2.81), group(PACKET, 0.37 - 2.81))
    assert np.linalg.norm(group(PACKET, 0.37)) == pytest.approx(np.linalg.norm(PACKET), rel=1e-14)
    assert_exact(power(power(PACKET, 1), 2), power(PACKET, 3), np.pi**3)


def test_a_power_is_not_the_windowed_product():
    impulse = np.eye(401)[0]
    assert discrete.hilbert(impulse, 2)[0] == pytest.approx(-(np.pi**2) / 3, rel=1e-15)
    assert discrete.hilbert(discrete.hilbert(impulse))[0] == pytest.approx(-1.642, abs=1e-3)


@both_groups
@pytest.mark.parametrize("z", [0.37, 1.2 - 0.3j])
def test_orbit_from_oversampled_values(group, power, z):
    errors, step = [], 2**-0.5
    for terms in (400, 40_000):
        # The orbit of K does not decay, so its series converges only like 1/terms.
        k = np.arange(-terms, terms + 1)
        f = fastsinc.CardinalSeries(group(A, step * k) @ B, step, step * k[0])
        errors.append(abs(f(z) - group(A, z) @ B) * terms)
    assert max(errors) < 10 * np.linalg.norm(A) * np.linalg.norm(B)


@both_groups
def test_an_orbit_has_exponential_type_pi(group, power):
    norm = np.linalg.norm(PACKET)
    for z in (0.3 + 0.5j, -2j):
        assert np.linalg.norm(group(PACKET, z)) <= np.exp(np.pi * abs(z.imag)) * norm
    assert np.linalg.norm(power(PACKET, 3)) <= np.pi**3 * norm * (1 + 1e-14)


@both_groups
def test_orbit_from_critical_samples(group, power):
    terms, t = 2000, 0.37
    rebuilt = fastsinc.valiron_series(
        t, group(A, np.arange(-terms, terms + 1)), power(A, 1), axis=0
    )
    assert abs(rebuilt - group(A, t)).max() < 2 * t * np.linalg.norm(A) / (np.pi * (terms - t))


@both_groups
@pytest.mark.parametrize("order", [1, 2])
def test_riesz_boas_formula(group, power, order):
    nodes, weights = boas_rule(order, 2000)
    tail = np.pi**order - abs(weights).sum()
    error = np.linalg.norm(weights @ group(A, nodes) - power(A, order))
    assert error <= tail * np.linalg.norm(A) * (1 + 1e-9)


@pytest.mark.parametrize("terms", [10, 100])
def test_riesz_boas_rate(terms):
    nodes, weights = boas_rule(2, terms)

    def error(a, span):
        cut = weights @ discrete.hilbert_group(a, nodes, span=span)
        return np.linalg.norm(cut - discrete.hilbert(a, 2, span=span)) / np.linalg.norm(a)

    assert error(np.ones(20000), (0, 20000)) == pytest.approx(4 / terms, rel=0.06)
    assert error(np.ones(1), (-9000, 9000)) == pytest.approx((8 / 3 / terms**3) ** 0.5, rel=0.08)


def quotients(group, power, a, t):
    """(exp(t H) a - a)/t, as rows."""
    rows = (group(a, t) - a) / np.where(t == 0, 1, t)[:, None]
    rows[t == 0] = power(a, 1)
    return rows


@both_groups
@pytest.mark.parametrize("n", [0, 1, 2, 3])
@pytest.mark.parametrize("t", [0.0, 0.37])
def test_q_formula(group, power, n, t):
    terms = 3000
    k = np.arange(-terms, terms + 1)
    weights = n * fastsinc.sinc(t - k, max(n - 1, 0)) + t * fastsinc.sinc(t - k, n)
    found = weights @ quotients(group, power, PACKET, k) + PACKET * (n == 0)
    expected = group(power(PACKET, n) if n else PACKET, t)
    # The terms that are left out are at most 2/k times this over k.
    assert abs(found - expected).max() <= 4 * (n + t) * np.pi ** max(n - 1, 0) / terms


@both_groups
def test_parseval(group, power):
    def product_sum(step, reach):
        t = step * np.arange(-reach / step, reach / step + 1)
        psi, phi = (quotients(group, power, a, t) @ B for a in (A, B))
        return step * psi @ phi

    # The product has twice the bandwidth, so a finer step integrates it whatever the theorem says.
    # What either sum leaves out falls like 1/reach, which the combination removes.
    sums = [2 * product_sum(step, 4000) - product_sum(step, 2000) for step in (1.0, 0.5)]
    assert sums[0] == pytest.approx(sums[1], abs=1e-6)
