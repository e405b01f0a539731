"""The test of equal accuracy: its definition, its peer, its size and its power."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import fft, linalg
from statsmodels.api import OLS

from benchmarks.forecasts.accuracy import noise, pvalues
from fracreg import DataError, compare_forecasts
from fracreg.dynamics import mean_loss
from fracreg.dynamics.arfima.process import Process


@pytest.fixture
def table():
    values = np.random.default_rng(0).gamma(2, size=(200, 3))
    return pd.DataFrame(values, pd.date_range("2000", periods=200), ["y", "a", "b"])


@pytest.mark.parametrize(("steps", "lags"), [(1, 6), (12, 11)])
def test_the_published_row_is_the_newey_west_test(table, steps, lags):
    y, a, b = table.to_numpy().T
    peer = OLS((y - a) ** 2 - (y - b) ** 2, np.ones(200)).fit(
        "pinv", "HAC", {"maxlags": lags}
    )
    both = compare_forecasts(y, a, b, steps=steps)
    test = both.forms["published"]
    assert_allclose(
        [test.statistic, test.pvalue], [abs(peer.tvalues[0]), peer.pvalues[0]]
    )
    assert all(word in repr(both) for word in ("Diebold", "calibrated", "mean loss is"))


@pytest.mark.parametrize(("d", "ar"), [(0.0, 0.0), (0.3125, 0.4)])
def test_a_member_has_the_variances_of_its_process(d, ar):
    edges, precisions, _, of_mean = mean_loss._family(400, 1)
    at = (
        np.argmin(abs(mean_loss._ORDERS - d)),
        np.argmin(abs(mean_loss._ROOTS - ar)),
        4,
        0,
    )
    at = np.ravel_multi_index(at, (21, 9, 9, 3))
    cov = linalg.toeplitz(Process.from_coefficients(d, [ar], []).autocovariances(400))
    cosines = fft.dct(np.eye(400), norm="ortho", axis=0)[edges[5:20]]
    assert_allclose(of_mean[at], cov.mean(), rtol=0.01)
    assert_allclose(
        1 / precisions[at, 5:20], np.diag(cosines @ cov @ cosines.T), rtol=0.1
    )


def test_order_units_and_labels_change_nothing(table):
    test = compare_forecasts(table["y"], table["a"], table["b"])
    swapped = compare_forecasts(*(1e9 * table[name][::-1] for name in "yba"))
    assert_allclose(swapped.pvalue, test.pvalue, atol=1e-4)  # ties among members
    short = compare_forecasts(table["y"], table["a"][50:][::-1], table["b"])
    assert short.pvalue == compare_forecasts(*table[50:].to_numpy().T).pvalue


def test_the_critical_value_is_where_the_test_rejects():
    z = noise(250, 0.2, np.random.default_rng(0))
    z += 1 - z.mean()
    test = mean_loss.averaged_test(z, 1)
    z += test.critical_values["5%"] / test.statistic - 1
    assert_allclose(mean_loss.averaged_test(z, 1).pvalue, 0.05)


@pytest.mark.simulation
@pytest.mark.parametrize(("d", "most"), [(0, 0.08), (0.2, 0.08), (0.4, 0.12)])
def test_size_under_long_memory(d, most, assert_rate):
    rng = np.random.default_rng(1)
    published, ours = np.transpose([pvalues(noise(250, d, rng)) for _ in range(100)])
    assert_rate(ours <= 0.05, at_most=most)
    if d:
        assert_rate(published <= 0.05, at_least=1.5 * d)


@pytest.mark.simulation
def test_power_without_it(assert_rate):
    rng = np.random.default_rng(2)
    published, ours = np.transpose(
        [pvalues(noise(250, 0, rng) + 0.2) for _ in range(100)]
    )
    assert_rate(ours <= 0.05, at_least=np.mean(published <= 0.05) - 0.15)


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"loss": "mse"}, ValueError, "'squared'"),
        ({"steps": 30}, DataError, "needs 240 complete rows"),
        ({"first": np.ones(199)}, DataError, "first must be one series of 200"),
        ({"first": np.full(200, np.inf)}, DataError, "infinite"),
        (
            {"first": np.zeros(200), "loss": "qlike"},
            DataError,
            "'first' is not positive",
        ),
        ({"first": np.ones(200), "second": np.ones(200)}, DataError, "never varies"),
    ],
)
def test_refusals(table, change, error, words):
    given = {"actual": table["y"], "first": table["a"], "second": table["b"]}
    with pytest.raises(error, match=words):
        compare_forecasts(**given | change)
