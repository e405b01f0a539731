"""Every test on the errors of a regression: its name, title, null and statistic."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import special

from fracreg.averaging.evidence import Evidence
from fracreg.cointegration.any_order import AnyOrder
from fracreg.cointegration.beran import beran_test
from fracreg.cointegration.bootstrap import lags_available
from fracreg.cointegration.checks import drift_note, require_noise
from fracreg.cointegration.dittmann import (
    RESIDUAL_TESTS,
    lags_used,
    residual_statistics,
)
from fracreg.cointegration.gregory_hansen import gregory_hansen
from fracreg.cointegration.regression import Regression
from fracreg.estimators.beran import TUNING, Tuning
from fracreg.estimators.memory import MEMORY_EXPONENT
from fracreg.kernels.filters import floor_power
from fracreg.kernels.findings import Finding, Tail, from_distribution, from_draws

_TOO_WIDE = (
    "There are too many regressors for the bootstrap to model short-run dynamics; "
    "combined needs no bootstrap."
)


def from_pvalue(pvalue: float, tail: Tail, d: float | None = None) -> Finding:
    """A p-value as a finding, whose statistic is its normal score."""
    score = special.ndtri(np.clip(pvalue, np.finfo(float).tiny, 1 - 1e-16))
    finding = from_distribution(
        score if tail == "left" else -score, "norm", (), tail, d=d
    )
    return replace(finding, pvalue=pvalue)


@dataclass(frozen=True, kw_only=True)
class Run:
    """The tests ``names`` on one regression. None depends on the others asked for.

    ``m`` is the bandwidth of the GPH tests, and ``order_m`` that of the tests at the
    regressors' order, whose warnings about a rejection follow ``alpha``.
    """

    data: Regression
    names: Sequence[str]
    bootstrap: bool
    m: int
    reps: int
    seed: int
    evidence: Callable[[], Evidence] | None = None
    order_m: int | None = None
    alpha: float = 0.05
    lags: Mapping[str, int] | None = None
    gph_variance: str = "estimated"
    tuning: Tuning = TUNING
    unknown_break: str | None = None

    def findings(self) -> dict[str, Finding]:
        """By name, in the order of the catalogue."""
        require_noise(self.data.y, self.data.residuals)
        return {
            name: test.run(self, name)
            for name, test in TESTS.items()
            if name in self.names
        }

    def _stream(self, name: str) -> np.random.Generator:
        return np.random.default_rng([self.seed, list(TESTS).index(name)])

    @cached_property
    def _dittmann(self) -> dict[str, Finding]:
        """Those of the seven that are asked for; they share their samples."""
        data, names = self.data, [name for name in RESIDUAL_TESTS if name in self.names]
        statistic = partial(
            residual_statistics,
            names=names,
            m=self.m,
            lags=self.lags,
            gph_variance=self.gph_variance,
        )
        null = replace(
            data.null(names, self.m, bootstrap=self.bootstrap), statistic=statistic
        )
        observed, draws = (
            statistic(data.residuals),
            null.draw(self.reps, self._stream("pp")),
        )
        notes = drift_note(
            data.y, data.stochastic, data.basis, bootstrap=self.bootstrap
        )
        notes += (_TOO_WIDE,) * (
            self.bootstrap and lags_available(len(data.y), null.series) < 1
        )
        used = {
            n: {"Lags": str(k)}
            for n, k in lags_used(data.residuals, names, self.lags).items()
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

    def residual(self, name: str) -> Finding:
        """One of Dittmann's (1998) seven tests."""
        return self._dittmann[name]

    def beran(self, name: str) -> Finding:
        """One of Peters and Sibbertsen's (2001) two."""
        data, rng = self.data, self._stream(name)
        return beran_test(
            data.y,
            data.basis,
            data.stochastic,
            robust=name == "beran_m",
            reps=self.reps,
            rng=rng,
            tuning=self.tuning,
        )

    @cached_property
    def _system(self) -> AnyOrder:
        m = self.order_m or floor_power(len(self.data.y), MEMORY_EXPONENT)
        return AnyOrder(self.data.averaged, self.data.names, m, self.alpha)

    def any_order(self, name: str) -> Finding:
        """A test at the regressors' own order."""
        return self._system.test(
            name, self.reps, self._stream(name), bootstrap=self.bootstrap
        )

    def shifted(self, name: str) -> Finding:
        """Gregory and Hansen's (1996): a level shift, unless the slopes may move."""
        slopes = self.unknown_break == "slope"
        return gregory_hansen(self.data, slopes, self.reps, self._stream(name))

    def averaged(self, name: str) -> Finding:
        """One of the three that the averaged model gives."""
        evidence = self.evidence() if self.evidence else self.data.averaged.evidence
        d = evidence.order.median
        if name == "combined":
            draws = self._stream(name).standard_normal(self.reps)
            return replace(from_pvalue(evidence.unit_root, "left", d), draws=draws)
        return from_pvalue(
            evidence.slow_root if name == "slow_root" else evidence.short_memory,
            "right",
            d,
        )


