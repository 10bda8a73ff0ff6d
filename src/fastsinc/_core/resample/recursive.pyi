from ..._typing import Floats
from ..sums.job import CompiledPlan

leaf_results: int

class RecursivePlan(CompiledPlan):
    def __init__(
        self,
        halo: int,
        *,
        decays: Floats,
        summing: Floats,
        finishing: Floats,
        first: Floats,
        last: Floats,
    ) -> None: ...
