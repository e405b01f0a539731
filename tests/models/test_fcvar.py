"""The fractionally cointegrated VAR as a user meets it."""

import io
import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_series_equal
from statsmodels.datasets import macrodata
from statsmodels.tsa.vector_ar.vecm import VECM

import fracreg
from benchmarks.fcvar_designs import Design

# The VECM of older statsmodels uses np.matrix.
pytestmark = pytest.mark.filterwarnings("error", "ignore:the matrix subclass")

QUICK = {"rank": 1, "lags": 0, "method": "published"}
STORED = Path(__file__).parent / "saved" / "fcvar_format_2.pickle"


def draw(**design):
    """The relation is a - b; a falls and b rises after a gap, and c stands apart."""
    design = Design(
        **{"width": 3, "rank": 1, "lags": 0, "b": 0.8, "nobs": 200} | design
    )
    x = design.draw(1, np.random.default_rng(0))[0]
    dates = pd.period_range("2000-01", periods=design.nobs, freq="M")
    return pd.DataFrame(x.T, dates, list("abc")[: design.width])


def words(result):
    return " ".join(str(result.summary()).split())


@pytest.fixture(scope="module")
def series():
    return draw() + np.array([15, 10, 0])


@pytest.fixture(scope="module")
def res(series):
    return fracreg.fcvar(series, reps=39, max_lags=1).fit()


@pytest.fixture(scope="module")
def whole():
    """Our fit at d = b = 1, and statsmodels'."""
    frame = macrodata.load_pandas().data[["tbilrate", "infl", "unemp"]]
    options = {"deterministic": "restricted", "initial": 3, "d": 1, "reps": 39}
    peer = VECM(frame.to_numpy(), k_ar_diff=2, coint_rank=2, deterministic="ci")
    return fracreg.fcvar(frame, rank=2, lags=2, **options).fit(), peer.fit()


def test_whole_orders_give_the_vecm_under_the_right_labels(whole):
    ours, peer = whole
    for name in ("alpha", "beta", "gamma", "sigma_u", "resid", "fittedvalues", "llf"):
        assert_allclose(getattr(ours, name), getattr(peer, name), atol=1e-8)
    assert_allclose(ours.rho, peer.const_coint[0])
    assert_allclose(ours.gamma.loc["infl", "L2.unemp"], peer.gamma[1, 5])
    assert_allclose(ours.params["gamma.infl.L2.unemp"], peer.gamma[1, 5])
    assert_allclose(ours.bse["gamma.infl.L2.unemp"], peer.stderr_gamma[1, 5])
    assert_allclose(ours.bse["alpha.unemp.ec2"], peer.stderr_alpha[2, 1])
    assert ours.resid.index[0] == 3


def test_forecasts_and_responses_are_those_of_the_vecm(whole):
    ours, peer = whole
    mean, lower, upper = peer.predict(4, alpha=0.1)
    assert_allclose(ours.forecast(4), mean)
    assert_allclose(ours.get_forecast(4).conf_int(0.1), np.hstack([lower, upper]))
    frame = ours.get_forecast(4).summary_frame(0.1)
    assert_allclose(frame["infl", "mean_ci_upper"], upper[:, 1])
    found = ours.impulse_responses(4, orthogonal=True).loc["tbilrate", "unemp"]
    assert_allclose(found["response"], peer.orth_ma_rep(4)[:, 2, 0])
    assert (found["lower"] < found["upper"]).all()


def test_the_published_example_of_canadian_voters(shared_data):
    frame = shared_data("canada_voting")[["month", "lib", "ir_can", "un_can"]]
    res = fracreg.fcvar(frame, lags=2, method="published").fit()
    assert_allclose(res.rank_table["statistic"][:3], [25.454, 3.186, 0.120], atol=1e-3)
    assert_allclose([res.rank, res.d, res.bse["d"]], [1, 0.5690, 0.0490], atol=1e-4)
    assert_allclose(res.lr_test(beta="lib").statistic, 13.557, atol=1e-3)
    assert_allclose(res.forecast(12).loc["2001-12-01"], [0.194, 7.424, -2.814], 0, 1e-3)
    assert "- 0.1114 ir_can + 0.2404 un_can + gap" in words(res)
    assert "lib falls and un_can rises" in words(res)


