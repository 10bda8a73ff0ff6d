"""Elementwise values of sinc, its conjugate and their derivatives."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._docstrings import documented
from .._kernels.sinc import SincFamily
from .._run import cores, tasks
from .._run.progress import metered
from .._typing import Array
from .._validation import checks, overlaps, results


def _elementwise(x: Any, nu: Any, conjugate: bool, workers: Any, out: Any) -> Any:
    kernel = SincFamily(checks.derivative_order(nu), conjugate)
    workers = cores.thread_count(workers)
    points = checks.numbers(x, "x")
    result = results.result_array(points.shape, checks.result_dtype(points.dtype), out, "x")
    working = np.dtype(complex if points.dtype.kind == "c" else float)
    if working.kind == "c":
        checks.require_modest_height(points, "x")
    points = overlaps.clear_of(points, out, "x")
    source, target = (a.reshape(-1) if a.flags.c_contiguous else a.flat for a in (points, result))
    in_place = result.dtype == working and result.flags.c_contiguous and result.flags.aligned

    def task(chunk: slice) -> None:
        part = np.require(source[chunk], working, ["C", "A"])
        values = kernel.undamped(part, target[chunk] if in_place else None)
        if not in_place:
            with np.errstate(over="ignore", under="ignore"):
                target[chunk] = values

    tasks.run(task, tasks.slices(points.size, 1 << 16), workers)
    return results.delivered(result, out)


@documented
@metered()
def sinc(x: ArrayLike, nu: int = 0, *, workers: int | None = 1, out: Array | None = None) -> Any:
    r"""Evaluate the normalized sinc function, sin(pi x)/(pi x), or a derivative.

    Unlike `numpy.sinc`, it is exactly 0 at the non-zero integers, and it stays
    accurate at large `x`.

    Parameters
    ----------
    x : array_like
        Real or complex points. Imaginary parts must lie within +-225.
    {nu}
    {workers}
    {out}

    Returns
    -------
    ndarray or scalar
        The values, with the shape of `x`.

    See Also
    --------
    conjugate_sinc : Its Hilbert transform.

    Notes
    -----
    .. math:: \operatorname{sinc}^{(\nu)}(x) = \frac{d^\nu}{dx^\nu} \frac{\sin \pi x}{\pi x}

    The error is at most ``2e-15 * pi**nu * exp(pi * abs(x.imag))``.

    Examples
    --------
    >>> import fastsinc
    >>> fastsinc.sinc([0, 0.5, 1]).round(6)
    array([1.     , 0.63662, 0.     ])
    """
    return _elementwise(x, nu, False, workers, out)


@documented
@metered()
def conjugate_sinc(
    x: ArrayLike, nu: int = 0, *, workers: int | None = 1, out: Array | None = None
) -> Any:
    r"""Evaluate the Hilbert transform of sinc, (1 - cos(pi x))/(pi x), or a derivative.

    Parameters
    ----------
    x : array_like
        Real or complex points. Imaginary parts must lie within +-225.
    {nu}
    {workers}
    {out}

    Returns
    -------
    ndarray or scalar
        The values, with the shape of `x`.

    See Also
    --------
    sinc : The sinc function.
    hilbert_transform : The sum of this kernel over a signal's samples.

    Notes
    -----
    .. math:: C^{(\nu)}(x) = \frac{d^\nu}{dx^\nu} \frac{1 - \cos \pi x}{\pi x}

    The error is at most ``2e-15 * pi**nu * exp(pi * abs(x.imag))``.

    Examples
    --------
    >>> import fastsinc
    >>> fastsinc.conjugate_sinc([0, 1, 2]).round(6)
    array([0.     , 0.63662, 0.     ])
    """
    return _elementwise(x, nu, True, workers, out)
