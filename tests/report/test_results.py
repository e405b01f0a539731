import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats


def prose(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize("kind", ["test", "memory", "tests", "rank"])
def test_results_are_frozen_picklable_and_print_as_their_summary(make, kind):
    result = getattr(make, kind)(notes=("A <caveat>.",))
    assert str(result) == repr(result) == result.summary().as_text()
    assert "A &lt;caveat&gt;." in result._repr_html_()
    copy = pickle.loads(pickle.dumps(result))
    pd.testing.assert_frame_equal(copy.summary_frame(), result.summary_frame())
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.notes = ()


@pytest.mark.parametrize(
    ("pvalue", "words"),
    [(0.05, "is rejected"), (0.0501, "lack of evidence"), (np.nan, "does not apply")],
)
def test_the_decision_is_put_in_words(make, pvalue, words):
    assert words in prose(make.test(pvalue=pvalue))


def test_a_test_shows_what_it_used(make):
    test = make.test(df=2, d=0.4, date=pd.Timestamp("2011-01-15"))
    assert {"2", "0.400", "2011-01-15"} <= set(str(test).split())
    assert test.summary_frame().iloc[0][["5%", "df"]].tolist() == [-1.645, 2]


def test_interval_of_one_series_is_the_normal_one(make):
    assert_allclose(make.memory().conf_int(0.1), stats.norm.interval(0.9, 0.6, 0.07))
    with pytest.raises(ValueError, match="between 0 and 1"):
        make.memory().conf_int(95)


@pytest.mark.parametrize("labelled", [True, False])
def test_interval_of_a_table_has_a_row_a_series(make, labelled):
    d, bse = np.array([0.2, 0.9]), np.array([0.1, 0.05])
    expected = np.transpose(stats.norm.interval(0.95, d, bse))
    if labelled:
        d, bse = pd.Series(d, ["a", "b"]), pd.Series(bse, ["a", "b"])
    estimate = make.memory(d=d, bse=bse, bandwidth=None)
    assert_allclose(estimate.conf_int(), expected)
    assert list(estimate.conf_int().index) == (["a", "b"] if labelled else [0, 1])
    assert_allclose(estimate.summary_frame(), np.column_stack([d, bse, expected]))


def test_fractional_tests_are_a_read_only_mapping(make):
    tests = make.tests()
    assert list(tests) == ["s_gph", "robust_lr", "combined", "beran_m"]
    assert tests["s_gph"].pvalue == 0.31
    with pytest.raises(KeyError, match="tests= picks"):
        tests["adf"]
    with pytest.raises(TypeError):
        tests["adf"] = tests["s_gph"]


def test_rows_are_grouped_by_null_and_decided_at_alpha(make):
    own, published = (
        [row[0] for row in table.data] for table in make.tests().summary().tables[-2:]
    )
    assert published[1:3] == ["Null: d = 1, no cointegration", "s_gph"]
    assert own[:3] == ["fracreg's own", "Null: d = 1, no cointegration", "combined"]
    assert make.tests().summary_frame()["reject"].tolist() == [False, True, True, False]
    assert not make.tests(alpha=0.01).summary_frame().loc["combined", "reject"]


@pytest.mark.parametrize(
    "verdict",
    ["not cointegrated", "unit root", "classical", "short memory", "inconclusive"],
)
def test_a_null_that_stands_is_a_lack_of_evidence(make, verdict):
    text = prose(make.tests(verdict=verdict))
    assert f"Verdict: {verdict}." in text
    assert "evidence" in text


def test_a_missing_verdict_is_explained(make):
    assert "No verdict" in prose(make.tests(verdict=None))


@pytest.mark.parametrize("notes", [(), ("Most residuals are equal.",)])
def test_the_note_of_a_single_test_is_printed_once(make, notes):
    assert prose(make.tests(notes=notes)).count("Most residuals are equal.") == 1


def test_rank_has_a_row_for_each_test(make):
    assert make.rank().table["reject"].to_dict() == {0: True, 1: False}
    assert "find no cointegrating relations" in prose(make.rank(rank=0))
