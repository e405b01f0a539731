"""One sample of a design, put to the calibrated methods.

The tests of size call the functions that `fractional_tests` and `lm_test` hand
their checked data to, which spares a table of coefficients for every sample. A
doubt there is a ValidityWarning for the user. Coverage goes through `fit`.
"""

import warnings
from dataclasses import replace

import numpy as np

import fracreg
from benchmarks.validity.designs import Process, random_process
from fracreg.coefficients.breaks import break_columns
from fracreg.coefficients.calibrated import CalibratedFit
from fracreg.cointegration.verdict import Regression, run_tests
from fracreg.kernels.filters import floor_power
from fracreg.kernels.findings import Finding
from fracreg.kernels.linear import polynomial_terms

# With 39 draws a bootstrap test at 5% has about the size that it has with 999.
BOOTSTRAP_DRAWS = 39
TERMS = ("trend", "level_shift", "trend_break")


def outcome(finding: Finding) -> dict:
    rejected, warned = finding.pvalue <= 0.05, bool(finding.doubts)
    return {"rejected": rejected, "warned": warned, "silent": rejected and not warned}


def error_tests(
    names: list[str], y, x, rng, *, reps=BOOTSTRAP_DRAWS, bootstrap=True
) -> dict[str, Finding]:
    """Tests on the errors of y on a constant and x."""
    data = Regression(y, polynomial_terms(len(y), 1), x, ["x"] * len(x))
    return run_tests(
        data, names, bootstrap=bootstrap, m=floor_power(len(y), 0.6), reps=reps, rng=rng
    )


def fixed_terms(term: str, nobs: int) -> np.ndarray:
    """A constant, then a trend and a break in mid-sample as far as ``term``."""
    terms = polynomial_terms(nobs, 1 if term == "slope" else 2)
    if term in ("slope", "trend"):
        return terms
    kind = "level" if term == "level_shift" else "trend"
    return np.vstack([terms, break_columns(kind, np.array([nobs // 2]), nobs)])


def hypothesis(term: str, x, *, jointly: bool = False):
    """The regressors, and R and r of a true null on ``term``."""
    fixed = fixed_terms(term, x.shape[-1])
    columns = np.vstack([fixed, x])
    rows = np.eye(len(columns))
    if term != "slope":
        return columns, rows[[len(fixed) - 1]], np.zeros(1)
    R = rows[1:] if jointly else rows[1:2]
    return columns, R, np.ones(len(R))


def coefficient_test(term: str, y, x, *, jointly=False, exogenous=False) -> Finding:
    columns, R, r = hypothesis(term, x, jointly=jointly)
    endogenous = (np.arange(len(columns)) >= len(columns) - len(x)) & (not exogenous)
    fit = CalibratedFit(y, columns, endogenous, ["x"] * len(columns))
    return fit.test(R, r, "two-sided")


def null_design(test: str, index: int, seed: int) -> Process:
    """Design number ``index`` under the null of a test; the seed fixes them all."""
    rng = np.random.default_rng([seed, index, *test.encode()])
    if test in ("combined", "robust_lr"):
        return random_process(rng, d=float(test == "combined"))
    process = random_process(rng, d=rng.uniform(0, 0.8))
    if test == "slopes" and rng.random() < 0.3:
        order = rng.uniform(0.6, 1.2)
        return replace(process, regressor_order=order, d=rng.uniform(0, order - 0.2))
    if test == "trends" and rng.random() < 0.5:
        return replace(process, regressors=0, d=rng.uniform(0, 1.2))
    if test == "exogenous":
        return replace(process, endogeneity=0.0, d=rng.uniform(0, 1.2))
    return process


def tested(test: str, index: int) -> dict:
    """What design ``index`` tests; one in four of the slopes' tests all jointly."""
    if test == "trends":
        return {"term": TERMS[index % 3]}
    return {"term": "slope", "jointly": index % 4 == 0}


def size_trial(
    test: str, index: int, process: Process, rng: np.random.Generator
) -> dict:
    y, x = process.draw(rng)
    if test in ("combined", "robust_lr"):
        return outcome(error_tests([test], y, x, rng)[test])
    return outcome(coefficient_test(y=y, x=x, **tested(test, index)))


def coverage_trial(
    test: str, index: int, process: Process, rng: np.random.Generator
) -> dict:
    def covers(interval, value: float) -> bool:
        return bool(interval[0] <= value <= interval[1])

    y, x = process.draw(rng)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if test == "slopes":
            res = fracreg.FracGLS(y, x.T, trend="c").fit()
        else:
            res = fracreg.FracOLS(y, x.T, trend="c", exogenous=True).fit()
    slope = covers(res.conf_int()[res.model.exog_names.index("x1")], 1)
    if test == "slopes":
        return {"gls": slope}
    return {
        "ols, exogenous regressors": slope,
        "memory of a series": covers(
            fracreg.memory(y - x.sum(axis=0)).conf_int(), process.d
        ),
        "memory of residuals": covers(res.memory().conf_int(), process.d),
    }
