"""The public side of the cache of plans and tables."""

from .. import _cache
from .._docstrings import documented


@documented
def clear_cache() -> None:
    """Free the plans and tables that earlier calls have left in the cache.

    A call keeps what it has worked out from its shapes and options, so that the next
    call like it is quicker. The cache holds none of your samples. Series, streams and
    operators that exist keep working after it is cleared, and results do not change.

    See Also
    --------
    show_config : The build and the instruction set that are in use.

    Notes
    -----
    The cache takes at most 64 MB. To change that, set the environment variable
    ``FASTSINC_CACHE_MB`` before the first call. The last plan is kept whatever its
    size, unless the limit is 0.

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> series = fastsinc.CardinalSeries([0.0, 1.0, 0.0])
    >>> fastsinc.clear_cache()
    >>> print(series(1.5).round(6))
    0.63662
    """
    _cache.clear()
