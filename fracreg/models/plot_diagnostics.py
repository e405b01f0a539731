"""The picture of a regression's errors, as a method of results."""

from typing import TYPE_CHECKING

from fracreg.estimators.diagnostics import diagnostics
from fracreg.models.memory import MemoryResults
from fracreg.report import (
    plot_diagnostics,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class PlotResults(MemoryResults):
    """The part of a result that draws its errors."""

    def plot_diagnostics(self, *, fig: "Figure | None" = None) -> "Figure":
        """Draw the errors, their autocorrelations and spectrum, and d by bandwidth.

        Parameters
        ----------
        fig : Figure, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        Figure

        Examples
        --------
        >>> import fracreg
        >>> res = fracreg.ols("WTI ~ Brent", fracreg.datasets.crude()).fit()
        >>> len(res.plot_diagnostics().axes)
        4
        """
        design, errors, estimate = self.model.design, self._errors(), self.memory()
        bandwidth = estimate.bandwidth or 0
        return plot_diagnostics(
            time=design.index if design.dates is None else design.dates,
            errors=errors,
            name=design.endog_name,
            bandwidth=bandwidth,
            d=estimate.d,
            fig=fig,
            **diagnostics(errors, estimate.d, bandwidth),
        )
