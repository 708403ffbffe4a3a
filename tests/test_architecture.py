import ast
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from effint.intervals.registry import METHOD_NAMES

ROOT = Path(__file__).parent.parent
LIGHT = {"effint", "matlab_bridge", "numpy", *sys.stdlib_module_names}


@pytest.fixture(scope="module")
def nodes():
    """Every node of the source, with its file."""
    paths = (*(ROOT / "effint").rglob("*.py"), *(ROOT / "matlab_bridge").rglob("*.py"))
    return [(path, node) for path in paths for node in ast.walk(ast.parse(path.read_bytes()))]


def test_no_code_outside_a_method_compares_its_name(nodes):
    for path, node in nodes:
        if isinstance(node, ast.Compare) and "method" in ast.unparse(node):
            texts = {part.value for part in ast.walk(node) if isinstance(part, ast.Constant)}
            assert not texts & set(METHOD_NAMES) - {path.parent.name}, (path, node.lineno)


def test_only_heavy_packages_are_imported_inside_functions(nodes):
    for path, function in nodes:
        for node in ast.walk(function) if isinstance(function, ast.FunctionDef) else ():
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", node.names[0].name)
                assert module.partition(".")[0] not in LIGHT, (path, node.lineno)


def test_no_algorithm_is_in_a_package_file(nodes):
    definitions = {path for path, node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    assert not [path for path in definitions if path.name == "__init__.py"]


def test_no_private_name_is_imported(nodes):
    for path, node in nodes:
        if isinstance(node, ast.ImportFrom):
            assert not any(re.match(r"_[^_]", alias.name) for alias in node.names), path


def test_kernels_work_where_numba_cannot_cache():
    code = "from effint.eeglab import calcnegentropy; print(round(48 * calcnegentropy([1, -1])))"
    nowhere = {"NUMBA_CACHE_LOCATOR_CLASSES": "IPythonCacheLocator"}
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | nowhere, capture_output=True, text=True
    )
    assert done.stdout == "4\n", done.stderr
