"""The demo works, and so does every example in the manual."""

import re
import shlex
import shutil
from contextlib import chdir
from pathlib import Path

import pytest

from effint.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture(scope="module")
def demo_folder(tmp_path_factory, shared):
    def run_demo():
        with chdir(folder := tmp_path_factory.mktemp("manual")):
            assert main(["demo"]) == 0
        return folder / "effint-demo"

    return shared("demo_folder", run_demo)


def test_the_demo_leaves_its_files_and_overwrites_nothing(demo_folder):
    assert {path.suffix for path in demo_folder.iterdir()} == {".set", ".csv", ".png", ".html"}
    page = (demo_folder / "demo_joint.html").read_text("utf-8")
    assert "together show 3 responses" in page and "Nothing reliably follows" not in page
    assert main(["demo", "-o", str(demo_folder)]) == 2


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, demo_folder, tmp_path, monkeypatch):
    text, names = page.read_text("utf-8"), {}
    for link in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / link).exists(), link
    shutil.copytree(demo_folder, tmp_path / "effint-demo")
    monkeypatch.chdir(tmp_path)
    for language, code in re.findall(r"```(python|sh)\n(.*?)```", text, re.S):
        if language == "python":
            exec(code, names)
            continue
        for line in code.splitlines():
            assert main(shlex.split(line)[1:]) == 0, line
