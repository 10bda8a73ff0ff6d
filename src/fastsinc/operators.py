"""Our sums as `scipy.sparse.linalg.LinearOperator` objects.

Each has an exact adjoint in linear time, takes a whole matrix in one call, and has ``toarray()``.
"""

import abc
import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator

from . import _checks, _output, _tasks, _transforms, discrete
from ._core import core
from ._grid import Grid, is_plain
from ._lattices import placed
from ._record import UNIT_GAIN, Record
from ._sampling import Sampling
from ._splits import SincFamily
from ._typing import Array

__all__ = ["derivative", "discrete_hilbert", "hilbert_transform", "interpolation", "shift"]

if TYPE_CHECKING:
    _Linear = LinearOperator[np.float64]
else:
    _Linear = LinearOperator


def _of_length(vector: Any, length: int) -> Any:
    if np.ndim(vector) == 1 and len(vector) != length:
        raise ValueError(f"dimension mismatch: the vector has length {len(vector)}, not {length}")
    return vector


class _Operator(_Linear, abc.ABC):
    """A real matrix, applied along the first axis of an array of one or two."""

    def __init__(self, rows: int, columns: int) -> None:
        super().__init__(np.dtype(float), (rows, columns))  # type: ignore[call-arg]

    @abc.abstractmethod
    def _apply(self, y: Array, transposed: bool) -> Array: ...

    @abc.abstractmethod
    def _fill(self, matrix: Array) -> None: ...

    def _checked(self, y: Array, transposed: bool) -> Array:
        try:
            return self._apply(np.asarray(y), transposed)
        except ValueError:
            # The calls beneath would advise a keyword that operators lack.
            _checks.require_finite(np.asarray(y), "the operand")
            raise

    def _matmat(self, y: Array) -> Array:
        return self._checked(y, False)

    def _rmatmat(self, y: Array) -> Array:
        return self._checked(y, True)

    def matvec(self, x: Any) -> Any:
        return super().matvec(_of_length(x, self.shape[1]))

    def rmatvec(self, x: Any) -> Any:
        return super().rmatvec(_of_length(x, self.shape[0]))

    _matvec, _rmatvec = _matmat, _rmatmat

    def _adjoint(self) -> "_Operator":
        return _Adjoint(self)

    _transpose = _adjoint

    def toarray(self) -> Array:
        """The dense matrix; `MemoryError` if it is too large to hold."""
        matrix = _output.allocate(self.shape, float)
        self._fill(matrix)
        return matrix


class _Adjoint(_Operator):
    def __init__(self, original: _Operator) -> None:
        super().__init__(original.shape[1], original.shape[0])
        self._original = original

    def _apply(self, y: Array, transposed: bool) -> Array:
        return self._original._apply(y, not transposed)

    def _fill(self, matrix: Array) -> None:
        self._original._fill(matrix.T)


class _Toeplitz(_Operator):
    def __init__(self, n: Any, workers: Any, call: Callable[..., Array]) -> None:
        n = _checks.integer(n, "n", 1)
        super().__init__(n, n)
        self._call = functools.partial(call, axis=0, workers=_tasks.thread_count(workers))
        # This checks the arguments now.
        self._call(np.zeros(1))

    def _apply(self, y: Array, transposed: bool) -> Array:
        if len(y) == 1:
            return np.asarray(self._call(np.ones(1)) * y)
        if not transposed:
            return self._call(y)
        # Reversing both its rows and its columns transposes a Toeplitz matrix.
        return np.ascontiguousarray(self._call(y[::-1])[::-1])

    def _fill(self, matrix: Array) -> None:
        impulse = np.eye(1, len(matrix))[0]
        diagonals = np.append(self._call(impulse[::-1]), self._call(impulse)[1:])
        matrix[:, ::-1] = np.lib.stride_tricks.sliding_window_view(diagonals, len(matrix))


