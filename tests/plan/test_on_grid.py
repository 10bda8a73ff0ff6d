"""Sums on the record's own grid, against long double sums."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fastsinc
from fastsinc import discrete
from fastsinc._core.toeplitz.plan import direct_toeplitz_length
from fastsinc._kernels.sampled import ANALYTIC_SUMS
from fastsinc._plan.on_grid import OnGrid
from fastsinc._validation.layouts import samples_in
from references import (
    KINDS,
    LONG,
    PI,
    assert_exact,
    long_kernel,
    orbit,
    samples,
    series,
    spots,
    total,
)

CROSSOVERS = [direct_toeplitz_length, 1 << 13, 1 << 14]
LENGTHS = [1, 2, 31, 33, *(n + d for n in CROSSOVERS for d in (0, 1)), 1000, 49999, 300_001]


def plain_hilbert(a, entries, odd_only=False):
    distances = (LONG(m) - np.arange(len(a)) for m in entries)
    kept = ((d, d % 2 == 1 if odd_only else d != 0) for d in distances)
    return np.array([(a[keep] / d[keep]).sum() for d, keep in kept])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", LENGTHS)
def test_hilbert_and_kak(n, kind):
    a, m = samples(kind, n), spots(n, 4)
    assert_exact(discrete.hilbert(a)[m], plain_hilbert(a, m), np.pi)
    assert_exact(discrete.kak(a)[m], plain_hilbert(a, m, True) * 2 / np.pi)


def test_every_short_length():
    for n in range(1, 330):
        a = samples("noise", n, n)
        d = np.subtract.outer(np.arange(n, dtype=LONG), np.arange(n))
        assert_exact(discrete.hilbert(a), 1 / np.where(d == 0, np.inf, d) @ a, np.pi * abs(a).max())


@pytest.mark.parametrize("nu", range(17))
@pytest.mark.parametrize(("n", "kind"), [(90, "noise"), (1300, "noise"), (2100, "alternating")])
def test_every_order(n, kind, nu):
    y, m = samples(kind, n), spots(n, 2)
    scale = (np.pi / 0.25) ** nu
    for call, conjugate in [(fastsinc.derivative, False), (fastsinc.hilbert_transform, True)]:
        assert_exact(call(y, nu, dx=-0.25)[m], series(y, -0.25 * m, nu, conjugate, -0.25), scale)
    assert_exact(discrete.hilbert(y, nu)[m], orbit(y, m, 0.0, nu), np.pi**nu)


@pytest.mark.parametrize("n", [5, 2000])
@pytest.mark.parametrize("delay", [0.25, -0.5, 2.0**-30, 3, -1999.75, 5000.5, 2.0**40 + 0.5])
def test_shift(n, delay):
    y, m = samples("noise", n), spots(n, 3)
    assert_exact(fastsinc.shift(y, delay)[m], series(y, m - delay))


@pytest.mark.parametrize("n", [direct_toeplitz_length, direct_toeplitz_length + 1, 3072, 3073])
def test_a_delay_for_each_channel(n, rng):
    y, delays = rng.uniform(-1, 1, (n, 4)) * (1 + 1j), [0.25, -7, 1e7 + 0.5, -300.125]
    shifted, m = fastsinc.shift(y, delays, axis=0), spots(n, 2)
    for channel, delay in enumerate(delays):
        assert_exact(shifted[m, channel], series(y[:, channel], m - delay))


@pytest.mark.parametrize("n", [193, 194, 385, 386, 447, 448, 449, 1023, 8191, 8257])
@pytest.mark.parametrize("start", [0, 1, -63, 64])
def test_a_kernel_that_vanishes_at_even_lags_at_every_entry(n, start):
    a = samples("noise", n, n)
    lags = np.arange(start - n + 1, start + n, dtype=LONG)
    kernel = np.where(lags % 2, 2 / PI, 0) / (lags + (lags == 0))
    rows = np.lib.stride_tricks.sliding_window_view(kernel, n)
    expected = np.concatenate([total(rows[m : m + 256] * a[::-1]) for m in range(0, n, 256)])
    assert_exact(discrete.kak(a, span=(start, start + n)), expected)


def test_more_delays_than_one_task_takes(rng):
    y, delays = rng.uniform(-1, 1, (700, 400)), np.round(rng.uniform(-500, 500, 700) * 4) / 4
    shifted, m = fastsinc.shift(y, delays), spots(400, 1)
    for channel in spots(700, 12):
        assert_exact(shifted[channel, m], series(y[channel], m - delays[channel]))


@pytest.mark.parametrize("n", [192, 193, 256, 257, 1000, 1023, 1024, 3583, 4096, 4097])
@pytest.mark.parametrize(("dtype", "tolerance"), [("f8", 1e-14), ("f4", 2e-6)])
def test_short_lines_that_share_the_tables_of_an_fft(n, dtype, tolerance):
    y, m = samples("noise", n).astype(dtype), spots(n, 3)
    assert_exact(fastsinc.shift(y, n // 3 + 0.25)[m], series(y, m - n // 3 - 0.25), 1, tolerance)
    assert_exact(fastsinc.hilbert_transform(y)[m], series(y, m, 0, True), 1, tolerance)
    np.testing.assert_array_equal(fastsinc.discrete.kak_group(y, 0.0), y)


def test_analytic_signal(rng):
    y = rng.normal(size=(3, 700))
    np.testing.assert_array_equal(
        fastsinc.analytic_signal(y), y + 1j * fastsinc.hilbert_transform(y)
    )
    with pytest.raises(TypeError, match="y is complex"):
        fastsinc.analytic_signal([1j, 2])


@pytest.mark.parametrize("n", [20, 1700])
@pytest.mark.parametrize("power", [0, 1, 5])
@pytest.mark.parametrize("t", [0.3, -41.5, 2.0, 0.2 + 0.7j, -3 - 20j])
def test_hilbert_group(n, power, t):
    m, scale = spots(n, 3), np.pi**power * np.exp(np.pi * abs(np.imag(t)))
    for a in [samples("noise", n), samples("constant", n) + 1j * samples("noise", n)]:
        assert_exact(discrete.hilbert_group(a, t, power=power)[m], orbit(a, m, t, power), scale)


@pytest.mark.parametrize("n", [20, 1700])
def test_groups_at_many_times(n, rng):
    a, times = rng.uniform(-1, 1, (2, n)), np.array([0, 0.4, -9.1 + 0.3j])
    for group in (discrete.hilbert_group, discrete.kak_group):
        assert_exact(group(a, times), np.array([group(a, t) for t in times]), 3)
    expected = np.cos(times[2]) * a + np.sin(times[2]) * discrete.kak(a)
    assert_exact(discrete.kak_group(a, times[2]), expected)


@pytest.mark.parametrize("n", [7, 1500])
@pytest.mark.parametrize("start", [-5000, -3, 1499, 10**6, -(10**15) - 1])
def test_spans(n, start):
    a, m = samples("noise", n), spots(5000, 3)
    span = (start, start + 5000)
    assert_exact(discrete.hilbert(a, span=span)[m], plain_hilbert(a, start + m), np.pi)
    assert_exact(discrete.kak(a, span=span)[m], plain_hilbert(a, start + m, True) * 2 / np.pi)
    assert_exact(discrete.hilbert_group(a, 0.3, span=span)[m], orbit(a, start + m, 0.3))


@given(st.integers(1, 2500), st.integers(-4000, 4000), st.integers(0, 900), st.integers(0, 4))
def test_adjoint_identity(n, start, count, power):
    a, b = samples("noise", n), samples("noise", count + 1, 1)
    forward = discrete.hilbert(a, power, span=(start, start + len(b))) @ b
    backward = (-1) ** power * discrete.hilbert(b, power, span=(-start, n - start)) @ a
    assert abs(forward - backward) <= 1e-14 * np.pi**power * np.sqrt(n * len(b))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: discrete.hilbert([1], span=(3, 1)), "span is"),
        (lambda: discrete.kak([1], span=3), "pair of integers"),
        (lambda: discrete.hilbert([1], 17), "power is 17"),
        (lambda: discrete.hilbert_group([1], 400j), "overflow"),
        (lambda: discrete.kak_group([1], np.nan), "t is nan"),
        (lambda: fastsinc.shift([1, 2], np.inf), "delay is inf"),
        (lambda: fastsinc.shift([[1, 2]], [1, 2, 3]), "one for each channel"),
        (lambda: fastsinc.derivative([1, 2], 0.5), "nu is 0.5"),
        (lambda: fastsinc.derivative([1, 2], dx=0), "dx is zero"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [385, 300_001])
@pytest.mark.parametrize("scale", [1, 1e-32, 1e28])
def test_single_precision(kind, n, scale):
    y = (samples(kind, n) * scale).astype(np.float32)
    calls = [
        (discrete.hilbert, np.pi),
        (fastsinc.hilbert_transform, 1),
        (lambda a: fastsinc.shift(a, 0.45), 1),
        (lambda a: fastsinc.derivative(a, 16), np.pi**16),
    ]
    for call, norm in calls:
        assert_exact(call(y), call(y.astype(float)), norm * scale, 2e-6)
    np.testing.assert_array_equal(fastsinc.shift(y, 2)[2:], y[:-2])


@pytest.mark.parametrize("n", [193, 255, 1025, 8257])
@pytest.mark.parametrize("t", [0.0, 0.5, -0.5, 1.5, 0.25, 2.0**-40])
@pytest.mark.parametrize("power", [0, 1, 2])
def test_kernels_with_and_without_a_mirror_at_every_entry(n, t, power):
    a, lags = samples("noise", n, n), np.arange(1 - n, n)
    taps = (1 - 2 * (lags % 2)) * long_kernel(lags, LONG(t), power)
    expected = np.convolve(taps, a, "valid") if n < 2000 else None
    result = discrete.hilbert_group(a, t, power=power)
    if expected is None:
        entries = np.r_[0:3, 4090:4100:3, n - 34, n - 1]
        result, expected = result[entries], orbit(a, entries, t, power)
    assert_exact(result, expected, np.pi**power)


def test_a_plan_describes_its_kernels_and_its_choice():
    plan = OnGrid(samples_in(np.zeros(6000), 0).layout, ANALYTIC_SUMS)
    heading, *rows = plan.describe().splitlines()
    assert all(str(each.kernel) in heading for each in ANALYTIC_SUMS)
    cheapest = min(rows, key=lambda row: float(row.rpartition(":")[2]))
    assert heading.endswith(cheapest.rpartition(":")[0].strip())
