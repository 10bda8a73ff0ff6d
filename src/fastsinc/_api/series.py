"""The cardinal series at arbitrary points."""

import functools
from typing import Any

from numpy.typing import ArrayLike

from .. import _pickles
from .._algorithms.integrals import Integrals
from .._algorithms.outages import Outages, blanked
from .._algorithms.searches import Peak, Search
from .._cache import cached
from .._docstrings import documented
from .._kernels.split import Split
from .._kernels.windowed import checked_band, sinc_within
from .._once import made_once
from .._plan.at_points import AtComplexPoints, AtPoints, plan_at_points
from .._plan.execution import copied
from .._plan.points import paired_points, points_on
from .._run import cores
from .._run.progress import metered
from .._typing import Array, Extend, Floats, Origin, Step
from .._validation import checks, coordinates, overlaps
from .._validation.defaults import LAST_AXIS, ZERO
from .._validation.dtypes import with_dtype
from .._validation.grids import Grid
from .._validation.layouts import Layout
from .._validation.samples import as_samples
from .._validation.symptoms import advise_on_ends
from ..kernels import Kernel
from .run import run


def split_for(kernel: Any, band: Any, nu: Any, conjugate: bool) -> Split:
    band, nu = checked_band(band), checks.derivative_order(nu)
    if kernel is None:
        return sinc_within(band, nu, conjugate)
    if not isinstance(kernel, Kernel):
        raise TypeError(f"kernel is {kernel!r}; make one with fastsinc.kernels, such as Lanczos(3)")
    if band is not None:
        raise ValueError("band and kernel cannot be used together; pass only one")
    if nu or conjugate:
        raise ValueError(
            "kernel gives values only; leave it out to get a derivative (nu) or a Hilbert transform"
        )
    return kernel._split


@cached
def series_plan(
    layout: Layout, kernel: Any, band: Any, nu: Any, conjugate: bool, extend: Any, dtype: Any,
    is_complex: bool,
) -> AtPoints:  # fmt: skip
    """Check the options of a series, and plan its sums at real points or at complex ones."""
    split = split_for(kernel, band, nu, conjugate)
    kind = AtComplexPoints if is_complex else AtPoints
    return kind(with_dtype(layout, dtype), split, extend=extend)


