from ..._typing import Array, Floats
from ..._validation.grids import Gain
from ..samples.record import Record

def write_lines(
    record: Record,
    first: int,
    rows: Floats,
    gain: Gain,
    result: Array,
    axis: int,
) -> None: ...

class CompiledPlan: ...
