"""The rules for reading and writing .set files, each on a small file made by scipy."""

import errno

import numpy as np
import pytest
import scipy.io

from matlab_bridge import Dataset, MatlabFileError, read_set, write_set
from matlab_bridge.dataset import sample_files, writing
from matlab_bridge.matfile import read_mat
from matlab_bridge.matfile.values import cell_array, is_cell, to_python
from tests.helpers import assert_same_tree, make_dataset

DATA = np.arange(24, dtype=np.float32).reshape(2, 12)
HEADER = {"srate": 4.0, "nbchan": 2.0, "pnts": 12.0, "trials": 1.0, "xmin": 0.0}


def saved(folder, name="a.set", **changes):
    scipy.io.savemat(folder / name, {"EEG": HEADER | {"data": DATA} | changes}, appendmat=False)
    return folder / name


@pytest.mark.parametrize("version", ["v6", "v7", "v7.3"])
@pytest.mark.parametrize(
    "variables",
    [
        {"EEG": HEADER | {"data": DATA}, "note": "kept"},
        HEADER | {"data": DATA},
        {"EEG": HEADER | {"data": "EEGDATA"}, "EEGDATA": DATA},
        {"ALLEEG": HEADER | {"data": DATA}},
    ],
)
def test_every_layout_is_read_and_kept(tmp_path, variables, version):
    scipy.io.savemat(tmp_path / "a.set", variables, appendmat=False)
    write_set(read_set(tmp_path / "a.set"), tmp_path / "b.set", version=version)
    assert list(read_mat(tmp_path / "b.set"))[: len(variables)] == list(variables)
    assert_same_tree(read_set(tmp_path / "b.set").data, DATA)
    header = read_set(tmp_path / "b.set", header_only=True)
    assert (header.pnts, header.has_samples) == (12, False)


def test_nothing_is_squeezed():
    event = {"type": 7, "latency": 2}
    dataset = Dataset.from_arrays(np.zeros((1, 5, 1)), 10, events=[event])
    assert (dataset.data.shape, len(dataset.event), len(dataset.chanlocs)) == ((1, 5, 1), 1, 1)
    assert dataset.event_types == ["7"]


@pytest.mark.parametrize(
    ("changes", "file"),
    [
        ({"data": "C:\\old\\lab\\other.fdt", "filepath": "/gone"}, "other.fdt"),
        ({"data": "renamed.fdt", "setname": "decoy"}, "a.fdt"),
        ({"data": "in set file", "datfile": "other.fdt"}, "other.fdt"),
        ({"data": "a.fdt"}, "A.FDT"),
    ],
)
def test_the_data_file_is_found_and_mapped(tmp_path, changes, file):
    DATA.T.tofile(tmp_path / file)
    (DATA + 1).T.tofile(tmp_path / "decoy.fdt")
    dataset = read_set(saved(tmp_path, **changes))
    assert_same_tree(dataset.data, DATA)
    assert not dataset.data.flags.owndata
    dataset.data[0, 0] = 99
    assert np.fromfile(tmp_path / file, "<f4")[0] == 0


def test_dat_has_time_fastest_and_is_saved_as_fdt(tmp_path):
    DATA.tofile(tmp_path / "a.dat")
    write_set(read_set(saved(tmp_path, data="a.dat")), tmp_path / "b.set")
    assert (tmp_path / "b.fdt").read_bytes() == DATA.T.tobytes()
    fields = read_set(tmp_path / "b.set").fields
    assert fields["data"] == fields["datfile"] == "b.fdt"


def test_embedded_numbers_win_and_datfile_is_cleared(tmp_path):
    (DATA + 1).T.tofile(tmp_path / "a.fdt")
    write_set(read_set(saved(tmp_path, datfile="a.fdt", icaact=DATA)), tmp_path / "b.set")
    back = read_set(tmp_path / "b.set")
    assert_same_tree(back.data, DATA)
    assert (back.datfile, back.icaact.size) == ("", 0)
    assert {"setname", "xmax", "icawinv", "icasphere", "icaweights"} <= set(back.fields)


def test_missing_fields_are_derived(tmp_path):
    dataset = read_set(saved(tmp_path, icaweights=np.diag([2.0, 4]), icasphere=np.eye(2)))
    assert (dataset.xmax, dataset.times[0, 1], dataset.event_types) == (2.75, 250, [])
    np.testing.assert_allclose(dataset.icawinv, np.diag([0.5, 0.25]))
    np.testing.assert_array_equal(dataset.icachansind, [[1, 2]])


@pytest.mark.parametrize(("winv", "factor"), [(np.eye(2) / 2, 0.5 / np.sqrt(2)), (np.eye(2), 1)])
def test_rescaling_on_loading_leaves_the_stored_weights(tmp_path, winv, factor):
    dataset = read_set(saved(tmp_path, icaweights=2 * np.eye(2), icasphere=np.eye(2), icawinv=winv))
    np.testing.assert_allclose(dataset.ica().unmixing, 2 * factor * np.eye(2))
    np.testing.assert_array_equal(dataset.icaweights, 2 * np.eye(2))


def test_ica_that_does_not_fit_matters_only_when_needed(tmp_path):
    dataset = read_set(saved(tmp_path, icaweights=np.eye(3), icasphere=np.eye(3)))
    with pytest.raises(MatlabFileError, match=r"a\.set: the ICA does not fit.*3 channels, not 2"):
        dataset.ica()


