"""`ResampleStream`: however a signal is cut, its results are those of one call."""

import logging
import math
import pickle
import tracemalloc
from fractions import Fraction

import astropy.units as u
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fastsinc as fs
from choices import choosing_by
from fastsinc import ResampleStream
from fastsinc._validation import advice
from references import LONG, assert_exact, samples, total, windowed_kernel

RATES = [
    *[(48000, 44100), (44100, 48000), (1, 2), (2, 1), (5, 5), (1, 37), (41, 1), (44100, 16000)],
    *[(16001, 16000), (4999, 5003), (1, math.pi), (math.e, 1), (0.3, 0.1), (0.1, 0.3)],
]


def joined(stream, y, cuts, axis=-1):
    parts = [stream.resample_chunk(chunk) for chunk in np.split(y, cuts, axis)]
    held_back = stream.delay()
    parts.append(stream.resample_chunk([], last=True))
    assert (parts[-1].shape[axis], stream.delay()) == (held_back, 0)
    return np.concatenate(parts, axis)


def at_once(y, old, new, band=0.9, **options):
    """With "zero" a rising rate would fit its ends, so there the zeros are written out."""
    count = fs.resample(y[..., :1] * np.ones(y.shape[-1]), old, new, **options).shape[-1]
    if new < old:
        return fs.resample(y, old, new, band=band, **options)
    ratio, radius = Fraction(new) / Fraction(old), 250
    places = [radius + j / ratio for j in range(count)]
    padded = np.pad(y, [(0, 0)] * (y.ndim - 1) + [(radius, radius)])
    return fs.interp(places, np.arange(padded.shape[-1]), padded, band=band, **options)


