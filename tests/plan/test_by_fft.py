"""Sums by overlap-save and of whole lines, at every size of FFT that the cost model may choose."""

import itertools
from fractions import Fraction
from functools import partial
from unittest import mock

import dask.array as da
import numpy as np
import pytest
import scipy.signal
from hypothesis import assume, given
from hypothesis import strategies as st

import fastsinc as fs
from choices import by_algorithm, by_each_fft, by_matrices, choices_for, not_by_scipy
from dask_modes import computed
from fastsinc._core.fft.transform import fast_length
from fastsinc._costs.model import Algorithm
from fastsinc._plan.periodic import Spectral
from fastsinc._plan.plan import FEW_SAMPLES
from fastsinc._tables import fourier
from fastsinc._validation.layouts import samples_in
from public_calls import some
from references import (
    KINDS,
    LONG,
    assert_exact,
    orbit,
    periodic,
    resampled,
    samples,
    series,
    spots,
    total,
    windowed_kernel,
)

TOLERANCES = {"f8": 1e-14, "f4": 2e-6}
PRECISIONS = pytest.mark.parametrize("dtype", TOLERANCES)
RATES = [(1, 2), (2, 1), (1, 3), (3, 1), (5, 7), (147, 160), (160, 147), (1, 40), (50, 1)]
# No block is whole periods of these, so they take the chirp z-transform.
DRIFTING = [(48000, 48001), (48001, 48000), (11, 13), (44100, 16001), (1, 37), (48000, 101)]
# Each has a way of its own through the core, and is given a line or more of 2400 samples.
CALLS = some(
    "derivative: plain",
    "hilbert_transform: plain",
    "analytic_signal: plain",
    "shift: into the padding, band",
    "resample: up, down from a line, doubling, halving, band",
    "resample: up by a little, any ratio, any ratio in a band",
)
CALLS["drifting from a line"] = partial(fs.resample, rate_in=13, rate_out=11, extend="line")
CALLS["drifting in a band"] = partial(fs.resample, rate_in=11, rate_out=13, band=0.8)
CALLS["periodic analytic"] = partial(CALLS["analytic_signal, plain"], extend="periodic")
CALLS["periodic rates"] = partial(fs.resample, rate_in=4, rate_out=5, extend="periodic")
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


def spread(length):
    return Algorithm("whole", length, 0, True)


def channels(count, n, dtype="f8"):
    return samples("noise", count * n).reshape(count, n).astype(dtype)


@pytest.mark.parametrize("n", [2, 3, 37, 511, 512, 769, 3071, 3073, 8193, 20011])
@pytest.mark.parametrize(("nu", "conjugate"), [(0, 1), (1, 0), (1, 1), (2, 0), (5, 1), (16, 0)])
@PRECISIONS
def test_on_the_grid(n, nu, conjugate, dtype):
    y = np.array([samples(kind, n) for kind in KINDS], dtype)
    m, call = spots(n, 4), fs.hilbert_transform if conjugate else fs.derivative
    expected = series(y, m, nu, conjugate)
    for result in by_each_fft(partial(call, y, nu)):
        assert_exact(result[:, m], expected, np.pi**nu, TOLERANCES[dtype])


@pytest.mark.every_loop
@PRECISIONS
def test_every_radix(dtype):
    """The long ones have parts that are their own mirror image, of an even and an odd size."""
    for n in [2, 4, 6, 8, 10, 14, 16, 32, 60, 84, 98, 22, 26, 254, 256, 1250, 1372, 4374, 4862]:
        y, m = channels(3, n, dtype), spots(n, 1)
        call = partial(fs.shift, y, 0.25, extend="periodic")
        for is_spread in (False, True):
            result = by_algorithm(call, Algorithm("whole", n, 0, is_spread))
            assert_exact(result[2, m], periodic(y[2], m - 0.25), 1, TOLERANCES[dtype])


