"""Results that earlier releases saved, under the oldest pandas and the newest."""

import copy
import json
import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fracreg
from fracreg.averaging import regression

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")
HERE = Path(__file__).parent
FILES = sorted(HERE.glob("format_*/*.pickle"))
FIRST = HERE / "format_1_pandas_2"


def named(path):
    return f"{path.parent.name}-{path.stem}"


def words(table):
    return f" {' '.join(table.as_text().split())} "


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("path", FILES, ids=named)
def test_a_result_shows_its_stored_figures(path):
    stored = json.loads(path.with_suffix(".json").read_text())
    loaded = fracreg.load(path)
    for res in (loaded, copy.deepcopy(loaded), pickle.loads(path.read_bytes())):
        table = res.summary()
        assert list(table.summary_frame().index) == list(stored["table"])
        figures, shown = np.array(list(stored["table"].values())), table.summary_frame()
        if path.stem == "arfima":  # the z of d now follows its p-value
            figures[list(stored["table"]).index("d"), 2] = shown.loc["d", "z"]
        assert_allclose(shown.iloc[:, : figures.shape[1]], figures, 1e-9)
        assert [
            v for v in stored["facts"].values() if f" {v} " not in words(table)
        ] == []
        assert list(res.notes) == stored["notes"]
    labels = [np.asarray(getattr(res.resid, "index", [""]), dtype=object)[-1]]
    if hasattr(res.model, "design"):
        labels.append(res.model.design.label_at(-1))
    assert stored["last label"] in map(str, labels)
    if "new rows" in stored:
        assert_allclose(res.predict(stored["new rows"]), stored["prediction"])


@pytest.mark.parametrize(
    "path", [path for path in FILES if "format_1" not in path.parent.name], ids=named
)
def test_a_later_release_compares_the_stored_figures(path, monkeypatch):
    stored = json.loads(path.with_suffix(".json").read_text())["comparison"]
    monkeypatch.setattr(fracreg, "__version__", "99.0")
    monkeypatch.setattr(regression, "fit_errors", None)
    column = fracreg.compare(fracreg.load(path)).summary_frame().iloc[:, 0]
    if path.stem == "fcvar":  # its relation now also stands as a regression's does
        coefficients = [t for t in column.index.unique("term") if "." in t or t == "d"]
        column = pd.concat([column[coefficients], column[["fit"]]])
        stored = [
            a if pd.isna(b) or isinstance(b, str) else b
            for a, b in zip(column, stored, strict=True)
        ]
    assert column.tolist() == pytest.approx(stored, nan_ok=True)


def test_a_loaded_result_keeps_its_assumptions():
    res = fracreg.load(HERE / "format_2_pandas_2" / "stated.pickle")
    assert res.model.design.stated == {"kind": "long-run", "max_root": 0.7, "gap": 0.5}
    assert res.memory(method="averaged").max_root == 0.7


@pytest.mark.parametrize("path", sorted(FIRST.glob("*.pickle")), ids=lambda p: p.stem)
def test_compare_shows_the_stored_figures_and_says_what_is_new(path):
    stored = json.loads(path.with_suffix(".json").read_text())
    table = fracreg.compare(fracreg.load(path))
    column = table.summary_frame().iloc[:, 0]
    shown = f"{column['fit', 'd']:.3f} ({column['fit', 'd std err']:.3f})"
    assert shown == stored["facts"]["Memory d (std err)"]
    for term, figures in stored["table"].items():
        assert column[term, "coef"] == figures[0]
        assert column[term, "pvalue"] == figures[3]
    assert "0.1.0, but this was computed now" in words(table)


def test_a_wald_test_on_gls_of_format_1_says_that_the_table_is_not_one():
    res = fracreg.load(FIRST / "gls.pickle")
    for test in (res.t_test, res.f_test):
        with pytest.warns(fracreg.ValidityWarning, match="may disagree"):
            test("x = 1")


@pytest.mark.parametrize(
    "call",
    [
        lambda res: res.memory(),
        lambda res: res.lm_test("x = 1"),
        lambda res: res.fractional_tests(tests=["combined", "robust_lr"]),
        lambda res: res.break_test(reps=19),
        lambda res: res.forecast(1, {"x": [1.0]}),
        lambda res: res.get_forecast(1, {"x": [1.0]}),
        lambda res: res.half_life(),
        lambda res: res.conf_int(0.2),
        lambda res: res.summary(alpha=0.2),
    ],
)
def test_what_a_later_release_computes_says_so(call):
    def said(res):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            notes = getattr(call(res), "notes", ())
        return " ".join([*notes, *(str(each.message) for each in caught)])

    res = copy.deepcopy(fracreg.load(FIRST / "gls.pickle"))
    assert said(res).count("holds the figures of fracreg 0.1.0") == 1
    assert "0.1.0" not in said(copy.deepcopy(res.model.fit()))


def test_a_result_records_its_release(tmp_path, monkeypatch):
    fracreg.load(FIRST / "ols.pickle").model.fit().save(path := tmp_path / "fit")
    release = fracreg.__version__
    monkeypatch.setattr(fracreg, "__version__", "99.0")
    res = fracreg.load(path)
    assert res._release == release
    assert (
        f"{release}, but this was computed now by fracreg 99.0"
        in res.memory().notes[-1]
    )
