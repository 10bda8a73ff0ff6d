"""The sinc sums as SciPy linear operators, for iterative solvers and for PyLops.

Each function returns a `scipy.sparse.linalg.LinearOperator`. The operator and its
exact adjoint take linear time, and can be applied to a whole matrix in one call.
They take the signal to be zero beyond its ends.

The matrices are real, and a product has the precision of its operand. A masked
operand is refused. However, SciPy's sums and products of operators drop the mask
before it can be noticed. They also lack ``toarray``, so write
``(2 * operator) @ np.eye(n)`` for the dense matrix of such an expression.
"""

import abc
import functools
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from scipy.sparse import issparse
from scipy.sparse.linalg import LinearOperator

from . import _pickles, discrete
from ._algorithms.nonuniform.lines import map_lines
from ._algorithms.nonuniform.points import placed
from ._algorithms.nonuniform.sampling import Sampling
from ._api import transforms
from ._docstrings import documented
from ._kernels.sinc import SincFamily
from ._run import cores, tasks
from ._typing import Array, Real
from ._validation import checks, results
from ._validation.containers import contents_of
from ._validation.coordinates import plain_coordinates, stored
from ._validation.dtypes import checked_dtype
from ._validation.grids import Grid
from ._validation.samples import as_samples

__all__ = ["derivative", "discrete_hilbert", "hilbert_transform", "interpolation", "shift"]

if TYPE_CHECKING:
    _Linear = LinearOperator[np.float64]
else:
    _Linear = LinearOperator


def _bare(operand: Any) -> Any:
    """Return an operand's plain numbers in one unit, and refuse masked entries.

    SciPy would drop the mask, and leave mixed units unconverted.
    """
    if isinstance(operand, LinearOperator) or issparse(operand) or np.isscalar(operand):
        return operand
    found = checks.numeric(contents_of(operand, "the operand"), "the operand")
    if found.mask is not None:
        place = checks.index_text(np.unravel_index(np.argmax(found.mask), found.mask.shape))
        raise ValueError(f"the operand is masked at index {place}; fill it with fastsinc.fill_gaps")
    return found.array.view(np.matrix) if type(operand) is np.matrix else found.array


def _of_length(vector: Any, length: int) -> Any:
    if np.ndim(vector) == 1 and len(vector) != length:
        raise ValueError(f"dimension mismatch: the vector has length {len(vector)}, not {length}")
    return vector


class _Dims(NamedTuple):
    dims: tuple[int, ...]
    axis: int

    @classmethod
    def of(cls, n: Any, axis: Any) -> "_Dims":
        lengths = list(n) if isinstance(n, Sequence) or np.ndim(n) == 1 else [n]
        if not lengths:
            raise ValueError("n is empty; it must be a length, or a shape of at least one axis")
        dims = tuple(checks.integer(each, "n", 1) for each in lengths)
        return cls(dims, checks.integer(axis, "axis", -len(dims), len(dims) - 1) % len(dims))

    @property
    def length(self) -> int:
        return self.dims[self.axis]

    def recipe(
        self, maker: Callable[..., Any], dtype: np.dtype[Any], *before: Any, **options: Any
    ) -> Callable[[], Any]:
        options |= {} if dtype.char == "d" else {"dtype": dtype.name}
        if len(self.dims) == 1:
            return functools.partial(maker, *before, self.length, **options)
        return functools.partial(maker, *before, self.dims, axis=self.axis, **options)


