"""Result objects with made-up figures, and stand-ins for fitted regressions."""

from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from fracreg import FracRegressionResults
from fracreg.report import (
    CointegrationRank,
    FractionalTests,
    HypothesisTest,
    MemoryEstimate,
    Table,
    coefficient_block,
)

UNIT_ROOT = "d = 1, no cointegration"


def hypothesis_test(**changes):
    fields = {
        "title": "Residual test",
        "null": UNIT_ROOT,
        "alternative": "d < 1",
        "statistic": -2.5,
        "pvalue": 0.006,
        "critical_values": {"1%": -2.326, "5%": -1.645, "10%": -1.282},
        "tail": "left",
        "draws": np.random.default_rng(0).standard_normal(999),
    }
    return HypothesisTest(**fields | changes)


def memory_estimate(**changes):
    fields = {"d": 0.6, "bse": 0.07, "bandwidth": 48, "method": "2elw", "nobs": 393}
    return MemoryEstimate(**fields | {"name": "errors"} | changes)


def fractional_tests(**changes):
    fields = {
        "tests": {
            "s_gph": hypothesis_test(statistic=-0.5, pvalue=0.31),
            "robust_lr": hypothesis_test(
                null="d = 0, classical cointegration",
                statistic=7.9,
                pvalue=0.005,
                critical_values={"1%": 6.635, "5%": 3.841, "10%": 2.706},
                tail="right",
                draws=None,
                reference=("chi2", (1,)),
            ),
            "combined": hypothesis_test(pvalue=0.05),
            "beran_m": hypothesis_test(
                null="d = 0 and white noise",
                statistic=np.nan,
                pvalue=np.nan,
                notes=("Most residuals are equal.",),
            ),
        },
        "verdict": "fractional",
        "alpha": 0.05,
        "memory": memory_estimate(),
        "settings": {"Method": "calibrated", "Replications": "999"},
    }
    return FractionalTests(**fields | changes)


def cointegration_rank(**changes):
    tests = (hypothesis_test(null="rank 0"), hypothesis_test(null="rank 1", pvalue=0.4))
    fields = {"rank": 1, "tests": tests, "alpha": 0.05, "settings": {"Series": "3"}}
    return CointegrationRank(**fields | changes)


def summary(names, params=None, **changes):
    params = np.arange(1.0, len(names) + 1) if params is None else np.array(params)
    ends = params[:, None] + abs(params)[:, None] * [-0.5, 0.5]
    tests = abs(params) / 4, 4 * np.sign(params), np.full(len(names), 1e-4)
    figures = np.column_stack([params, *tests, changes.pop("conf_int", ends)])
    block, frame = coefficient_block(names, figures, changes.pop("alpha", 0.05), "t")
    fields = {
        "title": "GLS Regression Results",
        "facts": [("Dep. Variable", names[-1]), ("Model", "GLS"), ("Memory d", "0.6")],
        "notes": [f"{names[-1]} is taken as exogenous."],
    }
    return Table(**fields | changes, blocks=[block], frame=frame)


def fit(terms, *, dependent="y", notes=(), tests=None):
    """A fit whose terms map to their coefficient, standard error and p-value."""
    figures = pd.DataFrame(terms, index=["params", "bse", "pvalues"]).T
    outcome = fractional_tests() if tests is None else tests
    model = {
        "exog_names": list(terms),
        "design": SimpleNamespace(endog_name=dependent),
        "estimator": "GLS",
    }
    result = SimpleNamespace(
        **dict(figures.items()),
        model=SimpleNamespace(**model),
        nobs=393.0,
        notes=notes,
        _shown=(memory_estimate(), None),
        param_names=list(terms),
        _sample=model["design"],
        _estimates=SimpleNamespace(order=0.0),
        fractional_tests=lambda tests: outcome,
    )
    result._column = partial(FracRegressionResults._column, result)
    result._comparison_column = partial(
        FracRegressionResults._comparison_column, result
    )
    return result


@pytest.fixture(scope="session")
def make():
    return SimpleNamespace(
        test=hypothesis_test,
        memory=memory_estimate,
        tests=fractional_tests,
        rank=cointegration_rank,
        summary=summary,
        fit=fit,
    )


@pytest.fixture(scope="session")
def awkward_names():
    return [
        "gdp_real",
        "R&D %",
        "<b>",
        "=1+1",
        "Größe",
        "[lag]",
        "*star",
        "Δβ ≤ π²",
        "价格 😀",
        "a|b `c` $x$ #1",
        '\\input{x} ~^ "q" --',
        "&amp;",
        "Łódź ą € ά",
        "@SUM(A1)",
        "-x",
    ]
