import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.linalg import LinearOperator

import references
from fastsinc import operators
from references import LONG, assert_exact, long_kernel, samples, spots


def check(operator, dense, scale, rng):
    assert isinstance(operator, LinearOperator)
    for each, matrix in [(operator, dense), (operator.T, dense.T), (operator.H, dense.T)]:
        assert_exact(each.toarray(), matrix, scale)
        y = rng.uniform(-1, 1, (matrix.shape[1], 3)) + 1j
        assert_exact(each @ y, matrix @ y, 2 * scale)
        assert_exact(each @ y[:, 0].real, matrix @ y[:, 0].real, 2 * scale)


@pytest.mark.parametrize("n", [1, 7, 400])
def test_square_operators(n, rng):
    d = np.subtract.outer(np.arange(n), np.arange(n))
    zero = LONG(0)
    check(operators.derivative(n, 3, dx=-0.5), -8 * long_kernel(d, zero, 3), 250, rng)
    check(operators.hilbert_transform(n), long_kernel(d, zero, 0, True), 1, rng)
    check(operators.shift(n, 2.25), long_kernel(d - 2, LONG(-0.25)), 1, rng)
    check(operators.discrete_hilbert(n, 2), (-1.0) ** d * long_kernel(d, zero, 2), 10, rng)


@given(
    st.integers(1, 200), st.integers(1, 60), st.sampled_from([0, 0, 1, 2, 16]), st.integers(0, 99)
)
def test_interpolation(n, m, nu, seed):
    rng = np.random.default_rng(seed)
    x = np.r_[
        rng.uniform(-n, 2 * n, m), 0, n - 1.25, 0.5, 1e-200, rng.normal(size=2) * 9 * n, 1e12 + 0.5
    ]
    dense = long_kernel(np.rint(x)[:, None] - np.arange(n), LONG(x - np.rint(x))[:, None], nu)
    check(operators.interpolation(x, n, nu=nu), dense, np.pi**nu, rng)


@pytest.mark.parametrize("nu", [0, 1])
@pytest.mark.parametrize("crowded", [False, True])
def test_a_long_adjoint(nu, crowded, rng):
    n = 70_001
    x, y = rng.uniform(0, 3 if crowded else n, 80_000), samples("noise", 80_000)
    values = operators.interpolation(x, n, nu=nu, workers=2).rmatvec(y)
    for k in [*spots(n, 1), 32767, 32768]:
        terms = y * long_kernel(np.rint(x) - k, LONG(x - np.rint(x)), nu)
        assert_exact(values[k], terms.sum(), max(np.linalg.norm(terms), 1) * np.pi**nu)


@pytest.mark.parametrize("nu", [0, 1])
def test_the_adjoint_at_the_edges_of_cells_and_leaves(nu, rng):
    """Some points lie on samples, and some on either side of each distance that counts as near."""
    offsets = np.array([0, 1e-9, 1.1e-9, 0.25, 0.2500001, 0.5, 0.4999999])
    x = (np.array([0, 15, 16, 31, 47, 48])[:, None] + np.r_[offsets, -offsets]).ravel()
    dense = long_kernel(np.rint(x)[:, None] - np.arange(50), LONG(x - np.rint(x))[:, None], nu)
    operator = operators.interpolation(x, 50, nu=nu)
    for row, unit in zip(dense, np.eye(len(x)), strict=True):
        assert_exact(operator.rmatvec(unit), row, np.pi**nu, 1e-15)
    assert not np.shares_memory(operator.rmatvec(y := rng.normal(size=len(x))), y)


def test_scales_and_no_points():
    operator = operators.interpolation([0.5], 2)
    for scale in (1e-305, 1e305):
        assert_exact(operator.T @ [scale] / scale, np.full(2, 2 / references.PI))
    nothing = operators.interpolation([], 3)
    assert (nothing @ np.ones(3)).shape == (0,)
    np.testing.assert_array_equal(nothing.T @ np.ones(0), np.zeros(3))


