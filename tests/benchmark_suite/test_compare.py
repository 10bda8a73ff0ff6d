"""The verdicts of `benchmarks.compare`, on made-up figures."""

import sys
from pathlib import Path

import pytest

from benchmarks.compare import __main__ as command
from benchmarks.compare import builds, paired_times
from benchmarks.compare.changes import ERROR, INSTRUCTIONS, MEMORY, TIME, Change, report


@pytest.mark.parametrize(
    ("measure", "old", "harmless", "harmful"),
    [
        (INSTRUCTIONS, 1e6, 1.01e6, 1.03e6),
        (MEMORY, 1e6, 1.04e6, 1.06e6),
        (MEMORY, 1000, 3000, 6000),
        (ERROR, 1e-3, 1.05e-3, 1.2e-3),
        (TIME, 1e-3, 1.15e-3, 1.3e-3),
    ],
)
def test_only_a_large_enough_worsening_fails(measure, old, harmless, harmful):
    def verdict(before, after):
        text, fails = report([Change("a case", measure, before, after)], {}, {})
        return fails, "| a case |" in text

    assert verdict(old, harmless) == (False, False)
    assert verdict(old, harmful) == (True, True)
    assert verdict(harmful, old) == (False, True)


def test_cases_are_listed_and_wrong_words_refused_without_a_build(monkeypatch, capsys):
    def compare(*words):
        monkeypatch.setattr(sys, "argv", ["compare", "main", *words])
        return command.main()

    monkeypatch.setattr(builds, "git", lambda *_: "")
    monkeypatch.setattr(builds, "build", None)
    monkeypatch.setattr(command.instructions, "require_valgrind", lambda: None)
    assert compare("--list", "--only", "discrete.hilbert; 1000") == 0
    assert capsys.readouterr().out == "discrete.hilbert; 1000\n"
    with pytest.raises(SystemExit):
        compare("--only", "no such words")
    assert "--list" in capsys.readouterr().err


def test_a_broken_case_fails_and_a_new_one_does_not():
    failure = {"a case": "ValueError: no"}
    assert report([], {}, failure)[1]
    assert not report([], failure, {})[1]
    assert "a case: ValueError: no" in report([], failure, {})[0]


@pytest.mark.parametrize(
    ("ratios", "kept"),
    [([1.1], 1.1), ([2, 2, 1.05], 1.05), ([2, 0.5], 1), ([2, 1.5, 3, 2, 2], 1.5), ([0.5] * 5, 0.5)],
)
def test_a_change_in_time_must_show_in_every_pass(monkeypatch, ratios, kept):
    left = iter(ratios)
    monkeypatch.setattr(paired_times, "_timed", lambda *_: Change("a case", TIME, 1, next(left)))
    (found,) = paired_times.changes_in_time(["old", "new"], ["a case"], 1)
    assert (found.ratio, list(left)) == (kept, [])


def test_a_tree_keeps_only_the_modules_that_its_commit_has(tmp_path):
    core = Path("src/fastsinc/_core")
    kept = [core / "fft/a.pyx", core / "fft/a.abi3.so", core / "builds/avx2/fft/a.abi3.so"]
    stale = [core / "fft/b.pyx", core / "builds/avx2/fft/b.abi3.so", core / "c.py"]
    builds._write(dict.fromkeys(kept + stale, b""), tmp_path)
    date = (tmp_path / kept[0]).stat().st_mtime_ns
    builds._write({kept[0]: b""}, tmp_path)
    assert {p.relative_to(tmp_path) for p in tmp_path.rglob("*") if p.is_file()} == set(kept)
    assert (tmp_path / kept[0]).stat().st_mtime_ns == date
