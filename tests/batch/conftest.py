import numpy as np
import pytest

from benchmarks.market import market


@pytest.fixture
def prices():
    """Six series, of which a and b are cointegrated."""
    frame = market(np.random.default_rng(0), series=6, nobs=300, planted=1, d=0)
    return frame.set_axis(list("abcdef"), axis=1)
