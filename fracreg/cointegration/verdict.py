"""Run the requested tests on the errors of one regression, and reach a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from fracreg._typing import Floats
from fracreg.cointegration.any_order import ANY_ORDER_TESTS, AnyOrder
from fracreg.cointegration.beran import BERAN_TESTS, beran_test
from fracreg.cointegration.bootstrap import fit_sieve, lags_available
from fracreg.cointegration.checks import (
    drift_note,
    order_doubts,
    published_note,
    require_noise,
)
from fracreg.cointegration.combined import Prepared, combined_null, prepare, season_of
from fracreg.cointegration.dittmann import RESIDUAL_TESTS, residual_statistics
from fracreg.cointegration.fragility import combined_doubts, single_test_doubts
from fracreg.cointegration.nulls import Null, white_noise_sampler
from fracreg.cointegration.short_memory import robust_lr
from fracreg.estimators.memory import MEMORY_EXPONENT
from fracreg.estimators.seasons import Season
from fracreg.kernels.filters import floor_power
from fracreg.kernels.findings import REJECTION, Finding, from_draws
from fracreg.kernels.linear import orthonormal, system_residuals

UNIT_ROOT_TESTS = (*RESIDUAL_TESTS, "combined")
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

    @cached_property
    def basis(self) -> Floats:
        """Orthonormal rows that span the deterministic regressors."""
        return orthonormal(self.fixed)

    @cached_property
    def residuals(self) -> Floats:
        """The least-squares residuals, scaled to a largest size of one."""
        u = system_residuals(np.vstack([self.y, self.stochastic]), self.basis)
        scaled: Floats = u / np.abs(u).max()
        return scaled

    @cached_property
    def season(self) -> Season:
        """The seasonal part of the residuals."""
        return season_of(self.residuals)

    @cached_property
    def prepared(self) -> Prepared:
        """The residuals as the combined test reads them."""
        return prepare(self.residuals, self.season)

    def null(self, names: Sequence[str], m: int, *, bootstrap: bool) -> Null:
        """The null distribution of some of the seven published statistics."""
        count, nobs = self.stochastic.shape
        sampler = white_noise_sampler(nobs, count)
        if bootstrap:
            sampler = fit_sieve(
                np.vstack([self.residuals, self.stochastic]), self.season
            ).draw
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
) -> dict[str, Finding]:
    null = data.null(names, m, bootstrap=bootstrap)
    observed, draws = null.statistic(data.residuals), null.draw(reps, rng)
    findings = {
        name: from_draws(observed[i], draws[:, i].copy(), "left")
        for i, name in enumerate(names)
    }
    doubts: tuple[str, ...] = ()
    if min(finding.pvalue for finding in findings.values()) <= REJECTION:
        doubts = single_test_doubts(data.prepared)
    if bootstrap and lags_available(len(data.y), null.series) < 1:
        doubts += (
            "There are too many regressors for the bootstrap to model short-run "
            "dynamics.",
        )
    return {
        name: replace(finding, doubts=doubts)
        if finding.pvalue <= REJECTION
        else finding
        for name, finding in findings.items()
    }


def _combined(
    data: Regression, reps: int, rng: np.random.Generator, *, bootstrap: bool
) -> Finding:
    prepared = data.prepared
    draws = combined_null(
        prepared, data.stochastic, data.basis, bootstrap=bootstrap
    ).draw(reps, rng)
    settings = {"Outliers replaced": str(prepared.outliers)}
    finding = from_draws(
        float(prepared.statistic(prepared.residuals)), draws, "left", settings=settings
    )
    doubts = combined_doubts(prepared, len(data.stochastic), finding.pvalue)
    return replace(finding, doubts=doubts)


def run_tests(
    data: Regression,
    names: Sequence[str],
    *,
    bootstrap: bool,
    m: int,
    reps: int,
    rng: np.random.Generator,
    order_m: int | None = None,
) -> dict[str, Finding]:
    """The findings by name. None depends on which other tests are asked for.

    ``m`` is the bandwidth of the GPH tests, and ``order_m`` that of the tests at
    the regressors' order.
    """
    require_noise(data.y, data.residuals)
    root = int(rng.integers(2**63))

    def stream(name: str) -> np.random.Generator:
        return np.random.default_rng([root, ALL_TESTS.index(name)])

    findings: dict[str, Finding] = {}
    if published := [name for name in RESIDUAL_TESTS if name in names]:
        findings |= _residual_tests(
            data, published, m, reps, stream("pp"), bootstrap=bootstrap
        )
    if "combined" in names:
        findings["combined"] = _combined(
            data, reps, stream("combined"), bootstrap=bootstrap
        )
    if findings:
        doubts = order_doubts(data.stochastic, data.names)
        notes = (
            ()
            if bootstrap
            else (published_note(), *drift_note(data.y, data.stochastic, data.basis))
        )
        findings = {
            n: replace(f, doubts=f.doubts + doubts, notes=f.notes + notes)
            for n, f in findings.items()
        }
    order_m = order_m or floor_power(len(data.y), MEMORY_EXPONENT)
    system = AnyOrder(data.y, data.fixed, data.stochastic, data.names, order_m)
    findings |= {
        name: system.test(name, reps, stream(name), bootstrap=bootstrap)
        for name in ANY_ORDER_TESTS
        if name in names
    }
    if "robust_lr" in names:
        findings["robust_lr"] = robust_lr(data.y, data.fixed, data.stochastic)
    for name in BERAN_TESTS:
        if name in names:
            findings[name] = beran_test(
                data.y,
                data.basis,
                data.stochastic,
                robust=name == "beran_m",
                reps=reps,
                rng=stream(name),
            )
    return findings


def verdict(
    findings: dict[str, Finding], alpha: float, *, regressors: int
) -> str | None:
    """The word for what `combined` and `robust_lr` say together, if both were run."""
    if not {"combined", "robust_lr"} <= findings.keys():
        return None
    key = (findings["combined"].pvalue <= alpha, findings["robust_lr"].pvalue <= alpha)
    return _VERDICTS[key][regressors == 0]
