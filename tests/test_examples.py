"""Every example in the README, the manual and the docstrings runs and gives what it shows."""

import doctest
import importlib
import importlib.util
import pkgutil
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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    assert "```python" not in text, "write examples as pycon blocks, so that they are run"
    # Numba lags behind new versions of Python and NumPy.
    if not importlib.util.find_spec("numba"):
        text = "\n## ".join(part for part in text.split("\n## ") if "numba" not in part)
    assert not failures(text.replace("```", "\n"), page.name, {"__name__": "__main__"})
