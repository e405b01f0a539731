"""Sphinx settings. Every code cell of the guides and notebooks runs in each build."""

import shutil
from pathlib import Path

import fracreg

HERE = Path(__file__).parent
shutil.copytree(HERE.parent / "notebooks", HERE / "notebooks", dirs_exist_ok=True)

project = "fracreg"
copyright = "The fracreg developers"
release = fracreg.__version__

extensions = ["myst_nb", "sphinx.ext.autodoc", "numpydoc"]
exclude_patterns = ["_build", "**/.ipynb_checkpoints"]
default_role = "code"
myst_enable_extensions = ["dollarmath"]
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
