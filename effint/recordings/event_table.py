"""Events from a text file: a user's own table, or BIDS's ``_events.tsv``."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from effint._support.numbers import FloatArray
from effint._support.text import folded
from effint.errors import EffintWarning, InputError
from effint.recordings import event_times, tsv
from effint.recordings.event_times import TIME_COLUMNS, UNIT_NAMES, UNIT_WORDS
from effint.recordings.typed import match_typed
from matlab_bridge import Dataset
from matlab_bridge.dataset.events import event_fields, rebuild_epoch_table
from matlab_bridge.matfile.values import as_text, copy_tree, is_empty, records_of, to_matlab

Event = dict[str, object]

_TYPE_COLUMNS = (
    "trial_type", "value", "event_type", "type", "event", "description", "label", "marker", "code",
    "ecode", "trigger", "event_code", "event_id", "annotation", "condition", "stimulus", "name",
    "тип",
)  # fmt: skip
_DURATIONS = {"duration": None} | {f"duration_{word}": unit for word, unit in UNIT_WORDS.items()}
_ONLY_TYPE = "event"  # of a table that has nothing but times
_SAME_SAMPLE = 0.51  # a table's seconds are rounded


def read_event_table(
    table: Path, dataset: Dataset, wanted: Sequence[str], column: str | None, unit: str | None
) -> list[Event]:
    """Read a user's table, whose times may be in any unit."""
    rows = tsv.find_table(table, TIME_COLUMNS)
    if rows is None:
        rows = _without_header(table)
    if not rows:
        raise InputError(f"{table} has no events below its header.")
    return _events(table, rows, dataset, wanted, column, unit, None)


def read_bids_events(
    table: Path, dataset: Dataset, wanted: Sequence[str], column: str | None, unit: str | None
) -> list[Event]:
    """Read ``_events.tsv``, whose onsets the standard has in seconds."""
    rows = tsv.find_table(table, [name for name in TIME_COLUMNS if name.startswith("onset")])
    rows = tsv.read_table(table, "onset") if rows is None else rows
    return _events(table, rows, dataset, wanted, column, unit, "s") if rows else []


def merge_events(dataset: Dataset, events: list[Event]) -> None:
    """Add a table's events to the dataset's own.

    Own events that the table repeats get its fields. Those of a type that it times differently
    are replaced. If anything is replaced, all are kept in ``EEG.etc.effint_replaced_events``.
    """
    types, latencies = np.array(dataset.event_types, dtype=object), dataset.event_latencies
    original, records = copy_tree(dataset.fields.get("event")), records_of(dataset.fields["event"])
    listed: dict[object, list[tuple[float, Event]]] = {}
    for event in events:
        listed.setdefault(event["type"], []).append((float(str(event["latency"])), event))
    differing, replaced = set(), False
    for kind, theirs in listed.items():
        theirs.sort(key=lambda pair: pair[0])
        ours = sorted(np.flatnonzero(types == kind), key=latencies.__getitem__)
        if kind == "boundary" and ours:
            continue
        pairs = list(zip(ours, theirs, strict=False))
        if len(ours) != len(theirs) or any(
            abs(latencies[i] - t[0]) > _SAME_SAMPLE for i, t in pairs
        ):
            differing.add(str(kind))
            replaced |= bool(ours)
            continue
        for index, (_, event) in pairs:
            replaced |= _take_fields(dataset, records[index], event)
    if replaced:
        dataset.set_etc("effint_replaced_events", {"format": 1, "event": original})
    dataset.add_events((e for e in events if e["type"] in differing), replacing=differing)
    if dataset.is_epoched:
        rebuild_epoch_table(dataset)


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


