"""Sums of sinc over arbitrary sources."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _basis, _checks, _clouds, _output, _tasks
from ._basis import CHEBYSHEV_TERMS, ORDER
from ._core import core
from ._progress import metered
from ._record import UNIT_GAIN, Record
from ._sorting import sort
from ._splits import SINC
from ._typing import Array, Floats

_FARTHEST = 1e300
_CHUNK = 1 << 15


@functools.cache
def _matrices(power: int) -> tuple[Floats, ...]:
    merge, split = _basis.level_matrices(ORDER)
    x, transform = _basis.nodes(CHEBYSHEV_TERMS), _basis.chebyshev_transform(CHEBYSHEV_TERMS)
    kernel = [SINC.values((x - x[:, None]) / 2, whole) ** power for whole in (1.0, 0.0, -1.0)]
    near = transform.T @ np.array(kernel, np.longdouble) @ transform
    transfers = 1 / _basis.transfer_distances(1, ORDER, 1) ** power
    scaled = (split / 2**power, transfers, near)
    return _basis.chebyshev_matrix(), _clouds.to_series(), merge, *map(_basis.aligned, scaled)


def _doubles(values: Any, name: str) -> Array:
    array = _checks.numbers(values, name)
    if array.dtype.kind == "c":
        raise TypeError(f"{name} is complex; it must be real")
    if array.dtype.kind in "iu" and array.size and max(-int(array.min()), int(array.max())) > 2**53:
        raise ValueError(
            f"{name} holds integers that a double would round; subtract an origin first"
        )
    with np.errstate(over="ignore"):
        return array.astype(float, copy=False)


@metered()
def sinc_transform(
    x: ArrayLike,
    sources: ArrayLike,
    weights: ArrayLike,
    *,
    power: int = 1,
    axis: int = -1,
    workers: int = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Sum sinc, or its square, over any sources, however they cluster or spread.

    .. math:: f(x) = \sum_j w_j \operatorname{sinc}^p(x - s_j)

    The cost is near-linear, and the error at most 1e-14 times the sum of the weights' magnitudes.

    Parameters
    ----------
    x : array_like
        Real points, in any order.
    sources : array_like
        Real positions in any order, within +-1e300. Like `x`, they are taken as doubles.
    weights : array_like
        One for each source, along `axis`.
    power : {1, 2}
        The power p.
    axis, workers, out, check_finite
        See :doc:`/conventions`.

    Returns
    -------
    ndarray or scalar
        The sums, with the axes of `x` in place of the weights' axis.

    Examples
    --------
    >>> fastsinc.sinc_transform([0.25, 0.75], [0.25, 1e7], [2, 1]).round(5)
    array([2.     , 1.27324])
    """
    power, workers = _checks.integer(power, "power", 1, 2), _tasks.thread_count(workers)
    points, places = _doubles(x, "x"), _doubles(sources, "sources")
    if places.ndim != 1:
        raise ValueError(f"sources has shape {places.shape}; it must be one-dimensional")
    _checks.require_finite(places, "sources")
    record = Record(weights, "weights", axis, check_finite)
    record.require_length(len(places), "sources")
    result = _output.result_array(record.shape_with(points.shape), record.dtype, out)
    places, ranks = sort(places, workers)
    if max(-places[0], places[-1]) > _FARTHEST:
        raise ValueError(f"sources reaches beyond +-{_FARTHEST:g}; keep it within")
    record.survey(workers)
    targets, order = sort(points.reshape(-1), workers)
    # Further out every term is below 1e-300 of its weight.
    low, high, known = np.searchsorted(targets, [-2 * _FARTHEST, 2 * _FARTHEST, np.nan])
    extent = np.abs(
        np.concatenate([places[[0, -1]], targets[low:high][:1], targets[low:high][-1:]])
    )
    radius = math.ldexp(1, max(math.frexp(extent.max())[1], 0))
    rows = np.empty(record.shape_with((len(targets),)), record.dtype)
    target = core.Lines(rows, record.axis, record.restoring(UNIT_GAIN))
    sums = np.zeros((1, len(targets)))
    sums[:, known:] = np.nan
    chunks = [slice(low + c.start, low + c.stop) for c in _tasks.slices(high - low, _CHUNK)]
    for line in record.lines:
        charges = record.read(0, record.length, range(line, line + 1))[0].take(ranks)
        tree = core.SourceTree(_matrices(power), power, places, charges, radius)
        _tasks.run(lambda c, tree=tree: tree.sums(targets[c], sums[0, c]), chunks, workers)  # type: ignore[misc]
        target.write(line, order, sums)
    if out is not None:
        result[...] = rows.reshape(result.shape)
    return _output.delivered(rows.reshape(result.shape), out)
