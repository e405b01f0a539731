"""Breaks at unknown dates, in the coefficients or in d, as methods of results."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from fracreg._typing import Floats, Seed
from fracreg.averaging.regression import AveragedRegression
from fracreg.coefficients.bai_perron import (
    MOST_ROWS,
    date_chances,
    partitions,
    squares_and_bic,
)
from fracreg.coefficients.break_search import MOST_VALUES, Search
from fracreg.coefficients.breaks import KINDS, TRIMMING, break_test
from fracreg.cointegration.memory_change import memory_change_test
from fracreg.cointegration.verdict import verdict
from fracreg.exceptions import DataError
from fracreg.inputs import (
    FORMS,
    Design,
    check_choice,
    check_number,
    check_reps,
    make_rng,
)
from fracreg.inputs.design import added_column
from fracreg.inputs.messages import show
from fracreg.inputs.options import check_count
from fracreg.inputs.rows import Rows
from fracreg.inputs.values.degeneracy import check_regression
from fracreg.kernels.linear import with_constant
from fracreg.models.regression.base import RegressionBase
from fracreg.models.regression.regressors import averaged_regression
from fracreg.models.storage.files import recomputing
from fracreg.models.wording import labelled, raise_warnings
from fracreg.report import HypothesisTest
from fracreg.report.render.formats import fixed, probability
from fracreg.report.results.breaks import Breaks, MemoryChange

_SEARCHED = (
    "The breaks' dates were estimated, and this fit takes them as known: its p-values "
    "and intervals do not allow for the search. Report the p-value of breaks()."
)
_PUBLISHED = (
    "BIC and these intervals assume independent errors. Long memory alone makes BIC "
    "find breaks; method='calibrated' allows for it."
)
_WHAT = {
    "level": "level shift",
    "trend": "trend break",
    "both": "level shift and trend break",
}


def _changing(design: Design) -> list[int]:
    """The columns whose slopes may break: all but a constant and known breaks."""
    names, varying = design.exog_names, np.flatnonzero(np.ptp(design.exog, axis=0))
    return [
        i
        for i in varying.tolist()
        if not re.search("level_shift|trend_break", names[i])
    ]


def _with_breaks(model: Any, kind: str, rows: Sequence[int]) -> Any:
    """The model with breaks at these rows, named as the options name them."""
    design: Design = model.design
    options = ["level_shift"] * (kind != "trend")
    options += ["trend_break"] * (kind in ("trend", "both"))
    added, new = dict(design.added), dict[str, tuple[Floats, bool]]()
    for option, row in ((option, row) for option in options for row in rows):
        dated = len(rows) > 1 or option in design.exog_names
        name = option + f"[{show(design.labels[row])}]" * dated
        added[name] = int(design.places[row])
        step = added_column(name, added[name], design.places.astype(float))
        new[name] = step, True
        for i in _changing(design) if kind == "slope" else ():
            product = step * design.exog[:, i], design.deterministic[i]
            new[f"{design.exog_names[i]}:{name}"] = product
    columns, known = zip(*new.values(), strict=True)
    names, exog = (*design.exog_names, *new), np.column_stack([design.exog, *columns])
    check_regression(design.endog, design.endog_name, list(exog.T), list(names))
    if new.keys() - added.keys():  # no formula makes these products for new rows
        design = replace(design, recipe=None, formula=None)
        added |= dict.fromkeys({"Intercept"} & set(names), 0)
    design = replace(
        design,
        exog=exog,
        exog_names=names,
        deterministic=(*design.deterministic, *known),
        terms=design.terms | {name: (names.index(name),) for name in new},
        added=added,
        notes=(*design.notes, _SEARCHED),
    )
    return model._from_design(design)


def _bai_perron(design: Design, kind: str) -> Floats:
    """The regressors, a constant among them, if this kind of break changes them all."""
    z = with_constant(design.centred)
    count = {"level": 1, "both": 2 * ("trend" in design.exog_names), "slope": len(z)}
    if count.get(kind) != len(z):
        raise ValueError(
            "method='published' lets every coefficient break. Use kind='level' for a "
            "constant alone, 'both' for a constant and a trend, and else 'slope'."
        )
    if (nobs := z.shape[1]) > MOST_ROWS:
        raise DataError(
            f"method='published' takes up to {MOST_ROWS:,} rows, not {nobs:,}."
        )
    return z


def memory_change_of(
    regression: AveragedRegression,
    rows: Rows,
    name: str,
    warnings: Sequence[str],
    trim: float,
    reps: int,
    rng: Seed,
) -> MemoryChange:
    """The test for a change in d in this regression's errors, with its labels."""
    trim, reps = check_number("trim", trim, 0.05, 0.45), check_reps(reps)
    finding, start, orders = memory_change_test(regression, trim, reps, make_rng(rng))
    raise_warnings(warnings)
    note = "A change in the short-run dynamics, or a level shift, can also reject."
    test = labelled(
        finding,
        "Sup-LM test for a change in memory (fracreg's own)",
        "one d throughout",
        f"d changes once in the middle {1 - 2 * trim:.0%} of the sample",
        settings={
            "Series": name,
            "No. Observations": str(len(regression.y)),
            "Simulated samples": str(reps),
            "d before": fixed(orders[0]),
            "d after": fixed(orders[1]),
        },
        notes=(
            *warnings,
            *rows.notes,
            *rows.closed_up,
            *[note] * (finding.pvalue <= 0.05),
        ),
        date=rows.label_at(start),
    )
    return MemoryChange(**vars(test), d_before=orders[0], d_after=orders[1])


