"""The Kramers-Kronig relations by Maclaurin's rule."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import checks, ranges, results, units
from .._arguments.samples import samples_of
from .._arguments.stamps import grid_through
from .._engine.on_grid import OnGrid
from .._kernels.sampled import Members, Sampled
from .._kernels.sinc import SincFamily
from .._schedule import jobs
from .._schedule.progress import metered
from .._typing import Array

_REGRID = (
    "The rule needs frequencies at a constant step. For a wavelength axis, take omega as "
    "np.linspace(1/longest, 1/shortest, n), and interpolate the values at the wavelengths 1/omega"
)


def _is_length_or_time(unit: Any) -> bool:
    # Squared, so that no spectral equivalence that the caller has enabled comes in
    return any(units.size_in(unit**2, name) is not None for name in ("m**2", "s**2"))


@metered(0.6)
def kramers_kronig(
    values: ArrayLike,
    omega: ArrayLike,
    *,
    given: Literal["imag", "real"] = "imag",
    axis: int = -1,
    workers: int = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Array:
    r"""Find one part of a causal response from the other, by Maclaurin's rule, in linear time.

    .. math::

        \mathrm{Re}_i = \frac{4h}{\pi} \sum_{i - j \text{ odd}}
        \frac{\omega_j \mathrm{Im}_j}{\omega_j^2 - \omega_i^2}, \qquad
        \mathrm{Im}_i = -\frac{4h}{\pi} \sum_{i - j \text{ odd}}
        \frac{\omega_i \mathrm{Re}_j}{\omega_j^2 - \omega_i^2}

    Parameters
    ----------
    values : array_like
        The part that is known. A real part is taken less its limit at infinite frequency.
    omega : array_like
        Non-negative frequencies in any unit, rising or falling by a constant step h > 0.
    given : {"imag", "real"}
        Which part `values` is.
    axis, workers, out, check_finite
        See :doc:`/conventions`.

    Returns
    -------
    ndarray
        The other part, in the shape of `values`.

    Examples
    --------
    >>> omega = np.linspace(0, 200, 20001)
    >>> line = 1 / (4 - omega**2 - 1j * omega)
    >>> bool(abs(fastsinc.kramers_kronig(line.imag, omega) - line.real).max() < 1e-6)
    True
    """
    if given not in ("imag", "real"):
        raise ValueError(f"given is {given!r}; use 'imag' or 'real'")
    frequencies, unit = checks.measured(omega, "omega")
    if unit is not None and _is_length_or_time(unit):
        raise ValueError(f"omega is in {units.shown(unit)}, which is no frequency. {_REGRID}")
    if frequencies.size < 2:
        raise ValueError("omega must hold at least two frequencies")
    grid = grid_through(frequencies, None, "omega", _REGRID)
    samples = samples_of(values, "values", axis, check_finite, True, ("omega", len(frequencies)))
    lowest, length = float(frequencies[[0, -1]].min()), samples.length
    if lowest < 0:
        raise ValueError(f"omega reaches {lowest:g}; pass only the non-negative frequencies")
    result = results.result_for(samples, (length,), samples.dtype, out, "values")
    samples, shifts = ranges.moderated(samples)
    # By partial fractions the rule is a Toeplitz sum over i - j plus a Hankel sum over i + j.
    rising, kernel = grid.step > 0, SincFamily(0, True)
    toeplitz = Sampled(kernel, Members(weight=-1.0 if (given == "imag") == rising else 1.0))
    direct = jobs.run(OnGrid(samples, (toeplitz,)), workers, None)
    # The image at negative frequencies is (1 - cos(pi x))/(pi (x + shift)), for x > 0.
    shift = 2 * (lowest / abs(grid.step))
    hankel = Sampled(kernel, Members(length - 1), side=1, pole_shift=shift)
    falling = samples._replace(array=np.flip(samples.array, axis)) if rising else samples
    image = jobs.run(OnGrid(falling, (hankel,)), workers, None)
    np.add(direct, image if rising else np.flip(image, axis), out=result)
    if shifts is not None:
        ranges.rescale(result, shifts, samples.axis)
    returned: Array = results.delivered(result, out)
    return returned
