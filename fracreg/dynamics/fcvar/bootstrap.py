"""Draw samples from a fitted fractionally cointegrated VAR, on joblib."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import joblib
import numpy as np

from fracreg._typing import Floats, Seed
from fracreg.dynamics.fcvar.fit import Fit
from fracreg.dynamics.fcvar.model import propagate
from fracreg.kernels.progress import progress_bar
from fracreg.kernels.simulation import random_signs

Scheme = Literal["wild", "rows"]

# Draws that share a stream and a task. Workers do not change how they are grouped.
CHUNK = 25
# If a shock grows by more than this within the sample, rounding swamps the draws.
LARGEST_GROWTH = 1e8
TOO_EXPLOSIVE = (
    "The model to draw from is too explosive for a bootstrap. Try fewer lags, or logs "
    "of series that grow."
)


@dataclass(frozen=True, kw_only=True)
class Bootstrap:
    """How many samples are drawn, from which stream, and where.

    Attributes
    ----------
    reps : int
        The number of samples.
    rng : int, SeedSequence or Generator
        The source of randomness; None is 0. The draws do not depend on ``n_jobs``.
    n_jobs : int or None
        As in joblib.
    progress : bool or None
        Whether to show a bar. None shows one on a terminal or in Jupyter.
    """

    reps: int = 199
    rng: Seed = 0
    n_jobs: int | None = None
    progress: bool | None = None

    def draws(
        self,
        fit: Fit,
        statistic: Callable[[Floats], Floats],
        scheme: Scheme,
        label: str,
    ) -> Floats:
        """The statistic, which maps (samples, p, T) to (samples, ...), of each draw."""
        rng = np.random.default_rng(0 if self.rng is None else self.rng)
        sizes = [min(CHUNK, self.reps - done) for done in range(0, self.reps, CHUNK)]
        seeds = np.random.SeedSequence(int(rng.integers(2**63))).spawn(len(sizes))
        tasks = [
            joblib.delayed(_chunk)(fit, statistic, scheme, size, seed)
            for size, seed in zip(sizes, seeds, strict=True)
        ]
        shown = {"total": self.reps, "desc": label, "unit": "draw", "leave": False}
        bar = progress_bar(self.progress, **shown)
        parts: list[Floats] = []
        # In waves, since not every backend can return results one at a time.
        wave = joblib.effective_n_jobs(self.n_jobs)
        with bar, joblib.Parallel(self.n_jobs) as parallel:
            for first in range(0, len(tasks), wave):
                parts += parallel(tasks[first : first + wave])
                bar.update(sum(sizes[first : first + wave]))
        return np.concatenate(parts)


def can_resample(fit: Fit) -> bool:
    """Whether samples of this fit can be computed to useful accuracy."""
    return bool(fit.nobs * np.log1p(fit.roots.growth) < np.log(LARGEST_GROWTH))


def resample(fit: Fit, scheme: Scheme, count: int, rng: np.random.Generator) -> Floats:
    """Samples (count, p, T) of the fitted model, with the data's initial rows.

    "wild" flips the signs of whole rows of residuals, which keeps changes in their
    variance. "rows" draws centred rows with replacement, which lets Omega vary.

    Notes
    -----
    The model is linear, so new errors e* give X* = X + Psi(L)(e* - e).
    """
    if scheme == "wild":
        errors = fit.resid * random_signs((count, 1, fit.nobs), rng)
    else:
        centred = fit.resid - fit.resid.mean(axis=-1, keepdims=True)
        rows = rng.integers(fit.nobs, size=(count, fit.nobs))
        errors = np.swapaxes(centred[:, rows], 0, 1)
    samples = np.repeat(fit.x[None], count, axis=0)
    samples[..., fit.spec.initial :] += propagate(fit.psi(fit.nobs), errors - fit.resid)
    return samples


def _chunk(
    fit: Fit,
    statistic: Callable[[Floats], Floats],
    scheme: Scheme,
    count: int,
    seed: np.random.SeedSequence,
) -> Floats:
    return statistic(resample(fit, scheme, count, np.random.default_rng(seed)))
