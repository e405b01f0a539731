"""The number of cointegrating relations among several series."""

from dataclasses import dataclass

import pandas as pd

from fracreg.report.render.formats import percent
from fracreg.report.render.table import Summarised, Table, plain_block
from fracreg.report.results.fractional_tests import with_notes_of_parts
from fracreg.report.results.hypothesis_test import (
    DECISION_HEADER,
    HypothesisTest,
    decision_cells,
    decision_frame,
)

_NEXT = "fracreg.fcvar estimates the relations, which series adjusts and how fast."
_OTHER = "fracreg.fcvar tests the rank in a model of the whole system."


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CointegrationRank(Summarised):
    """The estimated number of cointegrating relations, with the test of each rank.

    Attributes
    ----------
    rank : int
        The number of relations.
    tests : tuple of HypothesisTest
        ``tests[r]`` is the test of rank ``r``.
    alpha : float
        The level of the decisions.
    settings : dict
        The choices behind the result, as text.
    notes : tuple of str
        Caveats.

    Examples
    --------
    >>> import numpy as np, fracreg
    >>> result = fracreg.cointegration_rank(np.log(fracreg.datasets.crude()))
    >>> result.table.index.name, "pvalue" in result.table
    ('rank', True)
    """

    rank: int
    tests: tuple[HypothesisTest, ...]
    alpha: float
    settings: dict[str, str]
    notes: tuple[str, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """The test of each rank, as `summary_frame` gives it."""
        return self.summary_frame()

    def summary_frame(self) -> pd.DataFrame:
        """A row a rank: statistic, p-value, critical values, decision and null."""
        index = pd.RangeIndex(len(self.tests), name="rank")
        return decision_frame(self.tests, index, self.alpha)

    def summary(self) -> Table:
        """The test of each rank, then the rank in words and the caveats."""
        level = percent(self.alpha)
        rows = [[test.null, *decision_cells(test, self.alpha)] for test in self.tests]
        relations = "relation" if self.rank == 1 else "relations"
        finding = (
            f"Rank: {self.rank}. At the {level} level the tests find "
            f"{self.rank or 'no'} cointegrating {relations}."
        )
        if self.rank < len(self.tests):
            finding += " A lack of evidence for more is not proof that there are none."
        parts = {f"rank {rank}": test for rank, test in enumerate(self.tests)}
        return Table(
            title="Cointegration rank",
            facts=self.settings.items(),
            blocks=[plain_block(["Null", *DECISION_HEADER, f"at {level}"], rows)],
            findings=[finding, _NEXT if self.rank else _OTHER],
            notes=with_notes_of_parts(self.notes, parts),
            frame=self.summary_frame(),
        )
