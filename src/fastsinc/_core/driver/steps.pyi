from collections.abc import Callable, Sequence
from typing import Any, Self

from ..._typing import Array, Floats
from ..arrays.positions import Placing
from ..fmm.tree import Basis, TreeTop
from ..signal.host import Host
from ..signal.record import Record
from ..sums.job import Plan

class Steps(Host):
    def __new__(
        cls,
        record: Record,
        plan: Plan | None,
        result: Array | None,
        axis: int,
        start: int,
        total: int,
        gain: tuple[float, int, int, Any] | None,
        placing: Placing | None,
        fills: Sequence[Floats | None] | None,
        fit: Callable[[bool], tuple[Floats, int, int]] | None,
    ) -> Self: ...
    @property
    def weight(self) -> float: ...
    def new_tree_tops(self, clip: tuple[int, int] | None) -> dict[Basis, TreeTop]: ...
    def advance(self, checkpoint: Callable[[], None]) -> int: ...
    def work(self, task: int) -> None: ...
    def statistics(self) -> Floats: ...
