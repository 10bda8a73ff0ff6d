from collections.abc import Callable, Sequence

from ..._tables.polynomials import Pieces
from ..._tables.series import Expansion, Term
from ..._tables.weights import WeightTable
from ..._typing import Floats
from ..fmm.tree import Basis
from ..sums.job import CompiledPlan

direct_series_length: int

matrix_length: int

class SeriesPlan(CompiledPlan):
    def __init__(
        self,
        bases: tuple[Basis, ...],
        *,
        terms: Sequence[Term],
        expansions: Sequence[Expansion],
        denominator: Floats,
        order: int,
        interpolates: bool,
        is_odd: bool,
        near_box: int,
        radius: int,
        parts: Floats,
        central: Floats | None,
        table: WeightTable | None,
        pieces: Pieces | None,
        careful: SeriesPlan | None,
        smooth: Callable[[int, Floats], Floats],
    ) -> None: ...
