"""Datasets made from arrays: ``eeg_emptyset`` and ``pop_importdata``."""

from __future__ import annotations

import numpy as np

from effint.eeglab.datasets.editing import pop_editset
from effint.eeglab.options import gather_options, is_empty
from effint.errors import InputError
from matlab_bridge import Dataset
from matlab_bridge.dataset.defaults import blank_fields


def eeg_emptyset() -> Dataset:
    """Make a dataset with every field empty, to fill in and then give to `eeg_checkset`.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import eeg_checkset, eeg_emptyset
    >>> EEG = eeg_emptyset()
    >>> EEG.srate, EEG.data = 100, np.zeros((2, 201))
    >>> eeg_checkset(EEG).xmax
    2.0
    """
    return Dataset(blank_fields())


def pop_importdata(*pairs: object, **keywords: object) -> Dataset:
    """Make a dataset of an array.

    Parameters
    ----------
    *pairs, **keywords
        'data' is in µV, of shape (channels, samples) or (channels, samples, trials). 'srate' is
        in Hz, and the other options are those of `pop_editset`.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import pop_importdata
    >>> EEG = pop_importdata("data", np.zeros((2, 300)), "srate", 100, "pnts", 100)
    >>> EEG.data.shape
    (2, 100, 3)
    """
    given = gather_options(pairs, keywords)
    if is_empty(data := given.get("data")):
        raise InputError("pop_importdata needs 'data', an array of channels by samples.")
    shape: tuple[int, ...] = data.shape if isinstance(data, np.ndarray) else ()
    if len(shape) == 2 and shape[0] > shape[1] and given.get("nbchan") != shape[0]:
        raise InputError(f"'data' has {shape[0]} rows, which must be channels. Transpose it.")
    return pop_editset(eeg_emptyset(), **given)
