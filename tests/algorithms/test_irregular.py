import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import make_interp_spline
from scipy.optimize import linprog

import references
from fastsinc import CardinalSeries, FastsincWarning, IrregularSeries, discrete, sinc
from fastsinc.irregular import CanonicalProduct, SineType, least_squares
from references import Tones, assert_exact, jittered, packet

PAPER = SineType(3**-0.5, 0.5)


def mp_base(base, z):
    if base is None:
        return mpmath.sinpi(z) / mpmath.pi
    return mpmath.cospi(z) - base.beta * mpmath.sinpi(base.alpha * z)


def mp_product(nodes, base, first, points):
    """G at the points, and the weights, by the literal formula a hair beside each."""
    with mpmath.workdps(90):
        zeros = range(first, first + len(nodes))
        if base is not None:
            starts = base.zeros(first, first + len(nodes))
            zeros = [mpmath.findroot(lambda z: mp_base(base, z), mpmath.mpf(s)) for s in starts]
        exact, hair = [mpmath.mpmathify(t) for t in nodes], mpmath.mpf(10) ** -40

        def product(z):
            factors = ((z - t) / (z - zero) for t, zero in zip(exact, zeros, strict=True))
            return mp_base(base, z) * mpmath.fprod(factors)

        values = [product(mpmath.mpmathify(z) + hair) for z in points]
        return np.array(values, complex), np.array(
            [hair / product(t + hair) for t in exact], complex
        )


@pytest.mark.parametrize("base", [None, PAPER])
@pytest.mark.parametrize(
    ("jitter", "height"), [(0.24, 0), (0.17, 0.17), (0.1, 1), (0.1, 1.5), (3, 0)]
)
@pytest.mark.parametrize("n", [2, 70])
def test_product_and_series_against_mpmath(base, jitter, height, n, rng):
    first = -37
    nodes = jittered(n, jitter, 1, height) + first + (0 if base is None else 0.5)
    nodes[0] = first if base is None else nodes[0]
    points = np.r_[
        rng.uniform(-60, 60, 8), first + 1, first + n + 2 + 1e-13, first + 1e-13, 1e7 + 0.3
    ]
    for z in (points, points + 0.4j, points[:3] + 30j):
        values, weights = mp_product(nodes, base, first, z)
        product = CanonicalProduct(nodes, base=base, first=first)
        assert_exact(product.weights / weights, np.ones(n), 1, 1e-13)
        assert_exact(product(z) / values, np.ones(len(z)), 1, 1e-13)
        assert not product(nodes).any()
        if jitter < 1 and height <= 1:
            y = rng.uniform(-1, 1, n)
            series = IrregularSeries(nodes, y, 1, 0, base=base, first=first)
            expected = values * (weights * y / (z[:, None] - nodes)).sum(axis=1)
            assert_exact(series(z), expected, np.exp(np.pi * (height + z.imag.max())), 1e-13)
            np.testing.assert_array_equal(series(nodes), y)


@pytest.mark.parametrize(("n", "height"), [(1 << 20, 0), (50_001, 0.15)])
def test_a_long_wave_packet(n, height, rng):
    nodes, x = jittered(n, 0.24 - height / 2, 0, height), rng.uniform(0, n, 5000)
    assert_exact(IrregularSeries(nodes, packet(nodes, n))(x), packet(x, n), 1, 1e-13)


@pytest.mark.parametrize("first", [0, -7])
def test_the_product_where_the_sine_joins_its_logarithm(first):
    """That is so in all leaves but the outer ones. Some nodes and points lie on the lattice."""
    lattice = first + np.arange(75)
    nodes = lattice + np.where(lattice % 9, references.samples("noise", 75) / 4, 0)
    z = np.r_[first + np.arange(-3, 78, 0.5) + 0.001, lattice[lattice % 9 == 4]]
    with mpmath.workdps(60):
        points = [mpmath.mpf(each) + mpmath.mpf(10) ** -30 for each in z]
        pairs = list(zip(nodes.tolist(), lattice.tolist(), strict=True))
        expected = [
            float(mpmath.sinpi(t) / mpmath.pi * mpmath.fprod((t - a) / (t - b) for a, b in pairs))
            for t in points
        ]
    found = CanonicalProduct(nodes, first=first)(z)
    assert_exact(found / np.array(expected), np.ones(len(z)), 1, 5e-15)


def test_nodes_far_off_the_axis_are_summed_directly():
    nodes, x = jittered(300, 0.1) + 1.5j, np.linspace(100, 200, 50)
    with pytest.warns(FastsincWarning, match="amplifies"):
        series = IrregularSeries(nodes, packet(nodes, 300), 1, 0)
    assert_exact(series(x), packet(x, 300), 1, 1e-13 * series.noise_gain)


