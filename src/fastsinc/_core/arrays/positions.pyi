from typing import Self

from ..._typing import Array, Floats
from ..._validation.grids import Grid

class Placing:
    def __new__(
        cls,
        x: Array | None,
        grid: Grid | None,
        factor: float = 1,
        stamp_factor: float = 1,
    ) -> Self: ...
    def give_each(self, count: int) -> None: ...
    def locate(self) -> Floats: ...
