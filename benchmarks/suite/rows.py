"""Our side of the side-by-side table's rows on shapes, rates and ends."""

from . import ends, races, rates, shapes  # noqa: F401


class Rows:
    params = (list(races.JOBS),)
    param_names = ("row",)

    def setup(self, row):
        self.call = races.JOBS[row][1]().ours
        self.call()

    def time_call(self, row):
        self.call()
