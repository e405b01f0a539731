import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fracreg
from fracreg.cointegration.any_order_statistics import variance_ratio
from fracreg.kernels.filters import fracdiff

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")


def system(rng, orders, nobs=300):
    """Series that all load on the first component, and each on one more."""
    parts = fracdiff(rng.standard_normal((len(orders), nobs)), -np.array(orders))
    return pd.DataFrame((parts + parts[0]).T).add_prefix("s")


def test_statistics_equal_their_definition():
    frame = system(np.random.default_rng(0), [1, 1, 0.2])
    fixed = np.vander(np.arange(300.0), 2)
    z = frame.to_numpy() - fixed @ np.linalg.lstsq(fixed, frame, rcond=None)[0]
    y = fracreg.fracdiff(z, -0.1)
    roots = np.sort(np.linalg.eigvals(z.T @ z @ np.linalg.inv(y.T @ y)).real)
    table = fracreg.cointegration_rank(frame, trend="ct", reps=19).table
    assert_allclose(table["statistic"], 300**0.2 * roots.cumsum()[::-1])


def test_statistics_agree_with_longmemoryts(shared_data):
    rows = shared_data("reference_values").query("method == 'variance_ratio'")
    assert len(rows) == 10
    for row in rows.itertuples():
        names = row.series.removeprefix("~ ").split(" + ")
        frame = shared_data(row.dataset)[names]
        if row.settings.endswith("demean"):
            res = fracreg.ols(f"{names[0]} ~ {'+'.join(names[1:])}", frame).fit()
            found = [
                fracreg.cointegration_rank(frame, reps=19).tests[0].statistic,
                res.fractional_tests(tests="variance_ratio", reps=19)[
                    row.method
                ].statistic,
            ]
        else:
            found = variance_ratio((frame - frame.iloc[0]).to_numpy()[1:].T)
        assert_allclose(found, row.value, atol=1e-8, rtol=0)


def test_published_critical_values_at_order_one():
    frame = system(np.random.default_rng(1), [1, 1, 1], 500)
    result = fracreg.cointegration_rank(frame, d=1, method="published", reps=1999)
    # The figures have two decimals, and each side an error of about 0.01.
    assert_allclose(result.table["5%"], [5.39, 3.56, 1.82], atol=0.05)


@pytest.mark.parametrize(("orders", "rank"), [([0.9, 0.9], 0), ([1, 1, 0], 1)])
def test_the_rank_is_found(orders, rank, assert_rate):
    rng = np.random.default_rng(2)
    found = np.array(
        [
            fracreg.cointegration_rank(system(rng, orders), reps=19, rng=rng).rank
            for _ in range(50)
        ]
    )
    assert_rate(found > rank, at_most=0.05)
    assert_rate(found == rank, at_least=0.85)


def test_the_search_stops_at_the_first_rank_that_stands():
    frame = system(np.random.default_rng(3), [1, 0, 0], 600)
    result = fracreg.cointegration_rank(frame, reps=99)
    assert result.rank == 2
    assert result.table["reject"].tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("orders", "options", "text"),
    [
        ([0.2, 0.2], {}, "above 1/2"),
        ([0.5, 1.5], {}, "differ"),
        ([0, 0], {"d": 1}, "Every"),
    ],
)
def test_warns_outside_its_assumptions(orders, options, text):
    frame = system(np.random.default_rng(4), orders)
    with pytest.warns(fracreg.ValidityWarning, match=text):
        fracreg.cointegration_rank(frame, reps=19, **options)


def test_bad_input_is_refused():
    frame = system(np.random.default_rng(5), [1, 1])
    with pytest.raises(fracreg.DataError, match="'sum' is a linear function"):
        fracreg.cointegration_rank(frame.assign(sum=frame.sum(axis=1) + 3))
    with pytest.raises(fracreg.DataError, match="from 2 to 12"):
        fracreg.cointegration_rank(frame[["s0"]])
    with pytest.raises(ValueError, match="raise reps"):
        fracreg.cointegration_rank(frame, reps=19, alpha=0.01)
