"""Adds events, and keeps the tables that describe them consistent."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from matlab_bridge.values import (
    Struct,
    as_number,
    as_text,
    cell_array,
    empty,
    records_of,
    struct_array,
)

if TYPE_CHECKING:
    from matlab_bridge.dataset import Dataset


def epochs_at(latencies: NDArray[np.float64], pnts: int, trials: int) -> NDArray[np.int64]:
    """Return the 1-based epoch that each 1-based latency lies in."""
    epochs = np.floor((np.nan_to_num(latencies) - 0.5) / max(pnts, 1)) + 1
    return np.clip(epochs, 1, trials).astype(np.int64)


def insert_events(dataset: "Dataset", events: Iterable[Mapping[str, Any]]) -> NDArray[np.int64]:
    """Sort events in among the dataset's, and return the new position of each old one."""
    fields = dataset.fields
    old = records_of(fields.get("event"))
    new = struct_array(events).records
    if not new:
        return np.arange(len(old))
    records = old + new
    names = list(dict.fromkeys(name for record in records for name in record))
    if any(isinstance(record.get("type"), str) for record in records):
        for record in records:
            record["type"] = as_text(record.get("type"))
    latencies = np.array([as_number(record.get("latency")) for record in records])
    if dataset.is_epoched:
        names = list(dict.fromkeys([*names, "epoch"]))
        for record, epoch in zip(
            records, epochs_at(latencies, dataset.pnts, dataset.trials), strict=True
        ):
            if np.isnan(as_number(record.get("epoch"))):
                record["epoch"] = float(epoch)
    order = np.argsort(latencies, kind="stable")
    rows = [{name: records[i].get(name, empty()) for name in names} for i in order]
    fields["event"] = Struct(names, rows, (1, len(rows)))
    fields["eventdescription"] = cell_array([""] * len(names))
    if dataset.is_epoched:
        rebuild_epoch_table(dataset)
    return np.argsort(order)[: len(old)]


def rebuild_epoch_table(dataset: "Dataset") -> None:
    """Write ``EEG.epoch`` anew from the events."""
    events = records_of(dataset.fields.get("event"))
    members: list[list[int]] = [[] for _ in range(dataset.trials)]
    for index, epoch in enumerate(dataset.event_epochs):
        members[epoch - 1].append(index)
    names = [name for name in (events[0] if events else ()) if name != "epoch"]
    as_cells = any(len(indices) > 1 for indices in members)
    rows = []
    for trial, indices in enumerate(members):
        row: dict[str, Any] = {"event": np.array(indices, dtype=float) + 1}
        for name in names:
            values = [events[index][name] for index in indices]
            if name == "latency":
                values = [
                    ((as_number(v) - 1 - trial * dataset.pnts) / dataset.srate + dataset.xmin)
                    * 1000
                    for v in values
                ]
            elif name == "duration":
                values = [v / dataset.srate * 1000 for v in values]
            row["event" + name] = values if as_cells else (values[0] if values else None)
        rows.append(row)
    dataset.fields["epoch"] = struct_array(rows)
