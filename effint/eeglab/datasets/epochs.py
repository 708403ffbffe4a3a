"""``pop_epoch``."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from effint._support.numbers import BoolArray, IntArray
from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import indices, items
from effint.eeglab.datasets.calls import edits_dataset, stands_for_dataset
from effint.eeglab.options import Option, gather_options, is_empty, read_options
from effint.errors import InputError
from matlab_bridge import Dataset, MatlabFileError
from matlab_bridge.dataset.consistency import EVENT_CHECKS
from matlab_bridge.dataset.decomposition import settle_decomposition
from matlab_bridge.dataset.epoching import cut_epochs
from matlab_bridge.matfile.values import as_text


@stands_for_dataset
class Epoched(NamedTuple):
    """The outputs of `pop_epoch`. It also stands for its dataset: ``EEG = pop_epoch(...)``."""

    EEG: Dataset
    indices: IntArray


@edits_dataset
def pop_epoch(
    EEG: Any, types: Any = (), timelim: Any = (-1, 2), *pairs: Any, **keywords: Any
) -> Epoched:
    """Cut epochs around events, as EEGLAB's ``pop_epoch`` does. `EEG` is not changed.

    Parameters
    ----------
    EEG : Dataset
        Continuous, or epoched to cut shorter epochs.
    types : list or str
        A list of event types, or one string that is a regular expression. Empty: all events.
    timelim : (float, float)
        In seconds, as in EEGLAB. The sample at the second limit is not included.
    *pairs, **keywords
        'eventindices' (from 1), 'valuelim' ([min max] or max, in µV) and 'newname'.
        'epochinfo' and 'verbose' are accepted and, as in EEGLAB, change nothing.

    Returns
    -------
    EEG : Dataset
    indices : ndarray
        Which of the selected events gave an epoch, from 1. An epoch that holds a 'boundary'
        event, or the number -99, is dropped.

    Examples
    --------
    >>> from effint.eeglab import pop_epoch, pop_loadset
    >>> EEG, indices = pop_epoch(pop_loadset("effint-demo/demo.set"), ["stimulus"], [-1, 2])
    >>> EEG.trials == len(indices), EEG.xmin
    (True, -1.0)
    """
    dataset: Dataset = EEG
    if not isinstance(types, str):
        types = [as_text(kind) for kind in items(types)]
    given = gather_options(pairs, keywords)
    options = read_options("pop_epoch", given, _EPOCH_OPTIONS)
    limits = read.limits("timelim", (-1, 2) if is_empty(timelim) else timelim)
    # EEGLAB counts 'eventindices' after it has sorted the events.
    order = np.argsort(dataset.event_latencies, kind="stable")
    selected = _has_type(dataset, types)[order]
    if "eventindices" in given:
        numbers = indices("eventindices", options["eventindices"], len(order), "events")
        selected &= np.isin(np.arange(len(order)), numbers)
        if not selected.any():
            raise InputError("'eventindices' holds no event of the given types.")
    result, kept, broken = cut_epochs(dataset, order[selected], limits, options["valuelim"])
    default_name = f"{dataset.setname} epochs" if dataset.setname else ""
    result.fields["setname"] = options["newname"] if "newname" in given else default_name
    with suppress(MatlabFileError):  # epochs need no ICA, so one that does not fit stays as it is
        if result.has_ica:  # EEGLAB checks the events again after dropping broken epochs
            checks = EVENT_CHECKS * (bool(result.event_types) + bool(broken))
            settle_decomposition(result.fields, result.nbchan, checks)
    return Epoched(result, kept + 1)


def _has_type(dataset: Dataset, types: str | list[str]) -> BoolArray:
    """Tell for each event whether it is of one of the types."""
    present = [kind.rstrip() for kind in dataset.event_types]
    if not present:
        raise InputError("pop_epoch needs events, and the dataset has none.")
    if is_empty(types):
        return np.ones(len(present), dtype=bool)
    if isinstance(types, str):
        try:
            found = [re.search(types, kind) is not None for kind in dataset.event_types]
        except re.error as error:
            raise InputError(
                f"One string is read as a regular expression, and {types!r} is none ({error}). "
                f"To name one event type, put it in a list: [{types!r}]."
            ) from None
    else:
        wanted = {kind.rstrip() for kind in types}
        found = [kind in wanted for kind in present]
    if not any(found):
        known = ", ".join(map(repr, sorted(set(present))))
        raise InputError(f"No event is of type {types!r}. The types, spaces and all: {known}.")
    return np.array(found)


def _value_limits(name: str, value: Any) -> tuple[float, float]:
    numbers = read.matrix(name, value).ravel()
    if numbers.size == 1:
        numbers = np.array([-numbers[0], numbers[0]])
    if numbers.size != 2 or not numbers[0] < numbers[1]:
        raise InputError(f"{name!r} is {value!r}; it must be [min max], or one positive number.")
    return float(numbers[0]), float(numbers[1])


_EPOCH_OPTIONS = {
    "eventindices": Option((), read.vector),
    "valuelim": Option((-np.inf, np.inf), _value_limits),
    "newname": Option("", read.text),
    "epochinfo": Option("yes", read.choice("yes", "no")),
    "verbose": Option(True, read.switch),
    "timeunit": Option("points", read.choice("points")),
}
