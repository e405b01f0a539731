"""The results of a panel: the mean slopes, the units' own, and tests of the whole."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
import pandas as pd

from fracreg._typing import Floats, Seed, State
from fracreg.coefficients.mean_group import dependence
from fracreg.cointegration.panel import panel_test
from fracreg.inputs import check_alpha, check_reps, check_simulation, make_rng
from fracreg.kernels.findings import from_distribution
from fracreg.models.estimates import Estimates
from fracreg.models.panel.units import Row, order_of, units_table
from fracreg.models.results import Results
from fracreg.models.storage.files import recomputing
from fracreg.models.storage.records import pack
from fracreg.models.wording import labelled
from fracreg.report import Column, HypothesisTest, MemoryEstimate
from fracreg.report.plots.units import plot_units
from fracreg.report.results.units import PanelTests

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The null, then the verdicts: without a persistent relation, and with one.
_WORDS = (
    ("every unit's errors have a unit root", "unit root", "shocks fade"),
    ("no unit is cointegrated", "not cointegrated", "cointegrated"),
)


class FracPanelResults(Results):
    """The mean coefficients of a panel. ``units`` has each one's fit, as `fit_each`."""

    _title, _appended_notes = "Mean Group Results", ()

    def __init__(self, model: Any, fit: Estimates, rows: list[Row], u: list[Floats]):
        self.model, self._estimates, self._rows, self._u = model, fit, rows, u
        self.units = units_table(rows, model.design.names)
        each = map(pd.Series, u, (design.labels for design in model.design.designs))
        self.resid = pd.concat(each, keys=model.design.names)
        self.param_names, self.nobs = model.exog_names, float(len(self.resid))
        self._name_parameters()

    def _dependence(self, *, changes: bool) -> tuple[float, float]:
        return dependence(np.diff(self._sample.aligned(self._u), int(changes)))

    def dependence_test(self) -> HypothesisTest:
        """Pesaran's two-sided CD test. Cross-section means bias it downwards.

        A published fit tests the residuals, as plm does. Long memory makes those
        correlate by chance, so a calibrated fit tests their changes.
        """
        changes = self.model.method != "published"
        statistic, mean = self._dependence(changes=changes)
        found = from_distribution(abs(statistic), "halfnorm", (), "right")
        title = "Pesaran's CD test" + " of the residuals' changes" * changes
        facts = {"Mean correlation": f"{mean:.3f}", "Critical values": "for |CD|"}
        words = "the units' errors are uncorrelated", "they are correlated"
        return labelled(
            replace(found, statistic=statistic), title, *words, settings=facts
        )

    @recomputing
    def fractional_tests(
        self, *, reps: int = 999, alpha: float = 0.05, rng: Seed = 0
    ) -> PanelTests:
        """Test that no unit is cointegrated, by fracreg's own bootstrap of the panel.

        The relation is the formula's, without cross-section means. The test is under
        ``"combined"``; ``memory`` has the median d of ``units``, and as ``bse`` their
        standard deviation. The options are those of a regression's method.
        """
        check_simulation(reps := check_reps(reps), alpha := check_alpha(alpha))
        designs, y = self._sample.designs, self._sample.aligned(self._u)
        units = [(d.endog, d.exog.T, d.stochastic) for d in designs]
        if designs[0].own_lags:
            raise ValueError("The test is of a static relation: drop y's own lags.")
        found = panel_test(units, ~np.isnan(y), reps, make_rng(rng))
        persistent = np.median([order_of(each.endog) for each in designs]) > 0.5
        null, *words = _WORDS[bool(persistent and designs[0].stochastic.any())]
        title, other = "Panel test of d = 1 (fracreg's own)", "d < 1 in some units"
        test = labelled(found, title, null, other, settings={})
        d, word = self.units["d"], words[found.pvalue <= alpha]
        name = "errors" + " net of the cross-section means" * self.model.factors
        facts: Any = {"method": "median", "nobs": len(self.resid), "name": name}
        memory = MemoryEstimate(d=d.median(), bse=d.std(), bandwidth=None, **facts)
        facts = {"alpha": alpha, "memory": memory, "settings": found.settings}
        return PanelTests(tests={"combined": test}, verdict=word, **facts)

    def plot_units(self, term: str | None = None) -> "Figure":
        """Draw each unit's coefficient, by default of the last term, and the mean."""
        term = term or self.param_names[-1]
        return plot_units(self.units, term, self.conf_int().T.get(term))

    def _facts(self, alpha: float) -> dict[str, str]:
        fit, count = self._estimates, str(len(self._rows))
        return {"Method": fit.method, "Units": count, "Median d": f"{fit.order:.3f}"}

    def _comparison_column(self) -> Column:
        return self._column(estimator=self._estimates.method, d_bse=np.nan)

    def _to_state(self) -> State:
        how, rows = (self.model.factors, self.model.method), [*map(tuple, self._rows)]
        own = {"how": how, "rows": rows, "resid": self._u}
        return super()._to_state() | own | {"estimates": pack(self._estimates)}

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        said = "A panel's mean has no forecasts, fitted line or responses."
        raise NotImplementedError(f"{said} See units, or fit one unit with gls.")

    _ahead = _line = _lines = _gaps = _extended = _refuse
    _draws = property(_refuse)
