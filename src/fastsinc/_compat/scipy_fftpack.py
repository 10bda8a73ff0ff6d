"""`scipy.fftpack.hilbert`, which is minus the Hilbert transform of one periodic channel."""

from typing import Any

import numpy as np

from .._cache import cached
from .._kernels.sampled import Delays, Sampled
from .._kernels.sinc import SincFamily
from .._plan.on_grid import OnGrid
from .._plan.plan import Plan
from .._typing import Array
from .._validation.layouts import Layout
from .genuine import genuine
from .scipy_signal import plain
from .unserved import INVALID, UnservedError

# While it is patched, SciPy's function is pickled under this name.
hilbert = genuine("scipy.fftpack", "hilbert")
_SUMS = (Sampled(SincFamily(0, True), Delays(gain=-1.0)),)


@cached
def _plan(layout: Layout) -> Plan:
    if len(layout.shape) != 1:
        raise UnservedError(INVALID)
    wanted = np.promote_types(layout.dtype, float)
    return OnGrid(layout.for_result(wanted), _SUMS, extend="periodic")


def transform(workers: int | None, /, x: Any) -> Array:
    samples = plain.samples_of(x, 0)
    return plain.finite_sums(_plan(samples.layout), samples, workers)
