"""Sphinx's settings. From the repository's root: sphinx-build -W -c docs . site

The root is the source folder, so that a link between any two pages is the same in the site as in
the plain files. The pages hold no Sphinx markup: site/pages.py adds what the site needs.
"""

import sys
from pathlib import Path

import ot_crackwave

sys.path.insert(0, str(Path(__file__).parent / "site"))

project = "ot_crackwave"
release = ot_crackwave.__version__
copyright = "2026, the ot_crackwave developers"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "pages"]
root_doc = "docs/index"
include_patterns = ["README.md", "CHANGELOG.md", "docs/**", "studies/**"]
exclude_patterns = [".*", "site"]
myst_heading_anchors = 4
highlight_language = "text"
smartquotes = False  # it would turn --set into a dash
default_role = "code"  # the docstrings quote names with single backticks

add_module_names = False
autodoc_typehints = "none"  # the docstrings give each argument's meaning and unit
napoleon_custom_sections = [("Keywords", "params_style")]
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"ot_crackwave {release}"
html_static_path = ["site/manual.css"]
html_css_files = ["manual.css"]
html_extra_path = ["site/index.html"]
html_copy_source = False
