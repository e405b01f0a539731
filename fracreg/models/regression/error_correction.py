"""From a long-run regression to the system of its series."""

from itertools import compress

import numpy as np

from fracreg._typing import Seed
from fracreg.exceptions import DataError
from fracreg.inputs import Design
from fracreg.inputs.messages import listing
from fracreg.inputs.system import MAX_SERIES, System
from fracreg.models.fcvar.choices import Selection
from fracreg.models.fcvar.model import FCVAR
from fracreg.models.fcvar.options import Options
from fracreg.models.fcvar.results import FCVARResults
from fracreg.models.regression.base import RegressionBase
from fracreg.models.storage.files import recomputing

_OWN_RELATION = (
    "The system estimates the relation anew, so its slopes and the memory of its gap "
    "need not equal the regression's; equal_orders=False allows that memory to be "
    "long. Whether there is a relation is for the regression's fractional_tests()."
)


class ErrorCorrectionResults(RegressionBase):
    """The part of a regression's results that leads to its system."""

    @recomputing
    def error_correction(
        self,
        *,
        lags: int | None = None,
        equal_orders: bool = True,
        method: str = "calibrated",
        reps: int = 199,
        rng: Seed = 0,
    ) -> FCVARResults:
        """Find which series of a long-run regression adjusts, and how fast.

        This fits `fracreg.fcvar` of rank 1 to the dependent variable and the
        stochastic regressors, on the regression's rows. Call that for other settings.

        Parameters
        ----------
        lags, equal_orders, method, reps, rng
            As in `fracreg.fcvar`. With ``equal_orders=False`` the gap may have long
            memory, as in the regression.

        Returns
        -------
        FCVARResults
            Its relation is solved for the dependent variable.

        Examples
        --------
        >>> import numpy as np, fracreg
        >>> res = fracreg.gls("WTI ~ Brent", np.log(fracreg.datasets.crude())).fit()
        >>> res.error_correction().alpha.round(2)
                ec1
        WTI   -0.07
        Brent  0.06
        """
        options = Options(
            rank=1,
            lags=lags,
            equal_orders=equal_orders,
            method=method,
            reps=reps,
            rng=rng,
        )
        system = _system_of(self.model.design)
        if self.model._averaged.kind != "long-run":
            raise DataError(
                "error_correction needs a long-run regression, and here y or the "
                "regressors have short memory, so that cointegration does not arise. "
                "If all are persistent, fit it with kind='long-run'."
            )
        return FCVAR._from_selection(Selection(system, options)).fit()


def _system_of(design: Design) -> System:
    """The dependent variable and the stochastic regressors."""
    fixed = np.array(design.deterministic)
    if not 1 <= (count := (~fixed).sum()) < MAX_SERIES:
        raise DataError(
            f"error_correction needs a long-run regression on 1 to {MAX_SERIES - 1} "
            f"stochastic series, and this one has {count}. half_life() tells how fast "
            "its errors fade."
        )
    if (moving := fixed & (np.ptp(design.exog, axis=0) > 0)).any():
        raise DataError(
            f"The system has no term for {listing(compress(design.exog_names, moving))}"
            ". Fit the regression without trends, breaks and dummies, or take them out "
            "of each series and call fracreg.fcvar. For series that drift, fcvar has "
            "deterministic='unrestricted'."
        )
    return System(
        values=np.vstack([design.endog, design.exog.T[~fixed]]),
        names=(design.endog_name, *compress(design.exog_names, ~fixed)),
        index=design.index,
        dates=design.dates,
        time_columns=design.time_columns,
        notes=(*design.notes, *design.closed_up, _OWN_RELATION),
    )
