"""Sums whose samples lie off the grid, and the trees that hold them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._cache import cached
from ..._core.fmm.tree import Basis
from ..._core.nonuniform.cauchy import CauchyPlan
from ..._core.sums.job import CompiledPlan
from ..._kernels import basis
from ..._kernels.basis import M2L, ORDER
from ..._kernels.sinc import SINC
from ..._plan.plan import Plan
from ..._typing import Array, Floats
from ..._validation.layouts import Samples
from ..._validation.samples import as_samples
from .points import Lattice, NonuniformPoints

# A source this close to a target counts as on it.
HIT_RADIUS = 1e-150


class Scales(NamedTuple):
    """The logarithms of a factor for each source and target, since the factors may overflow."""

    sources: Floats
    targets: Floats


class Tree(NamedTuple):
    """An FMM tree over the leaves first..stop-1. `nonuniform/far_field.pxd` explains the fields."""

    bases: tuple[Basis, ...]
    leaf: int
    first: int
    stop: int
    top: int
    m2l: M2L
    to_moments: Floats | None = None
    to_series: Floats | None = None

    def within_reach(self, targets: NonuniformPoints) -> slice:
        """Return the slice of the targets that lie in the top boxes or their neighbours."""
        boxes = (self.first >> self.top) - 1, ((self.stop - 1) >> self.top) + 2
        return slice(*targets.cells.searchsorted([b * self.leaf << self.top for b in boxes]))


def shared_depth(top: int) -> int:
    """Return how many levels of M2L a tree needs, rounded up so that similar trees share them."""
    return -(-(top + 2) // 4) * 4


@cached
def cauchy_tree(leaf: int, span: tuple[int, int], parts: int) -> Tree:
    """Return the tree of the kernel 1/x over the leaves `span`. Complex sources have 2 `parts`."""
    # A record keeps one tree for each basis, so the real and the imaginary part each need a basis.
    # These two differ only in P2M, which is not used here.
    bases = tuple(basis.tree_basis(leaf, sign) for sign in (False, True)[:parts])
    top = max(span[1] - span[0] - 1, 1).bit_length()
    m2l = _cauchy_m2l(leaf, shared_depth(top))
    return Tree(bases, leaf, *span, top, m2l, _to_moments(leaf), basis.to_series())


@cached
def _to_moments(leaf: int) -> Floats:
    """Return the Chebyshev series of the basis functions, and for dipoles those of their slopes."""
    series = basis.chebyshev_matrix()
    slopes = np.polynomial.chebyshev.chebder(series, scl=2 / leaf)
    return basis.aligned(np.vstack([series, slopes, np.zeros(ORDER)]))


@cached
def _cauchy_m2l(leaf: int, depth: int) -> M2L:
    return basis.m2l_for(1 / basis.m2l_distances(leaf, ORDER, depth), -1)


@cached
def _lattice_l2p(leaf: int) -> Floats:
    return basis.aligned(basis.p2m_matrix(leaf, False).T)


@dataclass(eq=False)
class OffGrid(Plan):
    """The plan of a sum over samples off the grid, whose positions the compiled `tables` hold."""

    tables: CompiledPlan
    count: int
    # Whether real lines have complex sums
    is_complex: bool = False

    def __post_init__(self) -> None:
        self._set_up(SINC, self.count)
        if self.is_complex:
            self.dtype = self.result_dtype = np.dtype(complex)

    def _compile(self) -> CompiledPlan:
        return self.tables


class CauchySum(NamedTuple):
    """A Cauchy sum from sources to targets. `nonuniform/cauchy.pyx` has the formula."""

    sources: NonuniformPoints
    targets: NonuniformPoints
    tree: Tree
    weights: Floats | None = None
    factors: Floats | None = None
    dipoles: Floats | None = None
    # The near field leaves out the sources this close to a target. If None, it leaves out all.
    radius: float | None = HIT_RADIUS
    scales: Scales | None = None
    restores_hits: bool = False

    def of_samples(self, samples: Samples, workers: int, hits: Array | None = None) -> Array:
        """Return the sums of `samples`, which must be real if any position is complex.

        `hits` receives the index of the source on which each target lies.
        """
        sources, targets, tree, weights, factors, dipoles, radius, scales, restores_hits = self
        is_complex = sources.parts == 2 or targets.parts == 2
        l2p = _lattice_l2p(tree.leaf) if type(targets) is Lattice and tree.bases else None
        tables = CauchyPlan(
            sources=sources.arrays(), targets=targets.arrays(), tree=tree, radius=radius,
            weights=weights, dipoles=dipoles, factors=factors, l2p=None if is_complex else l2p,
            scales=scales, hits=hits, restores_hits=restores_hits,
        )  # fmt: skip
        # A record would keep the tree of these sources.
        own = samples.held_in(samples.array) if samples.record else samples
        return OffGrid(own.layout, tables, len(targets), is_complex).execute(own, workers)

    def of_rows(self, rows: Array, workers: int, hits: Array | None = None) -> Array:
        if rows.dtype.kind != "c":
            return self.of_samples(as_samples(rows, "y", 1, False), workers, hits)
        real, imaginary = (self.of_rows(part, workers, hits) for part in (rows.real, rows.imag))
        return np.asarray(real + 1j * imaginary)
