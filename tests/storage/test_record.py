from pathlib import Path

import numpy as np
import pytest

import effint
from effint import EffintWarning, InputError, eeglab
from matlab_bridge import read_set
from tests.helpers import assert_same_tree, make_dataset


def stored(tmp_path, add_events=False, **options):
    dataset = eeglab.pop_epoch(make_dataset(seconds=100), ["go"], [-1, 2]).EEG
    dataset.set_etc("lab", {"note": "Иван"})
    result = effint.find_intervals(dataset, "go", **options)
    effint.write_intervals(result, tmp_path / "a.set", add_events=add_events)
    return result, read_set(tmp_path / "a.set")


@pytest.mark.parametrize(
    "options",
    [{}, {"method": "likelihood", "channels": ["E3", 0]}, {"method": "matlab", "components": [1]}],
)
def test_a_result_comes_back_and_nothing_else_changes(tmp_path, options):
    result, dataset = stored(tmp_path, **options)
    back = effint.read_intervals(tmp_path / "a.set")
    assert (back.stale, back.settings, back.labels) == (None, result.settings, result.labels)
    np.testing.assert_allclose(
        back.to_frame().select_dtypes("number"), result.to_frame().select_dtypes("number")
    )
    np.testing.assert_allclose(np.atleast_2d(dataset.etc.effint.onset_ms), 1000 * result.onset.T)
    for name in set(result.dataset.fields) - {"etc", "history"}:
        assert_same_tree(result.dataset.fields[name], dataset.fields[name], name)
    assert (dataset.etc.lab.note, dataset.etc.effint.format) == ("Иван", 1)
    assert dataset.history.startswith(result.dataset.history + "\n% effint")


def test_added_events_match_effints_and_a_second_run_replaces_them(tmp_path):
    result, dataset = stored(tmp_path, add_events=True, components=[1])
    record = dataset.get_etc("effint")
    added = [event for event in dataset.event if event.type == "effint_IC2"]
    for event, number in zip(added, record["event"][0].astype(int), strict=True):
        entry = record["EFFINTS"][1, number]
        assert (event.latency, event.duration) == (
            entry["offset"] + entry["left"],
            entry["right"] - entry["left"],
        )
        assert (entry["event"], record["EFFINTS"][0, number]["negentropy"]) == ("go", -1)
    effint.write_intervals(
        effint.find_intervals(dataset, "go", components=[2]), tmp_path / "b.set", add_events=True
    )
    assert sorted(read_set(tmp_path / "b.set").event_types) == ["effint_IC3"] * len(
        result.events
    ) + ["go"] * len(result.events)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: setattr(d, "data", d.data[:, :, 1:]), "32 epochs"),
        (lambda d: setattr(d, "data", d.data[:, :, ::-1]), "samples have changed"),
        (lambda d: d.set_ica(np.eye(3), np.eye(3), np.eye(3), range(3)), "ICA was redone"),
        (lambda d: setattr(d.event[3], "latency", d.event[3].latency + 5), "events"),
    ],
)
def test_staleness(tmp_path, change, cause):
    result, dataset = stored(tmp_path)
    change(dataset)
    with pytest.warns(EffintWarning, match=f"stale.*{cause}"):
        back = effint.read_intervals(dataset)
    np.testing.assert_allclose(back.onset, result.onset)
    with pytest.raises(InputError, match="stale"):
        effint.interval_quality(back)


def test_rescaled_weights_and_other_new_events_are_not_stale(tmp_path):
    result, dataset = stored(tmp_path)
    dataset.icaweights = (3 * dataset.icaweights).astype(np.float32)
    dataset.add_events([{"type": "note", "latency": 1}])
    np.testing.assert_array_equal(effint.read_intervals(dataset).events, result.events + 1)


def test_absent_newer_and_damaged_records(tmp_path):
    with pytest.raises(InputError, match="no effint result"):
        effint.read_intervals(make_dataset())
    dataset = stored(tmp_path)[1]
    del dataset.etc.effint[0]["score"]
    with pytest.raises(InputError, match="damaged"):
        effint.read_intervals(dataset)
    dataset.etc.effint.format = 2
    with pytest.raises(InputError, match=r"format 2.*Upgrade"):
        effint.read_intervals(dataset)


def test_files_stored_in_format_1_still_open():
    from effint.storage.settings_file import read_settings_file
    from effint.storage.study_record import read_record

    folder = Path(__file__).parent / "format_1"
    result = effint.read_intervals(folder / "result.set")
    table = np.genfromtxt(folder / "result.csv", delimiter=",", names=True)
    assert result.stale is None
    np.testing.assert_allclose(1000 * result.onset.ravel(), table["onset_ms"])
    np.testing.assert_allclose(result.pvalue.ravel(), table["pvalue"])
    assert len(effint.read_companion(folder / "result.set", "ecg")["beats"]) == 62
    assert read_record(folder / "record.json")["settings"] == read_settings_file(
        folder / "settings.toml"
    )
