"""The table of the calls that were made while SciPy was patched."""

_NO_CALLS = """\
None of these functions was called in this process, so nothing could be gained. The program may do
this work with FFTs or filters of its own, or in other processes."""


def report_of(
    names: list[str], totals: dict[tuple[str, str | None], tuple[int, float]], seconds: float
) -> str:
    """Lay out a tally's `totals` for these functions, from a patch that lasted so many seconds."""
    width = max(map(len, names))
    lines = [f"{'Function':<{width}}  Calls  Seconds  Outcome"]
    for name in names:
        reasons = [reason for function, reason in totals if function == name]
        for reason in sorted(reasons, key=lambda each: each or ""):
            calls, spent = totals[name, reason]
            outcome = f"passed on to SciPy: {reason}" if reason else "served by fastsinc"
            lines.append(f"{name:<{width}} {calls:>6} {spent:>8.3f}  {outcome}")
        if not reasons:
            lines.append(f"{name:<{width}} {0:>6}")
    spent = sum(each for _, each in totals.values())
    summary = f"These calls took {spent:.3f} s, and SciPy was patched for {seconds:.3f} s."
    return "\n".join([*lines, summary if totals else _NO_CALLS])