class _Operator(_Linear, abc.ABC):
    """A real matrix with `rows` rows, which `_apply` applies along one axis of an array."""

    def __init__(self, rows: int, layout: _Dims, dtype: Any, recipe: Callable[[], Any]) -> None:
        self.dims, self._axis = layout
        self.dimsd = (*self.dims[: self._axis], rows, *self.dims[self._axis + 1 :])
        shape = math.prod(self.dimsd), math.prod(self.dims)
        super().__init__(dtype, shape)  # type: ignore[call-arg]
        # The public call that makes this operator
        self._recipe = recipe

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe, (), _pickles.state_of()

    def __setstate__(self, state: dict[str, Any]) -> None:
        if internals := _pickles.arguments_in(state):
            vars(self).update(vars(_of_format_1(internals)))

    @abc.abstractmethod
    def _apply(self, y: Array, axis: int, transposed: bool) -> Array: ...

    @abc.abstractmethod
    def _fill(self, matrix: Array) -> None: ...

    def _along(self, y: Any, axis: int, transposed: bool) -> Array:
        operand = np.asarray(y)
        axis %= operand.ndim
        before, after = operand.shape[:axis], operand.shape[axis + 1 :]
        shaped = operand.reshape(before + (self.dimsd if transposed else self.dims) + after)
        try:
            result = self._apply(shaped, axis + self._axis, transposed)
        except ValueError:
            # The underlying call's message would suggest a keyword that operators lack.
            checks.require_finite(operand, "the operand")
            raise
        return result.reshape(*before, self.shape[transposed], *after)

    def _of_vectors(self, y: Any, transposed: bool) -> Array:
        # SciPy passes (..., N) from 1.18 on, and (N,) or (N, 1) before.
        is_column = np.shape(y) == (self.shape[not transposed], 1) and len(y) > 1
        return self._along(y, 0 if is_column else -1, transposed)

    def _matvec(self, y: Any) -> Array:
        return self._of_vectors(y, False)

    def _rmatvec(self, y: Any) -> Array:
        return self._of_vectors(y, True)

    def _matmat(self, y: Any) -> Array:
        return self._along(y, -2, False)

    def _rmatmat(self, y: Any) -> Array:
        return self._along(y, -2, True)

    def matvec(self, x: Any) -> Any:
        return super().matvec(_of_length(_bare(x), self.shape[1]))

    def rmatvec(self, x: Any) -> Any:
        return super().rmatvec(_of_length(_bare(x), self.shape[0]))

    def matmat(self, X: Any) -> Any:
        return super().matmat(_bare(X))

    def rmatmat(self, X: Any) -> Any:
        return super().rmatmat(_bare(X))

    def dot(self, x: Any) -> Any:
        return super().dot(_of_length(_bare(x), self.shape[1]))

    def rdot(self, x: Any) -> Any:
        return super().rdot(_bare(x))  # type: ignore[misc]

    def __rmul__(self, x: Any) -> Any:
        return super().__rmul__(_bare(x))

    def _adjoint(self) -> "_Operator":
        return _Adjoint(self)

    _transpose = _adjoint

    def toarray(self) -> Array:
        """Return the dense matrix, or raise `MemoryError` if it is too large to hold."""
        matrix = results.allocate(self.shape, np.dtype(self.dtype), "toarray")
        if len(self.dims) == 1:
            self._fill(matrix)
            return matrix
        self._fill(block := np.empty((self.dimsd[self._axis], self.dims[self._axis])))
        outer, inner = math.prod(self.dims[: self._axis]), math.prod(self.dims[self._axis + 1 :])
        matrix[...] = 0
        blocks = matrix.reshape(outer, len(block), inner, outer, block.shape[1], inner)
        np.einsum("imjikj->ijmk", blocks)[...] = block
        return matrix


class _Adjoint(_Operator):
    def __init__(self, original: _Operator) -> None:
        axis, recipe = original._axis, functools.partial(getattr, original, "H")
        super().__init__(original.dims[axis], _Dims(original.dimsd, axis), original.dtype, recipe)
        self._original = original

    def _apply(self, y: Array, axis: int, transposed: bool) -> Array:
        return self._original._apply(y, axis, not transposed)

    def _fill(self, matrix: Array) -> None:
        self._original._fill(matrix.T)

    def _adjoint(self) -> _Operator:
        return self._original

    _transpose = _adjoint


def _with_zero_ends(call: Callable[..., Array]) -> Callable[..., Array]:
    """Bind extend="zero", since the default would log advice on a keyword that operators lack."""
    return functools.partial(call, extend="zero")


class _Toeplitz(_Operator):
    def __init__(
        self,
        maker: Callable[..., Any],
        call: Callable[..., Array],
        n: Any,
        axis: Any,
        dtype: Any,
        **options: Any,
    ) -> None:
        layout, dtype = _Dims.of(n, axis), checked_dtype(dtype)
        options["workers"] = cores.thread_count(options["workers"])
        super().__init__(layout.length, layout, dtype, layout.recipe(maker, dtype, **options))
        self._call = functools.partial(call, **options)
        # A trial call checks the options at construction.
        self._call(np.zeros(1))

    def _apply(self, y: Array, axis: int, transposed: bool) -> Array:
        if not transposed:
            return self._call(y, axis=axis)
        # Reversing both its rows and its columns transposes a Toeplitz matrix.
        result = np.empty(y.shape, checks.result_dtype(y.dtype))
        self._call(np.flip(y, axis), axis=axis, out=np.flip(result, axis))
        return result

    def _fill(self, matrix: Array) -> None:
        impulse = np.eye(1, len(matrix))[0]
        diagonals = np.append(self._call(impulse[::-1]), self._call(impulse)[1:])
        matrix[:, ::-1] = np.lib.stride_tricks.sliding_window_view(diagonals, len(matrix))