def test_a_replaced_ica_is_kept_with_its_labels():
    dataset = make_dataset()
    old = dataset.icaweights.copy()
    dataset.set_etc("ic_classification", {"ICLabel": "labels"})
    dataset.set_ica(np.eye(3), np.eye(3), np.eye(3), range(3))
    (archive,) = dataset.get_etc("effint_replaced_ica")
    np.testing.assert_array_equal(archive["icaweights"], old)
    assert archive["etc_ic_classification"] == {"ICLabel": "labels"}
    assert dataset.get_etc("ic_classification") is None


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"version https://git-lfs.example/spec/v1\noid sha256:0\n", "Git LFS"),
        (b"../../.git/annex/objects/xx/MD5E-s1--0.set\n", "git-annex"),
        (b"not MATLAB" * 30, "not a MAT file"),
    ],
)
@pytest.mark.parametrize("name", ["a.set", "a.fdt"])
def test_strangers_are_named(tmp_path, content, cause, name):
    path = saved(tmp_path, data="a.fdt")
    (tmp_path / name).write_bytes(content)
    if name == "a.fdt" and "it" not in cause:
        cause = f"has {len(content)} bytes.*needs 96"
    with pytest.raises(MatlabFileError, match=f"a.set.*{cause}"):
        read_set(path)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"data": "gone.fdt"}, "missing.*gone.fdt"),
        ({"pnts": 11.0}, "2 x 12.*2 x 11"),
        ({"srate": 0.0}, "srate"),
        ({"trials": 1.5}, "whole number"),
        ({"data": "a.fdt", "pnts": 1e15}, "limit"),
        ({"data": DATA * 1j}, "real numbers"),
    ],
)
def test_bad_headers(tmp_path, changes, cause):
    with pytest.raises(MatlabFileError, match=cause):
        read_set(saved(tmp_path, **changes))


def test_a_mat_file_that_is_no_dataset(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"results": 1})
    with pytest.raises(MatlabFileError, match=r"no EEGLAB dataset.*results"):
        read_set(tmp_path / "a.mat")


def test_new_events_keep_the_tables_consistent():
    events = [{"type": 1, "latency": 6}, {"type": 2, "latency": 16}]
    dataset = Dataset.from_arrays(np.zeros((1, 10, 2)), 100, xmin=-0.05, events=events)
    assert dataset.epoch[1].eventtype == 2
    dataset.urevent = events
    dataset.epoch[0].mine = "kept"
    positions = dataset.add_events([{"type": "x", "latency": 8, "duration": 2}])
    assert (list(positions), dataset.event_types) == ([0, 2], ["1", "x", "2"])
    assert [event.epoch for event in dataset.event] == [1, 1, 2]
    first = to_python(dataset.fields["epoch"])[0]
    assert (first["eventlatency"], first["eventduration"], first["mine"]) == (
        [0, 20],
        [0, 20],
        "kept",
    )
    assert is_cell(dataset.fields["epoch"].records[1]["eventtype"])
    assert "urevent" in dataset.event
    assert_same_tree(dataset.fields["eventdescription"], cell_array([""] * 5))


def test_epoch_latencies_are_rounded_as_in_eeglab():
    event = {"type": "rt", "latency": 1 + 0.1000000049996}
    dataset = Dataset.from_arrays(np.zeros((1, 5, 2)), 1000, events=[event])
    assert dataset.epoch[0].eventlatency == 0.10000001


@pytest.mark.parametrize("name", ["запись 1.set", "LOUD.SET", "it's.v2.set"])
@pytest.mark.parametrize("two_files", [False, True])
def test_awkward_names(tmp_path, name, two_files):
    (folder := tmp_path / "Мои данные").mkdir()
    dataset = make_dataset()
    write_set(dataset, folder / name, two_files=two_files)
    assert_same_tree(read_set(folder / name).data, dataset.data)
    with pytest.raises(MatlabFileError, match="exists"):
        write_set(dataset, folder / name)


def whose(path, old, new):
    found = read_set(path)
    expected = {"old": old, "new": new}[found.setname]
    assert_same_tree(found.data, expected.data)
    return found.setname


@pytest.fixture
def pair(tmp_path):
    old, new = make_dataset(1), make_dataset(2)
    old.setname, new.setname = "old", "new"
    write_set(old, tmp_path / "a.set", two_files=True)
    return tmp_path / "a.set", old, new


def test_the_pair_is_never_mixed_between_renames(pair, monkeypatch):
    move, seen = writing.move_into_place, []

    def watched(*paths):
        seen.append(whose(*pair))
        move(*paths)

    monkeypatch.setattr(writing, "move_into_place", watched)
    write_set(pair[2], pair[0], two_files=True, overwrite=True)
    assert [*seen, whose(*pair)] == ["old", "new", "new", "new"]


def test_a_full_disk_leaves_the_old_pair_and_no_litter(pair, monkeypatch):
    def full(path, samples):
        path.write_bytes(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(sample_files, "write_samples", full)
    with pytest.raises(OSError, match="No space"):
        write_set(pair[2], pair[0], two_files=True, overwrite=True)
    assert whose(*pair) == "old"
    assert sorted(path.name for path in pair[0].parent.iterdir()) == ["a.fdt", "a.set"]


def test_saving_over_the_mapped_file(pair):
    dataset = read_set(pair[0])
    dataset.data[0, 0] = 42
    write_set(dataset, pair[0], overwrite=True)
    assert_same_tree(read_set(pair[0]).data[:, 1:], pair[1].data[:, 1:])
    assert read_set(pair[0]).data[0, 0] == 42
