"""Codes, totals and other units are named; ordinary data pass in silence."""

import numpy as np
import pandas as pd
import pytest

import fracreg
from fracreg import DataWarning
from fracreg.inputs import read_series

pytestmark = pytest.mark.filterwarnings("error", "ignore::fracreg.ValidityWarning")

N = 200
E = np.random.default_rng(0).standard_normal((3, N))
MONTHS = pd.date_range("2000-01-01", periods=N, freq="MS")
SERIES = {
    "price": 100 + E[0].cumsum(),
    "growing": 5 * np.exp(np.arange(N) / 30 + 0.01 * E[0].cumsum()),
    "returns": 5 * E[1],
}


def put(name, rows, value=None, times=1):
    x = SERIES[name].copy()
    x[rows] = x[rows] * times if value is None else value
    return x


@pytest.mark.parametrize(
    "entry",
    [
        lambda f: fracreg.ols("y ~ x", f),
        lambda f: fracreg.gls("x ~ y.diff()", f),
        lambda f: fracreg.ols("f.x ~ f['y']", f),
        lambda f: fracreg.FracRLM(f.y, f.x),
        lambda f: fracreg.memory(f.y),
        lambda f: fracreg.fracdiff(f, 0.4),
        fracreg.equal_memory,
        lambda f: fracreg.screen(f.assign(y=f.y.where(f.index > "2000-03"))),
        lambda f: fracreg.rolling("y ~ x", f, window=N, reps=19),
    ],
)
def test_every_entry_names_the_value_the_rows_and_the_cure(entry):
    frame = pd.DataFrame({"y": put("price", [50, 51, 120], -99.99), "x": E[2].cumsum()})
    words = r"-99\.99 at 2004-03-01 \(3 .*2010-01-01.*na_values=\[-99\.99\]"
    with pytest.warns(DataWarning) as caught:
        entry(frame.set_axis(MONTHS))
    assert (
        pd.Series([str(each.message) for each in caught]).str.contains(words).sum() == 1
    )


@pytest.mark.parametrize("name", SERIES)
@pytest.mark.parametrize("code", [-99.99, -999, -9999, 99999, -32768, 1e30])
@pytest.mark.parametrize("rows", [[50, 51, 120], [197, 198, 199], [0], range(0, N, 4)])
def test_codes(name, code, rows):
    with pytest.warns(DataWarning) as caught:
        read_series(put(name, list(rows), code))
    assert f"holds {code:.7g} at {rows[0]} ({len(rows)} " in str(caught[0].message)


@pytest.mark.parametrize(
    ("x", "words"),
    [
        (put("price", [5, 90], 0), r"0 at 5 \(2 .* 90\)"),
        (put("price", [5], times=10), r"at 5 \(1 "),
        (put("price", slice(60, 90), times=100), r"at 60 \(30 .* 89\).*unit"),
        (put("price", slice(150, N), times=0.001), r"at 150 \(50 .* 199\).*unit"),
        (put("growing", slice(0, 40), times=100), r"at 0 \(40 .* 39\).*unit"),
        (put("returns", slice(160, N), times=100), r"at 16\d .* 199\).*unit"),
        (put("price", slice(-16, None), E[2, :16]), r"at 184 \(16 .*nrows="),
        (np.append(SERIES["price"][:35], SERIES["price"][:35].sum()), "at 35 .*total"),
        (np.append(E[1] + 0.3, E[1].sum() + 60), "at 200 .*total"),
        (put("returns", [3, 70], -99.99).astype("float32"), r"-99\.99 at 3"),
    ],
)
def test_other_units_and_other_rows(x, words):
    with pytest.warns(DataWarning, match=words):
        read_series(x)


ORDINARY = {
    "heavy tails": lambda g: g.standard_t(3, 500),
    "a walk with heavy tails": lambda g: g.standard_t(3, 500).cumsum(),
    "squared returns": lambda g: g.standard_t(5, 500) ** 2,
    "volumes": lambda g: np.exp(8 + 1.2 * g.standard_normal(500)).round(),
    "rain": lambda g: (g.random(500) < 0.3) * g.exponential(8, 500).round(1),
    "rare counts": lambda g: 1.0 * g.poisson(0.1, 500),
    "a policy rate": lambda g: abs(g.choice([-1, 0, 0, 0, 0, 1], 500).cumsum() / 4),
    "a devaluation": lambda g: 1 + (np.arange(500) > 300) + g.normal(0, 0.001, 500),
    "prices about 99": lambda g: (99 + g.standard_normal(500).cumsum()).round(),
    "hyperinflation": lambda g: np.exp(g.normal(0.1, 0.1, 500).cumsum()),
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_ordinary_series_pass(kind):
    rng = np.random.default_rng(1)
    assert read_series(np.array([ORDINARY[kind](rng) for _ in range(30)]).T).notes == ()


def test_real_series_pass(shared_data):
    for name in ("juice", "capm", "mishkin", "seatbelts", "sp500_volatility", "yen"):
        assert read_series(shared_data(name)).notes == ()
