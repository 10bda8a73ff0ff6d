"""How much of the spectrum of some residuals is signal, and how much is white noise.

White noise has a flat periodogram P[k] = |sum_i r[i] exp(-2 pi i k x[i]/T)|^2, wherever its samples
lie. A fit that takes in the first K of M bins has the generalized cross-validation score

    mean(P[K:]) / (1 - K/M),

which estimates its squared error at new samples (Craven and Wahba, Numer. Math. 31 (1979) 377).
"""

import math

import numpy as np
import scipy.fft

from ..._typing import Floats

# The samples are moved to the nearest of so many places in each usual spacing.
_PLACES = 4
# Uneven spacing spreads a strong signal over all bins. So one periodogram is trusted with only this
# share of the energy, and the next is taken after that has been fitted.
_TRUSTED = 0.97
# Noise may be this far from white, since the fit itself colours the residuals a little.
_LEAST_EXCESS = 1.25


class Periodograms:
    """The periodograms of rows at sorted positions from 0 to `span`, up to a usual `spacing`."""

    def __init__(self, positions: Floats, span: float, spacing: float) -> None:
        self.size = scipy.fft.next_fast_len(math.ceil(_PLACES * span / spacing) + _PLACES, True)
        self.period, self.bins = self.size * spacing / _PLACES, self.size // (2 * _PLACES)
        self.places = np.rint(positions * (_PLACES / spacing)).astype(np.intp)

    def best_band(self, residuals: Floats, taken: int, most: int) -> int:
        """Return how many bins, up to `most`, a fit should take in, if it has `taken` already."""
        if taken >= most or not len(residuals):
            return taken
        binned = np.array([np.bincount(self.places, row, self.size) for row in residuals])
        powers = abs(scipy.fft.rfft(binned)[:, taken + 1 : self.bins + 1]) ** 2
        choices = np.arange(taken, most + 1)
        left = np.cumsum(powers[:, ::-1], axis=1)[:, ::-1][:, : len(choices)]
        energies = residuals.shape[1] / 2 * np.sum(residuals**2, axis=1, keepdims=True)
        scores = np.log(left + 1e-300).mean(axis=0) - 2 * np.log(self.bins - choices)
        trusted = np.sum(left[:, :1] - left <= _TRUSTED * energies, axis=1).max()
        return taken + int(min(scores.argmin(), trusted))


def strongest_excess(powers: Floats) -> tuple[float, range]:
    """Return the evidence that some bins of a periodogram stand above the others, and those bins.

    For m of M bins with the mean a, among others with the mean b, the log-likelihood ratio is
    M log(mean of all) - m log a - (M - m) log b. The evidence is that, less the log of the number
    of such windows, so that white noise exceeds e with a probability of about exp(-e).
    """
    count, totals = len(powers), np.r_[0, np.cumsum(powers)]
    found, width = (0.0, range(0)), 1
    while 3 * width <= 2 * count and totals[-1]:
        stride = max(width // 4, 1)
        # The windows are counted from the top, so that one of them ends there.
        sums = totals[: width - 1 : -stride] - totals[count - width :: -stride]
        stop = count - stride * int(sums.argmax())
        inside = sums.max() / width
        outside = max(totals[-1] - sums.max(), 1e-16 * totals[-1]) / (count - width)
        if inside > _LEAST_EXCESS * outside:
            ratio = count * math.log(totals[-1] / count / outside) - width * math.log(
                inside / outside
            )
            evidence = ratio - math.log(count / width)
            found = max(found, (evidence, range(stop - width, stop)), key=lambda each: each[0])
        width = math.ceil(1.5 * width)
    return found
