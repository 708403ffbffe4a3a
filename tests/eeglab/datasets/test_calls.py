"""What all the dataset functions share."""

import copy

import numpy as np
import pytest

import effint
from effint import eeglab
from tests.helpers import assert_same_tree
from validation.scripts import run_translated

CALLS = [
    ("pop_eegfiltnew", [], 30),
    ("pop_eegfiltnew", "locutoff", 5, "channels", ["E1", "E3"]),
    ("pop_resample", 50),
    ("pop_reref", ["E2"], "keepref", "on"),
    ("pop_rmbase", [-200, 0], []),
    ("pop_interp", [2], "spherical"),
    ("pop_subcomp", [1, 3], 0),
    ("pop_select", "notrial", [2], "channel", [1, 2, 4]),
    ("pop_selectevent", "epoch", [1, 2], "renametype", "it's"),
    ("pop_rejepoch", [True, False, False, True, False, False], 0),
    ("pop_eegthresh", 1, [1, 2], -6, 6, -0.5, 0.9, 0, 0),
    ("pop_editset", "subject", "S1", "run", []),
    ("pop_jointprob", 1, [1, 2], 1.5, 3, 0, 1),
    ("pop_rejkurt", 0, [1, 2], 1.5, 3, 0, 0),
    ("pop_rejchan", "threshold", 1, "norm", "on"),
    ("pop_chanedit", "changefield", [1, "labels", "Fz"]),
    ("pop_epoch", ["go"], [-0.1, 0.2]),
]


def result_of(call, dataset):
    return effint.load_recording(getattr(eeglab, call[0])(dataset, *call[1:]))


def assert_same_recording(one, other):
    np.testing.assert_array_equal(one.data, other.data)
    np.testing.assert_allclose(one.icaweights, other.icaweights)
    np.testing.assert_array_equal(one.icachansind, other.icachansind)
    assert one.channel_labels == other.channel_labels
    assert [dict(event) for event in one.event] == [dict(event) for event in other.event]


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call[0])
def test_the_input_stays_as_it_was_even_if_the_result_is_edited(call, epoched):
    before = copy.deepcopy(epoched.fields)
    result = result_of(call, epoched)
    result.data[:] = 0
    result.event[0].latency = 2
    assert_same_tree(epoched.fields, before)


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call[0])
def test_eegpreps_dict_gives_the_same(call, epoched):
    assert_same_recording(result_of(call, effint.to_eegprep(epoched)), result_of(call, epoched))


def test_eegpreps_dict_counts_its_links_from_zero(epoched):
    plain = effint.to_eegprep(epoched)
    assert (plain["event"][0]["urevent"], plain["event"][0]["latency"]) == (0, 51)
    assert plain["icachansind"].tolist() == [0, 1, 2, 3, 4]
    assert eeglab.eeg_getepochevent(plain, ["go"], [], "urevent").epochval[0] == 1
    assert eeglab.eeg_getdatact(plain, "component", 2).data.shape == (1, 150, 6)


def test_the_history_repeats_the_work(epoched, tmp_path):
    epoched.history = f"EEG = pop_loadset('{tmp_path / 'in.set'}');"
    result = eeglab.pop_saveset(epoched, tmp_path / "in.set")
    for call in [*CALLS[:7], CALLS[9], *CALLS[10:], CALLS[8]]:
        result = result_of(call, result)
    again = effint.load_recording(run_translated(result.history)["EEG"])
    assert_same_recording(again, result)


def test_a_list_of_datasets_gives_a_list(continuous, epoched):
    assert [own.srate for own in eeglab.pop_resample([continuous, epoched], 50)] == [50, 50]


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (("pop_eegfiltnew", "locutoff", 1, "ftype", "x"), "ftype"),
        (("pop_eegfiltnew", 1, 20, [], 0, 1), "usefft"),
        (("pop_eegfiltnew", 1, 60), "half the sampling rate"),
        (("pop_reref", [], "huber", 25), "huber"),
        (("pop_reref", "Cz"), "'Cz'"),
        (("pop_interp", [2], "invdist"), "invdist"),
        (("pop_select", "trialcond", ["rt", 1]), "trialcond"),
        (("pop_select", "time", [100, 200]), "seconds"),
        (("pop_selectevent", "colour", "red"), "colour"),
        (("pop_rmbase", [-900, 0]), "timerange"),
        (("pop_subcomp", [9]), "from 1 to 5"),
        (("pop_editset", "data", "mydata"), "mydata"),
        (("pop_chanedit", "eval", "delete(1)"), "eval"),
        (("pop_chanedit", "lookup", "standard-10-5-cap385.elp"), "cap385"),
        (("pop_epoch", ["go"], [0, 0.5], "timeunit", "seconds"), "timeunit"),
        (("eeg_checkset", "besa"), "besa"),
        (("eeg_getdatact", "interp", [1]), "interp"),
    ],
    ids=lambda value: value if isinstance(value, str) else value[0],
)
def test_what_is_not_supported_fails_by_name(call, named, epoched):
    with pytest.raises(effint.InputError, match=named):
        result_of(call, epoched)
