"""What the first release stored still opens, and its numbers still come out."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from sklearn.base import clone

import effint
from matlab_bridge import read_set
from tests.helpers import assert_same_tree

FOLDER = Path(__file__).parent / "format_1"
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
