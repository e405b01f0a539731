"""What the evidence on a regression's errors comes to, in one word."""

from dataclasses import dataclass

import numpy as np

from fracreg.averaging import assumptions
from fracreg.averaging.evidence import Evidence

# By whether a unit root, and short memory, are rejected: in a relation and outside.
_WORDS = {
    (False, True): ("not cointegrated", "unit root"),
    (True, True): ("fractional", "fractional"),
    (True, False): ("classical", "short memory"),
    (False, False): ("inconclusive", "inconclusive"),
}


def word_for(unit_root: bool, short_memory: bool, kind: str) -> str:
    """The verdict when each of those two is rejected, or not."""
    return _WORDS[unit_root, short_memory][kind != "long-run"]


def verdict(evidence: Evidence, alpha: float, kind: str) -> str:
    """The verdict; "fractional" needs d = 1, d = 0 and a slow root all rejected."""
    fades, lasts = evidence.unit_root <= alpha, evidence.short_memory <= alpha
    if fades:
        return word_for(True, lasts and evidence.slow_root <= alpha, kind)
    return word_for(
        False, lasts or (kind == "long-run" and 0 in evidence.fades_alone), kind
    )


@dataclass(frozen=True)
class Verdict:
    """The verdict at 5%, with the p-value of a unit root and the accounts' chances.

    ``order`` is d if it is fractional, and ``half_life`` that of a geometric decay;
    each is a median, then the ends of a 90% interval.
    """

    pvalue: float
    word: str
    probabilities: tuple[float, ...] = ()
    order: tuple[float, ...] = ()
    half_life: tuple[float, ...] = ()

    @classmethod
    def of(cls, evidence: Evidence, kind: str) -> "Verdict":
        """What this evidence comes to."""
        size, shares = assumptions.LIFE_DRAWS, (0.5, 0.05, 0.95)
        draws = evidence.given(1, size)[0], evidence.given(2, size)[1]
        order, life = (
            tuple(np.quantile(each, shares, method="nearest").tolist())
            for each in draws
        )
        chances = tuple(evidence.probabilities.tolist())
        return cls(
            evidence.unit_root, verdict(evidence, 0.05, kind), chances, order, life
        )
