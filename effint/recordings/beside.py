"""Bring in what the files beside a recording say about it: a table of events, BIDS's sidecars."""

import os
import warnings
from pathlib import Path

from effint.errors import EffintWarning, InputError
from effint.recordings import bids
from effint.recordings.event_table import merge_events, read_bids_events, read_event_table
from effint.recordings.loading import load_recording
from effint.recordings.marks import is_bad_type
from effint.recordings.run_settings import Settings
from effint.recordings.typed import match_typed
from matlab_bridge import Dataset

NAME = "{name}"  # in a table's path, the recording's name without its ending


def with_tables(source: object, settings: Settings) -> Dataset:
    """Load a recording with what its tables add. A dataset that was given is not changed.

    A file in a BIDS dataset gets the marks of its sidecars, and their events if the settings need
    them. A dataset in memory gets neither, as it may have been cut since it was read.
    """
    dataset = load_recording(source)
    channels, events = _sidecars(dataset) if isinstance(source, str | os.PathLike) else (None, None)
    if channels:
        bids.apply_channels(dataset, channels, marks_only=True)
    lacking = match_typed(dataset.event_types, settings.events or ())[1]
    if settings.event_table or (events and (lacking or settings.where or settings.event_column)):
        dataset = dataset.copy()
        apply_event_table(dataset, settings, events)
    elif events and not dataset.is_epoched:
        _take_bad_stretches(dataset, settings, events)
    return dataset


def apply_event_table(dataset: Dataset, settings: Settings, bids_events: Path | None) -> None:
    """Add the events of the settings' table or, without one, those of a BIDS sidecar."""
    choice = settings.events or (), settings.event_column, settings.event_unit
    if table := event_table_for(dataset.path, settings):
        merge_events(dataset, read_event_table(table, dataset, *choice))
    elif bids_events:
        merge_events(dataset, read_bids_events(bids_events, dataset, *choice))


def event_table_for(recording: Path | None, settings: Settings) -> Path | None:
    """The settings' table. A path with ``{name}`` in it counts from the recording's folder."""
    if settings.event_table is None:
        return None
    if NAME not in settings.event_table:
        return Path(settings.event_table).expanduser()
    if recording is None:
        raise InputError(f"event_table has {NAME}, but the recording was not read from a file.")
    name = Path(recording.name.removesuffix(".gz")).stem
    return recording.parent / Path(settings.event_table.replace(NAME, name)).expanduser()


def anchored(event_table: str, folder: Path) -> str:
    """A table's path as it counts from a folder, so that it holds in any other."""
    if NAME in event_table:
        return event_table
    return str((folder / Path(event_table).expanduser()).absolute())


def tables_of(dataset: Dataset, settings: Settings) -> list[Path]:
    """The files that `with_tables` may read."""
    return list(filter(None, (event_table_for(dataset.path, settings), *_sidecars(dataset))))


def _take_bad_stretches(dataset: Dataset, settings: Settings, table: Path) -> None:
    try:
        events = read_bids_events(table, dataset, (), None, settings.event_unit)
    except InputError as error:
        message = f"{error} Any bad stretches that it lists are not known."
        warnings.warn(message, EffintWarning, stacklevel=4)
    else:
        merge_events(dataset, [event for event in events if is_bad_type(str(event["type"]))])


def _sidecars(dataset: Dataset) -> tuple[Path | None, Path | None]:
    if not (dataset.path and (root := bids.root_of(path := dataset.path.absolute()))):
        return None, None
    return bids.sidecar(root, path, "channels"), bids.sidecar(root, path, "events")
