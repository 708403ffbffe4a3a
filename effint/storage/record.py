"""``EEG.etc.effint``: a result inside its dataset. docs/stored-formats.md describes the fields."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from effint._support.checks import as_list
from effint._support.numbers import round_half_away
from effint._support.version import __version__
from effint.errors import EffintWarning, InputError
from effint.intervals.registry import get_method
from effint.recordings import left_out
from effint.recordings.dataset_intervals import DatasetIntervals, places_of, signals_of
from effint.recordings.events import NO_EVENT, name_of
from effint.recordings.run_settings import Settings
from effint.storage import responses, staleness
from effint.storage.effints import EffintTable, effints_of
from effint.storage.outputs import check_outputs
from effint.storage.tables import with_unit
from matlab_bridge import Dataset, read_set, write_set
from matlab_bridge.matfile.values import as_number, as_text, records_of, to_matlab, to_python

FORMAT = 1
FIELD = "effint"


def write_intervals(
    result: DatasetIntervals,
    path: str | os.PathLike[str],
    *,
    add_events: bool = False,
    overwrite: bool = False,
) -> None:
    """Save the result's dataset as a .set file, with the result in ``EEG.etc.effint``.

    Parameters
    ----------
    result : DatasetIntervals
        From `find_intervals`.
    path : path
        It may not be the file that the recording was read from.
    add_events : bool
        Also write each interval as an event with a duration, of a type such as ``effint_IC3``.
    overwrite : bool
        Replace an existing file.

    Examples
    --------
    >>> result = effint.find_intervals("effint-demo/demo.set", "stimulus", method="amplitude",
    ...                                channels=["Fz"])
    >>> effint.write_intervals(result, "out.set", add_events=True)
    >>> effint.load_recording("out.set").event_types.count("effint_Fz")
    60
    """
    if not isinstance(result, DatasetIntervals):
        raise InputError("write_intervals needs a result of find_intervals, which has a dataset.")
    check_outputs(result.dataset, path, [], overwrite)
    write_set(dataset_with_result(result, add_events), path, overwrite=overwrite)


def dataset_with_result(result: DatasetIntervals, add_events: bool = False) -> Dataset:
    """Return a copy of the result's dataset that holds the result."""
    dataset, table = result.dataset.copy(), effints_of(result)
    signals = signals_of(result)
    new = _interval_events(result) if add_events else []
    positions = dataset.add_events(new, replacing=added_types(dataset, FIELD))
    events = np.append(positions, NO_EVENT)[result.events]
    record = {
        "format": FORMAT,
        "version": __version__,
        "method": result.method,
        "settings": stored_settings(result.settings),
        "signal_kind": result.signal_kind,
        "signals": result.signals + 1,
        "labels": list(result.labels),
        "event": events + 1,
        "event_type": list(result.event_types),
        "epoch": result.epochs + 1,
        "onset_ms": 1000 * result.onset.T,
        "offset_ms": 1000 * result.offset.T,
        "score": result.score.T,
    }
    for name in get_method(result.method).evidence:
        stored, scale = with_unit(name)
        record[stored] = scale * getattr(result, name).T
    if result.responses:
        record["responses"] = responses.to_stored(result.responses, result.channels)
    if result.left_out:
        record["left_out"] = left_out.to_stored(result.left_out, positions)
    record["EFFINTS"] = table.realigned(dataset, positions).to_cell()
    record["added_event_types"] = sorted({event["type"] for event in new})
    record["source"] = staleness.fingerprint(dataset, signals, events)
    dataset.set_etc(FIELD, record)
    dataset.add_history(f"% effint {__version__}: find_intervals {json.dumps(result.settings)}")
    return dataset


def read_intervals(source: str | os.PathLike[str] | Dataset) -> DatasetIntervals:
    """Return the result that is stored in a .set file or a dataset.

    Parameters
    ----------
    source : path or Dataset
        What `write_intervals` or ``effint run`` wrote, in this release or an earlier one.

    Returns
    -------
    DatasetIntervals
        As `find_intervals` returned it: (trials, signals), from 0, in seconds.

    Warns
    -----
    EffintWarning
        If the result is stale: trials, events, samples or the ICA have changed since it was made.
        The numbers are returned as they were stored, and ``stale`` gives the reason.

    Examples
    --------
    >>> result = effint.find_intervals("effint-demo/demo.set", "stimulus", method="amplitude",
    ...                                channels=["Fz"])
    >>> effint.write_intervals(result, "out.set")
    >>> np.allclose(effint.read_intervals("out.set").onset, result.onset)
    True
    """
    dataset = source if isinstance(source, Dataset) else read_set(source)
    result = load_result(dataset)
    if result.stale:
        warnings.warn(
            f"{name_of(dataset)}: the stored result is stale: {result.stale}. Run effint again.",
            EffintWarning,
            stacklevel=2,
        )
    return result


