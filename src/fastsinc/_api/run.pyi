from typing import Any

from .._plan.plan import Plan
from .._plan.points import Points
from .._typing import Array
from .._validation.layouts import Samples

def run(
    plan: Plan, samples: Samples, workers: Any, out: Any, points: Points | None = None
) -> Array:
    """Return what a public call does: its `out`, an array, a scalar, or a lazy Dask array."""
