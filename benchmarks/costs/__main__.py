"""Time every algorithm for some hundred jobs, and say how much slower the model's choice is.

Then fit the model's constants to those times, and say the same of the fitted ones. The exit status
is 1 if the constants that are left in use are off by more than 5% on average, or 30% at worst.
"""

import argparse
import logging
import sys

from . import crossovers, fitting

_MOST_ON_AVERAGE, _MOST_AT_WORST = 1.05, 1.3


def _words(algorithm):
    return f"{algorithm.name} {algorithm.length or ''}{', spread' * algorithm.is_spread}".strip()


def report(title, timings, table):
    """Print the worst choices of a table of constants, and tell whether it is good enough."""
    chosen, ratios = fitting.choices(timings, table)
    print(f"\n{title}: over {len(timings)} jobs, the choice takes", end=" ")
    print(f"{ratios.mean() - 1:.1%} longer than the fastest on average.\n")
    print("| The worst jobs | Chosen | Fastest | Longer by |\n|---|---|---|--:|")
    for index in ratios.argsort()[:-9:-1]:
        name, _, times = timings[index]
        algorithms = " | ".join(map(_words, [chosen[index], min(times, key=times.get)]))
        print(f"| {name} | {algorithms} | {ratios[index] - 1:.0%} |", flush=True)
    return ratios.mean() <= _MOST_ON_AVERAGE and ratios.max() <= _MOST_AT_WORST


def main():
    parser = argparse.ArgumentParser("python -m benchmarks.costs", description=__doc__)
    parser.add_argument("--update", action="store_true", help="write the fit to constants.py")
    arguments = parser.parse_args()
    # The signals draw advice on their ends.
    logging.disable()
    timings = crossovers.measured()
    is_good = report("The present constants", timings, fitting.constants())
    table = fitting.fitted(timings)
    is_fit_good = report("The fitted constants", timings, table)
    if arguments.update:
        fitting.write(table)
    return int(not (is_fit_good if arguments.update else is_good))


if __name__ == "__main__":
    sys.exit(main())
