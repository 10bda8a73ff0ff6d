from ..._algorithms.higgins.products import Sine
from ..._algorithms.nonuniform.points import PointArrays
from ..._algorithms.nonuniform.trees import Scales, Tree
from ..._typing import Floats
from ..sums.job import CompiledPlan

class ProductPlan(CompiledPlan):
    def __init__(
        self,
        nodes: PointArrays,
        *,
        zeros: PointArrays,
        tree: Tree,
        edge: Floats,
        sine: Sine | None,
        targets: PointArrays,
        values: Floats | None,
        scales: Scales | None,
    ) -> None: ...
