"""Appends one dataset to another, by the rules of EEGLAB's ``pop_mergeset``."""

import numpy as np

from matlab_bridge.dataset.consistency import check_events
from matlab_bridge.dataset.events import Record
from matlab_bridge.dataset.structure import Dataset
from matlab_bridge.matfile.values import as_number, copy_tree, empty, records_of, struct_array


def append_dataset(dataset: Dataset, other: Dataset) -> None:
    """Add the samples or trials of `other` to `dataset`, in place, with their events."""
    epoched = max(dataset.trials, other.trials) > 1
    for name in ("nbchan", "srate", "pnts")[: 3 if epoched else 2]:
        if getattr(dataset, name) != getattr(other, name):
            raise dataset.error(
                f"datasets with {name} {getattr(dataset, name):g} and {getattr(other, name):g} "
                "cannot be merged"
            )
    length = dataset.pnts * dataset.trials
    events = records_of(dataset.fields.get("event"))
    added = records_of(copy_tree(other.fields.get("event")))
    _append_urevents(dataset, other, added)
    for event in added:
        event["latency"] = as_number(event.get("latency")) + length
    samples = np.concatenate([dataset.samples.T, other.samples.T]).T
    if epoched:
        epochs = [*dataset.event_epochs, *(other.event_epochs + dataset.trials)]
        for event, epoch in zip([*events, *added], epochs, strict=True):
            event["epoch"] = float(epoch)
        dataset.fields["epoch"] = struct_array([*_epoch_rows(dataset), *_epoch_rows(other)])
        samples = samples.reshape((dataset.nbchan, dataset.pnts, -1), order="F")
    else:
        unknown = {"duration": np.nan} if added else {}
        events = [*events, {"type": "boundary", "latency": length + 0.5, **unknown}]
    dataset.replace_samples(samples)
    check_events(dataset, [*events, *added])


def _epoch_rows(dataset: Dataset) -> list[Record]:
    rows = records_of(copy_tree(dataset.fields.get("epoch")))
    return rows if len(rows) == dataset.trials else [{} for _ in range(dataset.trials)]


def _append_urevents(dataset: Dataset, other: Dataset, added: list[Record]) -> None:
    """Join the original events around a boundary, and renumber the `added` events' links."""
    own = records_of(dataset.fields.get("urevent"))
    theirs = records_of(copy_tree(other.fields.get("urevent"))) if added else []
    if not own or (added and not theirs):
        dataset.fields["urevent"] = empty()
        return
    end = np.fmax(dataset.pnts, as_number(own[-1].get("latency")))
    own = [*own, {"type": "boundary", "latency": end + 0.5}]
    for event in added:
        if np.isfinite(number := as_number(event.get("urevent"))):
            event["urevent"] = number + len(own)
    dataset.fields["urevent"] = struct_array([*own, *theirs])
