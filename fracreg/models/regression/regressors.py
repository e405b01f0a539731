"""Which regressors of a design are deterministic, stochastic or endogenous."""

import numpy as np

from fracreg._typing import Bools
from fracreg.averaging import assumptions
from fracreg.averaging.regression import AveragedRegression
from fracreg.cointegration.verdict import Regression
from fracreg.inputs import Design


def averaged_regression(design: Design) -> AveragedRegression:
    """The design as the averaged model reads it. Nothing is fitted yet."""
    return AveragedRegression(
        design.endog,
        design.exog.T,
        ~np.array(design.deterministic),
        exogenous=design.exogenous,
        periods=None if design.dates is None else design.periods,
        stated_kind=design.stated.get("kind"),
        stated_max_root=design.stated.get("max_root"),
        gap=design.stated.get("gap", assumptions.GAP),
    )


def split_regression(
    design: Design, fitted: AveragedRegression | None = None
) -> Regression:
    """The design as the tests of cointegration read it."""
    fixed, x = np.array(design.deterministic), design.exog.T
    names = [
        name for name, known in zip(design.exog_names, fixed, strict=True) if not known
    ]
    return Regression(design.endog, x[fixed], x[~fixed], names, fitted)


def may_be_endogenous(design: Design) -> Bools:
    """Which columns are stochastic and not declared exogenous."""
    return ~np.array(design.deterministic) & (not design.exogenous)
