"""``pop_editeventvals``."""

from __future__ import annotations

from typing import Any

import numpy as np

from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import indices, items
from effint.eeglab.datasets.calls import edits_dataset
from effint.eeglab.datasets.latencies import eeg_lat2point
from effint.errors import InputError
from matlab_bridge import Dataset
from matlab_bridge.dataset.consistency import check_events, sort_urevents
from matlab_bridge.dataset.events import Record, boundary_flags
from matlab_bridge.matfile.values import as_number, as_text, records_of, to_matlab


@edits_dataset
def pop_editeventvals(EEG: Any, *steps: Any) -> Dataset:
    """Change or delete single events, one step after another, and then sort and check them.

    Parameters
    ----------
    EEG : Dataset
    *steps
        'delete' and the events' numbers, from 1; or 'changefield' and ``[number, field, value]``,
        which also changes that event's ``urevent``. A latency or a duration is in seconds, and in
        epoched data in milliseconds. 'sort' takes only ``['latency', 0]``.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import pop_editeventvals, pop_loadset
    >>> EEG = pop_loadset("effint-demo/demo.set")
    >>> pop_editeventvals(EEG, "delete", 1, "changefield", [1, "type", "first"]).event[0].type
    'first'
    """
    if not steps or len(steps) % 2:
        raise InputError("pop_editeventvals needs pairs, such as 'delete', 3.")
    for word, given in zip(steps[::2], steps[1::2], strict=True):
        events = records_of(EEG.fields.get("event"))
        step = read.choice("delete", "changefield", "assign", "sort")("step", word)
        if step == "delete":
            for position in np.unique(indices("delete", given, len(events), "events"))[::-1]:
                del EEG.event[position]
        elif step != "sort":
            _change(EEG, events, items(given))
        elif items(given) not in (["latency"], ["latency", 0]):  # the check below sorts so
            raise InputError("Events can only be sorted by rising latency: {'latency', 0}.")
    check_events(EEG)
    sort_urevents(EEG)
    return EEG


def _change(dataset: Dataset, events: list[Record], given: list[Any]) -> None:
    if len(given) not in (2, 3):
        raise InputError("'changefield' takes an event's number, a field and one value.")
    (position,) = indices("changefield", given[0], len(events), "events")
    name, event = read.text("changefield", given[1]), events[position]
    if name not in event:
        raise InputError(f"The events have no field {name!r}; they have {', '.join(event)}.")
    value = given[2] if given[2:] else None
    if name in ("latency", "duration"):
        value = _in_samples(dataset, event, name, read.number(name, value))
    elif isinstance(event[name], str) and value is not None:
        value = as_text(value)
    event[name] = to_matlab(value)
    originals, number = records_of(dataset.fields.get("urevent")), as_number(event.get("urevent"))
    if 1 <= number <= len(originals):
        if name == "latency":
            value = _original_latency(events, event["latency"])
        dataset.urevent[int(number) - 1][name] = value


def _in_samples(dataset: Dataset, event: Record, name: str, value: float) -> float:
    seconds = value / 1000 if "epoch" in event else value
    if name == "duration":
        return seconds * dataset.srate
    if "epoch" not in event:
        return (seconds - dataset.xmin) * dataset.srate + 1
    limits = dataset.xmin, dataset.xmax
    return float(eeg_lat2point(seconds, as_number(event["epoch"]), dataset.srate, limits))


def _original_latency(events: list[Record], latency: float) -> float:
    """Add the samples that were cut out before a latency."""
    return latency + sum(
        as_number(event.get("duration"))
        for event, is_cut in zip(events, boundary_flags(events, numeric=False), strict=True)
        if is_cut and as_number(event["latency"]) < latency
    )