def test_the_choices_find_the_truth_and_show_how(res):
    assert (res.rank, res.lags) == (1, 0)
    assert res.lag_table["bic"].idxmin() == res.lag_table["chosen"].idxmax() == 0
    assert list(res.rank_table["chosen"]) == [False, True, False, False]
    assert res.rank_table["pvalue"][0] == 1 / 40
    assert res.rank_table["llf"][1] == res.llf
    assert_frame_equal(res.rank_table, res.model.rank_table)


def test_the_summary_tells_what_the_tests_do(res, series):
    text, life, test = words(res), res.half_life(), res.lr_test(alpha="b")
    assert f" b {test.statistic:.3f} {test.pvalue:.3f} " in text
    assert "after a positive gap, a falls" in text
    assert ("b rises" in text) == (test.pvalue <= 0.05)
    assert "interval: {:.0f} to {:.0f})".format(*life.conf_int()) in text
    constant, slopes = text.split("ec1: a = ")[1].split()[0], -res.beta["ec1"][1:]
    gap = series["a"] - float(constant) - series[["b", "c"]] @ slopes
    assert_allclose(res.gaps["ec1"], gap, atol=1e-3)
    assert abs(gap.mean()) < 0.2 * gap.std()


def test_a_response_that_is_not_shown_is_worded_so():
    oil = fracreg.fcvar(np.log(fracreg.datasets.crude()), **QUICK).fit()
    assert oil.lr_test(alpha="WTI").pvalue <= 0.05 < oil.lr_test(alpha="Brent").pvalue
    assert "WTI falls. The data do not show a response of Brent" in words(oil)


def test_rank_0_is_a_lack_of_evidence():
    res = fracreg.fcvar(draw(rank=0, width=2), lags=0, reps=19).fit()
    assert res.beta.shape == (2, 0)
    assert "a lack of evidence, not proof" in words(res)
    with pytest.raises(ValueError, match="rank=1"):
        res.half_life()


def test_a_hypothesis_may_be_written_in_several_ways(series):
    res = fracreg.fcvar(series, **QUICK).fit()
    for forms in (
        ["c", ["c"], np.eye(3)[:, :2]],
        [{"b": -1, "a": 1}, [1, -1, 0], pd.DataFrame({"h": {"b": 2, "a": -2}})],
    ):
        found = [res.lr_test(beta=form).statistic for form in forms]
        assert_allclose(found, found[0], rtol=1e-6)
    test = res.lr_test(alpha="c", beta={"a": 1, "b": -1}, d=0.8)
    assert test.null == "c does not adjust; the relation is a - b; d = b = 0.8"
    assert (test.df, test.pvalue > 0.05) == (4, True)
    assert res.lr_test(alpha="a").pvalue < 0.001
    numbered = fracreg.fcvar(series.set_axis(range(3), axis=1), **QUICK).fit()
    assert numbered.lr_test(beta=[1, 1, 0]).null == "the relation is 0 + 1"
    assert numbered.lr_test(beta=[1, 0]).null == "0 and 1 do not enter the relations"


def test_draws_follow_rng_and_leave_a_redirected_stream_clean(series, capsys):
    def draws(**options):
        model = fracreg.fcvar(series[["a", "b"]], rank=1, lags=0, reps=19, **options)
        return model.fit().lr_test(d=1).draws

    first = draws()
    assert_allclose(draws(rng=None), first)
    assert capsys.readouterr().err == ""
    assert not np.isin(draws(rng=1, progress=True), first).any()
    assert "draw" in capsys.readouterr().err


def test_dates_are_read_sorted_and_carried_on(series):
    wanted = fracreg.fcvar(series, **QUICK).fit()
    frame = series.set_axis(series.index.to_timestamp().rename("when")).reset_index()
    before = (frame := frame[::-1]).copy()
    res = fracreg.fcvar(frame, time="when", **QUICK).fit()
    assert_frame_equal(frame, before)
    assert_series_equal(res.params, wanted.params)
    assert res.forecast(2).index[-1] == pd.Timestamp("2016-10-01")
    assert wanted.forecast(2).index[-1] == pd.Period("2016-10")
    bare = fracreg.fcvar(series.to_numpy(), **QUICK).fit().forecast(1)
    assert (list(bare), list(bare.index)) == (["y1", "y2", "y3"], [200])


