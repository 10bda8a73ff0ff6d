# Every instruction set's module has this interface; only this one has `runnable_sets`.

from .._typing import Array, Floats

clip_margin: int
lanes: int
padding: int
safe_peaks: tuple[float, float]

def runnable_sets() -> list[str]: ...

class Lines:
    def __init__(
        self,
        array: Array,
        axis: int,
        affine: Floats | None = None,
        first: int = 0,
        adding: bool = False,
        rotated: bool = False,
    ) -> None: ...
    def read(self, first_line: int, start: int, out: Floats) -> None: ...
    def write(self, first_line: int, places: Array | None, values: Floats) -> None: ...

def exp_pi(height: float) -> float: ...
def real_kernel_values(
    nu: int, conjugate: bool, part: Floats, whole: Floats | None, out: Floats
) -> None: ...
def complex_kernel_values(
    nu: int, conjugate: bool, part: Array, whole: Floats | None, out: Array, damped: bool
) -> None: ...
def half_turn_values(whole: Floats, part: Floats, cosines: Floats, sines: Floats) -> None: ...

class Pyramid:
    def __init__(
        self,
        matrices: tuple[Floats | None, ...],
        leaf: int,
        block_level: int,
        depth: int,
        count: int,
        start: int,
        stop: int,
        carrier: tuple[float, float] = ...,
        clip: tuple[int, int] | None = None,
    ) -> None: ...
    @property
    def block(self) -> int: ...
    def level(self, level: int) -> tuple[int, Floats]: ...
    def join(self, first_line: int, stop_line: int) -> None: ...

def summarize(
    source: Lines,
    pyramids: tuple[Pyramid, ...],
    first_line: int,
    stop_line: int,
    start: int,
    stop: int,
    peaks: Floats,
) -> bool: ...
def running_sums(
    source: Lines, first_line: int, stop_line: int, start: int, stops: Array, sums: Floats
) -> None: ...

class GridPlan:
    def __init__(
        self,
        near: Floats,
        transfers: tuple[Floats, ...],
        spreads: tuple[Floats, ...],
        near32: Array | None,
    ) -> None: ...

def finish_grid(
    plan: GridPlan,
    source: Lines,
    pyramids: tuple[Pyramid, ...],
    depth: int,
    target: Lines,
    first_line: int,
    stop_line: int,
    start: int,
    stop: int,
) -> None: ...
def direct_grid(
    taps: Floats, source: Lines, target: Lines, first_line: int, stop_line: int
) -> None: ...
def filter_grid(
    taps: Floats,
    reach: int,
    source: Lines,
    target: Lines,
    first_line: int,
    stop_line: int,
    start: int,
    stop: int,
) -> None: ...
def locate(
    x: Floats,
    x_low: Floats | None,
    origin: float,
    origin_low: float,
    step: float,
    step_low: float,
    stamps: Floats | None,
    tolerance: float,
) -> tuple[Floats, bool]: ...
def spanning_step(first: float, last: float, intervals: float) -> tuple[float, float]: ...
def largest_offset(stamps: Floats, origin: float, step: float, first: int) -> float: ...
def is_scattered(positions: Floats, extent: tuple[int, int, int]) -> bool: ...
def window_keys(positions: Floats, extent: tuple[int, int, int], keys: Array) -> None: ...
def keys_to_slots(keys: Array, cursors: Array) -> None: ...
def move_by_slots(plain: Array, binned: Array, slots: Array, back: bool) -> None: ...

class PointPlan:
    def __init__(
        self,
        transfers: tuple[Floats, ...],
        waves: tuple[int, ...],
        denominator: Floats,
        interpolates: bool,
    ) -> None: ...
    def use_table(self, table: Floats, reach: int, box: int) -> None: ...
    def use_poles(self, poles: tuple[tuple[float, int], ...], central: Floats) -> None: ...

def finish_points(
    plan: PointPlan,
    source: Lines,
    pyramids: tuple[Pyramid, ...],
    depth: int,
    extent: tuple[int, int, int],
    positions: Floats,
    target: Lines,
    start: int,
    first_line: int,
    stop_line: int,
) -> int: ...
def off_axis_sums(
    nu: int,
    conjugate: bool,
    source: Lines,
    pyramids: tuple[Pyramid, ...],
    nodes: Floats,
    parts: Floats,
    positions: Floats,
    heights: Floats,
    out: Array,
) -> None: ...
def product(rows: Floats, matrix: Floats) -> Floats: ...
def copy_samples(
    source: Lines, target: Lines, first_line: int, stop_line: int, indices: Array, places: Array
) -> None: ...
def spread_points(
    plan: PointPlan, positions: Floats, values: Floats, base: int, out: Floats
) -> None: ...
def boas_coefficients(order: int, whole: Floats, part: float, out: Floats) -> None: ...
def add_weighted_sums(values: Floats, weights: Floats, sums: Floats) -> None: ...
def leaf_fields(
    pyramid: Pyramid, line: int, transfers: Floats, depth: int, first_leaf: int, out: Floats
) -> None: ...

class Leaves:
    def __init__(
        self,
        cells: Floats,
        fractions: Floats | None,
        heights: Floats | None,
        starts: Array,
        first: int,
        width: int,
    ) -> None: ...

def chebyshev_sums(leaves: Leaves, charges: Floats | None, out: Floats) -> None: ...
def chebyshev_values(leaves: Leaves, series: Floats, out: Floats) -> None: ...
def near_products(sources: Leaves, targets: Leaves, out: Floats) -> None: ...
def near_sums(
    sources: Leaves,
    charges: Floats,
    targets: Leaves,
    radius: float,
    hits: Array | None,
    power: int,
    out: Floats,
) -> None: ...
def windowed_sums(
    sources: Leaves,
    charges: Floats,
    targets: Leaves,
    radius: float,
    hits: Array | None,
    window: Floats,
    width: float,
    scales: Floats,
    out: Floats,
) -> None: ...

class SourceTree:
    def __init__(
        self,
        matrices: tuple[Floats, ...],
        power: int,
        sources: Floats,
        weights: Floats,
        radius: float,
    ) -> None: ...
    def sums(self, targets: Floats, out: Floats) -> None: ...

class WholeGrid:
    def __init__(
        self, plan: GridPlan, pyramids: tuple[Pyramid, ...], taps: Floats, direct_length: int
    ) -> None: ...
    def apply(self, samples: object, gain: float) -> Floats | None: ...

class WholeSeries:
    def __init__(
        self, plan: PointPlan, pyramid: Pyramid, nodes: Floats, direct_length: int
    ) -> None: ...
    def interp(
        self, x: object, stamps: object, samples: object, tolerance: float
    ) -> Floats | None: ...

def exports(hilbert: WholeGrid, series: WholeSeries) -> object: ...
