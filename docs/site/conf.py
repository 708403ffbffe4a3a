"""Sphinx's settings. Nothing here, or in the pages that it gives, uses the network."""

import effint

project = "effint"
release = effint.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "docs.site.links",
]
myst_heading_anchors = 4  # so that links to headings work as they do in the repository
smartquotes = False  # it would turn --flags into dashes
default_role = "py:obj"

autodoc_typehints = "none"  # the docstrings give the types, with shapes and units
autosummary_generate = False
numpydoc_show_class_members = False
numpydoc_attributes_as_param_list = True
toc_object_entries_show_parents = "hide"

html_theme = "pydata_sphinx_theme"
html_title = f"effint {release}"
html_context = {"default_mode": "auto"}
html_show_search_summary = False  # a browser may not fetch the pages for it from a folder
html_copy_source = html_show_sourcelink = html_show_copyright = False
html_domain_indices = html_use_index = False
html_sidebars = {name: [] for name in ("index", "tutorial", "commands", "contributing")}
html_theme_options = {
    "navbar_align": "left",
    "footer_start": [],
    "footer_end": [],
    "secondary_sidebar_items": {"*": ["page-toc"], "reference/*": []},  # room for examples
}
