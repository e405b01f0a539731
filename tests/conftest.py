"""Fixtures for the whole suite."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_collection_modifyitems(items):
    for item in items:
        drawn = item.path.stem in ("test_odd_data", "test_invariance", "test_workers")
        if drawn or "assert_rate" in getattr(item, "fixturenames", ()):
            item.add_marker("simulation")


@pytest.fixture(scope="session")
def shared_data():
    """Read a CSV file, named with or without its suffix, from beside the checkout."""
    if not SHARED_DATA.is_dir():
        pytest.skip("there is no ../shared/data folder beside the checkout")

    def read(name, **options):
        return pd.read_csv(SHARED_DATA / f"{name.removesuffix('.csv')}.csv", **options)

    return read


@pytest.fixture(scope="session")
def assert_rate():
    """Check a simulated rate, to 3.5 binomial standard errors at the stated rate.

    A check of power is refused if a method with no power would often pass it.
    """

    def check(rejections, *, at_most=None, at_least=None, equal=None):
        __tracebackhide__ = True
        rejections = np.asarray(rejections)
        if rejections.dtype != bool or not rejections.size:
            raise TypeError("rejections must be a non-empty array of booleans")
        if equal is not None:
            at_most = at_least = equal
        if at_most is None and at_least is None:
            raise TypeError("give at_most, at_least or equal")
        rate, reps = rejections.mean(), rejections.size

        def slack(stated):
            return 3.5 * np.sqrt(stated * (1 - stated) / reps)

        found = f"the rate in {reps} draws is {rate:.4f}"
        if at_most is not None:
            assert rate <= at_most + slack(at_most), f"{found}, above {at_most}"
        if at_least is not None:
            passing = np.ceil(reps * (at_least - slack(at_least)))
            if equal is None and stats.binom.sf(passing - 1, reps, 0.05) > 0.01:
                raise TypeError(f"{reps} draws cannot tell {at_least} from 0.05")
            assert rate >= at_least - slack(at_least), f"{found}, below {at_least}"

    return check
