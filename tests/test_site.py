"""CI builds the site itself; these hold what a build without warnings does not show."""

import re
import shutil
from importlib import import_module

from docs.site.pages import ROOT, guide_pages
from docs.site.public import PACKAGES
from docs.site.reference import reference_pages
from effint.cli.entry import COMMANDS


def test_a_new_page_joins_the_navigation(tmp_path):
    (tmp_path / "docs").mkdir()
    shutil.copy(ROOT / "CONTRIBUTING.md", tmp_path)
    (tmp_path / "README.md").write_text(
        "[a](docs/a.md)\n## Manual\n[z](docs/z.md#top) [b](docs/b.md)"
    )
    for name in "abz":
        (tmp_path / "docs" / f"{name}.md").write_text("[rules](../CONTRIBUTING.md#checks)")
    pages = guide_pages(tmp_path)
    assert re.findall(r"\w+\.md", pages["guide.md"]) == ["z.md", "b.md", "a.md"]
    assert pages["a.md"] == "[rules](contributing.md#checks)"


def test_the_reference_has_every_public_name_and_command():
    pages = reference_pages()
    for package in PACKAGES:
        for name in set(import_module(package).__all__) - {"eeglab", "companions"}:
            is_constant = f"py:data:: {name}\n" in pages[f"reference/{package}.rst"]
            assert is_constant or f"reference/{package}.{name}.rst" in pages
    for command in COMMANDS:
        assert f"usage: effint {command} " in pages["commands.md"]
