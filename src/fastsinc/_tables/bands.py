"""The check that a record's ends stay within `band`, as the fitted weights there assume."""

from typing import Any

import numpy as np

from .._cache import cached
from .._core.samples.fitted_ends import exceeds_band, fitted_length
from .._core.samples.prediction import prediction_length
from .._kernels.basis import aligned
from .._kernels.split import Split
from .._typing import Array, Floats
from .._validation import advice
from .._validation.layouts import Layout
from .fitted_ends import tones_for

_CURE = 'pass extend="predict". On fewer than about 50 samples, a spline may be better still'
# From this excess over the band on, the fit's error can be twice a spline's, as
# `benchmarks/accuracy/held_out.py` shows.
_GREATEST_EXCESS = 0.08
# A probe's product with a tone of the band is at most 4 times its singular value. The rest of
# _LEAKAGE allows for tones that cancel each other.
_LEAKAGE, _GREATEST_SINGULAR_VALUE = 100, 1e-3
# The rounding error in the phase of a tone that is computed far from its origin
_ROUNDING = 1e-8


@cached
def _probes(kernel: Split, length: int, dtype: np.dtype[Any]) -> tuple[Floats, Floats] | None:
    """Return probes, which are unit vectors nearly orthogonal to the band, and their floors.

    The probes are [sample, probe]. A probe's product with a signal of the band is at most its floor
    times the signal's peak. Return None if `length` is too short to have any.
    """
    *_, singular_values, vectors = tones_for(kernel, length)
    count = int((singular_values < _GREATEST_SINGULAR_VALUE).sum())
    if not count or length <= 4:
        return None
    # Probes are repeated up to a multiple of 8, since the core reads whole SIMD vectors.
    chosen = np.argsort(singular_values)[np.arange(count + -count % 8) % count]
    epsilon = float(np.finfo(dtype).eps) if dtype.kind in "fc" else 0
    floors = _LEAKAGE * singular_values[chosen] + max(_ROUNDING, 8 * epsilon)
    return aligned(vectors[chosen].T), aligned(floors)


def check(
    kernel: Split, layout: Layout, array: Array, statistics: Floats, cure: str | None = None
) -> None:
    """Warn if the samples near either end of `array` have too much outside the kernel's band."""
    assert kernel.band is not None
    length = min(layout.length, fitted_length(kernel.radius), prediction_length)
    probes = _probes(kernel, length, array.dtype)
    if probes and exceeds_band(array, layout.axis, statistics, *probes, _GREATEST_EXCESS):
        advice.warn(
            f"{layout.name} has so much above band={kernel.band:g}, in its spectrum, that near "
            f"its ends the result may be worse than a spline's; {cure or _CURE}"
        )
