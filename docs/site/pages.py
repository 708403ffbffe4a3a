"""The Markdown pages, side by side in one folder, and the navigation between them."""

import re
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).parent.parent.parent
_HOME, _GUIDE = "index.md", "guide.md"
_RENAMED = {"README.md": _HOME, "CONTRIBUTING.md": "contributing.md"}
# The bar at the top of every page. All other pages belong to the guide.
_TOP = {
    "tutorial.md": "Tutorial",
    _GUIDE: "Guide",
    "reference/index.rst": "API reference",
    "commands.md": "Commands",
    "contributing.md": "Contributing",
}
_LINK = re.compile(r"(?<=\]\()(?:\.\./|docs/)?([^)#]+)")


def guide_pages(root: Path = ROOT) -> dict[str, str]:
    """Return the text of each page by its file name.

    The guide is in the order of README's table of pages. A page that the table lacks comes last.
    """
    paths = [*(root / name for name in _RENAMED), *sorted((root / "docs").glob("*.md"))]
    pages = {_renamed(path.name): _relinked(path.read_text("utf-8")) for path in paths}
    listed = _LINK.findall(pages[_HOME].rpartition("\n## Manual\n")[2])
    ordered = dict.fromkeys([*(name for name in listed if name in pages), *pages])
    guide = [name for name in ordered if name not in (_HOME, *_TOP)]
    pages[_GUIDE] = "# Guide\n" + _contents(guide, ":maxdepth: 2")
    pages[_HOME] += _contents((f"{title} <{name}>" for name, title in _TOP.items()), ":hidden:")
    return pages


def _renamed(name: str) -> str:
    return _RENAMED.get(name, name)


def _relinked(text: str) -> str:
    return _LINK.sub(lambda link: _renamed(link[1]), text)


def _contents(entries: Iterable[str], option: str) -> str:
    return "\n".join(["", "```{toctree}", option, "", *entries, "```", ""])
