from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import references
from choices import by_each_fft
from fastsinc import resample
from references import KINDS, LONG, Tones, assert_exact, long_fraction, samples, spots


def defining_sum(y, ratio, indices, antialias=True):
    c = min(ratio, 1) if antialias else Fraction(1)
    values = []
    for j in indices.tolist():
        # c (j/ratio - k), exactly
        distances = [c * (j / ratio - k) for k in range(len(y))]
        wholes = [round(d) for d in distances]
        parts = np.array([long_fraction(d - w) for d, w in zip(distances, wholes, strict=True)])
        values.append(
            long_fraction(c) * references.total(y * references.long_kernel(wholes, parts))
        )
    return np.array(values, LONG)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [1, 50, 1500])
@pytest.mark.parametrize("rates", [(44100, 48000), (16001, 16000), (np.pi, 1), (300, 1), (2, 1)])
def test_against_the_defining_sum(kind, n, rates):
    y, ratio = samples(kind, n), Fraction(rates[1]) / Fraction(rates[0])
    for antialias in {True, ratio > 1}:
        result = resample(y, *rates, antialias=antialias)
        chosen = spots(len(result), 1)
        assert_exact(result[chosen], defining_sum(y, ratio, chosen, antialias))


@pytest.mark.parametrize("rates", [(np.pi, 1), (23361.2, 22050), (1e-3, np.e * 1e-3)])
def test_blocks_at_a_ratio_of_floats(rates):
    y, ratio = samples("noise", 2100), Fraction(rates[1]) / Fraction(rates[0])
    results = by_each_fft(lambda: resample(y, *rates), "chirps")
    chosen = spots(len(results[0]), 1)
    expected = defining_sum(y, ratio, chosen)
    for result in results:
        assert_exact(result[chosen], expected)


@pytest.mark.parametrize("extend", ["zero", "predict", "periodic"])
def test_equal_rates_copy_the_samples(extend):
    y = samples("noise", 600).reshape(300, 2)
    result = resample(y, 0.1, 0.1, extend=extend, axis=0)
    assert result.tobytes() == y.tobytes()
    assert not np.shares_memory(result, y)
    assert (resample(1000 * y, 3, 3, axis=0, dtype=np.int16) == np.rint(1000 * y)).all()


@pytest.mark.parametrize("rates", [(16001, 16000), (16000, 16001), (44100, 48000), (7, 5)])
def test_no_drift_in_a_long_record(rates):
    n = 300_007

    def packet(ticks, per_step):
        wave = np.cos(np.pi / 2 * (ticks % (4 * per_step) / per_step))
        return wave * np.exp(-(((ticks / per_step - n / 2) / (n / 13)) ** 2))

    result = resample(packet(np.arange(n), 1), *rates)
    assert_exact(result, packet(np.arange(len(result)) * rates[0], rates[1]))


@given(st.integers(1, 300), st.integers(1, 500), st.integers(1, 500))
def test_length(n, old, new):
    assert len(resample(np.ones(n), old, new)) == -(-n * new // old)
    assert len(resample(np.ones(n), old * 0.1, new * 0.1)) == -(-n * new // old)


def test_whole_ratios_keep_the_samples():
    y = samples("noise", 12499)
    assert len(resample(y, 12499, 15001)) == 15001
    np.testing.assert_array_equal(resample(y, 1, 3, extend="mean")[::3], y)
    np.testing.assert_array_equal(
        resample(y, Fraction(1, 3), Fraction(1, 9), antialias=False), y[::3]
    )


@pytest.mark.parametrize("band", [0.3, 0.9])
@pytest.mark.parametrize(("old", "new"), [(160, 147), (3, 1), (400, 1)])
def test_the_local_filter(band, old, new):
    k = np.arange(520 * old // new)
    for rate, gain in [(0, 1), (band / 2, 1), (band, 1), (1, 0), (1.03, 0), (old / new, 0)]:
        frequency = Fraction(rate) * new / old
        parts = float(frequency), float(frequency - Fraction(float(frequency)))
        y = np.cos(references.angles(k, parts).sum(axis=-1)).astype(float)
        result, j = resample(y, old, new, band=band), np.arange(215, 305)
        assert_exact(result[j], gain * np.cos(references.angles(j, rate)), 1, 1e-13)


def test_the_ends_with_a_band():
    tones = Tones(0.5)
    y = tones(np.arange(300))
    assert_exact(resample(y, 1, 4, band=0.5)[16:-20], tones(np.arange(16, 1180) / 4), 10, 1e-10)
    line = resample(3.0 + np.arange(100_000), 5, 2, band=0.5, extend="line")
    assert_exact(line, 3 + 2.5 * np.arange(40_000), 1e5)


@pytest.mark.parametrize("rate", [0, -1, np.inf, np.nan])
def test_bad_rates(rate):
    with pytest.raises(ValueError, match="rate_in"):
        resample([1.0], rate, 1)
    with pytest.raises(ValueError, match="rate_out"):
        resample([1.0], 1, rate)


@pytest.mark.parametrize("rate", [1e14, 1e300])
def test_a_result_too_large(rate):
    with pytest.raises(MemoryError):
        resample(np.ones(1000), 1, rate)
