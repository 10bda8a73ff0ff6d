"""The annotations of the public functions, as a user's type checker sees them."""

import inspect
import subprocess
import sys
import typing
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
import xarray as xr
from typing_checks import users_program

from release import public

HERE = Path(__file__).parent
OVERLOADED = {
    name: item
    for name, item in public.names().items()
    if inspect.isfunction(item) and typing.get_overloads(item)
}


def test_the_program_runs():
    x = np.random.default_rng(0).normal(size=1000)
    assert users_program.in_place_of_scipy(x, x.astype("f4"), x.astype("i2")).shape == (500,)
    assert users_program.of_any_dtype(x, x)[0].shape == (20,)
    assert users_program.at_exact_rates(x).dtype == float
    users_program.lazily(x, da.from_array(x), xr.DataArray(x))
    assert users_program.configured() in ("baseline", "avx2", "avx512")


@pytest.mark.subprocess
@pytest.mark.parametrize("checker", ["mypy", "pyright"])
def test_a_checker_accepts_the_program(checker, tmp_path):
    pytest.importorskip(checker)
    options = {
        "mypy": ["--strict", "--config-file=", f"--cache-dir={tmp_path}", "users_program.py"],
        "pyright": ["--pythonpath", sys.executable],
    }
    command = [sys.executable, "-m", checker, *options[checker]]
    run = subprocess.run(command, cwd=HERE, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


@pytest.mark.parametrize("name", OVERLOADED)
def test_each_overload_has_the_real_parameters(name):
    def names_and_kinds(function):
        return [(each.name, each.kind) for each in inspect.signature(function).parameters.values()]

    for overload in typing.get_overloads(OVERLOADED[name]):
        assert names_and_kinds(overload) == names_and_kinds(OVERLOADED[name])
