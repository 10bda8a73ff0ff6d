"""The tones of a band at some positions, and the ridge regression that fits weights to them.

With A the tones at the samples, and b what the weights d should give for each tone,

    d = argmin |A d - b|^2 + damping^2 |d|^2 = V diag(sigma/(sigma^2 + damping^2)) U^T b,

where A = U diag(sigma) V^T.
"""

import math
from typing import NamedTuple

import numpy as np

from .._cache import cached
from .._kernels.basis import sincospi
from .._typing import Array, Floats

DAMPINGS = np.geomspace(1e-16, 1e3, 240)


def _rates(band: float, span: float) -> Floats:
    """Return frequencies, as fractions of Nyquist, that represent the band over `span` steps."""
    count = math.ceil(band * span) + 24
    rates = band * np.sin(np.pi / 2 * (np.arange(count) + 0.5) / count)
    # Few bits make the phases exact at whole and half positions.
    return np.asarray(np.ceil(rates * 2**36) / 2**36)


def _waves(rates: Floats, positions: Array, nu: int = 0) -> tuple[Floats, Floats]:
    """Return derivative `nu` of the cosines and of the sines, each as [rate, position]."""
    sines, cosines = sincospi(np.outer(rates, positions) + nu / 2)
    factors = (np.pi * rates[:, None]) ** nu / math.sqrt(len(rates))
    return np.multiply(cosines, factors, cosines), np.multiply(sines, factors, sines)


def tones(positions: Array, band: float) -> Floats:
    """Return cosines and sines that span the band, as a column of norm 1 for each position."""
    rates = _rates(band, float(np.ptp(positions)))
    return np.vstack(_waves(rates, positions - np.round(positions.mean())))


def _svd(matrix: Floats) -> tuple[Floats, Floats, Floats]:
    """Return U, sigma and all of V^T, faster than NumPy if most singular values are about 1.

    The eigenvectors of A^T A give the large singular values. The small ones would be lost in its
    rounding, so they come from an SVD of A on their own subspace.
    """
    squares, vectors = np.linalg.eigh(matrix.T @ matrix)
    count = int(np.searchsorted(squares, 0.1))
    sizes, small, large = np.sqrt(squares[count:]), vectors[:, :count], vectors[:, count:]
    left = matrix @ large / sizes
    # One step of refinement takes out what rounding left of the large vectors in the small ones.
    small = small - large / sizes @ (left.T @ (matrix @ small))
    # Rows of zeros make the SVD give every vector, even if the matrix is wide.
    images = np.vstack([matrix @ small, np.zeros((max(count - len(matrix), 0), count))])
    own_left, own_sizes, turn = np.linalg.svd(images, full_matrices=False)
    own_left = own_left[: len(matrix)]
    # A left vector whose singular value is mere rounding may point anywhere, so make these
    # orthogonal to the large ones.
    own_left -= left @ (left.T @ own_left)
    return (
        np.hstack([own_left, left]),
        np.r_[own_sizes, sizes],
        np.vstack([turn @ small.T, large.T]),
    )


class UniformTones(NamedTuple):
    """The SVD of the tones at the samples 0..length-1. The singular values are in no order."""

    rates: Floats
    # U, as its block for the cosines and that for the sines
    left: tuple[Floats, Floats]
    singular_values: Floats
    # V^T, as [singular value, sample]
    right: Floats

    def projected(self, positions: Array, nu: int = 0) -> Floats:
        """Return U^T b as [position, singular value], for b derivative `nu` of the tones there."""
        waves = _waves(self.rates, positions - (self.right.shape[1] - 1) / 2, nu)
        return np.hstack([own.T @ left for own, left in zip(waves, self.left, strict=True)])


@cached
def uniform_tones(band: float, length: int, span: int) -> UniformTones:
    """Decompose the tones, for fits whose samples and targets lie within `span` steps.

    About the middle sample the cosines are even and the sines are odd. So there are two SVDs of
    half the size, which take a quarter of the time.
    """
    pairs, has_middle = divmod(length, 2)
    rates = _rates(band, span)
    cosines, sines = _waves(rates, np.arange(pairs, length) - (length - 1) / 2)
    # A column stands for two samples, unless it is the middle one's.
    shares = np.r_[np.ones(has_middle), np.full(pairs, math.sqrt(0.5))]
    even, odd = _svd(cosines / shares), _svd(sines[:, has_middle:] * math.sqrt(2))
    right = np.zeros((length, length))
    right[: length - pairs, pairs:] = even[2] * shares
    right[length - pairs :, length - pairs :] = odd[2] * math.sqrt(0.5)
    right[:, :pairs] = right[:, : length - pairs - 1 : -1]
    right[length - pairs :, :pairs] *= -1
    return UniformTones(rates, (even[0], odd[0]), np.r_[even[1], odd[1]], right)


def ridge_filters(singular_values: Floats) -> Floats:
    """Return sigma/(sigma^2 + damping^2), as [damping, singular value]."""
    return singular_values / (singular_values**2 + DAMPINGS[:, None] ** 2)


def least_damping(squared_norms: Floats, limit: float) -> Array:
    """Return the first index along the last axis from which on no norm exceeds `limit`.

    If there is none, return the last index.
    """
    excessive = np.logical_or.accumulate(squared_norms[..., ::-1] > limit**2, axis=-1)
    return np.asarray(np.minimum(excessive.sum(axis=-1), squared_norms.shape[-1] - 1))
