"""Which regressors of a design are deterministic, stochastic or endogenous."""

from typing import TYPE_CHECKING

import numpy as np

from fracreg._typing import Bools
from fracreg.cointegration.verdict import (
    Regression,
)
from fracreg.inputs import (
    Design,
)

if TYPE_CHECKING:
    pass


def split_regression(design: Design) -> Regression:
    """The design as the tests of cointegration read it."""
    fixed, x = np.array(design.deterministic), design.exog.T
    names = [
        name for name, known in zip(design.exog_names, fixed, strict=True) if not known
    ]
    return Regression(design.endog, x[fixed], x[~fixed], names)


def may_be_endogenous(design: Design) -> Bools:
    """Which columns are stochastic and not declared exogenous."""
    return ~np.array(design.deterministic) & (not design.exogenous)
