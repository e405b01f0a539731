"""Checkpoints that earlier releases wrote, whole and as a kill would leave them."""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import fracreg
from fracreg.batch import runner, screening
from tests.stored import cases

pytestmark = pytest.mark.filterwarnings(
    "ignore::fracreg.ValidityWarning", "ignore::fracreg.DataWarning"
)
HERE = Path(__file__).parent
FOLDERS = sorted(folder.name for folder in HERE.glob("format_*_pandas_*"))
FILES = sorted((each.parent.name, each.stem) for each in HERE.glob("*/*.jsonl"))
RUNS = cases.runs()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


def lines_of(folder, name):
    return (HERE / folder / f"{name}.jsonl").read_bytes().splitlines(keepends=True)


def table_of(folder, name):
    text = pd.read_csv(HERE / folder / f"{name}.csv", index_col=0, dtype=str)
    table = pd.read_csv(HERE / folder / f"{name}.csv", index_col=0)
    for column in table.select_dtypes(float).columns.drop("note", errors="ignore"):
        table[column] = [float(cell) for cell in text[column]]  # to the last digit
    # Release 0.1.0 took dates written as 20200101 for one more series.
    return table.query("x != 'day'") if "x" in table and "y" in table else table


@pytest.mark.parametrize(("folder", "name"), FILES)
def test_a_finished_run_keeps_its_figures(folder, name, path, monkeypatch):
    path.write_bytes(content := b"".join(lines_of(folder, name)))
    if name != "study":
        monkeypatch.setattr(runner, "_compute", None)
    table, stored = RUNS[name](path), table_of(folder, name)
    assert list(table)[: stored.shape[1]] == list(stored)
    corrected_anew = ["qvalue"] * (name == "screen_digits")
    for column in stored.columns.drop(["note", *corrected_anew], errors="ignore"):
        assert_array_equal(table[column].to_numpy(), stored[column].to_numpy(), column)
    if "note" in stored:
        tested = stored["pvalue"].notna().to_numpy()
        assert list(table["note"][tested]) == [
            n if isinstance(n, str) else "" for n in stored["note"][tested]
        ]
        assert (table["note"][~tested] != "").all()
    assert path.read_bytes() == content


@pytest.mark.parametrize("name", ["rolling", "study"])
@pytest.mark.parametrize("folder", FOLDERS)
def test_half_of_the_rows_are_kept_and_the_rest_computed(folder, name, path):
    lines = lines_of(folder, name)
    path.write_bytes(b"".join(lines[:4]) + lines[4][:30])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = RUNS[name](path)
    said = " ".join(str(each.message) for each in caught)
    if folder.startswith("format_1"):
        assert f"fracreg 0.1.0 and {fracreg.__version__}" in said
    figures = table.select_dtypes(float).columns
    figures = figures.intersection(table_of(folder, name).columns)
    assert_array_equal(table[figures][:3], table_of(folder, name)[figures][:3])
    assert_frame_equal(table[3:], RUNS[name](None)[3:])
    assert b'"version":2' in path.read_bytes()
    assert_frame_equal(RUNS[name](path), table)


@pytest.mark.parametrize(
    ("name", "kept", "decided"),
    [("screen", 5, 2), ("screen_adf", 6, 3), ("screen_untidy", 3, 0)],
)
@pytest.mark.parametrize("folder", FOLDERS[:2])
def test_a_half_finished_screen_of_format_1(folder, name, kept, decided, path):
    """Decided pairs keep their p-values; those still being drawn start afresh."""
    lines = lines_of(folder, name)[:kept]
    path.write_bytes(b"".join(lines))
    with pytest.warns(fracreg.ValidityWarning, match=r"mixes .* 0\.1\.0 and"):
        table = RUNS[name](path)
    stored, fresh = table_of(folder, name), RUNS[name](None)
    assert_allclose(table[["slope", "d"]], stored[["slope", "d"]], atol=1e-6)
    drawn = [json.loads(line[9:])[1][0][0] for line in lines if b"bootstrap" in line]
    old = stored["pvalue"].isin(drawn[1:]).to_numpy()
    assert old.sum() == decided
    assert_array_equal(table["pvalue"][old], stored["pvalue"][old])
    tested = ~old & ~(table["note"] + fresh["note"]).str.contains("Set aside")
    assert_allclose(table["pvalue"][tested], fresh["pvalue"][tested])
    assert not table["cointegrated"][~old & ~tested].any()
    assert_frame_equal(RUNS[name](path), table)


@pytest.mark.parametrize("folder", FOLDERS[2:])
def test_a_half_finished_screen_keeps_each_pair_that_it_decided(folder, path):
    lines = lines_of(folder, "screen_adf")[:5]
    path.write_bytes(b"".join(lines))
    chunks = [json.loads(line[9:]) for line in lines[2:]]
    decided = {tuple(c[2][0]): c[3][0][0] for c in chunks if not c[3][0][-1]}
    assert len(decided) >= 2
    table, names = RUNS["screen_adf"](path), cases.prices(series=12).columns
    pvalues = table.set_index(["y", "x"])["pvalue"]
    assert {(y, x): pvalues[names[y], names[x]] for y, x in decided} == decided
    assert table["cointegrated"].equals(table_of(folder, "screen_adf")["cointegrated"])


def test_another_first_pass_gives_no_pair_the_figures_of_another(path, monkeypatch):
    path.write_bytes(b"".join(lines_of(FOLDERS[0], "screen_adf")[:6]))
    monkeypatch.setattr(screening, "vet_columns", lambda *_: ({0: "Left out."}, {}))
    monkeypatch.setattr(screening, "worth_drawing", lambda rough, _: rough <= 0.2)
    table, stored = RUNS["screen_adf"](path), table_of(FOLDERS[0], "screen_adf")
    both = (
        ~table["note"].str.contains("Set aside|Left") & (stored["pvalue"] < 1)
    ).to_numpy()
    assert both.sum() >= 2
    assert_array_equal(table["pvalue"][both], stored["pvalue"][both])


@pytest.mark.parametrize("line", [3, 4])
def test_a_damaged_line_of_format_1_shifts_no_other(line, path):
    lines = lines_of(FOLDERS[0], "screen_untidy")
    lines[line] = lines[line].replace(b"0.", b"9.", 1)
    path.write_bytes(b"".join(lines))
    table, fresh = (RUNS["screen_untidy"](each) for each in (path, None))
    figures = ["slope", "d", "cointegrated"]
    table, fresh = (each[figures].astype(float) for each in (table, fresh))
    assert_allclose(table[figures], fresh[figures], atol=1e-6)


def test_format_1_is_refused_for_other_data_or_settings(path):
    market = cases.prices(series=12)
    market = market.set_axis(pd.date_range("2000-01-01", periods=120, freq="MS"))
    path.write_bytes(content := b"".join(lines_of(FOLDERS[0], "screen")))
    for frame, options, words in [
        (market + 1e-9, {}, "data"),
        (market.shift(1, freq="MS"), {}, "data"),
        (market, {"pairs": [("x", "y")]}, "pairs"),
        (market, {"fdr": 0.1}, "fdr"),
    ]:
        with pytest.raises(ValueError, match=f"differs in {words}\\."):
            fracreg.screen(frame, checkpoint=path, **options)
    assert path.read_bytes() == content
    path.write_bytes(b"".join(lines_of(FOLDERS[0], "study")))
    with pytest.raises(ValueError, match="differs in analyse"):
        fracreg.study(
            fracreg.simulate.arfima,
            np.max,
            {"nobs": [50], "d": [0.0, 0.4]},
            reps=3,
            checkpoint=path,
        )
