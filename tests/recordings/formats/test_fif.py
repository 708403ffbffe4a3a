import mne
import numpy as np
import pytest

import effint
from effint import InputError
from tests.recordings.formats.writers import RATE, WAVES, events_of


@pytest.fixture
def epochs():
    with mne.use_log_level("error"):
        raw = mne.io.RawArray(WAVES * 1e-6, mne.create_info(["C3", "C4"], RATE, "eeg"))
        events = np.array([[100, 0, 1], [300, 0, 2]])
        yield mne.Epochs(raw, events, {"go": 1, "stop": 2}, -0.2, 0.58, None, decim=2, preload=True)


@pytest.mark.parametrize("name", ["a-epo.fif", "a-epo.fif.gz"])
def test_saved_epochs_keep_their_events_and_their_place_in_the_recording(epochs, tmp_path, name):
    epochs.save(tmp_path / name)
    for source in (tmp_path / name, mne.read_epochs(tmp_path / name, preload=False)):
        dataset = effint.load_recording(source)
        assert (dataset.srate, events_of(dataset)) == (50, [("go", 11), ("stop", 51)])
        assert [event.latency for event in dataset.urevent] == [51, 151]
        np.testing.assert_allclose(dataset.data[..., 0], WAVES[:, 80:160:2], rtol=1e-6)


def test_averages_are_named_as_such(epochs, tmp_path):
    epochs.average().save(tmp_path / "a-ave.fif")
    with pytest.raises(InputError, match="it holds averages"):
        effint.load_recording(tmp_path / "a-ave.fif")
