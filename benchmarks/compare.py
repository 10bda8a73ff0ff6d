"""Print fastsinc beside its peers: python -m benchmarks.compare [words in the rows' names]."""

import importlib
import sys

from .suite.races import JOBS
from .timing import interleaved


def rows(words=()):
    """Each row's maker, by name; with `words`, only of the rows whose names hold one."""
    for module in ("jobs", "suite.shapes", "suite.rates", "suite.ends", "suite.questions"):
        importlib.import_module(f"{__package__}.{module}")
    return {name: row for name, row in JOBS.items() if not words or any(w in name for w in words)}


def main(words):
    print("| Job | Ours, ns | Fastest peer | Its ns | Speed-up |")
    print("|---|--:|---|--:|--:|")
    for name, make in rows(words).items():
        race = make()
        times = interleaved({"ours": race.ours, **race.peers}, 3)
        ours = times.pop("ours")
        peer = min(times, key=times.get)
        ratio = times[peer] / ours
        cells = [
            name,
            f"{ours / race.count * 1e9:.1f}",
            peer,
            f"{times[peer] / race.count * 1e9:.1f}",
            f"{ratio:.2f}" if ratio < 100 else f"{ratio:.0f}",
        ]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
