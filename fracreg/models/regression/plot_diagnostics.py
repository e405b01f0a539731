"""The picture of a regression's errors, as a method of results."""

from typing import TYPE_CHECKING

from fracreg.estimators.diagnostics import diagnostics
from fracreg.models.memory import MemoryResults
from fracreg.report import plot_diagnostics

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class PlotResults(MemoryResults):
    """The part of a result that draws its errors."""

    def plot_diagnostics(self, *, fig: "Figure | None" = None) -> "Figure":
        """Draw y with its fitted line, and the residuals with their memory.

        The residuals are those of least squares whatever the estimator, as in
        `memory` and `fractional_tests`; for another estimator both lines are drawn.
        Below them stand their autocorrelations, their periodogram and the two-step
        exact local Whittle estimate of d at each bandwidth.

        Parameters
        ----------
        fig : Figure, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        Figure
            It has four ``axes``; y is drawn in an inset of the first.

        Examples
        --------
        >>> import fracreg
        >>> res = fracreg.ols("WTI ~ Brent", fracreg.datasets.crude()).fit()
        >>> len(res.plot_diagnostics().axes)
        4
        """
        design, errors, estimate = self.model.design, self._errors(), self.memory()
        bandwidth = estimate.bandwidth or 0
        # For ols the two labels are one.
        lines = {f"fitted by {self.model.estimator}": design.exog @ self.params}
        lines.setdefault("fitted by OLS", design.endog - errors)
        return plot_diagnostics(
            observed=design.endog,
            lines=lines,
            time=design.index if design.dates is None else design.dates,
            errors=errors,
            name=design.endog_name,
            bandwidth=bandwidth,
            d=estimate.d,
            fig=fig,
            **diagnostics(errors, estimate.d, bandwidth),
        )
