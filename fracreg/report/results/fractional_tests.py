"""The tests on the errors of a regression, and the verdict that they reach."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import pandas as pd

from fracreg.report.plots.null_distribution import plot_nulls
from fracreg.report.render.content import Block, Group
from fracreg.report.render.formats import attributed, fixed, percent, span
from fracreg.report.render.table import Summarised, Table, plain_block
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

_DECIDING = ("combined", "robust_lr", "slow_root")
_ACCOUNTS = ("unit root", "fractional", "classical")
_GEOMETRIC = (
    "shocks to the errors die out, and there is no evidence that they do so more "
    "slowly than geometrically."
)
_VERDICTS = {
    "not cointegrated": (
        "there is no evidence of a relation, which is not proof that there is none."
    ),
    "unit root": (
        "there is no evidence that shocks die out, which is not proof that they last."
    ),
    "fractional": (
        "d = 1, d = 0 and a slow root are all rejected: shocks to the errors die out, "
        "like a power of time."
    ),
    "classical": _GEOMETRIC,
    "short memory": _GEOMETRIC,
    "inconclusive": (
        "neither d = 1 nor d = 0 is rejected: these data hold too little evidence "
        "to tell a unit root in the errors from short memory."
    ),
}


class Accounts(Protocol):
    """How shocks may fade. An order or half-life is a median, then its 90% interval."""

    @property
    def probabilities(self) -> tuple[float, ...]:
        """Of a unit root, a fractional order and a geometric decay."""

    @property
    def order(self) -> tuple[float, ...]:
        """The d of the second."""

    @property
    def half_life(self) -> tuple[float, ...]:
        """The half-life of the third."""


def _names(kind: str) -> tuple[str, ...]:
    return (
        ("no relation", *_ACCOUNTS[1:])
        if kind == "long-run"
        else (*_ACCOUNTS[:2], "short memory")
    )


def likely_accounts(found: Accounts, kind: str, unit: str, longest: int) -> str:
    """The accounts that carry weight, the likeliest first."""
    sizes = (
        "",
        f" (d = {found.order[0]:.2f})",
        f" (half-life {span(found.half_life[0], unit, longest)})",
    )
    rows = sorted(
        zip(found.probabilities, _names(kind), sizes, strict=True), reverse=True
    )
    return ", ".join(
        f"{chance:.0%} {name}{size}" for chance, name, size in rows if chance >= 0.1
    )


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
    probabilities : Series
        Of ``"unit root"`` (in a long-run regression: no relation), ``"fractional"``
        and ``"classical"`` errors.
    meaning : str
        For a long-run regression, what the verdict says of cointegration once the
        errors are set beside the series' own orders; it may be empty.
    alpha : float
        The level of the decisions.
    memory : MemoryEstimate
        The averaged estimate of d.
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
    accounts: Accounts | None = None
    kind: str = "long-run"
    unit: str = "row"

    @property
    def probabilities(self) -> pd.Series:
        """The posterior probability of each account of the errors."""
        chances = self.accounts.probabilities if self.accounts else None
        return pd.Series(chances, _ACCOUNTS, float, "probability")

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
        """The verdict, the accounts and the deciding tests; then the papers' tests."""
        header = [*DECISION_HEADER, f"at {percent(self.alpha)}"]
        parts = {
            "fracreg's own": [name for name in _DECIDING if name in self],
            "Published statistics": [name for name in self if name not in _DECIDING],
        }
        blocks = [
            Block([title, *header], self._groups(names))
            for title, names in parts.items()
            if names
        ]
        return Table(
            title="Tests on the memory of the errors",
            lead=self._lead(),
            blocks=[*self._accounts(), *blocks],
            findings=["; ".join(map(": ".join, self.settings.items())) + "."],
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

    def _accounts(self) -> Iterator[Block]:
        if found := self.accounts:
            life = [
                span(each, "", self.memory.nobs).replace(
                    "longer than the sample", "longer"
                )
                for each in found.half_life
            ]
            sizes = (
                "",
                "d = {} [{}, {}]".format(*(f"{each:.2f}" for each in found.order)),
                f"half-life {span(found.half_life[0], self.unit, self.memory.nobs)} "
                f"[{life[1]}, {life[2]}]",
            )
            rows = zip(
                _names(self.kind), map(fixed, found.probabilities), sizes, strict=True
            )
            yield plain_block(
                ["Account", "probability", "if so, with a 90% interval"], rows
            )

    def _lead(self) -> Iterator[str]:
        alpha, deciding = self.alpha, any(name in self for name in _DECIDING)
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
