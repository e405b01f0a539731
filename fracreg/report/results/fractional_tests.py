"""The tests on the errors of a regression, and the verdict that they reach."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from fracreg.report.plots.null_distribution import plot_nulls
from fracreg.report.render.content import Block, Group
from fracreg.report.render.formats import attributed, fixed, interval, percent
from fracreg.report.render.table import Summarised, Table
from fracreg.report.results.hypothesis_test import (
    DECISION_HEADER,
    HypothesisTest,
    decision_cells,
    decision_frame,
    null_picture,
)
from fracreg.report.results.memory_estimate import MemoryEstimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DECIDING = ("combined", "robust_lr")
_PERSISTENT = "d = 0 is rejected and d = 1 is not"
_SHORT = (
    "d = 1 is rejected and d = 0 is not: shocks to the errors die out and there is no "
    "evidence of long memory, which is not proof that there is none."
)
_VERDICTS = {
    "not cointegrated": (
        f"{_PERSISTENT}: the errors are persistent and there is no evidence of "
        "cointegration, which is not proof that there is none."
    ),
    "unit root": (
        f"{_PERSISTENT}: the errors are persistent and there is no evidence against "
        "a unit root, which is not proof of one."
    ),
    "fractional": (
        "both d = 1 and d = 0 are rejected: shocks to the errors die out, but slowly."
    ),
    "classical": _SHORT,
    "short memory": _SHORT,
    "inconclusive": (
        "neither d = 1 nor d = 0 is rejected: these data hold too little evidence "
        "to tell a unit root in the errors from short memory."
    ),
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FractionalTests(Summarised, Mapping[str, HypothesisTest]):
    """A read-only mapping from the name of each test to its `HypothesisTest`.

    Attributes
    ----------
    tests : dict
        The tests that were run, by name.
    verdict : str or None
        ``"not cointegrated"``, ``"fractional"``, ``"classical"`` or
        ``"inconclusive"`` for a long-run regression. For the other kinds,
        ``"unit root"`` and ``"short memory"`` replace the first and the third. None
        unless both ``combined`` and ``robust_lr`` were run.
    meaning : str
        For a long-run regression, what the verdict says of cointegration once the
        errors are set beside the series' own orders; it may be empty.
    alpha : float
        The level of the decisions.
    memory : MemoryEstimate
        The averaged estimate of d. ``combined`` rejects exactly when
        ``memory.conf_int(2 * alpha)`` ends below 1, and ``robust_lr`` when it starts
        above 0.
    settings : dict
        The choices behind the result, as text.
    notes : tuple of str
        Caveats.

    Examples
    --------
    >>> import numpy as np, fracreg
    >>> res = fracreg.ols("np.log(WTI) ~ np.log(Brent)", fracreg.datasets.crude()).fit()
    >>> tests = res.fractional_tests(tests=["combined", "robust_lr"])
    >>> sorted(tests), tests.verdict
    (['combined', 'robust_lr'], 'fractional')
    """

    tests: dict[str, HypothesisTest]
    verdict: str | None
    alpha: float
    memory: MemoryEstimate
    settings: dict[str, str]
    notes: tuple[str, ...] = ()
    meaning: str = ""

    def __getitem__(self, name: str) -> HypothesisTest:
        if name not in self.tests:
            raise KeyError(
                f"{name!r} is not among the tests that were run "
                f"({', '.join(self.tests)}); tests= picks them."
            )
        return self.tests[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.tests)

    def __len__(self) -> int:
        return len(self.tests)

    def summary_frame(self) -> pd.DataFrame:
        """A row a test: statistic, p-value, critical values, decision and null."""
        index = pd.Index(list(self), name="test")
        return decision_frame(self.values(), index, self.alpha)

    def summary(self) -> Table:
        """The single tests by null, then the two that decide, d and the verdict."""
        header = [*DECISION_HEADER, f"at {percent(self.alpha)}"]
        parts = {
            "Published statistics": [name for name in self if name not in _DECIDING],
            "fracreg's own": [name for name in _DECIDING if name in self],
        }
        groups = {title: self._groups(names) for title, names in parts.items() if names}
        return Table(
            title="Tests on the memory of the errors",
            facts=self.settings.items(),
            blocks=[Block([title, *header], rows) for title, rows in groups.items()],
            findings=self._findings(),
            notes=with_notes_of_parts(self.notes, {**self, "d": self.memory}),
            frame=self.summary_frame(),
        )

    def plot(self) -> Figure:
        """Draw a panel a test: its null distribution and the observed value.

        Returns
        -------
        Figure
        """
        return plot_nulls({name: null_picture(test) for name, test in self.items()})

    def _groups(self, names: list[str]) -> list[Group]:
        rows: dict[str, list[list[str]]] = {}
        for name in names:
            row = [name, *decision_cells(self[name], self.alpha)]
            rows.setdefault(self[name].null, []).append(row)
        return [Group(group, heading=f"Null: {null}") for null, group in rows.items()]

    def _findings(self) -> Iterator[str]:
        memory, alpha = self.memory, self.alpha
        deciding = any(name in self for name in _DECIDING)
        text = (
            f"Memory of the errors: d = {fixed(memory.d)}, {percent(1 - alpha)} "
            f"interval {interval(memory.conf_int(alpha))}."
        )
        if deciding and alpha < 0.5:
            text += (
                f" fracreg's own tests are one-sided, and read the "
                f"{percent(1 - 2 * alpha)} interval "
                f"{interval(memory.conf_int(2 * alpha))}."
            )
        yield text
        if self.verdict is not None:
            yield (
                f"Verdict: {self.verdict}. At the {percent(alpha)} level "
                f"{_VERDICTS[self.verdict]} {self.meaning}"
            ).strip()
        elif deciding:
            yield "No verdict: it takes a p-value from both combined and robust_lr."


def with_notes_of_parts(
    notes: tuple[str, ...], parts: Mapping[str, HypothesisTest | MemoryEstimate]
) -> list[str]:
    """The notes of a whole, then those of its parts that it does not repeat."""
    told = " ".join(notes)
    untold = (
        (name, [note for note in part.notes if note not in told])
        for name, part in parts.items()
    )
    return [*notes, *attributed(untold)]
