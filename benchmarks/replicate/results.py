"""The files of one paper: every cell, the misses, and the agreement by table."""

from benchmarks.replicate.causes import likely_cause
from benchmarks.replicate.gaps import LIMIT

_KINDS = {"size": "rate", "power": "rate", "critical_value": "quantile"}
_KINDS |= dict.fromkeys(("quantile", "ci95_lower", "ci95_upper"), "quantile")


def agreement(cells):
    """Cells, cells within the limit and the largest gaps, by table and kind."""
    cells = cells.assign(
        kind=cells["quantity"].map(_KINDS).fillna("moment"),
        gap=cells["gap"].abs(),
        within=cells["gap"].abs() <= LIMIT,
        difference=(cells["ours"] - cells["published"].astype(float)).abs(),
    )
    groups = cells.groupby(["variant", "table", "kind"], sort=False).agg(
        cells=("gap", "size"),
        within=("within", "sum"),
        largest_gap=("gap", "max"),
        largest_difference=("difference", "max"),
    )
    return groups.reset_index().sort_values("variant", kind="stable")


def write(paper, cells, folder):
    """Write the files, and return a summary. Variants stay apart from our figures."""
    ours = cells[cells["variant"] == ""].drop(columns="variant")
    misses = ours[~(ours["gap"].abs() <= LIMIT)]
    causes = [likely_cause(paper, cell) for cell in misses.itertuples()]
    tables = agreement(cells)
    files = {
        "": ours,
        "_misses": misses.assign(cause=causes),
        "_variants": cells[cells["variant"] != ""],
        "_agreement": tables,
    }
    for suffix, table in files.items():
        if len(table) or suffix != "_variants":
            path = folder / f"replicate_{paper}{suffix}.csv"
            table.round({"gap": 2}).to_csv(path, index=False, float_format="%.5g")
    totals = tables[tables["variant"] == ""].groupby("kind")[["within", "cells"]].sum()
    return "\n".join(
        f"  {row.Index}s: {row.within} of {row.cells} within {LIMIT} standard errors"
        for row in totals.itertuples()
    )
