"""An estimate of the order of memory."""

from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Real
from typing import Any, Protocol

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from fracreg._typing import Floats
from fracreg.report.render.formats import attributed, fixed, interval_header
from fracreg.report.render.table import Summarised, Table, plain_block
from fracreg.report.results.hypothesis_test import HypothesisTest

_METHODS = {
    "gph": "log-periodogram regression",
    "d_gph": "log-periodogram regression of the differences",
    "t_gph": "tapered log-periodogram regression",
    "tstar_gph": "full tapered log-periodogram regression",
    "lw": "local Whittle",
    "elw": "exact local Whittle",
    "2elw": "two-step exact local Whittle",
    "felw": "fully extended local Whittle",
    "ml": "approximate maximum likelihood",
    "m": "M-estimation",
    "hou_perron": "local Whittle with Hou and Perron's term for level shifts",
    "averaged": "fracreg's averaged likelihood",
}
_RELATIONS = {"two-sided": "!=", "larger": ">", "smaller": "<"}
_LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.10}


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

    def conf_int(self, alpha: float = 0.05) -> np.ndarray | pd.DataFrame:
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
        return pd.DataFrame(ends.reshape(-1, 2), self._index(), ["lower", "upper"])

    def test(self, d: float, *, alternative: str = "two-sided") -> HypothesisTest:
        """Test that the order is d, in agreement with `conf_int`.

        For ``"ml"`` and ``"m"`` this is the asymptotic test of Peters and Sibbertsen
        (2001). It does not allow for a regression on persistent series: to test for
        cointegration, use ``fractional_tests``.

        Parameters
        ----------
        d : float
            The order under the null.
        alternative : {"two-sided", "larger", "smaller"}
            Where the true order lies otherwise.

        Returns
        -------
        HypothesisTest

        Notes
        -----
        The statistic is z = (estimate - d) / bse, against the standard normal
        distribution; two-sided, it is the absolute value. For ``"averaged"``, z is the
        normal score of the weight on orders above d.

        References
        ----------
        Peters, A. and Sibbertsen, P. (2001). Robust tests on fractional cointegration.
        University of Dortmund. Equations (18) to (20).

        Examples
        --------
        >>> import fracreg
        >>> estimate = fracreg.memory(fracreg.simulate.arfima(1000, 0.3), method="m")
        >>> estimate.test(0.5, alternative="smaller").pvalue < 0.01
        True
        """
        z = self._score(d)
        if not isinstance(alternative, str) or alternative not in _RELATIONS:
            raise ValueError(
                f"alternative must be one of {', '.join(map(repr, _RELATIONS))}; got "
                f"{alternative!r}."
            )
        sides = 2 if alternative == "two-sided" else 1
        sign = -1 if alternative == "smaller" else 1
        statistic = abs(z) if sides == 2 else z
        return HypothesisTest(
            title=f"Test of the order by {_METHODS.get(self.method, self.method)}",
            null=f"d = {d:g}",
            alternative=f"d {_RELATIONS[alternative]} {d:g}",
            statistic=statistic,
            pvalue=float(sides * ndtr(-sign * statistic)),
            critical_values={
                key: float(-sign * ndtri(level / sides))
                for key, level in _LEVELS.items()
            },
            tail="right" if sign > 0 else "left",
            settings={"Series": self.name, **self._settings()},
            notes=self.notes,
            d=self.d,
            reference=("halfnorm" if sides == 2 else "norm", ()),
        )

    def _score(self, d: float) -> float:
        if np.ndim(self.d):
            raise ValueError(
                "test takes the estimate of one series, and this is that of a table. "
                "Call memory on one column, or read conf_int()."
            )
        if isinstance(d, bool) or not isinstance(d, Real):
            raise TypeError(f"d must be a number, not {d!r}.")
        if not np.isfinite(d):
            raise ValueError(f"d must be a finite number, not {d}.")
        if not self.distributions:
            return float((self.d - d) / self.bse)
        above, below = self.distributions[0].above(d), self.distributions[0].below(d)
        least = max(min(above, below), np.finfo(float).tiny)
        return float(np.copysign(ndtri(least), above - below))

    def _settings(self) -> dict[str, str]:
        settings = {"Method": self.method, "No. Observations": str(self.nobs)}
        if self.bandwidth is not None:
            settings["Bandwidth"] = f"{self.bandwidth} frequencies"
        if self.max_root is not None:
            settings["max_root"] = fixed(self.max_root)
        return settings

    def summary_frame(self) -> pd.DataFrame:
        """A row a series: ``d``, ``bse`` and the 95% ``lower`` and ``upper`` end."""
        frame = pd.DataFrame(
            np.atleast_2d(self.conf_int()), self._index(), ["lower", "upper"]
        )
        frame.insert(0, "d", np.ravel(self.d))
        frame.insert(1, "bse", np.ravel(self.bse))
        return frame

    def summary(self) -> Table:
        """The estimates with their intervals, the settings and the caveats."""
        frame = self.summary_frame()
        rows = [[name, *map(fixed, values)] for name, *values in frame.itertuples()]
        return Table(
            title=f"Order of memory by {_METHODS.get(self.method, self.method)}",
            facts=self._settings().items(),
            blocks=[plain_block(["", "d", "std err", *interval_header(0.05)], rows)],
            notes=self.notes,
            frame=frame,
        )

    def _index(self) -> pd.Index:
        if isinstance(self.d, pd.DataFrame):
            return pd.MultiIndex.from_product(self.d.axes)
        if isinstance(self.d, pd.Series):
            return self.d.index
        return pd.RangeIndex(len(self.d)) if np.ndim(self.d) else pd.Index([self.name])


class MemoryTable(MemoryEstimate):
    """``nobs`` is by series; so are ``d``, ``bse`` and ``bandwidth``, or in a grid."""

    @classmethod
    def of(
        cls,
        parts: dict[Hashable, list["MemoryEstimate"]],
        names: list[Hashable],
        grid: bool,
    ) -> "MemoryEstimate":
        """Join the estimates that each bandwidth gave for each group of series."""
        every, figures = [each for own in parts.values() for each in own], {}
        for key in ("d", "bse", "bandwidth", "nobs"):
            table = pd.DataFrame(index=names)
            for band, own in parts.items():
                table[band] = pd.concat(pd.Series(vars(e)[key], e.d.index) for e in own)
            first = table.iloc[:, 0].rename(key)
            figures[key] = table if grid and key != "nobs" else first
        laws = [law for each in every for law in each.distributions]
        order = pd.concat(each.d for each in every).index.get_indexer_for(names)
        said = [(", ".join(map(str, e.d.index)), e.notes) for e in every]
        notes = attributed({(who, (n,)): 0 for who, own in said for n in own})
        figures["distributions"] = tuple(laws[at] for at in order if laws)
        return cls(**figures, method=every[0].method, name="columns", notes=(*notes,))

    def summary(self) -> Table:
        """As papers print it: a row a series, and d (std err) at each bandwidth."""
        d, bse = pd.DataFrame(self.d), pd.DataFrame(self.bse)
        header = [b if b == "d" else f"m = {'n^' * (b < 1)}{b:g}" for b in d]
        cells = np.vectorize(lambda a, b: f"{fixed(a)} ({fixed(b)})")(d, bse)
        rows = zip(d.index, np.asarray(self.nobs), *cells.T, strict=True)
        return Table(
            title=f"Order of memory by {_METHODS.get(self.method, self.method)}",
            blocks=[plain_block(["", "n", *header], rows)],
            notes=["Standard errors in parentheses.", *self.notes],
            frame=self.summary_frame(),
        )
