"""The test for a break at an unknown date, as a method of results."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fracreg._typing import Seed
from fracreg.coefficients.breaks import KINDS, TRIMMING, break_test
from fracreg.inputs import (
    check_choice,
    check_reps,
    make_rng,
)
from fracreg.models.inherited import InheritedResults
from fracreg.models.wording import labelled, raise_doubts
from fracreg.report import (
    HypothesisTest,
)

if TYPE_CHECKING:
    pass


class BreakResults(InheritedResults):
    """The part of a result that tests for a break."""

    def break_test(
        self, *, kind: str = "level", reps: int = 999, rng: Seed = 0
    ) -> HypothesisTest:
        """Test for one level shift or trend break at an unknown date.

        The statistic is the largest LM statistic over the middle 70% of the sample,
        on data filtered at the estimated d. Its p-value comes from a wild bootstrap
        that repeats the search and the estimate.

        Parameters
        ----------
        kind : {"level", "trend"}
            Whether the level jumps or the slope in time changes.
        reps : int
            The number of bootstrap samples.
        rng : int or Generator
            Their source.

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
        finding, start = break_test(
            design.endog, design.exog.T, kind, check_reps(reps), make_rng(rng)
        )
        if not (design.exogenous or all(design.deterministic)):
            note = "The break test takes the stochastic regressors as exogenous."
            finding = replace(finding, notes=(*finding.notes, note))
        raise_doubts([*design.doubts, *finding.doubts])
        what = "level shift" if kind == "level" else "trend break"
        return labelled(
            finding,
            f"Sup-LM test for a {what} (fracreg's own)",
            f"no {what}",
            f"one {what} in the middle {1 - 2 * TRIMMING:.0%} of the sample",
            settings={
                "Dep. Variable": design.endog_name,
                "No. Observations": str(len(design.endog)),
                "Simulated samples": str(reps),
            },
            notes=(*design.doubts, *design.notes),
            date=design.label_at(start),
        )
