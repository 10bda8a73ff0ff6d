from typing import Self

from ..._kernels.basis import BasisMatrices
from ..._typing import Floats

class Basis:
    def __init__(
        self,
        matrices: BasisMatrices,
        period: int,
        alternating: bool,
        stride: int = 1,
        phase: int = 0,
        carrier: tuple[float, float] = (0, 0),
        period_level: int = -1,
        starts_on_edge: bool = False,
    ) -> None: ...

class TreeTop:
    def __new__(
        cls,
        basis: Basis,
        block_level: int,
        depth: int,
        count: int,
        start: int,
        stop: int,
        clip: tuple[int, int] | None = None,
    ) -> Self: ...
    def levels(self) -> list[tuple[int, Floats]]: ...
    def join(self) -> None: ...
