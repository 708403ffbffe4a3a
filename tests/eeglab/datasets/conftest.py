import numpy as np
import pytest

from effint import eeglab
from tests.helpers import make_dataset


@pytest.fixture
def continuous():
    """Five channels with positions and an ICA, and a 'go' every 3 s."""
    dataset = make_dataset(srate=100.0, channels=5, seconds=20)
    for number, channel in enumerate(dataset.chanlocs):
        channel.X, channel.Y, channel.Z = np.cos(number), np.sin(number), 0.3 * number
    return eeglab.eeg_checkset(dataset, "makeur")


@pytest.fixture
def epoched(continuous):
    return eeglab.pop_epoch(continuous, ["go"], [-0.5, 1]).EEG
