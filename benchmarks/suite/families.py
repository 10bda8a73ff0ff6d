"""Time, memory and error of every public family."""

import time
import timeit

import numpy as np

from .cases import CASES, Packet

# Errors below this are rounding, whose changes are no regression.
ERROR_FLOOR, SINGLE_ERROR_FLOOR = 1e-14, 1e-6


class Families:
    params = (list(CASES), [1 << 10, 1 << 14, 1 << 20])
    param_names = ("family", "n")

    def setup(self, family, n):
        try:
            self.case = CASES[family](Packet(n))
            self.result = self.case.call()
        except AttributeError as error:
            if "module 'fastsinc" not in str(error):
                raise
            raise NotImplementedError("this commit lacks the family") from None

    def time_call(self, family, n):
        self.case.call()

    def peakmem_call(self, family, n):
        self.case.call()

    def track_error(self, family, n):
        error = np.abs(self.result[self.case.entries] - self.case.truth()).max()
        floor = ERROR_FLOOR if self.result.real.itemsize == 8 else SINGLE_ERROR_FLOOR
        return max(float(error), floor) if np.isfinite(error) else 1e300

    def track_nanoseconds_per_point(self, family, n):
        return min(timeit.repeat(self.case.call, number=1, repeat=5)) / n * 1e9

    track_error.unit = "absolute error"
    track_nanoseconds_per_point.unit = "ns"


def timeraw_import():
    return "import fastsinc", "import numpy"


class Quick:
    """The subset for comparing two commits, on a machine whose speed may swing meanwhile."""

    params = (
        [
            "sinc",
            "discrete_hilbert",
            "interp_sorted",
            "series_band",
            "resample_down",
            "boas_apply",
            "irregular_series",
        ],
    )
    param_names = ("family",)
    size = 1 << 16

    def setup(self, family):
        self.full = Families()
        self.full.setup(family, self.size)

    def track_error(self, family):
        return self.full.track_error(family, self.size)

    def track_relative_time(self, family):
        """The time in units of a fixed NumPy job, with which it takes turns."""
        matrix, values = np.ones((96, 96)), np.ones(4096)

        def yardstick():
            for _ in range(4):
                np.cumsum(values)
                matrix @ matrix

        ratios, deadline = [], time.perf_counter() + 3
        while time.perf_counter() < deadline:
            ours, fixed = (
                min(timeit.repeat(f, number=1, repeat=3)) for f in (self.full.case.call, yardstick)
            )
            ratios.append(ours / fixed)
        return float(np.median(ratios))

    track_error.unit = "absolute error"
    track_relative_time.unit = "yardsticks"
