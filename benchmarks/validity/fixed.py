"""Power, the verdict and known hard cases, on fixed designs."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from benchmarks.validity import peers
from benchmarks.validity.designs import Process
from benchmarks.validity.trials import (
    coefficient_test,
    error_tests,
    hypothesis,
    outcome,
)
from fracreg.coefficients.breaks import break_test
from fracreg.cointegration.dittmann import RESIDUAL_TESTS
from fracreg.cointegration.verdict import verdict
from fracreg.kernels.linear import polynomial_terms
from fracreg.kernels.simulation import (
    replace_with_outliers,
    stationary_noise,
    stationary_variance,
)

POWER_DRAWS = 99


@dataclass(frozen=True)
class Case:
    """A design, and the power below which a change of method should not take it."""

    test: str
    label: str
    trial: partial
    floor: float = np.nan


def _dittmann(d: float, rng):
    """Dittmann's alternative, with 250 rows."""
    order = d - (d >= 0.5)
    w = stationary_noise((300,), order, rng) / np.sqrt(stationary_variance(order))
    v, w = rng.standard_normal(300).cumsum(), w.cumsum() if d >= 0.5 else w
    return (2 * v - w)[50:], (w - v)[None, 50:]


def _contaminated(process: Process, scale: float, rng):
    y, x = process.draw(rng)
    return x[0] + replace_with_outliers(y - x[0], 0.05, scale, rng), x


