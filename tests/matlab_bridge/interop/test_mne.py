import mne
import numpy as np
import pandas as pd
import pytest

import effint
from effint.eeglab import pop_epoch
from matlab_bridge import read_set, write_set

mne.set_log_level("error")


@pytest.fixture
def raw():
    info = mne.create_info(["Fz", "C3", "O2", "EOG"], 200, ["eeg"] * 3 + ["eog"])
    data = 2e-5 * np.random.default_rng(0).laplace(size=(4, 8000))
    raw = mne.io.RawArray(data, info, first_samp=1000).set_montage("standard_1020")
    onsets = np.arange(2, 37, 3.0)
    return raw.set_annotations(mne.Annotations([*onsets, 2.5], 0, ["go"] * len(onsets) + ["press"]))


def test_raw_units_positions_and_events(raw):
    dataset = effint.from_mne(raw)
    np.testing.assert_allclose(dataset.data, 1e6 * raw.get_data())
    assert dataset.channel_types == ["EEG"] * 3 + ["EOG"]
    assert (
        dataset.chanlocs[0].X > 50 and dataset.chanlocs[1].Y > 50 and dataset.chanlocs[1].theta < 0
    )
    assert list(dataset.event_latencies[:3]) == [401, 501, 1001]
    back = effint.to_mne(dataset)
    np.testing.assert_allclose(back.get_data(), raw.get_data())
    assert back.get_channel_types() == raw.get_channel_types()
    np.testing.assert_allclose(back.annotations.onset, raw.annotations.onset - raw.first_time)
    for ours, theirs in zip(back.info["chs"][:3], raw.info["chs"], strict=False):
        np.testing.assert_allclose(ours["loc"][:3], theirs["loc"][:3], atol=1e-9)


def test_triggers_and_joins_become_events(raw):
    pulses = np.zeros((1, raw.n_times))
    pulses[0, 100:105] = 7
    stim = mne.io.RawArray(pulses, mne.create_info(["STI 014"], 200, "stim"), first_samp=1000)
    raw.add_channels([stim], force_update_info=True)
    dataset = effint.from_mne(mne.concatenate_raws([raw, raw.copy()]))
    events = list(zip(dataset.event_types, dataset.event_latencies, strict=True))
    assert [e for e in events if e[0] in ("7", "boundary")] == [
        ("7", 101),
        ("boundary", 8000.5),
        ("7", 8101),
    ]


def test_epochs_keep_all_events_and_give_the_array_result(raw):
    events, codes = mne.events_from_annotations(raw, {"go": 1})
    metadata = pd.DataFrame({"reaction time": np.arange(len(events)) / 10})
    epochs = mne.Epochs(raw, events, codes, -1, 2, baseline=None, metadata=metadata)
    dataset = effint.from_mne(epochs)
    assert dataset.event_types[:3] == ["go", "press", "go"]
    assert (dataset.event[2].reaction_time, dataset.epoch[0].eventlatency) == (0.1, [0, 500])
    result = effint.find_intervals(epochs, "go", channels="all")
    expected = effint.find_intervals_array(epochs.get_data(), 200, -1)
    np.testing.assert_array_equal(result.onset, expected.onset)
    back = effint.to_mne(dataset)
    np.testing.assert_allclose(back.get_data(), epochs.get_data())
    assert (back.tmin, list(back.event_id)) == (-1, ["go"])
    assert [note[::2] for note in back.get_annotations_per_epoch()[0]] == [
        (0, "go"),
        (0.5, "press"),
    ]


def test_ica_both_ways(demo):
    unmixing, mixing, channels = demo.ica()
    raw, ica = effint.to_mne(demo), effint.to_mne_ica(demo)
    np.testing.assert_allclose(
        ica.get_sources(raw).get_data(), unmixing @ demo.data[channels], atol=1e-6
    )
    np.testing.assert_allclose(ica.get_components(), mixing, atol=1e-9)
    np.testing.assert_allclose(effint.from_mne(raw, ica).ica().unmixing, unmixing, atol=1e-9)
    assert effint.to_mne(pop_epoch(demo, ["stimulus"], [-1, 2]).EEG).get_data().shape == (
        30,
        13,
        750,
    )


@pytest.mark.parametrize("name", ["a.edf", "a.bdf", "a.vhdr", "a_raw.fif"])
def test_run_takes_other_formats(raw, tmp_path, cli, name):
    raw = mne.io.RawArray(raw.get_data(), raw.info)
    raw.set_annotations(mne.Annotations(np.arange(2, 37, 3.0), 0, "Stimulus/S  1"))
    raw.save(tmp_path / name) if "fif" in name else raw.export(tmp_path / name)
    status, text = cli(
        "run", tmp_path / name, "-o", tmp_path / "o.set", "--events", "S  1", "--channels"
    )
    assert (status, "12 trials x 4 channels" in text) == (0, True), text
    dataset = read_set(tmp_path / "o.set")
    np.testing.assert_allclose(dataset.data, 1e6 * raw.get_data(), atol=0.02)
    assert (dataset.event_latencies[0], dataset.channel_types[3]) == (401, "EOG")


@pytest.mark.parametrize("name", ["a.edf", "a.vhdr", "a.cnt", "a.fif"])
def test_damaged_foreign_files(tmp_path, cli, name):
    (tmp_path / name).write_bytes(b"nonsense" * 200)
    status, text = cli("info", tmp_path / name)
    assert (status, name in text) == (2, True)


def test_marks_survive_saving(raw, tmp_path):
    raw.info["bads"] = ["C3"]
    raw.annotations.append(raw.first_time + 10, 1.5, "bad blink", extras=[{"by": "ann"}])
    write_set(effint.from_mne(raw), tmp_path / "a.set")
    dataset = read_set(tmp_path / "a.set")
    assert [channel.status for channel in dataset.chanlocs] == ["good", "bad", "good", "good"]
    mark = dataset.event[dataset.event_types.index("bad blink")]
    assert (mark.latency, mark.duration, mark.by) == (2001, 300, "ann")
    assert effint.to_mne(dataset).info["bads"] == ["C3"]


def test_a_bad_stretch_that_begins_before_an_epoch_is_kept(raw):
    raw.annotations.append(raw.first_time + 0.5, 1, "BAD_move")
    events, codes = mne.events_from_annotations(raw, {"go": 1})
    metadata = pd.DataFrame({"hand": pd.array(["left", None] * 6, dtype="string")})
    epochs = mne.Epochs(raw, events, codes, -1, 1, reject_by_annotation=False, metadata=metadata)
    dataset = effint.from_mne(epochs)
    first = dataset.event[0]
    assert (first.type, first.latency, first.duration) == ("BAD_move", 1, 100)
    hands = [dataset.event[index].hand for index in dataset.locking_events[:2]]
    assert hands == ["left", ""]