def _events(
    table: Path,
    listed: tsv.Rows,
    dataset: Dataset,
    wanted: Sequence[str],
    asked_column: str | None,
    asked_unit: str | None,
    usual_unit: str | None,
) -> list[Event]:
    names = list(listed[0][1])
    when = event_times.time_column(names)
    stated = _take_units_row(listed, when)
    if not (rows := [(line, row) for line, row in listed if row[when]]):
        return []
    unit = asked_unit or stated.get(when) or TIME_COLUMNS[when] or usual_unit
    times = _numbers(table, rows, when, unit)
    unit = unit or event_times.infer_unit(table, when, times, dataset)
    if dataset.is_epoched and not (usual_unit or unit.startswith("samples")):
        raise InputError(
            f"{table} has times in {UNIT_NAMES[unit]}, but the dataset is already cut into epochs. "
            "Use the continuous recording, or give latencies in samples."
        )
    latencies = event_times.latencies_of(times, unit, dataset.srate)
    held = event_times.inside(latencies, dataset)
    if 2 * held.sum() < len(rows):
        raise event_times.outside_error(table, times, unit, dataset)
    if lost := sorted({line for line, _ in listed} - {rows[i][0] for i in np.flatnonzero(held)}):
        message = f"{table.name}: {len(lost)} rows have no onset inside the recording, and are left"
        warnings.warn(f"{message} out. The first is line {lost[0]}.", EffintWarning, stacklevel=2)
    durations = np.zeros(len(rows))
    if span := next((name for name in names if name in _DURATIONS), None):
        own = (
            stated.get(span)
            or _DURATIONS[span]
            or ("s" if when == "sample" and usual_unit else unit)
        )
        durations = _numbers(table, rows, span, own) * event_times.samples_per(own, dataset.srate)
    cells = {n: [row[n] for _, row in rows] for n in names if n not in (when, span, "sample")}
    column = _type_column(table, cells, wanted, asked_column)
    types = _types(cells.pop(column)) if column else [_ONLY_TYPE] * len(rows)
    fields = {name: _field(texts) for name, texts in cells.items() if name != "urevent"}
    return [
        {"type": types[row], "latency": float(latencies[row]), "duration": float(durations[row])}
        | event_fields({name: values[row] for name, values in fields.items()})
        for row in np.flatnonzero(held).tolist()
    ]


def _without_header(table: Path) -> tsv.Rows:
    """Times alone, or a time and a type in either order, need no header."""
    for width in (2, 1):
        rows = tsv.headless_table(table, width) or []
        numbers = {n: tsv.as_numbers([row[n] for _, row in rows]) for n in "01"[:width]}
        numeric = [n for n, column in numbers.items() if rows and None not in column]
        if numeric:  # of two numeric columns, the codes are the ones that repeat
            when = max(numeric, key=lambda name: len(set(numbers[name])))
            return [
                (line, {"time" if name == when else "type": cell for name, cell in row.items()})
                for line, row in rows
            ]
    raise InputError(
        f"{table} has no column of times. Give it a header such as 'onset type', with the times "
        "under onset, time, latency or sample."
    )


def _take_units_row(rows: tsv.Rows, when: str) -> dict[str, str]:
    """Remove a row of units from below the header, and return those that are known."""
    first = rows[0][1]
    units = {name: UNIT_WORDS.get(tsv.column_name(cell)) for name, cell in first.items()}
    if not units[when]:
        return {}
    del rows[0]
    return {name: unit for name, unit in units.items() if unit}


def _numbers(table: Path, rows: tsv.Rows, name: str, unit: str | None) -> FloatArray:
    in_samples = unit is not None and unit.startswith("samples")
    numbers = tsv.as_numbers([row[name] or "0" for _, row in rows], whole=in_samples)
    for (line, row), number in zip(rows, numbers, strict=True):
        if number is None or not np.isfinite(number):
            of_what = f" of {UNIT_NAMES[unit]}" if unit else ""
            raise InputError(f"{table}, line {line}: {row[name]!r} is not a number{of_what}.")
    return np.array(numbers, dtype=float)


def _field(cells: list[str]) -> Sequence[object]:
    """A column is numeric only if all of it is, as EEGLAB demands of an event field."""
    numbers = tsv.as_numbers(cells)
    pairs = zip(cells, numbers, strict=True)
    numeric = all(not cell or (n is not None and not re.match(r"0\d", cell)) for cell, n in pairs)
    return numbers if numeric else cells


def _type_column(
    table: Path, cells: dict[str, list[str]], wanted: Sequence[str], asked: str | None
) -> str | None:
    """The column that was asked for, or else the first usual one that has the wanted types."""
    if not (cells or asked):
        return None
    names = [tsv.column_name(asked)] if asked else _TYPE_COLUMNS
    filled = [name for name in names if any(cells.get(name, ()))]
    others = [] if asked or filled else [name for name in cells if any(cells[name])]
    for name in filled + others:
        if match_typed(_types(cells[name]), wanted)[0].any():
            return name
    if not filled and len(others) != 1:
        raise InputError(
            f"{table} has no values under {' or '.join(names[:4])}. Name the column of the event "
            f"types with --event-column; there are: {', '.join(cells)}."
        )
    return (filled + others)[0]


def _types(cells: list[str]) -> list[str]:
    """A spreadsheet writes the code 1 as 1.0, and an East Asian keyboard has its own letters."""
    present, types = set(cells), {}
    for cell in present:
        plain = unicodedata.normalize("NFKC", cell)
        text = plain if plain in present else cell
        number = tsv.as_number(text) if re.search(r"[.,]0+$|\de[+-]\d", folded(text)) else None
        types[cell] = as_text(number) if number is not None and number.is_integer() else text
    return [types[cell] or "n/a" for cell in cells]
