"""The Kramers-Kronig relations, on any axis."""

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._algorithms.nonuniform import segments
from .._algorithms.nonuniform.lines import map_lines
from .._docstrings import documented
from .._kernels.sampled import Delays, Sampled
from .._kernels.sinc import SincFamily
from .._plan.on_grid import OnGrid
from .._run import cores
from .._run.progress import metered
from .._typing import Array, Floats
from .._validation import advice, checks, ranges, results, units
from .._validation.defaults import LAST_AXIS, ZERO
from .._validation.grids import Grid
from .._validation.layouts import Samples
from .._validation.samples import as_samples
from .._validation.stamps import grid_through
from .._validation.symptoms import advise_on_ends

_UNIFORM = "Maclaurin's rule needs a constant step; leave rule out, or pass 'linear'"
_TO_ZERO = (
    'is inaccurate near there. Pass extend="dc" if the spectrum goes on to zero frequency, or '
    'extend="zero" if it really is zero below'
)


def _doubting_two_sides(axis: Array, lowest: float, highest: float) -> Array:
    """Return an axis of both signs, with an end that is negative only by rounding set to zero.

    Such an end would make the spectrum count as two-sided, with no symmetry. Log advice if the axis
    reaches only a little further below zero.
    """
    if -lowest < 1e-4 * float(axis[1] if axis[0] < 0 else axis[-2]):
        return np.asarray(np.maximum(axis, 0))
    if -lowest < highest / 100:
        advice.advise(
            "two sides",
            f"omega reaches {lowest:g}, so no symmetry is assumed, and the spectrum counts as zero "
            "below that. If it is one-sided, leave the negative frequencies out",
        )
    return axis


def _checked_axis(omega: Any, in_wavelengths: bool) -> Array:
    axis, unit = checks.measured(omega, "omega")
    # The unit is squared, so that a spectral equivalence that the caller has enabled cannot apply.
    if unit is not None and in_wavelengths != any(
        units.size_in(unit**2, name) is not None for name in ("m**2", "s**2")
    ):
        own, other = ("frequency", "wavelength")[:: -1 if in_wavelengths else 1]
        raise ValueError(
            f"omega is in {units.shown(unit)}, which is not a unit of {own}; pass "
            f"variable={other!r}"
        )
    if axis.dtype.kind == "c":
        raise TypeError("omega is complex; it must be real")
    if axis.ndim != 1 or axis.size < 2:
        raise ValueError(
            f"omega has shape {axis.shape}; it must be one axis of at least two entries"
        )
    checks.require_finite(axis, "omega")
    wrong = axis[1:] < axis[:-1] if axis[-1] > axis[0] else axis[1:] > axis[:-1]
    wrong[1:] |= axis[2:] == axis[:-2]
    if wrong.any() or axis[0] == axis[-1]:
        raise ValueError(
            f"omega turns back or repeats after index {np.argmax(wrong)}; it must rise or fall "
            "throughout. An entry may appear twice, to mark a jump, but no more often"
        )
    lowest, highest = np.sort(axis[[0, -1]])
    if not in_wavelengths and lowest < 0 < highest:
        axis = _doubting_two_sides(axis, float(lowest), float(highest))
    if in_wavelengths and lowest <= 0:
        raise ValueError(f"omega reaches {lowest:g}; pass only the positive wavelengths")
    if highest <= 0:
        raise ValueError(f"omega reaches {lowest:g} and has no positive frequencies; it needs some")
    return axis


