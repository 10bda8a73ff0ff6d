"""`help()` on any public name stands alone, and its examples run."""

import doctest
import importlib
import inspect
import pkgutil
import pydoc
import re
import subprocess
import sys
import typing
from pathlib import Path

import pytest
from numpy.typing import ArrayLike

import fastsinc
from fastsinc import _docstrings

REFERENCE = Path(__file__).parents[1] / "docs" / "reference"
SUBMODULES = [found.name for found in pkgutil.iter_modules(fastsinc.__path__, "fastsinc.")]
MODULES = [
    importlib.import_module(name)
    for name in ["fastsinc", *SUBMODULES]
    if "._" not in name and not name.endswith("cython_api")
]
NAMED = [item for m in MODULES for name in m.__all__ if callable(item := getattr(m, name))]
METHODS = [
    member
    for item in NAMED
    if isinstance(item, type)
    for name, member in vars(item).items()
    if callable(member) and (name[0] != "_" or name == "__call__")
]


def each_of(items):
    return pytest.mark.parametrize("item", items, ids=lambda i: getattr(i, "__qualname__", "top"))


def section(item, title):
    found = re.search(rf"\n{title}\n-+\n(.*?)(\n\n[\w ]+\n---|\Z)", inspect.getdoc(item), re.DOTALL)
    return found[1] if found else ""


@each_of([fastsinc, *NAMED, *METHODS])
def test_the_examples_run_as_they_stand(item):
    examples = doctest.DocTestParser().get_doctest(item.__doc__, {}, item.__name__, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert tried
    assert not failed


@each_of([i for i in NAMED + METHODS if i not in (fastsinc.FastsincWarning, fastsinc.Peak)])
def test_each_parameter_is_explained_in_place(item):
    entries = re.findall(r"(?m)^(\w[\w, ]*) : .+\n    \S", section(item, "Parameters"))
    accepted = [name for name in inspect.signature(item).parameters if name != "self"]
    # Their `band` is there for programs that pass None, and takes nothing else.
    if item in (fastsinc.hilbert_transform, fastsinc.analytic_signal):
        accepted.remove("band")
    assert [name for entry in entries for name in entry.split(", ")] == accepted


@each_of([i for i in NAMED + METHODS if i is not fastsinc.FastsincWarning])
def test_the_documented_defaults_are_the_real_ones(item):
    parameters = inspect.signature(item).parameters
    for name, default in re.findall(r"(?m)^(\w+) : .*, default (.+)$", section(item, "Parameters")):
        real = parameters[name].default
        assert default == ("float64" if real is float else repr(real).replace("'", '"'))


@each_of(NAMED)
def test_help_is_whole_and_has_short_signatures(item):
    text = pydoc.render_doc(item, renderer=pydoc.plaintext)
    assert section(item, "See Also")
    assert not re.search(r"(?m)^[ |]*\{\w+\}$|:doc:", text)
    assert max(map(len, text.splitlines())) < 200


def test_the_annotations_that_help_hides_can_still_be_read():
    for function in (fastsinc.interp, fastsinc.CardinalSeries.__call__):
        assert typing.get_type_hints(function)["x"] == ArrayLike


def test_all_shared_text_is_used():
    texts = [inspect.getdoc(item) for item in NAMED + METHODS]
    for name, shared in _docstrings._SHARED.items():
        assert any(shared.rstrip() in text for text in texts), name


@pytest.mark.subprocess
def test_the_library_works_without_docstrings():
    program = "from fastsinc import *; print(interp(1, [0, 1], [2, 3]), interp.__doc__)"
    output = subprocess.check_output([sys.executable, "-OO", "-c", program], text=True)
    assert output.split() == ["3.0", "None"]


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_the_reference_lists_every_public_name(module):
    page = REFERENCE / f"{module.__name__.partition('.')[2] or 'index'}.rst"
    listed = set(re.findall(r"(?m)^   (\w+)$", page.read_text("utf-8")))
    assert listed - {"signal"} == set(module.__all__) - {"__version__"}
