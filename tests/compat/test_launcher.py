"""`python -m fastsinc run`, beside a plain `python`."""

import multiprocessing
import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.subprocess

LAUNCH = ["-m", "fastsinc", "run"]
SURROUNDINGS = """
import sys, sitecustomize
print(sys.argv, sys.path, __name__, __spec__ and __spec__.name, sys.modules["__main__"].__file__)
print("numpy" in sys.modules, sitecustomize.mark, sys.flags.optimize, sys.warnoptions, input())
"""
CHILDREN = """
import multiprocessing, subprocess, sys

def is_patched(_=None):
    from scipy.fftpack import hilbert
    import scipy.signal
    scipy.signal.resample([1, 2, 3, 4], 3)
    return all("fastsinc" in repr(each) for each in (hilbert, scipy.signal.decimate))

if __name__ == "__main__":
    print(is_patched(), flush=True)
    if len(sys.argv) > 1:
        subprocess.run([sys.executable, __file__])
    for method in sys.argv[1:]:
        with multiprocessing.get_context(method).Pool(1) as pool:
            print(*pool.map(is_patched, [0]))
"""


@pytest.fixture
def python(tmp_path):
    """Run Python in a folder that has a module `sitecustomize` on its path."""
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text("mark = 'the usual one'")
    path = os.pathsep.join([str(tmp_path / "site"), *filter(None, sys.path)])

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=os.environ | {"PYTHONPATH": path},
            input="a line", capture_output=True, text=True,
        )  # fmt: skip
        return done.returncode, done.stdout, done.stderr

    return run


@pytest.mark.parametrize(
    ("options", "program", "ending"),
    [
        ([], ["folder/job.py", "--report", "-m", "a b"], "sys.exit(3)"),
        (["-O", "-W", "error"], ["-m", "folder.job", "-h"], "1 / 0"),
    ],
)
def test_a_program_starts_and_ends_as_ever(python, tmp_path, options, program, ending):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder" / "job.py").write_text(SURROUNDINGS + ending)
    expected = python(*options, *program)
    assert "False the usual one" in expected[1]
    assert python(*options, *LAUNCH, *program) == expected


def test_children_are_patched_and_only_the_first_process_reports(python, tmp_path):
    (tmp_path / "job.py").write_text(CHILDREN)
    methods = multiprocessing.get_all_start_methods()
    status, output, report = python(*LAUNCH, "--report", "job.py", *methods)
    assert (status, output.split()) == (0, ["True"] * (2 + len(methods))), report
    assert report.count("Function") == report.count("served by fastsinc") == 1


def test_a_program_may_use_fastsinc_itself(python):
    program = """
import fastsinc.signal, scipy.signal
fastsinc.signal.resample([1, 2, 3], 3, domain="freq")
fastsinc.patch_scipy().restore()
scipy.signal.hilbert([1, 2, 3])
"""
    status, _, report = python(*LAUNCH, "--report", "-c", program)
    assert (status, report.count("served by"), report.count("passed on")) == (0, 1, 0), report


def test_the_report_of_a_program_that_gains_nothing(python):
    status, _, report = python(*LAUNCH, "--report", "-c", "raise SystemExit('failed')")
    assert status == 1
    assert "None of these functions was called" in report


def test_fftpack_is_served_without_importing_scipy_signal(python):
    program = """
import sys, scipy.fftpack
scipy.fftpack.hilbert([1, 2, 3])
print("scipy.signal" in sys.modules)
"""
    _, output, report = python(*LAUNCH, "--report", "-c", program)
    assert (output.split(), report.count("served by")) == (["False"], 1)


def test_ctrl_c_has_its_usual_status(python):
    program = "-c", "raise KeyboardInterrupt"
    assert python(*LAUNCH, "--report", *program)[0] == python(*program)[0]


def test_a_file_named_signal_runs_once(python, tmp_path):
    (tmp_path / "signal.py").write_text("print('ran')")
    assert python(*LAUNCH, "signal.py")[1].split() == ["ran"]


@pytest.mark.parametrize("arguments", [["run"], ["run", "--report"], ["walk"]])
def test_a_wrong_command_shows_the_usage(python, arguments):
    status, _, message = python("-m", "fastsinc", *arguments)
    assert status == 2
    assert message.startswith("usage:")


def test_importing_patches_nothing(python):
    program = "from fastsinc import *; import fastsinc.signal, scipy.signal as s; print(s.hilbert)"
    assert "fastsinc" not in python("-c", program)[1]
