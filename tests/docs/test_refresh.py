"""`python -m docs.refresh` fills a page in, and its check fails on a stale one."""

from pathlib import Path

import pytest
from PIL import Image

from docs.refresh import examples, pages
from docs.refresh.__main__ import main


def code(source):
    return f"```python\n{source}\n```\n"


def output(text):
    return f"\n```text\n{text}\n```\n"


@pytest.fixture
def page(tmp_path):
    return tmp_path / "page.md"


def run(page, text, *options):
    page.write_text(text, encoding="utf-8")
    return main([str(page), *options])


def refresh(page, text):
    assert run(page, text) == 0
    assert main([str(page), "--check"]) == 0
    return page.read_text(encoding="utf-8")


def test_output_is_added_replaced_and_removed_in_one_namespace(page):
    first, second, third = code("x = 2\nprint(x)"), code("print(x + 1)"), code("x = 0")
    diagram = "\nA diagram:\n" + output("a -> b")
    old = f"{first}\nThen\n\n{second}{output('9')}\n{third}{output('9')}{diagram}"
    new = f"{first}{output('2')}\nThen\n\n{second}{output('3')}\n{third}{diagram}"
    assert refresh(page, old) == new


def test_output_may_hold_a_fence(page):
    assert refresh(page, code("print('`' * 3)")).endswith("````text\n```\n````\n")


def test_a_page_runs_in_an_empty_directory_and_a_new_namespace(page):
    home = Path.cwd()
    text = code(
        "import os\nprint(os.listdir(), 'x' in dir())\nx = 1\nopen('left', 'w').close()"
    )
    assert refresh(page, text) == text + output("[] False")
    assert Path.cwd() == home
    assert not (page.parent / "left").exists()


def test_the_check_prints_a_diff_and_writes_nothing(page, capsys):
    stale = code("print('reject')") + output("do not reject")
    assert run(page, stale, "--check") == 1
    assert "-do not reject\n+reject\n" in capsys.readouterr().out
    assert page.read_text() == stale
    assert run(page, code("print(1)"), "--check") == 1


def test_the_check_allows_rounding_and_a_refresh_removes_it(page):
    text = code("print(0.527)") + output("0.526")
    assert run(page, text, "--check") == 0
    assert refresh(page, text).endswith(output("0.527"))


@pytest.mark.parametrize(
    ("printed", "shown", "same"),
    [
        ("d = 0.526", "d = 0.527", True),
        ("-1.000", "-0.999", True),
        ("0.526", "0.528", False),
        ("0.526", "-0.526", False),
        ("0.526", "0.0526", False),
        ("0.05", "0.06", False),
        ("393 rows", "394 rows", False),
        ("1.234e-05", "1.234e-06", False),
        ("<0.001", "0.001", False),
        ("a  0.526", "a 0.526", False),
        ("0.526", "0.526 0.526", False),
    ],
)
def test_only_a_last_fine_digit_may_differ(printed, shown, same):
    assert examples.agree(printed, shown) is same


def test_warnings_stand_in_the_page_on_request_and_are_reported_otherwise(page, capsys):
    text = code("import warnings\nprint(1)\nwarnings.warn('few rows')\nprint(2)")
    assert refresh(page, text) == text + output("1\n2")
    assert "does not show this UserWarning: few rows" in capsys.readouterr().err
    text = f"<!-- show warnings -->\n{text}"
    assert refresh(page, text) == text + output("1\nUserWarning: few rows\n2")


def test_a_block_can_be_left_out(page):
    text = "<!-- not run -->\n" + code("1 / 0") + output("by hand")
    assert refresh(page, text) == text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# Title\n\n" + code("x = 1\n1 / 0"), 'page.md", line 5'),
        ("- item\n\n  ```python\n  print(1)\n  ```\n", "line 3: move this example"),
        ("<!-- table: LICENSE -->\n\nText\n", "needs an <!-- end -->"),
        ("<!-- table: LICENSE -->\n<!-- names: ols -->\n<!-- end -->\n", "line 1"),
        ("<!-- table: absent.md -->\n<!-- end -->\n", "absent.md"),
        ("<!-- names: absent -->\n<!-- end -->\n", "absent"),
        (code("x = 1") + "\n![A line](figures/line.png)\n", "draws no figure"),
    ],
)
def test_a_fault_is_named_and_the_page_is_kept(page, capsys, text, message):
    assert run(page, text) == 1
    assert message in capsys.readouterr().err
    assert page.read_text() == text


def test_a_table_follows_its_file(page, monkeypatch):
    monkeypatch.setattr(pages, "ROOT", page.parent)
    results = page.parent / "size.md"
    results.write_text("| size |\n|---|\n| 4.201 |\n")
    text = refresh(page, "<!-- table: size.md -->\n<!-- end -->\n\nAfter\n")
    table = "| size |\n|---|\n| 4.201 |\n"
    assert text == f"<!-- table: size.md -->\n\n{table}\n<!-- end -->\n\nAfter\n"
    results.write_text(table.replace("4.201", "4.202"))
    assert main([str(page), "--check"]) == 1


def test_names_get_their_file_purpose_and_arguments(page):
    text = refresh(page, "<!-- names: fracdiff\nDataError -->\n<!-- end -->\n")
    function, exception = (line for line in text.split("\n") if line.startswith("| ["))
    file = page.parent / function.split("](")[1].split(")")[0]
    assert "def fracdiff(" in file.read_text(encoding="utf-8")
    assert "<br>`(x, d" in function
    assert "<br>" not in exception


def test_a_figure_is_saved_and_the_check_asks_only_that_it_exists(page):
    text = code("import matplotlib.pyplot as plt\nplt.plot([0, 1])")
    text += "\n![A line](figures/line.png)\n"
    path = page.parent / "figures" / "line.png"
    assert run(page, text, "--check") == 1
    assert refresh(page, text) == text
    with Image.open(path) as image:
        assert len(image.getcolors()) > 2
    path.write_bytes(b"drawn elsewhere")
    assert main([str(page), "--check"]) == 0
    assert path.read_bytes() == b"drawn elsewhere"
