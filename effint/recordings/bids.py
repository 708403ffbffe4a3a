"""What a BIDS dataset says about a recording in the files around it."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from effint.errors import EffintWarning, InputError
from effint.recordings.events import match_types
from effint.recordings.tsv import as_number, read_table
from matlab_bridge import Dataset
from matlab_bridge.dataset.events import event_fields
from matlab_bridge.matfile.values import as_text, copy_tree, records_of

_TYPE_COLUMNS = ("trial_type", "value", "event_type", "type")


def is_bids(folder: Path) -> bool:
    """Whether a folder is the root of a BIDS dataset."""
    described = (folder / "dataset_description.json").is_file()
    return any(folder.glob("sub-*")) and (described or any(folder.glob("sub-*/**/*_events.tsv")))


def entities(path: Path) -> dict[str, str]:
    """The key–value pairs of a file's name, such as ``sub`` and ``task``."""
    return dict(re.findall(r"(?:^|_)([a-z]+)-([^_.]+)", path.name))


def sidecar(root: Path, recording: Path, suffix: str) -> Path | None:
    """The nearest ``…_<suffix>.tsv`` that applies to a recording, by BIDS's inheritance."""
    own = entities(recording).items()
    for folder in recording.parents:
        tables = [p for p in sorted(folder.glob(f"*{suffix}.tsv")) if not p.name.startswith(".")]
        if fitting := [table for table in tables if entities(table).items() <= own]:
            return max(fitting, key=lambda table: len(entities(table)))
        if folder == root:
            break
    return None


def participant_groups(root: Path) -> dict[str, str]:
    """Each subject's group, from participants.tsv."""
    table = root / "participants.tsv"
    rows = [row for _, row in read_table(table, "participant_id")] if table.is_file() else []
    return {f"sub-{r['participant_id'].removeprefix('sub-')}": r.get("group", "") for r in rows}


def apply_channels(dataset: Dataset, table: Path) -> None:
    """Give the channels that claim no special type the one in ``_channels.tsv``."""
    types = {row["name"]: row.get("type", "") for _, row in read_table(table, "name")}
    for channel in records_of(dataset.fields.get("chanlocs")):
        kind = types.get(as_text(channel.get("labels")), "").upper()
        if kind not in ("", "EEG") and as_text(channel.get("type")).upper() in ("", "EEG"):
            dataset.fields["chanlocs"].add_field("type")
            channel["type"] = kind


def apply_events(dataset: Dataset, table: Path, wanted: Sequence[str], column: str | None) -> None:
    """Take the events from ``_events.tsv``.

    The recording's own events stay, except those of a type that the table times differently.
    They are kept in ``EEG.etc.effint_replaced_events``.
    """
    events = _read_events(table, dataset, wanted, column)
    types, latencies = np.array(dataset.event_types, dtype=object), dataset.event_latencies
    listed: dict[str, list[float]] = {}
    for event in events:
        listed.setdefault(event["type"], []).append(event["latency"])
    differing = set()
    for kind, theirs in listed.items():
        ours = np.sort(latencies[types == kind])
        same = len(ours) == len(theirs) and (np.abs(ours - np.sort(theirs)) < 0.51).all()
        if not same and not (kind == "boundary" and len(ours)):
            differing.add(kind)
    if differing & set(types):
        original = copy_tree(dataset.fields["event"])
        dataset.set_etc("effint_replaced_events", {"format": 1, "event": original})
    dataset.add_events((e for e in events if e["type"] in differing), replacing=differing)


def _read_events(
    table: Path, dataset: Dataset, wanted: Sequence[str], column: str | None
) -> list[dict[str, Any]]:
    listed = read_table(table, "onset")
    rows = [(line, row) for line, row in listed if row["onset"]]
    if not rows:
        return []
    column = _type_column(table, [row for _, row in rows], wanted, column)
    # A column is numeric only if all of it is, as EEGLAB demands of an event field.
    numeric = {
        n for n in rows[0][1] if all(not r[n] or as_number(r[n]) is not None for _, r in rows)
    }
    events = []
    for line, row in rows:
        onset, duration = as_number(row["onset"]), as_number(row.get("duration") or "0")
        if onset is None or duration is None:
            bad = row["onset" if onset is None else "duration"]
            raise InputError(f"{table}, line {line}: {bad!r} is not a number of seconds.")
        latency = round(onset * dataset.srate + 1, 6)
        if 0.5 <= latency < dataset.pnts * dataset.trials + 0.5:
            others = {
                name: as_number(cell) if name in numeric else cell
                for name, cell in row.items()
                if name not in ("onset", "duration", "sample", column)
            }
            own = {"type": _type(row[column]) or "n/a", "latency": latency}
            events.append(own | {"duration": duration * dataset.srate} | event_fields(others))
    if 2 * len(events) < len(rows):
        raise InputError(
            f"{table}: {len(rows) - len(events)} of {len(rows)} onsets lie outside the recording's "
            f"{dataset.pnts * dataset.trials / dataset.srate:g} s. They must be in seconds."
        )
    if lost := len(listed) - len(events):
        message = f"{table.name}: {lost} rows have no onset inside the recording, and are left out."
        warnings.warn(message, EffintWarning, stacklevel=2)
    return events


def _type_column(
    table: Path, rows: list[dict[str, str]], wanted: Sequence[str], asked: str | None
) -> str:
    """The column that was asked for, or else the first usual one that has the wanted types."""
    names = [asked.lower()] if asked else _TYPE_COLUMNS
    filled = [name for name in names if any(row.get(name) for row in rows)]
    if not filled:
        raise InputError(
            f"{table} has no values under {' or '.join(names)}. Name the column of the event types "
            f"with --event-column; there are: {', '.join(rows[0])}."
        )
    fitting = (n for n in filled if match_types([_type(row[n]) for row in rows], wanted)[0].any())
    return next(fitting, filled[0])


def _type(cell: str) -> str:
    """A spreadsheet writes the code 1 as 1.0."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", cell)
