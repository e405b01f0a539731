"""A design, as the averaged model and the published tests read it."""

import numpy as np

from fracreg._typing import Bools, Floats
from fracreg.averaging import assumptions
from fracreg.averaging.regression import AveragedRegression
from fracreg.cointegration.regression import Regression
from fracreg.inputs import Design
from fracreg.kernels.holes import on_grid


def averaged_regression(
    design: Design, *, closed_up: bool = False
) -> AveragedRegression:
    """The centred design over all periods, or ``closed_up``; not fitted yet."""
    observed = None if closed_up else design.observed
    return AveragedRegression(
        on_grid(design.endog, observed),
        on_grid(design.centred, observed),
        design.stochastic,
        exogenous=design.exogenous,
        periods=design.seasons,
        stated_kind=design.stated.get("kind"),
        stated_max_root=design.stated.get("max_root"),
        gap=design.stated.get("gap", assumptions.GAP),
        observed=observed,
        dynamic=bool(design.own_lags),
    )


def split_regression(
    design: Design, fitted: AveragedRegression | None = None
) -> Regression:
    """The design as the published tests of cointegration read it, without holes."""
    random, x = design.stochastic, design.exog.T
    if design.ticks is not None:
        fitted = averaged_regression(design, closed_up=True)
    names = np.array(design.exog_names)[random].tolist()
    return Regression(design.endog, x[~random], x[random], names, fitted)


def may_be_endogenous(design: Design) -> Bools:
    """Which columns are stochastic and not declared exogenous."""
    return design.stochastic & (not design.exogenous)


def own_lags(design: Design, regression: AveragedRegression) -> Floats:
    """The weight of each lag of y in each column of the regression."""
    known = {
        design.exog_names.index(n): w
        for n, w in design.own_lags.items()
        if w is not None
    }
    weights = np.zeros(
        (len(regression.columns), max(map(len, known.values()), default=1))
    )
    for row, own in known.items():
        weights[row, : len(own)] = own
    return weights