def test_bad_input():
    with pytest.raises(ValueError, match="length 4, not 5"):
        operators.derivative(5) @ np.ones(4)
    with pytest.raises(ValueError, match="x is nan at index 1"):
        operators.interpolation([0, np.nan], 5)
    with pytest.raises(ValueError, match="nu is"):
        operators.derivative(5, 17)
    with pytest.raises(ValueError, match="nan at index 0; it must be finite"):
        operators.shift(3, 0.5).T @ [np.nan, 0, 0]
    with pytest.raises(MemoryError):
        operators.hilbert_transform(10**7).toarray()


OPERATORS = [
    operators.derivative(5),
    operators.interpolation([0.5, 1, 7], 5).T,
    operators.shift(1, 0.5),
]


@pytest.mark.parametrize("operator", OPERATORS)
def test_stacks_of_vectors_and_matrices(operator, rng):
    """SciPy passes these on from 1.18; the methods beneath can be asked in any version."""
    dense = operator.toarray()
    for matrix, matvec, matmat in [
        (dense, operator._matvec, operator._matmat),
        (dense.T, operator._rmatvec, operator._rmatmat),
    ]:
        n = matrix.shape[1]
        for shape in [(n,), (3, n), (n, n), (2, n, n)]:
            x = rng.normal(size=shape)
            assert_exact(matvec(x), x @ matrix.T, 10)
            if x.ndim > 1:
                assert_exact(matmat(x.swapaxes(-1, -2)), matrix @ x.swapaxes(-1, -2), 10)
    if hasattr(LinearOperator, "rdot"):
        x = rng.normal(size=(3, dense.shape[1]))
        assert_exact(operator.matvec(x), x @ dense.T, 10)


def test_masked_operands():
    operator, x = operators.derivative(3), np.ma.array([1.0, -999, 0], mask=[0, 1, 0])
    for call in (operator.matvec, operator.rmatvec, operator.dot, operator.__rmatmul__, operator.T):
        with pytest.raises(ValueError, match="masked at index 1"):
            call(x)
    with pytest.raises(ValueError, match=r"masked at index \(1, 0\)"):
        operator.matmat(x[:, None])


SHAPED = {
    "interpolation": lambda n, **k: operators.interpolation([0.5, 7.25, -3, 1], n, nu=1, **k),
    "derivative": operators.derivative,
    "hilbert_transform": operators.hilbert_transform,
    "shift": lambda n, **k: operators.shift(n, 0.3, **k),
    "discrete_hilbert": operators.discrete_hilbert,
}


@pytest.mark.parametrize("make", SHAPED.values(), ids=SHAPED)
@pytest.mark.parametrize("axis", [0, 1, -1])
def test_along_an_axis_of_a_shape(make, axis, rng):
    dims = (3, 5, 2)
    factors = [np.eye(n) for n in dims]
    factors[axis] = make(dims[axis]).toarray()
    matrix = np.kron(np.kron(*factors[:2]), factors[2])
    operator = pickle.loads(pickle.dumps(make(dims, axis=axis)))
    assert (operator.dims, operator.dimsd) == (dims, tuple(map(len, factors)))
    assert (operator.H.dims, operator.H.dimsd) == (operator.dimsd, dims)
    for own, dense in ((operator, matrix), (operator.H, matrix.T)):
        y = rng.random((dense.shape[1], 2))
        assert_exact(own.toarray(), dense)
        assert_exact(own @ y, dense @ y, np.pi)
        assert_exact(own @ y[:, 0], dense @ y[:, 0], np.pi)


@pytest.mark.parametrize(("n", "axis"), [((), 0), ((3, 0), 0), ((3, 2.5), 0), ((3, 4), 2), (3, 1)])
def test_a_bad_shape(n, axis):
    with pytest.raises((TypeError, ValueError), match=r"n is|axis is"):
        operators.derivative(n, axis=axis)
