"""Keeps some of a dataset's trials, times or channels, by EEGLAB's rules. All edit in place."""

import numpy as np
from numpy.typing import NDArray

from matlab_bridge.dataset.channels import channel_records, list_channels, listed_channels
from matlab_bridge.dataset.consistency import check_events, set_times
from matlab_bridge.dataset.decomposition import store_mixing, stored_decomposition
from matlab_bridge.dataset.epoching import round_half_away
from matlab_bridge.dataset.events import boundary_flags
from matlab_bridge.dataset.structure import Dataset
from matlab_bridge.matfile.values import (
    as_number,
    empty,
    first_record,
    is_empty,
    records_of,
    struct_array,
    to_matlab,
)

Indices = NDArray[np.int64]


def _cube(dataset: Dataset) -> NDArray[np.floating]:
    return dataset.samples.reshape((dataset.nbchan, dataset.pnts, dataset.trials), order="F")


def forget_marks(dataset: Dataset, *, components_too: bool = False) -> None:
    """Clear the rejection marks and all else that was measured on the samples as they were."""
    fields = dataset.fields
    flags = None if components_too else first_record(fields.get("reject")).get("gcompreject")
    fields.update({name: empty() for name in ("stats", "specdata", "specicaact", "icaact")})
    fields["reject"] = to_matlab({"gcompreject": flags})


def keep_trials(dataset: Dataset, trials: Indices) -> None:
    """Keep the `trials`, from 0, in that order."""
    places = {old: new for new, old in enumerate(trials.tolist(), 1)}
    events = []
    for event, epoch in zip(
        records_of(dataset.fields.get("event")), dataset.event_epochs.tolist(), strict=True
    ):
        if place := places.get(epoch - 1):
            within = as_number(event.get("latency")) - (epoch - 1) * dataset.pnts
            events.append(
                event | {"latency": within + (place - 1) * dataset.pnts, "epoch": float(place)}
            )
    rows = records_of(dataset.fields.get("epoch"))
    fits = len(rows) == dataset.trials
    dataset.fields["epoch"] = struct_array(rows[trial] for trial in trials) if fits else empty()
    dataset.replace_samples(_cube(dataset).T[trials].T)
    dataset.fields["event"] = struct_array(events)


def crop_epochs(dataset: Dataset, start: float, stop: float) -> None:
    """Keep `start` to `stop` seconds of each epoch, without the sample at `stop`."""
    low, high = start * dataset.srate, stop * dataset.srate
    first, last = round_half_away(low), round_half_away(high - 1)
    if last < first:
        raise dataset.error(f"{start:g} to {stop:g} s holds no sample of the epochs")
    # Resampling can leave time zero between two samples. EEGLAB then counts from the earlier.
    zero = 1 - dataset.xmin * dataset.srate
    whole = int(np.floor(round(zero, 6)))
    first = max(first, 1 - whole)
    pnts, events = last - first + 1, []
    for event, epoch in zip(
        records_of(dataset.fields.get("event")), dataset.event_epochs.tolist(), strict=True
    ):
        latency, before = as_number(event.get("latency")), (epoch - 1) * dataset.pnts
        if before + whole + low <= latency < before + whole + high:
            within = latency - before - (whole if abs(zero - whole) < 1e-6 else zero) - first + 1
            events.append(event | {"latency": within + (epoch - 1) * pnts, "epoch": float(epoch)})
    dataset.replace_samples(_cube(dataset)[:, whole + first - 1 : whole + last])
    set_times(dataset, first / dataset.srate, last / dataset.srate)
    dataset.fields["event"] = struct_array(events)


def remove_samples(dataset: Dataset, regions: NDArray[np.float64]) -> None:
    """Cut `regions` out of continuous data, and mark each cut with a boundary event.

    Each row is a first and a last sample, from 1. A boundary's duration is all that was removed
    there, in this cut and earlier ones.
    """
    joined: list[list[float]] = []
    for start, stop in sorted(np.sort(regions, axis=1).tolist()):
        if joined and start <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], stop)
        else:
            joined.append([start, stop])
    events = records_of(dataset.fields.get("event"))
    old = dataset.event_latencies
    is_boundary = boundary_flags(events, numeric=False)
    lengths = np.array([as_number(0.0 if is_empty(n := e.get("duration")) else n) for e in events])
    new, lost = old.copy(), np.zeros(len(old), bool)
    kept = np.ones(dataset.pnts, bool)
    marks, removed, previous = [], 0, 0
    for start, stop in joined:
        lost |= (old >= start) & (old <= stop) & ~is_boundary
        first, last = (min(max(round_half_away(end), 1), dataset.pnts) for end in (start, stop))
        first = max(first, previous + 1)
        inside = (old > first) & (old < last)
        count = last - first + 1
        duration = float(count + lengths[inside & is_boundary].sum())
        marks.append({"type": "boundary", "latency": first - removed - 0.5, "duration": duration})
        lost |= inside
        new[old > first] -= count
        kept[first - 1 : last] = False
        removed, previous = removed + count, last
    if not kept.any():
        raise dataset.error("no sample would be left")
    dataset.replace_samples(dataset.samples.T[kept].T)
    moved = [events[index] | {"latency": float(new[index])} for index in np.flatnonzero(~lost)]
    check_events(dataset, sorted(moved + marks, key=lambda event: event["latency"]))


def keep_channels(dataset: Dataset, channels: Indices) -> None:
    """Keep the `channels`, from 0, in that order. The ICA's maps lose the other channels."""
    fields = dataset.fields
    if dataset.has_ica:
        ica = stored_decomposition(fields, dataset.nbchan)
        rows = np.isin(ica.channels, channels)
        places = np.array([channels.tolist().index(channel) for channel in ica.channels[rows]])
        if rows.all():
            fields["icachansind"] = to_matlab(places + 1)
        else:
            store_mixing(fields, ica.mixing[rows], places)
    if table := channel_records(dataset):
        gone = [row for index, row in enumerate(table) if index not in channels]
        list_channels(dataset, "removedchans", [*listed_channels(dataset, "removedchans"), *gone])
        fields["chanlocs"] = struct_array(table[channel] for channel in channels)
    fields.update({name: empty() for name in ("dipfit", "roi") if name in fields})
    dataset.replace_samples(_cube(dataset)[channels])
