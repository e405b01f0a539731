"""One sample of a design, put to fracreg. Every rejection at 5% counts.

Only the public interface of release 0.1 is used, so that any checkout can answer.
"""

from dataclasses import replace

import numpy as np

import fracreg
from benchmarks.validity.designs import Process, random_process
from benchmarks.validity.mechanisms import Mechanism

# With 39 draws a bootstrap test at 5% has about the size that it has with 999.
DRAWS = 39
TERMS = ("trend", "level_shift", "trend_break")
# Where power is measured: at these orders, or this many ideal standard errors away.
ALTERNATIVE = {"combined": 0.6, "robust_lr": 0.4}
DISTANCE = {"slope": 6} | dict.fromkeys(TERMS, 5)


def null_design(test: str, index: int, seed: int) -> Process:
    """Design number ``index`` under the null of a test; the seed fixes them all."""
    rng = np.random.default_rng([seed, index, *test.encode()])
    if test in ALTERNATIVE:
        return random_process(rng, d=float(test == "combined"))
    process = random_process(rng, d=rng.uniform(0, 0.8))
    if test == "slopes" and rng.random() < 0.3:
        order = rng.uniform(0.6, 1.2)
        return replace(process, regressor_order=order, d=rng.uniform(0, order - 0.2))
    if test == "breaks" or (test == "trends" and rng.random() < 0.5):
        return replace(process, regressors=0, d=rng.uniform(0, 1.2))
    if test == "exogenous":
        return replace(process, endogeneity=0.0, d=rng.uniform(0, 1.2))
    return process


def tested(test: str, index: int) -> dict:
    """What design ``index`` tests; one in four of the slopes' tests all jointly."""
    if test == "trends":
        return {"term": TERMS[index % 3]}
    return {"term": "slope", "jointly": test == "slopes" and index % 4 == 0}


def fixed_terms(term: str, nobs: int) -> np.ndarray:
    """A constant, then a trend and a break in mid-sample as far as ``term``."""
    time = np.arange(1.0, nobs + 1)
    after = np.maximum(time - nobs // 2, 0)
    further = {
        "slope": [],
        "trend": [time],
        "level_shift": [time, after > 0],
        "trend_break": [time, after],
    }
    return np.array([np.ones(nobs), *further[term]])


def rejects(test) -> bool:
    if np.isnan(test.pvalue):
        raise ValueError("The p-value is NaN.")
    return bool(test.pvalue <= 0.05)


def covers(interval, value: float) -> bool:
    return bool(interval[0] <= value <= interval[1])


def order_trial(test: str, process: Process, rng: np.random.Generator) -> dict:
    """A test of d, and the interval for d that is printed under it."""
    y, x = process.draw(rng)
    fit = fracreg.FracOLS(y, x.T, trend="c").fit()
    tests = fit.fractional_tests(tests=[test], reps=DRAWS, rng=rng)
    return {
        "rejected": rejects(tests[test]),
        "covered": covers(tests.memory.conf_int(), process.d),
    }


def lm_test(y, fixed, x):
    """Fit once, and give a function that says whether R b = r is rejected."""
    fit = fracreg.FracGLS(y, np.vstack([fixed, x]).T).fit()
    return lambda R, r: rejects(fit.lm_test(R, r))


def table_interval(model: str, y, fixed, x):
    """Likewise for one row of a model's table, with regressors declared exogenous."""
    fit = getattr(fracreg, model)(y, np.vstack([fixed, x]).T, exogenous=True).fit()
    return lambda R, r: not covers(fit.conf_int()[R[0].argmax()], r[0])


def coefficient_trial(
    method, process: Process, rng: np.random.Generator, *, term: str, jointly=False
) -> dict:
    """Test the true coefficients, then move the first of them to either side."""
    y, x = process.draw(rng)
    fixed = fixed_terms(term, process.nobs)
    rows = np.eye(len(fixed) + len(x))
    first = len(fixed) - (term != "slope")
    R = rows[first:] if jointly else rows[[first]]
    r = np.full(len(R), float(term == "slope"))
    error = np.sqrt(process.ideal_covariance(np.vstack([fixed, x]))[first, first])
    wrong = r + rng.choice([-1, 1]) * DISTANCE[term] * error * R[:, first]
    test = method(y, fixed, x)
    return {"size": test(R, r), "power": test(R, wrong)}


def break_trial(kind: str, process: Process, rng: np.random.Generator) -> dict:
    """A break at an unknown date: none, then one in mid-sample."""
    y = process.draw(rng)[0]
    term = "level_shift" if kind == "level" else "trend_break"
    columns = fixed_terms(term, process.nobs)[[0, 2] if kind == "level" else [0, 1, 2]]
    effect = DISTANCE[term] * np.sqrt(process.ideal_covariance(columns)[-1, -1])
    return {
        measure: rejects(
            fracreg.FracOLS(series, columns[:-1].T)
            .fit()
            .break_test(kind=kind, reps=DRAWS, rng=rng)
        )
        for measure, series in (("size", y), ("power", y + effect * columns[-1]))
    }


def slope_tests(mechanism: Mechanism, test) -> dict:
    """Size, and power averaged over both sides, since a bias favours one of them."""
    below, true, above = (
        test(np.array([[0.0, 1.0]]), np.array([mechanism.slope + k * mechanism.offset]))
        for k in (-1, 0, 1)
    )
    return {"size": true, "power": np.mean([below, above])}


def mechanism_trial(mechanism: Mechanism, rng: np.random.Generator) -> dict:
    """Both tests of d, and the slope's test where there is a slope."""
    y, x = mechanism.draw(rng)
    related = mechanism.slope is not None
    fit = (fracreg.FracGLS if related else fracreg.FracOLS)(y, x.T, trend="c").fit()
    tests = fit.fractional_tests(tests=list(mechanism.nulls), reps=DRAWS, rng=rng)
    found = {name: rejects(tests[name]) for name in mechanism.nulls}
    found["fractional"] = tests.verdict == "fractional"
    if related:
        found |= slope_tests(mechanism, lambda R, r: rejects(fit.lm_test(R, r)))
    return found
