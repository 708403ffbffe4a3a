"""Adds and removes events, and keeps the tables that describe them consistent."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from matlab_bridge.dataset.field_names import matlab_names
from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile.values import (
    Struct,
    as_number,
    as_text,
    cell_array,
    copy_tree,
    empty,
    is_cell,
    is_empty,
    is_numeric,
    records_of,
    struct_array,
    to_matlab,
)

Record = dict[str, Any]

_NUMERIC_BOUNDARY = -99  # ERPLAB's code, for datasets whose types are all numbers


class EventHolder(Protocol):
    """What these functions need of a dataset."""

    @property
    def fields(self) -> Record: ...
    @property
    def pnts(self) -> int: ...
    @property
    def trials(self) -> int: ...
    @property
    def srate(self) -> float: ...
    @property
    def xmin(self) -> float: ...
    @property
    def is_epoched(self) -> bool: ...
    @property
    def event_types(self) -> list[str]: ...
    @property
    def event_epochs(self) -> NDArray[np.int64]: ...
    def error(self, message: str, /) -> MatlabFileError: ...


def epochs_at(latencies: NDArray[np.float64], pnts: int, trials: int) -> NDArray[np.int64]:
    """Return the 1-based epoch that each 1-based latency lies in."""
    epochs = np.floor((np.nan_to_num(latencies) - 0.5) / max(pnts, 1)) + 1
    return np.clip(epochs, 1, trials).astype(np.int64)


def boundary_flags(events: list[Record], *, numeric: bool) -> NDArray[np.bool_]:
    """Tell which events EEGLAB takes for breaks. With `numeric`, so is ERPLAB's number -99."""
    kinds = [event.get("type") for event in events]
    return np.array(
        [
            kind.startswith("boundary")
            if isinstance(kind, str)
            else numeric and as_number(kind) == _NUMERIC_BOUNDARY
            for kind in kinds
        ],
        dtype=bool,
    )


def event_fields(extras: Mapping[Any, Any]) -> Record:
    """Give a user's fields names that MATLAB accepts, apart from EEGLAB's own."""
    fields: Record = {}
    for name, value in zip(matlab_names(extras), extras.values(), strict=True):
        is_number = isinstance(value, Real | np.bool_)
        fields[name] = float(value) if is_number else None if value is None else str(value)
    return fields


def insert_events(
    dataset: EventHolder, events: Iterable[Mapping[str, Any]], replacing: Iterable[str]
) -> NDArray[np.int64]:
    """Sort events in among the dataset's, and return the new position of each old one, or -1."""
    old, outdated = records_of(dataset.fields.get("event")), set(replacing)
    kept = [index for index, kind in enumerate(dataset.event_types) if kind not in outdated]
    new = struct_array(events).records
    if not new and len(kept) == len(old):
        return np.arange(len(old))
    records = [old[index] for index in kept] + new
    latencies = np.array([as_number(record.get("latency")) for record in records])
    if not np.isfinite(latencies[len(kept) :]).all():
        raise dataset.error("every new event needs a latency, in samples from 1")
    epochs = epochs_at(latencies, dataset.pnts, dataset.trials)
    epochs[: len(kept)] = dataset.event_epochs[kept]
    if dataset.is_epoched:
        for index, record in enumerate(records):
            if not 1 <= as_number(record.get("epoch")) <= dataset.trials:
                record["epoch"] = float(epochs[index])
            epochs[index] = as_number(record["epoch"])
    order = np.lexsort((latencies, epochs))
    write_events(dataset, [records[index] for index in order])
    positions = np.full(len(old), -1)
    positions[kept] = np.argsort(order)[: len(kept)]
    return positions


