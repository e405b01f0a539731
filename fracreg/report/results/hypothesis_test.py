"""The outcome of one test of a hypothesis."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from fracreg._typing import Floats
from fracreg.report.plots.null_distribution import NullPicture, plot_null
from fracreg.report.render.formats import MISSING, fixed, index_label, probability
from fracreg.report.render.table import Summarised, Table, plain_block

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DECISION_HEADER = ("statistic", "p-value", "5% critical")
_SHARED_SETTINGS = ("Dep. Variable", "No. Observations", "Method")
_FORMS = {
    "published": "Published: Christensen, Kruse and Sibbertsen's LM test.",
    "calibrated": "Calibrated: fracreg's own test of the gls estimate.",
}
_LAWS = {"norm": "normal", "f": "F"}
_DIVIDED = (
    "The rows disagree. The published one takes d as known, and the differenced errors "
    "as white noise of one variance; the calibrated one assumes neither."
)


class Deferred(Mapping[str, "HypothesisTest"]):
    """Tests by name, each computed when it is first read."""

    def __init__(self, makers: Mapping[str, Callable[[], HypothesisTest]]) -> None:
        self._makers = {name: cache(make) for name, make in makers.items()}

    def __getitem__(self, name: str) -> HypothesisTest:
        return self._makers[name]()

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)

    def __reduce__(self) -> tuple[object, ...]:
        return dict, (dict(self),)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class HypothesisTest(Summarised):
    """The outcome of a test, which rejects when ``pvalue`` is at most the level.

    Attributes
    ----------
    title : str
        The name of the test.
    null, alternative : str
        The two hypotheses, in words.
    statistic, pvalue : float
        Both are NaN where the test does not apply; `notes` then says why.
    critical_values : dict
        The critical values at ``"1%"``, ``"5%"`` and ``"10%"``.
    tail : {"left", "right"}
        The side of the critical value on which the test rejects.
    settings : dict
        The choices behind the result, as text.
    notes : tuple of str
        Caveats.
    df : int or None
        The number of restrictions, in a test of coefficients.
    d : float or None
        The order of memory that the test used.
    date : object
        The first row of the new regime, in a test for a break.
    draws : ndarray or None
        Simulated statistics under the null.
    reference : tuple or None
        The null distribution, as a name in `scipy.stats` and its arguments.
    forms : dict
        For ``lm_test``, the ``"published"`` and the ``"calibrated"`` test. The other
        attributes are those of the one that ``method`` picked.
    restricted : FCVARResults or None
        For a system's ``lr_test``, the fit under the null.

    Examples
    --------
    >>> import numpy as np, fracreg
    >>> res = fracreg.gls("np.log(WTI) ~ np.log(Brent)", fracreg.datasets.crude()).fit()
    >>> test = res.lm_test("np.log(Brent) = 0")
    >>> test.df, bool(test.pvalue <= 0.05)
    (1, True)
    """

    title: str
    null: str
    alternative: str
    statistic: float
    pvalue: float
    critical_values: dict[str, float]
    tail: Literal["left", "right"]
    settings: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    df: int | None = None
    d: float | None = None
    date: Hashable = None
    draws: Floats | None = None
    reference: tuple[str, tuple[float, ...]] | None = None
    forms: Mapping[str, HypothesisTest] = field(default_factory=dict)
    restricted: Any = None

    def summary_frame(self) -> pd.DataFrame:
        """One row: the statistic, p-value, critical values and what else is set."""
        extras = {"df": self.df, "d": self.d, "date": self.date}
        row = _figures(self) | {k: v for k, v in extras.items() if v is not None}
        return pd.DataFrame([row], index=[self.title])

    def summary(self) -> Table:
        """The settings, the figures, both hypotheses and the decision at 5%."""
        if self.forms:
            return self._summary_of_forms()
        facts = dict(self.settings)
        if self.df is not None:
            facts.setdefault("Degrees of freedom", str(self.df))
        if self.d is not None:
            facts.setdefault("Memory d", fixed(self.d))
        if self.date is not None:
            facts.setdefault("Break date", index_label(self.date))
        levels = [f"{level} critical" for level in self.critical_values]
        row = [fixed(self.statistic), probability(self.pvalue)]
        row += map(fixed, self.critical_values.values())
        block = plain_block(
            ["", "statistic", "p-value", *levels], [[f"{self.tail} tail", *row]]
        )
        return Table(
            title=self.title,
            facts=facts.items(),
            blocks=[block],
            findings=[
                f"Null: {self.null}",
                f"Alternative: {self.alternative}",
                self._decision(),
            ],
            notes=self.notes,
            frame=self.summary_frame(),
        )

    def _summary_of_forms(self) -> Table:
        """A row a form; the settings that they do not share follow, form by form."""
        method = self.settings["Method"]
        facts = {key: self.settings[key] for key in _SHARED_SETTINGS}
        rows, about = [], []
        for name, test in self.forms.items():
            d = MISSING if test.d is None else fixed(test.d)
            rows.append([name, d, _law(test), *decision_cells(test, 0.05)[:-1]])
            own = [f"{k}: {v}" for k, v in test.settings.items() if k not in facts]
            source = (
                _FORMS[name]
                if self.title.startswith("LM")
                else f"{name.capitalize()}: {test.title}."
            )
            about.append(" ".join([source, *(f"{each}." for each in own)]))
        pvalues = [test.pvalue for test in self.forms.values()]
        divided = min(pvalues) <= 0.05 < max(pvalues) and self.title.startswith("LM")
        notes = dict.fromkeys(
            n for test in (self, *self.forms.values()) for n in test.notes
        )
        return Table(
            title=self.title.partition(" (")[0],
            facts=[*facts.items(), *[("Restrictions", self.df)] * bool(self.df)],
            blocks=[plain_block(["", "d", "null law", *DECISION_HEADER], rows)],
            findings=[
                f"Null: {self.null}",
                f"Alternative: {self.alternative}",
                self._decision(f" by the {method} row"),
                *[_DIVIDED] * divided,
                *about,
            ],
            notes=notes,
            frame=self.summary_frame(),
        )

    def plot(self, *, ax: Axes | None = None) -> Figure:
        """Draw the null distribution, the observed value and the 5% point.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        Figure
        """
        return plot_null(null_picture(self), ax=ax)

    def _decision(self, by: str = "") -> str:
        if math.isnan(self.pvalue):
            return "No decision: the test does not apply to these data."
        if self.pvalue <= 0.05:
            return f"The null is rejected at the 5% level{by}."
        return (
            f"The null is not rejected at the 5% level{by}. That is a lack of "
            "evidence against it, not proof that it holds."
        )


def _law(test: HypothesisTest) -> str:
    if test.reference is None:
        return MISSING
    name, shape = test.reference
    degrees = ", ".join(f"{round(each, 1):g}" for each in shape)
    return _LAWS.get(name, name) + f"({degrees})" * bool(shape)


def _figures(test: HypothesisTest) -> dict[str, object]:
    return {"statistic": test.statistic, "pvalue": test.pvalue, **test.critical_values}


def decision_cells(test: HypothesisTest, alpha: float) -> list[str]:
    """The cells under `DECISION_HEADER`, then whether the test rejects."""
    decision = "reject" if test.pvalue <= alpha else "do not reject"
    return [
        fixed(test.statistic),
        probability(test.pvalue),
        fixed(test.critical_values.get("5%", math.nan)),
        MISSING if math.isnan(test.pvalue) else decision,
    ]


def decision_frame(
    tests: Iterable[HypothesisTest], index: pd.Index, alpha: float
) -> pd.DataFrame:
    """A row a test: its figures, whether it rejects, and its null."""
    rows = [
        _figures(test) | {"reject": bool(test.pvalue <= alpha), "null": test.null}
        for test in tests
    ]
    return pd.DataFrame(rows, index=index)


def null_picture(test: HypothesisTest) -> NullPicture:
    """The figures of a test that its plot shows."""
    return NullPicture(
        title=test.title,
        null=test.null,
        statistic=test.statistic,
        pvalue=test.pvalue,
        critical_values=test.critical_values,
        tail=test.tail,
        draws=test.draws,
        reference=test.reference,
    )
