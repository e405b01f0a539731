"""Everything inherited from statsmodels is right under long memory, or withdrawn."""

import numpy as np
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.regression.linear_model import (
    RegressionModel,
    RegressionResults,
    RegressionResultsWrapper,
)
from statsmodels.robust.norms import TukeyBiweight

import fracreg

pytestmark = pytest.mark.filterwarnings("error", "ignore::fracreg.ValidityWarning")

FORMULA = "y ~ x1 + x2"
# These describe the fit in levels, and assume nothing about the errors.
DESCRIPTIVE = [
    "centered_tss",
    "condition_number",
    "df_model",
    "df_resid",
    "eigenvals",
    "ess",
    "fittedvalues",
    "k_constant",
    "mse_model",
    "mse_resid",
    "mse_total",
    "nobs",
    "params",
    "resid",
    "resid_pearson",
    "rsquared",
    "rsquared_adj",
    "scale",
    "ssr",
    "uncentered_tss",
    "use_t",
    "wresid",
]
# These are ours, and each is tested below or with prediction and saving.
REPLACED = [
    "bse",
    "conf_int",
    "cov_kwds",
    "cov_params",
    "cov_type",
    "f_pvalue",
    "f_test",
    "fvalue",
    "get_influence",
    "get_prediction",
    "initialize",
    "load",
    "model",
    "normalized_cov_params",
    "predict",
    "pvalues",
    "save",
    "summary",
    "t_test",
    "tvalues",
    "wald_test",
    "wald_test_terms",
]


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_whatever_else_is_inherited_names_what_to_call(estimator, frame):
    res = estimator(FORMULA, frame).fit()
    assert isinstance(res, RegressionResultsWrapper)
    assert type(res._results) is fracreg.FracRegressionResults
    assert isinstance(res._results, RegressionResults)
    inherited = public(RegressionResults) | (
        public(res) & public(smf.ols(FORMULA, frame).fit())
    )
    withdrawn = inherited - {*DESCRIPTIVE, *REPLACED}
    assert {"aic", "HC3_se"} <= withdrawn
    for name in withdrawn:
        with pytest.raises(
            AttributeError, match=f"{name} is not offered.*Use"
        ) as error:
            getattr(res, name)
        assert hasattr(res, str(error.value).split("Use ")[1].split()[0].strip("()"))


@pytest.mark.parametrize("formula", [FORMULA, "y ~ x1 - 1", "y ~ x1 + C(q) - 1"])
def test_least_squares_describes_the_fit_as_statsmodels_does(formula, frame):
    frame["q"] = frame.index.quarter
    res, peer = fracreg.ols(formula, frame).fit(), smf.ols(formula, frame).fit()
    for name in DESCRIPTIVE:
        ours, theirs = getattr(res, name), getattr(peer, name)
        assert_allclose(ours, theirs, rtol=1e-9, atol=1e-10, err_msg=name)
        assert np.array_equal(getattr(ours, "axes", []), getattr(theirs, "axes", []))
    assert_allclose(res.params, peer.params, rtol=0, atol=1e-10)


def test_the_biweight_is_that_of_statsmodels():
    data = fracreg.simulate.cointegrated(200, 0.2, slope=[1, 2], outliers=0.1)
    peer = smf.rlm(FORMULA, data, M=TukeyBiweight()).fit(
        conv="coefs", tol=1e-12, maxiter=500
    )
    assert_allclose(fracreg.rlm(FORMULA, data).fit().params, peer.params, atol=1e-7)


def test_wald_tests_use_our_covariance(estimator, frame):
    res = estimator(FORMULA, frame).fit()
    b, covariance, dof = res.params, res.cov_params(), res.df_resid_inference
    assert list(covariance.index) == list(covariance.columns) == list(b.index)
    assert_allclose(res.normalized_cov_params * res.scale, covariance)
    assert_allclose(res.bse**2, np.diag(covariance))
    assert_allclose(res.tvalues, b / res.bse)
    assert "long memory" in res.cov_type
    assert "long memory" in res.cov_kwds["description"]
    assert_allclose(res.resid, frame.y - res.model.exog @ b)

    ratio = (b["x1"] - 1) / res.bse["x1"]
    for form in ("x1 = 1", ([0, 1, 0], 1), {"x1": 1}):
        single = res.t_test(form)
        assert_allclose(single.tvalue, ratio)
        assert_allclose(single.pvalue, 2 * stats.t.sf(abs(ratio), dof))
    gap = b.iloc[1:] - [1, -2]
    wald = gap @ np.linalg.solve(covariance.iloc[1:, 1:], gap)
    joint = res.f_test("x1 = 1, x2 = -2")
    assert_allclose(
        [joint.fvalue, joint.pvalue], [wald / 2, stats.f.sf(wald / 2, 2, dof)]
    )
    assert_allclose(res.wald_test("x1 = 1, x2 = -2", use_f=False).statistic, wald)
    assert_allclose(res.wald_test_terms().table["statistic"], res.tvalues**2)


@pytest.mark.parametrize("name", ["ols", "rlm", "nbls"])
def test_a_conventional_table(name, frame):
    res = getattr(fracreg, name)(FORMULA, frame).fit()
    each = res.t_test(np.eye(3))
    assert_allclose(res.pvalues, each.pvalue)
    for alpha in (0.05, 0.2):
        assert_allclose(res.conf_int(alpha), each.conf_int(alpha))
    slopes = res.f_test("x1 = 0, x2 = 0")
    assert_allclose([res.fvalue, res.f_pvalue], [slopes.fvalue, slopes.pvalue])


def test_the_overall_test_of_gls_is_that_of_lm_test(frame):
    res = fracreg.gls(FORMULA, frame).fit()
    test = res.lm_test("x1 = 0, x2 = 0")
    assert_allclose([res.fvalue, res.f_pvalue], [test.statistic, test.pvalue])


def test_a_term_of_several_columns_is_tested_whole(frame):
    res = fracreg.ols("y ~ x1 + x2 + C(q)", frame.assign(q=frame.index.quarter)).fit()
    table = res.wald_test_terms(skip_single=True).table
    assert list(table.index) == ["C(q)"]
    assert_allclose(table["statistic"], res.f_test(np.eye(6)[1:4]).fvalue)


def test_standard_errors_grow_with_the_memory(estimator, sample):
    frame = sample(400, 0.45)
    naive = smf.ols(FORMULA, frame).fit().bse
    assert (estimator(FORMULA, frame).fit().bse > 2 * naive).all()


def test_other_covariances_are_refused(estimator, frame):
    with pytest.raises(ValueError, match="short-memory"):
        estimator(FORMULA, frame).fit(cov_type="HAC", cov_kwds={"maxlags": 4})


def test_the_model(estimator, frame):
    model, peer = estimator(FORMULA, frame), smf.ols(FORMULA, frame)
    assert isinstance(model, RegressionModel)
    for name in ("df_model", "df_resid", "endog_names", "exog_names", "formula"):
        assert getattr(model, name) == getattr(peer, name)
    assert_allclose(model.predict([1, 2, 3]), peer.predict([1, 2, 3]))
    assert_allclose(model.whiten(model.exog), peer.wexog)
    kept = """df_model df_resid endog_names exog_names fit from_formula initialize
        predict whiten"""
    for name in public(RegressionModel) - set(kept.split()):
        with pytest.raises(AttributeError, match="Use"):
            getattr(model, name)
