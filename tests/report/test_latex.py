import shutil
import subprocess

import numpy as np
import pytest

from fracreg import compare
from fracreg.report.render.tex_characters import escape


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("R&D %", r"R\&D \%"),
        ("Größe", r"Gr\"{o}\ss{}e"),
        ("[β]", r"{[}$\beta${]}"),
        ("Ωω", r"$\Omega$$\omega$"),
        ("\\_", r"\textbackslash{}\_"),
        ("a--b", "a-{}-b"),
        ("价", "{[}U+4EF7{]}"),
    ],
)
def test_text_is_escaped_once(text, source):
    assert escape(text) == source


def test_type_shrinks_before_columns_stack(make):
    fit = make.fit({"np.log(Brent)": (-0.93, 0.02, 0.0)}, dependent="np.log(WTI)")
    assert r"\small" in compare([fit] * 2).as_latex()
    assert compare([fit] * 4).as_latex().count(r"\toprule") == 1
    assert compare([fit] * 8).as_latex().count(r"\toprule") == 2


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_every_table_compiles_and_fits_the_page(make, awkward_names, tmp_path, size):
    names = [*awkward_names, "W" * 120, "a long name " * 9]
    fits = [make.fit({n: (-1e-9, 0.1, 0.001)}, dependent=n, notes=[n]) for n in names]
    alphabet = " ".join(map(chr, [*range(0x180), *range(0x370, 0x3D0), 0x1EC7, 0x2264]))
    tables = [
        make.summary(names, -np.logspace(-12, 12, len(names))),
        make.summary([f"x{i}" for i in range(90)], notes=[alphabet]),
        make.summary(["x"], conf_int=[[-np.inf, np.inf]], title=" ".join(names)),
        make.test(settings={name: name for name in names}).summary(),
        make.tests().summary(),
        make.memory().summary(),
        make.rank().summary(),
        compare(fits[:6], names=names[:6]),
        compare(fits[-3:], names=names[-3:]),
    ]
    body = "\n".join(table.as_latex() for table in tables)
    (tmp_path / "tables.tex").write_text(
        rf"\documentclass[{size}]{{article}}\usepackage{{booktabs}}"
        rf"\begin{{document}}{body}\end{{document}}",
        encoding="ascii",
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "tables.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    log = (tmp_path / "tables.log").read_text(errors="replace")
    assert run.returncode == 0, log[-1500:]
    assert "Overfull" not in log
    assert "Missing character" not in log
