"""Tools for irregularly spaced samples.

Use `least_squares` to put a noisy log on a regular grid. The two classes are the
mathematical parts of `fastsinc.IrregularSeries`.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._algorithms.higgins.bases import SineType, checked_base
from ._algorithms.higgins.lattices import real_parts
from ._algorithms.higgins.nodes import Nodes
from ._algorithms.higgins.products import Product
from ._algorithms.nonuniform.points import placed
from ._api.least_squares import least_squares
from ._docstrings import documented
from ._pickles import Stored
from ._run import cores, sorting
from ._run.progress import metered
from ._typing import Array
from ._validation import advice, checks, results
from ._validation.coordinates import plain_coordinates, shown, stored
from ._validation.grids import Grid

__all__ = ["CanonicalProduct", "SineType", "least_squares"]

_UNIT_LATTICE = Grid.regular(1.0)


@documented
class CanonicalProduct(Stored):
    r"""The entire function that is zero at the nodes, and at the integers beyond them.

    It plays the part in `fastsinc.IrregularSeries` that sin(pi z)/pi plays in the sinc
    series.

    Parameters
    ----------
    nodes : array_like
        Distinct real or complex nodes, in any order, in units of the grid's spacing.
    base : SineType, optional
        A function whose zeros take the place of the integers. The default is
        sin(pi z)/pi.
    first : int, default 0
        The index of the first zero of the base that is replaced by a node.
    {workers}

    See Also
    --------
    fastsinc.IrregularSeries : Interpolation through samples at the nodes.

    Notes
    -----
    The N nodes :math:`t_k` replace N consecutive zeros :math:`\lambda_k` of the base B:

    .. math:: G(z) = B(z) \prod_{k=0}^{N-1} \frac{z - t_k}{z - \lambda_{first + k}}.

    Beyond the nodes the product runs over all the zeros of the base. A product that
    was cut short would give polynomial interpolation, which diverges.

    The paper's product, of the factors :math:`1 - z/t_k`, is G(z)/G(0), or G(z)/G'(0)
    if G is zero at 0. That constant factor cancels in the series.

    M real points cost O(N + M). Each point that lies more than half a unit off the
    real axis costs O(N), and so does every point if the nodes crowd together or stray
    far from their zeros.

    References
    ----------
    {al_hammali}

    Examples
    --------
    >>> import fastsinc
    >>> fastsinc.irregular.CanonicalProduct([0, 1, 2]).weights.round(12)
    array([ 1., -1.,  1.])
    """

    @metered(0.5)
    def __init__(
        self,
        nodes: ArrayLike,
        *,
        base: SineType | None = None,
        first: int = 0,
        workers: int | None = 1,
    ) -> None:
        self._nodes = Nodes(plain_coordinates(nodes, "nodes"), "nodes")
        first = checks.integer(first, "first", -(2**47), 2**47)
        points = placed(_UNIT_LATTICE, self._nodes.values, first, name="nodes")
        self._product = Product(points, checked_base(base), first, cores.thread_count(workers))
        weights = self._product.weights()
        self._nodes.require_weights(self._product, weights)
        self._weights = self._nodes.unsorted(weights)
        self._weights.flags.writeable = False
        self._arguments = {"base": base, "first": first}
        if not (np.isfinite(self._weights) & (self._weights != 0)).all():
            raise ValueError(
                "nodes stray so far from their zeros that the weights are out of range; check the "
                "argument 'first'"
            )

    @property
    def weights(self) -> Array:
        """The values of 1/G' at the nodes, in the order in which the nodes were given."""
        return self._weights

    def _constructor_data(self) -> dict[str, Any]:
        return {"nodes": stored(self._nodes.unsorted(self._nodes.values)), **self._arguments}

    @metered()
    def __call__(self, z: ArrayLike, *, workers: int | None = 1, out: Array | None = None) -> Any:
        """Evaluate the product G(z).

        Parameters
        ----------
        z : array_like
            Real or complex points. An infinite point gives NaN.
        {workers}
        {out}

        Returns
        -------
        ndarray or scalar
            The values, in double precision, with the shape of `z`.

        Examples
        --------
        >>> import fastsinc
        >>> fastsinc.irregular.CanonicalProduct([0.25])([0, 0.25]).round(12)
        array([-0.25,  0.  ])
        """
        points, product = plain_coordinates(z, "z"), self._product.on(cores.thread_count(workers))
        is_complex = "c" in (points.dtype.kind, self._nodes.values.dtype.kind)
        result = results.result_array(
            points.shape, np.dtype(complex if is_complex else float), out, "z"
        )
        flat = points.reshape(-1)
        order = np.flatnonzero(np.isfinite(shown(flat)))
        order = sorting.ranked(order, real_parts(flat[order]), product.workers)
        values = np.full(len(flat), np.nan, result.dtype)
        values[order] = product.reduced(
            placed(_UNIT_LATTICE, flat[order], product.first, product.nodes.leaf, "z")
        )
        values[order[self._nodes.are_at(flat[order])]] = 0
        if not np.isfinite(values[order]).all():
            advice.warn("G overflows at some z, and is not finite there")
        result[...] = values.reshape(result.shape)
        return results.delivered(result, out)
