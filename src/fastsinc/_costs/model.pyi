from typing import Any, Literal, NamedTuple

from .._tables.rates import Rates

block_leaves: int
longest_whole: int

class Algorithm(NamedTuple):
    # Near fields and FIR filters are applied as "matrices", or by FFTs of overlapping "blocks".
    # Blocks that are not whole periods of two rates take "chirps". One FFT of each "whole" line
    # needs no tree.
    name: Literal["matrices", "blocks", "chirps", "whole"]
    # The samples of an FFT, and those of them that precede its first result
    length: int = 0
    lead: int = 0
    # Whether each line in turn is spread over the lanes, and does not have one to itself
    is_spread: bool = False

MATRICES: Algorithm

class ChirpShape(NamedTuple):
    # A block's samples, those of them before its first output, and the most outputs that it gives
    samples: int
    lead: int
    outputs: int
    # The period of its spectrum, in the kernel's steps
    steps: int
    # The lengths of its two real FFTs, one of which serves a complex convolution
    analysis: int
    synthesis: int

class Shape:
    @property
    def length(self) -> int: ...
    @property
    def entries(self) -> int: ...
    @property
    def lines(self) -> int: ...
    @property
    def is_single(self) -> bool: ...
    def costs(self) -> dict[Algorithm, float]: ...

class GridShape(Shape):
    def __init__(
        self,
        length: int,
        entries: int,
        lines: int,
        is_single: bool,
        *,
        longest_block: int,
        delays: int = 1,
        radius: int = 0,
        allows_whole: bool = False,
        is_periodic: bool = False,
        is_interleaved: bool = False,
        is_new: bool = False,
    ) -> None: ...

class PeriodShape(Shape):
    def __init__(self, length: int, entries: int, lines: int, is_single: bool) -> None: ...

class RateShape(Shape):
    def __init__(
        self,
        rates: Rates,
        length: int,
        lines: int,
        *,
        multiply_adds: float,
        longest_block: int,
        allows_chirps: bool,
        whole_length: int,
        share: float,
    ) -> None: ...

def cheapest(shape: Shape) -> Algorithm: ...
def chirp_shape(rates: Rates, samples: int, lead: int) -> ChirpShape: ...
def coarse_above(length: int) -> int: ...
def four_step_shape(length: int, is_single: bool, is_exact: bool) -> tuple[int, int]: ...
def use_constants(table: dict[str, Any]) -> None: ...
