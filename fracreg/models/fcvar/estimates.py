"""The estimates of a fractionally cointegrated VAR, under the names of its series."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fracreg._typing import Complexes, Floats
from fracreg.coefficients.student import Student
from fracreg.dynamics.fcvar.covariance import Covariance, beta_errors
from fracreg.dynamics.fcvar.fit import Fit
from fracreg.dynamics.fcvar.model import baseline
from fracreg.inputs.system import System
from fracreg.kernels.findings import Finding
from fracreg.models.estimates import Estimates
from fracreg.models.fcvar.choices import Selection
from fracreg.models.results import Results
from fracreg.models.statsmodels_tools import NotLeastSquares
from fracreg.models.storage.files import recomputed
from fracreg.models.wording import raise_warnings


class SystemEstimates(NotLeastSquares, Results):
    """What a fit holds. Every table is a fresh copy."""

    def __init__(
        self, model: Any, fit: Fit, errors: Covariance, warnings: tuple[str, ...]
    ) -> None:
        self.model = model
        self._selection: Selection = model._selection
        self._system, self._options = self._selection.system, self._selection.options
        self._fit, self._errors, self._warnings = fit, errors, warnings
        self._adjustment_tests: list[Finding] | None = None
        self.d, self.b = fit.d, fit.b
        self.rank, self.lags, self.nobs = fit.spec.rank, fit.spec.lags, fit.nobs
        self.llf, self.aic, self.bic = fit.llf, fit.aic, fit.bic
        self.param_names = [self._name(*key) for key in errors.keys]
        self._name_parameters()

    @property
    def _relations(self) -> list[str]:
        return [f"ec{at + 1}" for at in range(self.rank)]

    @property
    def _series(self) -> pd.Index:
        return pd.Index(list(self._system.names))

    def _by_series(self, values: Floats, columns: list[str] | pd.Index) -> pd.DataFrame:
        return pd.DataFrame(values, self._series, columns, copy=True)

    @property
    def alpha(self) -> pd.DataFrame:
        """How each series responds to the gap in each relation, ``ec1``, ``ec2``..."""
        return self._by_series(self._fit.alpha, self._relations)

    @property
    def beta(self) -> pd.DataFrame:
        """The relations, in columns. Each is solved for one of the first series."""
        return self._by_series(self._fit.beta, self._relations)

    @property
    def beta_bse(self) -> pd.DataFrame:
        """The standard errors of `beta`; zero for the weights that normalise it.

        They hold where b is over 1/2. `lr_test` is the better judge in small samples.
        """
        return self._by_series(beta_errors(self._fit), self._relations)

    @property
    def gamma(self) -> pd.DataFrame:
        """The short-run matrices side by side, with an equation a row."""
        names = self._system.titles
        columns = [f"L{lag + 1}.{name}" for lag in range(self.lags) for name in names]
        blocks = np.swapaxes(self._fit.gamma, 0, 1)
        return self._by_series(blocks.reshape(len(names), len(columns)), columns)

    @property
    def sigma_u(self) -> pd.DataFrame:
        """The covariance of the errors."""
        return self._by_series(self._fit.sigma_u, self._series)

    @property
    def level(self) -> pd.Series:
        """The level mu of each series, in a model that has it; else zero."""
        return pd.Series(self._fit.level, self._series, name="level", copy=True)

    @property
    def rho(self) -> pd.Series:
        """The constant in each relation; zero unless it is ``"restricted"``."""
        return pd.Series(self._fit.rho, self._relations, name="rho", copy=True)

    @property
    def constant(self) -> pd.Series:
        """The constant xi in each equation; zero unless it is ``"unrestricted"``."""
        return pd.Series(self._fit.constant, self._series, name="constant", copy=True)

    @property
    def _regressor_names(self) -> list[str]:
        seasons = [f"season{at}" for at in range(1, self._selection.terms[1])]
        return [*seasons, *self._system.exog_names]

    def _name(self, kind: str, at: tuple[int, ...]) -> str:
        """The table, the row and the column of a parameter, as in ``alpha.WTI.ec1``."""
        series = self._system.titles
        if kind == "alpha":
            return f"alpha.{series[at[0]]}.ec{at[1] + 1}"
        if kind == "gamma":
            return f"gamma.{series[at[1]]}.L{at[0] + 1}.{series[at[2]]}"
        if kind == "loadings":
            return f"exog.{series[at[0]]}.{self._regressor_names[at[1]]}"
        return ".".join([kind, *(series[row] for row in at)])

    @cached_property
    def _estimates(self) -> Estimates:  # type: ignore[override]
        tables = self._selection.deciding.values()
        chosen = [note for table in tables for note in (*table.warnings, *table.notes)]
        return Estimates.of(
            Student(self._errors.params, self._errors.matrix, np.inf),
            method="maximum likelihood",
            order=self.d - self.b if self.rank else self.d,
            notes=(*self._fit.notes, *chosen),
            warnings=self._warnings,
        )

    def _by_row(self, values: Floats) -> pd.DataFrame:
        index = self._system.index[self._fit.spec.initial :]
        return pd.DataFrame(values.T, index, self._series, copy=True)

    @property
    def resid(self) -> pd.DataFrame:
        """The errors of one-step forecasts, after the initial rows."""
        return self._by_row(self._fit.resid)

    @property
    def fittedvalues(self) -> pd.DataFrame:
        """The one-step forecasts of the series, after the initial rows."""
        return self._by_row(self._fit.x[:, self._fit.spec.initial :] - self._fit.resid)

    @property
    def _intercepts(self) -> Floats:
        """The value about which each combination beta'X moves."""
        fit = self._fit
        free = fit.spec.deterministic == "unrestricted"
        return fit.beta.T @ (fit.x.mean(axis=-1) if free else fit.level) - fit.rho

    def _gaps(self, sample: System) -> pd.DataFrame:
        fit, (width, nobs) = self._fit, sample.values.shape
        drift = baseline(fit.line, width, nobs) - fit.level[:, None]
        gaps = fit.beta.T @ (sample.values - drift) - self._intercepts[:, None]
        return pd.DataFrame(gaps.T, sample.index, self._relations)

    @property
    def gaps(self) -> pd.DataFrame:
        """How far the series are from each relation: beta'(X - mu) + rho.

        Under an unrestricted constant, the sample's mean stands for mu.
        """
        return self._gaps(self._system)

    @property
    def roots(self) -> Complexes:
        """The roots of the characteristic polynomial in L_b, by falling modulus."""
        return self._fit.roots.values.copy()

    @property
    def maxima(self) -> pd.DataFrame:
        """Where the search ended, highest first; ``taken`` marks the estimate."""
        columns = ["d", "b", "llf", "starts", "converged", "taken"]
        return pd.DataFrame(map(vars, self._fit.maxima))[columns]

    @property
    def lag_table(self) -> pd.DataFrame:
        """The model's table of lags."""
        self._tell_if_new("lags")
        return self._selection.lag_choice().frame

    @property
    def rank_table(self) -> pd.DataFrame:
        """The model's tests of the rank."""
        self._tell_if_new("rank")
        return self._selection.rank_table()

    def _tell_if_new(self, table: str) -> None:
        if table not in self._selection.choices:
            raise_warnings(recomputed(self, "this table was"))
