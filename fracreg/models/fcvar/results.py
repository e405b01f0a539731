"""The results of a fractionally cointegrated VAR."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fracreg.dynamics.fcvar.responses import gaps
from fracreg.dynamics.fcvar.roots import stability_boundary
from fracreg.dynamics.fcvar.whiteness import whiteness
from fracreg.kernels.spectrum import autocovariances
from fracreg.models.fcvar import saved_keys as saved
from fracreg.models.fcvar.forecasts import SystemForecasts
from fracreg.models.fcvar.tests import SystemTests
from fracreg.models.storage.files import Saveable, recomputed
from fracreg.models.storage.registry import State
from fracreg.models.wording import unique
from fracreg.report import Column, Table
from fracreg.report.plots.system import plot_system
from fracreg.report.render.formats import attributed, fixed
from fracreg.report.results.system_summary import system_summary
from fracreg.report.results.system_words import SystemFigures, joined

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The fewest draws that give a 95% interval.
_DRAWS_FOR_INTERVAL = 39


class FCVARResults(SystemTests, SystemForecasts, Saveable):
    """A fitted fractionally cointegrated VAR.

    Attributes
    ----------
    d, b : float
        The order of the series, and how much lower that of the relations is.
    rank, lags, nobs : int
        As given or chosen, and the rows in the likelihood.
    llf, aic, bic : float
        The log-likelihood and the criteria, which do not count `sigma_u`.

    Examples
    --------
    >>> import numpy as np, fracreg
    >>> res = fracreg.fcvar(np.log(fracreg.datasets.crude()), rank=1).fit()
    >>> list(res.params.index[:4])
    ['d', 'level.WTI', 'level.Brent', 'alpha.WTI.ec1']
    """

    def summary(self) -> Table:
        """The estimates, and in words the relations, who adjusts and how fast.

        Who adjusts is read off `lr_test`, so that the first calibrated summary of a
        fit takes some seconds. Under ``method="published"`` it draws no samples.

        Returns
        -------
        Table
            It prints as text, and has ``as_text``, ``as_latex``, ``as_html``,
            ``as_markdown`` and ``as_csv``.

        Examples
        --------
        >>> import numpy as np, fracreg
        >>> oil = np.log(fracreg.datasets.crude())
        >>> res = fracreg.fcvar(oil, rank=1, method="published").fit()
        >>> "0.898 Brent" in res.summary().as_text()
        True
        """
        options, fit, tests = self._options, self._fit, self._adjustment()
        used = {name: table.frame for name, table in self._selection.deciding.items()}
        facts = self._settings() | {
            "Rank": f"{self.rank} ({'tested' if 'rank' in used else 'given'})",
            "Lags": f"{self.lags} ({'by BIC' if 'lags' in used else 'given'})",
            "Deterministic": options.deterministic,
            "Sample": self._system.span,
            "Log-Likelihood": fixed(self.llf),
            "AIC": fixed(self.aic),
            "BIC": fixed(self.bic),
            "P-values": options.pvalues,
        }
        if options.initial:
            facts["Initial rows"] = str(options.initial)
        white = whiteness(fit)
        figures = SystemFigures(
            names=self._system.titles,
            d=self.d,
            b=self.b,
            equal_orders=fit.spec.equal_orders,
            beta=fit.beta,
            alpha=fit.alpha,
            anchors=fit.anchors,
            intercepts=self._intercepts,
            adjustment=np.array([(t.statistic, t.pvalue) for t in tests]).reshape(
                -1, 2
            ),
            half_lives=self._shown_half_lives(),
            nobs=self.nobs,
            whiteness=white.system.pvalue,
            robust_whiteness=white.pvalues,
            lag_table=used.get("lags"),
            rank_table=used.get("rank"),
        )
        return system_summary(
            figures,
            facts=facts,
            estimates=pd.DataFrame({"coef": self.params, "std err": self.bse}),
            keys=self._errors.keys,
            notes=self._summary_notes(),
        )

    def _shown_half_lives(self) -> list[list[float]]:
        """For each relation the estimate, and the interval of a calibrated model."""
        options = self._options
        if not 0 < self.rank < len(self._series):
            return []
        if (
            options.calibration
            and self._bootstrap
            and options.reps >= _DRAWS_FOR_INTERVAL
        ):
            found = self._half_lives
            return np.column_stack([found.values, *found.interval()]).tolist()
        return gaps(self._fit).half_life.values[:, None].tolist()

    def _summary_notes(self) -> tuple[str, ...]:
        notes = [*self.notes, *recomputed(self, "half-lives and further tests were")]
        tests = zip(self._system.titles, self._adjustment(), strict=False)
        # Where the fit itself is in doubt, its restricted forms would repeat that.
        remarks = attributed(
            (name, test.notes if self._warnings else [*test.warnings, *test.notes])
            for name, test in tests
        )
        notes += [f"Adjustment of {remark}" for remark in remarks]
        if self.lags and (orders := self._fit.spec.free_orders):
            notes.append(
                f"With lags, the standard error of {joined(orders)} understates its "
                f"uncertainty: judge a value by lr_test({orders[0]}=...)."
            )
        return unique(notes)

    def plot_diagnostics(self) -> Figure:
        """Draw the gaps, the roots, and each series' residuals and autocorrelations.

        Returns
        -------
        Figure
        """
        fit = self._fit
        centred = fit.resid - fit.resid.mean(axis=-1, keepdims=True)
        moments = autocovariances(centred, min(24, self.nobs // 4))
        return plot_system(
            time=self._system.time,
            names=self._system.titles,
            gaps=dict(zip(self._relations, self._gaps, strict=True)),
            resid=fit.resid,
            autocorrelations=moments[:, 1:] / moments[:, :1],
            roots=fit.roots.values,
            boundary=stability_boundary(self.b),
        )

    def _comparison_column(self) -> Column:
        """The orders, the free entries of beta, then the rest of `params`."""
        fit, names = self._fit, self._system.titles
        table = pd.DataFrame({"coef": self.params, "bse": self.bse, "p": math.nan})
        if self.rank == 1:
            for name, test in zip(names, self._adjustment(), strict=True):
                table.loc[f"alpha.{name}.ec1", "p"] = test.pvalue
        beta = {
            f"beta.{names[row]}.{self._relations[column]}": value
            for (row, column), value in np.ndenumerate(fit.beta)
            if row not in fit.anchors
        }
        orders = len(fit.spec.free_orders)
        rows = [*table.index[:orders], *beta, *table.index[orders:]]
        table = table.reindex(rows).fillna({"coef": beta})
        # The gaps are to a system what the errors are to a regression.
        slopes = {"d": 1.0, "b": -1.0} if self.rank else {"d": 1.0}
        weights = np.array([slopes.get(name, 0.0) for name in fit.spec.free_orders])
        variance = weights @ self._errors.matrix[:orders, :orders] @ weights
        held = not orders or (self.rank and fit.spec.equal_orders)
        return Column(
            estimator=self.model.estimator,
            dependent=", ".join(names),
            nobs=self.nobs,
            terms=rows,
            params=table["coef"],
            bse=table["bse"],
            pvalues=table["p"],
            d=self.d - self.b if self.rank else self.d,
            d_bse=math.nan if held else math.sqrt(variance),
            statistics={"Log-likelihood": self.llf, "AIC": self.aic, "BIC": self.bic},
            notes=[
                *self.notes,
                "In an FCVAR, Memory d is the order of the gaps, d - b (d at rank 0). "
                "Only alpha has stars, at rank 1, from lr_test.",
                *recomputed(self, "tests of alpha not run before saving were"),
            ],
        )

    def _to_state(self) -> State:
        return {"warnings": self._warnings} | saved.pack(
            self._selection,
            self._fit,
            self._errors,
            self._adjustment_tests,
        )

    def __repr__(self) -> str:
        return (
            f"<FCVARResults of {', '.join(self._system.titles)}: rank {self.rank}, "
            f"{self.lags} lag(s), d = {self.d:.3f}, b = {self.b:.3f}>"
        )
