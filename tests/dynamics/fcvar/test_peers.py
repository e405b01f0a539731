"""The fractionally cointegrated VAR against statsmodels, and R's FCVAR and fracdist."""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.datasets import macrodata
from statsmodels.tsa.coint_tables import c_sjt
from statsmodels.tsa.vector_ar.vecm import VECM

from fracreg.dynamics.fcvar.covariance import covariance
from fracreg.dynamics.fcvar.fit import fit_fcvar
from fracreg.dynamics.fcvar.forecasts import forecast
from fracreg.dynamics.fcvar.lags import lag_table
from fracreg.dynamics.fcvar.likelihood import profile
from fracreg.dynamics.fcvar.limit import limit_critical_value, limit_pvalue
from fracreg.dynamics.fcvar.model import Specification
from fracreg.dynamics.fcvar.rank import rank_table
from fracreg.dynamics.fcvar.responses import impulse_responses
from fracreg.dynamics.fcvar.restrictions import lr_test, zero_rows
from fracreg.dynamics.fcvar.whiteness import whiteness

PEER_NAMES = {"level": "mu", "gamma": "Gamma", "constant": "xi", "sigma_u": "Omega"}


@pytest.mark.parametrize(("rank", "lags"), [(1, 2), (2, 1)])
@pytest.mark.parametrize(
    ("ours", "theirs"), [("restricted", "ci"), ("unrestricted", "co"), ("none", "n")]
)
def test_whole_orders_give_statsmodels_vecm(ours, theirs, rank, lags):
    frame = macrodata.load_pandas().data[["tbilrate", "infl", "unemp"]]
    x = frame.to_numpy()
    peer = VECM(x, k_ar_diff=lags, coint_rank=rank, deterministic=theirs).fit()
    spec = Specification(rank=rank, lags=lags, deterministic=ours, initial=lags + 1)
    fit = fit_fcvar(x.T, replace(spec, d=1.0))
    found = covariance(fit)
    errors = {
        kind: found.bse[[name == kind for name, _ in found.keys]]
        for kind in ("alpha", "gamma")
    }
    mean, lower, _ = peer.predict(8, alpha=0.1)
    paths = forecast(fit, fit.x, np.empty((0, 8)))
    orthogonal = impulse_responses(fit, 8, orthogonal=True).values
    pairs = [
        (fit.llf, peer.llf),
        (fit.alpha, peer.alpha),
        (fit.beta, peer.beta),
        (np.hstack(fit.gamma), peer.gamma),
        (fit.sigma_u, peer.sigma_u),
        (fit.resid.T, peer.resid),
        (errors["alpha"], peer.stderr_alpha.ravel()),
        (np.hstack(errors["gamma"].reshape(lags, 3, 3)), peer.stderr_gamma),
        ([each.mean for each in paths], mean.T),
        ([each.quantile(0.05) for each in paths], lower.T),
        (np.moveaxis(fit.psi(9), -1, 0), peer.ma_rep(8)),
        (np.moveaxis(orthogonal, -1, 0), peer.orth_ma_rep(8)),
    ]
    for actual, desired in pairs:
        assert_allclose(actual, desired, rtol=1e-7, atol=1e-9)
    if ours == "unrestricted":  # only then are the residuals centred in both
        white, theirs = whiteness(fit).system, peer.test_whiteness(12, adjusted=True)
        assert_allclose([white.statistic, white.df], [theirs.test_statistic, theirs.df])


@pytest.mark.parametrize("q", range(1, 13))
def test_limit_law_at_b_1_is_johansens(q):
    # The table has 100,000 draws.
    for level, point in zip((0.10, 0.05, 0.01), c_sjt(q, -1), strict=True):
        slack = 3.5 * np.sqrt(level * (1 - level) / 100_000)
        assert abs(limit_pvalue(point, q, 1.0, constant=False) - level) < slack


@pytest.fixture(scope="module")
def cases(shared_data):
    """The series, settings and rows of each run of one of the peer's methods."""
    table = shared_data("reference_models").fillna({"series": ""})

    def runs(method):
        rows = table[table.method == method]
        assert len(rows)
        for (name, series, text), group in rows.groupby(
            ["dataset", "series", "settings"]
        ):
            settings = dict(pair.split("=") for pair in text.split(";"))
            columns = re.findall(r"\w+", series)
            x = shared_data(name)[columns].to_numpy().T if columns else None
            yield x, settings, group

    return runs


def specification(settings):
    return Specification(
        rank=int(settings["r"]),
        lags=int(settings["k"]),
        deterministic=settings["det"],
        equal_orders=settings.get("db") == "equal",
        initial=int(settings["N"]),
    )


def entries(name, array):
    return {
        "_".join([name, *(str(i + 1) for i in at)]): value
        for at, value in np.ndenumerate(array)
    }


