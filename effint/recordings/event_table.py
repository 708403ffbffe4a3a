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
from effint.recordings.event_merging import Event
from effint.recordings.event_times import TIME_COLUMNS, UNIT_NAMES, UNIT_WORDS
from effint.recordings.marks import is_bad_type
from effint.recordings.typed import match_typed
from matlab_bridge import Dataset
from matlab_bridge.dataset.events import event_fields
from matlab_bridge.dataset.field_names import remember_names
from matlab_bridge.matfile.values import as_text

_TYPE_COLUMNS = (
    "trial_type", "value", "event_type", "type", "event", "description", "label", "marker", "code",
    "ecode", "trigger", "event_code", "event_id", "annotation", "condition", "stimulus", "name",
    "тип",
)  # fmt: skip
_MARK_COLUMNS = ("trial_type", "value", "event_type", "type", "description", "annotation")
_DURATIONS = {"duration": None} | {f"duration_{word}": unit for word, unit in UNIT_WORDS.items()}
_FRACTION = re.compile(r"-?\d*[.,]\d+")
_ONLY_TYPE = "event"  # of a table that has nothing but times


def read_event_table(
    table: Path, dataset: Dataset, wanted: Sequence[str], column: str | None, unit: str | None
) -> list[Event]:
    """Read a user's table, whose times may be in any unit."""
    if table.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"{table} is a workbook. Save its sheet of events as CSV.")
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
    for name in dict.fromkeys((when, *_DURATIONS, _end_column(names, when) or when)):
        if name in names and (written := event_times.take_units([row for _, row in rows], name)):
            stated[name] = written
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
    elif end := _end_column(names, when):
        lengths = _numbers(table, rows, end, unit) - times
        durations = np.maximum(lengths, 0) * event_times.samples_per(unit, dataset.srate)
    cells = {n: [row[n] for _, row in rows] for n in names if n not in (when, span, "sample")}
    column = _type_column(table, cells, wanted, asked_column)
    types = _types(cells.pop(column)) if column else [_ONLY_TYPE] * len(rows)
    if column and (marked := _marked_elsewhere(cells, types, wanted)):
        cells[column] = types
        types = [marked.get(row, kind) for row, kind in enumerate(types)]
    fields = {name: _field(texts) for name, texts in cells.items() if name != "urevent"}
    remember_names(dataset, fields)
    return [
        {"type": types[row], "latency": float(latencies[row]), "duration": float(durations[row])}
        | event_fields({name: values[row] for name, values in fields.items()})
        for row in np.flatnonzero(held).tolist()
    ]


def _marked_elsewhere(
    cells: dict[str, list[str]], types: list[str], wanted: Sequence[str]
) -> dict[int, str]:
    """The rows that another column calls bad, as when BIDS's ``value`` has the types."""
    chosen = match_typed(types, wanted)[0]
    return {
        row: cell
        for name in _MARK_COLUMNS
        for row, cell in enumerate(cells.get(name, ()))
        if is_bad_type(cell) and not (chosen[row] or is_bad_type(types[row]))
    }


def _end_column(names: list[str], when: str) -> str | None:
    """The column of the events' ends, if it is named like that of their starts."""
    spellings = (re.sub("^(onset|start|time)", word, when) for word in ("offset", "end", "stop"))
    return next((name for name in spellings if name != when and name in names), None)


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
    if tsv.headless_table(table, 3):
        raise InputError(
            f"{table} has three columns, and no column of times is named. Put a line "
            "above them, such as 'onset duration type' or 'start end type'; for MNE's events, "
            "'sample before type', with samples that count from the recording's start."
        )
    raise InputError(
        f"{table} has no column of times. Give it a header such as 'onset type', with the times "
        "under onset, time, latency or sample."
    )


def _take_units_row(rows: tsv.Rows, when: str) -> dict[str, str]:
    """Remove a row of units or dashes from below the header, and return the known units."""
    first = rows[0][1]
    units = {name: UNIT_WORDS.get(tsv.column_name(cell)) for name, cell in first.items()}
    if not (units[when] or (first[when] and not any(map(tsv.column_name, first.values())))):
        return {}
    del rows[0]
    return {name: unit for name, unit in units.items() if unit}


def _numbers(table: Path, rows: tsv.Rows, name: str, unit: str | None) -> FloatArray:
    in_samples = unit is not None and unit.startswith("samples")
    numbers = tsv.as_numbers([row[name] or "0" for _, row in rows], whole=in_samples)
    for (line, row), number in zip(rows, numbers, strict=True):
        if number is None or not np.isfinite(number):
            of_what = f" of {UNIT_NAMES[unit]}" if unit else ""
            advice = " Give seconds from the recording's start." * (":" in row[name])
            raise InputError(
                f"{table}, line {line}: {row[name]!r} is not a number{of_what}.{advice}"
            )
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
    # A lone column with fractions, such as reaction times, holds no types.
    is_lone = len(others) == 1 and not any(map(_FRACTION.fullmatch, _types(cells[others[0]])))
    if not (filled or is_lone):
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
