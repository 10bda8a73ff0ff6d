"""The usual ways to do our jobs, each with its best settings. Each maker returns calls by name.

A package of the `bench` extra is imported only here, and its methods are left out if it is missing.
"""

import contextlib
import functools

import numpy as np
import scipy.fft
from scipy.interpolate import CubicSpline, make_interp_spline


def if_installed(make):
    @functools.wraps(make)
    def guarded(*arguments, **options):
        with contextlib.suppress(ImportError):
            return make(*arguments, **options)
        return {}

    return guarded


def along(values, y, axis):
    """Shape a vector to broadcast along one axis of y."""
    return values.reshape((-1,) + (1,) * (y.ndim - 1 - axis % y.ndim))


class _PaddedConvolution:
    """The arrays of an exact convolution by real FFTs of length 2N, and its steps by library."""

    def __init__(self, y, kernel, axis):
        self.y, self.axis, self.size = y, axis % y.ndim, 2 * y.shape[axis]
        self.head = (slice(None),) * self.axis + (slice(y.shape[axis]),)
        distances = np.fft.fftfreq(self.size, 1 / self.size).round()
        self.spectrum = along(scipy.fft.rfft(kernel(distances).astype(y.dtype)), y, axis)
        self.scaled = self.spectrum / self.size

    def arrays(self, zeros=np.zeros):
        """Return arrays for the padded samples, their spectrum, and the padded result."""
        before, after = self.y.shape[: self.axis], self.y.shape[self.axis + 1 :]
        real, spectral = (self.size, self.y.dtype), (self.size // 2 + 1, self.spectrum.dtype)
        return [zeros((*before, n, *after), dtype) for n, dtype in (real, spectral, real)]

    def route(self, padded, forward, gains, backward):
        def call():
            padded[self.head] = self.y
            bins = forward()
            return backward(np.multiply(bins, gains, out=bins))[self.head]

        return call

    def by_scipy(self):
        padded = self.arrays()[0]
        forward = functools.partial(scipy.fft.rfft, padded, axis=self.axis)
        backward = functools.partial(scipy.fft.irfft, axis=self.axis, overwrite_x=True)
        return {"`scipy.fft`": self.route(padded, forward, self.spectrum, backward)}

    @if_installed
    def by_fftw(self):
        import pyfftw

        padded, bins, wide = self.arrays(pyfftw.zeros_aligned)
        options = {"axes": [self.axis], "flags": ["FFTW_MEASURE"], "planning_timelimit": 5}
        forward = pyfftw.FFTW(padded, bins, **options)
        backward = pyfftw.FFTW(bins, wide, direction="FFTW_BACKWARD", **options)
        # Planning overwrites the arrays.
        padded[:] = 0
        steps = lambda: forward.execute() or bins, self.scaled, lambda _: backward.execute() or wide
        return {"pyFFTW": self.route(padded, *steps)}

    @if_installed
    def by_ducc(self):
        from ducc0.fft import c2r, r2c

        padded, bins, wide = self.arrays()
        forward = functools.partial(r2c, padded, axes=[self.axis], out=bins)
        options = {"lastsize": self.size, "forward": False, "allow_overwriting_input": True}
        backward = functools.partial(c2r, axes=[self.axis], out=wide, **options)
        return {"ducc0": self.route(padded, forward, self.scaled, backward)}

    @if_installed
    def by_mkl(self):
        from mkl_fft import irfft, rfft

        padded, bins, wide = self.arrays()
        forward = functools.partial(rfft, padded, axis=self.axis, out=bins)
        backward = functools.partial(irfft, n=self.size, axis=self.axis, out=wide)
        return {"MKL": self.route(padded, forward, self.spectrum, backward)}


def by_padded_ffts(y, kernel, axis=-1):
    """Convolve exactly with kernel(d). The kernel's spectrum and the plans are made in advance."""
    job = _PaddedConvolution(y, kernel, axis)
    return job.by_scipy() | job.by_fftw() | job.by_ducc() | job.by_mkl()


def by_phase_ramp(y, delay, axis=-1):
    """Shift periodically. `delay()` gives a number, or an array that broadcasts against y."""
    n = y.shape[axis]

    def call():
        spectrum = scipy.fft.rfft(y, axis=axis)
        rates = along(np.arange(spectrum.shape[axis], dtype=spectrum.real.dtype), y, axis)
        spectrum *= np.exp((-2j * np.pi / n) * delay() * rates)
        return scipy.fft.irfft(spectrum, n, axis, overwrite_x=True)

    return {"A phase ramp between FFTs": call}


def by_spline(nodes, y, x, axis=-1, nu=0):
    if nu < 3:
        return {"`CubicSpline`": lambda: CubicSpline(nodes, y, axis)(x, nu)}
    options = {"k": 5, "axis": axis, "check_finite": False}
    return {"A spline of degree 5": lambda: make_interp_spline(nodes, y, **options)(x, nu)}


def by_dense_matrix(y, x, axis=-1):
    """Sum the series as a NumPy one-liner, which is of use only on short channels."""
    grid = np.arange(float(y.shape[axis]))
    if axis == 0:
        return {"`np.sinc(...) @ y`": lambda: np.sinc(x[:, None] - grid).astype(y.dtype) @ y}
    return {
        "`np.sinc(...) @ y`": lambda: y @ np.sinc(x - grid[:, None]).astype(y.dtype, copy=False)
    }


@if_installed
def by_nufft(y, x):
    """Evaluate the periodic interpolant by a real FFT, and a NUFFT of half of the spectrum."""
    import ducc0

    n = len(y)
    angles = (x * (2 * np.pi / n))[:, None]
    # The half spectrum is centred on bin n/4; this factor, which is stored, moves it back.
    recentre = np.exp(1j * (n // 4) * angles[:, 0]) * (2 / n)
    values = np.empty(len(x), complex)

    def call():
        bins = ducc0.fft.r2c(y)[: n // 2]
        bins[0] /= 2
        ducc0.nufft.u2nu(grid=bins, coord=angles, forward=False, epsilon=1e-13, out=values)
        return np.multiply(values, recentre, out=values).real

    return {"An FFT and ducc0's NUFFT": call}


def _soxr_quality(dtype):
    """VHQ is the setting for double precision, and HQ the best that works in single."""
    return "HQ" if dtype == np.float32 else "VHQ"


@if_installed
def by_soxr(y, old, new, axis=-1):
    import soxr

    frames, quality = np.moveaxis(y, axis, 0), _soxr_quality(y.dtype)
    return {f"soxr {quality}": lambda: soxr.resample(frames, old, new, quality)}


@if_installed
def by_soxr_stream(chunks, old, new, axis=-1):
    import soxr

    frames = [np.moveaxis(chunk, axis, 0) for chunk in chunks]
    dtype, channels = frames[0].dtype, frames[0][0].size

    def call():
        stream = soxr.ResampleStream(old, new, channels, dtype, _soxr_quality(dtype))
        return [stream.resample_chunk(chunk, chunk is frames[-1]) for chunk in frames]

    return {f"soxr {_soxr_quality(dtype)}": call}


@if_installed
def by_obspy(y, start, step, count, radius):
    from obspy.signal.interpolation import lanczos_interpolation

    return {"ObsPy": lambda: lanczos_interpolation(y, 0.0, 1.0, start, step, count, a=radius)}


@if_installed
def by_fsinc(x, sources, weights, power):
    import fsinc

    def call():
        with contextlib.redirect_stdout(None):
            return (fsinc.sinc1d, fsinc.sincsq1d)[power - 1](sources, weights, x, norm=True)

    return {"fsinc, to 1e-6": call}
