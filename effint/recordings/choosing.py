"""The trials and signals that a run's settings and the user's marks leave to be searched."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from effint._support.numbers import IntArray, nearest_int
from effint.errors import EffintWarning, InputError
from effint.intervals.registry import method_for
from effint.intervals.settings import DEFAULT_BASELINE
from effint.recordings import marks
from effint.recordings.classes import component_classes, with_classes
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
from effint.recordings.ica_samples import brain_channels
from effint.recordings.left_out import KEEP_ADVICE, Omission, describe_left_out, marks_notice
from effint.recordings.run_settings import Settings
from effint.recordings.signals import (
    ALL,
    Signals,
    choose_channels,
    choose_components,
    choose_signals,
    good_brain_channels,
    names_classes,
    with_ica,
)
from effint.recordings.typed import match_typed, near_misses
from effint.recordings.where import trials_where
from matlab_bridge import Dataset

# Seconds. Closer markers, such as a code and its photodiode, are one event, and a test that took
# them for two trials would find responses in noise. Streams of stimuli are slower than this.
_SAME_MOMENT = 0.05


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


def uses_ica(settings: Settings, dataset: Dataset | None = None) -> bool:
    """Whether the search is of components.

    A method that pools signals takes them only if asked, or to leave out those that are marked in
    the ``dataset``.
    """
    asked = settings.components or settings.ica or settings.new_ica or settings.classify
    if dataset is not None and honours_marks(settings):
        asked = asked or bool(marks.rejected_components(dataset))
    return bool(not settings.channels and (asked or not method_for(settings).pools_signals))


def used_ica(settings: Settings, left_out: Sequence[Omission]) -> bool:
    """Whether a finished search was of components, whatever the dataset's marks are by now."""
    return uses_ica(settings) or any(item.kind == "component" for item in left_out)


def select_signals(dataset: Dataset, settings: Settings) -> tuple[Dataset, Signals]:
    """The chosen channels or components, and the dataset with the ICA that they need.

    Marked signals are left out unless they were asked for by name or number.
    """
    if settings.channels:
        signals = choose_channels(dataset, settings.channels)
    elif not uses_ica(settings, dataset):
        good = good_brain_channels(dataset, not honours_marks(settings))
        signals = choose_channels(dataset, tuple(good.tolist()) or ALL)
    else:
        keep = not honours_marks(settings)
        dataset = with_ica(dataset, settings.ica, settings.new_ica, settings.seed, keep)
        if settings.classify or names_classes(settings.components):
            dataset = with_classes(dataset)
        signals = choose_components(dataset, settings.components or ALL)
    return dataset, _unmarked(dataset, signals, settings)


def select_companion_signals(dataset: Dataset, settings: Settings) -> tuple[Dataset, Signals]:
    """`select_signals` for a method without trials, which by default takes the brain's channels."""
    if settings.channels or settings.components or settings.ica or settings.new_ica:
        dataset, signals = select_signals(dataset, settings)
    else:
        usual = choose_channels(dataset, tuple(brain_channels(dataset).tolist()) or ALL)
        signals = _unmarked(dataset, usual, settings)
    _announce(_signals_left_out(dataset, settings, signals))
    return dataset, signals


def report_left_out(dataset: Dataset, settings: Settings, signals: Signals) -> tuple[Omission, ...]:
    """List all that a search of these signals leaves out, and warn of what marks have."""
    left_out = _sort_trials(dataset, settings, False).left_out
    left_out += _signals_left_out(dataset, settings, signals)
    _announce(left_out)
    return tuple(left_out)


def _announce(left_out: list[Omission]) -> None:
    if notice := marks_notice(left_out):
        warnings.warn(notice, EffintWarning, stacklevel=5)