def test_a_hole_is_refused_or_closed(series):
    holed = series.reset_index(drop=True)
    holed.loc[50, "b"] = np.nan
    with pytest.raises(fracreg.DataError, match=r"'b' at 50.*missing="):
        fracreg.fcvar(holed)
    with pytest.warns(fracreg.DataWarning, match="dropped"):
        assert fracreg.fcvar(holed, missing="drop", **QUICK).fit().nobs == 199


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda f: f[["a"]], {}, "from 2 to 12 series"),
        (lambda f: "a ~ b", {}, "not a formula"),
        (
            lambda f: f.assign(z=f.a - f.b),
            {},
            "'z' is an exact combination of 'a', 'b'",
        ),
        (lambda f: f[:40], {"lags": 6}, "need 54, and there are 40"),
        (lambda f: f, {"rank": 4}, "between 0 and the number of series"),
        (lambda f: f, {"lags": 1.5}, "lags must be an integer"),
        (lambda f: f, {"deterministic": "ci"}, "'restricted'"),
        (lambda f: f, {"d": 3}, "from 0.01 to 2"),
        (lambda f: f, {"n_jobs": 0}, "n_jobs"),
    ],
)
def test_bad_input_is_refused_before_any_fit(series, change, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fracreg.fcvar(change(series), **options)


def test_what_cannot_be_done_names_the_cure(series, res):
    with pytest.raises(fracreg.DataError, match="Did you mean 'a'"):
        res.lr_test(alpha="A")
    model = fracreg.fcvar(series, lags=0, equal_orders=False, method="published")
    with pytest.raises(fracreg.DataError, match=r"rank=.*method='calibrated'"):
        model.fit()
    with pytest.warns(fracreg.DataWarning, match="'z' looks like a dummy"):
        fracreg.fcvar(series.assign(z=np.arange(200) > 90))


def test_a_fit_too_explosive_to_draw_from_gives_no_pvalue(series, monkeypatch):
    monkeypatch.setattr("fracreg.dynamics.fcvar.bootstrap.LARGEST_GROWTH", 1.0)
    res = fracreg.fcvar(series, rank=1, lags=0).fit()
    with pytest.warns(fracreg.ValidityWarning, match="too explosive"):
        assert np.isnan(res.lr_test(alpha="a").pvalue)
    with pytest.warns(fracreg.ValidityWarning, match="too explosive"):
        assert res.impulse_responses(2)["lower"].isna().all()
    assert "a, b and c could not be tested" in words(res)
    with pytest.raises(fracreg.DataError, match=r"rank= sets it.*too explosive"):
        fracreg.fcvar(series, lags=0).fit()


@pytest.mark.parametrize("lags", [0, 2])
def test_a_drift_is_warned_of_and_the_cure_is_quiet(lags):
    frame = np.log(macrodata.load_pandas().data[["realcons", "realinv", "realgdp"]])
    with pytest.warns(fracreg.ValidityWarning, match="The series drift"):
        fracreg.fcvar(frame, rank=0, lags=lags, deterministic="level").fit()
    res = fracreg.fcvar(frame, rank=0, lags=lags).fit()
    assert "Deterministic: trend" in words(res)
    assert (res.forecast(40)["realgdp"].diff()[10:] > 0).all()
    cure = {"deterministic": "unrestricted", "initial": 1}
    res = fracreg.fcvar(frame - frame.iloc[0], rank=0, lags=lags, **cure).fit()
    assert (res.forecast(40)["realgdp"].diff()[1:] > 0).all()


def test_a_distant_start_is_warned_of_in_spite_of_initial_rows():
    frame, options = (
        draw(rank=0, b=0.6),
        {"deterministic": "unrestricted", "initial": 1},
    )
    fracreg.fcvar(frame, rank=0, lags=0, **options).fit()
    with pytest.warns(fracreg.ValidityWarning, match="far from zero"):
        fracreg.fcvar(frame + 10, rank=0, lags=0, **options).fit()


def test_a_saved_fit_opens_without_estimating(res, monkeypatch):
    text = str(res.summary())
    res.save(file := io.BytesIO())
    for name in ("model.fit_fcvar", "choices.rank_table", "tests.lr_test"):
        monkeypatch.delattr(f"fracreg.models.fcvar.{name}")
    again = fracreg.load(io.BytesIO(file.getvalue()))
    assert str(again.summary()) == text
    assert_frame_equal(again.rank_table, res.rank_table)
    assert_frame_equal(again.forecast(3), res.forecast(3))
    assert_series_equal(pickle.loads(pickle.dumps(again)).bse, res.bse)


def test_a_file_in_the_first_format_for_systems_still_opens(res):
    warnings.filterwarnings("ignore", "The fit holds the figures of")
    stored = fracreg.load(STORED)
    assert_allclose(stored.params, res.params, rtol=1e-5)
    assert_allclose(stored.forecast(2), res.forecast(2), rtol=1e-5)
    assert "a = 4.708 + 1.042 b" in words(stored)


def test_compare_shows_the_relation_and_the_order_of_the_gap(res, series):
    free = fracreg.fcvar(series, equal_orders=False, **QUICK).fit()
    frame = fracreg.compare([res, free], names=["equal", "free"]).summary_frame()
    assert frame.loc[("beta.b.ec1", "coef"), "equal"] == res.beta.loc["b", "ec1"]
    pvalue = free.lr_test(alpha="c").pvalue
    assert frame.loc[("alpha.c.ec1", "pvalue"), "free"] == pvalue
    assert list(frame.loc["fit", "d"]) == [0, free.d - free.b]
    cov = free.cov_params()
    variance = cov["d"]["d"] + cov["b"]["b"] - 2 * cov["d"]["b"]
    assert_allclose(frame.loc[("fit", "d std err"), "free"] ** 2, variance)


def test_names_stay_text_and_tables_are_copies(series):
    res = fracreg.fcvar(series.rename(columns={"a": "<b>a_1"}), **QUICK).fit()
    assert "<b>" not in res.summary().as_html()
    assert "<b>" not in res.get_forecast(2).summary().as_html()
    assert "a_1" not in res.summary().as_latex()
    table = res.beta
    table.iloc[0, 0] = 7.0
    assert res.beta.iloc[0, 0] == 1


def test_plots_draw_the_figures_of_the_tables(res):
    plt = pytest.importorskip("matplotlib.pyplot")
    plt.switch_backend("agg")
    drawn = res.plot_responses(5).axes[1].lines[0].get_ydata()
    assert_allclose(drawn, res.impulse_responses(5).loc["b", "a"]["response"])
    drawn = res.get_forecast(4).plot().axes[2].lines[1].get_ydata()
    assert_allclose(drawn[1:], res.forecast(4)["c"])
    assert_allclose(
        res.plot_diagnostics().axes[0].lines[0].get_ydata(), res.gaps["ec1"]
    )
    plt.close("all")


def test_a_long_run_regression_leads_to_its_system(series):
    system = (
        fracreg.ols("b ~ a", series, kind="long-run").fit().error_correction(lags=1)
    )
    wanted = fracreg.fcvar(series[["b", "a"]], rank=1, lags=1).fit()
    assert_series_equal(system.params, wanted.params)
    assert_frame_equal(system.forecast(2), wanted.forecast(2))
    for formula, options, message in (
        ("b ~ 1", {}, "this one has 0"),
        ("b ~ a", {"trend": "ct"}, "no term for 'trend'"),
        ("b ~ a", {"kind": "stationary"}, "kind='long-run'"),
    ):
        with pytest.raises(fracreg.DataError, match=message):
            fracreg.ols(formula, series, **options).fit().error_correction()


def test_the_rank_of_a_table_points_to_the_system(series):
    assert "fracreg.fcvar" in words(fracreg.cointegration_rank(series, d=0.8, reps=19))
