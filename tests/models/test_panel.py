"""The mean slope of a panel, and the tests of the whole."""

import io
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.iolib.summary2 import summary_col

import fracreg
from benchmarks.panels import draw_panel
from fracreg import DataError, DataWarning, ValidityWarning, panel


def drawn(seed=0, units=5, nobs=100, d=0.3, **options):
    return draw_panel(np.random.default_rng(seed), units, nobs, d, **options)


def published(data, **options):
    return panel("y ~ x", data, method="published", **options).fit()


@pytest.fixture(scope="module")
def res():
    return panel("y ~ x", drawn()).fit()


@pytest.mark.filterwarnings("ignore:The units' errors move together")
@pytest.mark.parametrize(("factors", "name"), [(False, "MG"), (True, "CCEMG")])
def test_published_figures_equal_plm(shared_data, factors, name):
    options = {"entity": "country", "factors": factors, "method": "published"}
    fit = panel("ls ~ ld", shared_data("parity"), time="time", **options).fit()
    plm = shared_data("reference_answers").query(f"method == '{name} ls ~ ld'")
    ours = fit.params["ld"], fit.bse["ld"], fit.dependence_test().statistic
    assert_allclose(ours, plm["value"].astype(float), rtol=1e-7)


def test_an_unbalanced_panel_from_twenty_periods_equals_the_definition():
    data = drawn(nobs=26).drop(
        [(0, 1), (0, 2), (1, 9), *((2, t) for t in range(21, 27))]
    )
    means, slopes, resid = data.groupby("t").transform("mean"), [], {}
    for unit, own in data.groupby("unit"):
        x = np.column_stack([own["x"], np.ones(len(own)), means.loc[own.index]])
        slopes.append((b := np.linalg.lstsq(x, own["y"], rcond=None)[0])[0])
        resid[unit] = (own["y"] - x @ b).droplevel("unit")
    pairs = [pd.concat(two, axis=1).dropna() for two in combinations(resid.values(), 2)]
    cd = sum(len(p) ** 0.5 * p.corr().iloc[0, 1] for p in pairs) / len(pairs) ** 0.5
    fit = published(data.sample(frac=1, random_state=0))
    assert_allclose(fit.params, np.mean(slopes))
    assert_allclose(fit.bse, np.std(slopes, ddof=1) / 5**0.5)
    assert_allclose(fit.dependence_test().statistic, cd)
    assert_allclose(fit.resid, pd.concat(resid), atol=1e-9)


def test_the_default_averages_the_units_own_fits(res):
    data = drawn()
    others = data.drop(0).groupby("t").mean().add_prefix("m")
    given = {"deterministic": ["my", "mx"], "time": "t"}
    first = fracreg.gls("y ~ x + my + mx", data.loc[0].join(others), **given).fit()
    assert_allclose(res.units.loc[0, "x"], first.params["x"], rtol=1e-6)
    assert_allclose(res.params["x"], res.units["x"].mean())
    assert_allclose(res.bse["x"], res.units["x"].sem())
    assert_allclose(res.t_test("x = 0").pvalue, res.pvalues["x"])


def test_results_are_saved_compared_and_drawn(res):
    res.save(file := io.BytesIO())
    again = fracreg.load(io.BytesIO(file.getvalue()))
    assert str(again.summary()) == str(res.summary())
    assert str(again.fractional_tests(reps=99)) == str(res.fractional_tests(reps=99))
    pd.testing.assert_frame_equal(again.units, res.units)
    assert "CCE" in fracreg.compare({"panel": res}).as_latex()
    plt = pytest.importorskip("matplotlib.pyplot")
    figure = res.plot_units()
    assert len(figure.axes[0].get_yticks()) == 5
    plt.close(figure)


@pytest.mark.parametrize("name", ["forecast", "predict", "half_life", "spread"])
def test_what_needs_one_series_is_refused(res, name):
    with pytest.raises(NotImplementedError, match="one unit"):
        getattr(res, name)()


def test_faults_are_named():
    data = drawn()
    with pytest.raises(DataError, match=r"unit '3'.*date 7 occurs more than once"):
        published(pd.concat([data, data.loc[[(3, 7)]]]))
    with pytest.raises(DataError, match=r"Too few units \('0', '1'\)"):
        published(data.loc[[0, 1]])
    with pytest.raises(DataError, match="entity="):
        published(data.reset_index())
    with pytest.raises(DataError, match="factors=False"):
        panel("y ~ 1", data, trend="ct").fit()
    with pytest.warns(DataWarning, match="unit '4': It is left out"):
        assert len(published(data.iloc[:410]).units) == 4
    with pytest.warns(ValidityWarning, match="factors=True"):
        published(data, factors=False)


@pytest.mark.parametrize("units", [2, 4, 17])
def test_a_model_of_one_series_refuses_a_panel_with_numbered_periods(units):
    data = drawn(units=units, nobs=60)
    flat = data.reset_index()
    for each in (
        data,
        flat,
        flat.sort_values("t"),
        flat.iloc[9:],
        flat.drop(columns="unit"),
    ):
        with pytest.raises(DataError, match=r"fracreg\.panel or fracreg\.fit_each"):
            fracreg.gls("y ~ x", each)


def test_hours_within_numbered_days_are_one_series():
    data = drawn(units=6, nobs=24).rename_axis(["day", "hour"]).reset_index()
    assert fracreg.ols("y ~ x", data).fit().nobs == 144


@pytest.mark.simulation
def test_the_panel_test_holds_its_size_and_has_power(assert_rate):
    def rejects(seed, d):
        tests = published(drawn(seed, 12, 120, d)).fractional_tests(reps=99, rng=seed)
        return tests.verdict == "cointegrated"

    assert_rate([rejects(seed, 1) for seed in range(20)], at_most=0.1)
    assert_rate([rejects(seed, 0.7) for seed in range(20)], at_least=0.7)


def test_holes_do_not_hide_a_relation():
    data = drawn(units=4)
    tests = published(data[np.arange(400) % 17 != 3]).fractional_tests(reps=199)
    assert tests.verdict == "cointegrated"


def test_summary_col_takes_a_panel(res):
    assert f"{res.params['x']:.4f}" in str(summary_col([res]))
