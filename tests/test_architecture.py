import ast
import os
import re
import subprocess
import sys
from pathlib import Path

from effint.intervals.registry import METHOD_NAMES

ROOT = Path(__file__).parent.parent
LIGHT = {"effint", "matlab_bridge", "numpy", *sys.stdlib_module_names}


def source_trees():
    for path in (*(ROOT / "effint").rglob("*.py"), *(ROOT / "matlab_bridge").rglob("*.py")):
        yield path, ast.parse(path.read_text("utf-8"))


def test_no_code_outside_a_method_compares_its_name():
    for path, tree in source_trees():
        for node in ast.walk(tree):
            if isinstance(node, ast.Compare) and "method" in ast.unparse(node):
                texts = {part.value for part in ast.walk(node) if isinstance(part, ast.Constant)}
                assert not texts & set(METHOD_NAMES) - {path.parent.name}, (path, node.lineno)


def test_only_heavy_packages_are_imported_inside_functions():
    for path, tree in source_trees():
        for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
            for node in ast.walk(function):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    module = getattr(node, "module", node.names[0].name)
                    assert module.partition(".")[0] not in LIGHT, (path, node.lineno)


def test_no_algorithm_is_in_a_package_file():
    for path, tree in source_trees():
        if path.name == "__init__.py":
            assert not any(isinstance(n, ast.FunctionDef | ast.ClassDef) for n in tree.body), path


def test_no_private_name_is_imported():
    for path, tree in source_trees():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                assert not any(re.match(r"_[^_]", alias.name) for alias in node.names), path


def test_kernels_work_where_numba_cannot_cache():
    code = "from effint.eeglab import calcnegentropy; print(round(48 * calcnegentropy([1, -1])))"
    nowhere = {"NUMBA_CACHE_LOCATOR_CLASSES": "IPythonCacheLocator"}
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | nowhere, capture_output=True, text=True
    )
    assert done.stdout == "4\n", done.stderr
