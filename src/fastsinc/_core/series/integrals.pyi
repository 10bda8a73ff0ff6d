from ..._typing import Array, Floats
from ..._validation.grids import Gain
from ..arrays.positions import Placing
from ..samples.record import Record

def summed_block(length: int) -> int: ...
def block_sums(record: Record, first: int, stop: int, sums: Floats) -> None: ...
def accumulate_sums(sums: Floats) -> None: ...
def add_up_integrals(
    record: Record,
    running_sums: Floats | None,
    limits: Placing,
    ripples: Floats,
    gain: Gain,
    shifts: Array | None,
    result: Array,
    axis: int,
    size: int,
    start: int,
) -> bool: ...
