import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest

import effint
import effint.eeglab

ROOT = Path(__file__).parent.parent
# A module may import from its own layer and from those after it. The rest are the dataset layer.
LAYERS = [
    ("effint.cli", "effint.__main__"),
    ("effint.plots", "effint.study", "effint.studies", "effint.compare", "effint.eeglab"),
    (),
    ("effint.timefreq", "effint.intervals", "effint.companions"),
    (
        "effint.errors",
        *(
            f"effint._{name}"
            for name in ("checks", "jit", "lazy", "numbers", "progress", "version")
        ),
    ),
]


def layer(module):
    matches = (
        n
        for n, names in enumerate(LAYERS)
        if any(f"{module}.".startswith(f"{name}.") for name in names)
    )
    return next(matches, 2)


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_run_one_way():
    for path in (ROOT / "matlab_bridge").rglob("*.py"):
        assert not [name for name in imports(path) if name.startswith("effint")], path
    for path in (ROOT / "effint").rglob("*.py"):
        own = layer(".".join(path.relative_to(ROOT).with_suffix("").parts))
        for name in imports(path):
            assert not name.startswith("effint") or layer(name) >= own, (path, name)
            assert not name.startswith("matlab_bridge") or own <= 2, (path, name)


@pytest.mark.parametrize("package", [effint, effint.eeglab])
def test_every_public_name_loads_and_is_documented(package):
    manual = (ROOT / "docs" / "api.md").read_text("utf-8")
    for name in package.__all__:
        assert getattr(package, name).__doc__
        assert name in manual


def test_kernels_work_where_numba_cannot_cache():
    code = "from effint.eeglab import calcnegentropy; print(round(48 * calcnegentropy([1, -1])))"
    nowhere = {"NUMBA_CACHE_LOCATOR_CLASSES": "IPythonCacheLocator"}
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | nowhere, capture_output=True, text=True
    )
    assert done.stdout == "4\n", done.stderr
