"""The plugin's small helpers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from effint.recordings.events import segments
from effint.recordings.loading import load_recording
from effint.recordings.signals import choose_components


def getintervals(EEG: Any) -> NDArray[np.object_]:
    """Cut the activations at the events: an array (components, events + 1) of rows of samples."""
    dataset = load_recording(EEG)
    activations = choose_components(dataset).end_to_end(dataset)
    starts, stops, _ = segments(dataset)
    cell = np.empty((activations.n_signals, len(starts)), dtype=object)
    for column, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        for row, samples in enumerate(activations.read(0, start, stop - 1)):
            cell[row, column] = samples
    return cell


def getalleventtypes(EEG: Any) -> list[str]:
    """Return the event types as text, in order of first appearance."""
    return list(dict.fromkeys(load_recording(EEG).event_types))


def getallchannelnames(EEG: Any) -> list[str]:
    """Return the channels' labels."""
    return load_recording(EEG).channel_labels
