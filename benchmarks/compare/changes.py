"""What counts as a change in each measure, and the table that shows the changes."""

from typing import NamedTuple


class Measure(NamedTuple):
    name: str
    # A change must exceed both this factor and this difference.
    factor: float
    slack: float
    # The format of a value in the table, and what the value is first multiplied by
    form: str
    scale: float = 1


# Counts of one commit repeat almost exactly, but another commit moves objects about in memory.
INSTRUCTIONS = Measure("instructions", 1.02, 200, "{:,.0f}")
MEMORY = Measure("memory", 1.05, 4096, "{:,.0f} kB", 1e-3)
ERROR = Measure("error", 1.1, 0, "{:.2e}")
TIME = Measure("time", 1.2, 0, "{:,.1f} µs", 1e6)
MEASURES = [ERROR, MEMORY, INSTRUCTIONS, TIME]


class Change(NamedTuple):
    case: str
    measure: Measure
    old: float
    new: float

    @property
    def ratio(self):
        return self.new / self.old

    @property
    def is_notable(self):
        low, high = sorted([self.old, self.new])
        return high > low * self.measure.factor and high > low + self.measure.slack


def _table(changes):
    lines = ["| Case | Measure | Before | After | Ratio |", "|---|---|--:|--:|--:|"]
    for each in changes:
        name, *_, form, scale = each.measure
        values = [form.format(value * scale) for value in (each.old, each.new)]
        lines.append(f"| {each.case} | {name} | {' | '.join(values)} | {each.ratio:#.4g} |")
    return lines


def _summary(changes):
    lines = ["| Measure | Limit | Cases | Worse | Better | Range of ratios |"]
    lines.append("|---|--:|--:|--:|--:|--:|")
    for measure in MEASURES:
        if own := [each for each in changes if each.measure == measure]:
            ratios = sorted(each.ratio for each in own)
            worse = [each.ratio > 1 for each in own if each.is_notable]
            cells = measure.name, measure.factor, len(own), sum(worse), len(worse) - sum(worse)
            lines.append(
                f"| {' | '.join(map(str, cells))} | {ratios[0]:#.4g} to {ratios[-1]:#.4g} |"
            )
    return lines


def report(changes, old_failures, new_failures, shows_all=False):
    """Return a report in Markdown, and whether it shows a regression.

    The failures map names of cases to what went wrong. A case that fails on the old side is taken
    to be one that the old side lacks.
    """
    ordered = sorted(changes, key=lambda each: (MEASURES.index(each.measure), -each.ratio))
    worse = [each for each in ordered if each.is_notable and each.ratio > 1]
    better = [each for each in ordered if each.is_notable and each.ratio < 1]
    same = [each for each in ordered if shows_all and not each.is_notable]
    broken = {name: why for name, why in new_failures.items() if name not in old_failures}
    sections = {
        "Broken": [f"- {name}: {why}" for name, why in broken.items()],
        "Worse": worse and _table(worse),
        "Better": better and _table(better),
        "Unchanged": same and _table(same),
        "Not compared, since the old side fails": [f"- {n}: {w}" for n, w in old_failures.items()],
    }
    count = len({each.case for each in worse} | set(broken))
    lines = [f"**Cases that got worse: {count}.**" if count else "**No regression.**", ""]
    lines += _summary(changes)
    for title, body in sections.items():
        lines += ["", f"### {title}", "", *body] if body else []
    return "\n".join(lines), count > 0
