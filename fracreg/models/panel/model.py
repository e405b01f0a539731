"""The mean of a panel's slopes, with common factors allowed for."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import patsy

from fracreg._typing import Frame, State
from fracreg.coefficients.mean_group import cross_section_means, mean_group
from fracreg.exceptions import DataError
from fracreg.inputs import FORMS, Design, check_choice, limits, warn
from fracreg.inputs.index_state import unpack_index
from fracreg.inputs.units import Keys, PanelSample, read_units
from fracreg.inputs.values.degeneracy import first_dependent
from fracreg.models.estimates import Estimates
from fracreg.models.panel import units
from fracreg.models.panel.results import FracPanelResults
from fracreg.models.storage.records import unpack
from fracreg.models.storage.registry import register
from fracreg.models.wording import raise_warnings

_BIASED = (
    "The errors' median d is above 0.5. Endogenous regressors then give all units' "
    "slopes a bias that the interval leaves out."
)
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

    @cached_property
    def exog_names(self) -> list[str]:
        """The terms whose mean is estimated; the means absorb all that is common."""
        first, *rest = designs = self.design.designs
        names = [n for n in first.exog_names if all(n in d.exog_names for d in rest)]
        random = {n for d in designs for n in np.array(d.exog_names)[d.stochastic]}
        each = {n: self.design.column(n) for n in names if n in random}
        own = [n for n, x in each.items() if (x < np.nanmax(x, axis=0)).any()]
        if self.factors and not own:
            raise DataError("No random regressor differs by unit. Pass factors=False.")
        return own if self.factors else names

    def _with_means(self, published: bool) -> list[Design]:
        """The means are taken as given: they are often cointegrated with each other."""
        sample, found = self.design, []
        y = sample.aligned(each.endog for each in sample.designs)
        series = np.stack([y, *map(sample.column, self.exog_names)])
        means = cross_section_means(series, others=not published)
        added = [f"mean({name})" for name in (sample.endog_name, *self.exog_names)]
        for at, own in enumerate(sample.designs):
            x = np.vstack([own.exog.T, means[:, at, ~np.isnan(y[at])]])
            if first_dependent([*x, own.endog]):
                said = f"The unit {sample.names[at]!r} is collinear with the means."
                raise DataError(f"{said} Drop it, or pass factors=False.")
            names = (*own.exog_names, *added)
            fixed = own.deterministic + (True,) * len(added)
            found.append(replace(own, exog=x.T, exog_names=names, deterministic=fixed))
        return found

    def fit(self) -> FracPanelResults:
        """Fit each unit, and average the coefficients."""
        published = self.method == "published"
        designs = self._with_means(published) if self.factors else self.design.designs
        row_of = units.published_row if published else units.calibrated_row
        rows = [row_of(design) for design in designs]
        slopes = np.array([[row.terms[n][0] for n in self.exog_names] for row in rows])
        warned = "Some units have a warning, in the column 'note' of units."
        order = float(np.median([row.d for row in rows]))
        estimates = Estimates.of(
            mean_group(slopes, np.inf if published else len(rows) - 1),
            method="CCE " * self.factors + ("MG" if published else "mean of GLS"),
            order=order,
            notes=(warned,) * any(r.note for r in rows) + (_BIASED,) * (order > 0.5),
        )
        own = ([term[0] for term in row.terms.values()] for row in rows)
        resid = [d.endog - d.exog @ b for d, b in zip(designs, own, strict=True)]
        results = FracPanelResults(self, estimates, rows, resid)
        if not self.factors and results._dependence(changes=True)[0] > 3:
            results._estimates = replace(estimates, warnings=(_DEPENDENT,))
        for text in self.design.warnings:
            warn(text)
        raise_warnings(results._estimates.warnings)
        return results

    @classmethod
    def _results_from_state(cls, state: State) -> FracPanelResults:
        held, fit = state["design"], unpack(Estimates, state["estimates"])
        designs = [*map(Design.from_state, held["designs"])]
        sample = PanelSample(unpack_index(held["names"]), designs, held["warnings"])
        rows = [units.Row(*row) for row in state["rows"]]
        return FracPanelResults(cls(sample, *state["how"]), fit, rows, state["resid"])


def panel(
    formula: str,
    data: Frame,
    *,
    entity: Keys = None,
    time: Keys = None,
    factors: bool = True,
    method: str = "calibrated",
    **spec: Any,
) -> FracPanel:
    """The mean slope over the units of a panel, with its error from their spread.

    Parameters
    ----------
    formula, data, **spec
        As for `fit_each`, with a long table.
    entity, time : str or list of str, optional
        The columns of units and of dates; by default the two levels of the index.
    factors : bool
        Control for common factors by cross-section means of y and the regressors.
        Those absorb trends and common regressors, which are then not reported.
    method : {"calibrated", "published"}
        fracreg's own mean of `gls` slopes, or the mean group (MG) and common correlated
        effects (CCE) of Pesaran (2006, Econometrica 74). They need 30 and 20 rows a
        unit; a shorter unit is left out, with a warning.

    Returns
    -------
    FracPanel

    Examples
    --------
    >>> import pandas as pd, fracreg
    >>> units = {i: fracreg.simulate.cointegrated(100, 0.2, rng=i) for i in range(6)}
    >>> fracreg.panel("y ~ x", pd.concat(units)).fit().params.round(1).to_dict()
    {'x': 1.0}
    """
    check_choice("factors", factors, (True, False))
    published = check_choice("method", method, FORMS) == "published"
    names = patsy.EvalEnvironment.capture(spec.pop("eval_env", 0), reference=1)
    options = units.read_spec("panel", spec | {"time": time})
    by = [] if entity is None else entity
    found = read_units(formula, data, names, options, by, None)
    least = limits.MIN_PANEL_ROWS if published else limits.MIN_ROWS
    return FracPanel(PanelSample.read(found, least), bool(factors), method)
