"""``pop_selectevent``."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import indices, items, warn
from effint.eeglab.datasets.calls import edits_dataset, stands_for_dataset
from effint.eeglab.datasets.selection import select_trials
from effint.eeglab.datasets.values import event_times
from effint.eeglab.options import Option, gather_options, read_options
from effint.errors import InputError
from matlab_bridge import Dataset
from matlab_bridge.dataset.consistency import check_events
from matlab_bridge.dataset.events import boundary_flags
from matlab_bridge.matfile.values import as_text, records_of, struct_array


@stands_for_dataset
class SelectedEvents(NamedTuple):
    """The outputs of `pop_selectevent`. It also stands for its dataset."""

    EEG: Dataset
    event_indices: IntArray


@edits_dataset
def pop_selectevent(EEG: Any, *pairs: Any, **keywords: Any) -> SelectedEvents:
    """Select events by their fields; keep their epochs, rename them, or delete the others.

    Parameters
    ----------
    EEG : Dataset
    *pairs, **keywords
        Any event field with the values to select, or a range such as ``'200<=500'``; 'omit' in
        front of a field deselects. Ranges of 'latency' and 'duration' are in ms for epochs, and
        in seconds for continuous data. 'event' and 'omitevent' give numbers from 1, and
        'select', 'inverse' takes all other events. Then 'deleteepochs' ('on' by default) removes
        the epochs without a selected event, or with 'invertepochs' those with one;
        'deleteevents' removes the other events; 'renametype' gives the selected ones a new type,
        and 'oldtypefield' names a field for the old one.

    Returns
    -------
    EEG : Dataset
    event_indices : ndarray
        The selected events of the input, from 1. Continuous data's boundaries are always there.

    Examples
    --------
    >>> from effint.eeglab import pop_loadset, pop_selectevent
    >>> EEG = pop_loadset("effint-demo/demo.set")
    >>> EEG = pop_selectevent(EEG, "type", "stimulus", "deleteevents", "on").EEG
    >>> {event.type for event in EEG.event}
    {'stimulus'}
    """
    events = records_of(EEG.fields.get("event"))
    if not events:
        raise InputError("pop_selectevent needs events, and the dataset has none.")
    names = {name.lower(): name for name in events[0] if name.lower() not in _OPTIONS}
    table = {p + name: Option(None, read.as_given) for name in names for p in ("", "omit")}
    options = read_options("pop_selectevent", gather_options(pairs, keywords), table | _OPTIONS)
    numbers = np.arange(len(events))
    selected = ~np.isin(numbers, indices("omitevent", options["omitevent"], len(events), "events"))
    if options["event"] is not None:
        selected &= np.isin(numbers, indices("event", options["event"], len(events), "events"))
    for option, field in names.items():
        if options[option] is not None:
            selected &= _matches(EEG, field, options[option], omitting=False)
        if options["omit" + option] is not None:
            selected &= ~_matches(EEG, field, options["omit" + option], omitting=True)
    if options["select"] in ("inverse", "remove"):
        selected = ~selected
    _rename(EEG, selected, options["renametype"], options["oldtypefield"])
    if EEG.trials == 1:
        selected |= boundary_flags(events, numeric=False)
    has_event = np.isin(np.arange(EEG.trials) + 1, EEG.event_epochs[selected])
    if options["deleteevents"]:
        EEG.fields["event"] = struct_array(events[index] for index in numbers[selected])
    if options["deleteepochs"] and EEG.trials > 1:
        select_trials(EEG, np.flatnonzero(has_event != options["invertepochs"]))
    check_events(EEG)
    return SelectedEvents(EEG, numbers[selected] + 1)


def _matches(dataset: Dataset, field: str, wanted: object, *, omitting: bool) -> BoolArray:
    if isinstance(wanted, str) and "<=" in wanted:
        try:
            low, high = map(float, wanted.split("<="))
        except ValueError:
            raise InputError(
                f"The range {wanted!r} for {field!r} must be two numbers, such as '200<=500'."
            ) from None
        values = _in_range_units(dataset, field)
        # EEGLAB omits only what lies strictly inside.
        return (values > low) & (values < high) if omitting else (values >= low) & (values <= high)
    stored = [as_text(event[field]).rstrip() for event in records_of(dataset.fields["event"])]
    texts = [as_text(item).rstrip() for item in items(wanted)]
    if not omitting and isinstance(items(wanted)[0], str) and (absent := set(texts) - set(stored)):
        warn(f"No event's {field} is {' or '.join(map(repr, sorted(absent)))}, spaces and all.")
    return np.isin(stored, texts)


def _in_range_units(dataset: Dataset, field: str) -> FloatArray:
    per_second = 1000 if dataset.trials > 1 else 1
    if field == "latency":
        return event_times(dataset, per_second)
    values = dataset.event_numbers(field)
    return values / dataset.srate * per_second if field == "duration" else values


def _rename(dataset: Dataset, selected: BoolArray, new_type: str, old_field: str) -> None:
    if old_field and not (new_type and re.fullmatch(r"[A-Za-z]\w{0,62}", old_field, re.ASCII)):
        raise InputError("'oldtypefield' must be a field's name, and needs 'renametype'.")
    if old_field:
        dataset.fields["event"].add_field(old_field)
    for event, chosen in zip(records_of(dataset.fields["event"]), selected, strict=True):
        if chosen and new_type:
            event.update({old_field: event.get("type")} if old_field else {}, type=new_type)


_OPTIONS = {
    "event": Option(None, read.as_given),
    "omitevent": Option((), read.as_given),
    "select": Option("normal", read.choice("normal", "inverse", "remove", "keep")),
    "deleteepochs": Option(True, read.flag),
    "invertepochs": Option(False, read.flag),
    "deleteevents": Option(False, read.flag),
    "renametype": Option("", read.text),
    "oldtypefield": Option("", read.text),
}
