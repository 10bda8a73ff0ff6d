"""The manual's recipes and examples are as accurate as it says, beyond the digits it prints."""

import numpy as np
import pytest
import scipy.signal
from scipy.sparse import diags
from scipy.sparse.linalg import aslinearoperator, eigsh
from scipy.special import j0, jvp

import fastsinc as fs


def test_a_predicted_shift_of_a_tone():
    k = np.arange(512)
    late = fs.shift(100 + np.cos(0.7 * k), 0.5, extend="predict")
    assert abs(late - 100 - np.cos(0.7 * (k - 0.5))).max() < 1e-7


def test_a_band_near_an_end():
    assert (
        abs(fs.CardinalSeries(np.cos(1.5 * np.arange(200)), band=0.5)(4.5) - np.cos(6.75)) < 1e-10
    )


def test_a_periodic_signal_of_prime_length():
    y = np.random.default_rng(0).normal(size=10007)
    assert abs(fs.analytic_signal(y, extend="periodic") - scipy.signal.hilbert(y)).max() < 1e-13


def test_gaps_in_a_tone():
    k = np.arange(512)
    tone = 100 + np.cos(0.7 * k)
    assert abs(fs.fill_gaps(np.where(abs(k - 200) < 10, np.nan, tone)) - tone).max() < 1e-6
    k = np.arange(400)
    masked = np.ma.array(np.cos(0.7 * k), mask=(k >= 200) & (k <= 205))
    assert abs(fs.fill_gaps(masked) - masked.data).max() < 1e-6


def test_a_stream_of_stereo_sound():
    sound = np.random.default_rng(0).normal(size=(48000, 2))
    stream = fs.ResampleStream(48000, 44100, axis=0)
    parts = [stream.resample_chunk(chunk) for chunk in np.array_split(sound, 94)]
    parts.append(stream.resample_chunk([], last=True))
    whole = fs.resample(sound, 48000, 44100, band=0.9, axis=0)
    assert abs(np.concatenate(parts) - whole).max() < 1e-13


def test_a_drifting_clock():
    ticks, seconds = np.arange(5000.0), np.arange(30, 4900)
    times = ticks * (1 - 1e-3) - 1e-6 * ticks**2
    series = fs.IrregularSeries(times, np.cos(1.5 * times), dx=1, band=0.5)
    assert abs(series(seconds) - np.cos(1.5 * seconds)).max() < 1e-9


def test_a_running_integral():
    t = np.arange(1000) / 100
    velocity = fs.CardinalSeries(np.cos(90 * t), dx=0.01, extend="predict").integrate(0, t)
    assert abs(velocity - np.sin(90 * t) / 90).max() < 1e-9


def test_a_rotated_image():
    def scene(u, v):
        return np.exp(-(u**2 + 2 * v**2) / 200) * np.cos(2 * u)

    axis = np.arange(-100.0, 100)
    u, v = np.meshgrid(axis, axis, indexing="ij")
    places = 0.8 * u + 0.6 * v, 0.8 * v - 0.6 * u
    turned = fs.interpn((axis, axis), scene(u, v), places, bounds_error=False, fill_value=0)
    assert abs(turned - scene(*places)).max() < 1e-12


@pytest.mark.parametrize(
    ("omega", "centre", "limit"),
    [(np.linspace(0, 200, 20001), 2, 1e-6), (np.geomspace(1e-4, 1e4, 10_000), 3, 2e-5)],
)
def test_a_lorentz_line(omega, centre, limit):
    line = 1 / (centre**2 - omega**2 - 1j * omega)
    assert abs(fs.kramers_kronig(line.imag, omega) - line.real).max() < limit


def test_a_refractive_index():
    wavelengths = np.geomspace(1e-3, 1e3, 5000)
    index = np.sqrt(1 + 2 / (4 - wavelengths**-2 - 0.5j / wavelengths))
    found = 1 + fs.kramers_kronig(index.imag, wavelengths, variable="wavelength")
    assert abs(found - index.real).max() < 1e-3


def test_the_levels_of_the_harmonic_oscillator():
    x = 0.25 * np.arange(-40, 41)
    kinetic = -0.5 * fs.operators.derivative(len(x), 2, dx=0.25)
    levels = eigsh(kinetic + aslinearoperator(diags(x**2 / 2)), 6, which="SA")[0]
    assert abs(np.sort(levels) - np.arange(0.5, 6)).max() < 1e-10


def test_the_eighth_derivative_of_a_bessel_function():
    assert abs(fs.boas.derivative(j0, 2.0, 8, sigma=1) - jvp(0, 2.0, 8)) < 1e-14


def test_a_bandwidth_that_is_chosen_for_a_tolerance():
    def spectrum(v):
        return np.sqrt(np.pi / 2) * np.exp(-abs(v))

    sigma = fs.bounds.bandwidth_for(spectrum, 1e-6, 1, formula="boas", hilbert=True)
    slope = fs.boas.hilbert_transform(lambda t: 1 / (1 + t * t), 0.0, 1, sigma=sigma, terms=10_000)
    assert abs(slope - 1) < 1e-6


def test_an_orbit_from_its_samples():
    a = np.array([1.0, -2.0, 0.5, 3.0])
    samples = fs.discrete.hilbert_group(a, np.arange(-1000, 1001))
    rebuilt = fs.valiron_series(0.37, samples, fs.discrete.hilbert(a), axis=0)
    assert abs(rebuilt - fs.discrete.hilbert_group(a, 0.37)).max() < 1e-13