class _Interpolation(_Operator):
    def __init__(self, x: Array, n: int, kernel: SincFamily, workers: int) -> None:
        super().__init__(len(x), n)
        self._sampling = Sampling(placed(Grid.regular(1.0), x), n, kernel, workers)

    def _apply(self, y: Array, transposed: bool) -> Array:
        if transposed and not len(y):
            return np.zeros((self.shape[1], *y.shape[1:]), _checks.result_dtype(y.dtype))
        record = Record(y, "y", 0, True)
        if not transposed:
            return self._sampling.apply(record)
        record.survey(self._sampling.workers)
        if y.ndim == 1 and is_plain(y) and not record.is_adjusted:
            return self._sampling.transposed(y)
        result = _output.allocate(record.shape_with(self.shape[1:]), record.dtype)
        target = core.Lines(result, 0, record.restoring(UNIT_GAIN))
        for line in record.lines:
            sums = self._sampling.transposed(record.read(0, len(y), range(line, line + 1))[0])
            target.write(line, None, sums[None])
        return result

    def _fill(self, matrix: Array) -> None:
        points, order = self._sampling.points, self._sampling.order
        k = np.arange(float(self.shape[1]))
        for rows in _tasks.slices(len(points), max((1 << 16) // len(k), 1)):
            block = points[rows, None]
            values = self._sampling.kernel.values(block.imag, block.real - k)
            matrix[rows if order is None else order[rows]] = values


def interpolation(x: ArrayLike, n: int, *, nu: int = 0, workers: int = 1) -> _Operator:
    r"""Map n samples at 0..n-1 to their cardinal series at the points `x`.

    .. math:: A_{ik} = S_\nu(x_i - k)

    Parameters
    ----------
    x : array_like
        Finite real points, in any order. They are copied and sorted once.
    n : int
        The number of samples.
    nu : int
        Order of the derivative, 0 to 16.
    workers
        See :doc:`/conventions`.

    Returns
    -------
    scipy.sparse.linalg.LinearOperator
        Of shape ``(len(x), n)``.

    Examples
    --------
    >>> (fastsinc.operators.interpolation([0.5], 3).T @ [1.0]).round(4)
    array([ 0.6366,  0.6366, -0.2122])
    """
    points = _checks.numbers(x, "x")
    if points.dtype.kind == "c":
        raise TypeError("x is complex; it must be real")
    if points.ndim != 1:
        raise ValueError(f"x has shape {points.shape}; it must be one-dimensional")
    _checks.require_finite(points, "x")
    kernel = SincFamily(_checks.derivative_order(nu))
    return _Interpolation(points, _checks.integer(n, "n", 1), kernel, _tasks.thread_count(workers))


def derivative(n: int, nu: int = 1, *, dx: float = 1.0, workers: int = 1) -> _Operator:
    r"""Make the operator of `fastsinc.derivative`, the sinc collocation matrix.

    .. math:: A_{mk} = dx^{-\nu} S_\nu(m - k)

    Parameters
    ----------
    n : int
        The number of samples.
    nu, dx, workers
        As for `fastsinc.derivative`.

    Returns
    -------
    scipy.sparse.linalg.LinearOperator
        Of shape ``(n, n)``.

    Examples
    --------
    >>> fastsinc.operators.derivative(2).toarray()
    array([[ 0.,  1.],
           [-1.,  0.]])
    """
    return _Toeplitz(n, workers, functools.partial(_transforms.derivative, nu=nu, dx=dx))


def hilbert_transform(n: int, *, workers: int = 1) -> _Operator:
    r"""Make the operator of `fastsinc.hilbert_transform`.

    .. math:: A_{mk} = C_0(m - k)

    Parameters
    ----------
    n : int
        The number of samples.
    workers
        See :doc:`/conventions`.

    Returns
    -------
    scipy.sparse.linalg.LinearOperator
        Of shape ``(n, n)``.

    Examples
    --------
    >>> (fastsinc.operators.hilbert_transform(2) @ [np.pi, 0]).round(12)
    array([0., 2.])
    """
    return _Toeplitz(n, workers, _transforms.hilbert_transform)


def shift(n: int, delay: float, *, workers: int = 1) -> _Operator:
    r"""Make the operator of `fastsinc.shift`.

    .. math:: A_{mk} = \operatorname{sinc}(m - k - delay)

    Parameters
    ----------
    n : int
        The number of samples.
    delay : float
        The delay, in steps.
    workers
        See :doc:`/conventions`.

    Returns
    -------
    scipy.sparse.linalg.LinearOperator
        Of shape ``(n, n)``.

    Examples
    --------
    >>> fastsinc.operators.shift(3, 1).T @ [1, 2, 3]
    array([2., 3., 0.])
    """
    call = functools.partial(_transforms.shift, delay=_checks.real(delay, "delay"))
    return _Toeplitz(n, workers, call)


def discrete_hilbert(n: int, power: int = 1, *, workers: int = 1) -> _Operator:
    r"""Make the operator of `fastsinc.discrete.hilbert`.

    .. math:: A_{mk} = (-1)^{m-k} S_r(m - k)

    Parameters
    ----------
    n : int
        The number of entries.
    power, workers
        As for `fastsinc.discrete.hilbert`.

    Returns
    -------
    scipy.sparse.linalg.LinearOperator
        Of shape ``(n, n)``.

    Examples
    --------
    >>> fastsinc.operators.discrete_hilbert(3) @ [1, 0, 0]
    array([0. , 1. , 0.5])
    """
    return _Toeplitz(n, workers, functools.partial(discrete.hilbert, power=power))
