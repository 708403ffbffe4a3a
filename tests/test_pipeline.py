import numpy as np
import pytest

from effint import EffintWarning, InputError, find_intervals, find_intervals_array
from effint.eeglab import pop_epoch
from matlab_bridge import MatlabFileError
from tests.helpers import make_dataset


def test_continuous_epoched_and_array_agree():
    dataset = make_dataset()
    epochs = pop_epoch(dataset, ["go"], [-1, 2])
    activations = np.einsum("sc,cpt->tsp", dataset.ica().unmixing, epochs.data)
    expected = find_intervals_array(activations, 250, -1)
    for result in (
        find_intervals(dataset, "go"),
        find_intervals(epochs, ["go"]),
        find_intervals(epochs),
    ):
        np.testing.assert_array_equal(result.onset, expected.onset)
    some = find_intervals(dataset, "go", components=[2, 0])
    np.testing.assert_array_equal(some.offset, expected.offset[:, [2, 0]])
    assert some.to_frame()["label"].tolist()[:2] == ["IC3", "IC1"]


@pytest.mark.parametrize("with_urevents", [True, False])
def test_a_repeated_event_counts_once_where_most_of_its_window_is(with_urevents):
    dataset = make_dataset(events=[("go", 1000), ("go", 1200), ("go", 1400), ("go", 4000)])
    for number, event in enumerate(dataset.event if with_urevents else ()):
        event.urevent = number + 1
    epochs = pop_epoch(dataset, ["go"], [-1, 2]).EEG
    epochs.data = epochs.data - epochs.data[:, :250].mean(axis=1, keepdims=True)
    result = find_intervals(epochs, "go")
    assert (len(epochs.event), result.epochs.tolist()) == (9, [0, 1, 2, 3])
    np.testing.assert_array_equal(result.onset, find_intervals(dataset, "go").onset)


@pytest.mark.parametrize("boundary", ["boundary", -99])
def test_a_window_stops_at_a_boundary(boundary):
    kind = "go" if boundary == "boundary" else 5
    dataset = make_dataset(events=[(boundary, 950.5), (kind, 1001), (boundary, 1200.5)])
    result = find_intervals(dataset, kind, channels=["e2"])
    expected = find_intervals_array(dataset.data[None, 1:2, 950:1200], 250, -0.2)
    assert (result.onset, result.score) == (expected.onset, expected.score)


def test_trials_without_data_get_nan():
    dataset = make_dataset(
        events=[
            ("boundary", 999.5),
            ("go", 1001),
            ("boundary", 1003.5),
            ("go", 3000),
            ("go", 99999),
            ("go", 5000),
        ]
    )
    dataset.data[:, 4500:5500] = 3.3
    with pytest.warns(EffintWarning, match="3 of 4 trials.*2 too short, 1 flat"):
        assert np.isfinite(find_intervals(dataset, "go").onset[:, 0]).tolist() == [
            False,
            True,
            False,
            False,
        ]


def test_ica_is_run_only_when_needed_and_the_input_is_left_alone():
    bare, own = make_dataset(ica=False), make_dataset()
    assert find_intervals(bare, "go").dataset.has_ica and not bare.has_ica
    assert not find_intervals(bare, "go", channels="all").dataset.has_ica
    with pytest.warns(EffintWarning, match="--new-ica"):
        assert np.array_equal(
            find_intervals(own, "go", ica="fastica").dataset.icaweights, own.icaweights
        )
    assert not np.allclose(
        find_intervals(own, "go", new_ica=True).dataset.icaweights, own.icaweights
    )
    own.icasphere = np.eye(5)
    with pytest.raises(MatlabFileError, match=r"does not fit.*--new-ica"):
        find_intervals(own, "go")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"events": ["S_1"]}, r"Did you mean 'S  1' \(with two spaces\)"),
        ({"events": None}, "continuous.*name the events"),
        ({"components": [3]}, "3 components"),
        ({"channels": ["Cz"]}, "no channel 'Cz'.*E1, E2"),
        ({"channels": "all", "components": [0]}, "skips ICA"),
    ],
)
def test_bad_choices(options, cause):
    with pytest.raises(InputError, match=cause):
        find_intervals(make_dataset(events=[("S  1", 1000)]), **{"events": "S  1"} | options)
