"""One row of figures for each of many fits, and the table of those rows."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fracreg._typing import Floats
from fracreg.averaging.evidence import Evidence
from fracreg.coefficients.student import Student
from fracreg.cointegration.pairs import qvalues
from fracreg.cointegration.verdict import verdict
from fracreg.dynamics.averaged import as_dynamics
from fracreg.dynamics.responses import DRAWS
from fracreg.estimators.memory import MEMORY_EXPONENT, estimate_memory
from fracreg.inputs import Design
from fracreg.inputs.messages import recorded_warnings
from fracreg.kernels.filters import floor_power
from fracreg.kernels.linear import least_squares_weights
from fracreg.models.storage.registry import MODELS
from fracreg.models.wording import unique
from fracreg.report.results.units import SUFFIXES, UNIT_COLUMNS


class Row(NamedTuple):
    """Builtins, in the order that files keep. A term has its estimate, error and p."""

    terms: dict[str, list[float]]
    d: float = np.nan
    verdict: str | None = None
    half_life: float = np.nan
    nobs: int = 0
    note: str = ""


def _half_life(evidence: Evidence) -> float:
    """That of a single fit: all draws are ranked at once, and the middle ones solved."""
    drawn = evidence.members(DRAWS)
    d = np.concatenate([each.d for each in drawn])
    for steps in (64, 1024):
        size = np.abs(np.vstack([each.impulse_responses(steps) for each in drawn]))
        with np.errstate(all="ignore"):  # past the last step they fall like h^(d - 1)
            beyond = steps * (2 * size[:, -1]) ** (1 / np.maximum(1 - d, 0))
        lives = np.where(
            size[:, -1] < 0.5, steps - (size[:, ::-1] >= 0.5).argmax(axis=-1), beyond
        )
        lives[d > 1] = np.inf
        if np.median(lives) < steps / 4 or np.median(d) > 1:
            break
    middle = np.argsort(lives)[DRAWS // 2 - 3 : DRAWS // 2 + 4]
    places = [(some, at) for some in drawn for at in range(len(some))]
    members = (
        as_dynamics(some[at : at + 1])[0]
        for some, at in map(places.__getitem__, middle)
    )
    return float(np.median([member.half_life() for member in members]))


def calibrated_row(design: Design, estimator: str = "gls") -> Row:
    """What a user would read off this fit, with its warnings as the note."""
    kind: Any = MODELS[estimator.upper()]
    with recorded_warnings() as said:
        fit = (model := kind._from_design(design)).fit()
        figures = np.column_stack([fit.params, fit.bse, fit.pvalues]).tolist()
    terms, evidence = (
        dict(zip(design.exog_names, figures, strict=True)),
        model._averaged.evidence,
    )
    life = float(fit.half_life()) if fit.kind == "dynamic" else _half_life(evidence)
    word, note = verdict(evidence, 0.05, fit.kind), " ".join(unique(said))
    return Row(terms, float(evidence.order.median), word, life, int(fit.nobs), note)


def order_of(x: Floats) -> float:
    """The two-step exact local Whittle d."""
    m = floor_power(len(x), MEMORY_EXPONENT)
    return float(estimate_memory(x[None], "2elw", m).d[0])


def published_row(design: Design) -> Row:
    """Least squares, with the errors that hold for independent rows."""
    y, weights = design.endog, least_squares_weights(design.exog.T)
    u, dof = y - design.exog @ (weights @ y), len(y) - len(weights)
    fit = Student(weights @ y, weights @ weights.T * (u @ u / dof), dof)
    figures = np.column_stack([fit.params, np.diag(fit.covariance) ** 0.5, fit.pvalues])
    terms = dict(zip(design.exog_names, figures.tolist(), strict=True))
    return Row(terms, order_of(u), nobs=len(y))


def units_table(rows: Sequence[Row], names: pd.Index, fdr: float) -> pd.DataFrame:
    """The rows under their names, with each term's p-values adjusted for their number."""
    terms = dict.fromkeys(term for row in rows for term in row.terms)
    taken = {*UNIT_COLUMNS, *(term + end for term in terms for end in SUFFIXES[1:])}
    columns: dict[str, Any] = {}
    for term in terms:
        figures = np.array([row.terms.get(term, [np.nan] * 3) for row in rows]).T
        name = f"Q({term!r})" if term in taken else term
        for end, values in zip(SUFFIXES, [*figures, qvalues(figures[2])], strict=True):
            columns[name + end] = values
    columns |= {name: [getattr(row, name) for row in rows] for name in UNIT_COLUMNS}
    table = pd.DataFrame(columns, index=names)
    table.attrs["fdr"] = fdr
    return table
