import pickle
from pathlib import Path

import numpy as np
import pytest

import effint
from validation.signals import planted_trials

FOLDER = Path(__file__).parent / "format_1"


def wave_and_burst():
    """The trials that the stored joint features were made from: fitted to 50, applied to 10."""
    burst = planted_trials("burst", 20.0, 5, 0, srate=64)[0]
    wave = 4 * np.exp(-0.5 * ((np.arange(192) / 64 - 1.4) / 0.06) ** 2)
    return np.stack([burst, wave + planted_trials("none", 20.0, 0, 1, srate=64)[0]], axis=1)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_stored_joint_features_give_the_same_numbers():
    features, known = pickle.loads((FOLDER / "features_joint.pickle").read_bytes())
    np.testing.assert_allclose(features.transform(wave_and_burst()[50:]), known, atol=0.02)


def test_a_newer_pickle_is_refused():
    state = effint.IntervalFeatures().__getstate__()
    assert state["format"] == 1
    with pytest.raises(effint.InputError, match=r"format 2.*Upgrade"):
        effint.IntervalFeatures().__setstate__({**state, "format": 2})