def _by_maclaurin(samples: Samples, grid: Grid, lowest: float, sign: int, workers: int) -> Array:
    """Apply Maclaurin's rule. `sign` is 1 if the imaginary part is given, and -1 if the real."""
    # By partial fractions the rule is a Toeplitz sum over i - j plus a Hankel sum over i + j.
    rising, kernel, axis = grid.step > 0, SincFamily(0, True), samples.axis
    toeplitz = Sampled(kernel, Delays(weight=-1.0 * sign if rising else 1.0 * sign))
    result = OnGrid(samples.layout, (toeplitz,)).execute(samples, workers)
    if lowest < 0:
        return result
    # The image at negative frequencies is (1 - cos(pi x))/(pi (x + shift)), for x > 0.
    shift = 2 * (lowest / abs(grid.step))
    hankel = Sampled(kernel, Delays(samples.length - 1), side=1, pole_shift=shift)
    falling = samples.held_in(np.flip(samples.array, axis)) if rising else samples
    image = OnGrid(samples.layout, (hankel,)).execute(falling, workers)
    result += image if rising else np.flip(image, axis)
    return result


def _add_static_part(result: Array, samples: Samples, grid: Grid) -> None:
    """Add to `result` what Maclaurin's rule gives at infinite wavelength from an imaginary part."""
    steps = np.abs(grid.origin / grid.step + np.arange(samples.length))
    rows, values = (np.moveaxis(each, samples.axis, -1) for each in (result, samples.array))
    for odd in (0, 1):
        terms = np.multiply(values[..., odd::2], 4 / np.pi / steps[odd::2], order="C")
        rows[..., 1 - odd :: 2] += terms.sum(axis=-1, keepdims=True)


def _missing_terms(
    grid: Grid, count: int, lowest: float, in_wavelengths: bool, sign: int
) -> Floats:
    """Return what extend="dc" adds to Maclaurin's sums if the lowest frequency has the value 1.

    The entries are in the order of rising frequency. The samples that a sum lacks begin one step
    beyond an edge, and are two steps apart. Their sum of 1/(w - s) is a difference of digamma
    functions, which also holds if zero is off the grid.
    """
    from scipy.special import digamma, polygamma

    i = np.arange(count)
    if in_wavelengths:
        first = lowest / abs(grid.step) + (count - 1)
        own, edge = first - i, first + i % 2
        sums = digamma((edge + own + 1) / 2) - digamma((edge - own + 1) / 2)
        if sign > 0:
            sums = first * (polygamma(1, (edge + 1) / 2) - sums / own)
        return np.asarray(sums / np.pi)
    first = lowest / abs(grid.step)
    own, edge = first + i, first - i % 2
    sums = digamma((own + edge + 1) / 2) - digamma((own - edge + 1) / 2)
    if sign > 0:
        # If the axis starts almost at zero, nothing is missing, and the slope 1/first would be
        # huge.
        sums = (2 * edge - own * sums) / first if first > 1e-6 else np.zeros(count)
    return np.asarray(sums / np.pi)


def _frequencies(axis: Array, in_wavelengths: bool) -> tuple[Floats, slice]:
    """Return the rising frequencies, scaled by a power of two, and the slice that sorts them."""
    exponent = -math.frexp(np.abs(axis[[0, -1]].astype(float)).max())[1]
    with np.errstate(all="ignore"):
        frequencies = np.ldexp(axis.astype(float), exponent) ** (-1 if in_wavelengths else 1)
    order = slice(None, None, 1 if frequencies[-1] > frequencies[0] else -1)
    rising, own = frequencies[order], axis[order]
    if not (np.isfinite(rising[-1]) and ((rising[1:] > rising[:-1]) | (own[1:] == own[:-1])).all()):
        raise ValueError(
            "omega has frequencies that are too close together, or too large, for double precision"
        )
    return rising, order


