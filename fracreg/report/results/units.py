"""The table of one regression in many series, and the verdict on a panel."""

from collections.abc import Iterator

import pandas as pd

from fracreg.report.plots.units import SUFFIXES, terms_of
from fracreg.report.render.formats import attributed, fixed, number, probability
from fracreg.report.render.table import Table, plain_block
from fracreg.report.results.fractional_tests import FractionalTests


class PanelTests(FractionalTests):
    """The test of a whole panel, whose ``memory`` describes the units' orders."""

    def _lead(self) -> Iterator[str]:
        test, d = self["combined"], self.memory
        said = "holds for some units" if test.pvalue <= self.alpha else "is not proof"
        yield f"Verdict: {self.verdict}, which {said}."
        yield f"Median d of the {d.name}: {d.d:.2f}, with a spread of {d.bse:.2f}."


def units_summary(frame: pd.DataFrame, term: str | None = None) -> Table:
    """A row a series: each term's estimate, error and q-value; d and the verdict."""
    header, findings, fdr = [""], [], frame.attrs.get("fdr", 0.05)
    cells = [labels := [*map(str, frame.index)]]
    for name in terms_of(frame, term):
        b, bse, _, q = (frame[name + end] for end in SUFFIXES)
        header += [name, "std err", "q-value"]
        cells += [b.map(number), bse.map(number), q.map(probability)]
        findings += [f"{name}: q <= {fdr:g} in {sum(q <= fdr)} of {q.count()} series."]
    cells += [frame["d"].map(fixed), frame["verdict"].fillna(""), frame["nobs"]]
    block = plain_block([*header, "d", "verdict", "rows"], zip(*cells, strict=True))
    said = ([note] * bool(note) for note in frame["note"].fillna(""))
    notes = attributed(zip(labels, said, strict=True))
    return Table(blocks=[block], findings=findings, notes=notes, frame=frame)
