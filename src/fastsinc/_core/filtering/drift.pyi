from ..._tables.chirps import DriftingL2P

class Drift:
    def __init__(self, step: tuple[float, float], l2p: DriftingL2P | None) -> None: ...