def _by_segments(
    samples: Samples, axis: Array, in_wavelengths: bool, sign: int, to_zero: bool, workers: int
) -> Array:
    rising, order = _frequencies(axis, in_wavelengths)
    below, above = rising[[0, -1]] + (rising[[0, -1]] - rising[[1, -2]])
    # A real part is constant down to zero frequency, so a second node there takes it down to 0.
    lower = [0.0] * (1 + (sign < 0)) if to_zero else [below]
    nodes = segments.in_tree_units(np.r_[lower, rising, above], "omega")
    own, count, is_two_sided = nodes[len(lower) : -1], len(rising), rising[0] < 0
    targets = own if is_two_sided else np.r_[-own[::-1], own]
    # The first and the last node at each entry's frequency. Symmetry leaves no jump at zero.
    first, last = nodes.searchsorted(own), nodes.searchsorted(own, "right") - 1
    repeated = np.flatnonzero((first < last) & (is_two_sided | (own != 0)))

    def other_part(rows: Floats) -> Floats:
        values = np.pad(rows[:, order], [(0, 0), (len(lower), 1)])
        if len(lower) == 2:
            values[:, 1] = values[:, 2]
        elif to_zero and not own[0]:
            values[:, 1] = 0
        sums = segments.cauchy_integrals(nodes, values, targets, workers)
        images = 0 if is_two_sided else sums[:, count - 1 :: -1]
        found = (images + sign * sums[:, -count:]) / -np.pi
        jumps = sign * (values[:, last[repeated]] - values[:, first[repeated]])
        found[:, repeated] += np.where(jumps == 0, 0, np.copysign(np.inf, jumps))
        return found[:, order]

    return map_lines(samples, other_part, count, workers)


