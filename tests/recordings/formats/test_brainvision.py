import numpy as np
import pytest

import effint
from effint import EffintWarning, InputError
from tests.recordings.formats.writers import WAVES, brainvision, events_of

MARKERS = ["New Segment,,1,1,0", "Stimulus,S  1,51,1,0", "New Segment,,201,1,0"]
EVENTS = [("S  1", 51), ("boundary", 200.5)]


@pytest.mark.parametrize("ending", [".vhdr", ".eeg", ".vmrk"])
def test_renamed_files_find_one_another(tmp_path, ending):
    header = brainvision(tmp_path, "sub-7", "pilot", markers=MARKERS)
    dataset = effint.load_recording(header.with_suffix(ending))
    assert events_of(dataset) == EVENTS
    np.testing.assert_allclose(dataset.data, WAVES / 2)


def test_two_candidates_for_the_samples_are_named(tmp_path):
    brainvision(tmp_path, "pilot", "pilot")
    with pytest.warns(EffintWarning, match="It names pilot"):
        effint.load_recording(brainvision(tmp_path, "sub-7", "pilot"))


@pytest.mark.parametrize(
    ("kind", "unit", "microvolts"),
    [("INT_16", "", 1), ("INT_32", "mV", 1e3), ("IEEE_FLOAT_32", "μV", 1), ("INT_16", "V", 1e6)],
)
def test_numbers_and_units(tmp_path, kind, unit, microvolts):
    dataset = effint.load_recording(brainvision(tmp_path, kind=kind, unit=unit))
    np.testing.assert_allclose(dataset.data, WAVES / 2 * microvolts, rtol=1e-6)
    assert dataset.channel_types == ["EEG", "EEG"]


@pytest.mark.parametrize("page", ["cp1252", "utf-8-sig", "utf-16"])
def test_headers_as_editors_save_them(tmp_path, page):
    header = brainvision(tmp_path, markers=[r"Comment,Réponse\1 tôt,9,1,0"], page=page)
    dataset = effint.load_recording(header)
    assert events_of(dataset) == [("Réponse, tôt", 9)]
    np.testing.assert_allclose(dataset.data, WAVES / 2)


def test_missing_parts_are_named(tmp_path):
    header = brainvision(tmp_path)
    header.with_suffix(".vmrk").unlink()
    with pytest.warns(EffintWarning, match=r"a\.vmrk, are missing"):
        effint.load_recording(header)
    header.with_suffix(".eeg").unlink()
    with pytest.raises(InputError, match=r"put a\.eeg in the same folder"):
        effint.load_recording(header)