@given(st.integers(2, 200), st.floats(0, 0.35), st.integers(0, 99))
def test_methods_are_those_of_the_dense_solution(n, jitter, seed):
    rng = np.random.default_rng(seed)
    order, y = rng.permutation(n), rng.uniform(-1, 1, (n, 2)) + 1j
    t = jittered(n, jitter, seed)[order]
    matrix = sinc(t[:, None] - np.arange(n))
    dense = CardinalSeries(np.linalg.solve(matrix, y), 0.5, 2.0, axis=0)
    series, x = IrregularSeries(t / 2, y, 0.5, -2.0, first=4, axis=0), rng.uniform(-3, n, 5)
    assert_exact(series(x, 1), dense(x + 2, 1), 2 * np.pi, 1e-12)
    assert_exact(series.hilbert_transform(x), dense.hilbert_transform(x + 2), 1, 1e-12)
    assert_exact(series.integrate(0, x), dense.integrate(2, x + 2), n, 1e-12)
    grid, samples = series.to_uniform()
    assert_exact(samples, dense(grid + 2), 1, 1e-12)
    assert series.noise_gain == pytest.approx(np.linalg.norm(np.linalg.inv(matrix), 2), rel=0.1)


@pytest.mark.parametrize("given_ones", [{}, {"dx": 0.3}, {"x0": 5.0}])
def test_the_lattice_is_fitted_by_minimax(given_ones):
    n = 3000
    x, k = 5 + 0.3 * (7 + jittered(n, 0.2)), 7 + np.arange(n)
    series = IrregularSeries(x, np.ones(n), first=7, **given_ones)
    assert series.max_offset == pytest.approx(abs((x - series.x0) / series.dx - k).max())
    # Minimise m over (a, b, m) with |a (x - 5) - b - k| <= m.
    rows = np.column_stack([x - 5, -np.ones(n)])
    limits = [(1 / 0.3,) * 2 if "dx" in given_ones else (None, None)]
    limits += [(0, 0) if "x0" in given_ones else (None, None), (0, None)]
    matrix = np.column_stack([np.vstack([rows, -rows]), -np.ones(2 * n)])
    best = linprog([0, 0, 1], matrix, np.r_[k, -k], bounds=limits).fun
    assert series.max_offset == pytest.approx(best, abs=1e-7)


@pytest.mark.parametrize("dtype", ["M8[ns]", "i8"])
def test_ticks_keep_their_digits(dtype):
    n, start = 400, 1_700_000_000_123_456_789
    ticks = np.rint(100 * jittered(n, 0.2)).astype(np.int64)
    series = IrregularSeries((start + ticks).astype(dtype), packet(ticks / 100, n))
    x = np.arange(10_000, 30_000, 777)
    assert_exact(series((start + x).astype(dtype)), packet(x / 100, n), 1, 1e-13)
    grid, _ = series.to_uniform()
    assert grid.dtype == dtype
    assert grid[0] == series.x0
    assert abs(grid.astype("i8") - start - 100 * np.arange(n)).max() <= 2


