"""The table of one regression in many series."""

from collections.abc import Iterator

import pandas as pd

from fracreg.report.render.formats import (
    attributed,
    fixed,
    number,
    percent,
    probability,
)
from fracreg.report.render.table import Table, plain_block
from fracreg.report.results.fractional_tests import FractionalTests

SUFFIXES = ("", "_se", "_pvalue", "_qvalue")
UNIT_COLUMNS = ("d", "verdict", "half_life", "nobs", "note")


class PanelTests(FractionalTests):
    """The test of a whole panel, whose ``memory`` describes the units' orders."""

    def _lead(self) -> Iterator[str]:
        test, d = self["combined"], self.memory
        said = "is rejected, which does not say in how many units"
        said = said if test.pvalue <= self.alpha else "is not rejected"
        yield f"Verdict: {self.verdict}. At the {percent(self.alpha)} level, that {test.null} {said}."
        yield f"The {d.name}: median d {d.d:.2f}, with a spread of {d.bse:.2f} over the units."


def terms_of(frame: pd.DataFrame, term: str | None) -> list[str]:
    """The term asked for; by default all but a constant that is not alone."""
    terms = [name for name in frame if all(f"{name}{s}" in frame for s in SUFFIXES)]
    if not terms or frame.empty or not set(UNIT_COLUMNS) <= set(frame):
        raise ValueError("The frame holds no estimates: pass the result of fit_each.")
    if term is not None and term not in terms:
        raise ValueError(f"term must be one of {terms}, not {term!r}.")
    return [term] if term else [name for name in terms if name != "Intercept"] or terms


def unit_labels(frame: pd.DataFrame) -> list[str]:
    """The name of each row as text."""
    parts = (name if isinstance(name, tuple) else (name,) for name in frame.index)
    return [", ".join(map(str, each)) for each in parts]


def units_summary(frame: pd.DataFrame, term: str | None = None) -> Table:
    """A row a series: each term's estimate, error and q-value, then d and the verdict."""
    terms, fdr = terms_of(frame, term), frame.attrs.get("fdr", 0.05)
    labels, header, findings = unit_labels(frame), [""], []
    cells: list[object] = [labels]
    for name in terms:
        header += [name, "std err", "q-value"]
        cells += [frame[name].map(number), frame[f"{name}_se"].map(number)]
        cells.append((q := frame[f"{name}_qvalue"]).map(probability))
        findings.append(
            f"{name} differs from zero in {(q <= fdr).sum():,} of {q.count():,} series, "
            f"at a false discovery rate of {percent(fdr)}."
        )
    cells += [frame["d"].map(fixed), frame["verdict"].fillna(""), frame["nobs"]]
    notes = ([note] if isinstance(note, str) and note else [] for note in frame["note"])
    return Table(
        blocks=[
            plain_block([*header, "d", "verdict", "rows"], zip(*cells, strict=True))
        ],
        findings=findings,
        notes=attributed(zip(labels, notes, strict=True)),
        frame=frame,
    )
