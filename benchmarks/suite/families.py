"""Time, memory and error of every public family."""

import timeit

import numpy as np

from .cases import CASES, Packet

# Errors below this are rounding, whose changes are no regression.
ERROR_FLOOR = 1e-14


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
        return max(float(error), ERROR_FLOOR) if np.isfinite(error) else 1e300

    def track_nanoseconds_per_point(self, family, n):
        return min(timeit.repeat(self.case.call, number=1, repeat=5)) / n * 1e9

    track_error.unit = "absolute error"
    track_nanoseconds_per_point.unit = "ns"


def timeraw_import():
    return "import fastsinc", "import numpy"
