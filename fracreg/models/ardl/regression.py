"""The regression on lagged columns that a design of levels gives."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fracreg._typing import Bools, Floats
from fracreg.averaging.dynamic import DynamicFit
from fracreg.coefficients.gls import dynamic
from fracreg.coefficients.student import Student
from fracreg.dynamics.ardl.lags import Lags
from fracreg.exceptions import DataError
from fracreg.inputs import Design
from fracreg.inputs.limits import SPARE_ROWS, check_width
from fracreg.inputs.messages import show
from fracreg.inputs.values.degeneracy import check_regression
from fracreg.kernels.holes import among, on_grid
from fracreg.models.estimates import Estimates


def levels_of(design: Design) -> Floats:
    """The regressors in rows and last y, over all periods; holes are bridged."""
    return on_grid(np.vstack([design.exog.T, design.endog]), design.observed)


@dataclass(frozen=True, eq=False)
class LaggedRegression:
    """y on these ``lags`` of the ``design``, in the periods that have them all."""

    design: Design
    lags: Lags
    d: float | None
    hold_back: int

    @cached_property
    def rows(self) -> Bools:
        """Which periods are fitted."""
        seen = among(np.ones(len(self.design.endog)), self.design.observed)
        window = np.ones(max(self.lags.counts) + 1)
        whole = np.convolve(seen, window)[: len(seen)] == len(window)
        return np.asarray(whole & (np.arange(len(seen)) >= self.hold_back))

    @cached_property
    def lagged(self) -> Design:
        """Their design."""
        design, rows, terms = self.design, self.rows, self.lags.terms.T
        if rows.sum() < (needed := 2 * len(terms) + SPARE_ROWS):
            raise DataError(
                f"The lags {tuple(self.lags.counts)} give {len(terms)} coefficients, "
                f"which need {needed} rows, and {rows.sum()} rows have all those lags. "
                "Lower lags or max_lags, or use a longer sample."
            )
        check_width(len(rows), len(terms))
        kept, ticks = rows[design.places], np.flatnonzero(rows) - rows.argmax()
        own, random = (*design.exog_names, design.endog_name), (*design.stochastic, 1)
        names = tuple(f"{own[i]}.L{lag}" if random[i] else own[i] for i, lag in terms)
        columns = self.lags.columns(levels_of(design))[:, rows]
        check_regression(design.endog[kept], design.endog_name, list(columns), names)
        return replace(
            design,
            endog=design.endog[kept],
            exog=columns.T,
            exog_names=names,
            index=design.index[kept],
            ticks=ticks if ticks[-1] >= len(ticks) else None,
            span=(show(design.labels[kept][0]), show(design.labels[kept][-1])),
        )

    @cached_property
    def fit(self) -> DynamicFit:
        """The fit on the centred columns."""
        design, seen = self.lagged, self.lagged.observed
        y, x = on_grid(design.endog, seen), on_grid(design.centred, seen)
        return DynamicFit(y, x, self.d, seen)

    @property
    def facts(self) -> dict[str, str]:
        """What a test says of this regression."""
        rows = str(self.rows.sum())
        return {"Dep. Variable": self.design.endog_name, "No. Observations": rows}

    def centred(self, levels: Floats) -> Floats:
        """The columns of levels that begin with the design's, from the first fitted."""
        columns = self.lags.columns(levels)[:, self.rows.argmax() :]
        return columns - self.lagged.centring[0][:, None]

    def coefficients(self) -> Student:
        """The distribution of the coefficients."""
        return dynamic(self.fit).transformed(self.lagged.centring[1])

    def estimates(self) -> Estimates:
        """Their table, with the errors' order."""
        order, method = self.fit.accounts.order, "least squares"
        text, d = f"{self.d} (given)", order.median if self.d is None else self.d
        if self.d is None:
            text = "{:.2f} [{:.2f}, {:.2f}]".format(d, *order.interval(0.05))
            method = "averaged over d"
        facts = {"Method": method, "Errors' d": text}
        return Estimates.of(self.coefficients(), method=method, order=d, facts=facts)