@dataclass(frozen=True)
class Test:
    """``null`` is a key of `HYPOTHESES`; unless ``default``, it runs on request."""

    title: str
    null: str
    run: Callable[[Run, str], Finding]
    default: bool = True


# The null and the alternative: in a long-run regression, and in any other.
HYPOTHESES = {
    "unit root": (
        ("d = 1: no cointegration", "d < 1: between I(1) series, cointegration"),
        ("d = 1: a unit root", "d < 1: shocks die out"),
    ),
    "short memory": (
        (
            "d = 0, any short-run dynamics: classical cointegration",
            "d > 0: long memory",
        ),
        ("d = 0, any short-run dynamics: short memory", "d > 0: long memory"),
    ),
    "slow root": (("d = 0, with one slow root", "0 < d < 1: a fractional order"),) * 2,
    "white": (
        ("d = 0, and the errors are white noise (assumed)", "d > 0: long memory"),
    )
    * 2,
    "same order": (
        (
            "the errors are as persistent as the regressors: no cointegration",
            "the errors are less persistent than the regressors: cointegration",
        ),
    )
    * 2,
}
# A test's place here picks its stream of random numbers, so a new one goes last.
TESTS = {
    "s_gph": Test("Standard GPH test", "unit root", Run.residual),
    "d_gph": Test("Differenced GPH test", "unit root", Run.residual),
    "t_gph": Test("Tapered GPH test", "unit root", Run.residual),
    "tstar_gph": Test("Full tapered GPH test", "unit root", Run.residual),
    "mrr": Test("Modified rescaled range test", "unit root", Run.residual),
    "pp": Test("Phillips-Perron test", "unit root", Run.residual),
    "adf": Test("Augmented Dickey-Fuller test", "unit root", Run.residual),
    "combined": Test(
        "Averaged-likelihood test of d = 1 (fracreg's own)", "unit root", Run.averaged
    ),
    "robust_lr": Test(
        "Averaged-likelihood test of d = 0 (fracreg's own)",
        "short memory",
        Run.averaged,
    ),
    "beran_ml": Test("Beran's ML test", "white", Run.beran),
    "beran_m": Test("Beran's M test", "white", Run.beran),
    "souza": Test(
        "Souza, Reisen, Franco and Bondon's test", "same order", Run.any_order, False
    ),
    "hassler_breitung": Test(
        "Hassler and Breitung's LM test", "same order", Run.any_order, False
    ),
    "variance_ratio": Test(
        "Nielsen's variance ratio test", "same order", Run.any_order, False
    ),
    "slow_root": Test(
        "Averaged-likelihood test of a slow root (fracreg's own)",
        "slow root",
        Run.averaged,
    ),
    "gregory_hansen": Test(
        "Gregory and Hansen's ADF test", "unit root", Run.shifted, False
    ),
}
DECIDING_TESTS = tuple(name for name, test in TESTS.items() if test.run is Run.averaged)
