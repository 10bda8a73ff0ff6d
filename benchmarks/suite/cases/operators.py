"""The linear operators, and their adjoints. Each is built before it is measured."""

from functools import partial

import numpy as np

import fastsinc

from ..case import INTERLEAVED, LONG, SHORT_CHANNELS, Case, Trial
from ..references import against_direct_sum, kernel_at
from ..signals import points
from .discrete_hilbert import hilbert_kernel
from .transforms import DELAY

# Each operator's arguments after the shape, and its entries at the rows m and the columns k
_SQUARE = {
    "derivative": ((), lambda m, k: kernel_at(m, k, 1)),
    "hilbert_transform": ((), lambda m, k: kernel_at(m, k, turn=-0.5)),
    "shift": ((DELAY,), lambda m, k: kernel_at(m - DELAY, k)),
    "discrete_hilbert": ((), lambda m, k: hilbert_kernel(m - k)),
}


def product(layout, name, is_adjoint, nu=0):
    y, grid = layout.noise(), np.arange(layout.length)
    make = partial(getattr(fastsinc.operators, name), dtype=y.dtype, axis=layout.axis)
    if name == "interpolation":
        x = points(layout.length)
        operator, entries = make(x, y.shape, nu=nu), lambda m, k: kernel_at(x[m], k, nu)
    else:
        arguments, entries = _SQUARE[name]
        operator = make(y.shape, *arguments)

    def weights_at(m, _):
        return entries(grid, m) if is_adjoint else entries(m, grid)

    error = against_direct_sum(layout, y, weights_at, 10)
    ours = partial(operator.rmatvec if is_adjoint else operator.matvec, y.ravel())
    return Trial(ours, lambda result: error(result.reshape(y.shape)))


def _case(name, is_adjoint, layout):
    title = f"`operators.{name}`" + ", adjoint" * is_adjoint
    return Case(title, partial(product, name=name, is_adjoint=is_adjoint), layout)


CASES = [
    *(
        _case(name, is_adjoint, layout._replace(dtype=dtype))
        for name in ("interpolation", *_SQUARE)
        for is_adjoint, layout, dtype in [
            (False, LONG, "float64"),
            (True, LONG, "float64"),
            (False, SHORT_CHANNELS, "float32"),
            (True, INTERLEAVED, "float32"),
        ]
    ),
    Case(
        "`operators.interpolation`, `nu=1`, adjoint",
        partial(product, name="interpolation", is_adjoint=True, nu=1),
    ),
]
