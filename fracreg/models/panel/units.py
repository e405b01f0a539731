"""One row of figures for each of many fits, and the table of those rows."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from fracreg._typing import Floats
from fracreg.averaging.evidence import Evidence
from fracreg.cointegration.pairs import qvalues
from fracreg.cointegration.verdict import verdict
from fracreg.dynamics.averaged import as_dynamics
from fracreg.dynamics.responses import DRAWS
from fracreg.inputs import Design
from fracreg.inputs.messages import recorded_warnings
from fracreg.inputs.spec import Spec
from fracreg.models.memory import memory_of
from fracreg.models.model import split_options
from fracreg.models.storage.registry import MODELS
from fracreg.report.plots.units import SUFFIXES


class Row(NamedTuple):
    """Builtins, in the order that files keep. A term has its estimate, error and p."""

    terms: dict[str, list[float]]
    d: float = np.nan
    verdict: str | None = None
    half_life: float = np.nan
    nobs: int = 0
    note: str = ""


def read_spec(caller: str, options: dict[str, object]) -> Spec:
    """The options of a regression; each series keeps its holes unless they say not."""
    return Spec(**split_options(caller, {"missing": "keep"} | options, Spec)[0])


def _half_life(evidence: Evidence) -> float:
    """That of a single fit: all draws are ranked at once, and the middle solved."""
    drawn = evidence.members(DRAWS)
    d = np.concatenate([each.d for each in drawn])
    for steps in (64, 1024):
        size = np.abs(np.vstack([each.impulse_responses(steps) for each in drawn]))
        with np.errstate(all="ignore"):  # past the last step they fall like h^(d - 1)
            lives = steps * (2 * size[:, -1]) ** (1 / np.maximum(1 - d, 0))
        faded = (size[:, -1] < 0.5) & (d <= 1)
        lives[faded] = steps - (size[faded, ::-1] >= 0.5).argmax(axis=-1)
        lives[d > 1] = np.inf
        if np.median(lives) < steps / 4 or np.median(d) > 1:
            break
    each = [(some, slice(i, i + 1)) for some in drawn for i in range(len(some))]
    middle = (each[i] for i in np.argsort(lives)[DRAWS // 2 - 3 : DRAWS // 2 + 4])
    return float(np.median([as_dynamics(m[at])[0].half_life() for m, at in middle]))


def _terms(design: Design, fit: Any) -> dict[str, list[float]]:
    figures = np.column_stack([fit.params, fit.bse, fit.pvalues]).tolist()
    return dict(zip(design.exog_names, figures, strict=True))


def calibrated_row(design: Design, estimator: str = "gls") -> Row:
    """What a user would read off this fit, with its warnings as the note."""
    model: Any = MODELS[estimator.upper()]
    with recorded_warnings() as said:
        terms = _terms(design, fit := model._from_design(design).fit())
    evidence = fit.model._averaged.evidence
    life = float(fit.half_life()) if fit.kind == "dynamic" else _half_life(evidence)
    word, note = verdict(evidence, 0.05, fit.kind), " ".join(dict.fromkeys(said))
    return Row(terms, float(evidence.order.median), word, life, int(fit.nobs), note)


def order_of(x: Floats) -> float:
    """The two-step exact local Whittle d."""
    with recorded_warnings():
        return float(memory_of(x[None], "2elw", None, name="").d)


def published_row(design: Design) -> Row:
    """Least squares, with the errors that hold for independent rows."""
    fit = OLS(design.endog, design.exog).fit(method="qr")
    return Row(_terms(design, fit), order_of(fit.resid), nobs=len(fit.resid))


def units_table(rows: list[Row], names: pd.Index, fdr: float = 0.05) -> pd.DataFrame:
    """The rows under their names, with p-values adjusted for their number."""
    terms = dict.fromkeys(term for row in rows for term in row.terms)
    taken = {*Row._fields[1:], *(term + end for term in terms for end in SUFFIXES[1:])}
    columns: dict[str, object] = {}
    for term in terms:
        figures = np.array([row.terms.get(term, [np.nan] * 3) for row in rows]).T
        name = f"Q({term!r})" if term in taken else term
        for end, values in zip(SUFFIXES, [*figures, qvalues(figures[2])], strict=True):
            columns[name + end] = values
    columns |= {name: [getattr(row, name) for row in rows] for name in Row._fields[1:]}
    (table := pd.DataFrame(columns, names)).attrs["fdr"] = fdr
    return table
