"""Turn findings into labelled results, and raise their warnings."""

from collections.abc import Iterable, Sequence
from typing import Any

from fracreg.averaging.regression import AveragedRegression
from fracreg.exceptions import ValidityWarning
from fracreg.inputs import warn
from fracreg.kernels.findings import Finding
from fracreg.report import HypothesisTest

RELATIONS = {"two-sided": "!=", "larger": ">", "smaller": "<"}


def unique(texts: Iterable[str]) -> tuple[str, ...]:
    """The texts in order, each once."""
    return tuple(dict.fromkeys(texts))


def assumed(regression: AveragedRegression, *, gap: bool = False) -> dict[str, str]:
    """The kind and the assumptions in use; ``gap`` if the answer may rest on it."""
    facts = {
        "Kind": regression.kind + " (given)" * (regression.stated_kind is not None),
        "max_root": f"{regression.max_root:.3f}",
    }
    if gap and regression.kind == "long-run" and not regression.exogenous:
        facts["gap"] = f"{regression.gap:g}"
    return facts


def raise_warnings(warnings: Iterable[str]) -> None:
    """Warn once of each warning."""
    for warning in unique(warnings):
        warn(warning, ValidityWarning)


def labelled(
    finding: Finding,
    title: str,
    null: str,
    alternative: str,
    *,
    settings: dict[str, str],
    notes: Sequence[str] = (),
    date: Any = None,
) -> HypothesisTest:
    """A finding with its hypotheses in words; its warnings join its notes."""
    return HypothesisTest(
        title=title,
        null=null,
        alternative=alternative,
        statistic=finding.statistic,
        pvalue=finding.pvalue,
        critical_values=finding.critical_values,
        tail=finding.tail,
        settings=settings | finding.settings,
        notes=unique([*finding.warnings, *finding.notes, *notes]),
        df=finding.df,
        d=finding.d,
        date=date,
        draws=finding.draws,
        reference=finding.reference,
    )
