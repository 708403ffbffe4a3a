"""Join the events of a table with those that a recording has itself."""

import numpy as np

from matlab_bridge import Dataset
from matlab_bridge.dataset.events import rebuild_epoch_table
from matlab_bridge.matfile.values import as_text, copy_tree, is_empty, records_of, to_matlab

Event = dict[str, object]

_SAME_SAMPLE = 0.51  # a table's seconds are rounded


def merge_events(dataset: Dataset, events: list[Event]) -> None:
    """Add a table's events to the dataset's own.

    Own events that the table repeats get its fields. Those of a type that it times differently
    are replaced. If anything is replaced, all are kept in ``EEG.etc.effint_replaced_events``.
    """
    types, latencies = np.array(dataset.event_types, dtype=object), dataset.event_latencies
    original, records = copy_tree(dataset.fields.get("event")), records_of(dataset.fields["event"])
    listed: dict[object, list[Event]] = {}
    for event in events:
        listed.setdefault(event["type"], []).append(event)
    differing, replaced = set(), False
    for kind, theirs in listed.items():
        theirs.sort(key=_latency)
        ours = sorted(np.flatnonzero(types == kind), key=latencies.__getitem__)
        if kind == "boundary" and ours:
            continue
        if not same_times(dataset, str(kind), theirs):
            differing.add(str(kind))
            replaced |= bool(ours)
            continue
        for index, event in zip(ours, theirs, strict=True):
            replaced |= _take_fields(dataset, records[index], event)
    if replaced:
        dataset.set_etc("effint_replaced_events", {"format": 1, "event": original})
    dataset.add_events((e for e in events if e["type"] in differing), replacing=differing)
    if dataset.is_epoched:
        rebuild_epoch_table(dataset)


def same_times(dataset: Dataset, kind: str, events: list[Event]) -> bool:
    """Whether the dataset's events of one type are just these."""
    ours = np.sort(dataset.event_latencies[np.array(dataset.event_types, dtype=object) == kind])
    theirs = sorted(map(_latency, events))
    return len(ours) == len(theirs) and bool((np.abs(ours - theirs) <= _SAME_SAMPLE).all())


def _latency(event: Event) -> float:
    return float(str(event["latency"]))


def _take_fields(dataset: Dataset, record: dict[str, object], event: Event) -> bool:
    """Give one of the dataset's events the table's fields, and tell whether any was overwritten."""
    overwritten = False
    for name, value in event.items():
        if name in ("type", "latency") or value in (None, "") or (name, value) == ("duration", 0):
            continue
        if name not in record:
            dataset.fields["event"].add_field(name)
        overwritten |= not is_empty(record[name]) and as_text(record[name]) != as_text(value)
        record[name] = to_matlab(value)
    return overwritten