def load_result(dataset: Dataset) -> DatasetIntervals:
    """`read_intervals` without the warning."""
    record = stored_record(dataset, FIELD)
    if record is None:
        raise InputError(f"{name_of(dataset)} holds no effint result. Make one with `effint run`.")
    version = as_number(record.get("format"))
    if version > FORMAT:
        raise InputError(
            f"{name_of(dataset)} holds a result in format {version:g}, and this effint reads up "
            f"to format {FORMAT}. Upgrade effint."
        )
    try:
        return _from_record(dataset, record)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{name_of(dataset)}: EEG.etc.effint is damaged ({error!r}). Run effint again."
        ) from None


def stored_version(dataset: Dataset) -> str:
    """The version of effint that made the dataset's result."""
    return as_text((stored_record(dataset, FIELD) or {}).get("version"))


def add_foreign_events(dataset: Dataset, new: Iterable[Mapping[str, Any]], old: list[str]) -> None:
    """Add a companion's events, and keep a stored result's event numbers and EFFINTS in step."""
    count = len(dataset.event_types)
    positions = dataset.add_events(new, replacing=old)
    record = stored_record(dataset, FIELD)
    if record and as_number(record.get("format")) == FORMAT:
        if np.shape(record.get("EFFINTS", ()))[1:] != (count + 1,):
            return  # EEGLAB changed the events; `read_intervals` finds them again
        events = np.ravel(record["event"]).astype(np.int64) - 1
        record["event"] = to_matlab(np.append(positions, NO_EVENT)[events] + 1)
        if omitted := left_out.from_stored(to_python(record.get("left_out"))):
            record["left_out"] = to_matlab(left_out.to_stored(omitted, positions))
        table = EffintTable.from_cell(record["EFFINTS"])
        record["EFFINTS"] = table.realigned(dataset, positions).to_cell()


def stored_record(dataset: Dataset, field: str) -> dict[str, Any] | None:
    """The raw fields of ``EEG.etc.<field>``, if it is there."""
    for etc in records_of(dataset.fields.get("etc"))[:1]:
        return next(iter(records_of(etc.get(field))), None)
    return None


def added_types(dataset: Dataset, field: str) -> list[str]:
    """The types of the events that an earlier run added, which a new run replaces."""
    return _texts((stored_record(dataset, field) or {}).get("added_event_types", np.empty(0)))


def stored_settings(settings: Mapping[str, object]) -> dict[str, Any]:
    """Turn lists of numbers into rows, as MATLAB users expect."""
    return {
        name: np.array(value)
        if isinstance(value, list) and not any(isinstance(item, str) for item in value)
        else value
        for name, value in settings.items()
    }


def _texts(cell: Any) -> list[str]:
    return [as_text(item) for item in as_list(cell)]


def _interval_events(result: DatasetIntervals) -> list[dict[str, Any]]:
    srate, anchors = result.dataset.srate, places_of(result).anchors
    latencies = anchors[:, None] + round_half_away(result.onset * srate) + 1
    durations = round_half_away(result.duration * srate)
    return [
        {
            "type": f"effint_{result.labels[signal]}",
            "latency": latencies[trial, signal],
            "duration": durations[trial, signal],
        }
        for trial, signal in zip(*np.nonzero(np.isfinite(latencies)), strict=True)
    ]


def _from_record(dataset: Dataset, record: dict[str, Any]) -> DatasetIntervals:
    if as_number(record["format"]) != FORMAT:
        raise ValueError("format")
    signals, stored_events, epochs = (
        np.ravel(record[name]).astype(np.int64) - 1 for name in ("signals", "event", "epoch")
    )

    def matrix(name: str) -> Any:
        return np.array(record[name], dtype=np.float64).reshape(len(signals), len(epochs)).T

    settings = Settings.from_user(to_python(record["settings"]))
    kind, source = as_text(record["signal_kind"]), to_python(record["source"])
    types = tuple(_texts(record["event_type"]))
    stale = staleness.why_stale(dataset, source, signals if kind == "component" else None)
    events = staleness.relocate_events(dataset, stored_events, types, source)
    if events is None:
        events, stale = (
            stored_events,
            stale or "events of its trials were removed, moved or renamed",
        )
    method, entries = get_method(settings.method), None
    if method.follows_events and not stale:
        table = EffintTable.from_cell(record["EFFINTS"])
        entries = table.values[np.ix_(signals, stored_events + 1)].swapaxes(0, 1)
        entries[entries[..., 0] < 0] = np.nan
    blank = np.full((len(epochs), len(signals)), np.nan)
    result = DatasetIntervals(
        settings.method,
        settings.window,
        matrix("onset_ms") / 1000,
        matrix("offset_ms") / 1000,
        matrix("score"),
        blank, blank, blank, blank, blank,
        dataset=dataset,
        events=events,
        epochs=epochs,
        event_types=types,
        signal_kind=kind,
        signals=signals,
        labels=tuple(_texts(record["labels"])),
        stale=stale,
        run_settings=settings,
        plugin_entries=entries,
        left_out=left_out.from_stored(to_python(record.get("left_out"))),
    )  # fmt: skip
    more = {name: matrix(with_unit(name)[0]) / with_unit(name)[1] for name in method.evidence}
    if "responses" in record:
        more["responses"], more["channels"] = responses.from_stored(to_python(record["responses"]))
    return replace(result, **more)
