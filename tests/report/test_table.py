import csv
import io
from html.parser import HTMLParser

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracreg.report import Table
from fracreg.report.render.formats import number
from fracreg.report.render.table import plain_block


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


def everywhere(name):
    """A table with the name in each of its seven places."""
    return Table(
        title=name,
        facts=[("Fact", name)],
        blocks=[plain_block(["", name], [[name, name]])],
        findings=[name],
        notes=[name],
    )


def test_names_stay_text_in_text_and_html(awkward_names):
    for name in awkward_names:
        table = everywhere(name)
        page = Parsed(table.as_html())
        assert "b" not in page.tags
        assert sum(text.endswith(name) for text in page.texts) == 7
        assert table.as_text().count(name) == 7


def test_names_stay_text_in_markdown(awkward_names):
    markdown = pytest.importorskip("markdown_it").MarkdownIt().enable("table")
    for name in [*awkward_names, "1. first", "- item", "[a](b)", "---"]:
        page = Parsed(markdown.render(everywhere(name).as_markdown()))
        assert not page.tags & {"a", "b", "code", "em", "hr", "ol"}
        assert sum(text.endswith(name) for text in page.texts) == 7


def test_csv_has_no_formula_and_keeps_numbers(make, awkward_names):
    names = [*awkward_names, " =2", "\t+cmd", 'a,"b"']
    table = make.summary(names, -np.ones(len(names)))
    rows = list(csv.reader(io.StringIO(table.tables[1].as_csv())))[1:]
    guarded = {"'=1+1", "'@SUM(A1)", "'-x", "' =2", "' +cmd"}
    assert {row[0] for row in rows} - set(names) == guarded
    assert {float(row[1]) for row in rows} == {-1.0}


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.text(max_size=150), min_size=1, max_size=9))
def test_text_fits_80_columns_and_keeps_every_number(names):
    figures = [f"-{i}.234e-11" for i in range(1, len(names) + 1)]
    block = plain_block(["", *names], [[names[0], *figures]])
    facts = [(name, name) for name in names]
    text = Table(title=names[0], facts=facts, blocks=[block], notes=names).as_text()
    assert max(map(len, text.splitlines())) <= 80
    assert all(figure in text for figure in figures)


def test_long_names_lose_no_letter():
    assert everywhere("Q" * 200).as_text().count("Q") == 7 * 200


@pytest.mark.parametrize("power", range(-12, 13))
def test_numbers_keep_three_digits_at_any_scale(power):
    value = -1.23456 * 10.0**power
    assert float(number(value)) == pytest.approx(value, rel=5e-3, abs=0)
    assert len(number(value)) <= 10


def test_regression_summary_has_the_statsmodels_columns(make):
    table = make.summary(["x"], [2.0], conf_int=[[-np.inf, 3.0]], alpha=0.1)
    assert table.tables[1].data == [
        ["", "coef", "std err", "t", "P>|t|", "[0.05", "0.95]"],
        ["x", "2.0000", "0.5000", "4.000", "<0.001", "-inf", "3.0000"],
    ]
    assert table.summary_frame().loc["x", "P>|t|"] == 1e-4
    assert str(table) == repr(table) == table.as_text()


def test_a_ragged_block_is_refused():
    with pytest.raises(ValueError, match="2 cells"):
        plain_block(["", "a"], [["x"]])
