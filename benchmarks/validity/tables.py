"""The manual's tables, from the rates of each design."""

import pandas as pd

from benchmarks.validity.mechanisms import MECHANISMS
from benchmarks.validity.runner import BASELINE, OURS

TITLES = {
    "combined": "d = 1",
    "robust_lr": "d = 0",
    "slopes": "slopes",
    "trends": "trends and breaks",
}


def percent(share: float) -> str:
    return "" if pd.isna(share) else f"{100 * share:.1f}"


def markdown(cells: pd.DataFrame, rates: pd.DataFrame) -> str:
    """A table of text, and a line on the samples behind it."""
    cells = cells.fillna("").astype(str)
    rows = [
        [cells.index.name, *cells.columns],
        ["---", *["---:"] * cells.shape[1]],
        *cells.itertuples(),
    ]
    counts = " or ".join(map(str, sorted(set(rates["samples"]))))
    notes = [f"Samples of each design: {counts}."]
    if BASELINE in set(rates["method"]):
        notes.append("In brackets is the baseline, on the same samples.")
    for method, failed in rates.groupby("method")["failed"].sum().items():
        if failed:
            notes.append(f"Left out because {method} raised an error: {failed}.")
    lines = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([*lines, "", " ".join(notes), ""])


def beside_baseline(figures: pd.DataFrame) -> pd.DataFrame:
    """Shares indexed by method and row, as text with the baseline's in brackets."""
    cells = figures.apply(lambda column: column.map(percent))
    if BASELINE not in cells.index:
        return cells.loc[OURS]
    return (cells.loc[OURS] + " (" + cells.loc[BASELINE] + ")").replace(" ()", "")


def _over_designs(rates: pd.DataFrame) -> pd.DataFrame:
    groups = rates.groupby(["method", "test"], sort=False)
    return pd.DataFrame(
        {
            "mean size": groups["size"].mean(),
            "designs at or under 10%": groups["size"].agg(
                lambda sizes: (sizes.dropna() <= 0.1).mean()
            ),
            "largest size": groups["size"].max(),
            "mean power": groups["power"].mean(),
        }
    )


def size_and_power(rates: pd.DataFrame) -> str:
    cells = beside_baseline(_over_designs(rates))
    cells.insert(0, "designs", rates.groupby("test")["design"].nunique())
    return markdown(cells.rename(index=TITLES), rates)


def pooled(rates: pd.DataFrame) -> str:
    """For runs with too few samples of a design to speak of its own size."""
    cells = beside_baseline(_over_designs(rates)[["mean size", "mean power"]])
    cells.insert(0, "designs", rates.groupby("test")["design"].nunique())
    return markdown(cells, rates)


def coverage(rates: pd.DataFrame) -> str:
    """Of the interval for d, on the samples of both tests' size and power."""
    figures = rates.groupby(["method", "d"])[["covered"]].mean()
    figures = figures.rename(index="{:g}".format, level="d")
    for method, mean in figures.groupby("method").mean().iterrows():
        figures.loc[(method, "mean"), :] = mean
    return markdown(beside_baseline(figures).rename_axis("true d"), rates)


def peers(rates: pd.DataFrame) -> str:
    cells = _over_designs(rates).apply(lambda column: column.map(percent))
    cells.index = [f"{TITLES[test]}: {method}" for method, test in cells.index]
    return markdown(cells[["mean size", "mean power"]].rename_axis("test"), rates)


def mechanisms(rates: pd.DataFrame) -> str:
    titles = {
        "combined": "d = 1 rejected",
        "robust_lr": "d = 0 rejected",
        "fractional": "called fractional",
        "size": "slope: size",
        "power": "slope: power",
    }
    figures = rates.set_index(["method", "design"]).reindex(columns=list(titles))
    cells = beside_baseline(figures).rename(columns=titles)
    designs = [MECHANISMS[name] for name in cells.index]
    cells.insert(0, "true d", [f"{design.d:g}" for design in designs])
    cells["slope off by"] = [f"{design.offset or ''}" for design in designs]
    return markdown(cells, rates)


def slow(rates: pd.DataFrame) -> str:
    figures = rates.set_index(["method", "design"])
    ours = beside_baseline(figures[["combined", "fractional", "size", "power"]])
    theirs = figures.loc["ARDL"][["coint", "bounds", "size", "power"]]
    theirs = theirs.apply(lambda column: column.map(percent))
    cells = {
        "true d": {name: f"{MECHANISMS[name].d:g}" for name in ours.index},
        "related": ours["combined"],
        "by `coint`": theirs["coint"],
        "by ARDL": theirs["bounds"],
        "called fractional": ours["fractional"],
        "slope: size": ours["size"],
        "ARDL's": theirs["size"],
        "slope: power": ours["power"],
        "ARDL's ": theirs["power"],
    }
    return markdown(pd.DataFrame(cells).rename_axis("design"), rates)


def growth(rates: pd.DataFrame) -> str:
    rows = rates.assign(test=rates["test"] + ": " + rates["method"])
    sizes = rows.pivot_table("size", "test", "design", sort=False)
    cells = sizes.apply(lambda column: column.map(percent))
    return markdown(cells.rename(columns="d = {:g}".format), rates)


def predictive(rates: pd.DataFrame) -> str:
    figures = rates.set_index(["method", "design"])[["robust_lr", "size", "power"]]
    for method, mean in figures.groupby("method").mean().iterrows():
        figures.loc[(method, "mean"), :] = mean
    cells = beside_baseline(figures).rename(columns={"robust_lr": "d = 0 rejected"})
    for measure in ("size", "power"):
        cells[f"IVX: {measure}"] = figures.loc["IVX"][measure].map(percent)
    return markdown(cells, rates)
