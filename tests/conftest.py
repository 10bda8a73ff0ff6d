import numpy as np
import pytest
from hypothesis import settings

from choices import forget_plans

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _no_cached_plans():
    """A plan that one test leaves behind would not heed what the next one patches."""
    forget_plans()


@pytest.fixture
def rng():
    return np.random.default_rng(2718)
