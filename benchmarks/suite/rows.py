"""Our side of the side-by-side table's rows on shapes and rates."""

from . import races, rates, shapes  # noqa: F401


class Rows:
    params = (list(races.JOBS),)
    param_names = ("row",)

    def setup(self, row):
        self.call = races.JOBS[row][1]().ours
        self.call()

    def time_call(self, row):
        self.call()
