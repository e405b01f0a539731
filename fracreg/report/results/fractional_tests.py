"""The tests on the errors of a regression, and the verdict that they reach."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from fracreg.report.plots.null_distribution import plot_nulls
from fracreg.report.render.content import Block, Group
from fracreg.report.render.formats import attributed, fixed, percent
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
_TRANSIENT = "d = 1 is rejected and d = 0 is not"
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
        "both d = 1 and d = 0 are rejected: shocks to the errors die out, but "
        "slowly. Between integrated series this is fractional cointegration."
    ),
    "classical": (
        f"{_TRANSIENT}: the series are cointegrated and there is no evidence of long "
        "memory in the errors, which is not proof that there is none."
    ),
    "short memory": (
        f"{_TRANSIENT}: shocks to the errors die out and there is no evidence of long "
        "memory, which is not proof that there is none."
    ),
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
        ``"inconclusive"``. With no stochastic regressor, ``"unit root"`` and
        ``"short memory"`` replace the first and the third. None unless both
        ``combined`` and ``robust_lr`` gave a p-value.
    alpha : float
        The level of the decisions.
    memory : MemoryEstimate
        The order of memory of the errors.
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
        """The tests grouped by their null, then the verdict, d and the caveats."""
        rows: dict[str, list[list[str]]] = {}
        for name, test in self.items():
            label = f"{name} *" if name in _DECIDING else name
            row = [label, *decision_cells(test, self.alpha)]
            rows.setdefault(test.null, []).append(row)
        block = Block(
            ["", *DECISION_HEADER, f"at {percent(self.alpha)}"],
            [Group(group, heading=f"Null: {null}") for null, group in rows.items()],
        )
        return Table(
            title="Tests on the memory of the errors",
            facts=self.settings.items(),
            blocks=[block],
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

    def _findings(self) -> Iterator[str]:
        if any(name in self for name in _DECIDING):
            yield "* fracreg's own tests, not published ones. They decide the verdict."
        if self.verdict is None:
            if any(name in self for name in _DECIDING):
                yield "No verdict: it takes a p-value from both combined and robust_lr."
        else:
            yield (
                f"Verdict: {self.verdict}. At the {percent(self.alpha)} level "
                f"{_VERDICTS[self.verdict]}"
            )
        lower, upper = map(fixed, self.memory.conf_int(self.alpha))
        yield (
            f"Memory of the errors: d = {fixed(self.memory.d)}, "
            f"{percent(1 - self.alpha)} interval [{lower}, {upper}]."
        )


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
