import numpy as np
import pytest
from hypothesis import settings

import witnesses

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


def pytest_configure():
    if not witnesses.HAS_LONG_DOUBLE:
        pytest.exit("the tests' witnesses need a long double that is wider than a double")


@pytest.fixture
def rng():
    return np.random.default_rng(2718)