def quantities(fit):
    values = {"loglik": fit.llf, "free_params": fit.free_parameters}
    for name in ("d", "b", "aic", "bic", "alpha", "beta", "rho", *PEER_NAMES):
        array = getattr(fit, name)
        if name == "gamma" and len(array):
            array = np.hstack(array)
        values |= entries(PEER_NAMES.get(name, name), array)
    return values


def compare(rows, values):
    """Hold the rows that are confirmed, and the right value where the peer errs."""
    for row in rows.itertuples():
        label = f"{row.dataset} {row.settings} {row.quantity}"
        if tolerance := re.match(r"ok tol=([\d.e-]+)", row.note):
            assert abs(values[row.quantity] - row.value) <= float(tolerance[1]), label
        elif right := re.match(r"FAULTY.*the definition gives (\S+)$", row.note):
            assert values[row.quantity] == pytest.approx(float(right[1]), 1e-3, 1e-4), (
                label
            )


def test_likelihood_at_given_orders(cases):
    for x, settings, rows in cases("fcvar_loglik"):
        spec = replace(
            specification(settings), d=float(settings["d"]), b=float(settings["b"])
        )
        point = spec.point(np.array(spec.d), np.array(spec.b), x[:, 0])
        compare(rows, {"loglik": profile(x[None], spec, point[None]).llf[0]})


def test_estimates_standard_errors_roots_and_forecasts(cases):
    for x, settings, rows in cases("fcvar_fit"):
        fit = fit_fcvar(x, specification(settings))
        means = [each.mean for each in forecast(fit, fit.x, np.empty((0, 12)))]
        values = quantities(fit) | entries("forecast", np.transpose(means))
        values |= entries("root_modulus", np.abs(fit.roots.values))
        found = covariance(fit)
        for (name, at), error in zip(found.keys, found.bse, strict=True):
            place = (at[1], at[0] * len(x) + at[2]) if name == "gamma" else at
            key = ["se", PEER_NAMES.get(name, name), *(str(i + 1) for i in place)]
            values["_".join(key)] = error
        compare(rows, values)


def test_tests_of_restrictions(cases):
    for x, settings, rows in cases("fcvar_test"):
        name, row = settings["null"][:-1], int(settings["null"][-1])
        null = {name: 1.0 if name == "d" else zero_rows(len(x), [row - 1])}
        test = lr_test(fit_fcvar(x, specification(settings)), **null)
        found = test.published
        values = {"lr": found.statistic, "df": found.df, "pvalue": found.pvalue}
        compare(rows, quantities(test.restricted) | values)


def test_rank_tables(cases):
    tables = {}
    for x, settings, rows in cases("fcvar_rank"):
        spec = specification(settings)
        if (key := (len(x), spec.deterministic)) not in tables:
            tables[key] = rank_table(x, spec, bootstrap=None)
        table = tables[key]
        values = quantities(table.fits[spec.rank])
        if spec.rank < len(x):
            test = table.tests[spec.rank]
            values |= {"lr": test.statistic, "pvalue": test.published_pvalue}
        compare(rows, values)


def test_lag_tables(cases):
    for x, settings, rows in cases("fcvar_lag"):
        spec = specification(settings)
        if spec.lags == 0:
            table = lag_table(x, spec)
            assert table.chosen == 1
        values = quantities(table.fits[spec.lags])
        values["mvq12_pvalue"] = table.whiteness[spec.lags].published.pvalue
        if test := table.tests[spec.lags]:
            values |= {"lr": test.statistic, "pvalue": test.pvalue}
        compare(rows, values)


def test_limit_law(cases):
    for _, settings, rows in cases("fracdist"):
        law = {"q": int(settings["q"]), "b": float(settings["b"])}
        law["constant"] = settings["constant"] == "1"
        values = {f"cv_{n}%": limit_critical_value(n / 100, **law) for n in (1, 5, 10)}
        values["pvalue"] = limit_pvalue(float(settings.get("stat", 1)), **law)
        compare(rows, values)


def test_both_maxima_are_found_where_the_peer_stops_at_the_lower(cases):
    local = [
        (x, settings, rows[rows.quantity == "loglik"].iloc[0])
        for method in ("fcvar_lag", "fcvar_fit")
        for x, settings, rows in cases(method)
        if rows.note.str.startswith("LOCAL").any()
    ]
    assert len(local) == 2
    for x, settings, row in local:
        higher = float(re.search(r"loglik ([\d.]+)", row.note)[1])
        fit = fit_fcvar(x, specification(settings))
        assert_allclose([m.llf for m in fit.maxima[:2]], [higher, row.value], atol=1e-4)
        assert "was taken" in fit.notes[0]
        start = fit.maxima[0].d, fit.maxima[0].b
        assert_allclose(fit_fcvar(x, fit.spec, start=start).llf, higher, atol=1e-4)
