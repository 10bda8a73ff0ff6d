"""Sphinx's settings."""

import re

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx_gallery.sorting import ExplicitOrder

import fastsinc

project, release = "fastsinc", fastsinc.__version__
extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx_design",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["_build", "_templates", "examples"]
templates_path = ["_templates"]
default_role = "py:obj"
myst_enable_extensions = ["colon_fence", "dollarmath"]
myst_heading_anchors = 3

autodoc_typehints = "none"
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

sphinx_gallery_conf = {
    "examples_dirs": "examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "within_subsection_order": ExplicitOrder(
        [
            "resample_wav.py",
            "envelope.py",
            "delay.py",
            "sensor_log.py",
            "large_file.py",
            "refractive_index.py",
            "inverse_problem.py",
            "*",
        ]
    ),
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": float("inf"),
    "show_signature": False,
}

html_theme = "pydata_sphinx_theme"
html_title = "fastsinc"
html_static_path = ["_static"]
html_css_files = ["style.css"]
html_show_copyright = html_show_sourcelink = False
html_theme_options = {"header_links_before_dropdown": 7, "navbar_align": "left"}
html_sidebars = {page: [] for page in ("index", "install", "tutorial")}


def link_scripts_to_their_pages(app, page, source):
    """A link to a script works in a checkout. On the site, it should lead to the script's page."""
    source[0] = re.sub(r"\]\(examples/(\w+)\.py\)", r"](gallery/\1.rst)", source[0])


def link_public_names(app, tree):
    """Make each `fastsinc.name` in a Markdown page a link to its reference page."""
    for code in list(tree.findall(nodes.literal)):
        name = re.fullmatch(r"(fastsinc\.[\w.]+)(\(.*\))?", code.astext())
        if name and not isinstance(code.parent, pending_xref | nodes.reference):
            link = pending_xref("", refdomain="py", reftype="obj", reftarget=name[1])
            code.replace_self(link)
            link += code


def setup(app):
    app.connect("source-read", link_scripts_to_their_pages)
    app.connect("doctree-read", link_public_names)
