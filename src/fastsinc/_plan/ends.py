"""The ways to extend a signal beyond its ends, by the names that `extend` takes.

Each way is a baseline, which is a straight line that goes on for ever, and maybe some padding about
that. The classes of `_core/samples/` compute both. Code outside this file asks an `Extension` what
it does, and never goes by its name.
"""

from typing import Any, NamedTuple

from .._core.samples import baselines, periodic, predicted, record


class Extension(NamedTuple):
    name: str
    compiled: record.Extension
    # The baseline is zero (0 terms), the mean (1), or the line through the outermost samples (2).
    baseline_terms: int = 0
    # Whether the padding is predicted, or is the signal itself again
    is_predicted: bool = False
    is_periodic: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        # Dask sends plans to its workers, and the compiled half cannot be pickled.
        return extension_named, (self.name,)


_ALL = [
    Extension("zero", record.Extension()),
    Extension("mean", baselines.Mean(), 1),
    Extension("line", baselines.Line(), 2),
    Extension("predict", predicted.Predicted(), 1, is_predicted=True),
    Extension("periodic", periodic.Periodic(), is_periodic=True),
]
EXTENSIONS = {each.name: each for each in _ALL}


def extension_named(extend: Any) -> Extension:
    try:
        return EXTENSIONS[extend]
    except (KeyError, TypeError):
        *others, last = map(repr, EXTENSIONS)
        raise ValueError(f"extend is {extend!r}; use {', '.join(others)} or {last}") from None
