"""Build the manual from README.md, docs/*.md and the docstrings. Any warning fails the build."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

from docs.site.pages import ROOT, guide_pages
from docs.site.reference import reference_pages

HERE = Path(__file__).parent
_MARK = ".buildinfo"  # Sphinx leaves this in a folder that it built


def main() -> int:
    """Return the exit status."""
    parser = argparse.ArgumentParser(prog="python -m docs.site", description=__doc__)
    parser.add_argument("output", nargs="?", type=Path, default=ROOT / "build" / "manual")
    output = parser.parse_args().output
    if output.exists() and not (output / _MARK).exists():
        parser.error(f"{output} exists and is no earlier build of the manual; name a new folder")
    with tempfile.TemporaryDirectory() as scratch:
        sources, cache, site = (Path(scratch, name) for name in ("sources", "cache", "site"))
        shutil.copytree(ROOT / "docs" / "images", sources / "images")
        for name, text in (guide_pages() | reference_pages()).items():
            (sources / name).parent.mkdir(exist_ok=True)
            (sources / name).write_text(text, "utf-8")
        options = ["--fail-on-warning", "--quiet", "--conf-dir", HERE, "--doctree-dir", cache]
        if status := build_main(list(map(str, [*options, sources, site]))):
            return status
        if output.exists():
            shutil.rmtree(output)
        shutil.copytree(site, output)
    print(f"Wrote {output / 'index.html'}")
    return 0


sys.exit(main())
