"""The plan of a recursive low-pass filter, of whose results only some are kept."""

from dataclasses import dataclass

from .._core.sums.job import CompiledPlan
from .._kernels.modes import Modes
from .._kernels.sinc import SINC
from .._tables.recursive import recursive_tables
from .plan import Plan


@dataclass(eq=False)
class Recursive(Plan):
    """The results of the filter at the samples 0, step, 2 step, and so on."""

    modes: Modes
    step: int

    def __post_init__(self) -> None:
        self._set_up(SINC, -(-self.layout.length // self.step))
        self._choose_and_compile()

    def _summed(self) -> str:
        return f"a recursive filter of order {self.modes.order}"

    def _compile(self) -> CompiledPlan:
        return recursive_tables(self.modes, self.step, self.layout.length)
