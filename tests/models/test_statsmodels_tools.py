"""Every function of statsmodels.stats and .graphics that takes a result, given ours."""

import importlib
import inspect
import pkgutil
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
import statsmodels.graphics
import statsmodels.stats
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from statsmodels.sandbox.regression.predstd import wls_prediction_std

import fracreg

plt = pytest.importorskip("matplotlib.pyplot")
pytestmark = pytest.mark.filterwarnings(
    "ignore::fracreg.ValidityWarning", "ignore::FutureWarning"
)

RESULT = re.compile(r"res|model|result|(model_|ols)?results(_[xz])?")
# These arguments have a result's name and hold something else.
OTHERS = {"tukeyplot", "maybe_name_or_idx", "OaxacaResults"}
# The inner steps of anova_lm, which take its half-made table.
OTHERS |= {"anova1_lm_single", "anova2_lm_single", "anova3_lm_single"}
FORMULA = "y ~ x1 + x2"
DATA = fracreg.simulate.cointegrated(100, 0.4, slope=[1, -2], rng=0)
ARGUMENTS = {
    "exog_idx": "x1",
    "focus_exog": "x1",
    "group": np.arange(100) // 10,
    "contrasts": np.eye(3),
    "params": np.ones(3),
    "r_matrix": np.eye(3),
    "value": np.zeros(3),
    "term_name": "x1",
    "nlags": 2,
    "exog": np.ones((100, 3)),
}
PLOTS = {"abline_plot", "plot_fit", "plot_regress_exog", "plot_partregress_grid"}
PLOTS |= {"plot_ccpr", "plot_ccpr_grid", "influence_plot", "plot_leverage_resid2"}
FIGURES = {"t_test_multi", "wald_test_noncent", "acorr_breusch_godfrey"}


def tools():
    found = {}
    for package in (statsmodels.stats, statsmodels.graphics):
        for each in pkgutil.iter_modules(package.__path__):
            if each.ispkg or each.name.startswith("_"):
                continue
            module = importlib.import_module(f"{package.__name__}.{each.name}")
            found |= {
                name: tool
                for name, tool in vars(module).items()
                if not name.startswith("_")
                and name not in OTHERS
                and callable(tool)
                and getattr(tool, "__module__", "") == module.__name__
                and (name == "anova_lm" or takes_a_result(tool))
            }
    return found


def takes_a_result(tool):
    try:
        return any(map(RESULT.fullmatch, inspect.signature(tool).parameters))
    except ValueError:
        return False


TOOLS = tools()
RECURSIVE = "recursive_olsresiduals"


def call(name, res, other=None):
    arguments = {}
    for key, each in inspect.signature(TOOLS[name]).parameters.items():
        if each.kind is each.VAR_POSITIONAL:
            return TOOLS[name](res)
        if RESULT.fullmatch(key):
            arguments[key] = other if key == "results_z" else res
        elif key == "group2" or (
            each.default is each.empty and each.kind is not each.VAR_KEYWORD
        ):
            arguments[key] = ARGUMENTS.get(key, ARGUMENTS["group"])
    return TOOLS[name](**arguments)


@pytest.fixture(scope="module", params=["ols", "gls"])
def fits(request):
    make = getattr(fracreg, request.param)
    return make(FORMULA, DATA).fit(), make("y ~ I(x1 ** 2)", DATA).fit()


def test_the_search_finds_the_tools():
    assert {"anova_lm", "cov_hac", "OLSInfluence", *PLOTS, *FIGURES} <= TOOLS.keys()


def test_recursive_residuals_are_those_of_least_squares(fits):
    plain = smf.ols(FORMULA, DATA).fit()
    assert_allclose(*(call(RECURSIVE, res)[0] for res in (fits[0], plain)))


@pytest.mark.parametrize("name", sorted(TOOLS.keys() - PLOTS - FIGURES - {RECURSIVE}))
def test_a_tool_that_assumes_short_memory_names_what_to_use(name, fits):
    with pytest.raises((AttributeError, ValueError), match=r"not offered.*Use "):
        call(name, *fits)


@pytest.mark.parametrize("name", sorted(PLOTS))
def test_a_plot_draws_the_points_that_it_does_for_least_squares(name):
    def points(res):
        figure = call(name, res)
        parts = [line.get_xydata() for ax in figure.axes for line in ax.lines]
        parts += [dots.get_offsets() for ax in figure.axes for dots in ax.collections]
        plt.close(figure)
        return np.vstack(parts)

    formula = "y ~ x1" if name == "abline_plot" else FORMULA
    ours, theirs = (points(each.ols(formula, DATA).fit()) for each in (fracreg, smf))
    assert len(ours) >= 2
    assert_allclose(ours, theirs, atol=1e-8)


