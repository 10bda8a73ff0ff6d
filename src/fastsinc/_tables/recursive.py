"""The matrices of a recursive filter whose results are decimated, for `resample/recursive.pyx`.

A leaf has the samples a..b-1. For each pole p, the states that reach it from both sides are

    s = sum_{j>0} p^(j-1) x[a - j],        t = sum_{j>=0} p^j x[b + j].

With the modes' weights w, they add the sum of w (p^(n-a) s + p^(b-1-n) t) to the result at n.

A zero-phase filter treats the ends as `scipy.signal.sosfiltfilt` does. It pads each end with its
odd reflection, and starts each pass as if the first value that it meets had always been there.
"""

import numpy as np

from .._cache import cached
from .._core.resample.recursive import RecursivePlan, leaf_results
from .._kernels.modes import Modes
from .._typing import Array, Floats


def padding_for(modes: Modes) -> int:
    """Return how many samples are reflected at each end."""
    return 3 * (modes.order + 1) * modes.is_zero_phase


def _parts(states: Array) -> Floats:
    """Lay out complex states as the core does: real parts, then imaginary parts, in fours."""
    spare = np.zeros((*states.shape[:-1], -states.shape[-1] % 4))
    return np.concatenate([states.real, spare, states.imag, spare], axis=-1)


def _unit_states(modes: Modes) -> Array:
    """Return the complex states that each of their real entries stands for, as rows."""
    units = np.eye(len(modes.multiplicities))
    return np.asarray(_parts(units).T + 1j * _parts(1j * units).T)


def _fold_reflection(weights: Array, padding: int) -> Array:
    """Move the weights of the last `padding` rows to the samples that those rows reflect."""
    count = len(weights) - padding
    folded = np.zeros((max(count, padding + 1), weights.shape[1]), weights.dtype)
    folded[-count:] = weights[:count]
    folded[-1] += 2 * weights[count:].sum(axis=0)
    folded[-2::-1][:padding] -= weights[count:]
    return folded


def _first_matrix(modes: Modes) -> Floats:
    """Return the matrix from the first samples to the states s of the first leaf."""
    padding = padding_for(modes)
    weights = modes.powers(np.arange(-1, padding).clip(0))
    weights[0] = 0
    # The outermost value goes on for ever.
    weights[-1] /= modes.distances
    return _parts(_fold_reflection(weights, padding)[::-1])


def _last_matrix(modes: Modes, step: int, count: int) -> Floats:
    """Return the matrix that takes the last leaf, of `count` samples, to its row.

    Its rows are for the leaf's states s, and then for the last samples. Its columns give the
    leaf's results, and the states t that it sends back.
    """
    padding, d, units = padding_for(modes), modes.distances, _unit_states(modes)
    k, n = np.arange(count + padding), np.arange(0, leaf_results * step, step).clip(max=count - 1)
    from_states = modes.total(units[:, None] * modes.weights * modes.powers(n))
    results = np.vstack([from_states, modes.response(n - k[:, None])])
    later_states = np.vstack([np.zeros_like(units), modes.powers(k)])
    if modes.is_zero_phase:
        # SciPy holds the forward pass's last result constant beyond the padding. That acts as the
        # last sample held constant, plus a correction for the forward pass's transient there: its
        # states s at the last sample, less their steady values.
        transient = np.vstack([units * modes.powers(k[-1]), modes.powers((k[-1] - 1 - k).clip(0))])
        transient[-1] = -1 / d
        # The states t just beyond the padding: the correction, and then the last sample
        at_end = modes.overlaps(transient * modes.residues * d) * modes.residues / modes.weights / d
        at_end[-1] += 1 / d
        results += modes.total(at_end[:, None] * modes.weights * modes.powers(k[-1] - n))
        later_states += at_end * modes.powers(len(k))
    # No leaf follows, so nothing needs this one's moments for the states s.
    unused = np.zeros((len(results), len(units)))
    rows = np.hstack([results, unused, _parts(later_states)])
    return np.vstack([rows[: len(units)], _fold_reflection(rows[len(units) :], padding)])


@cached
def _inner_matrices(modes: Modes, step: int) -> dict[str, Floats]:
    """Return the tables that do not depend on the signal's length, by their names in the core."""
    length, units = leaf_results * step, _unit_states(modes)[:, None] * modes.weights
    k, n = np.arange(length), np.arange(0, length, step)
    moments = modes.powers(k)
    from_earlier = modes.total(units * modes.powers(n))
    from_later = modes.total(units * modes.powers(length - 1 - n)) * modes.is_zero_phase
    near = modes.response(n - k[:, None])
    return {
        "decays": _parts(modes.powers(length)),
        "summing": np.hstack([near, _parts(moments[::-1]), _parts(moments)]),
        "finishing": np.vstack([np.eye(leaf_results), from_earlier, from_later]),
        "first": _first_matrix(modes),
    }


def recursive_tables(modes: Modes, step: int, length: int) -> RecursivePlan:
    """Make the compiled plan that gives every `step`-th result, for lines of this length."""
    leaf = leaf_results * step
    matrices = {"last": _last_matrix(modes, step, (length - 1) % leaf + 1)}
    matrices |= _inner_matrices(modes, step)
    matrices = {name: np.ascontiguousarray(each) for name, each in matrices.items()}
    return RecursivePlan(-(-modes.memory // leaf), **matrices)
