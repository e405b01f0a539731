"""Run the requested tests on the errors of one regression, and reach a verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import special

from fracreg._typing import Floats
from fracreg.averaging.order import OrderDistribution
from fracreg.averaging.regression import AveragedRegression
from fracreg.cointegration.any_order import ANY_ORDER_TESTS, AnyOrder
from fracreg.cointegration.beran import BERAN_TESTS, beran_test
from fracreg.cointegration.bootstrap import Season, fit_sieve, lags_available
from fracreg.cointegration.checks import drift_note, require_noise
from fracreg.cointegration.dittmann import (
    RESIDUAL_TESTS,
    lags_used,
    residual_statistics,
)
from fracreg.cointegration.nulls import Null, white_noise_sampler
from fracreg.estimators.beran import TUNING, Tuning
from fracreg.estimators.memory import MEMORY_EXPONENT
from fracreg.kernels.filters import floor_power
from fracreg.kernels.findings import Finding, Tail, from_distribution, from_draws
from fracreg.kernels.linear import orthonormal, system_residuals

UNIT_ROOT_TESTS = (*RESIDUAL_TESTS, "combined")
DECIDING_TESTS = ("combined", "robust_lr")
DEFAULT_TESTS = (*UNIT_ROOT_TESTS, "robust_lr", *BERAN_TESTS)
ALL_TESTS = (*DEFAULT_TESTS, *ANY_ORDER_TESTS)
_VERDICTS = {
    (False, True): ("not cointegrated", "unit root"),
    (True, True): ("fractional", "fractional"),
    (True, False): ("classical", "short memory"),
    (False, False): ("inconclusive", "inconclusive"),
}


@dataclass(frozen=True)
class Regression:
    """y and its regressors, in rows; ``names`` are those of the stochastic ones."""

    y: Floats
    fixed: Floats
    stochastic: Floats
    names: Sequence[str]
    fitted: AveragedRegression | None = None

    @cached_property
    def averaged(self) -> AveragedRegression:
        """The averaged model: the one already ``fitted``, else that of undated rows."""
        x = np.vstack([self.fixed, self.stochastic])
        random = np.arange(len(x)) >= len(self.fixed)
        return self.fitted or AveragedRegression(self.y, x, random)

    @cached_property
    def basis(self) -> Floats:
        """Orthonormal rows that span the deterministic regressors."""
        return orthonormal(self.fixed)

    @cached_property
    def _scaled(self) -> tuple[Floats, float]:
        u = system_residuals(np.vstack([self.y, self.stochastic]), self.basis)
        unit = float(np.abs(u).max())
        return u / unit, unit

    @property
    def residuals(self) -> Floats:
        """The least-squares residuals, scaled to a largest size of one."""
        return self._scaled[0]

    def null(self, names: Sequence[str], m: int, *, bootstrap: bool) -> Null:
        """The null distribution of some of the seven published statistics."""
        count, nobs = self.stochastic.shape
        sampler = white_noise_sampler(nobs, count)
        if bootstrap:
            season = Season.of(self.averaged.errors, self._scaled[1])
            series = np.vstack([self.residuals, self.stochastic])
            sampler = fit_sieve(series, season).draw
        return Null(
            sampler,
            self.basis,
            count + 1,
            partial(residual_statistics, names=names, m=m),
        )


def _residual_tests(
    data: Regression,
    names: Sequence[str],
    m: int,
    reps: int,
    rng: np.random.Generator,
    *,
    bootstrap: bool,
    lags: Mapping[str, int] | None,
    gph_variance: str,
) -> dict[str, Finding]:
    null = data.null(names, m, bootstrap=bootstrap)
    statistic = partial(
        residual_statistics, names=names, m=m, lags=lags, gph_variance=gph_variance
    )
    null = replace(null, statistic=statistic)
    observed, draws = null.statistic(data.residuals), null.draw(reps, rng)
    notes = drift_note(data.y, data.stochastic, data.basis, bootstrap=bootstrap)
    if bootstrap and lags_available(len(data.y), null.series) < 1:
        notes += (
            "There are too many regressors for the bootstrap to model short-run "
            "dynamics; combined needs no bootstrap.",
        )
    used = {
        n: {"Lags": str(k)} for n, k in lags_used(data.residuals, names, lags).items()
    }
    return {
        name: from_draws(
            observed[i],
            draws[:, i].copy(),
            "left",
            notes=notes,
            settings=used.get(name, {}),
        )
        for i, name in enumerate(names)
    }


def order_test(order: OrderDistribution, d: float, tail: Tail) -> Finding:
    """Test an order against smaller ones ("left") or larger ones ("right").

    The p-value is the weight on the far side of d. The statistic is the normal
    score of that weight, taken from the smaller tail so that it stays finite.
    """
    above, below = order.above(d), order.below(d)
    least = max(min(above, below), np.finfo(float).tiny)
    score = np.copysign(special.ndtri(least), above - below)
    finding = from_distribution(score, "norm", (), tail, d=order.median)
    return replace(finding, pvalue=above if tail == "left" else below)


def run_tests(
    data: Regression,
    names: Sequence[str],
    *,
    bootstrap: bool,
    m: int,
    reps: int,
    rng: np.random.Generator,
    order_m: int | None = None,
    alpha: float = 0.05,
    lags: Mapping[str, int] | None = None,
    gph_variance: str = "estimated",
    tuning: Tuning = TUNING,
) -> dict[str, Finding]:
    """The findings by name. None depends on which other tests are asked for.

    ``m`` is the bandwidth of the GPH tests, and ``order_m`` that of the tests at
    the regressors' order, whose warnings about a rejection follow ``alpha``.
    """
    require_noise(data.y, data.residuals)
    root = int(rng.integers(2**63))

    def stream(name: str) -> np.random.Generator:
        return np.random.default_rng([root, ALL_TESTS.index(name)])

    findings: dict[str, Finding] = {}
    if published := [name for name in RESIDUAL_TESTS if name in names]:
        findings |= _residual_tests(
            data,
            published,
            m,
            reps,
            stream("pp"),
            bootstrap=bootstrap,
            lags=lags,
            gph_variance=gph_variance,
        )
    if "combined" in names:
        # Nothing is simulated: evenly spaced quantiles of the null law stand for draws.
        findings["combined"] = replace(
            order_test(data.averaged.errors.order, 1, "left"),
            draws=special.ndtri(np.arange(1, reps + 1) / (reps + 1)),
        )
    order_m = order_m or floor_power(len(data.y), MEMORY_EXPONENT)
    system = AnyOrder(data.averaged, data.names, order_m, alpha)
    findings |= {
        name: system.test(name, reps, stream(name), bootstrap=bootstrap)
        for name in ANY_ORDER_TESTS
        if name in names
    }
    if "robust_lr" in names:
        findings["robust_lr"] = order_test(data.averaged.errors.order, 0, "right")
    for name in BERAN_TESTS:
        if name in names:
            findings[name] = beran_test(
                data.y,
                data.basis,
                data.stochastic,
                robust=name == "beran_m",
                reps=reps,
                rng=stream(name),
                tuning=tuning,
            )
    return findings


def verdict(order: OrderDistribution, alpha: float, kind: str) -> str:
    """The word for what the tests of d = 1 and d = 0 say together."""
    rejected = order.above(1) <= alpha, order.below(0) <= alpha
    return _VERDICTS[rejected][kind != "long-run"]
