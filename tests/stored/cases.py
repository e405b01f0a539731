"""The fits and runs behind the stored files, and the script that writes them.

``python tests/stored/cases.py`` writes the folder of the current format and pandas:
run it under the oldest pandas and under the newest. Once a format is released, never
write its folders again: they stand for what users have on their disks. Cases may be
added, but the data and settings of a run may not change.
"""

import json
import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import fracreg
from fracreg.models.storage.files import FORMAT


def prices(nobs=120, series=2):
    """Rounded, so that they are the same bytes on every platform."""
    rng = np.random.default_rng(0)
    walks = rng.standard_normal((nobs, series)).cumsum(axis=0)
    walks[:, 0] = walks[:, 1] + rng.standard_normal(nobs)
    return pd.DataFrame(walks.round(3), columns=list("yxabcdefghij")[:series])


def untidy_market():
    """Long enough for a first pass of several chunks, with columns it passes over."""
    market = prices(nobs=4000, series=12)
    noise = np.random.default_rng(1).standard_normal(4000).round(3)
    market.insert(2, "peg", noise)
    market.insert(5, "flat", 1.0)
    market.loc[:999, "c"] = market.loc[900:, "d"] = np.nan
    return market.assign(twin=market["e"])


def fits():
    data = prices()
    years = data.set_axis(pd.period_range(pd.Period("1900"), periods=120))
    hours = pd.date_range("2020-01-01", periods=120, freq=pd.Timedelta(hours=1))
    days = data.set_axis(pd.bdate_range("2020-01-01", periods=120))
    months = pd.date_range("2000-01-01", periods=120, freq="MS", tz="Europe/Paris")
    spelled = (data + 50).assign(date=months.strftime("%d.%m.%Y"), q=months.quarter)
    split = data.assign(yr=months.year, mo=months.month)
    return {
        "formula": fracreg.ols(
            "y ~ center(np.log(x)) + C(q)", spelled[::-1], trend="ct"
        ).fit(),
        "stated": fracreg.gls(
            "y ~ x",
            split,
            level_shift="2004-01",
            kind="long-run",
            max_root=0.7,
            gap=0.5,
        ).fit(),
        "published": fracreg.gls("y ~ x", data).fit(method="published"),
        "arfima": fracreg.arfima("y ~ x", years, order=(1, 0)).fit(),
        "fcvar": fracreg.fcvar(days, rank=1, lags=0, reps=39).fit(),
        "ols": fracreg.ols("y ~ x", years, trend="ct").fit(),
        "gls": fracreg.gls("y ~ x", data.set_axis(hours.to_period())).fit(),
        "gls_trend": fracreg.gls("y ~ 1", days, trend="ct").fit(),
        "rlm": fracreg.rlm("y ~ x", days).fit(),
        "nbls": fracreg.nbls("y ~ x", data).fit(bandwidth=8),
    }


NEW_ROWS = {
    "formula": {"date": ["01.07.2010"], "x": [51.0], "q": [3]},
    "stated": {"yr": [2003], "mo": [6], "x": [1.0]},
    "arfima": {"x": [1.0]},
}


def runs():
    """Each takes the path of its checkpoint."""
    months = pd.date_range("2000-01-01", periods=120, freq="MS")
    market, pair = prices(series=12).set_axis(months), prices().set_axis(months)
    designs = {"nobs": [50], "d": [0.0, 0.4]}
    count = np.arange(120)
    split_dates = {"yr": 2000 + count // 12, "mo": 1 + count % 12}
    digits = pd.bdate_range("2020-01-01", periods=120).strftime("%Y%m%d").astype(int)
    years = pd.period_range(pd.Period("1900"), periods=120)
    return {
        "screen_untidy": lambda path: fracreg.screen(
            untidy_market(), test="pp", max_reps=99, checkpoint=path
        ),
        "screen_digits": lambda path: fracreg.screen(
            prices(series=3).assign(day=digits), checkpoint=path
        ),
        "screen_split": lambda path: fracreg.screen(
            pd.DataFrame(split_dates).join(prices(series=3)),
            pairs=[("a", "x"), ("x", "y")],
            checkpoint=path,
        ),
        "rolling_split": lambda path: fracreg.rolling(
            "y ~ x",
            prices().assign(**split_dates),
            window=100,
            step=10,
            reps=99,
            checkpoint=path,
        ),
        "rolling_years": lambda path: fracreg.rolling(
            "y ~ x", pair.set_axis(years), window=100, step=10, reps=99, checkpoint=path
        ),
        "screen": lambda path: fracreg.screen(market, checkpoint=path),
        "screen_adf": lambda path: fracreg.screen(market, test="adf", checkpoint=path),
        "rolling": lambda path: fracreg.rolling(
            "y ~ x", pair, window=100, step=5, reps=99, checkpoint=path
        ),
        "study": lambda path: fracreg.study(
            fracreg.simulate.arfima, max, designs, reps=3, checkpoint=path
        ),
    }


def figures(name, res):
    table = res.summary()
    found = {
        "table": table.summary_frame().T.to_dict("list"),
        "facts": dict(row for row in table.tables[0].data[1:]),
        "notes": res.notes,
        "last label": str(res.resid.index[-1]),
        "comparison": fracreg.compare(res).summary_frame().iloc[:, 0].tolist(),
    }
    if rows := NEW_ROWS.get(name):
        found |= {"new rows": rows, "prediction": np.asarray(res.predict(rows)).item()}
    return found


def write(folder):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name, res in fits().items():
        (folder / f"{name}.json").write_text(json.dumps(figures(name, res)) + "\n")
        res.save(folder / f"{name}.pickle")
    for name, run in runs().items():
        if name in ("screen", "screen_adf", "rolling", "rolling_years", "study"):
            run(folder / f"{name}.jsonl").to_csv(folder / f"{name}.csv")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    write(Path(__file__).with_name(f"format_{FORMAT}_pandas_{pd.__version__[0]}"))
