"""The tables of the series at points, for `_core/series/plan.pyx` and `off_axis.pyx`."""

import functools
from typing import NamedTuple

import numpy as np

from .._cache import cached
from .._core.fmm.tree import Basis
from .._core.series.off_axis import OffAxisPlan
from .._core.series.plan import SeriesPlan
from .._kernels import basis
from .._kernels.basis import CHEBYSHEV_TERMS, M2L, OFF_AXIS_ORDER, ORDER, POINT_LEAF, aligned
from .._kernels.split import Split, Wave
from .._typing import Floats
from .polynomials import piece_matrices
from .weights import weight_table

_OFF_AXIS_LEAF = 64


class Term(NamedTuple):
    """One of the kernel's waves, and the index of the basis whose tree gives its far field."""

    wave: int
    basis: int


class Expansion(NamedTuple):
    """A local expansion that each leaf needs: the index of its tree's basis, and its M2L."""

    basis: int
    m2l: M2L


class _FarField(NamedTuple):
    bases: list[Basis]
    terms: list[Term]
    expansions: list[Expansion]


def series_m2l(kernel: Split, depth: int, sign: int = 1) -> Floats:
    """Return the M2L matrices of each wave, with zeros at the levels that the near field covers.

    With `sign` -1 they are those of the mirrored kernel.
    """
    distances = sign * basis.m2l_distances(POINT_LEAF, ORDER, depth)
    covered = (kernel.near_box // POINT_LEAF).bit_length() - 1
    m2l = np.zeros((len(kernel.waves), *distances.shape))
    for matrices, wave in zip(m2l, kernel.waves, strict=True):
        matrices[covered:] = kernel.smooth(wave, distances[covered:])
    return m2l


def _window_lags(kernel: Split) -> M2L:
    """Return the matrix from the samples around a pair of leaves to their Chebyshev series.

    The series hold the smooth part of a windowed kernel, less the near field of plain sinc.
    """
    reach = -(-kernel.radius // 8) * 8
    k = np.arange(-reach, 2 * POINT_LEAF + reach)[:, None, None]
    leaves = np.arange(2)[:, None]
    x = ((leaves + 0.5) * POINT_LEAF - 0.5 - k) + basis.nodes(CHEBYSHEV_TERMS) * (POINT_LEAF / 2)
    is_near = np.broadcast_to(np.abs(k // POINT_LEAF - leaves) <= 1, x.shape)
    values = kernel.windowed_part(x, is_near) * (-1.0) ** k
    series = (values @ basis.chebyshev_transform(CHEBYSHEV_TERMS)).reshape(len(k), -1)
    return M2L(basis.halved(series, True), -kernel.parity_of(Wave.SINE))


def _smooth(kernel: Split, wave: int, x: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.ascontiguousarray(kernel.smooth(Wave(wave), x), float)


def _signs(kernel: Split) -> list[bool]:
    """Tell for each wave whether its tree takes the samples times (-1)^k.

    The sine and the cosine do, since sin(pi (t - k)) = (-1)^k sin(pi t), and likewise for cos.
    """
    return [wave != Wave.LEVEL for wave in kernel.waves]


def _far_field(kernel: Split, expanded: Split, depth: int, is_single: bool) -> _FarField:
    if kernel.unwindowed():
        return _FarField([], [Term(Wave.SINE, 0)], [Expansion(0, _window_lags(kernel))])
    if is_single:
        distances = basis.m2l_distances(POINT_LEAF, basis.SINGLE_ORDER, depth)
        m2l = basis.m2l_for(kernel.smooth(Wave.SINE, distances), 0)
        return _FarField([basis.single_point_basis()], [Term(Wave.SINE, 0)], [Expansion(0, m2l)])
    kinds = sorted(set(_signs(kernel)))
    bases = [basis.folded_basis(sign) for sign in kinds]
    parts = zip(expanded.waves, _signs(expanded), series_m2l(expanded, depth), strict=True)
    return _FarField(
        [basis.carrier_basis(kernel.carrier)] if kernel.carrier[0] else bases,
        list(map(Term, kernel.waves, map(kinds.index, _signs(kernel)))),
        [
            Expansion(kinds.index(sign), basis.folded_m2l(matrices, sign, expanded.parity_of(wave)))
            for wave, sign, matrices in parts
        ],
    )


@cached
def series_tables(kernel: Split, size: int, is_single: bool) -> SeriesPlan:
    """Make the compiled plan that all records shorter than 16^(size + 1) share."""
    depth = max(4 * size, (kernel.near_box // POINT_LEAF).bit_length())
    # Only sinc itself has a loop in single precision.
    is_single = is_single and kernel.interpolates and bool(kernel.poles())
    careful = _tables(kernel, kernel, depth, is_single, None)
    expanded = kernel.expanded()
    return careful if expanded == kernel else _tables(kernel, expanded, depth, is_single, careful)


def _tables(
    kernel: Split, expanded: Split, depth: int, is_single: bool, careful: SeriesPlan | None
) -> SeriesPlan:
    bases, terms, expansions = _far_field(kernel, expanded, depth, is_single)
    denominator = basis.series_matrices(POINT_LEAF, basis.SINGLE_ORDER if is_single else ORDER)[1]
    near = kernel.unwindowed() or kernel
    taylor = near.taylor_series()
    assert taylor is None or near.interpolates or near.carrier[0] or near.polynomial_terms
    is_odd = near.parity < 0 and not near.carrier[0]
    return SeriesPlan(
        bases=tuple(bases),
        terms=terms,
        expansions=expansions,
        denominator=denominator if bases else np.eye(1, len(denominator)),
        order=kernel.baseline_order,
        interpolates=kernel.interpolates,
        is_odd=is_odd,
        near_box=kernel.near_box,
        radius=kernel.radius,
        parts=aligned(near.asymptotic_parts()[list(near.waves)]),
        central=None if taylor is None else aligned(taylor[is_odd::2]),
        table=weight_table(kernel) if taylor is None or not kernel.waves else None,
        pieces=piece_matrices(kernel, expanded) if kernel.polynomial_terms else None,
        careful=careful,
        smooth=functools.partial(_smooth, kernel),
    )


@cached
def off_axis_tables(kernel: Split) -> OffAxisPlan:
    signs = (True, False)[: 1 + kernel.conjugate]
    bases = tuple(basis.tree_basis(_OFF_AXIS_LEAF, sign, OFF_AXIS_ORDER) for sign in signs)
    parts = kernel.laurent_parts()
    return OffAxisPlan(bases, kernel.nu, kernel.conjugate, kernel.baseline_order, parts)
