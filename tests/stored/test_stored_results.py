"""Results that earlier releases saved, under the oldest pandas and the newest."""

import copy
import json
import warnings
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fracreg
from fracreg.models import storage

pytestmark = pytest.mark.filterwarnings("ignore::fracreg.ValidityWarning")
HERE = Path(__file__).parent
FILES = sorted(HERE.glob("format_*/*.pickle"))
FIRST = HERE / "format_1_pandas_2"


def words(table):
    return f" {' '.join(table.as_text().split())} "


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("path", FILES, ids=lambda p: f"{p.parent.name}-{p.stem}")
def test_a_result_shows_its_stored_figures(path):
    stored = json.loads(path.with_suffix(".json").read_text())
    loaded = fracreg.load(path)
    for res in (loaded, copy.deepcopy(loaded)):
        table = res.summary()
        assert list(table.summary_frame().index) == list(stored["table"])
        assert_allclose(table.summary_frame(), list(stored["table"].values()), 1e-12)
        assert all(f" {value} " in words(table) for value in stored["facts"].values())
        assert list(res.notes) == stored["notes"]
        assert str(res.resid.index[-1]) == stored["last label"]


@pytest.mark.parametrize("path", sorted(FIRST.glob("*.pickle")), ids=lambda p: p.stem)
def test_compare_shows_the_stored_figures_and_says_what_is_new(path, monkeypatch):
    stored = json.loads(path.with_suffix(".json").read_text())
    monkeypatch.setattr(fracreg.FracRegressionResults, "memory", other_memory)
    table = fracreg.compare(fracreg.load(path))
    column = table.summary_frame().iloc[:, 0]
    shown = f"{column['fit', 'd']:.3f} ({column['fit', 'd std err']:.3f})"
    assert shown == stored["facts"]["Memory d (std err)"]
    for term, figures in stored["table"].items():
        assert column[term, "coef"] == figures[0]
        assert column[term, "pvalue"] == figures[3]
    assert "0.1.0, but the verdict and its p-value were computed now" in words(table)


def other_memory(self, **_):
    return fracreg.memory(np.arange(99.0) ** 2 % 7)


@pytest.mark.parametrize(
    "call",
    [
        lambda res: res.memory(),
        lambda res: res.lm_test("x = 1"),
        lambda res: res.fractional_tests(tests=["combined", "robust_lr"]),
        lambda res: res.break_test(reps=19),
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
    assert storage.release_of(res) == release
    assert (
        f"{release}, but this was computed now by fracreg 99.0"
        in res.memory().notes[-1]
    )
