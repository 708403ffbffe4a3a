import json
import warnings

import h5py
import numpy as np
import pytest
import scipy.io

from matlab_bridge import read_set, write_set
from matlab_bridge.dataset import defaults
from tests.helpers import assert_same_tree


@pytest.fixture(scope="module")
def truth(real_data):
    entries = json.loads((real_data / "set" / "truth.json").read_text("utf-8"))
    return {real_data / "set" / name: own for name, own in entries.items() if name.endswith(".set")}


@pytest.fixture(scope="module")
def datasets(truth):
    return {p: read_set(p, header_only=bool(own.get("header_only"))) for p, own in truth.items()}


def test_checksums(truth, datasets, cli):
    for path, own in truth.items():
        assert cli("info", path)[0] == 0
        if own.get("header_only"):
            continue
        dataset = datasets[path]
        flat = dataset.samples.ravel(order="F").astype(float)
        found = [flat.sum(), np.abs(flat).sum(), flat @ (np.arange(flat.size) % 97 + 1)]
        expected = [own[name] for name in ("sum", "sum_abs", "weighted_sum")]
        np.testing.assert_allclose(found, expected, atol=1e-9 * own["sum_abs"], err_msg=path.name)
        assert (flat[0], flat[-1], len(dataset.event_types)) == (
            own["first"],
            own["last"],
            own["n_events"],
        )


def as_others_read(path):
    """The dataset's fields by scipy or, for v7.3, mat-io."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if h5py.is_hdf5(path):
            from matio import load_from_mat

            variables = load_from_mat(path, raw_data=True)
        else:
            variables = scipy.io.loadmat(path, mat_dtype=True, uint16_codec="utf-16-le")
    if "EEG" in variables:
        return {name: variables["EEG"][name][0, 0] for name in variables["EEG"].dtype.names}
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def test_load_and_save_changes_nothing(truth, datasets, tmp_path):
    for path, own in truth.items():
        header_only = bool(own.get("header_only"))
        dataset, copy = datasets[path], tmp_path / path.name
        write_set(dataset, copy, overwrite=True)
        back = read_set(copy, header_only=header_only)
        assert_same_tree(dataset.origin.variables.subsystem, back.origin.variables.subsystem)
        if not header_only:
            assert_same_tree(dataset.samples, back.samples)
        before, after = as_others_read(path), as_others_read(copy)
        meant = {"datfile", "icaact", *(["data"] * dataset.origin.two_files)}
        meant |= set(defaults.REQUIRED) - set(before)
        assert_same_tree(
            *({k: v for k, v in f.items() if k not in meant} for f in (before, after)), path.name
        )
