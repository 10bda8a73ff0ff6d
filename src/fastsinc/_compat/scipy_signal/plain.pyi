from typing import Any

from ..._plan.plan import Plan
from ..._typing import Array
from ..._validation.layouts import Samples

def is_integer(value: Any) -> bool: ...
def array_of(values: Any, name: str) -> Array:
    """Return a plain array of ordinary numbers that is not empty, or pass the call on."""

def samples_of(values: Any, axis: Any) -> Samples: ...
def is_named(window: Any) -> bool:
    """Tell whether a window is a plain name or number, or a tuple of such, and so can be kept."""

def finite_sums(plan: Plan, samples: Samples, workers: int | None, start: int = 0) -> Array:
    """Run a plan, but pass the call on if a sample is not finite and must spread as in SciPy."""
