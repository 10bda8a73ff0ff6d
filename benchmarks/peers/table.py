"""Time cases beside their peers, and print the rows of a table or write them into the manual."""

import argparse
import functools
import math
import re
from pathlib import Path

from ..suite import cases
from ..suite.measures import race

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "docs" / "performance.md", ROOT / "README.md"]
HEADER = (
    "| Call | Samples | Ours, ns | Fastest peer | Its ns | Speed-up |\n|---|---|--:|---|--:|--:|\n"
)
_TABLE = re.compile(rf"(?<={re.escape(HEADER)})(\|.*\n)+")


def _figure(value):
    """Show two digits, or all those before the point."""
    if math.isnan(value):
        return ""
    return f"{value:,.{max(1 - math.floor(math.log10(value * 1.005)), 0)}f}"


@functools.cache
def row(name):
    case = cases.CASES[name]
    trial = case.trial()
    ours, peer, theirs = race(trial)
    ours_each, theirs_each = (_figure(time / trial.count * 1e9) for time in (ours, theirs))
    cells = case.title, case.layout, ours_each, peer or "", theirs_each, _figure(theirs / ours)
    line = f"| {' | '.join(map(str, cells))} |\n"
    print(line, end="", flush=True)
    return line


def _names(table):
    """The first two cells of a row name its case."""
    cells = (line.strip("| ").split(" | ") for line in table[0].splitlines())
    return [f"{title}; {layout}".replace("`", "") for title, layout, *_ in cells]


def names_in(page):
    return [name for table in _TABLE.finditer(page.read_text("utf-8")) for name in _names(table)]


def update(page):
    text = _TABLE.sub(lambda table: "".join(map(row, _names(table))), page.read_text("utf-8"))
    page.write_text(text, "utf-8")


def main():
    parser = argparse.ArgumentParser("python -m benchmarks.peers.table", description=__doc__)
    parser.add_argument("words", nargs="*", help="a family, or part of a case's name")
    parser.add_argument("--update", action="store_true", help="measure the manual's rows anew")
    arguments = parser.parse_args()
    print(HEADER, end="")
    if arguments.update:
        for page in PAGES:
            update(page)
    else:
        for case in cases.chosen(arguments.words):
            row(case.name)


if __name__ == "__main__":
    main()
