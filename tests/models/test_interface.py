"""What a fit promises about its tests, its table and its warnings."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from statsmodels.iolib.summary2 import summary_col

import fracreg
from fracreg import DataError

pytestmark = pytest.mark.filterwarnings("error", "ignore::fracreg.ValidityWarning")

FORMULA = "y ~ x1 + x2"
SEVEN = ["s_gph", "d_gph", "t_gph", "tstar_gph", "mrr", "pp", "adf"]
DECIDING = ["combined", "robust_lr"]


def prose(result):
    return " ".join(result.summary().as_text().split())


@pytest.fixture
def res(frame):
    return fracreg.ols(FORMULA, frame).fit()


def test_tests_do_not_depend_on_the_estimator(estimator, frame, res, answers):
    other = estimator(FORMULA, frame).fit()
    assert other.memory().d == res.memory().d
    for answer in answers.values():
        ours, theirs = (list(map(str, answer(each).values())) for each in (res, other))
        assert ours == theirs


def test_the_method_changes_p_values_and_never_statistics(res):
    calibrated, published = (
        res.fractional_tests(method=method, reps=99).summary_frame()
        for method in ("calibrated", "published")
    )
    rows = [*SEVEN, *DECIDING, "beran_ml", "beran_m", "slow_root"]
    assert list(calibrated.index) == rows
    assert calibrated["statistic"][SEVEN].equals(published["statistic"][SEVEN])
    assert (calibrated["5%"] != published["5%"])[SEVEN].all()
    assert calibrated["combined":].equals(published["combined":])


def test_picking_tests_and_seeds(res):
    def draws(**options):
        return res.fractional_tests(reps=19, **options)["pp"].draws.tolist()

    picked = res.fractional_tests(tests=["pp", "robust_lr"], reps=19)
    assert (list(picked), picked.verdict) == (["pp", "robust_lr"], None)
    assert draws(tests="pp") == draws() != draws(tests="pp", rng=1)
    with pytest.raises(ValueError, match=r"'s_gph'.*'kpss'"):
        res.fractional_tests(tests=["kpss"])


@pytest.mark.parametrize("formula", [FORMULA, "I(y - x1 + 2 * x2) ~ 1"])
@pytest.mark.parametrize(("nobs", "d"), [(40, 0.8), (400, 0), (400, 0.5), (400, 1)])
def test_the_verdict_follows_its_tests(sample, formula, nobs, d):
    res = fracreg.ols(formula, sample(nobs, d)).fit()
    found = res.fractional_tests(tests=[*DECIDING, "slow_root"], alpha=0.1)
    fades, lasts, fractional = (test.pvalue <= 0.1 for test in found.values())
    words = {
        (False, True): ("not cointegrated", "unit root"),
        (True, True): ("fractional", "fractional"),
        (True, False): ("classical", "short memory"),
        (False, False): ("inconclusive", "inconclusive"),
    }[fades, lasts and (fractional or not fades)]
    assert found.verdict == words[formula != FORMULA]
    assert f"Verdict: {found.verdict}." in prose(found)
    assert found.probabilities.sum() == pytest.approx(1)


def test_beran_says_when_the_noise_is_not_white():
    def notes(ar):
        data = fracreg.simulate.cointegrated(400, 0, ar=ar)
        return prose(
            fracreg.ols("y ~ x", data).fit().fractional_tests(tests="beran_ml", reps=19)
        )

    assert "white noise (assumed)" in notes(0)
    assert "contradict" in notes(-0.6)
    assert "contradict" not in notes(0)


@pytest.mark.parametrize("method", ["calibrated", "published"])
def test_a_restriction_in_any_form(res, method):
    def statistic(*form):
        return res.lm_test(*form, method=method).statistic

    expected = statistic("x1 = 1, x2 = -2")
    for form in (
        ([[0, 1, 0], [0, 0, 1]], [1, -2]),
        (["x1 + x2 = -1", "2 * x1 = 2"],),
        (lambda b: [b["x1"] - 1, b[2] + 2],),
        (lambda b: b[[1, 2]] - [1, -2],),
    ):
        assert_allclose(statistic(*form), expected, rtol=1e-6)
    assert statistic([[0, 1, 0]]) == statistic("x1") == statistic("x1 = 0")
    fixed = res.lm_test("x1 = 1, x2 = -2", method=method, d=0.35)
    assert (fixed.df, fixed.d) == (2, 0.35)
    assert ("fracreg's own" in fixed.title) == (method == "calibrated")


@pytest.mark.parametrize("method", ["calibrated", "published"])
@pytest.mark.parametrize("exogenous", [False, True])
@pytest.mark.parametrize("side", ["two-sided", "larger", "smaller"])
def test_p_values_and_critical_values_agree(frame, method, exogenous, side):
    res = fracreg.gls(FORMULA, frame, exogenous=exogenous).fit()
    decisions = set()
    for value in res.params["x1"] + res.bse["x1"] * np.linspace(-8, 8, 17):
        test = res.lm_test([0, 1, 0], value, method=method, alternative=side)
        sign = 1 if test.tail == "right" else -1
        for key, point in test.critical_values.items():
            decisions.add(rejects := test.pvalue <= int(key[:-1]) / 100)
            assert rejects == (sign * test.statistic >= sign * point)
    assert decisions == {False, True}


@pytest.mark.parametrize("test", ["lm_test", "f_test"])
@pytest.mark.parametrize(
    ("R", "cause"),
    [
        ([[0, 1]], "3 columns"),
        ("x1 = 1, 2 * x1 = 2", "redundant"),
        ("x1 = 1, x1 = 2", "contradictory"),
        ("x3 = 0", "'x3' is not a parameter"),
    ],
)
def test_bad_restrictions_list_the_parameters(res, test, R, cause):
    with pytest.raises(DataError, match=f"{cause}.*Intercept, x1, x2"):
        getattr(res, test)(R)


def test_bad_functions_and_sides(res):
    with pytest.raises(DataError, match="Intercept, x1, x2"):
        res.lm_test(lambda b: b["x3"])
    with pytest.raises(DataError, match="missing or infinite"):
        res.lm_test(lambda b: np.log(b["x2"]))
    with pytest.raises(ValueError, match="one restriction"):
        res.lm_test("x1, x2", alternative="larger")


@pytest.mark.parametrize("exogenous", [False, True])
@pytest.mark.parametrize("d", [0, 0.4, 0.7])
def test_the_gls_table_is_that_of_lm_test(sample, d, exogenous):
    res = fracreg.gls(FORMULA, sample(300, d), trend="ct", exogenous=exogenous).fit()
    rows = np.eye(4)
    assert_allclose(res.pvalues, [res.lm_test(row).pvalue for row in rows])
    for alpha in (0.05, 0.3):
        for row, b, ends in zip(
            rows, res.params, res.conf_int(alpha).values, strict=True
        ):
            for end in ends:
                if np.isinf(end):
                    assert res.lm_test(row, b + np.sign(end) * 1e6).pvalue > alpha
                else:
                    assert res.lm_test(row, end).pvalue == pytest.approx(
                        alpha, abs=1e-4
                    )
                    assert res.lm_test(row, b + 1.05 * (end - b)).pvalue < alpha


def test_a_break_date_is_ready_for_the_model(frame):
    shifted = frame.assign(y=frame.y + 10 * (frame.index >= "2008-09"))
    for data in (shifted[::-1], shifted.to_period("M"), shifted.reset_index(drop=True)):
        test = fracreg.ols(FORMULA, data).fit().break_test(reps=19)
        model = fracreg.ols(FORMULA, data, level_shift=test.date)
        assert model.exog[:, model.exog_names.index("level_shift")].argmax() == 104


def test_the_summary_says_what_was_used(estimator, frame):
    data = frame.assign(q=frame.index.quarter, war=frame.index.year == 2003)
    res = estimator("y ~ x1 + x2 + C(q) + war", data, trend="ct").fit()
    text = prose(res)
    assert "Dep. Variable: y" in text
    assert "Time: index" in text
    assert "2000-01-01 to 2016-08-01" in text
    assert "Intercept, C(q)[T.2], C(q)[T.3], C(q)[T.4], war[T.True], trend" in text
    assert f"Memory d (std err): {res.memory(method='averaged').d:.3f}" in text
    assert ("takes the persistent regressors as exogenous" in text) == (
        estimator != fracreg.gls
    )
    assert_allclose(
        res.summary(alpha=0.1).summary_frame(),
        np.c_[res.params, res.bse, res.tvalues, res.pvalues, res.conf_int(0.1)],
    )


def test_a_negative_r_squared_is_explained(sample):
    frame = sample(d=1.5)
    res = fracreg.gls("y ~ 1", frame).fit()
    assert res.rsquared < 0
    assert "can be negative" in prose(res)


def test_each_warning_is_among_the_notes(estimator, frame, answers):
    data = frame[:80].drop(frame.index[9]).astype({"x1": str})
    data["noise"] = fracreg.simulate.arfima(79, 0, rng=5)

    def noted(call):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = call()
        assert {each.filename for each in caught} <= {
            __file__,
            answers["lm"].__code__.co_filename,
        }
        parts = result.values() if isinstance(result, dict) else [result]
        notes = {note for part in parts for note in part.notes}
        assert set() < {str(each.message) for each in caught} <= notes
        return result

    res = noted(lambda: estimator(FORMULA + " + noise + y.shift()", data).fit())
    for cause in ("holds text", "skips 2 period", "sample has only 7"):
        assert cause in prose(res)
    for answer in answers.values():
        noted(lambda answer=answer: answer(res))


def test_the_output_names_the_left_side(frame, answers):
    res = fracreg.ols("x2 ~ y", frame).fit()
    for result in (
        res,
        res.fractional_tests(reps=19),
        res.lm_test("y"),
        res.break_test(reps=19),
    ):
        assert "Dep. Variable: x2" in prose(result)


def test_other_tables_take_our_results(sample):
    frame = sample(100)
    fits = [
        getattr(fracreg, name)(FORMULA, frame).fit()
        for name in ("ols", "gls", "rlm", "nbls")
    ]
    columns = summary_col([*fits, smf.ols(FORMULA, frame).fit()], stars=True).as_text()
    table = fracreg.compare(fits)
    latex = pytest.importorskip("stargazer.stargazer").Stargazer(fits).render_latex()
    for res, (_, ours) in zip(fits, table.summary_frame().items(), strict=True):
        assert f"{res.params['x1']:.4f}***" in columns
        assert f"({res.bse['x1']:.4f})" in columns
        assert f"({res.bse['x1']:.3f})" in latex
        assert ours["x1", "pvalue"] == res.pvalues["x1"]
        assert ours["fit", "d"] == res.memory(method="averaged").d
    verdict = fits[0].fractional_tests(tests=DECIDING).verdict
    assert set(table.summary_frame().loc["fit", "verdict"]) == {verdict}
    assert "(1), (3), (4): This table takes" in " ".join(table.as_text().split())
    assert max(map(len, table.as_text().splitlines())) <= 80


@pytest.mark.parametrize(
    ("name", "html", "latex", "markdown"),
    [
        ("gdp_real", "gdp_real", r"gdp\_real", r"gdp\_real"),
        ("R&D %", "R&amp;D %", r"R\&D \%", "R&amp;D %"),
        ("<b>", "&lt;b&gt;", r"\textless{}b\textgreater{}", "&lt;b&gt;"),
        ("=1+1", "=1+1", "=1+1", "=1+1"),
        ("Größe", "Größe", r"Gr\"{o}\ss{}e", "Größe"),
    ],
)
def test_names_are_escaped_once_everywhere(frame, name, html, latex, markdown):
    x = frame[["x1", "x2"]].set_axis([name, "x2"], axis=1).astype({name: str})
    with pytest.warns(fracreg.DataWarning):
        res = fracreg.FracOLS(frame.y, x, trend="c").fit()
    results = [
        res,
        res.lm_test(f"{name} = 1"),
        res.fractional_tests(tests="pp", reps=19),
    ]
    for table in (
        each.summary() for each in [*results, fracreg.memory(frame.y.rename(name))]
    ):
        count = table.as_text().count(name)
        assert count >= 1
        assert table.as_html().count(html) == count
        assert table.as_latex().count(latex) == count
        assert table.as_markdown().count(markdown) == count
        assert table.as_csv().count(name) == count
        assert not re.search(r'(^|,)"?=', table.as_csv(), flags=re.MULTILINE)


def test_subset_and_declared_columns(frame):
    late = frame.index >= "2003"
    res = fracreg.ols(
        FORMULA, frame[::-1], subset=late[::-1], deterministic=["x2"]
    ).fit()
    pd.testing.assert_series_equal(
        res.params, fracreg.ols(FORMULA, frame[late]).fit().params
    )
    assert "Deterministic: Intercept, x2" in prose(res)
    bare = fracreg.ols("y ~ x1 - 1", frame).fit().fractional_tests(tests="pp", reps=19)
    assert "Deterministic: none" in prose(bare)
