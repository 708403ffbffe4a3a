"""Their numbers are checked against EEGLAB by outliers.m and resting_state.m in validation."""

import numpy as np
import pytest

from effint import InputError, eeglab


def test_regular_epochs_are_one_line_of_history(continuous):
    before = len(continuous.event)
    epochs = eeglab.eeg_regepochs(continuous, 2, [-0.5, 1])
    added = epochs.history.removeprefix(continuous.history).split()
    assert " ".join(added) == "EEG = eeg_regepochs(EEG, 2, [-0.5 1]);"
    assert len(continuous.event) == before


def test_regular_epochs_of_data_without_events():
    dataset = eeglab.pop_importdata("data", np.arange(500.0)[None], "srate", 100)
    epochs = eeglab.eeg_regepochs(dataset, "rmbase", np.nan)
    np.testing.assert_array_equal(epochs.data[0, 0], [0, 100, 200, 300, 400])


@pytest.mark.parametrize("function", [eeglab.pop_jointprob, eeglab.pop_rejkurt])
def test_a_flat_channel_marks_no_trial(epoched, function):
    epoched.data[0] = 0
    assert function(epoched, 1, [1], 0.1, 0, 0, 0).nrej == 0
    assert function(epoched, 1, [2], 0.1, 0, 0, 0).nrej > 0


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda EEG: eeglab.pop_jointprob(EEG, 1, [1], 3, 3), "continuous"),
        (lambda EEG: eeglab.pop_rejkurt(EEG, 1, [1], 3, 3, 0, 0, 0, [], 1), "plotflag"),
        (lambda EEG: eeglab.pop_rejchan(EEG, "measure", "spec"), "spec"),
        (lambda EEG: eeglab.eeg_regepochs(EEG, 30), "recurrence"),
        (lambda EEG: eeglab.eeg_chaninds(EEG, ["E1", "Oz"]), "Oz"),
        (lambda EEG: eeglab.pop_importdata("data", EEG.data.T), "Transpose"),
        (lambda EEG: eeglab.pop_importdata("data", "raw"), "array itself"),
        (lambda EEG: eeglab.fdr([0.1, 2], 0.05), "p-values"),
    ],
)
def test_bad_input_is_named(continuous, call, cause):
    with pytest.raises(InputError, match=cause):
        call(continuous)
