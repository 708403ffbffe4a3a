"""Real recordings open with the samples and events that MNE finds."""

import re
import shutil
import warnings
from functools import partial

import mne
import numpy as np
import pytest

import effint
from matlab_bridge import read_set, write_set
from tests.recordings.formats.writers import events_of

ANALOG = "multiple_annotation_chans.bdf"
READERS = {
    "MB0400FU.EEG": mne.io.read_raw_nihon,
    ANALOG: mne.io.read_raw_bdf,
    "scan41_short.cnt": partial(mne.io.read_raw_cnt, data_format="int16"),
    "test-ref.cnt": mne.io.read_raw_ant,
    "test_1ch.gdf": mne.io.read_raw_gdf,
    "test_bdf_stim_channel Curry 8.cdt": mne.io.read_raw_curry,
    "test_egi_multiepoch_paused.mff": mne.io.read_raw_egi,
}


@pytest.mark.parametrize("name", READERS)
def test_samples_and_events_are_mnes_and_survive_saving(real_data, tmp_path, name):
    path = real_data / "formats" / name
    with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
        raw = READERS[name](path, preload=True)
    with warnings.catch_warnings(record=True, action="always") as caught:
        write_set(effint.load_recording(path), tmp_path / "a.set")
    assert ["analog signal" in str(w.message) for w in caught] == [True] * (name == ANALOG)
    dataset = read_set(tmp_path / "a.set")
    assert (dataset.srate, dataset.channel_labels) == (raw.info["sfreq"], raw.ch_names)
    plain = [
        kind == "stim" or label.startswith("acc")  # acceleration, in g
        for label, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True)
    ]
    expected = raw.get_data() * np.where(plain, 1, 1e6)[:, None]
    np.testing.assert_allclose(dataset.data, expected, rtol=1e-6)
    ours = [event for event in events_of(dataset) if event[0] != "boundary"]
    assert [kind for kind, _ in ours] == list(raw.annotations.description)
    # MNE starts a pause between two samples, and a dataset at its first sample.
    slack = np.where(raw.annotations.description == "BAD_ACQ_SKIP", 0.51, 0.02)
    late = np.array([at for _, at in ours]) - 1 - raw.annotations.onset * dataset.srate
    assert (np.abs(late) <= slack).all()


@pytest.fixture
def curry(real_data):
    """The real recording as read, and its header's and its events' text."""
    path = real_data / "formats" / "test_bdf_stim_channel Curry 8.cdt"
    texts = (path.with_suffix(end).read_text("utf-8-sig") for end in (".cdt.dpa", ".cdt.cef"))
    return effint.load_recording(path), *texts


def test_curry_7_in_a_windows_code_page_with_a_space_in_a_label(curry, tmp_path):
    known, header, events = curry
    (tmp_path / "a.dat").write_bytes(known.data.T.astype("<f4").tobytes())
    parameters, mark, labels = header.replace("\nC3\n", "\nC3 hémi\n").partition("\nLABELS START")
    for ending, text in {".dap": parameters, ".rs3": mark + labels, ".cef": events}.items():
        (tmp_path / f"a{ending}").write_text(text, "cp1252", "replace", newline="\r\n")
    dataset = effint.load_recording(tmp_path / "a.dat")
    assert dataset.channel_labels == ["C3 hémi", "C4", "Cz"]
    assert events_of(dataset) == events_of(known)
    np.testing.assert_allclose(dataset.data, known.data, rtol=1e-6)


def test_curry_as_text_and_without_events(curry, tmp_path):
    known, header, _ = curry
    np.savetxt(tmp_path / "a.cdt", known.data.T, "%.9g", "\t")
    header = re.sub(r"(DataByteOrder *=|DataFormat *=).*", r"\1 ASCII", header)
    (tmp_path / "a.cdt.dpa").write_text(header, "utf-8")
    dataset = effint.load_recording(tmp_path / "a.cdt")
    assert dataset.event_types == []
    np.testing.assert_allclose(dataset.data, known.data, rtol=1e-6)


def test_nihon_kohden_without_its_log_says_so(real_data, tmp_path):
    alone = shutil.copyfile(real_data / "formats" / "MB0400FU.EEG", tmp_path / "a.eeg")
    with pytest.warns(effint.EffintWarning, match=r"a\.LOG, is missing"):
        assert effint.load_recording(alone).event_types == []
