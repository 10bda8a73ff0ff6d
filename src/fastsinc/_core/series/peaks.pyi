from ..._tables.cells import CellRule
from ..._typing import Floats

def find_peaks(
    rows: Floats,
    rule: CellRule,
    absolute: bool,
    start: float,
    stop: float,
    rounding: float,
    floors: Floats,
) -> Floats: ...
