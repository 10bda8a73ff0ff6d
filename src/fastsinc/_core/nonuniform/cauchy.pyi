from ..._algorithms.nonuniform.points import PointArrays
from ..._algorithms.nonuniform.trees import Scales, Tree
from ..._typing import Array, Floats
from ..sums.job import CompiledPlan

class CauchyPlan(CompiledPlan):
    def __init__(
        self,
        sources: PointArrays,
        *,
        targets: PointArrays,
        tree: Tree,
        radius: float | None,
        weights: Floats | None,
        dipoles: Floats | None,
        factors: Floats | None,
        l2p: Floats | None,
        scales: Scales | None,
        hits: Array | None,
        restores_hits: bool,
    ) -> None: ...
