"""Every public function is documented as numpydoc asks, and every docstring's example runs."""

import doctest
import inspect
import re
import shutil
from contextlib import chdir
from importlib import import_module
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import effint
from docs.site.public import PACKAGES, public_objects
from effint.recordings.synthetic import demo_recording
from matlab_bridge import Dataset, write_set

ROOT = Path(__file__).parent.parent
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("effint", "matlab_bridge")
    for path in sorted((ROOT / package).rglob("*.py"))
    if b">>> " in path.read_bytes()
]


@pytest.fixture(scope="module")
def demo_set(tmp_path_factory):
    write_set(demo_recording(), path := tmp_path_factory.mktemp("docstrings") / "demo.set")
    return path


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_examples_give_what_they_show(module, demo_set, tmp_path):
    names = {"np": np, "effint": effint}  # not the module's own, which a reader does not have
    found = doctest.DocTestFinder().find(import_module(module), globs=names)
    tests = [test for test in found if test.examples]
    assert tests
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failures = []
    for test in tests:
        (folder := tmp_path / test.name / "effint-demo").mkdir(parents=True)
        shutil.copy(demo_set, folder)
        with chdir(folder.parent):
            runner.run(test, out=failures.append)
        plt.close("all")
        shutil.rmtree(folder.parent)
    assert not failures, "".join(failures)


def sections_of(text):
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", text, flags=re.M)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def gaps_in(function):
    sections, signature = sections_of(inspect.getdoc(function) or ""), inspect.signature(function)
    headings = re.findall(r"^\S[^:\n]*", sections.get("Parameters", ""), re.M)
    described = set(re.findall(r"\w+", " ".join(headings)))
    yield from (f"parameter {name}" for name in signature.parameters if name not in described)
    returns = inspect.isfunction(function) and signature.return_annotation not in (None, "None")
    if returns and "Returns" not in sections:
        yield "Returns"
    if ">>> " not in sections.get("Examples", ""):
        yield "Examples"


@pytest.mark.parametrize("package", PACKAGES)
def test_public_functions_describe_their_arguments_and_result_and_have_an_example(package):
    functions = {name: f for name, f in public_objects(package).items() if inspect.isfunction(f)}
    if package == "effint":
        functions["IntervalFeatures"] = effint.IntervalFeatures
    if package == "matlab_bridge":
        functions["Dataset.from_arrays"] = Dataset.from_arrays
    assert not {name: gaps for name, f in functions.items() if (gaps := list(gaps_in(f)))}


@pytest.mark.parametrize("package", [*PACKAGES, "effint.eeglab.matlab"])
def test_help_does_not_spell_out_type_aliases(package):
    """The cure is ``from __future__ import annotations`` in the module that defines the name."""
    spelt_out = set()
    for value in public_objects(package).values():
        is_class = inspect.isclass(value)
        for _, member in inspect.getmembers(value) if is_class else [("", value)]:
            if inspect.isfunction(member := getattr(member, "__func__", member)) and re.search(
                r"numpy\.(dtype|_typing)", str(inspect.signature(member))
            ):
                spelt_out.add(member.__module__)
    assert not spelt_out


@pytest.mark.parametrize("package", [*PACKAGES, "effint.eeglab.matlab"])
def test_every_public_name_is_documented(package):
    manual = (ROOT / "docs" / "api.md").read_text("utf-8")
    for name, value in public_objects(package).items():
        assert value.__doc__, name
        assert package not in PACKAGES or f"`{name}`" in manual
