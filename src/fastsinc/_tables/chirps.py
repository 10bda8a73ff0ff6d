"""The tables of resampling by blocks that are not whole periods of the two rates.

`_core/fft/chirp_z.pyx` and `_core/filtering/drift.pyx` have the formulas.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.fft

from .._cache import cached
from .._core.fft.chirp_z import ChirpZ
from .._core.fft.transform import Fft
from .._core.filtering.drift import Drift
from .._costs.model import ChirpShape
from .._kernels import basis
from .._typing import Array, Floats
from .._validation.coordinates import exact_quotient
from .rates import Rates

# The Chebyshev series of a far field falls by 3 + sqrt(8) for each degree. These many terms reach
# the accuracy of each order of basis.
_TERMS = {basis.ORDER: 20, basis.SINGLE_ORDER: 10}
# The loop over a block's outputs may read so many entries beyond them.
_OVERRUN = 32


class DriftingL2P(NamedTuple):
    """The fields of `DriftData` that are for the far field."""

    rate: tuple[float, float]
    phase: tuple[float, float]
    cosines: Floats
    sines: Floats
    to_series: Floats
    to_powers: Floats
    terms: int


def _waves(multiples: Array, top: int, bottom: int) -> Array:
    """Return exp(i pi k top/bottom) for whole numbers k below 2^33."""
    rate, rest = exact_quotient(top, bottom)
    # The leading part has 20 bits, so that its products are exact.
    mantissa, exponent = math.frexp(rate)
    leading = math.ldexp(round(mantissa * 2**20), exponent - 20)
    turns = multiples * leading
    whole = np.rint(turns)
    sines, cosines = basis.sincospi((turns - whole) + multiples * ((rate - leading) + rest), whole)
    return np.asarray(cosines + 1j * sines)


def chirp_z(rates: Rates, shape: ChirpShape, response: Floats, fft: Fft, inverse: Fft) -> ChirpZ:
    """Make the transform of a block of this `shape`, which applies a real frequency `response`."""
    analyzes, f = rates.is_stretched, np.arange(len(response))
    # A turn takes bottom/per_sample samples, or bottom/per_output outputs.
    per_sample, per_output = rates.outputs, rates.period
    bottom = shape.steps * (per_output if analyzes else per_sample)
    # The convolution is between the frequencies and the pairs of samples, or of outputs.
    pairs = shape.samples // 2 if analyzes else (shape.outputs + 1) // 2
    size = (shape.analysis if analyzes else shape.synthesis) // 2
    lags = np.arange(1 - len(f), pairs + len(f) - 1)
    top = -2 * per_sample if analyzes else 2 * per_output
    chirp = _waves(np.arange(float(pairs + len(f))) ** 2, top, bottom)
    kernel = np.zeros(size, complex)
    kernel[-lags if analyzes else lags] = chirp[abs(lags)].conj() / size
    odd_samples = 1j * _waves(f, -2 * per_sample, bottom)
    odd_outputs = _waves(f, 2 * per_output, bottom)
    gains = response * (per_sample / bottom / 2) * _waves(f * shape.lead, 2 * per_sample, bottom)
    before, after = (chirp[: len(f)], 1.0) if analyzes else (1.0, chirp[: len(f)])
    p, q = gains * (1 - odd_samples) * before, gains * (1 + odd_samples) * np.conj(before)
    # The frequency 0 has no negative.
    r, s = (1 + 1j * odd_outputs) * after, (1 + 1j * odd_outputs.conj()) * after * (f > 0)
    constants, period = np.stack([p, q, r, s], axis=1), bottom / per_sample
    return ChirpZ(fft, inverse, analyzes, period, constants, chirp[:pairs], scipy.fft.fft(kernel))


@cached
def _to_polynomials(order: int) -> tuple[Floats, Floats]:
    """Return the matrices from a local expansion to its Chebyshev series, and on to powers.

    Their product would cancel badly.
    """
    terms = _TERMS[order]
    columns = terms + -terms % 8
    values = basis.basis_at(basis.nodes(basis.CHEBYSHEV_TERMS), order)
    to_series = values.T @ basis.chebyshev_transform(basis.CHEBYSHEV_TERMS)[:, :columns]
    to_powers = np.zeros((columns, columns))
    for degree in range(terms):
        to_powers[degree, : degree + 1] = np.polynomial.chebyshev.cheb2poly([0] * degree + [1])
    return basis.aligned(to_series), basis.aligned(to_powers)


def drift_for(rates: Rates, outputs: int, order: int) -> Drift:
    """Describe blocks of up to so many `outputs`, whose tree, if any, has boxes of this `order`."""
    step = exact_quotient(rates.period, rates.outputs)
    if rates.is_local:
        return Drift(step, None)
    # The far field's factor is sin(pi t). After a filter it is -(-1)^m, and pi for the carrier's.
    top, bottom = (1, 1) if rates.is_stretched else (rates.period, rates.outputs)
    phase = (-math.pi, 0.0) if rates.is_stretched else (0.0, -1.0)
    waves = _waves(np.arange(outputs + _OVERRUN), top, bottom)
    tables = basis.aligned(waves.real), basis.aligned(waves.imag), *_to_polynomials(order)
    return Drift(step, DriftingL2P(exact_quotient(top, bottom), phase, *tables, _TERMS[order]))
