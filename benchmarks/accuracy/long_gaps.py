"""How long a gap `least_squares` bridges: python -m benchmarks.accuracy.long_gaps."""

import warnings

import numpy as np

import fastsinc


def trial(seed):
    """The gap in shortest periods, whether a straight line was closer, and whether it warned."""
    rng = np.random.default_rng(seed)
    periods, phases = rng.uniform(30, 300, 4), rng.uniform(0, 7, 4)

    def signal(t):
        return 20 + np.sin(2 * np.pi * t[:, None] / periods + phases).sum(axis=1) / 2

    lost = 1200 + np.arange(int(periods.min() / 2 * rng.uniform(0.3, 6)))
    t = np.delete(np.arange(3000) + rng.uniform(-0.3, 0.3, 3000), lost)
    y = signal(t) + rng.normal(0, 0.08, len(t))
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        fit = fastsinc.irregular.least_squares(t, y)
    ours, line = (abs(each - signal(lost)).max() for each in (fit(lost), np.interp(lost, t, y)))
    return len(lost) / periods.min(), line < ours, bool(warned)


if __name__ == "__main__":
    steps, is_worse, has_warned = np.array([trial(seed) for seed in range(150)]).T
    print("| Gap / period | Logs | Worse than a line | With a warning |\n|---|--:|--:|--:|")
    for low, high in [(0, 1), (1, 2), (2, np.inf)]:
        own = (low <= steps) & (steps < high)
        counts = (int(each.sum()) for each in (own, is_worse[own], has_warned[own]))
        print(f"| {low} to {high} |", " | ".join(map(str, counts)), "|")
