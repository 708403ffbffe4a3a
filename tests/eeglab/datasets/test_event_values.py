import numpy as np
import pytest

from effint.eeglab import eeg_lat2point, eeg_point2lat, pop_editeventvals, pop_loadset, pop_select
from effint.errors import EffintWarning, InputError


def test_a_latency_is_in_seconds_and_reaches_the_urevent(reference):
    EEG = pop_select(pop_loadset(reference / "continuous.set"), "notime", [0.1, 0.2])
    last = len(EEG.event)
    edited = pop_editeventvals(EEG, "changefield", [last, "latency", 0.4])
    assert list(edited.event_latencies[edited.event_numbers("urevent") == 1]) == [101]
    assert edited.urevent[0].latency == 101 + EEG.event[0].duration
    assert EEG.event[last - 1].latency != 101


def test_in_epochs_it_is_in_milliseconds(reference):
    EEG = pop_editeventvals(
        pop_loadset(reference / "epoched.set"), "changefield", [1, "latency", -50]
    )
    assert EEG.event[0].latency == pytest.approx(951)


@pytest.mark.parametrize("steps", [("insert", [1]), ("delete", 0), ("changefield", [1, "no", 1])])
def test_other_steps_fail(reference, steps):
    with pytest.raises(InputError, match=r"insert|count from 1|no field"):
        pop_editeventvals(pop_loadset(reference / "epoched.set"), *steps)


def test_times_keep_their_shape_and_end_with_the_epoch():
    with pytest.warns(EffintWarning, match="past the epoch"):
        points = eeg_lat2point(np.array([[0.0], [5]]), 2, 100, [-1, 0.99])
    np.testing.assert_allclose(points, [[301], [400]])
    assert eeg_point2lat(151, [], 100, [0, 10]) == 1.5


def test_only_the_sort_that_lasts_is_taken(continuous):
    continuous.event[0].latency = continuous.pnts - 1
    result = pop_editeventvals(continuous, "sort", ["latency", 0])
    assert result.event_latencies.tolist() == sorted(continuous.event_latencies)
    with pytest.raises(InputError, match="rising latency"):
        pop_editeventvals(continuous, "sort", ["type", 0])
