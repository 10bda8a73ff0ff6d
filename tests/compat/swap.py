"""A plugin of pytest that puts our functions in the place of SciPy's, for SciPy's own tests."""

import pytest
import scipy.signal

import fastsinc.signal

calls, passed_on = [], []


def counted(function, tally):
    return lambda *arguments, **options: tally.append(1) or function(*arguments, **options)


@pytest.fixture(autouse=True)
def _swapped(request, monkeypatch):
    for name in fastsinc.signal.__all__:
        for module in (scipy.signal, request.module):
            ours = counted(getattr(fastsinc.signal, name), calls)
            monkeypatch.setattr(module, name, ours, raising=False)
    monkeypatch.setattr(fastsinc.signal, "_by_scipy", counted(fastsinc.signal._by_scipy, passed_on))


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"{len(calls) - len(passed_on)} of {len(calls)} calls were served")
