"""How often unrelated walks get a very small p-value from the combined test.

python -m benchmarks.tail

Plain simulation cannot reach a level of 1e-5. A small p-value arises where the
lowest frequencies of the errors' steps happen to be weak, so those are drawn weak on
purpose, and each sample is weighed by its exact likelihood ratio.
"""

import argparse
from pathlib import Path

import numpy as np
from scipy import fft, signal, special

from fracreg.cointegration.pairs import pair_regression

LEVELS = (1e-2, 1e-3, 1e-4, 1e-5)
# Rows, and the AR and MA coefficients of the steps.
DESIGNS = [
    (250, 0.0, 0.0),
    (250, 0.6, 0.0),
    (250, 0.0, -0.7),
    (250, 0.5, -0.8),
    (1000, 0.0, 0.0),
    (1000, 0.0, -0.7),
]


def variances(nobs: int) -> np.ndarray:
    """A row for each way to draw the shocks' sine terms; the first is the null."""
    j = np.arange(1, nobs + 1)
    dips = [(j / k) ** power for k in (4, 7, 12, 20) for power in (1, 2, 3)]
    return np.array([np.ones(nobs), *(np.minimum(dip, 1) for dip in dips)])


def excess(nobs: int, ar: float, ma: float, reps: int, rng: np.random.Generator):
    """The chance of a p-value under each level, over that level; and its error."""
    ways, found = variances(nobs), []
    for rep in range(reps):
        terms = rng.standard_normal(nobs) * np.sqrt(ways[rep % len(ways)])
        logs = -(terms**2 / ways + np.log(ways)).sum(axis=1) / 2
        weight = len(ways) * special.softmax(logs)[0]
        shocks = np.array(
            [fft.idst(terms, type=1, norm="ortho"), rng.standard_normal(nobs)]
        )
        y, x = signal.lfilter([1, ma], [1, -ar], shocks).cumsum(axis=1)
        pvalue = pair_regression(y, x, np.ones((1, nobs)), None).evidence.unit_root
        found.append([weight * (pvalue <= level) / level for level in LEVELS])
    return np.mean(found, axis=0), np.std(found, axis=0) / np.sqrt(reps)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=650, help="samples of each design")
    reps, rng = parser.parse_args().reps, np.random.default_rng(0)
    lines = ["| Rows | AR | MA | " + " | ".join(f"{each:g}" for each in LEVELS) + " |"]
    lines.append("|---" * (3 + len(LEVELS)) + "|")
    for design in DESIGNS:
        cells = zip(*excess(*design, reps, rng), strict=True)
        row = [
            *(f"{each:g}" for each in design),
            *(f"{a:.2f} ({b:.2f})" for a, b in cells),
        ]
        lines.append(f"| {' | '.join(row)} |")
        print(lines[-1], flush=True)
    path = Path(__file__).with_name("results") / "tail.md"
    path.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