@pytest.mark.every_loop
@PRECISIONS
def test_every_shape_of_a_spread_matrix(dtype):
    """Its sides leave any number of lanes spare. A larger matrix is for Bluestein's algorithm."""
    sides = [1, 2, 3, 7, 8, 9, 15, 16, 17, 33]
    for rows, columns, is_exact in itertools.product(sides, sides, [True, False]):
        size = rows * columns
        n = size if is_exact else (2 * size + 1) // 3
        if n < 3:
            continue
        y, m = samples("noise", n).astype(dtype), np.arange(n)
        fs.clear_cache()
        with mock.patch.object(fourier, "four_step_shape", return_value=(rows, columns)):
            plan = Spectral(
                samples_in(y, 0).layout, n, np.cos(m[: n // 2 + 1]), algorithm=spread(n)
            )
        spectrum = np.fft.rfft(y.astype(float)) * np.cos(m[: n // 2 + 1])
        spectrum[-1] *= 2 - n % 2
        expected = np.fft.irfft(spectrum, n)
        assert_exact(plan.execute(samples_in(y, 0)), expected, 1, TOLERANCES[dtype])
    fs.clear_cache()


@pytest.mark.parametrize(("n", "count"), [(100_003, 70_001), (65_536, 99_991), (59_049, 131_072)])
@pytest.mark.parametrize("kind", KINDS)
@PRECISIONS
def test_long_spread_lines(n, count, kind, dtype):
    y = samples(kind, n).astype(dtype)
    result = by_algorithm(partial(fs.resample, y, n, count, extend="periodic"), spread(n))
    assert_exact(result, scipy.signal.resample(y.astype(LONG), count), 1, TOLERANCES[dtype])


def test_every_fast_length():
    lengths = sorted({fast_length(n) for n in range(1, 1 << 15, 2)})
    assert lengths[:9] == [2, 4, 6, 8, 10, 12, 14, 16, 18]
    assert 22 not in lengths
    for n in lengths:
        phases = 2 * np.pi * (np.arange(n) * (n // 3) % n) / n
        call = partial(fs.hilbert_transform, np.cos(phases), extend="periodic")
        assert_exact(by_algorithm(call, Algorithm("whole", n)), np.sin(phases))


@pytest.mark.every_loop
@PRECISIONS
def test_a_delay_for_each_line(dtype):
    y, m = channels(19, 1100, dtype), spots(1100, 1)
    delays = np.resize([0.25, -70.5, 3, 1500.125, 0.5], len(y))
    expected = [series(y[i], m - delays[i]) for i in range(-5, 0)]
    for result in by_each_fft(partial(fs.shift, y, delays)):
        assert_exact(result[-5:, m], np.array(expected), 1, TOLERANCES[dtype])
        np.testing.assert_array_equal(result[2], np.r_[0, 0, 0, y[2, :-3]])


@pytest.mark.parametrize("t", [0.3, -2.5, 0.25 + 0.5j])
@pytest.mark.parametrize("span", [(0, 3000), (-900, 5000), (2990, 3001), (10**12, 10**12 + 9)])
def test_groups_and_spans(t, span):
    y, m = samples("noise", 6000).view(complex), spots(span[1] - span[0], 3)
    expected = orbit(y, span[0] + m, t)
    for result in by_each_fft(partial(fs.discrete.hilbert_group, y, t, span=span)):
        assert_exact(result[m], expected, 7)


@pytest.mark.parametrize("terms", [1, 30, 384, 385, 2400])
@PRECISIONS
def test_filters(terms, dtype):
    y = samples("noise", 20_001).astype(dtype)
    weights, padded, m = fs.boas.weights(2, terms)[1], np.pad(y, terms), spots(len(y))
    expected = np.array([total(weights.astype(LONG) * padded[i : i + 2 * terms + 1]) for i in m])
    for result in by_each_fft(partial(fs.boas.apply, y, 2, terms=terms)):
        assert_exact(result[m], expected, np.pi**2, TOLERANCES[dtype])


@pytest.mark.every_loop
@pytest.mark.parametrize("rates", [None, (2, 3), (3, 2), (11, 17), (17, 11)])
@PRECISIONS
def test_an_unchecked_nan_spreads_as_far_as_a_filter_reaches(rates, dtype):
    clean = channels(3, 3000, dtype)
    y, gaps = clean.copy(), np.array([700, 1500, 1501, 1900])
    y[1, gaps] = np.nan, np.inf, -np.inf, np.inf
    call = partial(fs.resample, rate_in=rates[0], rate_out=rates[1], band=0.5) if rates else None
    call = partial(call or partial(fs.boas.apply, nu=2, terms=21), check_finite=False)
    expected, ratio = call(clean.astype(float)), rates[1] / rates[0] if rates else 1
    distances = abs(np.arange(expected.shape[1])[:, None] / ratio - gaps).min(axis=1)
    near, far = distances < 20, distances > (22 if ratio >= 1 else 43 / ratio + 0.6)
    if ratio > 1:
        near[:: rates[1]] = distances[:: rates[1]] < 1e-9
    for result in by_each_fft(partial(call, y)):
        assert not np.isfinite(result[1, near]).any()
        assert_exact(result[:, far], expected[:, far], 200, TOLERANCES[dtype])
        assert np.isfinite(result[::2]).all()


@pytest.mark.parametrize(("dtype", "exponent"), [("f4", 122), ("f4", -125), ("f8", 1018)])
@pytest.mark.parametrize("wrap", [np.asarray, np.asfortranarray, da.from_array])
def test_a_line_with_an_unchecked_nan_is_still_scaled(dtype, exponent, wrap):
    y = 1 + np.round(channels(16, 3000, dtype) * 64) / 64
    call = partial(fs.boas.apply, nu=2, terms=21, check_finite=False)
    expected = call(y.astype(float))[:, :1400]
    y[:, 1500] = np.nan
    for result in by_each_fft(partial(call, wrap(np.ldexp(y, exponent)))):
        found = np.ldexp(computed(result).astype(float)[:, :1400], -exponent)
        assert_exact(found, expected, 2 * np.pi**2, TOLERANCES[dtype])


@pytest.mark.parametrize(("old", "new"), RATES + DRIFTING)
@pytest.mark.parametrize("n", [2561, 10_753])
@PRECISIONS
def test_rates(old, new, n, dtype):
    y = np.array([samples(kind, n) for kind in KINDS], dtype)
    m = spots(-(-n * new // old), 6)
    expected = resampled(y, m, old, new)
    for result in by_each_fft(partial(fs.resample, y, old, new)):
        assert_exact(result[:, m], expected, 1, TOLERANCES[dtype])


@pytest.mark.parametrize(("old", "new"), [(5, 2), (3, 2), (160, 147), (48, 5), (13, 11), (101, 3)])
def test_falling_rates_that_alias(old, new):
    y = samples("noise", 6000)
    m = spots(len(y) * new // old)
    for result in by_each_fft(partial(fs.resample, y, old, new, antialias=False)):
        assert_exact(result[m], series(y, m * old, dx=new))


@pytest.mark.parametrize(("old", "new"), [(1, 2), (2, 5), (147, 160), (11, 13), (1000, 2003)])
@pytest.mark.parametrize("band", [0.3, 0.9])
def test_rising_rates_in_a_band(old, new, band):
    """A tone at the Nyquist frequency lies in the middle of the kernel's transition."""
    y = np.array([samples(kind, 5000) for kind in ("noise", "alternating", "constant")])
    m, k = 2500 * new // old | 1, np.arange(2380, 2620)
    expected = total(y[:, k] * windowed_kernel((m * old - k * new) / new, band).astype(LONG))
    for result in by_each_fft(partial(fs.resample, y, old, new, band=band, extend="predict")):
        assert_exact(result[:, m], expected)


@pytest.mark.parametrize(("old", "new"), [(2, 1), (160, 147), (10, 1), (13, 11), (1009, 100)])
@pytest.mark.parametrize("band", [0.3, 0.9])
def test_falling_rates_in_a_band(old, new, band):
    """Tones in the passband, the transition, and just within the stopband, and noise."""
    k, rates = np.arange(20_000), np.r_[0, band, (1 + band) / 2, 1, 1.001, 1.01] * new / old
    y = np.vstack([np.cos(np.pi * np.outer(rates, k)), samples("noise", len(k))])
    call = partial(fs.resample, y, old, new, band=band)
    expected = by_matrices(call)
    for result in by_each_fft(call):
        assert_exact(result, expected)


# Odd lengths, the largest radix, and primes beyond it, which take Bluestein's algorithm
AWKWARD = [(1, 3), (3, 1), (15, 22), (127, 254), (131, 64), (64, 131), (262, 2003), (2003, 1001)]


@pytest.mark.every_loop
@pytest.mark.parametrize(
    ("n", "count"),
    [
        (2, 6),
        (6, 2),
        (12, 30),
        (100, 98),
        (3000, 2000),
        (4099, 3001),
        (3001, 4100),
        (4099, 2002),
        *AWKWARD,
    ],
)
@PRECISIONS
def test_periodic_rates(n, count, dtype):
    y, m = np.array([samples(kind, n) for kind in KINDS], dtype), spots(count, 3)
    cutoff = count // 2 if count < n else None
    expected = [periodic(row, [Fraction(int(j) * n, count) for j in m], cutoff=cutoff) for row in y]
    for result in by_each_fft(partial(fs.resample, y, n, count, extend="periodic", axis=1)):
        assert_exact(result[:, m], np.array(expected), 1, TOLERANCES[dtype])


@given(st.integers(1, 700), st.integers(1, 700), st.sampled_from(KINDS), st.booleans())
def test_any_two_periods(n, count, kind, antialias):
    # Results that all lie on samples need no sum.
    assume(n % count or (antialias and n > count))
    y = samples(kind, n)
    m, cutoff = spots(count, 3), count // 2 if count < n and antialias else None
    expected = periodic(y, [Fraction(int(j) * n, count) for j in m], cutoff=cutoff)
    call = partial(fs.resample, y, n, count, antialias=antialias, extend="periodic")
    for result in by_each_fft(call):
        assert_exact(result[m], expected)


@pytest.mark.parametrize("n", [(1 << 17) - 1, 1 << 17, (1 << 17) + 2, 3**13, 2_200_001])
def test_one_fft_of_a_long_line(n):
    """On both sides of the lengths at which tables are kept, and lines are read together."""
    tone = lambda count: np.cos(2 * np.pi / count * (np.arange(count) * 1234 % count) + 1)  # noqa: E731
    with not_by_scipy(), mock.patch("fastsinc._compat.scipy_signal.fourier._SHORT", np.inf):
        result = fs.signal.resample(np.c_[tone(n), -tone(n)], 4001, window=np.ones(n))
    assert_exact(result, np.c_[tone(4001), -tone(4001)])


@pytest.mark.parametrize(("old", "new"), [(1, 2), (1, 3), (147, 160), (3, 2), (7, 11), (21, 11)])
@pytest.mark.parametrize("extend", ["zero", "line", "periodic"])
@PRECISIONS
def test_results_on_samples_have_their_bits(old, new, extend, dtype):
    y = samples("noise", 5880).astype(dtype)
    y[old] = -0.0
    for result in by_each_fft(partial(fs.resample, y, old, new, antialias=False, extend=extend)):
        assert result[::new].tobytes() == y[::old].tobytes()


LAYOUTS = {
    "rows": lambda y: y,
    "columns": np.asfortranarray,
    "stereo": lambda y: np.asfortranarray(y[:2]),
    "complex": lambda y: y[:3] + 1j * y[3:6],
    "backward": lambda y: y[:3, ::-1],
    "swapped": lambda y: y[:3].astype(y.dtype.newbyteorder()),
    "unaligned": lambda y: np.frombuffer(b" " + y[0].tobytes(), y.dtype, offset=1),
}


@pytest.mark.every_loop
@every_call
@PRECISIONS
def test_every_layout(call, dtype):
    for layout in LAYOUTS.values():
        y = layout(channels(17, 2400, dtype))
        expected = by_matrices(partial(call, np.array(y, np.promote_types(y.dtype, float))))
        scale, choices = np.pi * max(abs(expected).max() / 4, 1), choices_for(partial(call, y))
        # The shortest block, and the whole line in either way
        kinds = {(each.name, each.is_spread): each for each in reversed(choices) if each.length}
        for algorithm in kinds.values():
            result = by_algorithm(partial(call, y), algorithm)
            assert_exact(result, expected, scale, TOLERANCES[dtype])
            out = np.empty_like(result, order="F")
            by_algorithm(partial(call, y, out=out), algorithm)
            assert_exact(out, expected, scale, TOLERANCES[dtype])


@every_call
@PRECISIONS
@pytest.mark.parametrize("order", ["C", "F"])
def test_a_bad_channel_leaves_its_neighbours_alone(call, dtype, order):
    y = np.asarray(channels(18, 2400, dtype), order=order)
    run = partial(call, y, check_finite=False)
    expected = by_each_fft(run)
    y[3] *= np.finfo(dtype).max / 1e4
    y[5, 1000] = np.nan
    for result, quiet in zip(by_each_fft(run), expected, strict=True):
        np.testing.assert_array_equal(np.delete(result, [3, 5], 0), np.delete(quiet, [3, 5], 0))
        assert np.isfinite(result[3]).all()


@every_call
@pytest.mark.parametrize("exponent", [-120, -61, -59, 59, 61, 120])
def test_single_precision_of_any_size(call, exponent):
    y = channels(2, 2400, "f4")
    expected, scale = call(y.astype(float)), np.float64(2.0**exponent)
    for result in by_each_fft(partial(call, y * np.float32(scale))):
        wide = result.astype(expected.dtype) / scale
        assert_exact(wide, expected, max(abs(expected).max(), 1), 2e-6)


@pytest.mark.parametrize("bad", [np.nan, -np.inf])
@PRECISIONS
def test_a_bad_sample_among_interleaved_channels_is_found(bad, dtype):
    y = channels(100, 300, dtype)
    y[77, 299] = bad
    with pytest.raises(ValueError, match=r"index \(77, 299\)"):
        fs.derivative(y, axis=0)


@every_call
@pytest.mark.parametrize("shape", [(2, 400_000), (600, 1000)])
@PRECISIONS
def test_threads_change_no_bit(call, shape, dtype):
    y = channels(*shape, dtype)
    assert call(y, workers=3).tobytes() == call(y).tobytes()


@pytest.mark.parametrize(
    "name",
    ["hilbert_transform, plain", "resample, halving", "periodic analytic", "resample, any ratio"],
)
@PRECISIONS
def test_a_job_so_large_that_its_leaves_are_not_kept(name, dtype):
    y, call = samples("noise", 16_400).astype(dtype), CALLS[name]
    algorithm = Algorithm("chirps" if "any" in name else "blocks", 1024, 128)
    many = by_algorithm(partial(call, np.broadcast_to(y, (257, len(y)))), algorithm)
    assert_exact(many[-1], by_matrices(partial(call, y.astype(float))), 1, TOLERANCES[dtype])


@pytest.mark.parametrize("name", [name for name in CALLS if "periodic" not in name])
@PRECISIONS
def test_in_chunks(name, dtype):
    y = channels(2, 50_000, dtype)
    expected = by_matrices(partial(CALLS[name], y.astype(float)))
    lazy = da.from_array(y, (1, (1, 9000, 293, 22_706, 18_000)))
    for result in by_each_fft(partial(CALLS[name], lazy)):
        scale = max(abs(expected).max(), 1)
        assert_exact(result.compute(scheduler="sync"), expected, scale, TOLERANCES[dtype])


@pytest.mark.parametrize("lines", [1, 9])
@pytest.mark.parametrize("rates", [None, (147, 160), (2, 1), (1009, 1000)])
@PRECISIONS
def test_both_sides_of_each_crossover(lines, rates, dtype):
    y = channels(lines, 40_000, dtype)

    def call(n):
        return fs.resample(y[:, :n], *rates) if rates else fs.hilbert_transform(y[:, :n])

    def name_at(n):
        if y[:, :n].size < FEW_SAMPLES and len(call(n)[0]) < FEW_SAMPLES:
            return "matrices"
        choices = choices_for(partial(call, n))
        return min(choices, key=choices.get).name

    lengths, found = np.geomspace(8, y.shape[1], 14).astype(int).tolist(), 0
    for low, high in itertools.pairwise(lengths):
        if name_at(low) == name_at(high):
            continue
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if name_at(middle) == name_at(low) else (low, middle)
        for n in (low, high):
            result, found = call(n)[-1], found + 1
            m, row = spots(len(result), 3), y[-1, :n]
            expected = resampled(row, m, *rates) if rates else series(row, m, 0, True)
            assert_exact(result[m], expected, 1, TOLERANCES[dtype])
    assert found


@given(st.integers(2, 9000), st.floats(-3e4, 3e4), st.sampled_from(KINDS))
def test_any_shift(n, delay, kind):
    y, m = samples(kind, n), spots(n, 3)
    delay = round(delay * 2**30) / 2**30
    for result in by_each_fft(partial(fs.shift, [y, -y], delay, axis=1)):
        assert_exact(result[0, m], series(y, m - delay))


SMOOTH = st.sampled_from([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 15, 16, 21, 25, 49, 64])


@given(SMOOTH, SMOOTH, st.integers(1100, 6000), st.sampled_from(KINDS))
def test_any_smooth_ratio(old, new, n, kind):
    y, new = samples(kind, n), new * (1 + (old == new))
    m = spots(-(-n * new // old), 3)
    for result in by_each_fft(partial(fs.resample, y, old, new)):
        assert_exact(result[m], resampled(y, m, old, new))


@given(st.integers(1000, 10**6), st.floats(-3, 2), st.integers(2100, 5000), st.sampled_from(KINDS))
def test_any_ratio(old, octaves, n, kind):
    y, new = samples(kind, n), round(old * 2**octaves)
    assume(Fraction(old, new).denominator > 500)
    m = spots(-(-n * new // old), 3)
    for result in by_each_fft(partial(fs.resample, y, old, new)):
        assert_exact(result[m], resampled(y, m, old, new))


@pytest.mark.parametrize(("old", "new", "band"), [(1000, 3989, 0.05), (10007, 3001, 0.95)])
def test_the_longest_chirps_keep_their_phase(old, new, band):
    call = partial(fs.resample, samples("noise", 33_000), old, new, band=band, extend="predict")
    longest = max(choices_for(call), key=lambda each: each.length * (each.name == "chirps"))
    assert longest.length * max(new / old, 1) > 30_000
    assert_exact(by_algorithm(call, longest), by_matrices(call))


@pytest.mark.parametrize("n", [65_535, 65_536])
def test_both_sides_of_the_size_that_repays_chirps(n):
    y, m = samples("noise", n), spots(n, 3)
    assert_exact(fs.resample(y, 99_999, 100_000)[m], resampled(y, m, 99_999, 100_000))


@pytest.mark.parametrize(("old", "new"), DRIFTING[:4])
@pytest.mark.parametrize("size", [1, 700, 30_000])
def test_drifting_results_stop_short_or_run_on(old, new, size):
    y, m = samples("noise", 3000), spots(size, 3)
    for result in by_each_fft(partial(fs.resample, y, old, new, size=size)):
        assert_exact(result[m], resampled(y, m, old, new))


@pytest.mark.parametrize(("old", "new"), [(48000, 48001), (48001, 48000), (44100, 16001)])
@pytest.mark.parametrize("seed", range(4))
def test_single_precision_holds_for_any_full_tone(old, new, seed):
    """A tone is the hardest case for the chirps, and one near the cutoff for the far field."""
    rng, cutoff = np.random.default_rng(seed), min(new / old, 1)
    rates = cutoff * np.r_[rng.uniform(0, 1, 5), 1 - rng.uniform(0, 1e-3, 3)]
    y = np.cos(np.pi * np.outer(rates, np.arange(30_000)) + rng.uniform(0, 7, (8, 1))).astype("f4")
    expected = by_matrices(partial(fs.resample, y.astype(float), old, new))
    for result in by_each_fft(partial(fs.resample, y, old, new)):
        assert_exact(result, expected, 1, TOLERANCES["f4"])


@pytest.mark.parametrize(("n", "dtype"), [(1 << 17, "f8"), (1 << 18, "f4")])
@pytest.mark.parametrize("extra", [0, 1 << 12])
def test_both_sides_of_the_longest_whole_period(n, dtype, extra):
    angles = 2 * np.pi / (n + extra) * (np.arange(n + extra) * 12_345 % (n + extra)) + 1
    result = fs.analytic_signal(np.cos(angles).astype(dtype), extend="periodic")
    assert_exact(result, np.exp(1j * angles), 1, TOLERANCES[dtype])
