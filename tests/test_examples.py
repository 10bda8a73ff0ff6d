"""Every example in the README, the manual and the docstrings runs and gives what it shows."""

import doctest
import importlib
import importlib.util
import inspect
import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest

import fastsinc

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [found.name for found in pkgutil.iter_modules(fastsinc.__path__, "fastsinc.")]


def failures(text, name, namespace):
    example = doctest.DocTestParser().get_doctest(text, namespace, name, None, 0)
    return doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example).failed


def public_objects():
    packages = [name for name in MODULES if "._" not in name and not name.endswith("cython_api")]
    for module in map(importlib.import_module, ["fastsinc", *packages]):
        for name in module.__all__:
            item = getattr(module, name)
            if callable(item):
                yield item
            if isinstance(item, type):
                members = vars(item).items()
                yield from (m for key, m in members if callable(m) and key[0] != "_")
                if "__call__" in vars(item):
                    yield item.__call__


@pytest.mark.parametrize("item", list(public_objects()), ids=lambda item: item.__qualname__)
def test_docstring(item):
    assert ">>>" in item.__doc__
    assert not failures(item.__doc__, item.__qualname__, {"np": np, "fastsinc": fastsinc})


@pytest.mark.parametrize("item", list(public_objects()), ids=lambda item: item.__qualname__)
def test_the_documented_parameters_are_those_that_work(item):
    section = re.search(r"Parameters\n-+\n(.*?)\n\n", inspect.getdoc(item), re.DOTALL)
    if not section:
        return
    heads = (line.partition(" :")[0] for line in section[1].splitlines() if line[0] != " ")
    accepted = set(inspect.signature(item).parameters) - {"self"}
    # Their `band` is there for programs that pass None, and takes nothing else.
    if item in (fastsinc.hilbert_transform, fastsinc.analytic_signal):
        accepted.remove("band")
    assert {name for head in heads for name in head.split(", ")} == accepted


def test_the_tests_that_the_papers_page_names_exist():
    named = set(re.findall(r"`(test_\w+)`", (ROOT / "docs" / "papers.md").read_text("utf-8")))
    code = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert named
    assert named <= set(re.findall(r"def (test_\w+)", code))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    assert "```python" not in text, "write examples as pycon blocks, so that they are run"
    # Numba lags behind new versions of Python and NumPy.
    if not importlib.util.find_spec("numba"):
        text = "\n## ".join(part for part in text.split("\n## ") if "numba" not in part)
    assert not failures(text.replace("```", "\n"), page.name, {"__name__": "__main__"})
