from ..._costs.leaves import LeafShape
from ..._tables.rates import Rates
from ..._typing import Array, Floats

def place_leaves(rates: Rates, shape: LeafShape, starts: Array, outputs: Array) -> None: ...
def near_matrices(
    rates: Rates, shape: LeafShape, starts: Array, outputs: Array, taps: Floats
) -> Floats: ...
