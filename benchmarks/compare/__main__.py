"""Compare two commits in error, memory, instructions and time, and fail on a regression.

The report goes to standard output, in Markdown. The exit status is 1 if anything got worse.
"""

import argparse
import os
import platform
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

from ..suite import instructions
from . import builds, changes, versions
from .changes import Change
from .paired_times import changes_in_time
from .versions import Version

# Noise moves only a few counts, so more changes than this need no second look.
_MOST_RECOUNTS = 10
_NO_CASE = "no case has those words in its name; --list shows the names"


def parsed_arguments():
    parser = argparse.ArgumentParser("python -m benchmarks.compare", description=__doc__)
    add = parser.add_argument
    add("old", help="a commit, such as main")
    add("new", nargs="?", help="another commit; by default, the files as they are now")
    add("--only", nargs="+", default=[], metavar="WORDS", help="a family, or part of a case's name")
    add("--list", action="store_true", help="only list the chosen cases; this needs no build")
    add("--size", type=int, default=18, help="use at most 2^SIZE samples (default: %(default)s)")
    add("--all-rows", action="store_true", help="also list what did not change")
    usual = "avx2" if platform.machine() in ("x86_64", "AMD64") else "baseline"
    add("--simd", choices=["baseline", "avx2", "avx512"], default=usual, help=f"default: {usual}")
    arguments = parser.parse_args()
    try:
        instructions.require_valgrind()
        for commit in filter(None, [arguments.old, arguments.new]):
            builds.git("rev-parse", "--quiet", "--verify", f"{commit}^{{commit}}")
    except FileNotFoundError as error:
        parser.error(str(error))
    except subprocess.CalledProcessError:
        parser.error(f"git knows no commit {commit!r}")
    return parser, arguments


def exact_measures(source, names, size):
    """Return the values that do not depend on the machine's load, and the cases that fail."""
    values, failures = {}, {}
    with Version(source) as version:
        for name in names:
            try:
                found = version.ask(versions.error_and_memory, name, size)
                values[name, changes.ERROR], values[name, changes.MEMORY] = found
            except Exception as error:
                failures[name] = f"{type(error).__name__}: {error}".splitlines()[0]
    counted = [name for name, is_counted in names.items() if is_counted and name not in failures]
    counts = instructions.counts(counted, source)
    failures |= {name: "fails under valgrind" for name in counted if name not in counts}
    values |= {(name, changes.INSTRUCTIONS): count for name, count in counts.items()}
    return {key: value for key, value in values.items() if value is not None}, failures


def counted_again(found, sources):
    """Count a few changed cases afresh, since the state of the heap can add a percent or two."""
    doubted = [c for c in found if c.measure == changes.INSTRUCTIONS and c.is_notable]
    if len(doubted) > _MOST_RECOUNTS:
        return found
    with ThreadPoolExecutor() as threads:
        names = [each.case for each in doubted]
        old, new = threads.map(lambda source: instructions.counts(names, source), sources)
    return [
        c._replace(old=min(c.old, old[c.case]), new=min(c.new, new[c.case])) if c in doubted else c
        for c in found
    ]


def main():
    parser, arguments = parsed_arguments()
    start, size = time.perf_counter(), 1 << arguments.size

    def say(words):
        print(f"[{time.perf_counter() - start:4.0f} s] {words}", file=sys.stderr, flush=True)

    os.environ["FASTSINC_SIMD"] = arguments.simd
    # An installed fastsinc can tell a wrong word before the long build.
    try:
        if not (names := versions.names(arguments.only)):
            parser.error(_NO_CASE)
    except (ImportError, AttributeError):
        if arguments.list:
            raise
    if arguments.list:
        print(*names, sep="\n")
        return 0
    say("Building both sides")
    sources = [builds.build(getattr(arguments, s), s, arguments.simd) for s in ("old", "new")]
    with Version(sources[1]) as version:
        names = version.ask(versions.names, arguments.only)
    if not names:
        parser.error(_NO_CASE)

    say(f"Measuring the error, memory and instructions of {len(names)} cases, which takes minutes")
    with ThreadPoolExecutor() as threads:
        sides = threads.map(lambda source: exact_measures(source, names, size), sources)
        (old, old_failures), (new, new_failures) = sides
    found = counted_again([Change(*key, old[key], new[key]) for key in old if key in new], sources)

    say("Timing them")
    working = [name for name in names if name not in old_failures | new_failures]
    found += changes_in_time(sources, working, size)

    text, has_regression = changes.report(found, old_failures, new_failures, arguments.all_rows)
    say("Done")
    print(f"## {arguments.new or 'The working tree'} against {arguments.old}\n\n{text}")
    print(f"\nWhatever size its name gives, a case ran with at most 2^{arguments.size} samples,")
    print("and with fewer for its instructions.")
    return int(has_regression)


if __name__ == "__main__":
    sys.exit(main())
