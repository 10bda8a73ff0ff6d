from typing import NamedTuple

from .._tables.rates import Rates

class LeafShape(NamedTuple):
    # For each sample
    multiply_adds: float
    # The period, `repeats` times over, makes so many leaves. A tree's boxes have `order` nodes.
    repeats: int
    leaves: int
    order: int
    # The shape of a leaf's matrix, and whether that is also kept in single precision
    depth: int
    columns: int
    has_floats: bool

def cheapest_leaves(rates: Rates, order: int) -> LeafShape | None: ...
