import numpy as np
import pytest
from scipy import signal

import fracreg
from fracreg.cointegration.equal_orders import order_covariance, wald_statistic
from fracreg.kernels.filters import fracdiff

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")


def series(rng, orders, nobs=400):
    shocks = rng.standard_normal((len(orders), nobs)) + 0.5 * rng.standard_normal(nobs)
    return fracdiff(shocks, -np.array(orders)).T


def test_statistic_equals_its_definition():
    x = series(np.random.default_rng(0), [1.0, 1.2, 1.1])
    d = fracreg.memory(x).d.to_numpy()
    steps = np.array([fracreg.fracdiff(x[:, a] - x[0, a], d[a]) for a in range(3)])
    w = [steps @ np.exp(2j * np.pi * j * np.arange(400) / 400) for j in range(1, 27)]
    g = sum(np.outer(v, v.conj()).real for v in w)
    c, s = g**2 / np.outer(np.diag(g), np.diag(g)), np.array([[1, 0, -1], [0, 1, -1]])
    slow = 49 * s @ d @ np.linalg.inv(s @ c @ s.T / 4 + np.eye(2) / np.log(400)) @ s @ d
    test = fracreg.equal_memory(x)
    assert (test.statistic, test.df) == (pytest.approx(slow), 2)


@pytest.mark.parametrize(
    ("dataset", "orders", "bands", "expected"),
    [
        ("canada_voting", {"ir_can": 0.9041, "ir_us": 0.7844}, (42, 23), 1.9291),
        ("sp500_volatility", {"log_rv": 0.4596, "log_iv": 0.62}, (35, 20), 3.1311),
    ],
)
def test_statistic_agrees_with_the_reference(
    shared_data, dataset, orders, bands, expected
):
    x = shared_data(dataset)[list(orders)].to_numpy().T
    d = np.array(list(orders.values()))
    covariance = order_covariance(fracdiff(x[:, 1:] - x[:, :1], d), bands[1])
    # The orders are given to four decimals.
    found = wald_statistic(d, covariance, bands[0], x.shape[-1])
    assert found == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("d", [0.3, 1.0])
def test_size_and_power(d, assert_rate):
    rng = np.random.default_rng(1)
    null = [fracreg.equal_memory(series(rng, [d, d])) for _ in range(150)]
    assert_rate([test.pvalue <= 0.05 for test in null], at_most=0.05)
    apart = [fracreg.equal_memory(series(rng, [d, d + 0.5])) for _ in range(20)]
    assert_rate([test.pvalue <= 0.05 for test in apart], at_least=0.9)
    for test in null + apart:
        assert (test.pvalue <= 0.05) == (test.statistic >= test.critical_values["5%"])


def test_a_gap_from_the_short_run_seldom_rejects_without_a_warning(assert_rate):
    rng, silent = np.random.default_rng(2), []
    for _ in range(40):
        x = series(rng, [0.4, 0.4], 1000)
        x[:, 0] = signal.lfilter([1], [1, -0.75], x[:, 0])
        test = fracreg.equal_memory(x)
        warned = any("may be behind" in note for note in test.notes)
        silent.append(test.pvalue <= 0.05 and not warned)
    assert_rate(silent, at_most=0.1)


def test_one_series_is_refused():
    with pytest.raises(fracreg.DataError, match="from 2 to"):
        fracreg.equal_memory(fracreg.datasets.crude()["WTI"])


def test_a_time_counter_is_refused():
    with pytest.raises(fracreg.DataError, match="'t' is a straight line"):
        fracreg.equal_memory(fracreg.datasets.crude().assign(t=np.arange(393.0)))
