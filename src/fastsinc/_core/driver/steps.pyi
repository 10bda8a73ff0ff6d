from collections.abc import Callable
from typing import Self, final

from ..._plan.points import Fills
from ..._tables.fitted_ends import Fitter
from ..._typing import Array, Floats
from ..._validation.grids import Gain
from ..arrays.positions import Placing
from ..fmm.tree import Basis, TreeTop
from ..samples.host import Host
from ..samples.record import Record
from ..sums.job import CompiledPlan

@final
class Steps(Host):
    def __new__(
        cls,
        record: Record,
        plan: CompiledPlan | None,
        result: Array | None,
        axis: int,
        start: int,
        total: int,
        gain: Gain | None,
        placing: Placing | None,
        fills: Fills | None,
        fit: Fitter | None,
    ) -> Self: ...
    @property
    def record(self) -> Record: ...
    @property
    def weight(self) -> float: ...
    def new_tree_tops(self, clip: tuple[int, int] | None) -> dict[Basis, TreeTop]: ...
    def advance(self, checkpoint: Callable[[], None]) -> int: ...
    def work(self, task: int) -> None: ...
    def statistics(self) -> Floats: ...
    def outlines(self) -> tuple[int, Floats]: ...
