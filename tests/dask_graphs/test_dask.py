import dask
import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fastsinc
import references
from dask_modes import computed
from fastsinc import discrete
from public_calls import some
from references import assert_exact, samples

CALLS = some(
    "derivative: line, band",
    "analytic_signal: plain",
    "shift: far, whole",
    "discrete.hilbert: plain, far span",
    "discrete.kak: wide span",
    "discrete.hilbert_group: orbit",
    "discrete.kak_group",
    "boas.apply: few terms",
    "resample: up from a line, up in a band, any ratio, down in a band",
    "interp: fills, a table of points, wide band, wide kernel, long kernel",
)
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


def check(call, y, chunks, scale=20, **options):
    lazy, expected = call(da.from_array(y, chunks), **options), call(y, **options)
    assert isinstance(lazy, da.Array)
    assert (lazy.shape, lazy.dtype) == (expected.shape, expected.dtype)
    values = lazy.compute(scheduler="sync")
    assert values.dtype == expected.dtype
    assert_exact(values, expected, scale, 1e-14 if expected.real.itemsize == 8 else 2e-6)


@every_call
def test_ragged_chunks(call):
    check(call, samples("noise", 5000) + 1, ((0, 1, 1, 700, 0, 1500, 3, 2048, 747, 0),))
    check(call, samples("noise", 50).astype("f4"), 7)


@every_call
def test_chunks_of_channels(call, rng):
    y = rng.uniform(-1, 1, (3, 1500, 2)) + 1j
    check(call, y, ((2, 0, 1), (400, 1000, 100), (1, 1)), axis=1)


@given(
    st.lists(st.integers(0, 900), min_size=1, max_size=8).filter(lambda sizes: sum(sizes) > 1),
    st.sampled_from(list(CALLS)),
)
def test_any_chunking(sizes, name):
    check(CALLS[name], samples("noise", sum(sizes)), (tuple(sizes),))


@pytest.mark.parametrize("band", [None, 0.5])
def test_one_delay_for_each_channel(band, rng):
    delays = [[0.5, 2], [-4000.25, 3.5]]
    check(
        lambda y: fastsinc.shift(y, delays, band=band), rng.normal(size=(2, 2, 6000)), (2, 1, 1000)
    )


@pytest.mark.parametrize("scale", [1e300, 1e-300])
def test_any_scale(scale):
    y = samples("noise", 3000) * scale * (np.arange(3000) > 1200)
    check(CALLS["derivative, band"], y, 500, 20 * scale)
    check(CALLS["derivative, line"], y, 500, 20 * scale)


@pytest.mark.parametrize("lazy_record", [False, True])
def test_lazy_points(lazy_record, rng):
    y, xp, x = rng.normal(size=(2000, 2)), 0.1 * np.arange(2000), rng.uniform(-9, 210, (20, 30))
    x[0, :2] = xp[[3, 1999]]
    fp = da.from_array(y, 300) if lazy_record else y
    values = fastsinc.interp(da.from_array(x, (7, 30)), xp, fp, right=[5, 6], axis=0).compute()
    assert_exact(values, fastsinc.interp(x, xp, y, right=[5, 6], axis=0), 4)
    np.testing.assert_array_equal(values[0, :2], y[[3, 1999]])


@pytest.mark.parametrize("extend", ["zero", "periodic"])
@pytest.mark.parametrize("shape", [(), (1,), (0,), (4, 0), (0, 4), (1, 40), (7, 5), (1, 6, 5, 3)])
@pytest.mark.parametrize("lazy", ["x", "fp", "both"])
@pytest.mark.parametrize("order", [np.sort, np.asarray])
def test_points_of_any_shape(extend, shape, lazy, order, rng):
    y, xp = rng.uniform(-1, 1, (2, 900, 3)), np.arange(900)
    x = order(rng.uniform(-9, 910, np.prod(shape, dtype=int))).reshape(shape)
    points, fp = x if lazy == "fp" else da.from_array(x, 2), da.from_array(y, (1, 200, 2))
    result = fastsinc.interp(points, xp, y if lazy == "x" else fp, extend=extend, axis=1)
    assert result.shape == (2, *shape, 3)
    expected = fastsinc.interp(x, xp, y, extend=extend, axis=1)
    found = result.compute()
    assert (found.shape, found.dtype) == (expected.shape, expected.dtype)
    np.testing.assert_allclose(found, expected, rtol=0, atol=2e-14)


@pytest.mark.parametrize("extend", ["zero", "periodic"])
def test_results_join_other_computations(extend):
    y = samples("noise", 3000)
    delays, lazy = (0.5, 0.25), da.from_array(y, 700)
    first, second = (fastsinc.shift(lazy, delay, extend=extend) for delay in delays)
    expected = np.subtract(*(fastsinc.shift(y, delay, extend=extend) for delay in delays))
    assert_exact((first - second)[5:2000].compute(), expected[5:2000], 2)
    assert_exact(np.subtract(*dask.compute(first, second.persist())), expected, 2)


