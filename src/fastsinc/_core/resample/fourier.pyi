from ..._tables.fourier import FarField
from ..._tables.rates import Rates
from ..._typing import Floats
from ..fft.chirp_z import ChirpZ
from ..fft.transform import Fft
from ..filtering.drift import Drift
from ..series.plan import SeriesPlan
from .rational import RationalPlan

def ideal_response(steps: int, keeps_edge: bool) -> Floats: ...

class FourierPlan(RationalPlan):
    def __init__(
        self,
        rates: Rates,
        samples: int,
        outputs: int,
        lead: int,
        fft: Fft | None = None,
        *,
        inverse: Fft | None = None,
        response: Floats | None = None,
        half_shift: Floats | None = None,
        chirp: ChirpZ | None = None,
        drift: Drift | None = None,
        far_field: FarField | None = None,
        near_ends: SeriesPlan | None = None,
    ) -> None: ...
