"""Write the saved results of the current format, and the figures that they hold.

Run this once when the format number rises. Never write an older format's files
again: they stand for what users have on their disks.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd

import fracreg
from fracreg.models.storage import FORMAT


def fits():
    data = fracreg.simulate.cointegrated(100, 0.3, rng=1) + 50
    months = pd.date_range("2000-01-01", periods=100, freq="MS", tz="Europe/Paris")
    spelled = data.assign(date=months.strftime("%d.%m.%Y"), q=months.quarter)[::-1]
    quarters = data.set_axis(pd.period_range("1990Q1", periods=100, freq="Q"))
    return {
        "ols": fracreg.ols("y ~ center(np.log(x)) + C(q)", spelled, trend="ct").fit(),
        "gls": fracreg.gls("y ~ x", data.set_axis(months), level_shift="2004").fit(),
        "rlm": fracreg.FracRLM(np.array(data.y), np.array(data.x), trend="c").fit(),
        "nbls": fracreg.nbls("y ~ x", quarters).fit(bandwidth=8, fully_modified=True),
    }, {
        "ols": {"date": ["01.07.2008"], "x": [51.0], "q": [3]},
        "gls": {"x": [51.0]},
        "rlm": [51.0],
        "nbls": {"x": [51.0]},
    }


if __name__ == "__main__":
    folder = Path(__file__).parent / f"format_{FORMAT}"
    folder.mkdir()
    results, new_rows = fits()
    for name, res in results.items():
        res.save(folder / f"{name}.pickle")
        table = res.summary()
        figures = {
            "table": table.summary_frame().T.to_dict("list"),
            "facts": dict(row for row in table.tables[0].data[1:]),
            "notes": res.notes,
            "last label": str(res.model.design.label_at(-1)),
            "new rows": new_rows[name],
            "prediction": float(np.asarray(res.predict(new_rows[name]))[0]),
        }
        (folder / f"{name}.json").write_text(json.dumps(figures, indent=1) + "\n")