@pytest.mark.parametrize(("old", "new"), RATES)
@settings(max_examples=12)
@given(st.data())
def test_any_cuts(old, new, data):
    n = data.draw(st.integers(9, 4000 * min(old, new) // new + 9).map(int))
    band = data.draw(st.sampled_from([0.3, 0.9, 0.95]))
    cuts = sorted(data.draw(st.lists(st.integers(0, n), max_size=12)))
    y = samples("noise", n, data.draw(st.integers(0, 9)))
    assert_exact(joined(ResampleStream(old, new, band=band), y, cuts), at_once(y, old, new, band))


@pytest.mark.every_loop
@pytest.mark.parametrize(
    ("old", "new"), [(48000, 44100), (147, 160), (2, 1), (1, 3), (41, 1), (math.e, 1), (1, math.e)]
)
@pytest.mark.parametrize(("dtype", "tolerance"), [("f8", 1e-14), ("f4", 2e-6), ("c16", 1e-14)])
def test_chunks_of_every_size(old, new, dtype, tolerance):
    """The algorithm changes with the size."""
    y = samples("noise", 240_000).view("c16" if dtype == "c16" else "f8")[:120_000].astype(dtype)
    y = np.pad(y, 441)
    cuts = np.cumsum([1, 2, 0, 30, 512, 512, 700, 1500, 4000, 9000, 20_000])
    expected = fs.resample(y.astype(np.promote_types(dtype, float)), old, new, band=0.9)
    result = joined(ResampleStream(old, new), y, cuts)
    assert result.dtype == dtype
    assert_exact(result, expected, 1, tolerance)


@pytest.mark.every_loop
@pytest.mark.parametrize(("old", "new"), [(441, 160), (147, 160), (1, 3)])
@pytest.mark.parametrize(("dtype", "tolerance"), [("f8", 1e-14), ("f4", 2e-6)])
@pytest.mark.parametrize("is_spread", [False, True])
@pytest.mark.parametrize("channels", [1, 2, 9])
def test_the_shortest_fft_wraps_round_without_harm(old, new, dtype, tolerance, is_spread, channels):
    def shortest(shape):
        return min(c for c in shape.costs() if c.name == "whole" and c.is_spread == is_spread)

    y = samples("noise", 3000 * channels).reshape(-1, channels).astype(dtype)
    cuts = np.cumsum([300, 1, 160, 160, 480, 17, 480, 441, 600])
    with choosing_by(shortest):
        result = joined(ResampleStream(old, new, axis=0), y, cuts, 0)
    assert_exact(result.T, at_once(y.T.astype(float), old, new), 1, tolerance)


def test_beside_the_defining_sum():
    y = samples("noise", 300)
    result, k = joined(ResampleStream(3, 7, band=0.5), y, np.arange(300)), np.arange(300)
    for m in (0, 1, 8, 351, 698, 699):
        assert_exact(result[m], total(y * windowed_kernel((3 * m - 7 * k) / 7, 0.5).astype(LONG)))
    assert result[::7].tobytes() == y[::3].tobytes()


@pytest.mark.parametrize("axis", [0, 1, -1])
def test_any_channels(axis):
    y = samples("noise", 2 * 19 * 2 * 900).view(complex).reshape(19, 2, 900)
    result = joined(ResampleStream(3, 2, axis=axis), np.moveaxis(y, -1, axis), [300, 301], axis)
    assert_exact(np.moveaxis(result, axis, -1), at_once(y, 3, 2))


def test_no_channels():
    assert joined(ResampleStream(1, 2), np.empty((0, 500)), [300]).shape == (0, 1000)


@pytest.mark.parametrize(("old", "new"), RATES)
def test_no_result_is_held_back_longer_than_its_filter_reaches(old, new):
    # The half-widths for this band, in steps of the lower rate
    radius = 0 if old == new else 22 if new > old else 43
    stream, returned = ResampleStream(old, new, band=0.5), 0
    reach, ratio = radius * max(Fraction(old) / Fraction(new), 1), Fraction(new) / Fraction(old)
    for received in range(7, 2500, 7):
        returned += len(stream.resample_chunk(np.ones(7)))
        assert returned / ratio + reach >= received
        assert not returned or (returned - 1) / ratio + reach <= received


@pytest.mark.parametrize(("old", "new"), [(48000, 44100), (44100, 48000), (1, 2**0.5), (2**0.5, 1)])
@pytest.mark.parametrize("skipped", [10**9, 10**13])
@pytest.mark.parametrize("choose", [min, max], ids=["matrices", "longest FFT"])
def test_no_drift(old, new, skipped, choose):
    """The stream is set where it would be after so many zeros, and then takes a tone."""
    ratio, stream = Fraction(new) / Fraction(old), ResampleStream(old, new)
    state, start = stream.__getstate__(), math.floor((skipped - 400) * ratio)
    state["signal"] |= {"pending": np.zeros(1000), "received": skipped, "returned": start}
    stream.__setstate__(state)
    with choosing_by(lambda shape: choose(shape.costs(), key=lambda each: each.length)):
        result = joined(stream, np.cos(np.pi / 4 * (np.arange(3000) % 8)), [512, 1024, 2999])
    assert start + len(result) == math.ceil((skipped + 3000) * ratio)
    places = np.array([float((j / ratio - skipped) % 8) for j in range(start, start + len(result))])
    inner = slice(round(900 * ratio), round(-500 * ratio))
    assert_exact(result[inner], np.cos(np.pi / 4 * places[inner]), 1, 1e-13)


def test_a_billion_samples_in_bounded_memory():
    stream, size = ResampleStream(48000, 44100), 250_003
    tone, returned = np.cos(np.pi / 4 * (np.arange(size + 8) % 8)).astype("f4"), 0
    for received in range(0, 10**9, size):
        if received == 3900 * size:
            tracemalloc.start()
        result = stream.resample_chunk(tone[received % 8 :][:size])
        returned += len(result)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 << 20
    assert len(pickle.dumps(stream)) < 4000
    assert returned + stream.delay() == math.ceil(Fraction(4000 * size * 147, 160))
    places = np.arange(returned - len(result), returned) * 160 % (8 * 147) / 147
    assert_exact(result, np.cos(np.pi / 4 * places), 1, 2e-6)


@pytest.mark.parametrize("dtype", ["f4", "c16", "i2"])
def test_the_results_dtype(dtype):
    y = (32767 * samples("noise", 2000)).astype("i2")
    result = joined(ResampleStream(3, 2, dtype=dtype), y, [700])
    assert result.dtype == dtype
    assert_exact(result, at_once(y, 3, 2, dtype=dtype), 32767, 2e-6 if dtype == "f4" else 1e-14)


def test_later_chunks_take_the_unit_and_the_dtype_of_the_first():
    y, stream = np.round(99 * samples("noise", 900)), ResampleStream(3 * u.kHz, 2000 * u.Hz)
    parts = [stream.resample_chunk(y[:300] * u.mV), stream.resample_chunk(y[300:600].astype("i1"))]
    stream = pickle.loads(pickle.dumps(stream))
    parts.append(stream.resample_chunk(y[600:] / 1000 * u.V, last=True))
    assert_exact(np.concatenate(parts), at_once(y, 3, 2), 99)


@pytest.mark.parametrize("taken", [3, 600])
@pytest.mark.parametrize(
    ("chunk", "error", "words"),
    [
        (np.ones((3, 9), "f4"), ValueError, r"y has shape \(3, 9\).*\(2, any\)"),
        (np.ones(9, "f4"), ValueError, "y has shape"),
        (np.ones((2, 9)), TypeError, "y has dtype float64"),
        (np.ones((2, 9), "c8"), TypeError, "y has dtype complex64"),
        (np.array([[0, 0], [0, np.nan]], "f4"), ValueError, r"y is nan at index \(1, 1\)"),
        (np.ma.masked_equal(np.eye(2, dtype="f4"), 1), ValueError, "y is masked"),
        (1.0, ValueError, "y is a scalar"),
        ("text", TypeError, "y "),
    ],
)
def test_a_refused_chunk_leaves_the_stream_as_it_was(taken, chunk, error, words):
    y, stream = samples("noise", 2000).astype("f4").reshape(2, -1), ResampleStream(1, 2)
    first = stream.resample_chunk(y[:, :taken])
    for last in (False, True):
        with pytest.raises(error, match=words):
            stream.resample_chunk(chunk, last)
    result = np.hstack([first, stream.resample_chunk(y[:, taken:], last=True)])
    assert_exact(result, at_once(y.astype(float), 1, 2), 1, 2e-6)


def test_a_refused_first_chunk_settles_nothing():
    stream = ResampleStream(1, 1, axis=1, dtype=float)
    for chunk, words in [([1.0], "axis"), ([[np.inf]], "y is inf"), ([[1j]], "dtype")]:
        with pytest.raises((TypeError, ValueError), match=words):
            stream.resample_chunk(chunk)
    assert stream.resample_chunk([[1], [2]]).tolist() == [[1], [2]]


def test_an_empty_list_settles_nothing():
    stream, y = ResampleStream(1, 1, axis=1), np.ones((2, 3), "c8")
    assert stream.resample_chunk([]).shape == (0,)
    np.testing.assert_array_equal(stream.resample_chunk(y), y, strict=True)


def test_the_end_and_a_new_start():
    stream = ResampleStream(2, 1)
    assert stream.resample_chunk([], last=True).shape == (0,)
    for ended in (stream, pickle.loads(pickle.dumps(stream))):
        with pytest.raises(RuntimeError, match="clear"):
            ended.resample_chunk([1.0])
    stream.clear()
    y = samples("noise", 600).view(complex).reshape(3, -1)
    assert_exact(stream.resample_chunk(y, last=True), at_once(y, 2, 1))


def test_the_callers_buffer_may_be_used_again():
    y, stream, buffer, parts = samples("noise", 1000), ResampleStream(2, 1), np.empty(100), []
    for start in range(0, 1000, 100):
        buffer[:] = y[start : start + 100]
        parts.append(stream.resample_chunk(buffer, last=start == 900))
    assert_exact(np.concatenate(parts), at_once(y, 2, 1))


@pytest.mark.parametrize(
    "wrong",
    [
        {"rate_in": 0},
        {"rate_out": "a"},
        {"band": None},
        {"band": 1},
        {"axis": 0.5},
        {"dtype": "f2"},
    ],
)
def test_bad_arguments_are_named(wrong):
    with pytest.raises((TypeError, ValueError), match=next(iter(wrong))):
        ResampleStream(**{"rate_in": 1, "rate_out": 2, **wrong})


def test_frames_that_are_taken_for_channels_get_advice(caplog, monkeypatch):
    monkeypatch.setattr(advice, "_logged", {})
    with caplog.at_level(logging.WARNING, "fastsinc"):
        ResampleStream(2, 1, axis=0).resample_chunk(np.ones((512, 2)))
        assert not caplog.records
        ResampleStream(2, 1).resample_chunk(np.ones((512, 2)))
    assert "axis=0" in caplog.text
