"""The bounds test of a relation in levels."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special
from statsmodels.tsa.adfvalues import mackinnoncrit
from statsmodels.tsa.ardl import pss_critical_values as tables

from fracreg._typing import Seed
from fracreg.averaging.errors import fit_errors
from fracreg.dynamics.ardl.bounds import ErrorCorrection, limit_of_t
from fracreg.exceptions import DataError
from fracreg.inputs import check_reps, make_rng
from fracreg.kernels.findings import LEVELS, Finding, from_draws
from fracreg.kernels.linear import orthonormal, polynomial_terms
from fracreg.models.ardl.regression import LaggedRegression, levels_of
from fracreg.models.wording import labelled
from fracreg.report import HypothesisTest

MOST_REGRESSORS = 10
_TERMS = ("no constant", "a tested constant", "a constant", "a tested trend", "a trend")


def _published(f: float, count: int, case: int) -> Finding:
    """F against its limit for I(1) regressors, from statsmodels' response surfaces."""
    key = count, case, True
    curve = (tables.small_p if f > tables.stat_star[key] else tables.large_p)[key]
    # Far out, a polynomial may turn back.
    scores = np.polyval(curve[::-1], np.linspace(0, np.log(f), 50))
    return Finding(
        statistic=float(f),
        pvalue=float(special.ndtr(-(scores.max() if f > 1 else scores.min()))),
        critical_values=dict(zip(LEVELS, tables.crit_vals[key][2::-1], strict=True)),
        tail="right",
        settings={"I(0) bound": f"{tables.crit_vals[count, case, False][1]:.3f}"},
    )


def bounds_test(
    fit: LaggedRegression, case: int, method: str, reps: int, rng: Seed
) -> HypothesisTest:
    """The test in the error-correction form of least squares, with the case's terms."""
    design, counts, levels = fit.design, fit.lags.counts, levels_of(fit.design)
    if (count := len(counts) - 1) > MOST_REGRESSORS:
        raise DataError(f"The bounds are known for up to 10 regressors, not {count}.")
    powers, random = polynomial_terms(design.length, 2), np.r_[design.stochastic, True]
    others = [x for x in levels[~random] if np.ptp(np.diff(x)) > 1e-9 * np.ptp(x)]
    free = orthonormal(np.vstack([*others, powers[: (case - 1) // 2]]))
    fixed = np.vstack([free, powers[(case - 1) // 2 : case // 2]])
    if len(orthonormal(fixed[:, fit.rows])) < len(fixed):
        raise DataError(
            f"The dummies hold what case {case} tests. Use case {case + 1}."
        )
    form = ErrorCorrection(fixed, counts, fit.rows, case % 2 == 0)
    f, t, theirs = form.statistics(levels := levels[random])
    row = partial(
        labelled,
        null=f"no relation in levels (case {case}, with {_TERMS[case - 1]})",
        alternative=f"the level of {design.endog_name} follows those of the regressors",
        settings=fit.facts | {"Method": method},
        notes=design.warnings,
    )
    lower = {"I(0) bound": f"{mackinnoncrit(1, ('n', 'c', 'ct')[case // 2])[1]:.3f}"}
    of_t = from_draws(t, limit_of_t(count, case // 2), "left", settings=lower)
    forms = {
        "published": row(_published(f, count, case), "F, against its I(1) bound"),
        "published t": row(of_t, "t of y's level, against its I(1) bound"),
    }
    if method == "calibrated":
        seasons, seen = design.seasons, design.observed
        y = fit_errors(levels[-1], powers, periods=seasons, observed=seen)
        draws = form.unrelated(levels, y, check_reps(reps), make_rng(rng))
        found = from_draws(theirs, draws, "right", d=y.order.median)
        forms[method] = row(
            replace(found, pvalue=max(found.pvalue, forms["published"].pvalue)),
            "F of the regressors' levels, against an unrelated y with y's own memory; "
            "the p-value is at least the published one",
        )
    return replace(forms[method], title="Bounds test", forms=forms)
