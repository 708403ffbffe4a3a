"""The plugin's small helpers."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from effint.recordings.events import segments
from effint.recordings.loading import load_recording
from effint.recordings.signals import choose_components


def getintervals(EEG: object) -> NDArray[np.object_]:
    """Cut the activations at the events.

    Parameters
    ----------
    EEG : dataset
        With ICA.

    Returns
    -------
    object array, shape (components, events + 1)
        Rows of samples: first those before any event, then those from each event to the next.

    Examples
    --------
    >>> from effint.eeglab import getintervals, pop_editset
    >>> EEG = pop_editset("effint-demo/demo.set", icaweights=np.eye(13)[:1], icasphere=np.eye(13))
    >>> getintervals(EEG).shape == (1, len(EEG.event) + 1)
    True
    """
    dataset = load_recording(EEG)
    activations = choose_components(dataset).end_to_end(dataset)
    starts, stops, _ = segments(dataset)
    cell = np.empty((activations.n_signals, len(starts)), dtype=object)
    for column, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        for row, samples in enumerate(activations.read(0, start, stop - 1)):
            cell[row, column] = samples
    return cell


def getalleventtypes(EEG: object) -> list[str]:
    """List a dataset's event types.

    Parameters
    ----------
    EEG : dataset

    Returns
    -------
    list of str
        Each type once, in order of first appearance. Numbers become text.

    Examples
    --------
    >>> from effint.eeglab import getalleventtypes
    >>> "stimulus" in getalleventtypes("effint-demo/demo.set")
    True
    """
    return list(dict.fromkeys(load_recording(EEG).event_types))


def getallchannelnames(EEG: object) -> list[str]:
    """List a dataset's channels.

    Parameters
    ----------
    EEG : dataset

    Returns
    -------
    list of str
        A label for each row of ``EEG.data``.

    Examples
    --------
    >>> from effint.eeglab import getallchannelnames
    >>> len(getallchannelnames("effint-demo/demo.set"))
    13
    """
    return load_recording(EEG).channel_labels
