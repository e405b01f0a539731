"""The test for a break at an unknown date, as a method of results."""

from dataclasses import replace

from fracreg._typing import Seed
from fracreg.coefficients.breaks import KINDS, TRIMMING, break_test
from fracreg.inputs import check_choice, check_number, check_reps, make_rng
from fracreg.models.regression.base import RegressionBase
from fracreg.models.regression.regressors import averaged_regression
from fracreg.models.storage.files import recomputing
from fracreg.models.wording import labelled, raise_warnings
from fracreg.report import (
    HypothesisTest,
)

_WHAT = {
    "level": "level shift",
    "trend": "trend break",
    "both": "level shift and trend break",
}


class BreakResults(RegressionBase):
    """The part of a result that tests for a break."""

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
        whole = design.ticks is None
        regression = (
            self.model._averaged
            if whole
            else averaged_regression(design, closed_up=True)
        )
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
