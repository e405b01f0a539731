"""Likelihood-ratio tests of the rank of the fractionally cointegrated VAR."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fracreg._typing import Floats
from fracreg.dynamics.fcvar.bootstrap import TOO_EXPLOSIVE, Bootstrap, can_resample
from fracreg.dynamics.fcvar.fit import Fit, fit_fcvar
from fracreg.dynamics.fcvar.limit import LARGEST_Q, limit_pvalue
from fracreg.dynamics.fcvar.model import Specification
from fracreg.dynamics.fcvar.search import NEGLIGIBLE, Start, above, search, usual_starts
from fracreg.kernels.findings import Finding, from_draws


@dataclass(frozen=True, kw_only=True, eq=False)
class RankTest:
    """The test of one rank against full rank.

    Attributes
    ----------
    statistic : float
        Twice the gain in log-likelihood, with d, b and mu estimated in each model.
    published_pvalue : float
        By the published rule; NaN for a model that it does not cover.
    calibrated : Finding or None
        The bootstrap's p-value, critical values and draws, if one was run.
    """

    rank: int
    statistic: float
    published_pvalue: float
    calibrated: Finding | None


@dataclass(frozen=True, kw_only=True, eq=False)
class RankTable:
    """The fits of rank 0 to p, and the tests of rank 0 to p - 1.

    Attributes
    ----------
    pvalues : tuple of float
        Those that made the choice: the bootstrap's, or else the published ones.
    chosen : int or None
        The first rank that is not rejected at ``level``. None if a p-value that the
        choice needs is missing; ``warnings`` then says why.
    """

    fits: tuple[Fit, ...]
    tests: tuple[RankTest, ...]
    pvalues: tuple[float, ...]
    level: float
    chosen: int | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def rank_table(
    x: Floats,
    spec: Specification,
    *,
    bootstrap: Bootstrap | None,
    level: float = 0.05,
    start: float | tuple[float, float] | None = None,
    names: Sequence[str] | None = None,
) -> RankTable:
    """Fit and test every rank of the series (p, T); ``spec.rank`` is not used.

    With a ``bootstrap`` the p-values are calibrated: each rank's fit gives wild
    bootstrap samples, on which both models are fitted again. That is the whole search,
    unless each has one maximum in the data; then it starts from the null's.
    """
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, not {level!r}.")
    if bootstrap is not None and (1 + bootstrap.reps) * level < 1:
        raise ValueError(
            f"With reps={bootstrap.reps} no p-value can reach {level:g}. Raise reps."
        )
    fits = tuple(
        fit_fcvar(x, replace(spec, rank=rank), start=start, names=names)
        for rank in range(len(x) + 1)
    )
    tests = tuple(rank_test(null, fits[-1], bootstrap) for null in fits[:-1])
    if bootstrap is None:
        pvalues = tuple(test.published_pvalue for test in tests)
        missing = (
            "The published p-values cover models without a constant, and those with "
            f"d = b and a level or a restricted constant, up to {LARGEST_Q} common "
            "trends. Use method='calibrated'."
        )
    else:
        pvalues = tuple(t.calibrated.pvalue if t.calibrated else np.nan for t in tests)
        missing = TOO_EXPLOSIVE
    stop = next((r for r, pvalue in enumerate(pvalues) if not pvalue <= level), len(x))
    undecided = bool(np.isnan(pvalues[: stop + 1]).any())
    return RankTable(
        fits=fits,
        tests=tests,
        pvalues=pvalues,
        level=level,
        chosen=None if undecided else stop,
        notes=tuple(
            f"Rank {fit.spec.rank} fits better than full rank, whose estimate is at "
            "another maximum. Its test uses the full-rank maximum next to its own."
            for fit in fits[:-1]
            if fit.llf > fits[-1].llf + NEGLIGIBLE
        ),
        warnings=(missing,) if np.isnan(pvalues).any() else (),
    )


def rank_test(null: Fit, full: Fit, bootstrap: Bootstrap | None) -> RankTest:
    """Test the rank of one fit against the full-rank fit of the same model."""
    statistic = nested_statistic(null, full)
    calibrated = None
    if bootstrap is not None and can_resample(null):
        near = null.point if len(null.maxima) == len(full.maxima) == 1 else None
        redo = partial(rank_statistics, spec=null.spec, start=null.start, near=near)
        draws = bootstrap.draws(null, redo, "wild", f"rank {null.spec.rank}")
        calibrated = from_draws(statistic, draws, "right")
    return RankTest(
        rank=null.spec.rank,
        statistic=statistic,
        published_pvalue=published_pvalue(statistic, null),
        calibrated=calibrated,
    )


def nested_statistic(null: Fit, wider: Fit) -> float:
    """Twice the gain of the wider fit, which is never negative."""
    llf, floor = np.array([wider.llf]), np.array([null.llf])
    llf = above(null.x[None], wider.spec, llf, null.spec, null.point[None], floor)
    return float(2 * (llf[0] - null.llf))


def rank_statistics(
    x: Floats, spec: Specification, start: Start = None, near: Floats | None = None
) -> Floats:
    """The statistic of each sample (samples, p, T); on one hill if ``near`` a point."""
    full = replace(spec, rank=x.shape[-2])
    points, floor = search(x, spec, usual_starts(x, spec, start, near))
    near = None if near is None else full.point(*spec.unpack(points, x.shape[-2]))
    _, llf = search(x, full, usual_starts(x, full, start, near))
    return 2 * (above(x, full, llf, spec, points, floor) - floor)


def published_pvalue(statistic: float, null: Fit) -> float:
    """The limit law at the null's b, which reads a level as a restricted constant."""
    spec = null.spec
    constant = spec.deterministic != "none"
    if spec.deterministic in ("trend", "unrestricted"):
        return np.nan
    if not spec.equal_orders and (constant or not spec.has_b):
        return np.nan
    return limit_pvalue(statistic, len(null.x) - spec.rank, null.b, constant=constant)
