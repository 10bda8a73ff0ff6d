from ..._kernels.basis import M2L
from ..._tables.rates import Rates
from ..._typing import Array, Floats
from ..fmm.tree import Basis
from ..series.plan import SeriesPlan
from .rational import RationalPlan

class PolyphasePlan(RationalPlan):
    def __init__(
        self,
        rates: Rates,
        repeats: int,
        starts: Array,
        matrices: Floats,
        *,
        matrices32: Array | None = None,
        basis: Basis | None = None,
        m2l: M2L | None = None,
        near_ends: SeriesPlan | None = None,
    ) -> None: ...
