import numpy as np
import pandas as pd
import pytest
import wfdb

import effint
from effint.companions.bumps import SPINDLE_TEMPLATES
from effint.eeglab import pop_epoch
from matlab_bridge import Dataset, read_set, write_set
from validation.signals import (
    pink_noise,
    plant_discharges,
    shared_burst,
    spike_wave_run,
    synthetic_ecg,
)


@pytest.fixture
def run(tmp_path, cli):
    def go(command, dataset, *words):
        write_set(dataset, tmp_path / "in.set")
        outputs = [
            "-o",
            tmp_path / "o.set",
            "--csv",
            tmp_path / "o.csv",
            "--figure",
            tmp_path / "o.png",
        ]
        status, text = cli(command, tmp_path / "in.set", *outputs, *words)
        assert status == 0, text
        tables = effint.read_companion(tmp_path / "o.set", command)
        assert list(pd.read_csv(tmp_path / "o.csv")) == list(next(iter(tables.values())))
        assert (tmp_path / "o.png").stat().st_size > 10_000
        return read_set(tmp_path / "o.set"), tables

    return go


def test_entropy_on_epochs(run):
    rng = np.random.default_rng(0)
    (quiet, *_), (loud, freq, middle) = shared_burst(rng, 0), shared_burst(rng, 0.5)
    dataset, tables = run(
        "entropy", Dataset.from_arrays(np.dstack([quiet, loud]), 1000, xmin=-1), "--add-events"
    )
    row = tables["patterns"].iloc[1]
    assert tables["patterns"]["found"].tolist() == [False, True]
    assert (
        row.band_low_hz < freq < row.band_high_hz
        and row.start_ms < 1000 * (middle - 1) < row.stop_ms
    )
    assert (dataset.epoch[1].eventlatency, dataset.epoch[1].eventduration) == (
        pytest.approx(row.start_ms),
        512,
    )


@pytest.mark.parametrize("words", [(), ("--band", "20", "60", "--reference-ms", "0", "15000")])
def test_entropy_finds_seizures_by_default(run, tmp_path, words):
    data = pink_noise(np.random.default_rng(0), (2, 50 * 128), 128)
    data += 10 * spike_wave_run(50, 128, 20, 32)
    listed = "--seizures-csv", tmp_path / "s.csv"
    dataset, tables = run(
        "entropy", Dataset.from_arrays(data, 128), "--add-events", *listed, *words
    )
    assert list(tables) == ["patterns"] * bool(words) + ["seizures"]
    np.testing.assert_allclose(pd.read_csv(tmp_path / "s.csv")["start_ms"], [20_000], atol=1000)
    (event,) = (event for event in dataset.event if event.type == "effint_seizure")
    found = effint.detect_events(tmp_path / "in.set", "seizures").to_annotations()
    assert (event.latency - 1, event.duration) == (128 * found.onset[0], 128 * found.duration[0])


def test_bumps(run):
    rng = np.random.default_rng(0)
    signal, times, kinds = plant_discharges(pink_noise(rng, 5000, 200), 200, 8, rng)
    dataset, tables = run("bumps", Dataset.from_arrays(signal[None], 200), "--add-events")
    assert tables["discharges"]["kind"].tolist() == list(kinds)
    found = [event.latency for event in dataset.event if "wave" in event.type]
    np.testing.assert_allclose(found, 200 * times + 1, atol=3)


@pytest.mark.parametrize("templates", ["waveforms", "published"])
def test_spindles_last_as_long_as_in_python(run, tmp_path, templates):
    lags = np.arange(2000) / 100 - 12
    signal = pink_noise(np.random.default_rng(0), 2000, 100)
    signal += 3 * np.exp(-8 * lags**2) * np.sin(2 * np.pi * 13 * lags)
    words = "--add-events", "--templates", templates
    dataset, _ = run("bumps", Dataset.from_arrays(signal[None], 100), *words)
    options = {"templates": SPINDLE_TEMPLATES} if templates == "published" else {}
    found = effint.detect_events(tmp_path / "in.set", "spindles", **options).to_annotations()
    (event,) = (event for event in dataset.event if event.type == "effint_spindle")
    expected = 100 * found.onset[0] + 1, 100 * found.duration[0]
    assert (event.latency, event.duration) == pytest.approx(expected)


def test_chains_on_components(run, demo):
    epochs = pop_epoch(demo, ["stimulus"], [-1, 1]).EEG
    dataset, tables = run(
        "chains", epochs, "--components", "2", "--events", "stimulus", "--add-events"
    )
    assert (set(tables["chains"]["label"]), len(tables["comparison"])) == ({"IC2"}, 7)
    assert len(dataset.event) == len(epochs.event) + len(tables["areas"])


def test_heartbeats_become_trials_and_keep_a_stored_result_in_step(run, demo):
    from effint.storage.record import dataset_with_result

    dataset, tables = run("ecg", dataset_with_result(effint.find_intervals(demo, "stimulus")))
    assert tables["variability"]["heart_rate"][0] == pytest.approx(60 / 0.85, abs=2)
    assert len(effint.find_intervals(dataset, "heartbeat", (-0.3, 0.6)).events) == len(
        tables["beats"]
    )
    record = dataset.get_etc("effint")
    assert {record["EFFINTS"][0, int(number)]["event"] for number in record["event"][0]} == {
        "stimulus"
    }
    assert effint.read_intervals(dataset).stale is None


def test_wfdb_in_and_out(tmp_path, cli):
    signal, beats = synthetic_ecg(20, 360)
    wfdb.wrsamp("rec", 360, ["mV"], ["MLII"], signal[:, None], fmt=["16"], write_dir=str(tmp_path))
    outputs = "--annotations", tmp_path / "rec.qrs", "--wave-annotations", tmp_path / "rec.wav"
    assert cli("ecg", tmp_path / "rec", *outputs)[0] == 0
    np.testing.assert_allclose(wfdb.rdann(str(tmp_path / "rec"), "qrs").sample, 360 * beats, atol=2)
    assert "".join(wfdb.rdann(str(tmp_path / "rec"), "wav").symbol[:9]) == "(p)(N)(t)"
    status, text = cli(
        "ecg", tmp_path / "rec.hea", "--annotations", tmp_path / "rec.dat", "--overwrite"
    )
    assert (status, "is the input" in text) == (2, True)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["entropy", "--find", "patterns"], "Nyquist"),
        (["entropy", "--find", "seizures", "--rule", "paper"], "--rule is for patterns"),
        (["entropy", "--reference-ms", "0", "3000"], "reference must last 8 s"),
        (["entropy", "--band", "20", "90", "--channels", "Cz"], "two leads"),
        (["ecg", "--channel", "X"], "no channel 'X'"),
    ],
)
def test_bad_input(demo_file, cli, words, cause):
    status, text = cli(words[0], demo_file, *words[1:])
    assert (status, cause in text) == (2, True), text
