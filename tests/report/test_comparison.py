import numpy as np
import pytest
import statsmodels.api as sm

from fracreg import compare
from fracreg.exceptions import DataError


@pytest.fixture
def fits(make):
    return [
        make.fit({"a": (1.0, 0.5, 0.1), "b": (2.0, 0.25, 0.05)}, notes=["Both."]),
        make.fit({"c": (3.0, 1.0, 0.01), "b": (4.0, 9.0, 0.11)}, notes=["Both.", "2."]),
    ]


def test_terms_are_aligned_by_name_and_starred_at_the_level(fits):
    table = compare(fits)
    assert table.data[3:9] == [
        ["a", "1.0000*", ""],
        ["", "(0.5000)", ""],
        ["b", "2.0000**", "4.0000"],
        ["", "(0.2500)", "(9.0000)"],
        ["c", "", "3.0000***"],
        ["", "", "(1.0000)"],
    ]
    assert ["Verdict", "fractional", "fractional"] in table.data
    frame = table.summary_frame()
    assert frame.loc[("b", "std err")].tolist() == [0.25, 9.0]
    assert frame.loc[("fit", "d")].tolist() == [0.6, 0.6]


def test_each_note_is_printed_once_with_its_columns(fits):
    assert compare(fits, names=["A", "B"]).notes[1:] == ("A, B: Both.", "B: 2.")


def test_keep_orders_drop_removes_and_labels_rename(fits):
    table = compare(fits, keep=["c", "b", "a"], drop="b", labels={"a": "A", "y": "Y"})
    assert [row[0] for row in table.data[3:8]] == ["c", "", "A", "", "Observations"]
    assert table.data[1] == ["Dep. Variable", "Y", "Y"]


def test_one_result_alone_and_results_from_arrays(fits):
    expected = compare(fits[:1]).as_text()
    for name in ("params", "bse", "pvalues"):
        setattr(fits[0], name, getattr(fits[0], name).to_numpy())
    assert compare(fits[0]).as_text() == expected


def test_a_fit_that_cannot_be_tested_keeps_its_column(fits):
    def refuse(tests):
        raise DataError("Too few rows.")

    fits[1].fractional_tests = refuse
    table = compare(fits)
    assert ["Verdict", "fractional", "n/a"] in table.data
    assert "(2): No verdict. Too few rows." in table.notes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"names": ["A", "A"]}, "'A' would appear more than once"),
        ({"names": ["A"]}, "1 names for 2"),
        ({"keep": ["z"]}, "keep names 'z'.*'a', 'b', 'c'"),
        ({"drop": ["z"]}, "drop names 'z'"),
        ({"labels": {"z": "Z"}}, "labels names 'z'"),
        ({"labels": {"a": "b"}}, "'b' would appear more than once"),
    ],
)
def test_bad_options_are_named(fits, options, message):
    with pytest.raises(ValueError, match=message):
        compare(fits, **options)


def test_what_is_no_fracreg_result_is_refused(fits):
    model = sm.OLS(np.arange(5.0), np.ones(5))
    with pytest.raises(TypeError, match=r"results\[1\].*summary_col"):
        compare([fits[0], model.fit()])
    with pytest.raises(TypeError, match=r"call its fit\(\)"):
        compare(model)
    with pytest.raises(ValueError, match="at least one"):
        compare([])