def test_a_plot_of_another_estimator_shows_that_fit():
    res = fracreg.gls(FORMULA, DATA).fit()
    figure = call("plot_fit", res)
    drawn = figure.axes[0].lines[1].get_ydata()
    plt.close(figure)
    assert_allclose(np.sort(drawn), np.sort(res.fittedvalues))
    with pytest.raises(AttributeError, match="Use plot_diagnostics"):
        call("influence_plot", res)


def test_the_tools_that_give_figures(fits):
    res = fits[0]
    tested = call("t_test_multi", res)
    assert_allclose(tested["P>|t|"], res.t_test(np.eye(3)).pvalue)
    expected = np.ones(3) @ np.linalg.solve(res.cov_params(), np.ones(3))
    assert_allclose(abs(call("wald_test_noncent", res)), expected)
    plain = smf.ols(FORMULA, DATA).fit()
    plain._results._cache["resid"] = res.resid.to_numpy()
    assert_allclose(*(call("acorr_breusch_godfrey", fit)[:4] for fit in (res, plain)))


def test_influence_is_that_of_least_squares():
    ours, theirs = (each.ols(FORMULA, DATA).fit() for each in (fracreg, smf))
    assert_frame_equal(*(fit.get_influence().summary_frame() for fit in (ours, theirs)))


@pytest.mark.parametrize(
    "make",
    [
        lambda: fracreg.arfima("y ~ x1", DATA, order=(0, 0)),
        lambda: fracreg.fcvar(DATA[["y", "x1"]], rank=1, lags=0),
    ],
)
def test_results_of_other_models_refuse_every_tool(make):
    res = make().fit()
    # These raise on a shape or a keyword before they read the model.
    sooner = {"wald_test_noncent", "abline_plot", "cov_crosssection_0", "plot_predict"}
    for name in sorted(TOOLS.keys() - sooner - {"t_test_multi"}):
        with pytest.raises((AttributeError, TypeError, ValueError)) as caught:
            call(name, res, res)
        # Some tools check the class or shape themselves, in clear words.
        assert re.search(
            "not offered.*Use |regression|linear model|1d", str(caught.value)
        )
    with pytest.raises(AttributeError, match="not offered"):
        TOOLS["anova_lm"](res, res)
    with pytest.raises(AttributeError, match="has no attribute 'scale'"):
        _ = res.scale


def test_unrelated_walks_get_no_table_of_variance():
    steps = np.random.default_rng(0).standard_normal((300, 2))
    walks = pd.DataFrame(steps.cumsum(axis=0), columns=["y", "x"])
    small, large = (fracreg.ols(each, walks).fit() for each in ("y ~ 1", "y ~ x"))
    mixed = smf.ols("y ~ 1", walks).fit(), large
    for pair in [(small, large), (small._results, large._results), mixed]:
        with pytest.raises(AttributeError, match=r"anova_lm.*lm_test"):
            TOOLS["anova_lm"](*pair, scale=1.0)
    with pytest.raises(AttributeError, match="get_forecast"):
        wls_prediction_std(large)


def test_a_model_is_rebuilt_from_its_init_keywords(estimator):
    options = {"trend": "ct", "exogenous": True, "max_root": 0.7, "gap": 0.5}
    model = estimator(FORMULA, DATA, deterministic=["Intercept", "x2"], **options)
    again = type(model)(model.endog, model.exog, **model._get_init_kwds())
    assert again.design.deterministic == model.design.deterministic
    assert again.design.stated == model.design.stated
    for name in ("params", "bse", "pvalues"):
        assert_allclose(getattr(again.fit(), name), getattr(model.fit(), name))


@pytest.mark.parametrize("keyword", ["hasconst", "eval_env", "drop_cols"])
def test_an_unknown_keyword_is_refused(keyword):
    with pytest.raises(
        TypeError, match=f"(FracOLS|from_formula)\\(\\) .* keyword argument '{keyword}'"
    ):
        fracreg.ols(FORMULA, DATA, **{keyword: 0})


@pytest.mark.parametrize("skip_single", [False, True])
def test_terms_are_tested_in_the_order_of_statsmodels(skip_single):
    data = DATA.assign(g=list("abcd") * 25)
    options = {"combine_terms": ["g"], "extra_constraints": [("own", np.eye(8)[1:3])]}
    ours, theirs = (
        each.ols("y ~ x1 * g", data)
        .fit()
        .wald_test_terms(skip_single, scalar=True, **options)
        .table["df_constraint"]
        for each in (fracreg, smf)
    )
    assert list(ours.items()) == list(theirs.items())
