"""Higgins's series through irregular nodes."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _pickles
from .._algorithms.higgins import reports
from .._algorithms.higgins.bases import SINE, SineType, checked_base
from .._algorithms.higgins.ends import IRREGULAR_ENDS, Ends
from .._algorithms.higgins.lattices import real_parts
from .._algorithms.higgins.maps import HigginsMap
from .._algorithms.higgins.nodes import Nodes
from .._algorithms.higgins.schemes import Scheme
from .._algorithms.integrals import Integrals
from .._algorithms.nonuniform.points import placed
from .._algorithms.searches import Peak, Search
from .._docstrings import documented
from .._kernels.split import Split
from .._kernels.windowed import checked_band, sinc_within
from .._once import made_once
from .._plan.at_points import plan_at_points, sums_at
from .._plan.plan import scanned
from .._plan.points import paired_points, points_on
from .._run import cores, sorting
from .._run.progress import metered
from .._typing import Array, Origin, Step
from .._validation import advice, checks, coordinates, overlaps, ranges, results
from .._validation.defaults import LAST_AXIS, ZERO
from .._validation.grids import scalar
from .._validation.layouts import samples_in
from .._validation.positions import lattice_points
from .._validation.samples import as_samples
from .._validation.symptoms import advise_on_ends


@documented
@_pickles.public("fastsinc")
class IrregularSeries(_pickles.Stored):
    r"""The bandlimited function that passes through irregularly spaced samples.

    Use it for samples without noise whose positions are jittered about a regular
    grid, with one sample for each grid point. For a log with noise, dropouts or
    repeated time stamps, use `fastsinc.irregular.least_squares` instead.

    Parameters
    ----------
    x : array_like
        The positions of the samples, which are called nodes. They must be distinct,
        and may be in any order. They may be real, complex, times or integer ticks.
    y : array_like
        The samples, with one entry along `axis` for each node. They are copied.
    dx, x0 : float or time, optional
        The positive spacing and the origin of the regular grid. The k-th node in
        sorted order belongs to the grid point ``x0 + (first + k) * dx``. By default
        they are fitted, so that the largest offset of a node is least.
    extend : {"zero", "predict", "mean", "line"}, default "zero"
        What the signal is taken to be beyond the outer nodes. All choices but
        "zero" need real nodes and the default `base`.

        - "zero": It is zero on the grid. Unless the signal fades out at an end, the
          result rings there.
        - "predict": It goes on as linear prediction from the samples suggests. Use
          this for a recording that is cut from a longer signal.
        - "mean": It equals the mean of the channel.
        - "line": It follows the straight line through the first and last sample.
    band : float, optional
        A promise that the signal has no frequency above `band` times the grid's
        Nyquist frequency, with ``0 < band <= 0.95``. Each result then depends only
        on nearby samples, so the nodes may drift far from the grid, or have short
        gaps. It needs real nodes and the default `base`, and the series then takes
        only real points, and has no integral or Hilbert transform.
    base : fastsinc.irregular.SineType, optional
        A function whose zeros take the place of the regular grid. The default is
        sin(pi z), whose zeros are the integers. With any other, the series gives
        only values and `to_uniform`.
    first : int, default 0
        The index of the grid point, or of the zero of `base`, to which the leftmost
        node belongs.
    {axis}
    {workers}
    {check_finite}

    Raises
    ------
    ValueError
        If the nodes would amplify noise more than 1e8 times. A long gap does that.

    Warns
    -----
    FastsincWarning
        If the nodes would amplify noise more than 100 times; see `noise_gain`.

    See Also
    --------
    fastsinc.irregular.least_squares : A fit to noisy samples, or samples with gaps.
    CardinalSeries : For equally spaced samples.

    Notes
    -----
    This is Higgins's series. With :math:`u = (x - x_0)/dx`, and :math:`t_k` for the
    nodes in the same units, it is

    .. math:: f(x) = G(u) \sum_k \frac{y_k}{G'(t_k)(u - t_k)},

    where G is the `fastsinc.irregular.CanonicalProduct` of the nodes.

    If no node lies more than 0.24 spacings from its grid point, the rounding error
    is at most 1e-13 of the largest sample. Beyond that it grows with `noise_gain`.

    A grid that is fitted to times or to large integers is used unrounded. `dx`, `x0`
    and `to_uniform` show it rounded, and the last warns if that matters.

    With `band`, one window takes the samples to the grid, and another interpolates
    on it. Samples more than ``22 / (1 - band)`` spacings away change a result by only
    about 1e-10. Frequencies above the band are not interpolated: a point on a node
    returns that sample, but a point beside it may differ. The ends, and each abrupt
    change of rate, need fitted weights. Those take a millisecond or more, and up to
    a second at the highest bands.

    N nodes and M points cost O(N + M). Complex nodes that lie more than one spacing
    off the real axis cost O(N**2). With a `base`, each point that lies more than
    half a spacing off the axis costs O(N). A series can be pickled, and threads can
    share it.

    References
    ----------
    {al_hammali}

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> x = np.arange(200) + np.random.default_rng(0).uniform(-0.2, 0.2, 200)
    >>> series = fastsinc.IrregularSeries(x, np.cos(1.5 * x), extend="predict")
    >>> series([1, 100]).round(4)
    array([0.0707, 0.6993])
    >>> np.cos([1.5, 150]).round(4)
    array([0.0707, 0.6993])
    """

    @metered(0.25)
    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        dx: Step | None = None,
        x0: Origin | None = None,
        *,
        extend: Literal["zero", "mean", "line", "predict"] = ZERO,
        band: float | None = None,
        base: SineType | None = None,
        first: int = 0,
        axis: int = LAST_AXIS,
        workers: int | None = 1,
        check_finite: bool = True,
    ) -> None:
        self._band, self._base = checked_band(band), checked_base(base)
        self._first = checks.integer(first, "first", -(2**47), 2**47)
        checks.require_choice(extend, "extend", *IRREGULAR_ENDS)
        workers, self._extend = cores.thread_count(workers), extend
        step, frame = (None, None) if dx is None else scalar(dx, "dx")
        self._nodes = Nodes(x, "x", frame)
        nodes, order, frame = self._nodes.values, self._nodes.order, self._nodes.frame
        origin, frame = (None, frame) if x0 is None else scalar(x0, "x0", frame)
        samples = as_samples(y, "y", axis, check_finite, True, ("x", len(nodes)))
        is_usual = base is None and not (nodes.dtype.kind == "c" and nodes.imag.any())
        if not is_usual and (band is not None or extend != "zero"):
            option = "extend" if band is None else "band"
            raise ValueError(
                f"{option} needs real nodes and the default base; leave it out, or use those"
            )
        # The samples are checked before they are sorted, so that an error names the caller's index.
        own = samples.array.copy()
        self._samples = scanned(samples.held_in(own), workers)
        if order is not None:
            self._samples = samples.held_in(own.take(order, samples.axis))
        self._moderate, self._shifts = ranges.moderated(self._samples)
        self._dx, self._x0 = (None if each is None else each.copy()[()] for each in (step, origin))
        self._arguments = {
            "band": self._band,
            "base": base,
            "first": self._first,
            "axis": samples.axis,
            "check_finite": bool(check_finite),
            # The default is left out, so that earlier releases can still read the pickle.
            **({} if extend == "zero" else {"extend": extend}),
        }
        if band is None and is_usual:
            advise_on_ends(self._samples.array, samples.axis, "y", extend)
        self._scheme = Scheme(self._nodes, self._dx, self._x0, self._base, self._first, self._band)
        self._lattice, self._dtype = self._scheme.lattice, samples.dtype
        results.require_room(len(self._scheme.covered) * (own.size // len(nodes)), "dx")
        if self._scheme.is_complex:
            self._dtype = np.result_type(samples.dtype, np.complex64)
        del own
        self._make_uniform(frame, workers)

    def _make_uniform(self, frame: Any, workers: int) -> None:
        """Compute and store the uniform samples whose series equals this one, and their grid."""
        grid, mapping, is_sparse = self._scheme.first_map(workers)
        ends, samples = Ends(mapping, self._extend), self._samples
        values = ends.apply_to(self._moderate, np.promote_types(self._dtype, float))
        self._margin = ends.margin
        del mapping, ends
        if self._margin:
            grid = grid.moved(grid.exact_origin() - self._margin * grid.exact_step())
        self._grid = grid if frame is None else grid._replace(frame=frame)
        # The outermost values of a margin lie on the baseline.
        self._beyond = "line" if self._margin else self._extend
        uniform = samples_in(values, samples.axis).summed_in(self._dtype).in_unit(samples.unit)
        plan = plan_at_points(uniform.layout, sinc_within(self._band, 0, False), self._beyond)
        self._uniform = plan.prepare(uniform, workers, reports.cure_for_excess(is_sparse))

    @property
    def dx(self) -> Any:
        """The spacing of the grid. A fitted time is shown to the nanosecond, but used unrounded."""
        if self._dx is None:
            return lattice_points(self._lattice, np.ones(1, int), False)[0]
        return coordinates.shown(self._dx)

    @property
    def x0(self) -> Any:
        """The origin of the grid."""
        if self._x0 is None:
            return lattice_points(self._lattice, np.zeros(1, int))[0]
        return coordinates.shown(self._x0)

    @property
    def max_offset(self) -> float:
        """The greatest distance from a node to its grid point, in units of the spacing."""
        return self._scheme.max_offset

    @property
    def noise_gain(self) -> float:
        """How much the series can amplify noise in the samples.

        It is an estimate of the 2-norm of the linear map from the samples to the values
        on the grid, and is 1 for equally spaced nodes.
        """
        return self._gain

    @made_once
    def _gain(self) -> float:
        return self._scheme.map_to_lattice().norm()

    def __repr__(self) -> str:
        shape = self._samples.array.shape
        return f"<IrregularSeries of samples of shape {shape}, dx={self.dx}, x0={self.x0}>"

    def _constructor_data(self) -> dict[str, Any]:
        given = {"x": self._nodes.values, "dx": self._dx, "x0": self._x0}
        positions = {k: v if v is None else coordinates.stored(v) for k, v in given.items()}
        return {**positions, "y": self._samples.array, **self._arguments}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # An explicit `extend` keeps unpickling from repeating the advice on the default.
        super().__setstate__({"extend": "zero", **state})

    def _frames(self) -> dict[str, Any]:
        return {"x": self._grid.frame, "y": self._uniform.unit}

    def _adopt_frames(self, frames: dict[str, Any]) -> None:
        self._grid = self._grid._replace(frame=frames.get("x"))
        self._uniform = self._uniform.in_unit(frames.get("y"))

    def _require_sine(self, what: str) -> None:
        if self._base is not SINE:
            raise ValueError(f"a series with a SineType base gives only values; it has no {what}")

    def _exact_values(self, x: Array, workers: int, out: Any) -> Array:
        """Sum Higgins's series itself at `x`, since with another base it is no cardinal series."""
        samples, (product, weights) = self._uniform, self._scheme.exact
        dtype = np.result_type(self._dtype, np.complex64) if x.dtype.kind == "c" else self._dtype
        result = results.result_for(samples, x.shape, dtype, out, "x")
        points = placed(
            self._lattice.accept(x, "x"), x.reshape(-1), self._first, product.nodes.leaf
        )
        known = np.isfinite(points.remainders())
        order = np.flatnonzero(known & np.isfinite(points.cells))
        order = sorting.ranked(order, points.cells[order], workers)
        values = np.zeros(samples.shape_with((x.size,)), dtype)
        rows = np.moveaxis(values, samples.axis, -1)
        rows[..., ~known | np.isnan(points.cells)] = np.nan
        if order.size:
            product, targets = product.on(workers), points[order]
            mapping = HigginsMap(product, weights, targets, product.reduced(targets))
            rows[..., order] = np.moveaxis(
                mapping.apply_to(self._moderate, dtype), samples.axis, -1
            )
        if self._shifts is not None:
            ranges.rescale(values, self._shifts, samples.axis)
        result[...] = values.reshape(result.shape)
        return result

    def _sums(
        self, x: Any, nu: Any, conjugate: bool, workers: Any, out: Any, paired: bool = False
    ) -> Any:
        kernel = sinc_within(self._band, checks.derivative_order(nu), conjugate)
        points, workers = self._grid.points(x, "x"), cores.thread_count(workers)
        points = overlaps.clear_of(points, out, "x")
        if not kernel.interpolates:
            self._require_sine("derivative or Hilbert transform")
        if paired:
            self._require_sine("paired points")
        if self._base is not SINE:
            return results.delivered(self._exact_values(points, workers, out), out)
        placed_points = points_on(self._grid, points, kernel)
        if paired:
            placed_points = paired_points(placed_points, self._uniform.layout)
        gain = placed_points.gain
        assert gain is not None
        if self._shifts is not None:
            placed_points = placed_points.replace(gain=gain._replace(exponent=0))
        result = sums_at(placed_points, self._uniform, kernel, self._beyond, workers, out)
        if self._shifts is not None:
            ranges.rescale(result, self._shifts + gain.exponent, self._samples.axis)
        if kernel.interpolates and result.size:
            restore = self._nodes.restore_paired if paired else self._nodes.restore_samples
            restore(self._samples, self._scheme.aligned, points, result)
        return results.delivered(result, out)

    @metered()
    def __call__(
        self,
        x: ArrayLike,
        nu: int = 0,
        *,
        paired: bool = False,
        workers: int | None = 1,
        out: Array | None = None,
    ) -> Any:
        """Evaluate the function :math:`f(x)`, or one of its derivatives, at any points.

        Parameters
        ----------
        {points}
        {nu}
        {paired}
        {workers}
        {out}

        Returns
        -------
        {values_at_points}

        Examples
        --------
        A point on a node returns its sample:

        >>> import fastsinc
        >>> fastsinc.IrregularSeries([2.1, 0, 0.8], [5, 3, 4])([0, 0.8])
        array([3., 4.])
        """
        return self._sums(x, nu, False, workers, out, bool(paired))

    @metered()
    def hilbert_transform(
        self, x: ArrayLike, nu: int = 0, *, workers: int | None = 1, out: Array | None = None
    ) -> Any:
        r"""Evaluate the Hilbert transform :math:`\tilde f(x)`, or a derivative, at any points.

        The transform turns a cosine into a sine.

        Parameters
        ----------
        {points}
        {nu}
        {workers}
        {out}

        Returns
        -------
        {values_at_points}

        Examples
        --------
        >>> import fastsinc
        >>> print(fastsinc.IrregularSeries([0, 1], [1, 0]).hilbert_transform(1).round(6))
        0.63662
        """
        return self._sums(x, nu, True, workers, out)

    @metered()
    def integrate(
        self, a: ArrayLike, b: ArrayLike, *, workers: int | None = 1, out: Array | None = None
    ) -> Any:
        r"""Compute the integral :math:`\int_a^b f(x)\, dx`.

        Parameters
        ----------
        {integral_limits}
        {workers}
        {out}

        Returns
        -------
        {integrals}

        Examples
        --------
        >>> import numpy as np
        >>> import fastsinc
        >>> print(fastsinc.IrregularSeries([0, 0.5], [1, 2]).integrate(-np.inf, np.inf))
        1.5
        """
        self._require_sine("integral")
        if self._band is not None:
            raise ValueError("a series with band has no integral; make the series without band")
        return self._integrals.between(a, b, cores.thread_count(workers), out)

    @made_once
    def _integrals(self) -> Integrals:
        return Integrals(self._uniform, self._grid, self._shifts, self._beyond)

    @metered()
    def peak(
        self, a: Any = None, b: Any = None, *, absolute: bool = False, workers: int | None = 1
    ) -> Peak:
        r"""Find the global maximum :math:`\max f(x)`, which may lie between samples.

        Parameters
        ----------
        {search_limits}
        {absolute}
        {workers}

        Returns
        -------
        {peak}

        See Also
        --------
        CardinalSeries.peak : The same search, with notes on ties and on its cost.

        Examples
        --------
        >>> import fastsinc
        >>> position, value = fastsinc.IrregularSeries([0.1, 0.9], [1, 1], dx=1, x0=0).peak()
        >>> print(position.round(6), value.round(6))
        0.5 1.164984
        """
        return self._search.peak(*self._limits(a, b), absolute, cores.thread_count(workers))

    @metered()
    def roots(
        self,
        a: Any = None,
        b: Any = None,
        *,
        level: ArrayLike = 0.0,
        nu: int = 0,
        workers: int | None = 1,
    ) -> Array:
        r"""Find every point at which :math:`f^{(\nu)}(x) - level` changes sign.

        A point where the function merely touches the level is left out. The samples and
        the nodes must be real.

        Parameters
        ----------
        {search_limits}
        {level}
        {nu}
        {workers}

        Returns
        -------
        {roots}

        See Also
        --------
        CardinalSeries.roots : The same search, with notes on rounding and on ripple.

        Examples
        --------
        >>> import fastsinc
        >>> fastsinc.IrregularSeries([0.1, 0.9], [1, -1], dx=1, x0=0).roots().round(6)
        array([0.5])
        """
        return self._search.roots(*self._limits(a, b), level, nu, cores.thread_count(workers))

    def _limits(self, a: Any, b: Any) -> tuple[Any, Any]:
        nodes = real_parts(self._nodes.values)
        return nodes[0, ...] if a is None else a, nodes[-1, ...] if b is None else b

    @made_once
    def _search(self) -> Search:
        self._require_sine("peak or root")

        def kernel_for(nu: Any) -> Split:
            return sinc_within(self._band, checks.derivative_order(nu), False)

        return Search(self._uniform, self._grid, kernel_for, self._beyond, self._shifts)

    def to_uniform(self) -> tuple[Array, Array]:
        r"""Resample the function on the regular grid that the nodes cover.

        Returns
        -------
        grid : ndarray
            The grid points.
        samples : ndarray
            The values of the function there.

        Notes
        -----
        Without `base`, `band` or `extend`, no information is lost. The sinc interpolant
        of the new samples is the same function:

        .. math:: f(x) = \sum_j f(x_j) \operatorname{sinc}\frac{x - x_j}{dx}.

        Examples
        --------
        >>> import fastsinc
        >>> series = fastsinc.IrregularSeries([0, 1.2, 2], [0, 1, 0], dx=1, x0=0)
        >>> grid, samples = series.to_uniform()
        >>> grid, samples.round(6)
        (array([0., 1., 2.]), array([0.      , 1.068959, 0.      ]))
        """
        steps = np.arange(self._scheme.covered.start, self._scheme.covered.stop) + self._first
        grid = lattice_points(self._lattice, steps)
        ends = placed(self._lattice.accept(grid, "grid"), grid[:64], self._first)
        if np.abs((ends.cells + self._first - steps[:64]) + ends.remainders()).max() > 1e-3:
            advice.warn(
                f"the grid is rounded to {grid.dtype}, which moves it by over 0.001 step; pass dx "
                "and x0 as whole numbers of ticks, or give the nodes in a finer unit"
            )
        if self._band is None:
            covered = np.arange(len(steps)) + self._margin
            values = self._uniform.array.take(covered, self._uniform.axis).astype(
                self._dtype, copy=False
            )
        else:
            values = Ends(self._scheme.map_to_lattice(), self._extend).apply_to(
                self._moderate, self._dtype
            )
        if self._shifts is not None:
            ranges.rescale(values, self._shifts, self._samples.axis)
        return grid, values
