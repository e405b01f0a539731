"""The tests on a regression's errors and their verdict, as a method of results."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from fracreg._typing import Seed
from fracreg.cointegration.any_order import ANY_ORDER_TESTS
from fracreg.cointegration.catalogue import DECIDING_TESTS, HYPOTHESES, TESTS, Run
from fracreg.cointegration.dittmann import (
    GPH_EXPONENT,
    GPH_MINIMUM,
    GPH_TESTS,
    LAGGED_TESTS,
)
from fracreg.cointegration.spurious import level_shift_note
from fracreg.cointegration.verdict import Verdict, verdict
from fracreg.inputs import (
    FORMS,
    check_alpha,
    check_choice,
    check_reps,
    check_simulation,
    make_rng,
    resolve_bandwidth,
)
from fracreg.kernels.findings import Finding
from fracreg.models.memory import averaged_memory
from fracreg.models.published_options import (
    read_gph_variance,
    read_lags,
    read_tuning,
)
from fracreg.models.regression.breaks import BreakResults
from fracreg.models.regression.caveats import meaning_of_verdict, order_warnings
from fracreg.models.regression.memory import MemoryResults
from fracreg.models.regression.regressors import split_regression
from fracreg.models.storage.files import recomputing
from fracreg.models.wording import (
    assumed,
    labelled,
    raise_warnings,
    static_warnings,
    unique,
)
from fracreg.report import FractionalTests

_WITH_BREAK = (*DECIDING_TESTS, "gregory_hansen")


def _read_tests(tests: str | Sequence[str] | None, moved: bool) -> tuple[str, ...]:
    if tests is None:
        return _WITH_BREAK if moved else tuple(n for n in TESTS if TESTS[n].default)
    names = [tests] if isinstance(tests, str) else list(tests)
    if not names:
        raise ValueError("tests is empty: name at least one, or leave it out.")
    what = "with unknown_break, " * moved + "each of tests"
    return unique(check_choice(what, n, _WITH_BREAK if moved else TESTS) for n in names)


class CointegrationResults(MemoryResults, BreakResults):
    """The part of a result that tests the order of the errors."""

    @cached_property
    def _verdict(self) -> Verdict:
        regression = self.model._averaged
        return Verdict.of(regression.evidence, regression.kind)

    def _with_warnings(
        self, findings: dict[str, Finding], alpha: float
    ) -> dict[str, Finding]:
        """The findings; a rejection of d = 1 is told if the series are not I(1)."""
        design, regression = self.model.design, self.model._averaged
        rejecting = [
            name
            for name, finding in findings.items()
            if TESTS[name].null == "unit root"
            and name != "combined"
            and finding.pvalue <= alpha
        ]
        if not rejecting or regression.kind != "long-run":
            return findings
        warnings = order_warnings(design, regression, alpha)
        return findings | {
            name: replace(findings[name], warnings=findings[name].warnings + warnings)
            for name in rejecting
        }

    @recomputing
    def fractional_tests(
        self,
        *,
        tests: str | Sequence[str] | None = None,
        method: str = "calibrated",
        reps: int = 999,
        alpha: float = 0.05,
        bandwidth: float | None = None,
        lags: int | Mapping[str, int] | None = None,
        gph_variance: str = "estimated",
        tuning: Mapping[str, float | Sequence[float]] | None = None,
        unknown_break: str | None = None,
        rng: Seed = 0,
    ) -> FractionalTests:
        """Test whether the order of the errors is below 1, and whether above 0.

        In a long-run regression that asks whether the series are cointegrated,
        fractionally or classically. ``combined``, ``robust_lr`` and ``slow_root``
        decide. They come from the averaged model and simulate nothing, so ``method``,
        ``reps`` and ``rng`` do not move them.

        Parameters
        ----------
        tests : list of str, optional
            The tests to run. By default ``s_gph``, ``d_gph``, ``t_gph``,
            ``tstar_gph``, ``mrr``, ``pp``, ``adf`` and ``combined`` test d = 1,
            ``robust_lr``, ``beran_ml`` and ``beran_m`` test d = 0, and ``slow_root``
            tests d = 0 with a slow root. For
            regressors that are not I(1), ask for ``souza`` or, if their order is
            above 1/2, ``hassler_breitung`` or ``variance_ratio``.
        method : {"calibrated", "published"}
            The null distribution of Dittmann's seven tests: a bootstrap of these
            data, or random walks with white-noise steps. The statistics are the same.
            It switches the three tests on request between a bootstrap and their
            papers' distributions.
        reps : int
            The number of simulated samples behind each p-value.
        alpha : float
            The level of each one-sided test, and so of the verdict.
        bandwidth : int or float, optional
            The frequencies of the GPH tests, as a number or an exponent of the
            sample size; 0.6 by default. It also serves ``souza`` and the estimate of
            the regressors' order, whose default is 0.65.
        lags : int or dict, optional
            The lags of ``mrr``, ``pp`` and ``adf``: one number, or some by name. They
            are counted as in arch, so Dittmann's q and p are one more. By default each
            sample chooses its own, by Andrews's rule or, for ``adf``, the prediction
            error.
        gph_variance : {"estimated", "asymptotic", "asymptotic_slope"}
            The variance in the GPH tests: from the residuals of the log-periodogram
            regression, from their limit pi^2 / 6 (which Dittmann advises in small
            samples), or the estimate's limit pi^2 / 24 over the frequencies used.
        tuning : dict, optional
            The constants of ``beran_m``, as in `fracreg.memory`.
        unknown_break : {"level", "slope"}, optional
            Let the level, or the level and the stochastic regressors' slopes, move
            once in the middle 70% of the sample. The three deciding tests then allow
            for the search, and ``gregory_hansen`` is the only other one.
        rng : int or Generator
            The source of the simulated samples; None is the fixed default.

        Returns
        -------
        FractionalTests
            The tests by name, the verdict, and the probability of each account.

        References
        ----------
        Dittmann, I. (1998). Residual-based tests for fractional cointegration: a Monte
        Carlo study. University of Dortmund.

        Gregory, A. W. and Hansen, B. E. (1996). Residual-based tests for cointegration
        in models with regime shifts. Journal of Econometrics 70, 99-126.

        Peters, A. and Sibbertsen, P. (2001). Robust tests on fractional cointegration.
        University of Dortmund.

        Examples
        --------
        >>> import numpy as np, fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.ols("np.log(WTI) ~ np.log(Brent)", oil).fit()
        >>> res.fractional_tests().verdict
        'fractional'
        """
        design, regression = self.model.design, self.model._averaged
        check_choice("unknown_break", unknown_break, (None, "level", "slope"))
        names, nobs = _read_tests(tests, bool(unknown_break)), len(design.endog)
        bootstrap = check_choice("method", method, FORMS) == "calibrated"
        reps, alpha = check_reps(reps), check_alpha(alpha)
        if simulated := set(names) - set(DECIDING_TESTS):
            check_simulation(reps, alpha)
        m = resolve_bandwidth(
            bandwidth, nobs, default=GPH_EXPONENT, minimum=GPH_MINIMUM
        )
        data = split_regression(design, regression)
        run = Run(
            data=data,
            names=names,
            evidence=lambda: regression.evidence,
            bootstrap=bootstrap,
            m=m,
            reps=reps,
            seed=int(make_rng(rng).integers(2**63)),
            order_m=None if bandwidth is None else m,
            alpha=alpha,
            lags=read_lags(lags, names, nobs),
            gph_variance=read_gph_variance(gph_variance, names),
            tuning=read_tuning(tuning, names, "beran_m"),
            unknown_break=unknown_break,
        )
        moved: dict[str, str] = {}
        if unknown_break:
            regression, moved = self._with_one_break(unknown_break)
        findings = self._with_warnings(run.findings(), alpha)
        warnings = (
            *design.warnings,
            *self.model._warnings,
            *static_warnings(design) * bool(simulated),
        )
        raise_warnings([*warnings, *(d for f in findings.values() for d in f.warnings)])

        settings = {
            "Dep. Variable": design.endog_name,
            "Regressors": ", ".join(data.names) or "none",
            "Deterministic": ", ".join(
                n for n in design.exog_names if n not in data.names
            )
            or "none",
            "No. Observations": str(nobs),
            **assumed(regression),
            **moved,
        }
        if simulated:
            settings |= {"Method": method, "Simulated samples": str(reps)}
        if set(names) & set(GPH_TESTS):
            settings["GPH frequencies"] = str(m)
        if gph_variance != "estimated":
            settings["GPH variance"] = gph_variance
        orders = [findings[n].d for n in ANY_ORDER_TESTS if n in findings]
        if used := [f"{d:.3f}" for d in orders if d is not None]:
            settings["Order of the regressors"] = used[0]
        shared = (*warnings, *design.notes, *design.closed_up * bool(simulated))
        long_run = regression.kind == "long-run"
        results = {
            name: labelled(
                finding,
                TESTS[name].title,
                *HYPOTHESES[TESTS[name].null][not long_run],
                settings=settings,
                notes=shared,
            )
            for name, finding in findings.items()
        }
        if lagged := [n for n in LAGGED_TESTS if n in findings]:
            counts = ", ".join(findings[n].settings["Lags"] for n in lagged)
            settings[f"Lags of {', '.join(lagged)}"] = counts
        word, meaning = None, ""
        notes = [note for test in results.values() for note in test.notes]
        if {"combined", "robust_lr"} <= set(names):
            word = verdict(regression.evidence, alpha, regression.kind)
            meaning = meaning_of_verdict(design, regression, alpha) if long_run else ""
        if unknown_break:
            memory = averaged_memory(
                [regression.evidence.order],
                nobs,
                regression.max_root,
                name=f"errors of {design.endog_name}",
            )
            accounts = Verdict.of(regression.evidence, regression.kind)
        else:
            memory, accounts = self._averaged_memory, self._verdict
            if word == "fractional":
                notes += self._fractional_notes(alpha) + level_shift_note(
                    data.residuals
                )
        return FractionalTests(
            tests=results,
            verdict=word,
            alpha=alpha,
            memory=memory,
            meaning=meaning,
            accounts=accounts,
            kind=regression.kind,
            unit=design.unit,
            settings=settings,
            notes=unique(notes),
        )
