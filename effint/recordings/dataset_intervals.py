"""Intervals together with the dataset, events and signals that they belong to."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from effint._support.numbers import IntArray
from effint._support.untyped import Document, Keywords
from effint.errors import InputError
from effint.intervals.result import Intervals
from effint.intervals.trials import Trials
from effint.recordings.artefacts import artefacts_of, pattern_of
from effint.recordings.classes import ComponentClasses, component_classes
from effint.recordings.events import NO_EVENT, Places, place_epochs, place_events
from effint.recordings.fields import field_columns
from effint.recordings.left_out import Omission
from effint.recordings.pooling import RESPONSE, response_signals
from effint.recordings.run_settings import Settings
from effint.recordings.signals import Signals, choose_signals
from matlab_bridge import Dataset

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class DatasetIntervals(Intervals):
    """What `find_intervals` and `read_intervals` return: `Intervals`, and the following.

    Attributes
    ----------
    dataset : Dataset
        The recording, with the ICA that was used.
    events, epochs : ndarray, shape (trials,)
        Each trial's event and epoch in the dataset, from 0. An event of -1 means none.
    event_types : tuple of str
    signal_kind : {"component", "channel", "response"}
    signals : ndarray, shape (signals,)
        The components, channels or responses, from 0.
    labels : tuple of str
        Their names.
    stale : str or None
        Why a stored result no longer fits its dataset, if it does not.
    left_out : tuple
        The trials and signals that were left out of the search. Each has a ``kind`` ("trial",
        "channel" or "component"), a ``number`` (its event or signal, from 0), a ``label``, an
        ``epoch``, a ``reason``, and ``marked``, which is false unless a mark was the cause.
    channels : ndarray
        With "joint", the dataset's channels, from 0, that the filters and patterns are for.
    """

    dataset: Dataset
    events: IntArray
    epochs: IntArray
    event_types: tuple[str, ...]
    signal_kind: str
    signals: IntArray
    labels: tuple[str, ...]
    stale: str | None
    run_settings: Settings
    left_out: tuple[Omission, ...] = ()
    channels: IntArray = field(default_factory=lambda: np.empty(0, np.int64))

    @property
    def settings(self) -> Document:
        """The settings that were given, as in a settings file: from 1, in ms."""
        return self.run_settings.to_user()

    def column_names(self) -> dict[str, np.ndarray]:
        """What tells the columns apart in `summary`."""
        names = {"signal": self.signals, "label": np.array(self.labels, dtype=object)}
        if classes := classes_of(self):
            names |= {"component_class": classes.names, "class_probability": classes.probability}
        kinds = [own.kind if own else "" for own in artefacts_of(self)]
        return names | {"artefact": np.array(kinds, dtype=object)}

    def table_columns(self) -> dict[str, np.ndarray]:
        """The columns of `to_frame`, for writers that need no pandas."""
        columns = super().table_columns()
        trial, column = columns.pop("trial"), columns.pop("signal")
        return {
            "trial": trial,
            "event": self.events[trial],
            "event_type": np.array(self.event_types, dtype=object)[trial],
            "epoch": self.epochs[trial],
            "signal": self.signals[column],
            "label": np.array(self.labels, dtype=object)[column],
            **columns,
        }

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each trial and signal, and the trials' event fields."""
        import pandas as pd

        columns = self.table_columns()
        return pd.DataFrame(columns | added_columns(self, columns["trial"], taken=columns))


def classes_of(result: DatasetIntervals) -> ComponentClasses | None:
    """ICLabel's classes of the result's signals, if they are components and have any."""
    is_current = result.signal_kind == "component" and not result.stale
    classes = component_classes(result.dataset) if is_current else None
    return classes and ComponentClasses(classes.probabilities[result.signals])


def classed_labels(result: DatasetIntervals) -> list[str]:
    """The signals' names with their classes, if known: "IC3 (eye, 95%)"."""
    if not (classes := classes_of(result)):
        return list(result.labels)
    parts = zip(result.labels, classes.names, classes.probability, strict=True)
    return [f"{label} ({name}, {probability:.0%})" for label, name, probability in parts]


def added_columns(
    result: DatasetIntervals, trial: IntArray, taken: Collection[str]
) -> dict[str, np.ndarray]:
    """What the dataset adds to a table whose rows are these trials, each with every signal."""
    columns = {}
    if classes := classes_of(result):
        # Each trial's rows run through the result's signals in order.
        columns["component_class"] = np.resize(classes.names, len(trial))
        columns["class_probability"] = np.resize(classes.probability, len(trial))
    return columns | field_columns(result, trial, [*taken, *columns])


def describe_trials(dataset: Dataset, places: Places) -> Keywords:
    """Return the fields of `DatasetIntervals` that say which trials these are."""
    types = dataset.event_types
    return {
        "events": places.events,
        "epochs": (places.anchors + places.first) // dataset.pnts,
        "event_types": tuple("" if event == NO_EVENT else types[event] for event in places.events),
    }


def count_pooled(result: DatasetIntervals) -> int:
    """How many channels the result's responses were made of; 0 for a method that pools none."""
    return len(pattern_of(result, 0)[1]) if len(result.channels) else 0


def places_of(result: DatasetIntervals) -> Places:
    """Where the result's trials lie in its dataset."""
    if result.stale:
        raise InputError(f"The stored result is stale: {result.stale}. Run effint on it again.")
    if result.run_settings.events is None:
        return Places(*(column[result.epochs] for column in place_epochs(result.dataset)))
    return place_events(result.dataset, result.events)


def signals_of(result: DatasetIntervals) -> Signals:
    """The components, channels or responses that are the result's columns."""
    if result.signal_kind == RESPONSE:
        return response_signals(result.responses, result.channels)
    return choose_signals(result.dataset, result.signal_kind, result.signals)


def trials_of(result: DatasetIntervals) -> Trials:
    """The result's signals around its events."""
    places = places_of(result)
    return signals_of(result).trials(result.dataset, places)
