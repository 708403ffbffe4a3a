import ast
import os
import subprocess
import sys
from pathlib import Path

from effint.intervals.registry import METHOD_NAMES

ROOT = Path(__file__).parent.parent


def source_trees():
    for path in (*(ROOT / "effint").rglob("*.py"), *(ROOT / "matlab_bridge").rglob("*.py")):
        yield path, ast.parse(path.read_text("utf-8"))


def test_no_code_outside_a_method_compares_its_name():
    for path, tree in source_trees():
        for node in ast.walk(tree):
            if isinstance(node, ast.Compare) and "method" in ast.unparse(node):
                texts = {part.value for part in ast.walk(node) if isinstance(part, ast.Constant)}
                assert not texts & set(METHOD_NAMES) - {path.parent.name}, (path, node.lineno)


def test_only_other_packages_are_imported_inside_functions():
    for path, tree in source_trees():
        for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
            for node in ast.walk(function):
                if isinstance(node, ast.ImportFrom):
                    assert not node.module.startswith(("effint", "matlab_bridge")), path


def test_kernels_work_where_numba_cannot_cache():
    code = "from effint.eeglab import calcnegentropy; print(round(48 * calcnegentropy([1, -1])))"
    nowhere = {"NUMBA_CACHE_LOCATOR_CLASSES": "IPythonCacheLocator"}
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | nowhere, capture_output=True, text=True
    )
    assert done.stdout == "4\n", done.stderr
