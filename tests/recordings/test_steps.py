import json

import numpy as np
import pytest

import effint
from effint import eeglab
from matlab_bridge import read_set, write_set
from tests.helpers import make_dataset
from validation.scripts import run_translated

STEPS = {"highpass": 1, "lowpass": 45, "notch": [30], "resample": 125, "reference": "average"}
FLAGS = [word for name, value in STEPS.items() for word in (f"--{name}", *np.ravel(value))]
SEARCH = "--events", "go", "--channels", "1", "--method", "amplitude"
EVENTS = [("go", 501), ("go", 1251), ("boundary", 2000.5), ("go", 2502), ("go", 3251)]


def search(source, **steps):
    return effint.find_intervals(source, "go", method="amplitude", **{"channels": [0]} | steps)


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    write_set(make_dataset(seconds=16, events=EVENTS), "in/a.set")
    return tmp_path / "in/a.set"


@pytest.fixture
def by_eeglab(source):
    EEG = eeglab.pop_eegfiltnew(eeglab.pop_loadset(source), 1, 45)
    return eeglab.pop_reref(eeglab.pop_resample(eeglab.pop_eegfiltnew(EEG, 28, 32, [], 1), 125), [])


def assert_prepared(result, expected):
    np.testing.assert_array_equal(result.dataset.data, expected.data)
    np.testing.assert_array_equal(result.dataset.event_latencies, expected.event_latencies)
    np.testing.assert_array_equal(result.onset, search(expected).onset)
    assert {name: result.settings[name] for name in STEPS} == STEPS
    assert not result.stale


def test_python_and_run_equal_eeglabs_functions(source, by_eeglab, cli):
    before = source.read_bytes()
    assert_prepared(search(source, **STEPS), by_eeglab)
    status, text = cli("run", source, "-o", "out.set", *SEARCH, *FLAGS)
    assert status == 0, text
    assert_prepared(effint.read_intervals("out.set"), by_eeglab)
    assert source.read_bytes() == before


def test_a_study_takes_them_from_a_file_and_stores_them(source, by_eeglab, cli, tmp_path):
    lines = (f"{name} = {json.dumps(value)}\n" for name, value in STEPS.items())
    (tmp_path / "lab.toml").write_text("".join(lines))
    for folder, settings in (("out", "lab.toml"), ("again", "out/settings.toml")):
        status, text = cli("study", "in", "-o", folder, *SEARCH, "--settings", settings)
        assert status == 0, text
        assert_prepared(effint.read_intervals(f"{folder}/a.set"), by_eeglab)
    assert cli("study", "in", "-o", "out", *SEARCH, *FLAGS, "--resample", 100)[0] == 0
    assert read_set("out/a.set").srate == 100


def test_the_history_repeats_them_and_a_second_run_does_not(source):
    first = search(source, **STEPS).dataset
    again = run_translated(f"EEG = pop_loadset('{source}');\n{first.history}")["EEG"]
    np.testing.assert_array_equal(again.data, first.data)
    np.testing.assert_allclose(search(first, **STEPS).dataset.data, first.data, atol=1e-6)


def test_a_reference_channel_stays_and_eog_is_left_alone():
    dataset = make_dataset(channels=4, seconds=10, ica=False)
    dataset.chanlocs[3].type = "EOG"
    for reference, subtracted in ((["E2"], dataset.data[1]), ("average", dataset.data[:3].mean(0))):
        data = search(dataset, reference=reference).dataset.data
        np.testing.assert_allclose(data[:3], dataset.data[:3] - subtracted, atol=1e-5)
        np.testing.assert_array_equal(data[3], dataset.data[3])


def test_resampled_epochs_keep_their_marks_and_urevents():
    dataset = eeglab.eeg_checkset(make_dataset(seconds=16), "makeur")
    epochs = eeglab.pop_epoch(dataset, ["go"], [-1, 1.6]).EEG
    epochs.reject.rejmanual = np.array([0, 1, 0, 0])
    with pytest.warns(effint.EffintWarning, match="marked"):
        result = search(epochs, resample=100)
    assert (result.epochs.tolist(), result.dataset.pnts) == ([0, 2, 3], 260)
    assert result.dataset.urevent[0].latency == 201


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--lowpass", 200), "half the sampling rate"),
        (("--highpass", 30, "--lowpass", 1), "below lowpass"),
        (("--notch", 1), "notch"),
        (("--resample", 0), "resample"),
        (("--reference", "M1"), "M1"),
    ],
)
def test_bad_steps_name_their_cause(source, cli, flags, cause):
    status, text = cli("run", source, "-o", "out.set", *SEARCH, *flags)
    assert (status, cause in text) == (2, True), text
