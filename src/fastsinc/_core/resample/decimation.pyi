from ..._tables.weights import WeightTable
from ..sums.job import CompiledPlan

class DecimationPlan(CompiledPlan):
    def __init__(self, table: WeightTable, ratio: float) -> None: ...
