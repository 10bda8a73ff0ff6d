"""Sphinx's settings."""

import fastsinc

project, release = "fastsinc", fastsinc.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 2
autodoc_typehints = "none"
autodoc_default_options = {"members": True, "special-members": "__call__"}
numpydoc_show_class_members = False
exclude_patterns = ["_build"]
html_theme_options = {"page_width": "1150px"}
