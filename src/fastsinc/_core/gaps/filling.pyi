from collections.abc import Callable

from ..._typing import Array

def write_gaps(
    samples: Array,
    result: Array,
    axis: int,
    first_line: int,
    stop_line: int,
    start: int,
    stop: int,
    limit: int,
    is_reversed: bool,
    checkpoint: Callable[[], None],
) -> None: ...
