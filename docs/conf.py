"""Sphinx settings.

The pages are plain Markdown. What only Sphinx can show is added as they are read: the
contents from the links of index.md, and the docstrings of the names in reference.md.
The notebooks run in each build.
"""

import inspect
import re
import shutil
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))

import fracreg  # noqa: E402
from docs.refresh import names, pages  # noqa: E402

shutil.copytree(HERE.parent / "notebooks", HERE / "notebooks", dirs_exist_ok=True)

project = "fracreg"
copyright = "The fracreg developers"
release = fracreg.__version__

extensions = ["myst_nb", "sphinx.ext.autodoc", "numpydoc"]
exclude_patterns = ["_build", "**/.ipynb_checkpoints"]
default_role = "code"
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
nb_execution_mode = "force"
nb_execution_raise_on_error = True
nb_execution_timeout = 300
nb_merge_streams = True
autodoc_typehints = "none"
numpydoc_show_class_members = False

html_theme = "furo"
html_title = "fracreg"
html_static_path = ["_static"]
html_css_files = ["output.css"]


def contents(index: str) -> str:
    """A part of the sidebar for each section of the index, with its links."""
    trees = []
    for section in index.split("\n## ")[1:]:
        caption = section.partition("\n")[0]
        entries = "\n".join(re.findall(r"\]\(([\w/-]+)\.(?:md|ipynb)\)", section))
        trees.append(f"```{{toctree}}\n:caption: {caption}\n:hidden:\n\n{entries}\n```")
    return "\n\n".join(trees)


def directive(name: str) -> str:
    """The line that has autodoc describe a public name."""
    found = names.find(name)
    if inspect.isclass(found):
        kind = "exception" if issubclass(found, Exception) else "class"
        return f".. auto{kind}:: fracreg.{name}{'' if names.is_called(name) else '()'}"
    owner = name.rpartition(".")[0]
    if owner and inspect.isclass(names.find(owner)):
        return f".. automethod:: fracreg::{name}"
    return f".. autofunction:: fracreg.{name}"


def with_docstrings(text: str) -> str:
    """Link each table of names to their docstrings, and put those after it."""
    edits = []
    for start, end, kind, words in pages.regions(pages.parse(text)):
        if kind == "names":
            table = names.table(words, lambda n: f"{{py:obj}}`{n} <fracreg.{n}>`")
            directives = "\n".join(map(directive, words))
            new = f"{table}\n\n```{{eval-rst}}\n{directives}\n```\n"
            edits.append((start.map[0], end.map[1], new))
    return pages.apply(text, edits)


def extend(app: object, page: str, source: list[str]) -> None:
    """Turn a page as a git host shows it into the page that Sphinx builds."""
    if page.startswith("notebooks/"):
        return
    text = with_docstrings(source[0].replace("](../notebooks/", "](notebooks/"))
    source[0] = f"{text}\n{contents(text)}\n" if page == "index" else text


def setup(app) -> None:
    """Called by Sphinx."""
    app.connect("source-read", extend)
