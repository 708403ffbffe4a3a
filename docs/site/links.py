"""A Sphinx extension: public names, and the pages that docstrings mention, become links."""

import dataclasses
import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.nodes import make_refnode

_CLASS_NAME = re.compile(r"\b([A-Z]\w+)")
_PAGE = re.compile(r"\bdocs/([\w-]+)\.md")


def setup(app: Sphinx) -> None:
    """Sphinx calls this."""
    app.connect("doctree-resolved", _link_names)
    app.connect("autodoc-process-docstring", _link_pages)
    app.connect("autodoc-process-signature", _hide_constructor)


def _link_names(app: Sphinx, tree: nodes.document, page: str) -> None:
    targets = {}
    for full_name, entry in app.env.domains.python_domain.objects.items():
        if not entry.aliased and entry.objtype in ("function", "class", "exception", "data"):
            words = full_name.split(".")
            for start in range(len(words)):  # ecg.delineate is as good as delineate
                targets.setdefault(".".join(words[start:]), entry)

    def linked(node: nodes.Node) -> nodes.Node:
        entry = targets.get(node.astext().removesuffix("()"))
        if entry is None or entry.docname == page:
            return node
        return make_refnode(app.builder, page, entry.docname, entry.node_id, node)

    for code in list(tree.findall(nodes.literal)):
        if not isinstance(code.parent, nodes.reference | nodes.title):
            code.replace_self(linked(code.deepcopy()))
    for term in [*tree.findall(nodes.term), *tree.findall(nodes.classifier)]:
        for text in list(term.findall(nodes.Text)):
            if not isinstance(text.parent, nodes.strong | nodes.literal | nodes.reference):
                parts = _CLASS_NAME.split(text)
                text.parent.replace(text, [linked(nodes.Text(part)) for part in parts])


def _link_pages(
    app: Sphinx, kind: str, name: str, value: object, options: object, lines: list[str]
) -> None:
    lines[:] = [_PAGE.sub(r":doc:`/\1`", line) for line in lines]


def _hide_constructor(
    app: Sphinx, kind: str, name: str, value: object, *_: object
) -> tuple[str, None] | None:
    """Results are returned and not built, so their twenty fields are no signature."""
    is_result = dataclasses.is_dataclass(value) or name == "matlab_bridge.Dataset"
    return ("", None) if is_result and not name.endswith(".Template") else None