class _Interpolation(_Operator):
    def __init__(self, x: Array, layout: _Dims, dtype: Any, nu: int, workers: int) -> None:
        recipe = layout.recipe(interpolation, dtype, stored(x), nu=nu, workers=workers)
        super().__init__(len(x), layout, dtype, recipe)
        points = placed(Grid.regular(1.0), x)
        self._sampling = Sampling(points, layout.length, SincFamily(nu), workers)

    def _apply(self, y: Array, axis: int, transposed: bool) -> Array:
        sampling = self._sampling
        if transposed and not y.shape[axis]:
            shape = (*y.shape[:axis], sampling.length, *y.shape[axis + 1 :])
            return np.zeros(shape, checks.result_dtype(y.dtype))
        samples = as_samples(y, "y", axis, True)
        if not transposed:
            return sampling.apply(samples)
        return map_lines(samples, sampling.transposed, sampling.length, sampling.workers)

    def _fill(self, matrix: Array) -> None:
        points, order = self._sampling.points, self._sampling.order
        k = np.arange(float(self._sampling.length))
        for rows in tasks.slices(len(points), max((1 << 16) // len(k), 1)):
            block = points[rows, None]
            values = self._sampling.kernel.values(block.imag, block.real - k)
            matrix[rows if order is None else order[rows]] = values


@documented
def interpolation(
    x: ArrayLike,
    n: int | Sequence[int],
    *,
    nu: int = 0,
    dtype: DTypeLike = float,
    axis: int = -1,
    workers: int | None = 1,
) -> _Operator:
    r"""Make the operator that interpolates n samples at the points `x`.

    The samples lie at 0, 1, ..., n - 1.

    Parameters
    ----------
    x : array_like
        A 1-D array of finite real points, in any order, in units of the spacing of
        the samples. They are copied and sorted once.
    {operator_size}
    {nu}
    {operator_options}
    {workers}

    Returns
    -------
    {operator}

    See Also
    --------
    fastsinc.interp : The same as a function.
    fastsinc.irregular.least_squares : Solves the usual inverse problem for you.

    Notes
    -----
    The matrix has the entries :math:`A_{ik} = \operatorname{sinc}^{(\nu)}(x_i - k)`.

    Examples
    --------
    >>> import fastsinc
    >>> A = fastsinc.operators.interpolation([0.5], 3)
    >>> A.shape
    (1, 3)
    >>> (A.T @ [1.0]).round(4)
    array([ 0.6366,  0.6366, -0.2122])
    """
    points = plain_coordinates(x, "x")
    if points.dtype.kind == "c":
        raise TypeError("x is complex; it must be real")
    if points.ndim != 1:
        raise ValueError(f"x has shape {points.shape}; it must be one-dimensional")
    checks.require_finite(points, "x")
    nu, layout = checks.derivative_order(nu), _Dims.of(n, axis)
    results.require_room(2 * layout.length, "n")
    return _Interpolation(
        points.copy(), layout, checked_dtype(dtype), nu, cores.thread_count(workers)
    )


@documented
def derivative(
    n: int | Sequence[int],
    nu: int = 1,
    *,
    dx: Real = 1.0,
    dtype: DTypeLike = float,
    axis: int = -1,
    workers: int | None = 1,
) -> _Operator:
    r"""Make the operator that differentiates n samples: the sinc collocation matrix.

    Parameters
    ----------
    {operator_size}
    nu : int, default 1
        The order of the derivative, from 0 to 16.
    dx : float or timedelta64, default 1.0
        The spacing of the samples.
    {operator_options}
    {workers}

    Returns
    -------
    {operator}

    See Also
    --------
    fastsinc.derivative : The same as a function.

    Notes
    -----
    The matrix has the entries :math:`A_{mk} = dx^{-\nu} \operatorname{sinc}^{(\nu)}(m - k)`.

    Examples
    --------
    Find the lowest energy levels of the quantum harmonic oscillator. This method is
    known as sinc-DVR:

    >>> import numpy as np
    >>> import fastsinc
    >>> from scipy.sparse import diags
    >>> from scipy.sparse.linalg import aslinearoperator, eigsh
    >>> x = 0.25 * np.arange(-40, 41)
    >>> kinetic = -0.5 * fastsinc.operators.derivative(len(x), 2, dx=0.25)
    >>> levels = eigsh(kinetic + aslinearoperator(diags(x**2 / 2)), 6, which="SA")[0]
    >>> np.sort(levels).round(9)
    array([0.5, 1.5, 2.5, 3.5, 4.5, 5.5])
    """
    call = _with_zero_ends(transforms.derivative)
    return _Toeplitz(derivative, call, n, axis, dtype, nu=nu, dx=dx, workers=workers)


@documented
def hilbert_transform(
    n: int | Sequence[int], *, dtype: DTypeLike = float, axis: int = -1, workers: int | None = 1
) -> _Operator:
    r"""Make the operator that takes the Hilbert transform of n samples.

    Parameters
    ----------
    {operator_size}
    {operator_options}
    {workers}

    Returns
    -------
    {operator}

    See Also
    --------
    fastsinc.hilbert_transform : The same as a function.

    Notes
    -----
    The matrix has the entries :math:`A_{mk} = 2/(\pi (m - k))` where m - k is odd, and
    0 elsewhere.

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> (fastsinc.operators.hilbert_transform(2) @ [np.pi, 0]).round(12)
    array([0., 2.])
    """
    call = _with_zero_ends(transforms.hilbert_transform)
    return _Toeplitz(hilbert_transform, call, n, axis, dtype, workers=workers)


@documented
def shift(
    n: int | Sequence[int],
    delay: Real,
    *,
    dtype: DTypeLike = float,
    axis: int = -1,
    workers: int | None = 1,
) -> _Operator:
    r"""Make the operator that delays n samples.

    Parameters
    ----------
    {operator_size}
    delay : float
        The delay, in samples. A positive delay moves the signal later.
    {operator_options}
    {workers}

    Returns
    -------
    {operator}

    See Also
    --------
    fastsinc.shift : The same as a function.

    Notes
    -----
    The matrix has the entries :math:`A_{mk} = \operatorname{sinc}(m - k - delay)`.

    Examples
    --------
    >>> import fastsinc
    >>> fastsinc.operators.shift(3, 1) @ [1, 2, 3]
    array([0., 1., 2.])
    """
    call = _with_zero_ends(transforms.shift)
    return _Toeplitz(
        shift, call, n, axis, dtype, delay=checks.real(delay, "delay"), workers=workers
    )


@documented
def discrete_hilbert(
    n: int | Sequence[int],
    power: int = 1,
    *,
    dtype: DTypeLike = float,
    axis: int = -1,
    workers: int | None = 1,
) -> _Operator:
    r"""Make the operator of the discrete Hilbert transform, with the kernel 1/(m - k).

    Parameters
    ----------
    {operator_size}
    power : int, default 1
        The power of the transform on all the integers, from 0 to 16.
    {operator_options}
    {workers}

    Returns
    -------
    {operator}

    See Also
    --------
    fastsinc.discrete.hilbert : The same as a function.

    Notes
    -----
    For the power r, the matrix has the entries
    :math:`A_{mk} = (-1)^{m-k} \operatorname{sinc}^{(r)}(m - k)`.

    Examples
    --------
    >>> import fastsinc
    >>> fastsinc.operators.discrete_hilbert(3) @ [1, 0, 0]
    array([0. , 1. , 0.5])
    """
    return _Toeplitz(
        discrete_hilbert, discrete.hilbert, n, axis, dtype, power=power, workers=workers
    )


def _of_format_1(state: dict[str, Any]) -> Any:
    """Rebuild an operator from the private attributes that a pickle of format 1 holds."""
    from fractions import Fraction

    if "_original" in state:
        return state["_original"].H
    if "_call" in state:
        name, options = state["_call"].func.__name__, state["_call"].keywords
        make = globals()["discrete_hilbert" if name == "hilbert" else name]
        return make(state["shape"][0], **{k: v for k, v in options.items() if k != "axis"})
    old = state["_sampling"]
    # The points are cells and fractions, which are added exactly since a double may round the sum.
    pairs = zip(old.points.real.tolist(), old.points.imag.tolist(), strict=True)
    x = np.array([Fraction(cell) + Fraction(fraction) for cell, fraction in pairs])
    x = x if old.order is None else x[np.argsort(old.order)]
    return interpolation(x, old.length, nu=old.kernel.nu, workers=old.workers)