@pytest.mark.parametrize("origin", [np.int64(2**60), np.int64(-(2**62)), np.uint64(2**63)])
def test_an_origin_does_not_change_the_fit(origin):
    ticks, y = np.array([0, 11_001, 20_000], origin.dtype), [1.0, 2, 3]
    near, far = IrregularSeries(ticks, y), IrregularSeries(ticks + origin, y)
    assert_exact(far(ticks[1:] // 2 + origin), near(ticks[1:] // 2))
    assert abs((far.to_uniform()[0][1:] - origin) - near.to_uniform()[0][1:]).max() <= 0.5


def test_a_grid_of_times_matches_its_samples():
    series = IrregularSeries(
        np.datetime64("2300-01-01") + np.array([0, 3, 5], "m8[D]"), [1.0, 2, 3]
    )
    grid, values = series.to_uniform()
    assert_exact(series(grid), values, 3, 1e-10)
    with pytest.warns(FastsincWarning, match="rounded"):
        IrregularSeries(np.array([0, 3, 4, 7], "M8[ns]"), np.ones(4)).to_uniform()


def test_least_squares_warns_of_too_fine_a_lattice():
    with pytest.warns(FastsincWarning, match="more unknowns"):
        least_squares(jittered(50), np.ones(50), 0.5)


@pytest.mark.parametrize("scale", [1e-300, np.float32(1), 1e300])
def test_scales_and_pickles(scale):
    nodes = jittered(300)
    y = packet(nodes, 300).astype(np.asarray(scale).dtype) * scale
    value = pickle.loads(pickle.dumps(IrregularSeries(nodes, y)))(150.5)
    assert value.dtype == y.dtype
    assert_exact(value / scale, packet(np.array(150.5), 300), 1, 1e-13 if scale != 1 else 2e-6)


def test_zeros_at_large_indices():
    for base in (PAPER, SineType(0.9, -0.99), SineType(0, 0.5), SineType(1, 0.999999)):
        for k in (-3, 10**7, 10**12):
            cells, fractions = base._zeros(np.arange(k, k + 9.0))
            assert (np.floor(base.zeros(k, k + 9)) == np.arange(k, k + 9)).all()
            with mpmath.workdps(40):
                for cell, fraction in zip(cells, fractions, strict=True):
                    assert abs(mp_base(base, mpmath.mpf(cell) + fraction)) < 2e-15


@pytest.mark.parametrize("seed", range(4))
def test_undamped_tones_with_a_band(seed):
    n, tones = 600, Tones(0.8, seed)
    nodes = jittered(n, seed=seed)
    y, x = tones(nodes), np.linspace(nodes[0], nodes[-1], 5000)
    series = IrregularSeries(nodes, y, band=0.8)
    errors = abs(series(x) - tones(x)) / abs(y).max()
    spline = abs(make_interp_spline(nodes, y, 7)(x) - tones(x)) / abs(y).max()
    inside = np.minimum(x, n - 1 - x)
    assert errors[inside >= 80].max() < 1e-11
    for low, high in [(-1, 1), (1, 4), (4, 16), (16, 80)]:
        chosen = (low <= inside) & (inside < high)
        assert errors[chosen].max() < spline[chosen].max()
    assert_exact(series(x[inside > 80], 1), tones(x[inside > 80], 1), abs(y).max() * np.pi, 1e-11)
    np.testing.assert_array_equal(series(nodes), y)


K = np.arange(60_000.0)
FAULTS = {
    "wander": K[:1024] + 2 * np.sin(2 * np.pi * K[:1024] / 1024),
    "long wander": K + 400 * np.sin(2 * np.pi * K / len(K)),
    "lost samples": np.delete(K[:2000], [500, 1200, 1201]),
}


@pytest.mark.parametrize("nodes", FAULTS.values(), ids=FAULTS)
def test_a_band_cures_drift_and_short_gaps(nodes):
    tones, x = Tones(0.6), np.linspace(100, len(nodes) - 100, 3001)
    series = IrregularSeries(nodes, tones(nodes), 1, 0, band=0.6)
    assert_exact(series(x), tones(x), 20, 1e-10)
    assert series.noise_gain < 100


@pytest.mark.parametrize("n", [1, 2, 30, 300])
def test_the_gain_of_the_windowed_sum(n):
    series = IrregularSeries(jittered(n, 0.45), np.eye(n), 1, 0, band=0.7)
    assert series.noise_gain == pytest.approx(np.linalg.norm(series.to_uniform()[1], 2), rel=0.1)


def test_ill_conditioned_nodes():
    with pytest.warns(FastsincWarning, match="widest gap is 2.9. steps after index 127"):
        IrregularSeries(np.delete(K[:258], [128, 129]), np.ones(256))
    for nodes in (np.delete(K, range(500, 506)), FAULTS["long wander"], np.r_[K / 1e4, 1e9]):
        with pytest.raises(ValueError, match=r"drift is .*least_squares.*band="):
            IrregularSeries(nodes, np.ones(len(nodes)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: IrregularSeries([0, 1, 1, 3], np.ones(4)), "index 1 and 2.*least_squares"),
        (lambda: IrregularSeries([0, np.nan, 2], np.ones(3)), "index 1"),
        (lambda: IrregularSeries([0, 1, 2], [0, 0, np.inf]), "index 2"),
        (lambda: IrregularSeries([3, 0, 1], np.ones(3), 1, 0), "index 0, exactly on a grid point"),
        (lambda: IrregularSeries([0, 1], np.ones(3)), "must match"),
        (lambda: IrregularSeries([0.0], [1.0]), "dx cannot be fitted"),
        (lambda: IrregularSeries([0, 1], [1, 1], -1.0), "dx is"),
        (lambda: IrregularSeries([0, 1 + 0.1j], [1, 1], band=0.5), "real nodes"),
        (lambda: IrregularSeries([0, 1], [1, 1], base=PAPER)(0.5, 1), "only values"),
        (lambda: IrregularSeries([0, 1], [1, 1], band=0.5).hilbert_transform(0), "Hilbert"),
        (lambda: IrregularSeries(1000 + K[:99], K[:99], x0=0, band=0.5), "pass dx too"),
        (lambda: IrregularSeries([0, 1], [1, 1], 1, 1e19, band=0.5), "from its grid"),
        (lambda: SineType(0.5, 1), "beta"),
        (lambda: SineType(2, 0.5), "alpha"),
        (lambda: least_squares([0, 1], [1, 1], 1, damp=-1), "damp"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_pesensons_irregular_sampling_of_an_orbit(rng):
    a, b = rng.normal(size=(2, 6))
    errors = []
    for count in (200, 2000):
        nodes = jittered(2 * count + 1, 0.2) - count
        orbit = discrete.hilbert_group(a, nodes) @ b
        # His Theorem 4.2 samples (<exp(tH) a, b> - <a, b>)/t, which is square-integrable.
        series = IrregularSeries(nodes, (orbit - a @ b) / nodes, 1, 0, first=-count)
        errors.append(abs(a @ b + 0.37 * series(0.37) - references.orbit(a, range(6), 0.37) @ b))
    assert errors[0] < 1e-2
    assert errors[1] < 1e-3
