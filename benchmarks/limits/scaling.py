"""Time and memory against size: python -m benchmarks.limits.scaling [names of cases]."""

import sys

from ..suite.cases import CASES
from ..suite.measures import peak_memory
from ..suite.timing import interleaved

EXPONENTS = [20, 24]
USUAL = [
    "discrete.hilbert; 2^20",
    "interp; 2^20",
    "CardinalSeries, shuffled points; 2^20",
    "resample, 44100 to 48000; 2^20",
]


def main(names):
    print("| Call |", *(f"ns at 2^{e} |" for e in EXPONENTS), "Work memory |")
    print("|---|" + "--:|" * (len(EXPONENTS) + 1))
    for case in map(CASES.get, names):
        trials = {1 << e: case.job(case.layout._replace(length=1 << e)) for e in EXPONENTS}
        times = interleaved({n: trial.ours for n, trial in trials.items()}, least_rounds=3)
        cells = [f"{time / n * 1e9:.1f}" for n, time in times.items()]
        longest = trials[max(trials)]
        work = (peak_memory(longest) - longest.ours().nbytes) / (8 * max(trials))
        print(f"| {case.title} |", " | ".join(cells), f"| {work:.2f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or USUAL)
