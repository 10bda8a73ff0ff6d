from ..._tables.cells import CellRule
from ..._typing import Array, Floats

def find_crossings(
    rows: Floats,
    rule: CellRule,
    tolerances: Floats,
    found: Floats,
    ends: Array,
) -> None: ...
