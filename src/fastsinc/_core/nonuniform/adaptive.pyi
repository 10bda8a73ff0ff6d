from ..._algorithms.nonuniform.adaptive import TreeMatrices
from ..._typing import Floats

class SourceTree:
    def __init__(
        self,
        matrices: TreeMatrices,
        power: int,
        sources: Floats,
        weights: Floats,
        radius: float,
    ) -> None: ...
    def sums(self, targets: Floats, out: Floats) -> None: ...

class SourceTrees:
    def __init__(
        self,
        matrices: TreeMatrices,
        power: int,
        sources: Floats,
        weights: Floats,
        radius: float,
    ) -> None: ...
    def sums(self, targets: Floats, out: Floats) -> None: ...
