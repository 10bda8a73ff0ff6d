"""The benchmarks' table of cases is complete, and each case runs and computes what it says."""

import math
import re
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.signal

from benchmarks.peers import table
from benchmarks.suite import ipp, measures, references, tracked
from benchmarks.suite.case import INTERLEAVED, Layout, Trial
from benchmarks.suite.cases import CASES, FAMILIES
from release.public import FOLDER, names

pytestmark = [pytest.mark.once, pytest.mark.filterwarnings("ignore")]

# These compute nothing, or only describe the arguments and results of calls that have cases.
WITHOUT_CASES = re.compile(
    r"FastsincWarning|Peak|__version__|get_include|show_config|clear_cache|bounds\.(Analytic|Sobolev)"
    r"|kernels\.(Kernel|\w+\.norm)|.*\.(dx|x0|alpha|beta|least_gap|max_offset|noise_gain|weights)$"
    r"|ResampleStream\.|cython_api\.series_(evaluate|value|free)"
)
# The largest error that a case may have, by the first pattern that its name matches
MOST_ERRORS = [
    ("gaps of 100", 1.1),
    ("fill_gaps", 0.4),
    ("of impacts", 6),
    ("slow tone", 0.01),
    ("smooth function", 3),
    ("least_squares|band|extend", 0.1),
    ("to int16", 1e-4),
    # The reference is SciPy's recursion, which rounds this much.
    ("DASCore decimate", 5e-5),
    (r"signal\.decimate(?!.*(fir|float32))", 1e-13),
    (r"float32|boas\.(cubic|achieser|hilbert)", 2e-6),
    ("", 1e-14),
]


def test_names_are_unique():
    assert len(CASES) == sum(map(len, FAMILIES.values()))


def test_every_public_call_has_a_case():
    declared = re.findall(r"^cdef \w+ (\w+)\(", (FOLDER / "cython_api.pxd").read_text(), re.M)
    public = {name.removeprefix("fastsinc.") for name, item in names().items() if callable(item)}
    public |= {f"cython_api.{name}" for name in declared}
    titles = " ".join(case.title for case in CASES.values())
    wanted = {name.removesuffix(".__call__") for name in public if not WITHOUT_CASES.match(name)}
    assert {name for name in wanted if not re.search(rf"`{name}[`.]", titles)} == set()


def test_asv_tracks_every_case():
    families = tracked._Family.__subclasses__()
    assert [name for family in families for name in family.params[0]] == list(CASES)


def test_the_manual_shows_only_cases():
    shown = [table.names_in(page) for page in table.PAGES]
    assert all(shown)
    assert set(shown[1]) <= set(shown[0]) <= set(CASES)


@pytest.mark.parametrize("name", CASES)
def test_case(name):
    case = CASES[name]
    try:
        trial = case.trial(max(1 << 13, 256 * min(case.layout.channels, 16)) * case.effort)
    except ModuleNotFoundError as error:
        if case not in FAMILIES["packages"]:
            raise
        pytest.skip(f"{error.name} is in the extra `packages`")
    measures.warm_up(trial)
    if (error := measures.error(trial)) is not None:
        assert error <= next(most for words, most in MOST_ERRORS if re.search(words, name))
    for call in trial.peers().values():
        call()


@pytest.mark.parametrize("nu", [0, 1, 4])
@pytest.mark.parametrize("x", [0, 0.25, -3.75, 4.125, Fraction(3_000_001, 3)])
def test_reference_kernel(x, nu):
    with mpmath.workdps(40):
        at = mpmath.mpf(Fraction(x).numerator) / Fraction(x).denominator
        truth = mpmath.diff(lambda t: mpmath.expjpi(t / 2) * mpmath.sincpi(t / 2), at, nu)
    found = references.kernel_at(x, 0, nu) + 1j * references.kernel_at(x, 0, nu, -0.5)
    assert abs(found - complex(truth)) < 2e-15 * np.pi**nu / max(abs(x), 1)


@pytest.mark.parametrize("options", [{}, {"extend": "predict"}])
def test_an_error_shows_a_wrong_result(options):
    y, error = references.series_problem(INTERLEAVED.shrunk(1 << 12), options, lambda m, _: m)
    assert error(y) < 1e-3 < 0.01 < error(np.roll(y, 1, 0))


def test_memory_is_that_of_the_call_alone():
    y = Layout(1 << 16).noise()
    assert measures.peak_memory(Trial(lambda: np.sort(y)[0])) == pytest.approx(y.nbytes, rel=0.02)


def test_nan_is_a_huge_error():
    assert measures.error(Trial(lambda: math.nan, lambda r: references.error_of(r, 0))) == 1e300


@pytest.mark.parametrize("dtype", "fd")
@pytest.mark.parametrize(
    "job", [("hilbert",), ("resample_poly", 160, 147), ("resample_poly", 1, 3)]
)
def test_ipp_does_the_same_job(job, dtype, rng):
    y, (name, *arguments) = rng.uniform(-1, 1, 4096).astype(dtype), job
    if not (calls := ipp.METHODS[name](y, *arguments)):
        pytest.skip("IPP is not installed")
    found = calls["IPP"]()
    assert abs(found - getattr(scipy.signal, name)(y, *arguments)[: len(found)]).max() < 1e-5
