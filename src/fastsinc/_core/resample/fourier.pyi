from ..._tables.fourier import FarField
from ..._tables.rates import Rates
from ..._typing import Floats
from ..fft.transform import Fft
from ..series.plan import SeriesPlan
from .rational import RationalPlan

def ideal_response(steps: int, keeps_edge: bool) -> Floats: ...

class FourierPlan(RationalPlan):
    def __init__(
        self,
        rates: Rates,
        samples: int,
        lead: int,
        fft: Fft,
        *,
        inverse: Fft | None = None,
        response: Floats | None = None,
        half_shift: Floats | None = None,
        far_field: FarField | None = None,
        near_ends: SeriesPlan | None = None,
    ) -> None: ...
