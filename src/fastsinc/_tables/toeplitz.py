"""The tables of Toeplitz sums, for `_core/toeplitz/plan.pyx`."""

from typing import NamedTuple

import numpy as np

from .._cache import cached
from .._core.fmm.tree import Basis
from .._core.toeplitz.plan import ToeplitzPlan
from .._costs.model import Algorithm
from .._kernels import basis
from .._kernels.basis import OFF_AXIS_ORDER, ORDER, TOEPLITZ_LEAF
from .._kernels.sampled import Sampled
from .._kernels.split import Wave
from .._typing import Array, Floats
from .fourier import HAS_SINGLE_FFT, fft_for, fft_in_lanes
from .weights import WeightTable, weight_table

# Beyond this lag a kernel's series in 1/x is accurate; for simple poles, beyond lag 1.
_NEAR_LAGS = 16
# Recorders repeat a dozen delays over hundreds of channels. Each kind takes about 200 KB.
_MOST_KINDS = 32
_ONLY = np.zeros(1, np.intp)


class Summand(NamedTuple):
    """One of the sums that a plan adds up, as the core takes it."""

    sampled: Sampled
    # A row for each delay
    delays: Floats
    laurent_parts: Floats
    # The radius of a local kernel; for others, the lag beyond which the series in 1/x is used
    radius: int
    # Unless the core computes them: the values within the radius, or a table of them for any delay
    taps: Floats | None
    table: WeightTable | None
    parity: int
    baseline_order: int
    interpolates: bool
    # If the distinct delays are prepared ahead: one row's number for each, and each row's kind
    examples: Array | None = None
    kinds: Array | None = None


class Blocks(NamedTuple):
    """The margins of an overlap-save block.

    The `lead` samples at each end give no results. `radius` is that of a local kernel, or 0.
    """

    lead: int
    radius: int


class WholeLines(NamedTuple):
    """The extent of one FFT of a whole line: `samples` inputs from index `first`, and `results`."""

    first: int
    samples: int
    results: int
    # 0 unless the lines are periodic
    period: int


class _TreeKind(NamedTuple):
    """A tree of the samples whose index is `phase` modulo `stride`, maybe times (-1)^k."""

    alternating: bool
    stride: int = 1
    phase: int = 0


_BY_SIGN = _TreeKind(False), _TreeKind(True)
_EVEN_AND_ODD = [_TreeKind(False, 2, 0), _TreeKind(False, 2, 1)]


class _Sums(NamedTuple):
    """The properties of a plan's sums that its tables need, whatever the algorithm."""

    summands: list[Summand]
    trees: list[_TreeKind]
    # The largest shift in whole steps that the trees must span
    farthest: int
    is_off_axis: bool
    only_moves: bool


def start_limit(size: int) -> int:
    """Return the largest shift that a tree grows to span, for fewer than 2^size samples."""
    return 64 << max(size, 6)


def _summand(sampled: Sampled, rows: Floats) -> Summand:
    kernel, delays, taps, table = sampled.kernel, sampled.delays, None, None
    parts = kernel.laurent_parts()
    radius = kernel.radius or (1 if parts.shape[1] == 1 else _NEAR_LAGS)
    # On the grid and half-way between, a local kernel is symmetric, and its values are exact.
    is_symmetric = not kernel.waves and delays.number == 1 and delays.fraction in (0, 0.5, -0.5)
    if is_symmetric or not kernel.has_compiled_values:
        lags = np.arange(-radius, radius + 1.0)
        taps = np.ascontiguousarray(kernel.values(np.array([delays.fraction]), lags), float)
    elif not kernel.waves:
        table = weight_table(kernel)
    order, interpolates = kernel.baseline_order, sampled.interpolates
    found = Summand(sampled, rows, parts, radius, taps, table, kernel.parity, order, interpolates)
    return found._replace(examples=_ONLY, kinds=_ONLY) if len(rows) == 1 else found


def _with_kinds(summand: Summand) -> Summand:
    """Have the distinct delays prepared ahead if they are few, as pays on long lines."""
    if summand.kinds is not None:
        return summand
    _, examples, kinds = np.unique(summand.delays, True, True, axis=0)
    is_few = len(examples) <= _MOST_KINDS
    return summand._replace(examples=examples, kinds=kinds.ravel()) if is_few else summand


def _analysis_of(sums: tuple[Sampled, ...], size: int) -> _Sums:
    summands, signs, farthest, is_off_axis, has_stride = [], set(), 0, False, True
    for each in sums:
        kernel, rows = each.kernel, each.rows(start_limit(size))
        extremes = rows[0] if len(rows) == 1 else np.abs(rows).max(axis=0)
        start, _, odd, fraction, height, *_, real, imaginary = extremes.tolist()
        farthest, is_off_axis = max(farthest, int(abs(start))), is_off_axis or height != 0
        waves = kernel.waves if fraction or height else set(kernel.waves) - {Wave.SINE}
        for wave in waves:
            signs.add((wave is not Wave.LEVEL) != each.alternate)
        if waves and (odd or fraction or height or real or imaginary):
            has_stride = False
        has_stride &= kernel.vanishes_at_even_lags or not waves
        summands.append(_summand(each, rows))
    trees = _EVEN_AND_ODD if signs and has_stride else [_BY_SIGN[sign] for sign in sorted(signs)]
    return _Sums(summands, trees, farthest, is_off_axis, bool(sums[0].kernel.waves) and not trees)


_shared_analysis_of = cached(_analysis_of)


@cached
def toeplitz_tables(
    sums: tuple[Sampled, ...], size: int, is_single: bool, algorithm: Algorithm
) -> ToeplitzPlan:
    """Make the compiled plan for the "matrices" or the "blocks" algorithm.

    It serves any job whose samples and results together number fewer than 2^size.
    """
    found = _analysis_of(sums, size)
    is_single = is_single and (algorithm.name == "matrices" or HAS_SINGLE_FFT)
    order = OFF_AXIS_ORDER if found.is_off_axis else basis.SINGLE_ORDER if is_single else ORDER
    leaf = algorithm.lead or TOEPLITZ_LEAF
    levels = max((((1 << size) + found.farthest) // leaf).bit_length(), 1)
    bases: list[Basis] = []
    if algorithm.name == "matrices" or found.only_moves:
        bases += (
            basis.tree_basis(leaf, t.alternating, order, t.stride, t.phase) for t in found.trees
        )
        return ToeplitzPlan(tuple(bases), found.summands, levels)
    bases += (
        basis.long_basis(leaf, t.alternating, order, t.stride, t.phase, (0, 0)) for t in found.trees
    )
    fft, blocks = fft_in_lanes(algorithm.length, is_single), Blocks(leaf, sums[0].kernel.radius)
    return ToeplitzPlan(
        tuple(bases), list(map(_with_kinds, found.summands)), levels, fft, blocks=blocks
    )


def whole_line_tables(
    sums: tuple[Sampled, ...], size: int, is_single: bool, algorithm: Algorithm, whole: WholeLines
) -> ToeplitzPlan:
    """Make the compiled plan that takes one FFT of each line, with no tree."""
    found = _shared_analysis_of(sums, size)
    if found.only_moves:
        return ToeplitzPlan((), found.summands, 1)
    fft = fft_for(algorithm, algorithm.length, is_single and HAS_SINGLE_FFT, True)
    return ToeplitzPlan((), found.summands, 1, fft, whole=whole)


shared_whole_line_tables = cached(whole_line_tables)
