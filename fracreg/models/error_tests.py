"""Questions about the errors of a regression, whatever its estimator."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fracreg._typing import Floats, Seed
from fracreg.coefficients.breaks import KINDS, TRIMMING, break_test
from fracreg.cointegration.any_order import ANY_ORDER_TESTS
from fracreg.cointegration.dittmann import GPH_EXPONENT, GPH_MINIMUM, GPH_TESTS
from fracreg.cointegration.spurious import level_shift_note
from fracreg.cointegration.verdict import (
    ALL_TESTS,
    DEFAULT_TESTS,
    Regression,
    run_tests,
    verdict,
)
from fracreg.estimators.diagnostics import diagnostics
from fracreg.inputs import (
    FORMS,
    Design,
    check_choice,
    check_reps,
    check_simulation,
    make_rng,
    resolve_bandwidth,
)
from fracreg.kernels.linear import biweight, least_squares
from fracreg.models.hypotheses import TITLES, hypotheses
from fracreg.models.memory import memory_of
from fracreg.models.wording import labelled, raise_doubts, unique
from fracreg.report import (
    FractionalTests,
    HypothesisTest,
    MemoryEstimate,
    plot_diagnostics,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _read_tests(tests: str | Sequence[str] | None) -> tuple[str, ...]:
    if tests is None:
        return DEFAULT_TESTS
    names = [tests] if isinstance(tests, str) else list(tests)
    if not names:
        raise ValueError("tests is empty: name at least one, or leave it out.")
    return unique(check_choice("each of tests", name, ALL_TESTS) for name in names)


def split_regression(design: Design) -> Regression:
    """The design as the tests of cointegration read it."""
    fixed, x = np.array(design.deterministic), design.exog.T
    names = [
        name for name, known in zip(design.exog_names, fixed, strict=True) if not known
    ]
    return Regression(design.endog, x[fixed], x[~fixed], names)


class ErrorTests:
    """The methods of a result that look at the errors."""

    model: Any

    def _errors(self, *, robust: bool = False) -> Floats:
        design = self.model.design
        return (biweight if robust else least_squares)(design.endog, design.exog.T)[1]

    def memory(
        self, *, method: str = "2elw", bandwidth: float | None = None
    ) -> MemoryEstimate:
        """Estimate the order of memory of the errors.

        The errors are the least-squares residuals (for ``"m"``, those of the
        biweight fit), so every estimator of one regression gives the same answer.

        Parameters
        ----------
        method : str
            As in :func:`fracreg.memory`.
        bandwidth : int or float, optional
            A number of frequencies, or an exponent of the sample size; 0.65 by
            default.

        Returns
        -------
        MemoryEstimate

        Examples
        --------
        >>> import numpy as np, fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.ols("np.log(WTI) ~ np.log(Brent)", oil).fit()
        >>> round(res.memory().d, 1)
        0.5
        """
        errors = self._errors(robust=method == "m")[None]
        name = f"errors of {self.model.design.endog_name}"
        return memory_of(
            errors, method, bandwidth, name=name, regressors=self.model.design.exog.T
        )

    def fractional_tests(
        self,
        *,
        tests: str | Sequence[str] | None = None,
        method: str = "calibrated",
        reps: int = 999,
        alpha: float = 0.05,
        bandwidth: float | None = None,
        rng: Seed = 0,
    ) -> FractionalTests:
        """Test whether the series are cointegrated, fractionally or classically.

        Parameters
        ----------
        tests : list of str, optional
            The tests to run. By default ``s_gph``, ``d_gph``, ``t_gph``,
            ``tstar_gph``, ``mrr``, ``pp``, ``adf`` and ``combined`` test d = 1,
            and ``robust_lr``, ``beran_ml`` and ``beran_m`` test d = 0. For
            regressors that are not I(1), ask for ``souza`` or, if their order is
            above 1/2, ``hassler_breitung`` or ``variance_ratio``.
        method : {"calibrated", "published"}
            The null distribution of the tests of d = 1: a bootstrap of these data,
            or random walks with white-noise steps. The statistics are the same.
            It switches the three tests on request between a bootstrap and their
            papers' distributions.
        reps : int
            The number of simulated samples behind each p-value.
        alpha : float
            The level at which the verdict is reached.
        bandwidth : int or float, optional
            The frequencies of the GPH tests, as a number or an exponent of the
            sample size; 0.6 by default. It also serves ``souza`` and the estimate of
            the regressors' order, whose default is 0.65.
        rng : int or Generator
            The source of the simulated samples.

        Returns
        -------
        FractionalTests
            The tests by name, and the verdict of ``combined`` and ``robust_lr``.

        Examples
        --------
        >>> import numpy as np, fracreg
        >>> oil = fracreg.datasets.crude()
        >>> res = fracreg.ols("np.log(WTI) ~ np.log(Brent)", oil).fit()
        >>> res.fractional_tests().verdict
        'fractional'
        """
        design = self.model.design
        names, nobs = _read_tests(tests), len(design.endog)
        bootstrap = check_choice("method", method, FORMS) == "calibrated"
        reps, alpha = check_simulation(reps, alpha)
        m = resolve_bandwidth(
            bandwidth, nobs, default=GPH_EXPONENT, minimum=GPH_MINIMUM
        )
        data = split_regression(design)
        findings = run_tests(
            data,
            names,
            bootstrap=bootstrap,
            m=m,
            reps=reps,
            rng=make_rng(rng),
            order_m=None if bandwidth is None else m,
        )
        raise_doubts(
            [*design.doubts, *(d for f in findings.values() for d in f.doubts)]
        )

        settings = {
            "Dep. Variable": design.endog_name,
            "Regressors": ", ".join(data.names) or "none",
            "Deterministic": ", ".join(
                n for n in design.exog_names if n not in data.names
            )
            or "none",
            "No. Observations": str(nobs),
            "Method": method,
            "Simulated samples": str(reps),
        }
        if set(names) & set(GPH_TESTS):
            settings["GPH frequencies"] = str(m)
        orders = [findings[n].d for n in ANY_ORDER_TESTS if n in findings]
        if used := [f"{d:.3f}" for d in orders if d is not None]:
            settings["Order of the regressors"] = used[0]
        shared = (*design.doubts, *design.notes)
        results = {
            name: labelled(
                finding,
                TITLES[name],
                *hypotheses(name, cointegration=bool(data.names)),
                settings=settings,
                notes=shared,
            )
            for name, finding in findings.items()
        }
        word = verdict(findings, alpha, regressors=len(data.names))
        notes = [note for test in results.values() for note in test.notes]
        if word == "fractional":
            notes += level_shift_note(data.residuals)
        return FractionalTests(
            tests=results,
            verdict=word,
            alpha=alpha,
            memory=self.memory(),
            settings=settings,
            notes=unique(notes),
        )

    def break_test(
        self, *, kind: str = "level", reps: int = 999, rng: Seed = 0
    ) -> HypothesisTest:
        """Test for one level shift or trend break at an unknown date.

        The statistic is the largest LM statistic over the middle 70% of the sample,
        on data filtered at the estimated d. Its p-value comes from a wild bootstrap
        that repeats the search and the estimate.

        Parameters
        ----------
        kind : {"level", "trend"}
            Whether the level jumps or the slope in time changes.
        reps : int
            The number of bootstrap samples.
        rng : int or Generator
            Their source.

        Returns
        -------
        HypothesisTest
            Its ``date`` is the first row of the new regime, ready for
            ``level_shift=`` or ``trend_break=``.

        Examples
        --------
        >>> import statsmodels.api as sm, fracreg
        >>> nile = sm.datasets.nile.load_pandas().data
        >>> res = fracreg.ols("volume ~ 1", nile, time="year").fit()
        >>> int(res.break_test(reps=199).date)
        1899
        """
        design = self.model.design
        check_choice("kind", kind, KINDS)
        finding, start = break_test(
            design.endog, design.exog.T, kind, check_reps(reps), make_rng(rng)
        )
        if not (design.exogenous or all(design.deterministic)):
            note = "The break test takes the stochastic regressors as exogenous."
            finding = replace(finding, notes=(*finding.notes, note))
        raise_doubts([*design.doubts, *finding.doubts])
        what = "level shift" if kind == "level" else "trend break"
        return labelled(
            finding,
            f"Sup-LM test for a {what} (fracreg's own)",
            f"no {what}",
            f"one {what} in the middle {1 - 2 * TRIMMING:.0%} of the sample",
            settings={
                "Dep. Variable": design.endog_name,
                "No. Observations": str(len(design.endog)),
                "Simulated samples": str(reps),
            },
            notes=(*design.doubts, *design.notes),
            date=design.label_at(start),
        )

    def plot_diagnostics(self, *, fig: "Figure | None" = None) -> "Figure":
        """Draw the errors, their autocorrelations and spectrum, and d by bandwidth.

        Parameters
        ----------
        fig : Figure, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        Figure

        Examples
        --------
        >>> import fracreg
        >>> res = fracreg.ols("WTI ~ Brent", fracreg.datasets.crude()).fit()
        >>> len(res.plot_diagnostics().axes)
        4
        """
        design, errors, estimate = self.model.design, self._errors(), self.memory()
        bandwidth = estimate.bandwidth or 0
        return plot_diagnostics(
            time=design.index if design.dates is None else design.dates,
            errors=errors,
            name=design.endog_name,
            bandwidth=bandwidth,
            d=estimate.d,
            fig=fig,
            **diagnostics(errors, estimate.d, bandwidth),
        )