@documented
@_pickles.public("fastsinc")
class CardinalSeries(_pickles.Stored):
    r"""The bandlimited function that passes through equally spaced samples.

    Like `scipy.interpolate.CubicSpline`, it is set up once and then called at any
    points. It also has derivatives, integrals, peaks, roots and a Hilbert
    transform. "Cardinal series" is the mathematical name for sinc interpolation.

    Parameters
    ----------
    {y}
        They are copied, unless they are a ``numpy.memmap``, whose file must then
        stay unchanged.
    {dx}
        It may be negative.
    x0 : float, datetime64 or timedelta64, default 0.0
        The position of the first sample. Sample k lies at ``x0 + k * dx``.
    {kernel}
    {extend}
    {band}
    {axis}
    {workers}
    {check_finite}

    See Also
    --------
    interp : The same values in one call.
    IrregularSeries : For samples that are not equally spaced.

    Notes
    -----
    For N samples, the function is

    .. math:: f(x) = \sum_{k=0}^{N-1} y_k \operatorname{sinc}\left(\frac{x - x_0}{dx} - k\right).

    {accuracy}
    {derivative_accuracy}
    {accuracy_at_points}

    Setting up costs O(N). A call at M real points then costs O(M + log N), plus the
    work on the blocks of samples that hold those points. Complex points cost
    O(log N) each. A series can be pickled, and threads can share it.

    A series keeps summaries of its samples, which it makes when they are first
    needed. They take an eighth of the size of the samples as doubles, and less once
    they would pass 32 MiB. For short channels they may take three times that size.
    Hilbert transforms need a second set, and the first long integral adds 3%.

    References
    ----------
    {butzer}

    Examples
    --------
    A 7 Hz tone is sampled at 50 Hz. Find its value at 10 ms, and its first zero:

    >>> import numpy as np
    >>> import fastsinc
    >>> t = np.arange(200) / 50
    >>> series = fastsinc.CardinalSeries(np.cos(2 * np.pi * 7 * t), dx=1 / 50, extend="predict")
    >>> print(series(0.01).round(5), series.roots()[0].round(5))
    0.90483 0.03571
    """

    # A least-squares fit has this many samples beyond its data at each end. By default, `peak` and
    # `roots` leave them out.
    _margin = 0
    # A fit has no values within these gaps, which are rows of (start, stop) in steps.
    _gaps: Floats | None = None

    @metered(0.99)
    def __init__(
        self,
        y: ArrayLike,
        dx: Step = 1.0,
        x0: Origin = 0.0,
        *,
        kernel: Kernel | None = None,
        extend: Extend = ZERO,
        band: float | None = None,
        axis: int = LAST_AXIS,
        workers: int | None = 1,
        check_finite: bool = True,
    ) -> None:
        self._grid, workers = Grid.regular(dx, x0), cores.thread_count(workers)
        self._kernel, self._band, self._extend = kernel, checked_band(band), extend
        split = split_for(kernel, self._band, 0, False)
        samples = as_samples(y, "y", axis, check_finite, in_memory=True)
        if overlaps.mapping_of(samples.array) is None:
            samples = copied(samples, workers)
        self._dx, self._x0 = self._grid.points(dx, "dx").copy(), self._grid.points(x0, "x0").copy()
        self._samples = plan_at_points(samples.layout, split, extend).prepare(samples, workers)
        if band is None:
            advise_on_ends(samples.array, samples.axis, "y", extend)

    @property
    def dx(self) -> Any:
        """The spacing of the samples."""
        return coordinates.shown(self._dx)[()]

    @property
    def x0(self) -> Any:
        """The position of the first sample."""
        return coordinates.shown(self._x0)[()]

    def __repr__(self) -> str:
        shape = self._samples.array.shape
        return f"<CardinalSeries of samples of shape {shape}, dx={self.dx}, x0={self.x0}>"

    def _constructor_data(self) -> dict[str, Any]:
        return {
            "y": self._samples.array,
            "dx": coordinates.stored(self._dx),
            "x0": coordinates.stored(self._x0),
            "kernel": self._kernel,
            "extend": self._extend,
            "band": self._band,
            "axis": self._samples.axis,
            "check_finite": bool(self._samples.layout.check_finite),
        }

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__() | ({"margin": self._margin} if self._margin else {})
        return state if self._gaps is None else state | {"gaps": self._gaps}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({key: state[key] for key in state if key not in ("margin", "gaps")})
        self._margin, self._gaps = state.get("margin", 0), state.get("gaps")

    def _frames(self) -> dict[str, Any]:
        return {"x0": self._grid.frame, "y": self._samples.unit}

    def _adopt_frames(self, frames: dict[str, Any]) -> None:
        self._grid = self._grid._replace(frame=frames.get("x0"))
        self._samples = self._samples.in_unit(frames.get("y"))

    def _sums(
        self, x: Any, nu: Any, conjugate: bool, workers: Any, out: Any, are_paired: bool = False
    ) -> Any:
        samples, grid = self._samples, self._grid
        x = coordinates.coordinates(x, "x", grid.frame)[0]
        plan = series_plan(
            samples.layout, self._kernel, self._band, nu, conjugate, self._extend, None,
            x.dtype.kind == "c",
        )  # fmt: skip
        points = points_on(grid, x, plan.kernel)
        points = paired_points(points, plan.layout) if are_paired else points
        result = run(plan, samples, workers, out, points)
        if self._gaps is None:
            return result
        later_axes = 0 if are_paired else samples.array.ndim - 1 - samples.axis
        return blanked(result, Outages(grid, self._gaps).hold(x), later_axes, out is not None)

    @made_once
    def _integrals(self) -> Integrals:
        return Integrals(self._samples, self._grid, extend=self._extend)

    @made_once
    def _search(self) -> Search:
        kernel_for = functools.partial(split_for, self._kernel, self._band, conjugate=False)
        outages = None if self._gaps is None else Outages(self._grid, self._gaps)
        return Search(
            self._samples, self._grid, kernel_for, self._extend, None, self._margin, outages
        )

    def __call__(
        self,
        x: ArrayLike,
        nu: int = 0,
        *,
        paired: bool = False,
        workers: int | None = 1,
        out: Array | None = None,
    ) -> Any:
        r"""Evaluate the function, or one of its derivatives, at any points.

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

        Notes
        -----
        With :math:`u = (x - x_0)/dx`, the result is

        .. math:: f^{(\nu)}(x) = dx^{-\nu} \sum_k y_k \operatorname{sinc}^{(\nu)}(u - k).

        Examples
        --------
        >>> import numpy as np
        >>> import fastsinc
        >>> t = np.arange(100.0)
        >>> series = fastsinc.CardinalSeries([np.cos(t / 2), np.sin(t / 2)], extend="predict")
        >>> series([1.5, 2.5]).round(4)
        array([[0.7317, 0.3153],
               [0.6816, 0.949 ]])

        Evaluate the first channel at 1.5, and the second at 2.5:

        >>> series([[1.5], [2.5]], paired=True).round(4)
        array([[0.7317],
               [0.949 ]])
        """
        return self._sums(x, nu, False, workers, out, paired)

    def hilbert_transform(
        self, x: ArrayLike, nu: int = 0, *, workers: int | None = 1, out: Array | None = None
    ) -> Any:
        r"""Evaluate the Hilbert transform, or one of its derivatives, at any points.

        The transform turns a cosine into a sine. A series with `band` or `kernel` has
        no Hilbert transform.

        Parameters
        ----------
        {points}
        {nu}
        {workers}
        {out}

        Returns
        -------
        {values_at_points}

        Notes
        -----
        With :math:`u = (x - x_0)/dx`, the result is

        .. math::

            \tilde f^{(\nu)}(x) = \operatorname{sign}(dx)\, dx^{-\nu} \sum_k y_k C^{(\nu)}(u - k).

        {conjugate_sinc}

        Examples
        --------
        >>> import numpy as np
        >>> import fastsinc
        >>> series = fastsinc.CardinalSeries(np.cos(np.arange(1000)), extend="predict")
        >>> print(series.hilbert_transform(500.5).round(4), np.sin(500.5).round(4))
        -0.8342 -0.8342
        """
        return self._sums(x, nu, True, workers, out)

    @metered(0.4)
    def integrate(
        self, a: ArrayLike, b: ArrayLike, *, workers: int | None = 1, out: Array | None = None
    ) -> Any:
        r"""Integrate the function from `a` to `b`.

        A series with `band` or `kernel` has no integral.

        Parameters
        ----------
        {integral_limits}
        {workers}
        {out}

        Returns
        -------
        {integrals}

        Notes
        -----
        With :math:`u = (x - x_0)/dx`, and Si for the sine integral, the result is

        .. math::

            \int_a^b f = \frac{dx}{\pi} \sum_k y_k
            \bigl[\operatorname{Si}(\pi u - \pi k)\bigr]_{x=a}^{x=b}.

        Examples
        --------
        An array of upper limits gives a running integral, such as the velocity from an
        acceleration. Here that is sin(90 t)/90:

        >>> import numpy as np
        >>> import fastsinc
        >>> t = np.arange(1000) / 100
        >>> acceleration = fastsinc.CardinalSeries(np.cos(90 * t), dx=0.01, extend="predict")
        >>> acceleration.integrate(0, t)[1:4].round(6)
        array([0.008704, 0.010821, 0.004749])
        """
        if self._kernel is not None or self._band is not None:
            raise ValueError(
                "a series with band or kernel has no integral; make the series without them"
            )
        result = self._integrals.between(a, b, cores.thread_count(workers), out)
        if self._gaps is None:
            return result
        limits = self._grid.points(a, "a"), self._grid.points(b, "b")
        is_across = Outages(self._grid, self._gaps).lie_between(*limits)
        later_axes = self._samples.array.ndim - 1 - self._samples.axis
        return blanked(result, is_across, later_axes, out is not None)

    @metered()
    def peak(
        self, a: Any = None, b: Any = None, *, absolute: bool = False, workers: int | None = 1
    ) -> Peak:
        r"""Find the global maximum of the function, which may lie between samples.

        Parameters
        ----------
        {search_limits}
            With ``extend="periodic"`` it covers one whole period. If `a` is greater
            than `b`, ``ValueError`` is raised. If they are equal, that point is returned.
        {absolute}
        {workers}

        Returns
        -------
        {peak}

        See Also
        --------
        CardinalSeries.roots : With ``nu=1``, it finds all local maxima and minima.

        Notes
        -----
        The value is :math:`\max_{a \le x \le b} f(x)`. If several maxima are equal to
        within rounding error, the first in the order of the samples is returned. A
        maximum on a limit has exactly that position. A channel that holds a NaN, under
        ``check_finite=False``, gives NaN.

        Positions are doubles, whatever the dtype of the samples. If the series has
        times for positions, they are times, to the nanosecond. Integer ticks beyond
        2**53 give whole ticks.

        The cost is linear in the length of the interval, and several times higher with
        `band` or `kernel`. With `band`, a limit must lie less than one spacing beyond
        the samples, unless ``extend="predict"``.

        Examples
        --------
        The peak of a cross-correlation gives the delay between two signals, to a
        fraction of a sample. It is positive here, since `late` lags behind `early`. If
        the signals are noisy, first filter both to the band that they occupy.

        >>> import numpy as np
        >>> import fastsinc
        >>> from scipy.signal import correlate, correlation_lags
        >>> t = np.arange(400.0)
        >>> early, late = (np.exp(-(((t - c) / 20) ** 2)) * np.cos(t - c) for c in (180, 187.25))
        >>> lags = correlation_lags(len(late), len(early))
        >>> series = fastsinc.CardinalSeries(correlate(late, early), x0=lags[0])
        >>> print(series.peak().position.round(6))
        7.25

        The true peak of this tone lies 3 dB above all of its samples:

        >>> audio = np.sin(np.pi / 2 * np.arange(4800) + np.pi / 4)
        >>> peak = fastsinc.CardinalSeries(audio, extend="predict").peak(absolute=True)
        >>> print(abs(audio).max().round(4), abs(peak.value).round(4))
        0.7071 1.0
        """
        return self._search.peak(a, b, absolute, cores.thread_count(workers))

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
        r"""Find every point at which the function, or a derivative, crosses a level.

        Only a change of sign counts as a root, so a point where the function merely
        touches the level is left out. The samples must be real.

        Parameters
        ----------
        {search_limits}
            With ``extend="periodic"`` it covers one period, without its end point. If
            `a` is greater than `b`, there are no roots. They may be equal.
        {level}
        {nu}
        {workers}

        Returns
        -------
        {roots}

        See Also
        --------
        CardinalSeries.peak : The global maximum. Its notes on positions, cost and
            limits hold here too.

        Notes
        -----
        The roots are the points of [a, b] at which :math:`f^{(\nu)}(x) - level` changes
        sign. A crossing that lies exactly on a limit counts. Differences from the level
        of less than ``7e-15 * max(abs(y)) * (pi / abs(dx))**nu`` count as zero (2e-7 in
        single precision). So a flat stretch gives one root if the signs on its two sides
        differ, and none otherwise. A channel that holds a NaN, under
        ``check_finite=False``, has no roots.

        The function ripples around any abrupt start or stop. In digital silence beside
        a burst, it therefore crosses zero at every sample. To leave those crossings
        out, pass limits, or a `level` above the ripple.

        If the signal exceeds the `band` that was given, a derivative can jump at the
        samples near the ends, and a jump across the level counts as a root.

        Examples
        --------
        Find the width of a pulse at half its height:

        >>> import numpy as np
        >>> import fastsinc
        >>> t = np.arange(100.0)
        >>> pulse = fastsinc.CardinalSeries(np.exp(-(((t - 40.3) / 5) ** 2)))
        >>> pulse.roots(level=0.5).round(4)
        array([36.1372, 44.4628])
        """
        return self._search.roots(a, b, level, nu, cores.thread_count(workers))
