from collections.abc import Sequence

from ..._tables.toeplitz import Blocks, Summand, WholeLines
from ..fft.transform import Fft
from ..fmm.tree import Basis
from ..sums.job import CompiledPlan

direct_toeplitz_length: int

class ToeplitzPlan(CompiledPlan):
    def __init__(
        self,
        bases: tuple[Basis, ...],
        summands: Sequence[Summand],
        levels: int,
        fft: Fft | None = None,
        *,
        blocks: Blocks | None = None,
        whole: WholeLines | None = None,
    ) -> None: ...
