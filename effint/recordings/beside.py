"""Bring in what the files beside a recording say about it: a table of events, BIDS's sidecars."""

import os
import warnings
from collections.abc import Sequence
from itertools import compress
from pathlib import Path

from effint.errors import EffintWarning, InputError
from effint.recordings import bids
from effint.recordings.event_merging import merge_events, same_times
from effint.recordings.event_table import read_bids_events, read_event_table
from effint.recordings.loading import load_recording
from effint.recordings.marks import is_bad_type
from effint.recordings.run_settings import Settings
from effint.recordings.typed import match_typed
from matlab_bridge import Dataset

NAME = "{name}"  # in a table's path, the recording's name without its ending
Sidecars = tuple[Path | None, Path | None]


def with_tables(source: object, settings: Settings) -> Dataset:
    """Load a recording with what its tables add. A dataset that was given is not changed.

    A file in a BIDS dataset gets its sidecars' marks and fields, and their events if the settings
    need them. A dataset in memory gets none, as it may have been cut since it was read.
    """
    dataset = load_recording(source)
    if isinstance(source, str | os.PathLike):
        apply_tables(dataset, settings, sidecars_of(dataset.path))
    elif settings.event_table:
        apply_event_table(dataset := dataset.copy(), settings, None)
    return dataset


def apply_tables(dataset: Dataset, settings: Settings, sidecars: Sidecars) -> None:
    """`with_tables` for a dataset that was just read, in place."""
    channels, events = sidecars
    if channels:
        bids.apply_channels(dataset, channels, marks_only=True)
    lacking = match_typed(dataset.event_types, settings.events or ())[1]
    if settings.event_table or (events and (lacking or settings.where or settings.event_column)):
        apply_event_table(dataset, settings, events)
    elif events and not dataset.is_epoched:
        _take_marks_and_fields(dataset, settings.events or (), settings.event_unit, events)


def apply_event_table(dataset: Dataset, settings: Settings, bids_events: Path | None) -> None:
    """Add the events of the settings' table or, without one, those of a BIDS sidecar."""
    choice = settings.events or (), settings.event_column, settings.event_unit
    if table := event_table_for(dataset.path, settings):
        if bids_events and not dataset.is_epoched and bids_events.resolve() != table.resolve():
            _take_marks_and_fields(dataset, (), "s", bids_events)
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
    return list(filter(None, (event_table_for(dataset.path, settings), *sidecars_of(dataset.path))))


def sidecars_of(recording: Path | None) -> Sidecars:
    """The ``_channels.tsv`` and ``_events.tsv`` of a recording with a BIDS name."""
    if not (recording and (root := bids.root_of(path := recording.absolute()))):
        return None, None
    return bids.sidecar(root, path, "channels"), bids.sidecar(root, path, "events")


def _take_marks_and_fields(
    dataset: Dataset, wanted: Sequence[str], unit: str | None, table: Path
) -> None:
    """The recording has the wanted events itself, and keeps their times and their fields."""
    try:
        events = read_bids_events(table, dataset, wanted, None, unit)
    except InputError as error:
        message = f"{error} Any bad stretches that it lists are not known."
        warnings.warn(message, EffintWarning, stacklevel=5)
        return
    types = [str(event["type"]) for event in events]
    chosen = set(compress(types, match_typed(types, wanted)[0]))
    taken = set(filter(is_bad_type, types)) - chosen
    for kind in sorted(chosen & set(dataset.event_types)):
        if same_times(dataset, kind, [event for event in events if event["type"] == kind]):
            taken.add(kind)
        else:
            message = (
                f"{table.name} lists other events of type {kind!r} than the recording, whose own "
                "are used. For the table's, give it as --event-table (event_table= in Python)."
            )
            warnings.warn(message, EffintWarning, stacklevel=5)
    own = {*getattr(dataset.fields.get("event"), "names", ())} - {"type", "latency"}
    new = [
        {name: value for name, value in event.items() if name not in own or kind not in chosen}
        for kind, event in zip(types, events, strict=True)
        if kind in taken
    ]
    merge_events(dataset, new)