def test_a_call_computes_nothing():
    def refuse(*arguments, **options):
        raise AssertionError("computed")

    y = da.ones(3000, chunks=700)
    with dask.config.set(scheduler=refuse):
        for call in CALLS.values():
            assert isinstance(call(y), da.Array)
        assert discrete.hilbert_group(y, []).shape == (0, 3000)
        assert fastsinc.instantaneous_frequency(y, extend="periodic").shape == y.shape


def test_only_halos_and_summaries_join_the_chunks():
    def graph_of(count):
        result = fastsinc.hilbert_transform(da.ones(count << 18, chunks=1 << 18))
        return dict(result.__dask_graph__())

    small, large = graph_of(8), graph_of(80)
    assert len(large) < 11 * len(small)
    for key, value in zip(small, dask.get(small, list(small)), strict=True):
        label = key[0].split("-")[1]
        size = dask.sizeof.sizeof(value)
        assert size < (8 << 18) * (0.03 if label in ("edge", "clip", "summarize") else 1.01)


def test_errors():
    y = da.ones(5000, chunks=700)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        fastsinc.derivative(y.map_blocks(np.trim_zeros, chunks=((np.nan,) * 8,), dtype=float))
    with pytest.raises(ValueError, match="store"):
        fastsinc.derivative(y, out=np.empty(5000))
    with pytest.raises(ValueError, match="workers"):
        fastsinc.derivative(y, workers=0)
    y = da.from_array(np.where(np.isin(np.arange(5000), [4321, 4900]), np.nan, 1), 700)
    for extend in ("zero", "periodic"):
        result = fastsinc.derivative(y, extend=extend)
        with pytest.raises(ValueError, match="nan at index 4321"):
            result.compute()


@pytest.mark.parametrize("delays", [(2, 0.5, 7), (0.5, 2, 7), (2, 0, 7), (9000, 0.5, -0.25)])
@pytest.mark.parametrize("channels", [1, 2])
def test_only_some_channels_need_a_tree(delays, channels):
    y, m = samples("noise", 9000).reshape(3, -1), np.array([0, 1500, 2999])
    result = fastsinc.shift(da.from_array(y, (channels, 700)), delays).compute()
    for row, own, delay in zip(result, y, delays, strict=True):
        assert_exact(row[m], references.series(own, m - delay))


@every_call
def test_names_tell_what_is_computed(call):
    y = da.from_array(samples("noise", 500), 200)
    assert call(y).name == call(y).name != call(y + 1).name
    assert len({each(y).name for each in CALLS.values()}) == len(CALLS)


def test_names_tell_points_and_axes_apart():
    xp, y = np.arange(500.0), samples("noise", 500)
    for x, fp in [(xp[:9], da.from_array(y)), (da.from_array(xp[:9]), y)]:
        variants = [(x, xp, fp), (x + 1, xp, fp), (x, xp + 1, fp), (x, xp, -fp), (x, xp, fp, 0)]
        names = [fastsinc.interp(*each).name for each in variants]
        assert len(set(names)) == len(names)
        assert fastsinc.interp(x, xp, fp).name == names[0]


@pytest.mark.parametrize(
    ("actual", "declared"), [("f4", "f8"), ("f8", "f4"), ("f8", "i8"), ("f8", "c16")]
)
def test_chunks_of_another_dtype_than_declared(actual, declared):
    y = samples("noise", 3000).astype("f4")
    lazy = da.from_array(y, 700).map_blocks(lambda chunk: chunk.astype(actual), dtype=declared)
    result = fastsinc.hilbert_transform(lazy)
    assert result.compute().dtype == result.dtype
    expected = fastsinc.hilbert_transform(y.astype(float))
    assert_exact(result.compute(), expected, 1, 2e-6 if declared == "f4" else 1e-14)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda chunk: chunk[1:], "has a chunk of shape"),
        (lambda chunk: chunk + 1j, "complex chunk"),
        (lambda chunk: np.random.default_rng().normal(size=len(chunk)), "persist"),
    ],
)
def test_chunks_that_break_their_promise(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fastsinc.hilbert_transform(
            da.ones(3000, chunks=700).map_blocks(change, dtype=float)
        ).compute()


@pytest.mark.parametrize("lazy", ["x", "fp", "both"])
def test_no_live_reference_is_held(lazy):
    x, xp, fp, left = np.linspace(-9, 99, 50), np.arange(100.0), samples("noise", 100), np.ones(())
    x[9] = 0
    expected = fastsinc.interp(x, xp, fp, left)
    points = x if lazy == "fp" else da.from_array(x.copy(), 20)
    result = fastsinc.interp(points, xp, fp if lazy == "x" else da.from_array(fp.copy(), 30), left)
    for array in (x, xp, fp, left):
        array += 5
    assert_exact(result.compute(), expected)


def test_masked_points():
    y, x = samples("noise", 100), np.ma.array([1.5, 2.5, 70.5], mask=[0, 1, 0])
    for points in (x, da.from_array(x, 2, asarray=False)):
        for fp in (y, da.from_array(y, 30)):
            values = computed(fastsinc.interp(points, np.arange(100), fp))
            assert np.isnan(values).tolist() == [False, True, False]