def _signals_left_out(dataset: Dataset, settings: Settings, signals: Signals) -> list[Omission]:
    marked = [] if settings.keep_marked else _marked_signals(dataset, signals.kind)
    if used := [item for item in marked if item.number in signals.indices]:
        message = f"Analysed in spite of the marks: {describe_left_out(used)}."
        warnings.warn(message, EffintWarning, stacklevel=5)
    choice = settings.channels if signals.kind == "channel" else settings.components
    left_out = [item for item in marked if item not in used and choice in (None, ALL)]
    if signals.kind == "channel":
        return left_out
    if choice and names_classes(choice) and (classes := component_classes(dataset)):
        rejected = {item.number: item for item in marked}
        left_out = [
            rejected[index]
            if name in choice and index in rejected
            else Omission("component", index, f"IC{index + 1}", f"classed as {name}", False)
            for index, name in enumerate(classes.names)
            if index not in signals.indices
        ]
    bad = _marked_signals(dataset, "channel") if honours_marks(settings) else []
    if mixed_in := [item for item in bad if item.number in signals.channels]:
        warnings.warn(
            f"The recording's own ICA includes {describe_left_out(mixed_in)}. --new-ica "
            "(new_ica=True in Python) fits one without.",
            EffintWarning,
            stacklevel=5,
        )
    return left_out + [item for item in bad if item.number not in signals.channels]


def _sort_trials(dataset: Dataset, settings: Settings, need_all_types: bool) -> _Sorted:
    places = _candidates(dataset, settings, need_all_types)
    every_type = dataset.event_types
    chosen = match_typed(every_type, settings.events or ())[0]
    doubts = near_misses(every_type, chosen)
    epochs = (places.anchors + places.first) // dataset.pnts
    types = np.array([*every_type, ""], dtype=object)[places.events]
    marked = _marked_trials(dataset, settings, places, epochs, set(types))
    if honours_marks(settings):
        doubts += [
            f"Events of type {kind!r} leave no trial out. If they mark bad data, give them a "
            f"duration and the type {'BAD_' + kind!r}."
            for kind in marks.artifact_types(dataset)
            if kind not in types
        ]
    else:
        if marked and not settings.keep_marked:
            doubts.append(f"As in the plugin, {len(marked)} marked trials are analysed too.")
        marked = {}
    unwanted: dict[int, str] = {}
    if settings.where:
        met, more = trials_where(settings.where, fields_at(dataset, places.events, epochs))
        doubts += more
        unwanted = dict.fromkeys(np.flatnonzero(~met).tolist(), f"not {settings.where!r}")
    twins = _twins(places, {*marked, *unwanted}, _SAME_MOMENT * dataset.srate)
    if twins and method_for(settings).is_tested:
        why = f"within {1000 * _SAME_MOMENT:g} ms of the trial before"
        outcome = "the p-values are too small"
        if method_for(settings).pools_signals:
            unwanted |= dict.fromkeys(twins, why)
            outcome = "they are left out"
        doubts.append(
            f"Events {why} ({len(twins)} of {len(types)}) repeat its data, so {outcome}. "
            "Choose one event type for each moment."
        )
    reasons = marked | unwanted
    left_out = [
        Omission("trial", int(places.events[i]), types[i], why, i not in unwanted, int(epochs[i]))
        for i, why in sorted(reasons.items())
    ]
    kept = Places(*(np.delete(column, list(reasons)) for column in places))
    return _Sorted(kept, left_out, doubts)


def _twins(places: Places, gone: set[int], samples: float) -> list[int]:
    """The trials that follow a kept one, in the same stretch of data, by under so many samples."""
    twins, starts, last = [], places.anchors + places.first, None
    for trial in np.argsort(places.anchors, kind="stable").tolist():
        if trial in gone:
            continue
        is_beside = last is not None and starts[trial] == starts[last]
        if is_beside and places.anchors[trial] - places.anchors[last] < samples:
            twins.append(trial)
        else:
            last = trial
    return twins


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


def _unmarked(dataset: Dataset, signals: Signals, settings: Settings) -> Signals:
    choice = settings.channels or settings.components or ALL
    if not honours_marks(settings) or (signals.kind == "channel" and choice != ALL):
        return signals
    marked = [
        item
        for item in _marked_signals(dataset, signals.kind)
        if item.number in signals.indices and item.number not in tuple(choice)
    ]
    if len(marked) == len(signals.indices):
        raise _nothing_left(dataset, signals.kind, marked)
    kept = signals.indices[~np.isin(signals.indices, [item.number for item in marked])]
    return choose_signals(dataset, signals.kind, kept) if marked else signals


def _nothing_left(dataset: Dataset, kind: str, left_out: list[Omission]) -> InputError:
    advice = f" {KEEP_ADVICE} what is marked." * any(item.marked for item in left_out)
    return InputError(
        f"{name_of(dataset)} has no {kind} left. Left out: {describe_left_out(left_out)}.{advice}"
    )
