"""Sphinx's settings. The pages are plain Markdown; the extensions beside this file add what only a site can have."""

import sys
from pathlib import Path

import pyf0

sys.path.insert(0, str(Path(__file__).parent))

project = "pyf0"
release = pyf0.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "navigation",
    "api_reference",
    "command_reference",
    "declared_tables",
    "menu_reference",
]

myst_enable_extensions = ["deflist"]  # for the options of commands
myst_heading_anchors = 3  # levels of headings that links can name, spelt as on GitHub
smartquotes = False  # they would turn an option's two hyphens into a dash
highlight_language = "none"  # indented blocks are equations and samples of files
default_role = "literal"  # docstrings put names in single backticks
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings say in words what an argument takes, and many types are private
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"pyf0 {release}"
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # a page that was opened from disk may not fetch the others to quote them
html_static_path = ["static"]
html_css_files = ["manual.css"]
