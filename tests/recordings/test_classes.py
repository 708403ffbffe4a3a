"""ICLabel's classes: those in the file, and those that mne-icalabel gives."""

import numpy as np
import pytest

import effint
from effint import EffintWarning, InputError
from effint.recordings import iclabel
from effint.recordings.classes import component_classes, with_classes
from matlab_bridge import read_set, write_set
from tests.helpers import make_dataset

NAMES = ["Brain", "Muscle", "Eye", "Heart", "Line Noise", "Channel Noise", "Other"]


def classified():
    dataset = make_dataset()
    table = 0.65 * np.eye(7)[[2, 0, 0]] + 0.05
    dataset.set_etc("ic_classification", {"ICLabel": {"classes": NAMES, "classifications": table}})
    dataset.add_history("EEG = pop_runica(EEG);\nEEG = pop_iclabel(EEG, 'default');")
    return dataset


def test_the_files_classes_choose_components_and_reach_the_table(tmp_path, cli):
    write_set(classified(), tmp_path / "in.set")
    flags = "-o", tmp_path / "o.set", "--events", "go", "--method", "amplitude"
    status, text = cli("run", tmp_path / "in.set", *flags, "--components", "brain")
    assert (status, "component IC1 (classed as eye)" in text) == (0, True), text
    assert effint.read_intervals(tmp_path / "o.set").labels == ("IC2", "IC3")
    frame = effint.find_intervals(classified(), "go", method="amplitude").to_frame()
    assert list(frame.component_class[:4]) == ["eye", "brain", "brain", "eye"]
    np.testing.assert_allclose(frame.class_probability, 0.7)


def test_an_eye_component_is_named_as_one(tmp_path, cli):
    write_set(classified(), path := tmp_path / "in.set")
    assert "2 brain, 1 eye" in cli("info", path)[1]
    flags = "--events", "go", "--method", "amplitude", "--components", "1"
    assert "they are 1 eye" in cli("run", path, *flags, "--report", tmp_path / "r.html")[1]
    assert (tmp_path / "r.html").read_text("utf-8").count("IC1 (eye, 70%)<") == 2
    row = effint.find_intervals(path, "go", method="amplitude").summary().iloc[0]
    assert (row.component_class, row.artefact) == ("eye", "eye")
    assert row.class_probability == pytest.approx(0.7)


def test_marks_hold_within_a_class():
    dataset = classified()
    dataset.reject = {"gcompreject": np.array([0, 1, 0])}
    with pytest.warns(EffintWarning, match="Left out: component IC2"):
        result = effint.find_intervals(dataset, "go", method="amplitude", components="brain")
    assert result.labels == ("IC3",)
    with pytest.raises(InputError, match=r"no component of the class heart.*2 brain, 1 eye"):
        effint.find_intervals(dataset, "go", components="heart")


def test_classes_of_an_earlier_ica_are_not_used(monkeypatch):
    redone, fewer = classified(), classified()
    redone.add_history("EEG = pop_runica(EEG, 'extended', 1);")
    fewer.icaweights = fewer.icaweights[:2]
    assert (component_classes(redone), component_classes(fewer)) == (None, None)
    monkeypatch.setattr(iclabel, "can_classify", lambda: False)
    with pytest.raises(InputError, match=r"effint\[iclabel\]"):
        with_classes(redone)


def test_the_blinks_of_eeglabs_sample_are_called_eye(real_data, tmp_path):
    pytest.importorskip("mne_icalabel")
    dataset = read_set(real_data / "set/eeglab/eeglab_data_epochs_ica.set")
    write_set(with_classes(dataset), tmp_path / "out.set")
    classes = component_classes(read_set(tmp_path / "out.set"))
    blink = 2  # IC3, as EEGLAB's tutorial has it; its map peaks at the forehead
    assert dataset.channel_labels[np.abs(dataset.ica().mixing[:, blink]).argmax()] == "FPz"
    assert (classes.names[blink], classes.probability[blink] > 0.8) == ("eye", True)
    # As mne-icalabel has them when MNE reads the file.
    assert list(classes.names[[0, 1, 3, 4]]) == ["line noise", "brain", "brain", "brain"]
