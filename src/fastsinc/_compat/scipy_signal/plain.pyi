from typing import Any

from ..._plan.plan import Plan
from ..._typing import Array
from ..._validation.layouts import Samples

def is_integer(value: Any) -> bool: ...
def array_of(values: Any) -> Array | None:
    """Return a NumPy array of ordinary numbers, if it is not empty."""

def samples_of(values: Any, axis: Any) -> Samples | None: ...
def is_named(window: Any) -> bool:
    """Tell whether a window is a plain name or number, or a tuple of such, and so cannot change."""

def finite_sums(
    plan: Plan | None, samples: Samples, workers: int | None, start: int = 0
) -> Array | None:
    """Run a plan, or return None if a sample is not finite and must spread as it does in SciPy."""
