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
from .._costs.model import Algorithm, chirp_shape, four_step_shape
from .._kernels import basis
from .._kernels.windowed import KaiserSinc
from .._typing import Floats
from .chirps import chirp_z, drift_for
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
    # The outputs of a leaf that the far field reaches; None if they drift
    reached: range | None


def _kaiser_response(kernel: KaiserSinc, steps: int) -> Floats:
    """Return the kernel's Fourier transform up to its stopband, for a block of so many steps.

    The stopband starts below twice the Nyquist frequency, so two values a step give it exactly.
    """
    halves = np.arange(-2 * kernel.radius, 2 * kernel.radius + 1)
    cycle = np.zeros(2 * steps)
    cycle[halves] = _at_half_steps(kernel)
    highest = math.ceil(kernel.stopband * steps / 2)
    return np.ascontiguousarray(np.fft.rfft(cycle).real[: highest + 1])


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


def _response(rates: Rates, steps: int) -> Floats:
    if isinstance(rates.kernel, KaiserSinc):
        return _kaiser_response(rates.kernel, steps)
    return ideal_response(steps, False)


@cached
def fourier_tables(rates: Rates, algorithm: Algorithm) -> FourierPlan:
    length, lead = algorithm.length, algorithm.lead
    count, is_single = length * rates.outputs // rates.period, rates.is_single and HAS_SINGLE_FFT
    sizes, far_field = (length, count, lead), None
    if not rates.is_local:
        far_field = _far_field(rates, lead, basis.SINGLE_ORDER if is_single else basis.ORDER)
    if far_field and rates.is_octave:
        shorter = min(length, count)
        fft, half_shift = fft_in_lanes(shorter, is_single), _half_shift(shorter, rates)
        return FourierPlan(rates, *sizes, fft, half_shift=half_shift, far_field=far_field)
    return FourierPlan(
        rates,
        *sizes,
        fft_for(algorithm, length, is_single),
        inverse=fft_for(algorithm, count, is_single),
        response=_response(rates, count if rates.is_stretched else length),
        far_field=far_field,
        near_ends=rates.tables_near_ends(),
    )


@cached
def chirp_tables(rates: Rates, algorithm: Algorithm) -> FourierPlan:
    """Make the tables of blocks that are not whole periods."""
    length, lead, is_single = algorithm.length, algorithm.lead, rates.is_single and HAS_SINGLE_FFT
    shape, order = (
        chirp_shape(rates, length, lead),
        basis.SINGLE_ORDER if is_single else basis.ORDER,
    )
    ffts = fft_in_lanes(shape.analysis, is_single), fft_in_lanes(shape.synthesis, is_single)
    far_field = None
    if not rates.is_local:
        carrier = rates.kernel_at_points().carrier
        own = basis.long_basis(lead, not rates.is_stretched, order, 1, 0, carrier)
        far_field = FarField(own, basis.pole_m2l(lead, order), None)
    return FourierPlan(
        rates,
        length,
        shape.outputs,
        lead,
        chirp=chirp_z(rates, shape, _response(rates, shape.steps), *ffts),
        drift=drift_for(rates, shape.outputs, order),
        far_field=far_field,
        near_ends=rates.tables_near_ends(),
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
    return FourierPlan(rates, length, count, 0, fft, inverse=inverse, response=response)
