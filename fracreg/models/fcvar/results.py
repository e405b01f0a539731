"""The results of a fractionally cointegrated VAR."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from fracreg._typing import State
from fracreg.dynamics.fcvar.covariance import stationary_alone
from fracreg.dynamics.fcvar.responses import gaps
from fracreg.dynamics.fcvar.roots import stability_boundary
from fracreg.dynamics.fcvar.whiteness import whiteness
from fracreg.kernels.spectrum import autocovariances
from fracreg.models.fcvar.forecasts import SystemForecasts
from fracreg.models.fcvar.tests import SystemTests
from fracreg.models.storage.files import recomputed
from fracreg.models.storage.records import pack
from fracreg.report import Column
from fracreg.report.plots.system import plot_system
from fracreg.report.render.content import Block
from fracreg.report.render.formats import attributed, fixed
from fracreg.report.results.system_summary import system_blocks
from fracreg.report.results.system_words import SystemFigures, findings, joined

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The fewest draws that give a 95% interval.
_DRAWS_FOR_INTERVAL = 39


class FCVARResults(SystemTests, SystemForecasts):
    """A fitted fractionally cointegrated VAR.

    Attributes
    ----------
    params, bse, pvalues : Series
        All but `beta` and `rho`, with standard errors from the Hessian. A name gives
        the table, the row and the column, as in ``alpha.WTI.ec1``.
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

    _title = "Fractionally Cointegrated VAR Results"

    def _facts(self, alpha: float) -> dict[str, str]:
        used, (deterministic, season) = self._selection.deciding, self._selection.terms
        facts = {
            "Rank": f"{self.rank} ({'tested' if 'rank' in used else 'given'})",
            "Lags": f"{self.lags} ({'by BIC' if 'lags' in used else 'given'})",
            "Deterministic": deterministic + f", {season} seasons" * bool(season),
            "Log-Likelihood": fixed(self.llf),
            "AIC": fixed(self.aic),
            "BIC": fixed(self.bic),
            "P-values": self._options.pvalues,
        }
        initial = self._options.initial
        return facts | ({"Initial rows": str(initial)} if initial else {})

    def _blocks(
        self, coefficients: Block, alpha: float
    ) -> tuple[list[Block], list[str]]:
        """Who adjusts is read off `lr_test`, so a calibrated summary takes seconds."""
        fit, tests, white = self._fit, self._adjustment(), whiteness(self._fit)
        used = {name: table.frame for name, table in self._selection.deciding.items()}
        figures = SystemFigures(
            names=self._system.titles,
            d=self.d,
            b=self.b,
            equal_orders=fit.spec.equal_orders,
            beta=fit.beta,
            beta_bse=self.beta_bse.to_numpy(),
            alone=stationary_alone(fit),
            regressors=self._regressor_names,
            unit=self._system.unit,
            alpha=fit.alpha,
            anchors=fit.anchors,
            intercepts=self._intercepts,
            adjustment=np.reshape([(t.statistic, t.pvalue) for t in tests], (-1, 2)),
            half_lives=self._shown_half_lives(),
            nobs=fit.nobs,
            whiteness=white.system.pvalue,
            robust_whiteness=white.pvalues,
            lag_table=used.get("lags"),
            rank_table=used.get("rank"),
        )
        errors = self._errors
        blocks = system_blocks(figures, errors.keys, errors.params, errors.bse)
        return blocks, findings(figures)

    def _shown_half_lives(self) -> list[list[float]]:
        """For each relation the estimate, and the interval of a calibrated model."""
        options = self._options
        if not 0 < self.rank < len(self._series):
            return []
        enough = options.calibration and options.reps >= _DRAWS_FOR_INTERVAL
        if enough and self._bootstrap:
            found = self._half_lives
            return np.column_stack([found.values, *found.interval()]).tolist()
        return gaps(self._fit).half_life.values[:, None].tolist()

    def _summary_notes(self) -> list[str]:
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
        return notes

    def plot_diagnostics(self) -> Figure:  # type: ignore[override]
        """Draw the gaps, the roots, and each series' residuals and autocorrelations.

        Returns
        -------
        Figure
        """
        fit = self._fit
        centred = fit.resid - fit.resid.mean(axis=-1, keepdims=True)
        moments = autocovariances(centred, min(24, fit.nobs // 4))
        return plot_system(
            time=self._system.labels,
            names=self._system.titles,
            gaps={name: gap.to_numpy() for name, gap in self.gaps.items()},
            resid=fit.resid,
            autocorrelations=moments[:, 1:] / moments[:, :1],
            roots=fit.roots.values,
            boundary=stability_boundary(self.b),
        )

    def _comparison_column(self) -> Column:
        """One relation as a regression shows it, the orders, beta and the rest."""
        fit, names, errors = self._fit, self._system.titles, self.beta_bse.to_numpy()
        table = pd.DataFrame({"params": self.params, "bse": self.bse})
        table["pvalues"], tests = math.nan, self._adjustment() * (self.rank == 1)
        for name, test in zip(names, tests, strict=False):
            table.loc[f"alpha.{name}.ec1", "pvalues"] = test.pvalue
        free = [(i, j) for i, j in np.ndindex(fit.beta.shape) if i not in fit.anchors]
        pvalues = 2 * special.ndtr(-abs(fit.beta) / np.where(errors, errors, np.nan))
        beta = {
            f"beta.{names[i]}.ec{j + 1}": (fit.beta[i, j], errors[i, j], math.nan)
            for i, j in free
        }
        slopes = {
            names[i]: (-fit.beta[i, j], errors[i, j], pvalues[i, j])
            for i, j in free * (self.rank == 1)
        }
        orders = len(fit.spec.free_orders)
        first, second = (
            pd.DataFrame(each, table.columns, dtype=float).T for each in (slopes, beta)
        )
        table = pd.concat([first, table[:orders], second, table[orders:]])
        # The gaps are to a system what the errors are to a regression.
        signs = {"d": 1.0, "b": -1.0 * bool(self.rank)}
        weights = np.array([signs[name] for name in fit.spec.free_orders])
        variance = weights @ self._errors.matrix[:orders, :orders] @ weights
        held = not orders or (self.rank and fit.spec.equal_orders)
        return self._column(
            **dict(table.items()),
            terms=list(table.index),
            dependent=names[fit.anchors[0]] if self.rank == 1 else ", ".join(names),
            d_bse=math.nan if held else math.sqrt(variance),
            statistics={"Log-likelihood": self.llf, "AIC": self.aic, "BIC": self.bic},
            notes=[
                *self.notes,
                "In an FCVAR, Memory d is the order of the gaps, d - b (d at rank 0). "
                "At rank 1 the relation is solved for one series, as in a regression, "
                "and the stars of alpha are from lr_test.",
                *recomputed(self, "tests of alpha not run before saving were"),
            ],
        )

    def _to_state(self) -> State:
        # Workers and the progress bar belong to a run, not to its result.
        options = pack(self._options, "rng", "n_jobs", "progress")
        return super()._to_state() | {
            "warnings": self._warnings,
            "options": options | {"seed": self._options.bootstrap.rng},
            "terms": self._selection.terms,
            "choices": pack(list(self._selection.choices.values())),
            "fit": pack(self._fit, "x"),
            "covariance": pack(self._errors),
            "adjustment": pack(self._adjustment_tests),
        }
