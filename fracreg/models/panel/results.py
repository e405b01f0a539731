"""The results of a panel: the mean slopes, the units' own, and tests of the whole."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
import pandas as pd

from fracreg._typing import Floats, Seed, State
from fracreg.coefficients.mean_group import dependence
from fracreg.cointegration.panel import panel_test
from fracreg.exceptions import DataError
from fracreg.inputs import Design, check_alpha, check_reps, check_simulation, make_rng
from fracreg.kernels.findings import from_distribution
from fracreg.models.estimates import Estimates
from fracreg.models.panel.units import Row, order_of, units_table
from fracreg.models.results import Results
from fracreg.models.storage.files import recomputing
from fracreg.models.storage.records import pack
from fracreg.models.wording import labelled, raise_warnings, static_warnings
from fracreg.report import Column, HypothesisTest, MemoryEstimate
from fracreg.report.plots.units import plot_units
from fracreg.report.render.formats import fixed
from fracreg.report.results.units import PanelTests, terms_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class FracPanelResults(Results):
    """The mean coefficients of a panel, with the table and tests of any result.

    Attributes
    ----------
    units : DataFrame
        Each unit's own fit, as `fit_each` gives it. A published fit has least squares,
        its usual errors, and the two-step exact local Whittle d.
    resid : Series
        By unit and date.
    """

    _title = "Mean Group Results"
    _appended_notes = ()

    def __init__(
        self, model: Any, estimates: Estimates, rows: list[Row], resid: list[Floats]
    ) -> None:
        self.model, self._estimates, self._rows, self._resid = (
            model,
            estimates,
            rows,
            resid,
        )
        self.param_names, self.nobs = model.exog_names, float(sum(map(len, resid)))
        self.units = units_table(rows, model.design.names, 0.05)

    @property
    def resid(self) -> pd.Series:
        """The residuals of each unit's own fit."""
        parts = map(
            pd.Series, self._resid, (each.labels for each in self._sample.designs)
        )
        return pd.concat(parts, keys=self._sample.names)

    @property
    def _errors(self) -> Floats:
        return np.array(
            list(map(self._sample.spread, self._sample.designs, self._resid))
        )

    @property
    def _move_together(self) -> bool:
        """Whether the errors' steps show it, as persistent levels may by chance."""
        return bool(dependence(np.diff(self._errors))[0] > 3)

    def dependence_test(self) -> HypothesisTest:
        """Pesaran's CD test that the units' errors are uncorrelated.

        A published fit tests the residuals, as plm does. Long memory makes those
        correlate by chance, so a calibrated fit tests their changes. The statistic
        has its sign, and the p-value is two-sided.
        """
        levels = self.model.method == "published"
        statistic, mean = dependence(self._errors if levels else np.diff(self._errors))
        found = from_distribution(abs(statistic), "halfnorm", (), "right")
        return labelled(
            replace(found, statistic=float(statistic)),
            "Pesaran's CD test" + " of the residuals' changes" * (not levels),
            "the units' errors are uncorrelated",
            "they move together, or apart",
            settings={"Mean correlation": fixed(mean)},
            notes=["The critical values are for the statistic's absolute value."]
            + ["Cross-section means bias it: use factors=False to look for a factor."]
            * self.model.factors,
        )

    def _parts(self, design: Design) -> tuple[Floats, Floats, Floats]:
        y, x = (self._sample.spread(design, v) for v in (design.endog, design.exog.T))
        return y, x[design.stochastic], x[~design.stochastic]

    @recomputing
    def fractional_tests(
        self, *, reps: int = 999, alpha: float = 0.05, rng: Seed = 0
    ) -> PanelTests:
        """Test that no unit is cointegrated, with fracreg's own bootstrap of the panel.

        The relation tested is the formula's, without the cross-section means.

        Parameters
        ----------
        reps, alpha, rng
            The simulated samples, the level of the verdict, and their source.

        Returns
        -------
        FractionalTests
            It holds ``"combined"``. The ``verdict`` is ``"cointegrated"`` or ``"not
            cointegrated"``; without a persistent relation, ``"shocks fade"`` or ``"unit
            root"``. ``memory`` has the units' median d, with their spread as ``bse``.
        """
        check_simulation(reps := check_reps(reps), alpha := check_alpha(alpha))
        sample, designs = self._sample, self._sample.designs
        if not (found := panel_test([*map(self._parts, designs)], reps, make_rng(rng))):
            raise DataError(
                "No unit has enough unbroken rows for the test. Use fewer terms."
            )
        raise_warnings(notes := static_warnings(designs[0]))
        related = (
            designs[0].stochastic.any()
            and np.median([order_of(d.endog) for d in designs]) > 0.5
        )
        words = (
            ("not cointegrated", "cointegrated")
            if related
            else ("unit root", "shocks fade")
        )
        null = (
            "no unit is cointegrated"
            if related
            else "every unit's errors have a unit root"
        )
        test = labelled(
            found,
            "Panel test of d = 1 (fracreg's own)",
            null,
            "d < 1 in some units",
            settings={},
            notes=notes,
        )
        memory = MemoryEstimate(
            d=self._estimates.order,
            bse=float(self.units["d"].std()),
            bandwidth=None,
            method="the median of the units",
            nobs=int(self.nobs),
            name=f"errors of {sample.endog_name}"
            + ", net of the cross-section means" * self.model.factors,
        )
        word = words[found.pvalue <= alpha]
        return PanelTests(
            tests={"combined": test},
            verdict=word,
            alpha=alpha,
            memory=memory,
            settings=test.settings,
        )

    def plot_units(self, term: str | None = None) -> Figure:
        """Draw the units' coefficients of a term, by default the last, and their mean."""
        term = terms_of(self.units, term or self.param_names[-1])[0]
        mean = self.conf_int().assign(mean=self.params).T.get(term)
        return plot_units(self.units, term, None if mean is None else mean.to_numpy())

    def _facts(self, alpha: float) -> dict[str, str]:
        rows = self.units["nobs"]
        return {
            "Method": self._estimates.method,
            "Units": str(len(rows)),
            "Rows a unit": " to ".join(map(str, sorted({rows.min(), rows.max()}))),
            "Cross-section means": "yes" if self.model.factors else "no",
            "Median d": fixed(self._estimates.order),
        }

    def _comparison_column(self) -> Column:
        name = "CCE " * self.model.factors + (
            "MG" if self.model.method == "published" else "mean GLS"
        )
        return self._column(
            estimator=name, d_bse=np.nan, statistics={"Units": len(self._rows)}
        )

    def _to_state(self) -> State:
        return super()._to_state() | {
            "settings": (self.model.factors, self.model.method),
            "estimates": pack(self._estimates),
            "rows": list(map(tuple, self._rows)),
            "resid": self._resid,
        }

    def _of_one_series(self, *_: object) -> NoReturn:
        raise NotImplementedError(
            "A panel's mean has no forecasts, fitted line or responses. See units and "
            "plot_units(), or fit one unit with gls."
        )

    _ahead = _line = _lines = _gaps = _extended = _of_one_series
    _draws = property(_of_one_series)
