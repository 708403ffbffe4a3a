"""The reference: a page for each public name, and the help of each command."""

import inspect
import io
import os
import re
import sys
import textwrap
from collections.abc import Iterable
from contextlib import redirect_stdout, suppress
from unittest.mock import patch

from docs.site.public import MATLAB, PACKAGES, public_objects
from effint.cli.entry import COMMANDS, main

_HELP_COLUMNS = "88"  # as many as a page shows without scrolling
# Some members lack an underscore only because other modules call them; they are not promised.
_PUBLIC_MEMBERS = {"Dataset": {"from_arrays", "copy", "channel_labels"}}
_INTERNAL_MEMBERS = {"column_names", "table_columns"}
_CONVENTIONS = """\
``effint`` and its companions count from 0, in seconds, with MNE's order of axes.
``effint.eeglab`` counts from 1, in milliseconds, with MATLAB's.

The examples assume ``import numpy as np``, ``import effint``, and the folder ``effint-demo`` that
``effint demo`` makes. :doc:`/api` says what later releases keep.
"""


def reference_pages() -> dict[str, str]:
    """Return the text of each page by its path."""
    pages, returned = {}, _returned_classes()
    for package in PACKAGES:
        objects = public_objects(package)
        callables = sorted((name for name in objects if callable(objects[name])), key=str.lower)
        pages[package] = _package_page(package, callables, objects)
        pages |= {f"{package}.{n}": _object_page(package, n, objects[n]) for n in callables}
    pages[MATLAB] = _matlab_page()
    pages |= {f"{c.__module__}.{c.__name__}": _returned_page(c) for c in returned}
    pages["returned"] = (
        _title("What functions return")
        + "Functions make these, and you read them. They are not imported by name.\n\n"
        + _table((f"~{c.__module__}.{c.__name__}" for c in returned), "")
    )
    sections = "\n".join(f"   {name}" for name in (*PACKAGES, MATLAB, "returned"))
    pages["index"] = (
        f"{_title('API reference')}{_CONVENTIONS}\n.. toctree::\n   :maxdepth: 2\n   :titlesonly:\n"
        f"\n{sections}\n"
    )
    paths = {f"reference/{name}.rst": text for name, text in pages.items()}
    return paths | {"commands.md": _commands_page()}


def _title(text: str) -> str:
    return f"{text}\n{'=' * len(text)}\n\n"


def _table(names: Iterable[str], package: str) -> str:
    """Each name with its first sentence, linked to its page."""
    names = list(names)
    pages = (f"{package}.{name}" if package else name.lstrip("~") for name in names)
    rows, entries = (textwrap.indent("\n".join(lines), "   ") for lines in (names, pages))
    summary = f".. autosummary::\n   :signatures: none\n\n{rows}\n"
    return f"{summary}\n.. toctree::\n   :hidden:\n\n{entries}\n"


def _package_page(package: str, callables: list[str], objects: dict[str, object]) -> str:
    page = f"{_title(package)}.. automodule:: {package}\n\n{_table(callables, package)}"
    for name, value in objects.items():
        if name not in callables:
            items = "\n".join(map(repr, value if isinstance(value, tuple) else [value]))
            page += f"\n.. py:data:: {name}\n\n   .. code-block:: python\n\n"
            page += textwrap.indent(items, " " * 6) + "\n"
    return page


def _object_page(package: str, name: str, value: object) -> str:
    if not inspect.isclass(value):
        return f"{_title(name)}.. autofunction:: {package}.{name}\n"
    return f"{_title(name)}.. autoclass:: {package}.{name}{_class_options(value)}"


def _class_options(kind: type) -> str:
    """A class's documented methods and properties, with those that it inherits from our own."""
    members = {
        name
        for base in kind.__mro__
        if _is_ours(base)
        for name, member in vars(base).items()
        if (inspect.isfunction(member) or isinstance(member, property | classmethod))
        and not name.startswith("_")
        and member.__doc__
        and not name.startswith("set_")  # scikit-learn plants these
    }
    if shown := sorted(members & _PUBLIC_MEMBERS.get(kind.__name__, members) - _INTERNAL_MEMBERS):
        return f"\n   :members: {', '.join(shown)}\n"
    return "\n"


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith(("effint", "matlab_bridge"))


def _returned_classes() -> list[type]:
    """The classes that public functions return, and that have no public name of their own."""
    public = [value for package in PACKAGES for value in public_objects(package).values()]
    found = set()
    for function in filter(inspect.isfunction, public):
        known = vars(sys.modules[function.__module__])
        words = re.findall(r"\w+", str(inspect.signature(function).return_annotation))
        found |= {known[word] for word in words if inspect.isclass(known.get(word))}
    unnamed = (kind for kind in found if _is_ours(kind) and kind not in public)
    return sorted(unnamed, key=lambda kind: (kind.__name__, kind.__module__))


def _returned_page(kind: type) -> str:
    head = f"{_title(kind.__name__)}.. currentmodule:: {kind.__module__}\n\n"
    return f"{head}.. autoclass:: {kind.__name__}{_class_options(kind)}"


def _matlab_page() -> str:
    names = sorted(objects := public_objects(MATLAB), key=str.lower)
    kinds = {name: "class" if inspect.isclass(objects[name]) else "function" for name in names}
    entries = "".join(f".. auto{kinds[name]}:: {name}\n   :no-index:\n\n" for name in names)
    return f"{_title(MATLAB)}.. automodule:: {MATLAB}\n\nFunctions\n---------\n\n{entries}"


def _commands_page() -> str:
    page = "# Commands\n\nThe command line counts from 1, in milliseconds.\n\n" + _help()
    return page + "".join(f"\n## effint {name}\n\n{_help(name)}" for name in COMMANDS)


def _help(*command: str) -> str:
    printed = io.StringIO()
    with (
        patch.dict(os.environ, COLUMNS=_HELP_COLUMNS),
        redirect_stdout(printed),
        suppress(SystemExit),
    ):
        main([*command, "--help"])
    return f"```text\n{printed.getvalue()}```\n"
