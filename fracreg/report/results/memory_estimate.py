"""An estimate of the order of memory."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fracreg._typing import Floats
from fracreg.report.render.formats import fixed, interval_header
from fracreg.report.render.table import Summarised, Table, plain_block

_METHODS = {
    "gph": "log-periodogram regression",
    "lw": "local Whittle",
    "elw": "exact local Whittle",
    "2elw": "two-step exact local Whittle",
    "felw": "fully extended local Whittle",
    "ml": "approximate maximum likelihood",
    "m": "M-estimation",
    "averaged": "fracreg's averaged likelihood",
}


class Distribution(Protocol):
    """A density of d, whose log is ``logs`` at ``orders``."""

    @property
    def orders(self) -> Floats:
        """The orders that were weighed."""

    @property
    def logs(self) -> Floats:
        """The log density at each."""

    def interval(self, alpha: float) -> tuple[float, float]:
        """The orders that leave half of alpha on each side."""

    def below(self, d: float) -> float:
        """The weight under d."""

    def above(self, d: float) -> float:
        """The weight over d."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MemoryEstimate(Summarised):
    """The estimated order of memory of one series, or of each column of a table.

    Attributes
    ----------
    d, bse : float, Series or ndarray
        The estimate and its standard error; for a table, one a column.
    bandwidth : int or None
        The number of frequencies used, or None for a method that takes none.
    method : str
        The estimator.
    nobs : int
        The length of the series.
    name : str
        What was measured.
    notes : tuple of str
        Caveats.
    max_root : float or None
        For ``"averaged"``, the slowest root that counted as short-run dynamics.
    distributions : tuple
        For ``"averaged"``, the distribution of d in each series. Its median is
        ``d`` and its standard deviation ``bse``.

    Examples
    --------
    >>> import numpy as np, fracreg
    >>> estimate = fracreg.memory(np.log(fracreg.datasets.crude()["WTI"]))
    >>> lower, upper = estimate.conf_int()
    >>> bool(lower < estimate.d < upper)
    True
    """

    d: Any
    bse: Any
    bandwidth: int | None
    method: str
    nobs: int
    name: str
    notes: tuple[str, ...] = ()
    max_root: float | None = None
    distributions: tuple[Distribution, ...] = ()

    def conf_int(self, alpha: float = 0.05) -> Any:
        """The interval for d: normal, but for ``"averaged"`` it may be lopsided.

        Parameters
        ----------
        alpha : float
            One minus the coverage.

        Returns
        -------
        ndarray or DataFrame
            The lower and upper end; for a table, the columns ``lower`` and
            ``upper`` with a row a series.
        """
        if not 0 < alpha < 1:
            raise ValueError(
                f"alpha must lie between 0 and 1, not {alpha!r}: "
                "use 0.05 for a 95% interval."
            )
        d, margin = np.asarray(self.d), -ndtri(alpha / 2) * np.asarray(self.bse)
        ends = np.stack([d - margin, d + margin], axis=-1)
        if self.distributions:
            each = [distribution.interval(alpha) for distribution in self.distributions]
            ends = np.reshape(each, ends.shape)
        if d.ndim == 0:
            return ends
        return pd.DataFrame(ends, index=self._index(), columns=["lower", "upper"])

    def summary_frame(self) -> pd.DataFrame:
        """A row a series: ``d``, ``bse`` and the 95% ``lower`` and ``upper`` end."""
        frame = pd.DataFrame(
            np.atleast_2d(self.conf_int()), self._index(), ["lower", "upper"]
        )
        frame.insert(0, "d", np.asarray(self.d))
        frame.insert(1, "bse", np.asarray(self.bse))
        return frame

    def summary(self) -> Table:
        """The estimates with their intervals, the settings and the caveats."""
        frame = self.summary_frame()
        facts: list[tuple[str, object]] = [
            ("Method", self.method),
            ("No. Observations", self.nobs),
        ]
        if self.bandwidth is not None:
            facts.append(("Bandwidth", f"{self.bandwidth} frequencies"))
        if self.max_root is not None:
            facts.append(("max_root", fixed(self.max_root)))
        rows = [[name, *map(fixed, values)] for name, *values in frame.itertuples()]
        return Table(
            title=f"Order of memory by {_METHODS.get(self.method, self.method)}",
            facts=facts,
            blocks=[plain_block(["", "d", "std err", *interval_header(0.05)], rows)],
            notes=self.notes,
            frame=frame,
        )

    def _index(self) -> pd.Index:
        if isinstance(self.d, pd.Series):
            return self.d.index
        return pd.RangeIndex(len(self.d)) if np.ndim(self.d) else pd.Index([self.name])
