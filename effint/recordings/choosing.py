"""The trials and signals that a run's settings and the user's marks leave to be searched."""

import warnings
from typing import NamedTuple

import numpy as np

from effint._support.numbers import IntArray, nearest_int
from effint.errors import EffintWarning, InputError
from effint.intervals.registry import method_for
from effint.intervals.settings import DEFAULT_BASELINE
from effint.recordings import marks
from effint.recordings.events import (
    NO_EVENT,
    Places,
    choose_trials,
    events_of_types,
    name_of,
    place_epochs,
    place_events,
)
from effint.recordings.fields import fields_at
from effint.recordings.left_out import KEEP_ADVICE, Omission, describe_left_out, marks_notice
from effint.recordings.run_settings import Settings
from effint.recordings.signals import (
    ALL,
    Choice,
    Signals,
    choose_channels,
    choose_components,
    with_ica,
)
from effint.recordings.where import trials_where
from matlab_bridge import Dataset


class _Sorted(NamedTuple):
    kept: Places
    left_out: list[Omission]
    doubts: list[str]


def honours_marks(settings: Settings) -> bool:
    """The plugin's own method knows no marks, and is there to give the plugin's numbers."""
    return not (settings.keep_marked or method_for(settings).follows_events)


def select_trials(dataset: Dataset, settings: Settings, need_all_types: bool = True) -> Places:
    """The trials of the chosen events that meet ``where`` and are not marked."""
    kept, left_out, doubts = _sort_trials(dataset, settings, need_all_types)
    for doubt in doubts:
        warnings.warn(doubt, EffintWarning, stacklevel=2)
    if not len(kept.events):
        raise _nothing_left(dataset, "trial", left_out)
    return kept


def select_signals(dataset: Dataset, settings: Settings) -> tuple[Dataset, Signals]:
    """The chosen channels or components, and the dataset with the ICA that they need.

    Marked signals are left out unless they were asked for by name or number.
    """
    if settings.channels:
        choice = _unmarked(dataset, "channel", settings.channels, settings)
        return dataset, choose_channels(dataset, choice)
    keep = not honours_marks(settings)
    dataset = with_ica(dataset, settings.ica, settings.new_ica, settings.seed, keep)
    choice = _unmarked(dataset, "component", settings.components or ALL, settings)
    return dataset, choose_components(dataset, choice)


def report_left_out(dataset: Dataset, settings: Settings, signals: Signals) -> tuple[Omission, ...]:
    """List all that a search of these signals leaves out, and warn of what marks have."""
    left_out = _sort_trials(dataset, settings, False).left_out
    choice = settings.channels if signals.kind == "channel" else settings.components
    if honours_marks(settings):
        marked = _marked_signals(dataset, signals.kind)
        if named := [item for item in marked if item.number in signals.indices]:
            message = f"Analysed as asked, in spite of the marks: {describe_left_out(named)}."
            warnings.warn(message, EffintWarning, stacklevel=4)
        if choice in (None, ALL):
            left_out += [item for item in marked if item not in named]
        if signals.kind == "component":
            bad = _marked_signals(dataset, "channel")
            left_out += [item for item in bad if item.number not in signals.channels]
    if notice := marks_notice(left_out):
        warnings.warn(notice, EffintWarning, stacklevel=4)
    return tuple(left_out)


def _sort_trials(dataset: Dataset, settings: Settings, need_all_types: bool) -> _Sorted:
    places = _candidates(dataset, settings, need_all_types)
    doubts: list[str] = []
    epochs = (places.anchors + places.first) // dataset.pnts
    types = np.array([*dataset.event_types, ""], dtype=object)[places.events]
    marked = _marked_trials(dataset, settings, places, epochs, set(types))
    if not honours_marks(settings):
        marked = {}
    unwanted: dict[int, str] = {}
    if settings.where:
        met, doubts = trials_where(settings.where, fields_at(dataset, places.events, epochs))
        unwanted = dict.fromkeys(np.flatnonzero(~met).tolist(), f"not {settings.where!r}")
    reasons = marked | unwanted
    left_out = [
        Omission("trial", int(places.events[i]), types[i], why, i not in unwanted, int(epochs[i]))
        for i, why in sorted(reasons.items())
    ]
    kept = Places(*(np.delete(column, list(reasons)) for column in places))
    return _Sorted(kept, left_out, doubts)


def _candidates(dataset: Dataset, settings: Settings, need_all_types: bool) -> Places:
    method = method_for(settings)
    if settings.events is None:
        places = place_epochs(dataset)
        if method.follows_events and (places.events == NO_EVENT).any():
            raise InputError(
                f"The {method.name} method needs events, and some epochs have none at zero."
            )
        return places
    chosen = events_of_types(dataset, settings.events, need_all=need_all_types)
    if method.follows_events or not dataset.has_samples:
        return place_events(dataset, np.flatnonzero(chosen))
    return choose_trials(dataset, chosen, settings.window_samples(dataset.srate))


def _marked_trials(
    dataset: Dataset, settings: Settings, places: Places, epochs: IntArray, types: set[str]
) -> dict[int, str]:
    """The trials in rejected epochs, and those whose window or baseline touches a bad stretch."""
    rejected = marks.rejected_epochs(dataset)
    reasons = {trial: rejected[epoch] for trial, epoch in enumerate(epochs) if epoch in rejected}
    firsts, stops, names = marks.bad_stretches(dataset, types)
    spans = {"window": settings.window}
    if "baseline" in method_for(settings).settings:
        spans["baseline"] = settings.baseline or DEFAULT_BASELINE
    for part, (start, end) in spans.items() if names else ():
        lows = places.anchors + np.maximum(places.first, nearest_int(start * dataset.srate))
        highs = places.anchors + np.minimum(places.last, nearest_int(end * dataset.srate))
        for trial, (low, high) in enumerate(zip(lows, highs, strict=True)):
            if (touched := np.minimum(stops - 1, high) >= np.maximum(firsts, low)).any():
                reasons.setdefault(trial, f"{names[touched.argmax()]} in the {part}")
    return reasons


def _marked_signals(dataset: Dataset, kind: str) -> list[Omission]:
    if kind == "component":
        marked = marks.rejected_components(dataset)
        return [Omission(kind, index, f"IC{index + 1}", why) for index, why in marked.items()]
    labels = choose_channels(dataset).labels
    return [Omission(kind, i, labels[i], why) for i, why in marks.bad_channels(dataset).items()]


def _unmarked(dataset: Dataset, kind: str, choice: Choice, settings: Settings) -> Choice:
    marked = _marked_signals(dataset, kind) if choice == ALL and honours_marks(settings) else []
    if not marked:
        return choice
    count = dataset.nbchan if kind == "channel" else len(dataset.icaweights)
    if len(marked) == count:
        raise _nothing_left(dataset, kind, marked)
    return tuple(sorted(set(range(count)) - {item.number for item in marked}))


def _nothing_left(dataset: Dataset, kind: str, left_out: list[Omission]) -> InputError:
    advice = f" {KEEP_ADVICE} what is marked." * any(item.marked for item in left_out)
    return InputError(
        f"{name_of(dataset)} has no {kind} left. Left out: {describe_left_out(left_out)}.{advice}"
    )
