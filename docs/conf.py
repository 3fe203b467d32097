"""Settings for ``make docs``."""

project = "sage_kpf"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.mathjax"]
default_role = "math"
highlight_language = "none"
myst_heading_anchors = 2
autodoc_member_order = "bysource"
autodoc_typehints = "none"
html_show_copyright = False
mathjax3_config = {"tex": {"macros": {"ZZ": r"\mathbb{Z}", "QQ": r"\mathbb{Q}"}}}