@documented
@metered(0.6)
def kramers_kronig(
    values: ArrayLike,
    omega: ArrayLike,
    *,
    given: Literal["imag", "real"] = "imag",
    variable: Literal["frequency", "wavelength"] = "frequency",
    rule: Literal["maclaurin", "linear"] | None = None,
    extend: Literal["zero", "dc"] = ZERO,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Array:
    r"""Compute the real part of a causal response from its imaginary part, or the reverse.

    For example, the refractive index minus 1 follows from the extinction
    coefficient. The frequencies need not be equally spaced, and the cost is linear
    in their number.

    Parameters
    ----------
    values : array_like
        The known part, with one entry along `axis` for each of `omega`. From a real
        part, subtract its limit at infinite frequency first.
    omega : array_like
        The frequencies or positive wavelengths, in any unit, rising or falling.
    given : {"imag", "real"}, default "imag"
        Which part `values` holds.
    variable : {"frequency", "wavelength"}, default "frequency"
        What `omega` holds.
    rule : {"maclaurin", "linear"}, optional
        The rule of integration; see Notes. The default is "maclaurin" if `omega` is
        equally spaced, to the tolerance of `interp`, and "linear" otherwise.
    extend : {"zero", "dc"}, default "zero"
        What the spectrum is taken to be below its lowest frequency. Above its
        highest, it is always zero.

        - "zero": It is zero. If it is not small at its lowest frequency, as with an
          impedance or a relaxation, the result is far off near there.
        - "dc": It goes on to zero frequency. A real part stays constant, and an
          imaginary part falls in proportion to the frequency.
    {axis}
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    ndarray
        The other part, with the shape of `values`.

    See Also
    --------
    hilbert_transform : The Hilbert transform of equally spaced samples.

    Notes
    -----
    The Kramers-Kronig relations are the principal values

    .. math::

        \mathrm{Re}(\omega) = \frac{2}{\pi} P\!\int_0^\infty
        \frac{s\, \mathrm{Im}(s)}{s^2 - \omega^2} ds, \qquad
        \mathrm{Im}(\omega) = -\frac{2}{\pi} P\!\int_0^\infty
        \frac{\omega\, \mathrm{Re}(s)}{s^2 - \omega^2} ds.

    **The two rules.** Maclaurin's rule sums every other sample with twice the
    spacing, which is exact for a bandlimited spectrum. Its rounding error is 1e-14
    of the largest value. The linear rule integrates the straight lines between the
    samples in frequency, which fall to zero over one more interval at each end.
    Their error goes as the square of the spacing, so a spectral line needs many
    samples across its width. Its rounding error is 1e-10 of the largest value, or
    up to 1e-7 if the values jump between frequencies that agree to 12 digits.

    **A spectrum that is cut short.** Given the imaginary part, absorption that is
    missing above the band lowers the whole result by nearly a constant, which you
    can add back from one known value. Absorption that is missing below the band
    raises the result by an amount that falls like 1/omega**2. If the values are not
    small at an end, the result bends there like the logarithm of the distance.

    **Zero frequency.** A spectrum that is not small at 0 needs ``extend="dc"`` even
    if `omega` starts at 0, however fine its spacing. Otherwise both rules give the
    first sample a whole weight, where the integral gives it half.

    **Negative frequencies.** If `omega` has both signs, no symmetry is assumed. The
    result is then a plain Hilbert transform, and `extend` has no effect. An end
    that is negative only by rounding counts as zero.

    **Jumps.** List a frequency twice to describe a jump, such as an absorption edge.
    That needs the linear rule. If the two values differ, the result is infinite at
    that frequency.

    Examples
    --------
    Recover the real part of a Lorentz line from its imaginary part:

    >>> import numpy as np
    >>> import fastsinc
    >>> omega = np.geomspace(1e-4, 1e4, 10_001)
    >>> line = 1 / (9 - omega**2 - 1j * omega)
    >>> print(fastsinc.kramers_kronig(line.imag, omega)[5000].round(4), line.real[5000].round(4))
    0.1231 0.1231

    The real part of a relaxation is large at its lowest frequency:

    >>> f = np.geomspace(1, 1e7, 141)
    >>> response = 100 / (1 - 1j * f / 1000)
    >>> found = fastsinc.kramers_kronig(response.real, f, given="real", extend="dc")
    >>> print(found[0].round(2), response.imag[0].round(2))
    0.1 0.1
    """
    checks.require_choice(given, "given", "imag", "real")
    checks.require_choice(variable, "variable", "frequency", "wavelength")
    checks.require_choice(rule, "rule", "maclaurin", "linear", None)
    checks.require_choice(extend, "extend", "zero", "dc")
    in_wavelengths, sign = variable == "wavelength", 1 if given == "imag" else -1
    stamps, workers = _checked_axis(omega, in_wavelengths), cores.thread_count(workers)
    try:
        grid = None if rule == "linear" else grid_through(stamps, None, "omega", _UNIFORM)
    except ValueError:
        if rule:
            raise
        grid = None
    samples = as_samples(values, "values", axis, check_finite, True, ("omega", len(stamps)))
    result = results.result_for(samples, (samples.length,), samples.dtype, out, "values")
    lowest, starts_low = float(stamps[[0, -1]].min()), (stamps[0] < stamps[-1]) != in_wavelengths
    to_zero = extend == "dc" and lowest >= 0
    if lowest >= 0:
        ends = starts_low, not starts_low
        advise_on_ends(
            samples.array, samples.axis, "values", extend, ends, _TO_ZERO, "its lowest frequency"
        )
    samples, shifts = ranges.moderated(samples)
    if grid is None:
        found = _by_segments(samples, stamps, in_wavelengths, sign, to_zero, workers)
    else:
        found = _by_maclaurin(samples, grid, lowest, sign, workers)
    if grid is not None and in_wavelengths:
        # In wavelengths the kernels change sign, and a given imaginary part needs one more term.
        np.negative(found, out=found)
        if given == "imag":
            _add_static_part(found, samples, grid)
    if grid is not None and to_zero:
        order = slice(None, None, 1 if starts_low else -1)
        rows, own = (np.moveaxis(a, samples.axis, -1)[..., order] for a in (found, samples.array))
        with np.errstate(invalid="ignore"):
            rows += own[..., :1] * _missing_terms(grid, len(stamps), lowest, in_wavelengths, sign)
    if shifts is not None:
        ranges.rescale(found, shifts, samples.axis)
    result[...] = found
    returned: Array = results.delivered(result, out)
    return returned
