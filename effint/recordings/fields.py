"""What a dataset's events and epochs say about each trial, such as its condition."""

import re
from collections.abc import Collection, Mapping
from typing import Protocol

import numpy as np

from effint._support.numbers import IntArray
from effint.recordings.tsv import MISSING, as_number
from matlab_bridge import Dataset
from matlab_bridge.dataset.field_names import users_names
from matlab_bridge.matfile import values

# A table has its own columns for the first two. The others only place the event in the dataset.
_BOOKKEEPING = ("type", "epoch", "latency", "urevent")
_CODE = re.compile(r"0\d|\d{16}|.*,")  # "007", "1,3" and long identifiers are no quantities


class HasTrials(Protocol):
    """What these functions need of a result."""

    @property
    def dataset(self) -> Dataset: ...
    @property
    def events(self) -> IntArray: ...
    @property
    def epochs(self) -> IntArray: ...
    @property
    def stale(self) -> str | None: ...


def trial_fields(result: HasTrials) -> dict[str, np.ndarray]:
    """Every event field, with one value for each trial. A stale result has none.

    Numbers are floats, with NaN for a missing one. Text is objects, with "" for a missing one.
    """
    return {} if result.stale else fields_at(result.dataset, result.events, result.epochs)


def fields_at(dataset: Dataset, events: IntArray, epochs: IntArray) -> dict[str, np.ndarray]:
    """`trial_fields` for these events (-1: none), with the user's own fields of ``EEG.epoch``."""
    records = values.records_of(dataset.fields.get("event"))
    rows = [records[event] if event >= 0 else dict[str, object]() for event in events]
    fields = {name: _column([row.get(name) for row in rows]) for name in next(iter(records), ())}
    table = values.records_of(dataset.fields.get("epoch"))
    if len(table) == dataset.trials:
        for name in table[0]:
            if not name.startswith("event") and name not in fields:
                fields[name] = _column([table[epoch][name] for epoch in epochs])
    names = {field: own for field, own in users_names(dataset).items() if own not in fields}
    return {names.get(field, field): column for field, column in fields.items()}


def field_names(dataset: Dataset) -> list[str]:
    """The fields that say something of their own about an event or its epoch."""
    first = np.zeros(1, dtype=np.int64)
    fields = fields_at(dataset, first - 1, first)
    return [name for name in fields if name not in (*_BOOKKEEPING, "duration")]


def field_columns(
    result: HasTrials, trial: IntArray, taken: Collection[str]
) -> dict[str, np.ndarray]:
    """The fields for a table whose rows are these trials, and which has the columns ``taken``."""
    fields = {
        name: column[trial]
        for name, column in trial_fields(result).items()
        if name not in _BOOKKEEPING and not (name == "duration" and _is_blank(column))
    }
    return dict(zip(free_names(fields, taken).values(), fields.values(), strict=True))


def free_names(names: Collection[str], taken: Collection[str]) -> Mapping[str, str]:
    """Give each field its name in a table: its own, or if that is taken ``event_<name>``."""
    free: dict[str, str] = {}
    for name in names:
        new = name
        while new in taken or (new != name and new in (*names, *free.values())):
            new = f"event_{new}"
        free[name] = new
    return free


def _is_blank(durations: np.ndarray) -> bool:
    """Importers give every event a duration of 0."""
    return durations.dtype != object and not np.nan_to_num(durations).any()


def _column(raws: list[object]) -> np.ndarray:
    """EEGLAB turns a field's numbers into text as soon as one event has text there."""
    texts = [values.as_text(raw).strip() for raw in raws]
    numbers = np.array([values.as_number(raw) for raw in raws], dtype=float)
    for row, text in enumerate(texts):
        if np.isnan(numbers[row]) and text.lower() not in MISSING:
            if _CODE.match(text) or (number := as_number(text)) is None:
                blank = ("nan", "n/a")
                return np.array(["" if t.lower() in blank else t for t in texts], dtype=object)
            numbers[row] = number
    return numbers