def store_events(dataset: EventHolder, records: list[Record]) -> None:
    """Replace all events, in a form that ``eeg_checkset`` leaves as it is.

    Parameters
    ----------
    dataset
        Already has its final samples.
    records
        Raw values, which are taken over. Each has ``latency``, and ``epoch`` if there are trials.
        Events outside the data are dropped.
    """
    end = dataset.pnts * dataset.trials + 1
    records = [record for record in records if 0.5 <= record["latency"] <= end]
    records.sort(key=lambda record: (as_number(record.get("epoch", 1.0)), record["latency"]))
    for record in records:
        record.update({name: to_matlab(raw) for name, raw in record.items() if is_numeric(raw)})
        if dataset.trials == 1:
            record.pop("epoch", None)
    dataset.fields["epoch"] = empty()
    write_events(dataset, records)


def write_events(dataset: EventHolder, records: list[Record]) -> None:
    """Store events as they come, with the same fields in each, and the epoch table to match."""
    fields = dataset.fields
    names = list(dict.fromkeys(name for record in records for name in record))
    old_names = getattr(fields.get("event"), "names", [])
    names = [name for name in old_names if name in names] + [n for n in names if n not in old_names]
    if records_of(fields.get("urevent")) and "urevent" not in names:
        names.append("urevent")
    columns = [_uniform(name, [row.get(name, empty()) for row in records]) for name in names]
    rows = [dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True)]
    fields["event"] = Struct(names, rows, (1, len(rows))) if rows else empty()
    old: Any = fields.get("eventdescription")
    descriptions = (list(old.flat) if is_cell(old) else []) + [""] * len(names)
    fields["eventdescription"] = (
        cell_array(descriptions[: len(names)]) if rows else cell_array([], (0, 0))
    )
    if dataset.is_epoched:
        rebuild_epoch_table(dataset)


def _uniform(name: str, values: list[Any]) -> list[Any]:
    """Make one field all text or all numbers, and fill the gaps that EEGLAB would fill."""
    has_text = any(isinstance(value, str) for value in values)
    filler = {"type": "empty" if has_text else np.nan, "duration": 0.0}.get(name)
    if filler is not None:
        values = [filler if is_empty(value) else value for value in values]
    if has_text and not name.lower().startswith("mffkeys"):
        return [as_text(value) if is_numeric(value) else value for value in values]
    return values


def rebuild_epoch_table(dataset: EventHolder) -> None:
    """Write the ``event…`` fields of ``EEG.epoch`` anew, and keep the user's own."""
    events = records_of(dataset.fields.get("event"))
    members: list[list[int]] = [[] for _ in range(dataset.trials)]
    for index, epoch in enumerate(dataset.event_epochs):
        members[epoch - 1].append(index)
    names = [name for name in (events[0] if events else ()) if name != "epoch"]
    as_cells = any(len(indices) > 1 for indices in members)
    rows = records_of(dataset.fields.get("epoch"))
    if len(rows) != dataset.trials:
        rows = [{} for _ in members]
    rows = [{k: raw for k, raw in row.items() if not k.startswith("event")} for row in rows]
    for trial, (row, indices) in enumerate(zip(rows, members, strict=True)):
        row["event"] = to_matlab(np.array(indices) + 1)
        for name in names:
            values = [_in_epoch(dataset, trial, name, events[index][name]) for index in indices]
            row["event" + name] = cell_array(values) if as_cells else next(iter(values), empty())
    dataset.fields["epoch"] = Struct(list(rows[0]), rows, (1, len(rows)))


def _in_epoch(dataset: EventHolder, trial: int, name: str, raw: Any) -> Any:
    """The epoch table has times in ms, and latencies from the epoch's zero."""
    if name == "latency":
        seconds = (as_number(raw) - trial * dataset.pnts - 1) / dataset.srate + dataset.xmin
        # EEGLAB rounds twice, halves away from zero, and would rewrite a different last digit.
        nine_places = np.floor(abs(seconds) / 1e-3 * 1e9 + 0.5) / 1e9
        return math.copysign(np.floor(nine_places * 1e8 + 0.5) / 1e8, seconds)
    if name == "duration":
        return as_number(raw) / dataset.srate * 1000
    return copy_tree(raw)