class BreakResults(RegressionBase):
    """The part of a result that looks for breaks."""

    @property
    def _unbroken(self) -> AveragedRegression:
        """The averaged model with any holes closed up."""
        design, whole = self.model.design, self.model._averaged
        return (
            whole
            if design.ticks is None
            else averaged_regression(design, closed_up=True)
        )

    def _search(
        self, kind: str, most: int, trim: float, changing: Sequence[int]
    ) -> Search:
        nobs = len(self.model.design.endog)
        span, width = int(trim * nobs), 1 + (kind == "both") + len(changing)
        if span <= width:
            raise DataError(
                f"trim={trim:g} lets a regime have {span} of the {nobs} rows, too few "
                f"for its {width} coefficient(s). Raise trim, or let fewer break."
            )
        if width * self.model.design.length > MOST_VALUES:
            raise DataError(
                f"The search takes up to {MOST_VALUES // width:,} periods for a break "
                f"in {width} coefficient(s). Average over longer periods."
            )
        if (most + 1) * span > nobs:
            raise ValueError(
                f"With trim={trim:g} each regime has at least {span} of the {nobs} "
                f"rows, so at most {nobs // span - 1} break(s) fit, not {most}. Lower "
                "max_breaks and number, or trim."
            )
        return Search(self.model._averaged, kind, most, span, changing)

    @recomputing
    def breaks(
        self,
        *,
        kind: str = "level",
        max_breaks: int = 5,
        number: int | None = None,
        trim: float = 0.1,
        method: str = "calibrated",
    ) -> Breaks:
        """Find breaks at unknown dates, weighed together with long memory.

        Every number of breaks is weighed under the averaged model of the errors. The
        odds against none give the p-value, which allows for the search.

        Parameters
        ----------
        kind : {"level", "trend", "both", "slope"}
            Whether the level jumps, the trend bends, both happen at one date, or every
            coefficient changes. For a slope before any bend, fit with ``trend="ct"``.
        max_breaks : int
            The most breaks that are weighed; 1 to 10.
        number : int, optional
            Report this many, whatever the evidence.
        trim : float
            The least share of the rows in a regime; 0.02 to 0.45.
        method : {"calibrated", "published"}
            fracreg's own, or Bai and Perron's least squares with BIC, on up to 5,000
            rows. There every coefficient breaks, errors are taken as independent, and
            there is no p-value.

        Returns
        -------
        Breaks

        References
        ----------
        Bai, J. and Perron, P. (2003). Computation and analysis of multiple structural
        change models. Journal of Applied Econometrics 18, 1-22.

        Examples
        --------
        >>> import statsmodels.api as sm, fracreg
        >>> nile = sm.datasets.nile.load_pandas().data
        >>> found = fracreg.gls("volume ~ 1", nile, time="year").fit().breaks()
        >>> found.number, int(found.dates[0])
        (1, 1899)
        """
        design = self.model.design
        check_choice("kind", kind, (*KINDS, "slope"))
        check_choice("method", method, FORMS)
        most = check_count("max_breaks", max_breaks, 1, 10)
        trim = check_number("trim", trim, 0.02, 0.45)
        number = None if number is None else check_count("number", number, 0, most)
        search = self._search(kind, most, trim, _changing(design) * (kind == "slope"))
        notes = [*design.warnings, *design.notes]
        if method == "published":
            y, z, pvalue = design.endog, _bai_perron(design, kind), np.nan
            sets = partitions(y, z, most, search.span)
            table = pd.DataFrame(
                [squares_and_bic(y, z, s) for s in sets], None, ["ssr", "bic"]
            )
            number = int(table["bic"].argmin()) if number is None else number
            chances = date_chances(y, z, sets[number])
            notes += [_PUBLISHED, *design.closed_up]
        else:
            found = search.found
            sets, pvalue = found.sets, found.pvalue
            table = pd.DataFrame({"probability": special.softmax(found.logs)})
            number = found.number * (pvalue <= 0.05) if number is None else number
            chances = found.chances(number)
            notes += ["The likeliest number is max_breaks; there may be more."] * (
                number == found.number == most > 1
            )
        model = _with_breaks(self.model, kind, sets[number]) if number else self.model
        raise_warnings(design.warnings)
        dates = [tuple(map(design.label_at, rows)) for rows in sets]
        return Breaks(
            pvalue=pvalue,
            number=number,
            by_number=table.assign(dates=dates).rename_axis("number"),
            d_without=self.model._averaged.evidence.order.median,
            settings={
                "Dep. Variable": design.endog_name,
                "No. Observations": str(len(design.endog)),
                "Method": "Bai and Perron"
                if method == "published"
                else "fracreg's own",
                "Breaks in": kind,
                "Shortest regime": f"{search.span} {design.unit}s",
            },
            notes=tuple(notes),
            _series=pd.Series(design.endog, design.labels, name=design.endog_name),
            _chances=chances,
            _refit=partial(model.fit, **self._fitted),
        )

    def _with_one_break(self, kind: str) -> tuple[AveragedRegression, dict[str, str]]:
        """The averaged model if the relation may have moved once, and settings."""
        design = self.model.design
        changing = np.flatnonzero(design.stochastic & (kind == "slope")).tolist()
        if kind == "slope" and not changing:
            raise ValueError(
                "unknown_break='slope' needs a stochastic regressor. Use 'level', or "
                "breaks(kind='trend') for a bend in a trend."
            )
        found = self._search(kind, 1, TRIMMING, changing).found
        date = show(design.labels[found.sets[1][0]])
        return found.one_break(), {"Unknown break": kind, "Likeliest date": date}

    @cached_property
    def _shifted(self) -> tuple[Any, str] | None:
        """The model with any level shifts that the data show, and a sentence."""
        design = self.model.design
        try:
            if self._search("level", 2, 0.1, ()).glance.pvalue > 0.05:
                return None
            found = self._search("level", 5, 0.1, ()).found
            if found.pvalue > 0.05:
                return None
            model = _with_breaks(self.model, "level", found.sets[found.number])
        except (DataError, np.linalg.LinAlgError):  # too few rows, or no noise is left
            return None
        dates = ", ".join(show(design.labels[row]) for row in found.sets[found.number])
        return (
            model,
            f"The level shifts at {dates} (p-value {probability(found.pvalue)}).",
        )

    def _trend_notes(self, R: Floats, r: Floats, alternative: str) -> tuple[str, ...]:
        """A note if level shifts would overturn this test of a trend at 5%."""
        design = self.model.design
        rises = (np.diff(design.exog, axis=0) > 0).all(axis=0) & ~design.stochastic
        if design.stochastic.any() or not R[:, rises].any() or not self._shifted:
            return ()
        model, sentence = self._shifted
        wide = np.pad(R, [(0, 0), (0, len(model.exog_names) - R.shape[1])])
        before = self.model._calibrated.test(R, r, alternative).pvalue
        after = model._calibrated.test(wide, r, alternative).pvalue
        text = (
            f"{sentence} Allowing for that, the trend's p-value is {probability(after)}"
        )
        return (f"{text}: see breaks().",) * ((before <= 0.05) != (after <= 0.05))

    def _fractional_notes(self, alpha: float) -> tuple[str, ...]:
        """A note if level shifts would overturn the verdict "fractional"."""
        if not self._shifted:
            return ()
        regression, sentence = self._shifted[0]._averaged, self._shifted[1]
        word = verdict(regression.evidence, alpha, regression.kind)
        text = f"{sentence} Allowing for that, the verdict is {word!r}: see breaks()."
        return (text,) * (word != "fractional")

    @recomputing
    def memory_change(
        self, *, trim: float = TRIMMING, reps: int = 999, rng: Seed = 0
    ) -> MemoryChange:
        """Test for a change in the errors' order at an unknown date, and date it.

        Parameters
        ----------
        trim, reps, rng
            As in `fracreg.memory_change`, which describes the test and its result.

        Examples
        --------
        >>> import fracreg
        >>> res = fracreg.FracOLS(fracreg.simulate.arfima(300, 0.3), trend="ct").fit()
        >>> res.memory_change().null
        'one d throughout'
        """
        design = self.model.design
        name, warnings = f"errors of {design.endog_name}", design.warnings
        return memory_change_of(self._unbroken, design, name, warnings, trim, reps, rng)

    @recomputing
    def break_test(
        self,
        *,
        kind: str = "level",
        trim: float = TRIMMING,
        reps: int = 999,
        rng: Seed = 0,
    ) -> HypothesisTest:
        """Test for one level shift, trend break or both, at an unknown date.

        Each member of the averaged model whitens the data, and gives the largest LM
        statistic over the dates and a wild bootstrap of that search. The statistic
        and the p-value are means over the members.

        Parameters
        ----------
        kind : {"level", "trend", "both"}
            Whether the level jumps, the slope in time changes, or both at one date.
        trim : float
            The share of the rows at each end where no break is sought; 0.05 to 0.45.
        reps : int
            The number of bootstrap samples.
        rng : int or Generator
            Their source; None is the fixed default.

        Returns
        -------
        HypothesisTest
            Its ``date`` is the first row of the new regime, ready for
            ``level_shift=`` or ``trend_break=``.

        Examples
        --------
        >>> import statsmodels.api as sm, fracreg
        >>> nile = sm.datasets.nile.load_pandas().data
        >>> res = fracreg.ols("volume ~ 1", nile, time="year").fit()
        >>> int(res.break_test(reps=199).date)
        1899
        """
        design = self.model.design
        check_choice("kind", kind, KINDS)
        trim, reps = check_number("trim", trim, 0.05, 0.45), check_reps(reps)
        regression = self._unbroken
        finding, start = break_test(regression, kind, reps, make_rng(rng), trim=trim)
        if not (design.exogenous or all(design.deterministic)):
            note = "The break test takes the stochastic regressors as exogenous."
            finding = replace(finding, notes=(*finding.notes, note))
        raise_warnings([*design.warnings, *finding.warnings])
        what = _WHAT[kind]
        return labelled(
            finding,
            f"Sup-LM test for a {what} (fracreg's own)",
            f"no {what}",
            f"one {what} in the middle {1 - 2 * trim:.0%} of the sample",
            settings={
                "Dep. Variable": design.endog_name,
                "No. Observations": str(len(design.endog)),
                "Simulated samples": str(reps),
                "max_root": f"{regression.max_root:.3f}",
                "Source of d": "fit with the break",
            },
            notes=(*design.warnings, *design.notes, *design.closed_up),
            date=design.label_at(start),
        )
