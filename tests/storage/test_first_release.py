"""What the first release stored still opens, its names still work, and its numbers come out."""

import argparse
import inspect
import json
import pickle
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest
from sklearn.base import clone

import effint
from matlab_bridge import read_set
from tests.helpers import assert_same_tree
from tests.storage import first_program

FOLDER = Path(__file__).parent / "format_1"
PUBLIC = json.loads((FOLDER / "public.json").read_text("utf-8"))
SINGLE_ROUNDING = 2e-6  # a log ratio near 0 is a difference of single-precision terms of about 10


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("method", ["likelihood", "negentropy", "amplitude"])
def test_pickled_features(method):
    features = pickle.loads((FOLDER / f"features_{method}.pickle").read_bytes())
    with np.load(FOLDER / "features.npz") as known:
        epochs = known["epochs"]
        np.testing.assert_allclose(features.transform(epochs[20:]), known[method], rtol=1e-4)
        anew = clone(features).fit_transform(epochs[:20])
        np.testing.assert_allclose(anew, known[f"{method}_fit"], rtol=1e-4, atol=SINGLE_ROUNDING)


@pytest.mark.parametrize("method", ["matlab", "negentropy", "amplitude"])
def test_stored_results(method, tmp_path):
    stored = effint.read_intervals(FOLDER / f"{method}.set")
    anew = effint.find_intervals(stored.dataset, "go", method=method)
    for name in ("onset", "offset", "score"):
        np.testing.assert_allclose(getattr(anew, name), getattr(stored, name), rtol=1e-9)
    effint.write_intervals(stored, tmp_path / "again.set")
    old, new = (d.get_etc("effint") for d in (stored.dataset, read_set(tmp_path / "again.set")))
    assert_same_tree(old["EFFINTS"], new["EFFINTS"])


def test_names_and_attributes_remain():
    for name, attributes in PUBLIC["attributes"].items():
        value = resolve_name(name)
        assert set(attributes) <= {*dir(value), *getattr(value, "__dataclass_fields__", ())}, name


def test_arguments_keep_their_names_places_and_defaults():
    for name, old in PUBLIC["functions"].items():
        parameters = inspect.signature(resolve_name(name)).parameters.values()
        bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
        positional = [str(p) for p in bare if p.kind < p.KEYWORD_ONLY]
        keywords = next((i for i, word in enumerate(old) if word == "*" or "**" in word), len(old))
        assert positional[:keywords] == old[:keywords], name
        assert set(old) - {"*"} <= set(map(str, bare)), name
        assert all(str(p) in old or p.default is not p.empty or "*" in str(p) for p in bare), name


@pytest.mark.parametrize("command", PUBLIC["flags"])
def test_flags_take_what_they_took(command):
    parser = argparse.ArgumentParser()
    import_module(f"effint.cli.flags.{command.replace('-', '_')}").add_arguments(parser)
    actions = parser._actions  # noqa: SLF001 (argparse has no public list)
    by_flag = {
        flag: action for action in actions for flag in action.option_strings or [action.dest]
    }
    for flags, (count, choices) in PUBLIC["flags"][command].items():
        for action in (by_flag[flag] for flag in flags.split()):
            assert action.nargs == count, flags
            assert action.choices is None or set(choices) <= set(action.choices), flags


@pytest.mark.parametrize("part", first_program.PARTS, ids=lambda part: part.__name__)
def test_a_program_gets_the_same_numbers(part, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with np.load(FOLDER / "numbers.npz") as known:
        for name, values in first_program.numbers_of(part).items():
            # Spindles have a better detector, which takes their middles from other edges.
            slack = 0.05 if name == "spindles" else SINGLE_ROUNDING
            np.testing.assert_allclose(values, known[name], rtol=1e-6, atol=slack, err_msg=name)
