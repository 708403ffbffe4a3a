"""The plugin's ``EFFINTS``, held as arrays: a row for each signal, and a column for each event."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from effint._support.numbers import BoolArray, FloatArray, IntArray, nearest_int, round_half_away
from effint.errors import InputError
from effint.intervals.result import Intervals
from effint.recordings.dataset_intervals import DatasetIntervals, places_of, signals_of
from effint.recordings.events import NO_EVENT, Places, segments
from matlab_bridge import Dataset
from matlab_bridge.matfile.values import Struct, as_number, records_of, to_python

FIELDS = ("negentropy", "left", "right", "offset")
_PLACEHOLDER = -1.0


class MatlabStruct(dict[str, Any]):
    """A dict whose keys also read as attributes."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


@dataclass(eq=False)
class EffintTable:
    """Column 0 is for the samples before the first event, and column k + 1 for event k."""

    values: FloatArray  # (signals, columns, FIELDS); ``offset + left`` counts samples from 1
    types: list[Any]  # each column's event type as it is stored; None if not known

    @classmethod
    def placeholders(cls, dataset: Dataset, rows: int) -> "EffintTable":
        """A table without any interval."""
        starts = segments(dataset)[0]
        values = np.ones((rows, len(starts), len(FIELDS)))
        values[..., 0], values[..., 3] = _PLACEHOLDER, starts
        events = records_of(dataset.fields.get("event"))
        return cls(values, ["", *(event.get("type", "") for event in events)])

    @classmethod
    def from_intervals(
        cls, dataset: Dataset, found: Intervals, places: Places, signals: IntArray, rows: int
    ) -> "EffintTable":
        """Place intervals at their true samples, with each window's start as ``offset``."""
        entries = found.plugin_entries
        if entries is None:
            starts = np.maximum(places.first, nearest_int(found.window[0] * dataset.srate))
            left, right = (
                round_half_away(edge * dataset.srate) - starts[:, None] + 1
                for edge in (found.onset, found.offset)
            )
            offsets = np.broadcast_to((places.anchors + starts)[:, None], left.shape)
            # A negative score would read as a placeholder.
            entries = np.dstack([np.maximum(found.score, 0), left, right, offsets])
        table, has_event = cls.placeholders(dataset, rows), places.events != NO_EVENT
        table.enter(signals, places.events[has_event], entries[has_event])
        return table

    @classmethod
    def from_cell(cls, cell: Any) -> "EffintTable":
        """Read a cell array of structs: raw, a view, or an array of dicts."""
        entries = np.array(cell, dtype=object, ndmin=2)
        records = [e.records[0] if isinstance(e, Struct) and e.records else e for e in entries.flat]
        complete = all(isinstance(r, dict) and all(name in r for name in FIELDS) for r in records)
        if entries.ndim != 2 or not records or not complete:
            raise InputError(
                "EFFINTS must be what calceffectiveintervals returns: a components x (events + 1) "
                f"array of structs with the fields {', '.join(FIELDS)}."
            )
        values = np.array([[as_number(record[name]) for name in FIELDS] for record in records])
        types = [record.get("event") for record in records[: entries.shape[1]]]
        return cls(values.reshape(*entries.shape, len(FIELDS)), types)

    def enter(self, rows: IntArray, events: IntArray, entries: FloatArray) -> None:
        """Store ``entries`` (events, rows, FIELDS), where they have edges."""
        trial, row = np.nonzero(np.isfinite(entries[..., 1]))
        self.values[rows[row], events[trial] + 1] = entries[trial, row]

    @property
    def found(self) -> BoolArray:
        """Where there is an interval: (signals, columns)."""
        return self.values[..., 0] >= 0

    def of_events(self, rows: IntArray, events: IntArray) -> tuple[FloatArray, ...]:
        """Negentropy, first and last sample (from 0), each (events, rows); NaN if there is none."""
        values = np.where(self.found[..., None], self.values, np.nan)[np.ix_(rows, events + 1)]
        negentropy, left, right, offset = values.T
        return negentropy, offset + left - 1, offset + right - 1

    def realigned(self, dataset: Dataset, positions: IntArray) -> "EffintTable":
        """The table for a dataset in which event k has become ``positions[k]``, or gone if -1."""
        table = self.placeholders(dataset, len(self.values))
        row, event = np.nonzero((self.values[:, 1:, 0] != _PLACEHOLDER) & (positions >= 0))
        table.values[row, positions[event] + 1] = self.values[row, event + 1]
        return table

    def to_dicts(self) -> NDArray[np.object_]:
        """The array of dicts that `effint.eeglab` returns."""
        types = list(map(to_python, self.types))
        cell = np.empty(self.values.shape[:2], dtype=object)
        for row, entries in enumerate(self.values.tolist()):
            for column, (negentropy, *edges) in enumerate(entries):
                numbers = zip(FIELDS, (negentropy, *map(int, edges)), strict=True)
                cell[row, column] = MatlabStruct(numbers, event=types[column])
        return cell

    def to_cell(self) -> NDArray[np.object_]:
        """The raw cell array for a MAT file."""
        names = [*FIELDS, "event"]
        cell = np.empty(self.values.shape[:2], dtype=object)
        for row, entries in enumerate(self.values.tolist()):
            for column, (entry, kind) in enumerate(zip(entries, self.types, strict=True)):
                record = dict(zip(names, [*entry, kind], strict=True))
                cell[row, column] = Struct(list(names), [record], (1, 1))
        return cell


def effints_of(result: DatasetIntervals) -> EffintTable:
    """The result as the plugin's table, with a row for every component or channel."""
    places, rows = places_of(result), signals_of(result).available
    return EffintTable.from_intervals(result.dataset, result, places, result.signals, rows)
