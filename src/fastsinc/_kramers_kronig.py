"""The Kramers-Kronig relations by Maclaurin's rule."""

import dataclasses
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _output
from ._operation import apply
from ._progress import metered
from ._record import Record
from ._sampled import Sampled
from ._splits import SincFamily, Split, Wave
from ._stamps import grid_through
from ._toeplitz import Convolution, Sum
from ._typing import Array, Floats

_REGRID = (
    "The rule needs frequencies at a constant step. For a wavelength axis, take omega as "
    "np.linspace(1/longest, 1/shortest, n), and interpolate the values at the wavelengths 1/omega"
)


@dataclasses.dataclass(frozen=True)
class _Mirror(Split):
    """(1 - cos(pi x))/(pi (x + shift)), for x > 0: the image at negative frequencies."""

    shift: float

    @property
    def waves(self) -> tuple[Wave, ...]:
        return (Wave.LEVEL, Wave.COSINE)

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        x = np.maximum(whole + part, 1)
        return np.asarray(SincFamily(0, True).values(part, whole) * x / (x + self.shift))

    def smooth(self, wave: Wave, x: Array) -> Array:
        return np.asarray((1 if wave == Wave.LEVEL else -1) / np.pi / (x + self.shift))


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
    record = Record(values, "values", axis, check_finite)
    frequencies = _checks.numbers(omega, "omega")
    if frequencies.size < 2:
        raise ValueError("omega must hold at least two frequencies")
    grid = grid_through(frequencies, "omega", _REGRID)
    record.require_length(len(frequencies), "omega")
    lowest, length = float(frequencies[[0, -1]].min()), record.length
    if lowest < 0:
        raise ValueError(f"omega reaches {lowest:g}; pass only the non-negative frequencies")
    result = _output.result_array(record.array.shape, record.dtype, out)
    # By partial fractions the rule is a Toeplitz sum over i - j plus a Hankel sum over i + j.
    rising = grid.step > 0
    toeplitz = Sampled(SincFamily(0, True), weight=-1.0 if (given == "imag") == rising else 1.0)
    direct = apply(Convolution([Sum(toeplitz)], length, length), record, workers, None)
    hankel = Sum(Sampled(_Mirror(2 * (lowest / abs(grid.step))), side=1), length - 1)
    falling = Record(np.flip(record.array, axis) if rising else record.array, "values", axis, False)
    image = apply(Convolution([hankel], length, length), falling, workers, None)
    np.add(direct, image if rising else np.flip(image, axis), out=result)
    return result if out is None else out
