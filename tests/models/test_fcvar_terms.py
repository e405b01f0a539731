"""The FCVAR's seasons, drifts and regressors, and the figures that a paper needs."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.datasets import macrodata
from statsmodels.tsa.vector_ar.vecm import VECM

import fracreg

MONTHS = pd.period_range("2000-01", periods=240, freq="M")
SERIES = ["tbilrate", "infl", "unemp"]
QUICK = {"rank": 1, "lags": 0, "method": "published"}


def walks(seed):
    steps = np.random.default_rng(seed).normal(size=(240, 2))
    return pd.DataFrame(steps.cumsum(axis=0), MONTHS, ["a", "b"])


def words(res):
    return " ".join(str(res.summary()).split())


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("rank", [1, 2])
@pytest.mark.parametrize(
    ("ours", "theirs"), [("restricted", "ci"), ("unrestricted", "co")]
)
def test_whole_orders_give_statsmodels_vecm(ours, theirs, rank):
    data = macrodata.load_pandas().data
    data = data[SERIES].assign(growth=100 * np.log(data.realgdp).diff().fillna(0))
    past, future = data[:-5], data[-5:][["growth"]]
    peer = VECM(
        past[SERIES],
        past[["growth"]],
        k_ar_diff=1,
        coint_rank=rank,
        deterministic=theirs,
        seasons=4,
    ).fit()
    options = {"rank": rank, "lags": 1, "d": 1, "initial": 2, "method": "published"}
    res = fracreg.fcvar(
        past, exog=["growth"], seasonal=4, deterministic=ours, **options
    ).fit()
    shares = np.cumsum(peer.orth_ma_rep(5) ** 2, axis=0).swapaxes(0, 1).reshape(-1, 3)
    pairs = [
        (res.llf, peer.llf),
        (res.beta, peer.beta),
        # statsmodels fills these by columns, though it computes them by rows.
        (res.beta_bse[rank:], peer.stderr_coint[rank:].T.reshape(-1, rank)[: 3 - rank]),
        (res.params.filter(like="exog."), peer.det_coef[:, -4:].ravel()),
        (res.bse.filter(like="exog."), peer.stderr_det_coef[:, -4:].ravel()),
        (res.forecast(5, future), peer.predict(5, exog_fc=future.to_numpy())),
        (res.fevd(6), shares / shares.sum(axis=1, keepdims=True)),
    ]
    for actual, desired in pairs:
        assert_allclose(actual, desired, rtol=1e-5, atol=1e-8)


def test_a_season_is_found_forecast_appended_and_saved():
    cycle = 5 * np.sin(np.pi / 6 * (np.arange(240)[:, None] - [0, 1]))
    frame = walks(0) + cycle
    res = fracreg.fcvar(frame[:-7], reps=39).fit()
    assert res.rank == 0
    assert "12 seasons" in words(res)
    assert "seasons" not in words(fracreg.fcvar(walks(0), rank=0, lags=0).fit())
    own = fracreg.fcvar(frame, exog=np.eye(12)[MONTHS.month - 1, 1:], rank=0, lags=0)
    assert "seasons" not in words(own.fit())
    later = pickle.loads(pickle.dumps(res.append(frame[-7:])))
    assert_allclose(
        later.forecast(12) - later.forecast(12).mean(), cycle[:12], atol=1.5
    )


@pytest.mark.filterwarnings("ignore:The series drift")
def test_the_restricted_fit_is_a_result_of_its_own():
    frame = walks(1).assign(b=lambda f: f.a + f.b.diff().fillna(0))
    res = fracreg.fcvar(frame, **QUICK).fit()
    test = res.lr_test(beta={"a": 1, "b": -1}, alpha="a")
    fit = test.restricted
    assert 2 * (res.llf - fit.llf) == pytest.approx(test.statistic)
    assert_allclose(fit.beta.ec1, [1, -1])
    assert fit.alpha.ec1.a == 0
    assert fit.beta_bse.isna().all(axis=None)
    assert "Restricted: a does not adjust" in words(fit)
    assert words(pickle.loads(pickle.dumps(fit))) == words(fit)
    assert "is stationary" not in words(res)


@pytest.mark.parametrize("order", ["ab", "ba"])
@pytest.mark.filterwarnings("ignore:The series drift")
def test_one_stationary_series_is_named(order):
    frame = walks(2).assign(a=lambda f: f.a.diff().fillna(0))[list(order)]
    assert "only that a is stationary" in words(fracreg.fcvar(frame, **QUICK).fit())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exog": ["c"]}, "'c'"),
        ({"exog": np.ones(10)}, "10"),
        (
            {
                "exog": np.r_[
                    np.nan,
                    np.arange(239.0),
                ][::-1][np.r_[:100, 239, 100:239]]
            },
            "missing",
        ),
        (
            {"exog": np.c_[np.arange(240.0), 2 * np.arange(240.0)]},
            "sum of others",
        ),
        ({"exog": np.ones(240), "deterministic": "unrestricted"}, "collinear|constant"),
        (
            {"exog": np.eye(4)[np.arange(240) % 4], "seasonal": 4},
            "sum of others",
        ),
        ({"exog": np.arange(240) % 2, "seasonal": 4}, "collinear with the seasonal"),
        ({"seasonal": 1}, "seasonal must be from 2"),
    ],
)
def test_bad_regressors_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        fracreg.fcvar(walks(0), **QUICK, **options).fit()
