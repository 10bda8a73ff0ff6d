"""The Cauchy integral of a piecewise linear function with arbitrary nodes."""

import math

import numpy as np

from ..._core.nonuniform.adaptive import SourceTrees
from ..._core.nonuniform.segments import mend_near_segments, segment_charges, spread_segments
from ..._run import tasks
from ..._typing import Floats
from .adaptive import FARTHEST, matrices_for


def in_tree_units(nodes: Floats, name: str) -> Floats:
    """Scale rising nodes by a power of two, so that distinct nodes are at least 4 apart."""
    steps = np.diff(nodes)
    with np.errstate(over="ignore"):
        scaled = np.ldexp(nodes, 3 - math.frexp(float(steps[steps > 0].min()))[1])
    if not np.abs(scaled[[0, -1]]).max() < FARTHEST / 8:
        raise ValueError(
            f"{name} spans over 1e298 times its smallest spacing; leave out its extreme entries"
        )
    return scaled


def cauchy_integrals(nodes: Floats, values: Floats, targets: Floats, workers: int) -> Floats:
    """Return each row's principal value of the integral of value(s)/(z - s), at sorted targets z.

    The nodes must come from `in_tree_units`, and the first and last value must be zero. At a node
    that is repeated with another value, the infinite logarithm is left out.
    """
    if nodes[-1] <= 2 * nodes[0]:
        # This shift is exact, and leaves more digits for the positions of the charges.
        nodes, targets = nodes - nodes[0], targets - nodes[0]
    size, sums = (len(nodes) - 1) * segment_charges, np.empty((len(values), len(targets)))
    places, charges = np.empty(size), np.empty((len(values), size))

    def spread(own: slice) -> None:
        spread_segments(nodes, values, places, charges, own.start, own.stop)

    tasks.run(spread, tasks.slices(len(nodes) - 1, tasks.CHUNK), workers, 0.2)
    extent = np.abs(np.r_[nodes[[0, -1]], targets[[0, -1]]]).max()
    trees = SourceTrees(matrices_for(0), 0, places, charges, 2.0 ** math.frexp(extent)[1])

    def finish(own: slice) -> None:
        trees.sums(targets[own], sums[:, own])
        mend_near_segments(nodes, values, targets, sums, own.start, own.stop)

    # Each task passes over all the nodes.
    size = max(tasks.CHUNK, len(targets) // 128)
    tasks.run(finish, tasks.slices(len(targets), size), workers)
    return sums