def _shifted(process: Process, rng):
    y, x = process.draw(rng)
    return y + (np.arange(len(y)) >= len(y) // 2), x


def _on_errors(test: str, draw, with_peers: bool, rng) -> dict:
    y, x = draw(rng)
    result = outcome(error_tests([test], y, x, rng, reps=POWER_DRAWS)[test])
    others = peers.short_memory if test == "robust_lr" else peers.no_cointegration
    return result | (others(y, x) if with_peers else {})


def _singles(d: float, rng) -> dict:
    findings = error_tests(RESIDUAL_TESTS, *_dittmann(d, rng), rng, reps=199)
    return {name: finding.pvalue <= 0.05 for name, finding in findings.items()}


def _on_coefficient(process: Process, term: str, effect: float, rng, **options) -> dict:
    y, x = process.draw(rng)
    columns, R, _ = hypothesis(term, x, jointly=options.get("jointly", False))
    y = y + effect * R.sum(axis=0) @ columns
    result = outcome(coefficient_test(term, y, x, **options))
    if process.ar or process.variance_shift != (1, 1) or options:
        return result
    return result | peers.restriction(y, x, term=term)


def _verdict(process: Process, rng) -> dict:
    findings = error_tests(["combined", "robust_lr"], *process.draw(rng), rng)
    truth = {0: "classical", 1: "not cointegrated"}.get(process.d, "fractional")
    return {"right": verdict(findings, 0.05, regressors=1) == truth}


def _quiet(process: Process, rng) -> dict:
    y, x = process.draw(rng)
    findings = error_tests(["combined", "robust_lr"], y, x, rng)
    findings |= {term: coefficient_test(term, y, x) for term in ("slope", "trend")}
    return {name: bool(finding.doubts) for name, finding in findings.items()}


def _break(process: Process, rng) -> dict:
    y, line = process.draw(rng)[0], polynomial_terms(process.nobs, 2)
    return {
        f"{kind}, about a {name}": break_test(y, x, kind, 19, rng)[0].pvalue <= 0.05
        for kind, name, x in (("level", "mean", line[:1]), ("trend", "line", line))
    }


def power_cases() -> list[Case]:
    """The floors are five points under the power of a first, less robust recipe."""
    cases = [
        Case(
            "combined",
            f"250 rows, d = {d}",
            partial(_on_errors, "combined", partial(_dittmann, d), True),
            first - 0.05,
        )
        for d, first in ((0.9, 0.11), (0.7, 0.44), (0.4, 0.85))
    ]
    memory = [
        (0.1, None, (7, 12, 42)), (0.3, None, (16, 40, 91)), (0.3, 10, (15, 41, 91)),
        (0.3, 100, (15, 39, 90)), (0.7, None, (27, 55, 93)), (1, None, (74, 96, 100)),
    ]  # fmt: skip
    for d, scale, firsts in memory:
        for nobs, first in zip((100, 250, 1000), firsts, strict=True):
            process = Process(nobs=nobs, d=d)
            draw = partial(_contaminated, process, scale) if scale else process.draw
            label = f"{nobs} rows, d = {d}" + (
                f", outliers of {scale} t(2)" if scale else ""
            )
            cases.append(
                Case(
                    "robust_lr",
                    label,
                    partial(_on_errors, "robust_lr", draw, True),
                    first / 100 - 0.05,
                )
            )
    alone, walk = Process(regressors=0), Process(level=50)
    tied, slopes = replace(walk, endogeneity=0.5), (0.025, 0.1, 0.1)
    coefficients = [
        ("trend of 0.005", alone, "trend", (0.005,) * 3, (100, 61, 7), {}),
        ("level shift of 1", alone, "level_shift", (1,) * 3, (100, 31, 15), {}),
        ("trend break of 0.02", alone, "trend_break", (0.02,) * 3, (100, 74, 8), {}),
        (
            "slope, declared exogenous",
            walk,
            "slope",
            slopes,
            (88, 96, 61),
            {"exogenous": True},
        ),
        ("slope", walk, "slope", slopes, (83, 75, 7), {}),
        ("slope, correlation 0.5", tied, "slope", slopes, (84, 57, 6), {}),
        (
            "slope, correlation 0.9",
            replace(walk, endogeneity=0.9),
            "slope",
            slopes,
            (99, 87, 6),
            {},
        ),
        ("slope, AR(0.5)", replace(tied, ar=(0.5,)), "slope", slopes, (22, 12, 6), {}),
        (
            "slope, s.d. triples",
            replace(tied, variance_shift=(0.75, 3)),
            "slope",
            slopes,
            (56, 36, 7),
            {},
        ),
        (
            "slope, drift 0.3",
            replace(tied, drift=0.3),
            "slope",
            slopes,
            (100, 94, 8),
            {},
        ),
        ("slope, 100 rows", replace(tied, nobs=100), "slope", slopes, (13, 15, 6), {}),
        (
            "three slopes, 250 rows",
            replace(tied, nobs=250, regressors=3),
            "slope",
            slopes,
            (27, 22, 6),
            {"jointly": True},
        ),
    ]
    for label, process, term, effects, firsts, options in coefficients:
        for d, effect, first in zip((0, 0.4, 0.8), effects, firsts, strict=True):
            trial = partial(
                _on_coefficient, replace(process, d=d), term, effect, **options
            )
            cases.append(
                Case("lm_test", f"{label}, d = {d}", trial, first / 100 - 0.05)
            )
    return cases


def hard_cases() -> list[Case]:
    """True nulls that are known to be difficult, some outside the random designs."""
    cases = []
    for nobs in (250, 500):
        base = Process(nobs=nobs)
        errors = [
            (
                "robust_lr",
                "monthly AR(0.8)",
                replace(base, period=12, seasonal_ar=0.8).draw,
            ),
            (
                "robust_lr",
                "quarterly AR(0.6)",
                replace(base, period=4, seasonal_ar=0.6).draw,
            ),
            ("robust_lr", "level shift of 1", partial(_shifted, base)),
            ("robust_lr", "AR(0.95)", replace(base, ar=(0.95,)).draw),
            ("combined", "MA(-0.5)", replace(base, d=1, ma=(0.5,)).draw),
            ("combined", "MA(-0.8)", replace(base, d=1, ma=(0.8,)).draw),
        ]
        cases += [
            Case(test, f"{label}, {nobs} rows", partial(_on_errors, test, draw, False))
            for test, label, draw in errors
        ]
        tied = replace(base, endogeneity=0.5)
        coefficients = [
            (
                "trend",
                "MA(-0.8), d = 0.8",
                replace(base, regressors=0, d=0.8, ma=(0.8,)),
            ),
            ("slope", "MA(-0.5), d = 0.4", replace(tied, d=0.4, ma=(0.5,))),
            ("slope", "AR(0.9), d = 0.8", replace(tied, d=0.8, ar=(0.9,))),
        ]
        cases += [
            Case(
                f"lm_test, {term}",
                f"{label}, {nobs} rows",
                partial(_on_coefficient, process, term, 0, jointly=False),
            )
            for term, label, process in coefficients
        ]
    return cases


def single_test_cases() -> list[Case]:
    return [Case("", f"d = {d}", partial(_singles, d)) for d in (0.9, 0.7, 0.4)]


def break_cases() -> list[Case]:
    base = Process(nobs=200, regressors=0)
    designs = {f"d = {d}": replace(base, d=d) for d in (0, 0.4, 0.8, 1.2)}
    designs["d = 0.4, MA(-0.5)"] = replace(base, d=0.4, ma=(0.5,))
    return [Case("", label, partial(_break, each)) for label, each in designs.items()]


def verdict_cases() -> list[Case]:
    return [
        Case("", f"d = {d}", partial(_verdict, Process(nobs=1000, d=d)))
        for d in (0, 0.4, 0.7, 1)
    ]


def quiet_cases() -> list[Case]:
    """White-noise innovations and clear cointegration, where few should be warned."""
    designs = [
        (250, 0, 1),
        (250, 0.25, 2),
        (250, 0.5, 1),
        (250, 0.5, 4),
        (1000, 0.5, 1),
    ]
    return [
        Case(
            "",
            f"{nobs} rows, d = {d}, k = {k}",
            partial(_quiet, Process(nobs=nobs, d=d, regressors=k, endogeneity=0.5)),
        )
        for nobs, d, k in designs
    ]
