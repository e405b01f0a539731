"""Tests of "the errors are as persistent as the regressors", whatever their order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from fracreg._typing import Floats
from fracreg.averaging.regression import AveragedRegression
from fracreg.cointegration.any_order_bootstrap import (
    fractional_noise,
    null_draws,
    order_bootstrap,
    order_upper_bound,
)
from fracreg.cointegration.any_order_statistics import (
    BLOCK,
    LAGS,
    block_count,
    hassler_breitung,
    souza,
    variance_ratio,
)
from fracreg.cointegration.bootstrap import Season
from fracreg.cointegration.checks import stationary_warning
from fracreg.cointegration.equal_orders import unequal_orders_warning
from fracreg.cointegration.nulls import Sampler
from fracreg.estimators.exact_whittle import two_step_whittle
from fracreg.estimators.local_whittle import whittle_error
from fracreg.kernels.findings import (
    LEVELS,
    Finding,
    Tail,
    from_distribution,
    from_draws,
)
from fracreg.kernels.linear import orthonormal, project_off

ANY_ORDER_TESTS = ("souza", "hassler_breitung", "variance_ratio")
_TAILS: dict[str, Tail] = {
    "souza": "right",
    "hassler_breitung": "left",
    "variance_ratio": "right",
}
_FEWEST_BLOCKS = 3
ROWS_A_SERIES = 10
CALIBRATED_NOTE = (
    "The statistics at the estimated order are the published ones. Their p-values "
    "come from fracreg's own bootstrap, which allows for the error in that order, "
    "short-run dynamics and changing variance."
)
PUBLISHED_NOTE = (
    "The published p-values take the estimated order as known and ignore the short "
    "run's effect on it. method='calibrated' does not."
)


def standardised(series: Floats, basis: Floats) -> Floats:
    """The rows less their deterministic terms, each with a largest size of one."""
    free = project_off(series - series[:, :1], basis)
    scaled: Floats = free / np.abs(free).max(axis=-1, keepdims=True)
    return scaled


@dataclass(frozen=True)
class AnyOrder:
    """One regression as these tests read it; the order is estimated on m frequencies.

    A constant is always among the deterministic terms. A rejection at ``alpha`` is
    checked for causes other than cointegration.
    """

    regression: AveragedRegression
    names: Sequence[str]
    m: int
    alpha: float = 0.05

    @property
    def _basis(self) -> Floats:
        return self.regression.fixed

    @cached_property
    def _levels(self) -> Floats:
        data = self.regression
        return standardised(np.vstack([data.y, data.x[data.stochastic]]), self._basis)

    @cached_property
    def _series(self) -> Floats:
        """The residuals and the regressors: no statistic depends on the slopes."""
        y, x = self._levels[0], self._levels[1:]
        return standardised(np.vstack([project_off(y, orthonormal(x)), x]), self._basis)

    @cached_property
    def _order(self) -> float:
        return float(two_step_whittle(self._series[1:], self.m).mean())

    @cached_property
    def _bootstrap(self) -> Sampler:
        series, errors = self._series, self.regression.errors
        return order_bootstrap(
            series,
            self._order,
            self._basis,
            tested_row=0,
            upper_bound=order_upper_bound(errors),
            season=Season.of(errors, np.abs(self.regression.residuals).max()),
            source=series[1:],
            m=self.m,
        )

    @cached_property
    def _unequal(self) -> tuple[str, ...]:
        names = ["the dependent variable", *self.names]
        return unequal_orders_warning(self._levels, names, self.m, 0.05)

    def _why_inapplicable(self, name: str) -> str | None:
        count, nobs = len(self.names), len(self.regression.y)
        if not count:
            return (
                "it compares the errors with stochastic regressors, and none is given"
            )
        if nobs < ROWS_A_SERIES * (count + 1):
            return f"{count} regressors need {ROWS_A_SERIES * (count + 1)} rows"
        rank = np.linalg.matrix_rank
        if min(rank(self._levels, 1e-10), rank(self._series, 1e-5)) <= count:
            return "the series are all but collinear once a constant is taken out"
        if name == "souza" and block_count(nobs, self.m) < _FEWEST_BLOCKS:
            return f"it needs a bandwidth of {BLOCK * _FEWEST_BLOCKS - 1} or more"
        return None

    def _statistic(self, name: str) -> Callable[[Floats], Floats]:
        if name == "souza":
            return partial(souza, d=self._order, m=self.m)
        if name == "hassler_breitung":
            return partial(hassler_breitung, d=self._order)
        return variance_ratio

    def _simulated(
        self,
        statistic: Callable[[Floats], Floats],
        tail: Tail,
        reps: int,
        rng: np.random.Generator,
        *,
        bootstrap: bool,
    ) -> Finding:
        count, nobs = self._series.shape
        sampler = (
            self._bootstrap if bootstrap else fractional_noise(count, nobs, self._order)
        )
        draws = null_draws(sampler, statistic, self._basis, count, reps, rng)
        return from_draws(float(statistic(self._series)), draws, tail)

    def _warnings(self, name: str, *, bootstrap: bool) -> tuple[str, ...]:
        warnings = () if name == "souza" else stationary_warning(self._order, name)
        if self._order < 2 * whittle_error(self.m):
            warnings += (
                f"The regressors show no clear long memory (order {self._order:.2f}), "
                "so there is no persistence for cointegration to remove.",
            )
        if not bootstrap and name == "hassler_breitung":
            warnings += (
                "The published hassler_breitung needs a known order. At an estimated "
                "one it rejects far too often: use method='calibrated'.",
            )
        plain_pair = len(self.names) == 1 and len(self._basis) == 1
        if not bootstrap and name == "souza" and not plain_pair:
            warnings += (
                "The published souza covers one regressor and a constant; with more "
                "its p-value does not hold: use method='calibrated'.",
            )
        return warnings

    def test(
        self, name: str, reps: int, rng: np.random.Generator, *, bootstrap: bool
    ) -> Finding:
        """Run one test; where it does not apply, the figures are NaN."""
        tail = _TAILS[name]
        if reason := self._why_inapplicable(name):
            return Finding(
                statistic=np.nan,
                pvalue=np.nan,
                critical_values=dict.fromkeys(LEVELS, np.nan),
                tail=tail,
                warnings=(f"{name} does not apply: {reason}.",),
            )
        statistic = self._statistic(name)
        if bootstrap or name == "variance_ratio":
            finding = self._simulated(statistic, tail, reps, rng, bootstrap=bootstrap)
        else:
            finding = from_distribution(
                float(statistic(self._series)), "norm", (), tail
            )
        warnings = self._warnings(name, bootstrap=bootstrap)
        if finding.pvalue <= self.alpha:
            warnings += self._unequal
            if name == "variance_ratio" and len(self.names) > 1:
                warnings += self._among_regressors(reps, rng, bootstrap=bootstrap)
        settings = {"Frequencies for d": str(self.m)}
        if name == "hassler_breitung":
            settings["Lags"] = str(LAGS)
        return replace(
            finding,
            d=self._order,
            settings=settings,
            warnings=warnings,
            notes=(CALIBRATED_NOTE if bootstrap else PUBLISHED_NOTE,),
        )

    def _among_regressors(
        self, reps: int, rng: np.random.Generator, *, bootstrap: bool
    ) -> tuple[str, ...]:
        def without_y(series: Floats) -> Floats:
            return variance_ratio(series[..., 1:, :])

        alone = self._simulated(without_y, "right", reps, rng, bootstrap=bootstrap)
        if alone.pvalue > self.alpha:
            return ()
        return (
            "The regressors may be cointegrated among themselves, which makes "
            "variance_ratio reject whatever the dependent variable does. Use "
            "cointegration_rank.",
        )
