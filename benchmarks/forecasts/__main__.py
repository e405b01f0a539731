"""Write the tables of docs/forecasts.md to benchmarks/results."""

import argparse
import warnings
from pathlib import Path

import pandas as pd

from benchmarks.forecasts import accuracy, coverage, daily, rolling

RESULTS = Path(__file__).resolve().parents[1] / "results"
PARTS = {
    "coverage": coverage.averaged_table,
    "arfima": coverage.arfima_table,
    "rolling": rolling.tables,
    "accuracy": accuracy.tables,
    "adjustment": daily.adjustment_table,
    "speed": daily.speed_table,
}


def markdown(cells: pd.DataFrame) -> str:
    head = [cells.index.name, *cells], ["---", *["---:"] * cells.shape[1]]
    return "".join(f"| {' | '.join(row)} |\n" for row in (*head, *cells.itertuples()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(PARTS), default=list(PARTS))
    for name in parser.parse_args().only:
        with warnings.catch_warnings(record=True):  # statsmodels resets the filters
            text = "\n".join(map(markdown, PARTS[name]()))
        print(text)
        (RESULTS / f"forecasts_{name}.md").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
