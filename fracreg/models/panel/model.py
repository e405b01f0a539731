"""The mean of a panel's slopes, with common factors allowed for."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import patsy

from fracreg._typing import Frame, State
from fracreg.coefficients.mean_group import mean_group
from fracreg.exceptions import DataError
from fracreg.inputs import FORMS, check_choice
from fracreg.inputs.limits import MIN_PANEL_ROWS
from fracreg.inputs.spec import Spec
from fracreg.inputs.units import read_units
from fracreg.models.estimates import Estimates
from fracreg.models.model import split_options
from fracreg.models.panel.results import FracPanelResults
from fracreg.models.panel.sample import PanelSample
from fracreg.models.panel.units import Row, calibrated_row, published_row
from fracreg.models.storage.records import unpack
from fracreg.models.storage.registry import register
from fracreg.models.wording import raise_warnings

_DEPENDENT = (
    "The units' errors move together, so the standard errors are too small. Pass "
    "factors=True; for a trend or a common regressor, fit the units' mean with gls."
)


@register
@dataclass(frozen=True, eq=False, repr=False)
class FracPanel:
    """One regression in each unit of a panel, as `panel` makes it."""

    design: PanelSample
    factors: bool
    method: str
    estimator: ClassVar[str] = "panel"

    @property
    def exog_names(self) -> list[str]:
        """The terms whose mean is estimated. The means absorb all that is common."""
        return self.design.own_terms if self.factors else [*self.design.series][1:]

    def fit(self) -> FracPanelResults:
        """Fit each unit, and average the coefficients."""
        sample, published = self.design, self.method == "published"
        designs = (
            sample.with_means(published=published) if self.factors else sample.designs
        )
        rows = list(map(published_row if published else calibrated_row, designs))
        slopes = [[row.terms[name][0] for name in self.exog_names] for row in rows]
        found = mean_group(np.array(slopes))
        estimates = Estimates.of(
            replace(found, dof=np.inf) if published else found,
            method=f"Pesaran's {'CCE ' * self.factors}mean group"
            if published
            else "mean of gls fits",
            order=float(np.median([row.d for row in rows])),
            notes=("Some units have a warning; units['note'] holds it.",)
            * any(row.note for row in rows),
        )
        gaps = [
            design.endog - design.exog @ [term[0] for term in row.terms.values()]
            for design, row in zip(designs, rows, strict=True)
        ]
        results = FracPanelResults(self, estimates, rows, gaps)
        if not self.factors and results._move_together:
            results._estimates = replace(estimates, warnings=(_DEPENDENT,))
        raise_warnings([*sample.warnings, *results._estimates.warnings])
        return results

    @classmethod
    def _results_from_state(cls, state: State) -> FracPanelResults:
        model = cls(PanelSample.from_state(state["design"]), *state["settings"])
        rows = [Row(*row) for row in state["rows"]]
        return FracPanelResults(
            model, unpack(Estimates, state["estimates"]), rows, state["resid"]
        )


def panel(
    formula: str,
    data: Frame,
    *,
    entity: Hashable | list[Hashable] = None,
    time: Hashable | list[Hashable] = None,
    factors: bool = True,
    method: str = "calibrated",
    **spec: Any,
) -> FracPanel:
    """The mean slope over the units of a panel, with its error from their spread.

    Parameters
    ----------
    formula : str
        A patsy formula. It is evaluated in each unit, which keeps its span and holes.
    data : DataFrame
        A long table, with a row for each unit and date.
    entity, time : str or list of str, optional
        The columns of units and of dates; by default the two levels of the index.
    factors : bool
        Control for common factors by cross-section means of y and the regressors.
        Those absorb trends and common regressors, whose means are then not reported.
    method : {"calibrated", "published"}
        fracreg's own mean of `gls` slopes, or Pesaran's mean of least-squares slopes.
        They need 30 and 20 rows a unit; a shorter unit is left out, with a warning.
    **spec
        The keywords of `gls`, such as ``trend``. ``missing`` is ``"keep"`` by default.

    Returns
    -------
    FracPanel

    References
    ----------
    Pesaran, M. H. (2006). Estimation and inference in large heterogeneous panels with
    a multifactor error structure. Econometrica 74, 967-1012.

    Examples
    --------
    >>> import pandas as pd, fracreg
    >>> units = {i: fracreg.simulate.cointegrated(100, 0.2, rng=i) for i in range(6)}
    >>> fracreg.panel("y ~ x", pd.concat(units)).fit().params.round(1).to_dict()
    {'x': 1.0}
    """
    check_choice("factors", factors, (True, False))
    names = patsy.EvalEnvironment.capture(spec.pop("eval_env", 0), reference=1)
    options = {"missing": "keep", "time": time} | split_options("panel", spec, Spec)[0]
    units = read_units(
        formula, data, names, Spec(**options), by=entity, keyword="entity"
    )
    if check_choice("method", method, FORMS) == "published":
        units.reader.least = MIN_PANEL_ROWS
    model = FracPanel(PanelSample.read(units), bool(factors), method)
    if not model.exog_names:
        raise DataError(
            "No regressor varies at random from unit to unit, so the cross-section means "
            "would absorb every term. Pass factors=False, or use fit_each."
        )
    return model
