"""Whether a record keeps the promise of `band`, as far as its fitted ends depend on that."""

import functools
from typing import Any

import numpy as np

from .._arguments import advice
from .._core.signal.fitted_ends import exceeds_band, fitted_length
from .._core.signal.prediction import prediction_length
from .._kernels.basis import aligned
from .._kernels.split import Split
from .._typing import Array, Floats
from .fitted_ends import tones_for
from .job import Job

CURE = 'pass extend="predict". On fewer than about 50 samples, a spline may be better still'
# From this excess on, the fit can be twice as far off as a spline, as
# `benchmarks/accuracy/held_out.py` shows.
_GREATEST_EXCESS = 0.08
# A probe's product with a tone of the band is at most 4 times its singular value. The rest is
# room for tones that cancel.
_LEAKAGE, _GREATEST_SINGULAR_VALUE = 100, 1e-3
# The phase of a tone, computed far from its origin, rounds by this much.
_ROUNDING = 1e-8


@functools.lru_cache(maxsize=8)
def _probes(kernel: Split, length: int, dtype: np.dtype[Any]) -> tuple[Floats, Floats] | None:
    """Unit vectors that are all but orthogonal to the kernel's band, and their floors."""
    *_, singular_values, vectors = tones_for(kernel, length)
    count = int((singular_values < _GREATEST_SINGULAR_VALUE).sum())
    if not count or length <= 4:
        return None
    # The core wants whole vectors.
    chosen = np.argsort(singular_values)[np.arange(count + -count % 8) % count]
    epsilon = float(np.finfo(dtype).eps) if dtype.kind in "fc" else 0
    floors = _LEAKAGE * singular_values[chosen] + max(_ROUNDING, 8 * epsilon)
    return aligned(vectors[chosen].T), aligned(floors)


def check(job: Job, array: Array, statistics: Floats, cure: str = CURE) -> None:
    """Warn if the ends of `array`, which are those of the samples, break the kernel's band."""
    kernel, samples = job.kernel, job.samples
    assert kernel.band is not None
    length = min(samples.length, fitted_length(kernel.radius), prediction_length)
    probes = _probes(kernel, length, array.dtype)
    if probes and exceeds_band(array, samples.axis, statistics, *probes, _GREATEST_EXCESS):
        advice.warn(
            f"{samples.name} has so much above band={kernel.band:g}, in its spectrum, that near "
            f"its ends the result may be worse than a spline's; {cure}"
        )
