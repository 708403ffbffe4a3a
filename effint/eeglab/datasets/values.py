"""``eeg_getdatact`` and ``eeg_getepochevent``."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from effint._support.numbers import FloatArray, IntArray, round_half_away
from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import channels, indices, items, positional_or_named
from effint.eeglab.datasets.calls import as_input_errors, as_loaded, is_several
from effint.eeglab.options import Option, gather_options, is_empty, read_options
from effint.errors import InputError
from effint.preprocessing.filters import Samples
from effint.preprocessing.spatial import mix
from effint.recordings.loading import load_recording
from matlab_bridge import Dataset
from matlab_bridge.dataset.decomposition import stored_decomposition
from matlab_bridge.dataset.events import boundary_flags
from matlab_bridge.matfile.values import as_text, records_of

# EEGLAB turns text into a number as the digits of a fraction in this base.
_TEXT_BASE = 36


class Signals(NamedTuple):
    """The outputs of `eeg_getdatact`."""

    data: Samples
    boundaries: FloatArray


class EpochValues(NamedTuple):
    """The outputs of `eeg_getepochevent`."""

    epochval: FloatArray
    allepochval: list[FloatArray]


def eeg_getdatact(EEG: Any, *pairs: Any, **keywords: Any) -> Signals:
    """Return channels' samples, or components' activations.

    Parameters
    ----------
    EEG : Dataset
    *pairs, **keywords
        All numbers count from 1. 'channel' or 'component' chooses the signals, and
        'trialindices' and 'samples' a part of them. 'rmcomps' takes components out of the
        channels, and 'projchan' projects 'component' onto channels. 'reshape', '2d' puts the
        trials end to end.

    Returns
    -------
    data : ndarray, shape (signals, samples, trials)
        Without the last axis for one trial, as in MATLAB.
    boundaries : ndarray
        For continuous data, the last sample before each boundary.

    Examples
    --------
    >>> from effint.eeglab import eeg_getdatact, pop_loadset
    >>> EEG = pop_loadset("effint-demo/demo.set")
    >>> eeg_getdatact(EEG, "channel", [1, 3], "samples", range(1, 101)).data.shape
    (2, 100)
    """
    dataset = as_loaded(EEG)
    options = read_options("eeg_getdatact", gather_options(pairs, keywords), _SIGNAL_OPTIONS)
    with as_input_errors():
        data = _signals(dataset, options).reshape((-1, dataset.pnts, dataset.trials), order="F")
    if options["trialindices"] is not None:
        data = data[:, :, indices("trialindices", options["trialindices"], data.shape[2], "trials")]
    if options["samples"] is not None:
        data = data[:, indices("samples", options["samples"], dataset.pnts, "samples")]
    if options["reshape"] == "2d" or data.shape[2] == 1:
        data = data.reshape((len(data), -1), order="F")
    breaks = boundary_flags(records_of(dataset.fields.get("event")), numeric=False)
    return Signals(data, dataset.event_latencies[breaks & (dataset.trials == 1)] - 0.5)


def _signals(dataset: Dataset, options: Mapping[str, Any]) -> Samples:
    rows = np.arange(dataset.nbchan)
    if options["channel"] is not None:
        rows = channels("channel", options["channel"], dataset)
    name = next((name for name in ("component", "rmcomps") if options[name] is not None), None)
    if name != "component" and options["projchan"] is not None:
        raise InputError("'projchan' needs 'component'.")
    if name is None:
        return dataset.samples[rows]
    if not dataset.has_ica:
        raise InputError(f"{name!r} needs an ICA, and the dataset has none. Use pop_runica.")
    if options["component"] is not None and options["rmcomps"] is not None:
        raise InputError("Give 'component' or 'rmcomps', not both.")
    ica = stored_decomposition(dataset.fields, dataset.nbchan)
    chosen = indices(name, options[name], len(ica.unmixing), "components")
    weights = ica.unmixing[chosen]
    maps = np.zeros((dataset.nbchan, len(chosen)))
    maps[ica.channels] = ica.mixing[:, chosen]
    if name == "rmcomps":
        return dataset.samples[rows] - mix(maps[rows] @ weights, dataset.samples, ica.channels)
    if options["projchan"] is not None:
        onto = np.concatenate(
            [channels("projchan", n, dataset) for n in items(options["projchan"])]
        )
        if not np.isin(onto, ica.channels).all():
            raise InputError("'projchan' holds a channel that the ICA was not made on.")
        weights = maps[onto] @ weights
    return mix(weights, dataset.samples, ica.channels)


def eeg_getepochevent(EEG: Any, *arguments: Any, **keywords: Any) -> EpochValues:
    """Return a value of an event for each epoch, such as the reaction time.

    Parameters
    ----------
    EEG : Dataset or list of Dataset
    *arguments, **keywords
        By name, or in this order: 'type' (empty for all events), 'timewin' ([min max] in ms) and
        'fieldname' ('latency' by default). By name only: 'trials', from 1.

    Returns
    -------
    epochval : ndarray, shape (trials,)
        NaN where there is no such event. Latencies and durations are in ms. As in EEGLAB, of
        several events the first gives a latency, the last any other field, and text is turned
        into a number that sorts as the text does.
    allepochval : list of ndarray
        All the values of each epoch.

    Examples
    --------
    >>> from effint.eeglab import eeg_getepochevent, pop_epoch, pop_loadset
    >>> EEG = pop_epoch(pop_loadset("effint-demo/demo.set"), ["stimulus"], [-1, 2])
    >>> eeg_getepochevent(EEG, ["stimulus"], [], "latency").epochval[:2].tolist()
    [0.0, 0.0]
    """
    if is_several(EEG):
        parts = [eeg_getepochevent(one, *arguments, **keywords) for one in EEG]
        every = [values for part in parts for values in part.allepochval]
        return EpochValues(np.concatenate([part.epochval for part in parts]), every)
    dataset = load_recording(EEG)
    if len(arguments) % 2 == 0 and all(str(name).lower() in _VALUE for name in arguments[::2]):
        given = gather_options(arguments, keywords)
    else:
        given = positional_or_named(list(_VALUE)[:3], arguments, keywords, "eeg_getepochevent")
    options = read_options("eeg_getepochevent", given, _VALUE)
    field, times = options["fieldname"], event_times(dataset, 1000)
    events = records_of(dataset.fields.get("event"))
    if not events or field not in events[0]:
        known = ", ".join(events[0]) if events else "none"
        raise InputError(f"The events have no field {field!r}. Their fields: {known}.")
    chosen = _of_types(dataset, options["type"])
    if options["timewin"] is not None:
        low, high = options["timewin"]
        chosen = chosen[(times[chosen] >= low) & (times[chosen] <= high)]
    lists: list[list[float]] = [[] for _ in range(dataset.trials)]
    for index, epoch in zip(chosen, dataset.event_epochs[chosen], strict=True):
        if not is_empty(raw := events[index][field]):
            value = times[index] if field == "latency" else _as_number(raw)
            lists[epoch - 1].append(value / dataset.srate * 1000 if field == "duration" else value)
    if options["trials"] is not None:
        lists = [lists[n] for n in indices("trials", options["trials"], dataset.trials, "trials")]
    one = [values[0 if field == "latency" else -1] if values else np.nan for values in lists]
    return EpochValues(np.array(one), [np.array(values) for values in lists])


def event_times(dataset: Dataset, per_second: int) -> FloatArray:
    """Return each event's time in its epoch, in seconds or ms, rounded as EEGLAB's are."""
    within = dataset.event_latencies - (dataset.event_epochs - 1) * dataset.pnts - 1
    return round_half_away((within / dataset.srate + dataset.xmin) * per_second * 1e9) / 1e9


def _of_types(dataset: Dataset, types: object) -> IntArray:
    """The events of the first type, then those of the second, and so on."""
    present = np.array([kind.rstrip() for kind in dataset.event_types])
    found = [np.flatnonzero(present == as_text(kind).rstrip()) for kind in items(types)]
    return np.concatenate(found) if found else np.arange(len(present))


def _as_number(raw: Any) -> float:
    if not isinstance(raw, str):
        return float(np.ravel(raw)[0])
    total = 0.0
    for place, letter in enumerate(raw, 1):
        digit = ord(letter)
        if letter.isascii() and letter.isalnum():
            digit = ord(letter.lower()) - ord("0" if letter.isdigit() else "a") + 1
        total += digit * float(_TEXT_BASE) ** -place
    return total


def _window(name: str, value: object) -> FloatArray:
    ends = read.matrix(name, value).ravel()
    if len(ends) != 2 or not ends[0] <= ends[1]:
        raise InputError(f"{name!r} must be two times in ms, the lower first.")
    return ends


_SIGNAL_OPTIONS = {
    **dict.fromkeys(
        ("channel", "component", "trialindices", "samples", "rmcomps", "projchan"),
        Option(None, read.as_given),
    ),
    "reshape": Option("3d", read.choice("2d", "3d")),
    "verbose": Option(True, read.flag),
}
_VALUE = {
    "type": Option(None, read.as_given),
    "timewin": Option(None, _window),
    "fieldname": Option("latency", read.text),
    "trials": Option(None, read.as_given),
}
