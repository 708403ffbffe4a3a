"""What scripts ask of a dataset: channels' numbers, the types of events, and activations."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from effint._support.numbers import FloatArray, IntArray
from effint.eeglab.datasets.arguments import channels, struct_rows
from effint.eeglab.datasets.values import eeg_getdatact
from effint.preprocessing.filters import Samples
from effint.recordings.loading import load_recording
from matlab_bridge import Dataset
from matlab_bridge.matfile.values import struct_array


class Channels(NamedTuple):
    """The outputs of `eeg_decodechan`."""

    chaninds: IntArray
    chanlist: list[str]


class EventTypes(NamedTuple):
    """The outputs of `eeg_eventtypes`."""

    types: NDArray[np.object_]
    numbers: FloatArray


def eeg_decodechan(chanlocs: object, chanstr: object) -> Channels:
    """Find channels by their labels, in either case, or by their numbers.

    Parameters
    ----------
    chanlocs : Dataset, or its ``chanlocs``
    chanstr : list or str
        Labels, or numbers from 1. One text may hold several, with spaces between.

    Returns
    -------
    chaninds : ndarray
        From 1, in the dataset's order and not in that of `chanstr`, as in EEGLAB.
    chanlist : list of str
        Their labels.

    Examples
    --------
    >>> from effint.eeglab import eeg_decodechan, pop_loadset
    >>> EEG = pop_loadset("effint-demo/demo.set")
    >>> eeg_decodechan(EEG.chanlocs, [EEG.chanlocs[1].labels]).chaninds
    array([2])
    """
    rows = struct_rows(chanlocs)
    if rows and "labels" in rows[0]:
        dataset = Dataset({"chanlocs": struct_array(rows), "nbchan": float(len(rows))})
    else:
        dataset = load_recording(chanlocs)
    found = channels("chanstr", chanstr, dataset)
    return Channels(found + 1, [dataset.channel_labels[number] for number in found])


def eeg_chaninds(EEG: object, channames: object) -> IntArray:
    """Return the first output of `eeg_decodechan`: the channels' numbers, from 1 and sorted.

    Parameters
    ----------
    EEG : Dataset, or its ``chanlocs``
    channames : list or str

    Returns
    -------
    ndarray

    Examples
    --------
    >>> from effint.eeglab import eeg_chaninds, pop_loadset
    >>> EEG = pop_loadset("effint-demo/demo.set")
    >>> eeg_chaninds(EEG, EEG.chanlocs[2].labels)
    array([3])
    """
    return eeg_decodechan(EEG, channames).chaninds


def eeg_eventtypes(EEG: object) -> EventTypes:
    """Count the events of each type.

    Parameters
    ----------
    EEG : Dataset

    Returns
    -------
    types : ndarray of str, shape (types, 1)
        The most frequent first.
    numbers : ndarray, shape (types, 1)

    Examples
    --------
    >>> from effint.eeglab import eeg_eventtypes, pop_loadset
    >>> "stimulus" in eeg_eventtypes(pop_loadset("effint-demo/demo.set")).types
    True
    """
    counts = Counter(load_recording(EEG).event_types)
    types = sorted(counts, key=lambda kind: (counts[kind], kind), reverse=True)
    numbers = np.array([counts[kind] for kind in types], float)
    return EventTypes(np.array(types, object)[:, None], numbers[:, None])


def eeg_getica(EEG: object, comp: object = None) -> Samples:
    """Compute components' activations.

    Parameters
    ----------
    EEG : Dataset
    comp : list of int
        From 1; by default all.

    Returns
    -------
    ndarray, shape (components, samples, trials)
        Without the last axis for one trial.

    Examples
    --------
    >>> from effint.eeglab import eeg_getica, pop_editset, pop_loadset
    >>> EEG = pop_loadset("effint-demo/demo.set")
    >>> EEG = pop_editset(EEG, "icaweights", np.eye(EEG.nbchan))
    >>> eeg_getica(EEG, [1, 2]).shape == (2, EEG.pnts)
    True
    """
    dataset = load_recording(EEG)
    every = range(1, max(len(dataset.icaweights), 1) + 1)  # without an ICA, one gives the error
    return eeg_getdatact(dataset, "component", every if comp is None else comp).data
