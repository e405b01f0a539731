"""A dated sample, each estimator in turn, and every figure of a fit."""

import numpy as np
import pandas as pd
import pytest

import fracreg


@pytest.fixture(params=["ols", "gls", "rlm", "nbls"])
def estimator(request):
    return getattr(fracreg, request.param)


@pytest.fixture(scope="session")
def sample():
    """Draw monthly y, x1 and x2, with errors of order d."""

    def draw(nobs=200, d=0.3, rng=1):
        frame = fracreg.simulate.cointegrated(nobs, d, slope=[1, -2], rng=rng)
        return frame.set_axis(pd.date_range("2000-01-01", periods=nobs, freq="MS"))

    return draw


@pytest.fixture
def frame(sample):
    return sample()


@pytest.fixture(scope="session")
def answers():
    """The questions that do not depend on the estimator, each as a function."""

    def slope(res):
        """The last coefficient that is not the constant, in the order of names."""
        names = res.model.exog_names
        return np.eye(len(names))[[names.index(max(names))]]

    return {
        "calibrated": lambda res: res.fractional_tests(reps=19),
        "published": lambda res: res.fractional_tests(
            tests=["d_gph", "pp", "combined"], method="published", reps=19
        ),
        "lm": lambda res: {"lm": res.lm_test(slope(res))},
        "published_lm": lambda res: {
            plug_in: res.lm_test(slope(res), method="published", d_method=plug_in)
            for plug_in in ("2elw", "felw")
        },
        "breaks": lambda res: {
            kind: res.break_test(kind=kind, reps=19) for kind in ("level", "trend")
        },
    }
