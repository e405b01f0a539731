"""The test that two forecasts are equally accurate."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fracreg._typing import Data
from fracreg.dynamics.mean_loss import averaged_test, diebold_mariano
from fracreg.exceptions import DataError
from fracreg.inputs import MAX_ROWS, MIN_ROWS, check_choice, check_count
from fracreg.inputs.new_rows import matched
from fracreg.models.wording import labelled
from fracreg.report import HypothesisTest

_LOSSES = {"squared": lambda y, f: (y - f) ** 2, "absolute": lambda y, f: abs(y - f)}
_LOSSES |= {"qlike": lambda y, f: np.log(f) + y / f}
# The test needs this many stretches as long as the horizon.
_FEWEST_SPANS = 8


def losses(actual: pd.Series, forecasts: pd.DataFrame, loss: str) -> pd.DataFrame:
    """The loss of each column of forecasts."""
    if check_choice("loss", loss, _LOSSES) == "qlike":
        for name, bad in [("actual", actual < 0), *(forecasts <= 0).items()]:
            if bad.any():
                cause = f"{name!r} is not positive at {bad.idxmax()}"
                raise DataError(f"QLIKE is for variances, but {cause}. Change loss=.")
    return forecasts.apply(lambda column: _LOSSES[loss](actual, column))


def compare_forecasts(
    actual: Data, first: Data, second: Data, *, loss: str = "squared", steps: int = 1
) -> HypothesisTest:
    """Test whether two forecasts are equally accurate, allowing for long memory.

    Parameters
    ----------
    actual, first, second : Series or array_like
        The outcomes and their forecasts. Series are matched by their labels.
    loss : {"squared", "absolute", "qlike"}
        QLIKE, log(forecast) + actual / forecast, is for variances.
    steps : int
        How far ahead the forecasts were made, if one was made at every row.

    Returns
    -------
    HypothesisTest
        The t test of the mean difference in loss, averaged over its d and short run.
        Diebold and Mariano's test is printed too, and is ``forms["published"]``.

    References
    ----------
    Diebold, F. X. and Mariano, R. S. (1995). Comparing predictive accuracy. Journal
    of Business and Economic Statistics 13, 253-263.

    Examples
    --------
    >>> import fracreg
    >>> y = fracreg.simulate.arfima(500, 0.0, ar=0.5, rng=1)
    >>> fracreg.compare_forecasts(y[1:], 0.5 * y[:-1], y[:-1]).pvalue <= 0.05
    True
    """
    least = max(MIN_ROWS, _FEWEST_SPANS * check_count("steps", steps, 1, MAX_ROWS))
    if len(table := matched(actual=actual, first=first, second=second)) < least:
        raise DataError(f"The test needs {least} complete rows, not {len(table)}.")
    a, b = losses(table.pop("actual"), table, loss).to_numpy().T
    if np.ptp(a - b) <= 1e-10 * abs(a).max():
        raise DataError("The difference in loss never varies, so it cannot be tested.")
    words, forms = (f"the mean {loss} losses are equal", "one forecast is better"), {}
    facts = {"Dep. Variable": "difference in loss", "No. Observations": str(len(a))}
    notes = [f"The mean loss is {a.mean():.5g} for the first, against {b.mean():.5g}."]
    for form, test, title in (
        ("published", diebold_mariano, "Diebold and Mariano's test"),
        ("calibrated", averaged_test, "fracreg's own, under long memory"),
    ):
        found, own = test(a - b, steps), facts | {"Method": form}
        forms[form] = labelled(found, title, *words, settings=own, notes=notes)
    return replace(forms["calibrated"], title="Test of equal accuracy", forms=forms)
