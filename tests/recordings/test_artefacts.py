"""What must not pass for a finding."""

from dataclasses import replace

import numpy as np
import pytest

import effint
from effint.analysis.findings import describe_artefacts, judge
from effint.recordings.artefacts import artefacts_of
from effint.recordings.classes import CLASSES
from matlab_bridge.dataset.positions import set_channel_positions

# At Fp1, Fp2, F3, Fz, F4, C3, Cz, C4, P3, P4, O1 and O2.
BLINK = np.array([1, 0.95, 0.4, 0.4, 0.4, 0.15, 0.15, 0.15, 0.05, 0.05, 0, 0])
SACCADE = np.array([1, -1, 0.5, 0, -0.5, 0.2, 0, -0.2, 0.05, -0.05, 0, 0])
FRONTAL = np.array([1, 1, 0.9, 0.95, 0.9, 0.7, 0.8, 0.7, 0.4, 0.4, 0.2, 0.2])


def with_pattern(result, pattern, **changes):
    first = replace(result.responses[0], pattern=pattern, **changes)
    return replace(result, responses=(first, *result.responses[1:]))


def with_class(result, component, name):
    dataset, table = result.dataset.copy(), np.eye(7)[[0] * len(result.dataset.icaweights)]
    table[component] = np.eye(7)[CLASSES.index(name)]
    dataset.set_etc("ic_classification", {"ICLabel": {"classifications": table}})
    return replace(result, dataset=dataset)


@pytest.mark.parametrize("placed", [True, False])
@pytest.mark.parametrize(
    ("pattern", "kind"),
    [(BLINK, "eye?"), (BLINK - BLINK.mean(), "eye?"), (SACCADE, "eye?"), (FRONTAL, "")],
)
def test_the_eyes_are_known_by_their_pattern(demo_joint, pattern, kind, placed):
    dataset = demo_joint.dataset.copy()
    if not placed:
        set_channel_positions(dataset, np.zeros((dataset.nbchan, 3)))
    result = with_pattern(replace(demo_joint, dataset=dataset), pattern)
    assert list(result.summary().artefact) == [kind] + [""] * (len(result.labels) - 1)
    assert (0 in judge(result).findings) == (not kind)


def test_a_response_made_of_an_artefacts_component_is_one(demo_joint):
    mixing = demo_joint.dataset.ica().mixing
    component = np.argmax(np.abs(mixing[5]) / np.linalg.norm(mixing, axis=0))
    result = with_pattern(demo_joint, mixing[:, component], band=(20.0, 30.0))
    muscle = with_class(result, component, "muscle")
    assert "R1, as 100% of its pattern comes from muscle" in describe_artefacts(
        muscle, judge(muscle)
    )
    assert effint.contrast_intervals(muscle, "response").artefact[0] == "muscle"
    mains = with_class(result, component, "line noise")
    assert artefacts_of(mains)[0] is None
    hum = with_pattern(mains, mixing[:, component], band=(45.0, 55.0))
    assert artefacts_of(hum)[0].kind == "line noise"


def test_a_finding_that_is_timed_with_an_artefact_is_flagged(demo_joint):
    tied = with_pattern(demo_joint, BLINK, group=demo_joint.responses[1].group)
    assert "The timing of R2" in describe_artefacts(tied, judge(tied))
    alone = with_pattern(demo_joint, BLINK, group=99)
    assert "timing" not in describe_artefacts(alone, judge(alone))


def test_single_channels(demo):
    result = effint.find_intervals(
        demo, "stimulus", method="amplitude", channels=["Fp1", "Cz", "ECG"]
    )
    assert list(result.summary().artefact) == ["eye?", "", "not EEG"]


def test_a_recording_of_the_heart_alone_is_no_eeg(demo):
    heart = effint.eeglab.pop_select(demo, "channel", ["ECG"])
    result = effint.find_intervals(heart, "stimulus", method="amplitude", channels="all")
    assert list(result.summary().artefact) == ["not EEG"]
