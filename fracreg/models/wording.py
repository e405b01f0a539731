"""Turn findings into labelled results, and raise their warnings."""

from collections.abc import Hashable, Iterable, Sequence

from fracreg._typing import Floats
from fracreg.averaging.regression import AveragedRegression
from fracreg.exceptions import ValidityWarning
from fracreg.inputs import Design, describe_restriction, warn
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


def static_warnings(design: Design) -> tuple[str, ...]:
    """A warning for a method that assumes a static regression, if this is none."""
    return tuple(
        f"{name!r} is made of the past of {design.endog_name!r}, and this method "
        "assumes a static regression, so its p-values cannot be trusted. Use gls or "
        "ardl."
        for name in list(design.own_lags)[:1]
    )


def in_words(
    R: Floats | None, r: Floats, names: Sequence[str], alternative: str
) -> tuple[str, str]:
    """The null and the alternative of R b = r; without R, of a function."""
    sides = [("f(params)", "0")] if R is None else describe_restriction(R, r, names)
    return (
        " and ".join(f"{left} = {right}" for left, right in sides),
        " or ".join(
            f"{left} {RELATIONS[alternative]} {right}" for left, right in sides
        ),
    )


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
    date: Hashable = None,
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
