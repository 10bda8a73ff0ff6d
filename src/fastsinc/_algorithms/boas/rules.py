"""The nodes and weights of the Boas formulas, at step 1."""

from typing import Any, NamedTuple

import numpy as np

from ..._cache import cached
from ..._core.boas.weights import boas_coefficients
from ..._kernels.windowed import KaiserSinc
from ..._typing import Floats
from ..._validation import checks, results

# The oversampled rule's band and half-width. A wider band would take more values of f, and a
# narrower one would amplify their rounding more.
OVERSAMPLED_BAND = 0.7
_OVERSAMPLED_WIDTH = 42


class Rule(NamedTuple):
    nodes: Floats
    weights: Floats


def checked_order(nu: Any, hilbert: bool) -> int:
    return checks.derivative_order(nu, low=0 if hilbert else 1)


def checked_terms(terms: Any) -> int:
    return checks.integer(terms, "terms", 1)


def is_staggered(nu: int, hilbert: bool) -> bool:
    """Tell whether the rule's nodes are half-integers."""
    return bool(nu % 2) != bool(hilbert)


def shifted_rule(nu: int, first: int, last: int, shift: float) -> Rule:
    """Return Achieser's rule on the nodes k - shift, for k from `first` to `last`."""
    results.require_room(5 * (last - first), "terms")
    k = np.arange(first, last + 1.0)
    weights = np.empty_like(k)
    boas_coefficients(nu, k - round(shift), round(shift) - shift, weights)
    # The sign is (-1)^(k + s), where nu is 2s - 1 or 2s.
    weights[(first + (nu + 1) // 2 + 1) % 2 :: 2] *= -1
    return Rule(k - shift, weights + 0.0)


def boas_rule(nu: int, terms: int, hilbert: bool) -> Rule:
    if is_staggered(nu, hilbert):
        return shifted_rule(nu, 1 - terms, terms, 0.5)
    nodes, weights = shifted_rule(nu, -terms, terms, 0.0)
    return Rule(nodes, 0.0 - weights if hilbert else weights)


@cached
def oversampled_rule(nu: int) -> Rule:
    """Return the rule that differentiates a windowed sinc series `nu` times.

    It is exact to rounding error for frequencies below OVERSAMPLED_BAND.
    """
    kernel = KaiserSinc(_OVERSAMPLED_WIDTH, np.pi * (1 - OVERSAMPLED_BAND) * _OVERSAMPLED_WIDTH, nu)
    nodes = np.arange(-_OVERSAMPLED_WIDTH, _OVERSAMPLED_WIDTH + 1.0)
    return Rule(nodes, kernel.values(-nodes))
