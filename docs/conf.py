"""Sphinx's settings."""

import inspect
import re
import sys
from pathlib import Path

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.addnodes import pending_xref
from sphinx_gallery.sorting import ExplicitOrder

import fastsinc

project, release = "fastsinc", fastsinc.__version__
extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.viewcode",
    "sphinx_copybutton",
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

# A copy has the code of an example, without its prompts and its output.
copybutton_exclude = ".linenos, .gp, .go"
# Browsers show MathML by themselves, whereas MathJax would be loaded from the web.
html_math_renderer = "mathml"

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


def module_of_source(app, module, name):
    """Public names claim a public module, but the link must lead to the file that has the code."""
    item = inspect.unwrap(getattr(sys.modules[module], name.partition(".")[0]))
    members = vars(item).values() if inspect.isclass(item) else [item]
    for member in filter(inspect.isfunction, members):
        path = Path(inspect.unwrap(member).__code__.co_filename).with_suffix("")
        if path.is_relative_to(package := Path(fastsinc.__file__).parent):
            return ".".join(path.relative_to(package.parent).parts).removesuffix(".__init__")
    return None


def write_mathml(translator, node):
    is_block = isinstance(node, nodes.math_block)
    translator.body.append(tex2mathml(" ".join(node.astext().split()), as_block=is_block))
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.connect("viewcode-follow-imported", module_of_source)
    app.connect("source-read", link_scripts_to_their_pages)
    app.connect("doctree-read", link_public_names)
