"""Every example in the README and the manual runs and gives what it shows."""

import doctest
import importlib.util
import re
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_tests_that_the_papers_page_names_exist():
    named = set(re.findall(r"`(test_\w+)`", (ROOT / "docs" / "papers.md").read_text("utf-8")))
    code = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert named
    assert named <= set(re.findall(r"def (test_\w+)", code))


def checked_variables(page):
    """Run the page's examples, which must print what they show, and return what they define."""
    text = page.read_text(encoding="utf-8")
    assert "```python" not in text, "write examples as pycon blocks, so that they are run"
    # These packages lag behind new versions of Python and NumPy.
    for package in ("numba", "h5py"):
        if not importlib.util.find_spec(package):
            needs = re.compile(rf"^>>> import .*\b{package}\b", re.MULTILINE)
            text = "\n## ".join(part for part in text.split("\n## ") if not needs.search(part))
    namespace = {"__name__": "__main__"}
    examples = doctest.DocTestParser().get_doctest(
        text.replace("```", "\n"), namespace, page.name, None, 0
    )
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(examples, clear_globs=False).failed
    return examples.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    checked_variables(page)


def test_the_kernel_that_the_architecture_page_adds_is_summed_exactly():
    page = checked_variables(ROOT / "docs" / "architecture.md")
    assert abs(page["value"] - page["y"] @ page["Hann"]()(99.5 - np.arange(5000))) < 1e-14
