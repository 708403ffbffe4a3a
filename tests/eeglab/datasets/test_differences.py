"""Where docs/from-eeglab.md says that effint departs from EEGLAB, so no export can tell."""

import numpy as np
import pytest

import effint
from effint import eeglab
from tests.helpers import make_dataset


def test_epochs_do_not_cross_the_number_minus_99():
    dataset = make_dataset(events=[(1, 500), (1, 1500), (-99, 1600.5), (1, 2500)])
    EEG, indices = eeglab.pop_epoch(dataset, [1], [-0.2, 1])
    assert (indices.tolist(), EEG.event_types) == ([1, 3], ["1", "1"])


def test_after_interpolation_the_ica_points_at_the_measured_channels(continuous):
    result = eeglab.pop_interp(continuous, [2], "spherical")
    without = eeglab.pop_select(continuous, "nochannel", [2])
    assert result.icachansind.tolist() == [[1, 3, 4, 5]]
    np.testing.assert_array_equal(result.data[[0, 2, 3, 4]], without.data)
    np.testing.assert_allclose(result.icawinv, eeglab.eeg_checkset(without).icawinv)


def test_an_empty_interpchan_stands_for_the_removed_channels(continuous):
    fewer = eeglab.pop_select(continuous, "nochannel", [2])
    whole = eeglab.pop_reref(
        eeglab.pop_interp(eeglab.pop_editset(fewer, "icaweights", []), continuous.chanlocs), []
    )
    result = eeglab.pop_reref(fewer, [], "interpchan", [])
    np.testing.assert_allclose(result.data, whole.data[[0, 2, 3, 4]], atol=1e-5)


def test_reordered_trials_take_their_events_along(epoched):
    for trials in ([4, 1, 3], [6, 5, 4, 3, 2, 1]):
        result = eeglab.pop_select(epoched, "trial", trials, "sorttrial", "off")
        assert result.event_numbers("urevent").tolist() == trials
        np.testing.assert_array_equal(result.data, epoched.data[:, :, np.array(trials) - 1])


def test_appending_a_channel_spares_the_labels(continuous):
    result = eeglab.pop_chanedit(continuous, "append", 5, "changefield", [6, "labels", "Cz"])
    assert result.channel_labels == continuous.channel_labels
    assert result.chaninfo.nodatchans.labels == "Cz"


def test_a_lookup_that_a_load_replaces_needs_no_file(continuous, tmp_path):
    path = tmp_path / "cap.locs"
    path.write_text("".join(f"{n} {20 * n} 0.4 C{n}\n" for n in range(1, 6)))
    result = eeglab.pop_chanedit(continuous, "lookup", "D:\\gone.elp", "load", [path])
    assert result.channel_labels == ["C1", "C2", "C3", "C4", "C5"]


def test_an_ica_that_cannot_follow_a_reference_is_kept_aside(continuous):
    with pytest.warns(effint.EffintWarning, match="effint_replaced_ica"):
        result = eeglab.pop_reref(continuous, [], "exclude", [5])
    assert not result.has_ica
    (kept,) = result.get_etc("effint_replaced_ica")
    np.testing.assert_array_equal(kept["icaweights"], continuous.icaweights)


def test_named_events_are_not_dropped_for_importannot(continuous, tmp_path):
    eeglab.pop_saveset(continuous, tmp_path / "in.set")
    with pytest.raises(effint.InputError, match="importannot"):
        eeglab.pop_biosig(tmp_path / "in.set", "importannot", "off")


def test_a_stored_label_keeps_its_prefix_and_is_found_without(continuous):
    continuous.chanlocs[1].labels = "EEG Fz"
    for label in ("Fz", "EEG Fz"):
        assert eeglab.pop_select(continuous, "channel", [label]).channel_labels == ["EEG Fz"]
