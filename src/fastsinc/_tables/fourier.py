"""The tables of FFTs, and those of resampling by FFTs for `_core/resample/fourier.pyx`."""

import math
from typing import NamedTuple

import numpy as np

from .._cache import cached
from .._core.fft.four_step import FourStep
from .._core.fft.spread import SpreadFft
from .._core.fft.transform import Fft
from .._core.fmm.tree import Basis
from .._core.resample.fourier import FourierPlan, ideal_response
from .._core.simd.matmul import single_lanes, vector_lanes
from .._costs.model import Algorithm, four_step_shape
from .._kernels import basis
from .._kernels.windowed import KaiserSinc
from .._typing import Floats
from .rates import Rates

# Without vectors, floats would be no faster than doubles.
HAS_SINGLE_FFT = single_lanes > vector_lanes


@cached
def fft_in_lanes(length: int, is_single: bool) -> Fft:
    """Return the tables for real blocks that each have a lane. An odd length takes twice that."""
    return Fft(length << length % 2, is_single)


@cached
def spread_fft(length: int, is_single: bool, convolves: bool) -> Fft:
    """Return the tables for one real line that is spread over all lanes.

    Bluestein's algorithm serves a change of rate, but not an FFT that `convolves`.
    """
    rows, columns = four_step_shape(length, is_single, convolves)
    down, along = fft_in_lanes(2 * rows, is_single), fft_in_lanes(2 * columns, is_single)
    return SpreadFft(length, FourStep(down, along, rows * columns == length))


def fft_for(algorithm: Algorithm, length: int, is_single: bool, convolves: bool = False) -> Fft:
    if algorithm.is_spread:
        return spread_fft(length, is_single, convolves)
    return fft_in_lanes(length, is_single)


class FarField(NamedTuple):
    """The tree that gives what the FFT of a block leaves out."""

    basis: Basis
    m2l: basis.M2L
    # The outputs of a leaf that the far field reaches
    reached: range


def _kaiser_response(kernel: KaiserSinc, steps: int) -> Floats:
    """Return the kernel's Fourier transform up to its stopband, for a block of so many steps.

    The stopband starts below twice the Nyquist frequency, so two values a step give it exactly.
    """
    halves = np.arange(-2 * kernel.radius, 2 * kernel.radius + 1)
    cycle = np.zeros(2 * steps)
    cycle[halves] = _at_half_steps(kernel)
    # The spectrum falls to the level of the sidelobes a little beyond the window's main lobe.
    stopband = kernel.cutoff + 1.02 * kernel.shape / (math.pi * kernel.width)
    return np.ascontiguousarray(np.fft.rfft(cycle).real[: math.ceil(stopband * steps / 2) + 1])


@cached
def _at_half_steps(kernel: KaiserSinc) -> Floats:
    return kernel.values(np.arange(-2 * kernel.radius, 2 * kernel.radius + 1) / 2) / 2


def _half_shift(length: int, rates: Rates) -> Floats:
    """Return the cyclic kernel of a doubling's odd outputs, or of a halving's odd samples."""
    x = np.fft.fftfreq(length, 1 / length).round() + (-0.5 if rates.is_stretched else 0.5)
    sines = basis.sincospi(x - x.round(), x.round())[0]
    return np.asarray(sines / (length * rates.period * np.tan(np.pi / length * x)))


def _far_field(rates: Rates, leaf: int, order: int) -> FarField:
    count = leaf * rates.outputs // rates.period
    at_outputs, at_samples = rates.sines(np.arange(count), np.arange(leaf))
    # The sines vanish where an output lies on a sample: at a leaf's first, or at every other one.
    if rates.is_stretched:
        reached, parity, stride = range(count), -1, 1 + rates.is_octave
    else:
        reached, parity, stride = range(1, count, 1 + rates.is_octave), 1, 1
    own = basis.periods_basis(at_samples, parity, stride, at_outputs[reached], order)
    return FarField(own, basis.pole_m2l(leaf, order), reached)


@cached
def fourier_tables(rates: Rates, algorithm: Algorithm) -> FourierPlan:
    length, lead = algorithm.length, algorithm.lead
    count, is_single = length * rates.outputs // rates.period, rates.is_single and HAS_SINGLE_FFT
    far_field = None
    if not rates.is_local:
        far_field = _far_field(rates, lead, basis.SINGLE_ORDER if is_single else basis.ORDER)
    if far_field and rates.is_octave:
        shorter = min(length, count)
        fft, half_shift = fft_in_lanes(shorter, is_single), _half_shift(shorter, rates)
        return FourierPlan(rates, length, lead, fft, half_shift=half_shift, far_field=far_field)
    steps = count if rates.is_stretched else length
    if rates.is_local:
        assert isinstance(rates.kernel, KaiserSinc)
        response = _kaiser_response(rates.kernel, steps)
    else:
        response = ideal_response(steps, False)
    return FourierPlan(
        rates,
        length,
        lead,
        fft_for(algorithm, length, is_single),
        inverse=fft_for(algorithm, count, is_single),
        response=response,
        far_field=far_field,
        near_ends=rates.tables_near_ends() if rates.is_local else None,
    )


def period_tables(
    rates: Rates, algorithm: Algorithm, response: Floats | None = None
) -> FourierPlan:
    """Make the tables that take whole periodic lines to a new rate. They serve only one length.

    The `response` multiplies the DFT. By default it is that of the ideal filter, which keeps the
    tone at its very edge whole, as SciPy does.
    """
    length, is_single = algorithm.length, rates.is_single and HAS_SINGLE_FFT
    count = length * rates.outputs // rates.period
    if response is None:
        response = ideal_response(count if rates.is_stretched else length, rates.is_stretched)
    fft, inverse = fft_for(algorithm, length, is_single), fft_for(algorithm, count, is_single)
    return FourierPlan(rates, length, 0, fft, inverse=inverse, response=response)
