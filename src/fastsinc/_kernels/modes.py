"""A recursive low-pass filter as a sum of decaying modes, one for each pole p.

Its impulse response is h[0] = K, and h[j] = sum_p r_p p^(j-1) for j > 0. Run forward and then
backward, it has the even response g[j] = sum_i h[i] h[i + |j|], which is a sum of the same modes.

The poles of a narrow filter are close to 1, so they are kept as their distances d = 1 - p.
"""

import math

import numpy as np
import scipy.special

from .._typing import Array, Floats


class Modes:
    """The filter K (1 + 1/z)^n / prod(1 - p/z), from its second-order sections.

    The arrays have one entry for each pair of conjugate poles, and one for a real pole.
    """

    def __init__(self, sections: Floats, is_zero_phase: bool) -> None:
        a1, a2 = sections[:, 4], sections[:, 5]
        is_pair = a2 != 0
        # If the poles are close to 1, then 1 + a1/2 and 1 + a1 + a2 are free of rounding.
        real = np.where(is_pair, 1 + a1 / 2, 1 + a1)
        squares = np.where(is_pair, (1 + a1 + a2) - real**2, 0)
        self.distances = d = real - 1j * np.sqrt(squares)
        # How many poles each entry stands for
        self.multiplicities = 1.0 + is_pair
        self.order, self.is_zero_phase = int(self.multiplicities.sum()), is_zero_phase
        self.logarithms = scipy.special.log1p(-d)
        gaps = np.append(d, d[is_pair].conj()) - d[:, None]
        np.fill_diagonal(gaps, 1)
        gain = sections[:, 0].prod()
        self.residues = r = gain * (2 - d) ** self.order / gaps.prod(axis=1)
        # The whole response is `centre` at 0, and the sum of weight * p^(|j|-1) elsewhere.
        self.centre, self.weights = gain, r
        if is_zero_phase:
            overlaps = self.overlaps(r)
            self.centre = gain**2 + self.total(r * overlaps)
            self.weights = r * (gain + (1 - d) * overlaps)

    def total(self, terms: Array) -> Floats:
        """Add up terms over all the poles, which run along the last axis."""
        return np.asarray(terms.real @ self.multiplicities)

    def overlaps(self, terms: Array) -> Array:
        """Correlate each mode with a sum of modes, whose coefficients are `terms`.

        For the pole p, that is the sum over all poles p' of terms[..., p']/(1 - p p').
        """
        d, others, terms = (
            self.distances,
            self.distances[:, None],
            terms * (self.multiplicities / 2),
        )
        return np.asarray(
            terms @ (1 / (d + others - d * others))
            + terms.conj() @ (1 / (d + others.conj() - d * others.conj()))
        )

    def powers(self, exponents: Array | int) -> Array:
        """Return p^exponents, with the poles along a new last axis."""
        return np.asarray(np.exp(np.multiply.outer(exponents, self.logarithms)))

    def response(self, lags: Array) -> Floats:
        """Return the whole filter's impulse response."""
        tail = self.total(self.weights * self.powers(np.arange(np.abs(lags).max())))
        return np.asarray(
            np.append(self.centre, tail)[np.abs(lags)] * ((lags >= 0) | self.is_zero_phase)
        )

    @property
    def memory(self) -> int:
        """The number of samples after which every mode has faded to 1e-16."""
        return math.ceil(37 / -float(self.logarithms.real.max()))
