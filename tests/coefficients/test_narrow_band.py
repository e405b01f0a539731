import io
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fracreg
from benchmarks.validity.designs import Process
from fracreg.coefficients.narrow_band import NarrowBand

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")


def sample(rng, **features):
    y, x = Process(**{"nobs": 300, "regressor_order": 0.4} | features).draw(
        np.random.default_rng(rng)
    )
    return pd.DataFrame({"y": y} | dict(zip("xz", x, strict=False)))


def slow_moments(rows, band, orders):
    nobs, total = rows.shape[-1], 0
    for j in band:
        frequency = 2 * np.pi * j / nobs
        w = rows @ np.exp(1j * frequency * np.arange(1, nobs + 1))
        phase = np.exp(0.5j * frequency * np.subtract.outer(orders, orders))
        total = total + (phase * np.outer(w, w.conj())).real
    return np.linalg.solve(total[:-1, :-1], total[:-1, -1])


@pytest.mark.parametrize("bandwidth", [4, 17, 150])
def test_coefficients_equal_their_definition(bandwidth):
    frame = sample(0, regressors=2, drift=0.01)
    fixed = np.vander(np.arange(1.0, 301), 2, increasing=True)
    data = frame[["x", "z", "y"]].to_numpy()
    free = data - fixed @ np.linalg.lstsq(fixed, data, rcond=None)[0]
    slopes = slow_moments(free.T, range(1, bandwidth + 1), np.zeros(3))
    rest = np.linalg.lstsq(fixed, data[:, 2] - data[:, :2] @ slopes, rcond=None)[0]
    res = fracreg.nbls("y ~ x + z", frame, trend="ct").fit(bandwidth=bandwidth)
    assert_allclose(res.params[["x", "z", "Intercept", "trend"]], [*slopes, *rest])


def test_fully_modified_slopes_equal_their_definition():
    frame = sample(1, regressors=2, endogeneity=0.6)
    data = frame[["x", "z", "y"]].to_numpy().T.copy()
    first = slow_moments(data, range(1, 10), np.zeros(3))
    data[2] -= first @ data[:2]
    orders = fracreg.memory(data.T, method="elw", bandwidth=30).d.to_numpy()
    bias = slow_moments(data, range(10, 96), orders)
    res = fracreg.nbls("y ~ x + z", frame).fit(fully_modified=True)
    expected = first - (9 / 95) ** (orders[:2] - orders[2]) * bias
    assert_allclose(res.params[["x", "z"]], expected, rtol=1e-6)


def test_slopes_agree_with_longmemoryts(shared_data):
    rows = shared_data("reference_values").query("method in ['nbls', 'fmnbls']")
    assert len(rows) == 15
    for row in rows.itertuples():
        res = fracreg.nbls(row.series, shared_data(row.dataset)).fit(
            bandwidth=int(row.settings.split(";")[0].removeprefix("m=")),
            fully_modified=row.method == "fmnbls",
        )
        tolerance = float(row.note.removeprefix("ok tol="))
        slope = res.params[row.quantity.removeprefix("beta_")]
        assert slope == pytest.approx(row.value, abs=tolerance)


def test_the_correction_removes_most_of_the_bias():
    rng, errors = np.random.default_rng(2), []
    for _ in range(150):
        y, x = Process(regressor_order=0.4, endogeneity=0.5).draw(rng)
        band = NarrowBand(x, np.array([False]), 12)
        errors.append([band.weights() @ y - 1, band.modified_weights(y) @ y - 1])
    plain, modified = np.mean(errors, axis=0)[:, 0]
    assert abs(modified) < plain / 2


@pytest.mark.parametrize(("modified", "endogeneity"), [(False, 0), (True, 0.5)])
def test_intervals_cover_the_slope_and_not_zero(modified, endogeneity, assert_rate):
    rng, ends = np.random.default_rng(3), []
    for _ in range(80):
        frame = sample(rng, endogeneity=endogeneity)
        res = fracreg.FracNBLS(frame["y"], frame[["x"]], trend="c")
        ends.append(res.fit(fully_modified=modified).conf_int().loc["x"])
    lower, upper = np.transpose(ends)
    assert_rate((lower > 1) | (upper < 1), at_most=0.05)
    assert_rate(lower > 0, at_least=0.95)


def test_errors_as_persistent_as_the_regressor_are_noted():
    res = fracreg.nbls("y ~ x", sample(4, nobs=2000, d=0.5)).fit()
    assert "not clearly less persistent" in res.notes[0]


def test_a_likely_bias_warns_unless_regressors_are_declared_exogenous():
    frame = sample(4, nobs=2000, endogeneity=0.8)
    with pytest.warns(fracreg.ValidityWarning, match="fully_modified=True"):
        fracreg.nbls("y ~ x", frame).fit()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fracreg.nbls("y ~ x", frame, exogenous=True).fit()


def test_a_saved_fit_keeps_its_band():
    res = fracreg.nbls("y ~ x", sample(5)).fit(bandwidth=20, fully_modified=True)
    res.save(file := io.BytesIO())
    assert str(fracreg.load(io.BytesIO(file.getvalue())).summary()) == str(
        res.summary()
    )


@pytest.mark.parametrize(
    ("formula", "options", "text"),
    [
        ("y ~ 1", {}, "stochastic regressor"),
        ("y ~ x", {"bandwidth": 151}, "at most 150"),
        ("y ~ x", {"bandwidth": 95, "fully_modified": True}, "at most 91"),
        ("y ~ x", {"fully_modified": "yes"}, "fully_modified"),
        ("y ~ x", {"cov_type": "HAC"}, "cov_type"),
    ],
)
def test_bad_options_are_refused(formula, options, text):
    with pytest.raises(ValueError, match=text):
        fracreg.nbls(formula, sample(6)).fit(**options)


def test_a_regressor_without_low_frequencies_is_refused():
    frame = sample(7).assign(x=np.cos(2 * np.pi * 70 * np.arange(300) / 300))
    with pytest.raises(fracreg.DataError, match="lowest 9 frequencies"):
        fracreg.nbls("y ~ x", frame, deterministic=["Intercept"]).fit()
