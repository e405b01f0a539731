"""The regression line at new rows, as a method of results."""

from typing import Any

import pandas as pd

from fracreg.models.regression.inherited import InheritedResults


class PredictResults(InheritedResults):
    """The part of a result that predicts."""

    def predict(self, exog: Any = None, transform: bool = True) -> Any:
        """The regression line at new rows; it does not forecast the errors.

        Parameters
        ----------
        exog : DataFrame or array_like, optional
            The new rows; by default the sample. Trend and break columns follow the
            rows' dates or, without dates, go on from the end of the sample.
        transform : bool
            If False, ``exog`` already has one column for each parameter.

        Returns
        -------
        Series or ndarray

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.ols("WTI ~ Brent", oil[:-12], trend="ct").fit()
        >>> len(res.predict(oil[-12:]))
        12
        """
        design = self.model.design
        if exog is None:
            rows, index = design.exog, design.index if design.labelled else None
        else:
            rows, index = design.new_exog(exog, transform=transform)
        values = rows @ self.params
        return values if index is None else pd.Series(values, index)
