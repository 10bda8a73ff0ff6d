from ..._typing import Floats
from ..fmm.tree import Basis
from ..sums.job import CompiledPlan

class OffAxisPlan(CompiledPlan):
    def __init__(
        self, bases: tuple[Basis, ...], nu: int, conjugate: bool, order: int, parts: Floats
    ) -> None: ...
