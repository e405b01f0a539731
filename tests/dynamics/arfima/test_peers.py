"""ARFIMA against R's arfima package, and at whole orders against statsmodels."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.datasets import macrodata, nile
from statsmodels.tsa.arima.model import ARIMA

from fracreg.dynamics.arfima.fit import Specification, fit_arfima
from fracreg.dynamics.arfima.forecasts import ArfimaForecaster
from fracreg.dynamics.arfima.likelihood import prepare
from fracreg.dynamics.arfima.process import Process


def forecast(fit, x, *, known_params=False):
    paths = ArfimaForecaster.of(fit).ahead(x)
    return replace(paths, gradient=paths.gradient[:, :0]) if known_params else paths


def reference(shared_data, method):
    """Each case's data, settings and rows that the peer is trusted on."""
    rows = shared_data("reference_models")
    rows = rows[(rows.method == method) & rows.note.str.startswith("ok")]
    rows = rows.assign(tolerance=rows.note.str.extract(r"tol=([^;]+)")[0].astype(float))
    for (name, series, settings), case in rows.groupby(
        ["dataset", "series", "settings"]
    ):
        pairs = dict(pair.split("=") for pair in settings.split(";"))
        yield shared_data(name), series.split(" ~ "), pairs, case


def test_likelihood_equals_that_of_r(shared_data):
    checked = 0
    for frame, (column,), settings, case in reference(shared_data, "arfima_loglik"):
        ar, ma = (
            [float(c) for c in settings[key].split("|") if c] for key in ("ar", "ma")
        )
        u = frame[column].to_numpy(float) - float(settings["const"])
        process = Process.from_coefficients(float(settings["d"]), ar, ma)
        llf = prepare(u, np.empty((0, len(u))), 0).llf(process)
        assert abs(llf - case.value.item()) <= case.tolerance.item(), settings
        checked += 1
    assert checked == 5


def test_estimates_and_forecasts_equal_those_of_r(shared_data):
    checked = 0
    for frame, (column, *others), settings, case in reference(shared_data, "arfima_ml"):
        p, q, difference = (int(settings[key]) for key in ("p", "q", "diff"))
        n, rows = len(frame), np.arange(1.0, len(frame) + 13)
        # The peer's constant in differences is a drift.
        x = {"const": rows**difference}
        for name in others:
            x[f"coef_{name}"] = (
                rows if name == "t" else np.append(frame[name], [20.0] * 12)
            )
        design = np.array(list(x.values()))
        # One of the peer's fits has a d under -1/2.
        least = -1.0 if others == ["iv"] else -0.5
        specification = Specification(order=(p, q), difference=difference, min_d=least)
        fit = fit_arfima(frame[column].to_numpy(float), design[:, :n], specification)
        ahead = forecast(fit, design[:, n:], known_params=True)
        inflation = fit.nobs / (fit.nobs - 1 - p - q - len(x))
        names = [*x, "d", *["ar_1"][:p], *["ma_1"][:q], "sigma2"]
        ours = dict(zip(names, fit.params, strict=True))
        ours |= {f"se_{name}": se for name, se in zip(names, fit.bse, strict=True)}
        ours |= {"d": fit.process.d - difference, "loglik": fit.llf}
        ours["sigma2_df"] = fit.sigma2 * inflation
        for step, se in enumerate(ahead.deviation * np.sqrt(inflation), 1):
            ours[f"forecast_{step}"], ours[f"forecast_se_{step}"] = (
                ahead.mean[step - 1],
                se,
            )
        for row in case.itertuples():
            assert abs(ours[row.quantity] - row.value) <= row.tolerance, row
        checked += 1
    assert checked == 9


def test_the_nile_has_a_higher_maximum_under_minus_one_half(shared_data):
    y = shared_data("nile_minima").level.to_numpy(float)
    fit = fit_arfima(y, np.ones((1, len(y))), Specification(order=(1, 0), min_d=-1))
    assert_allclose(
        [*fit.process.params, fit.llf], [-0.5943, 0.9948, -3756.742], atol=1e-3
    )
    assert_allclose(fit.rivals[0].process.params, [0.3545, 0.066], atol=1e-3)
    assert "Another maximum is close: at d = 0.35" in fit.warnings[0]


@pytest.mark.parametrize("order", [(1, 1), (2, 0), (0, 2)])
def test_at_d_zero_it_is_statsmodels_arima(order):
    y = nile.load_pandas().data.volume.to_numpy(float) / 100
    x = np.array([np.ones(112), np.arange(112) / 100])
    fit = fit_arfima(y, x[:, :100], Specification(order=order, d=0))
    model = ARIMA(y, x[1, :100], order=(order[0], 0, order[1]), trend="c")
    params = np.delete(fit.params, 2)
    peer = model.filter(params, cov_type="approx")
    assert_allclose(
        [fit.llf, fit.aic, fit.bic], [peer.llf, peer.aic, peer.bic], rtol=1e-9
    )
    assert_allclose(np.delete(fit.bse, 2), peer.bse, rtol=1e-3)
    assert_allclose(fit.resid, peer.resid, atol=1e-7)
    assert_allclose(fit.process.responses(8), peer.impulse_responses(8), atol=1e-12)
    ours, theirs = (
        forecast(fit, x[:, 100:], known_params=True),
        peer.get_forecast(12, exog=x[1, 100:]),
    )
    assert_allclose(ours.mean, theirs.predicted_mean, rtol=1e-8)
    assert_allclose(ours.deviation, theirs.se_mean, rtol=1e-7)
    assert -1e-6 < fit.llf - model.fit().llf < 1e-3


def test_at_d_one_it_is_statsmodels_arima_with_drift():
    y = 100 * np.log(macrodata.load_pandas().data.realgdp.to_numpy())
    n, x = len(y), np.array([np.ones(len(y) + 8), np.arange(len(y) + 8.0)])
    fit = fit_arfima(y, x[:, :n], Specification(order=(1, 1), d=1))
    # The peer's start is diffuse only roughly, so its series is made to begin near 0.
    peer = ARIMA(y - y[0], order=(1, 1, 1), trend="t").filter(
        np.delete(fit.params, [0, 2])
    )
    assert_allclose(fit.llf, peer.llf, atol=1e-5)
    ours, theirs = forecast(fit, x[:, n:], known_params=True), peer.get_forecast(8)
    assert_allclose(ours.mean - y[0], theirs.predicted_mean, rtol=1e-8)
    assert_allclose(ours.deviation, theirs.se_mean, rtol=1e-6)
