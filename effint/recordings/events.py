"""From event types to trials."""

from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from effint._support.checks import as_list
from effint._support.numbers import BoolArray, IntArray, round_half_away
from effint.errors import InputError
from effint.recordings.repeats import find_repeats
from effint.recordings.stretches import stretch_edges
from effint.recordings.typed import match_typed
from matlab_bridge import Dataset
from matlab_bridge.matfile.values import as_text

EventTypes = str | float | Sequence[str | float]  # as users give them: one, or a list
NO_EVENT = -1
_MOST_TYPES_LISTED = 40


class Places(NamedTuple):
    """Where trials lie in the samples laid end to end. Everything counts from 0."""

    events: IntArray  # NO_EVENT for an epoch that has none at its zero
    anchors: IntArray
    first: IntArray  # the unbroken data around the anchor, counted from it
    last: IntArray


def type_names(types: object) -> tuple[str, ...]:
    """Return one or several event types as text."""
    items = as_list(types)
    if not items or any(type(item) not in (str, int, float) for item in items):
        raise InputError(f"Event types must be text or numbers, such as ['square'], not {types!r}.")
    return tuple(dict.fromkeys(map(as_text, items)))


def events_of_types(dataset: Dataset, wanted: Sequence[str], *, need_all: bool = True) -> BoolArray:
    """Mark the events of the wanted types, of which there must be at least one."""
    chosen, missing = match_typed(dataset.event_types, wanted)
    if (missing and need_all) or not chosen.any():
        raise unknown_type(dataset, missing)
    return chosen


def unknown_type(dataset: Dataset, missing: Sequence[str]) -> InputError:
    """Return the error that lists the dataset's types, and points at the likely one."""
    message = f"{name_of(dataset)} has no event of type {' or '.join(map(repr, missing))}."
    kinds = {"".join(kind.split()).lower(): kind for kind in dataset.event_types}
    for close in get_close_matches("".join("".join(missing[:1]).split()).lower(), kinds, 1, 0.75):
        message += f" Did you mean {describe_type(kinds[close])}?"
    return InputError(f"{message} {list_types(dataset)}")


def describe_type(kind: str) -> str:
    """Quote a type, and spell out the spaces that are easy to miss."""
    spaces = kind.count(" ")
    if "  " in kind:
        return f"{kind!r} (with {'two' if spaces == 2 else spaces} spaces)"
    return repr(kind)


def list_types(dataset: Dataset) -> str:
    """Say which types there are, and how many events of each."""
    counts = Counter(dataset.event_types)
    if not counts:
        return "It has no events at all."
    common = dict(counts.most_common(_MOST_TYPES_LISTED))
    shown = [f"{describe_type(kind)} x{count}" for kind, count in counts.items() if kind in common]
    more = f", and {len(counts) - len(common)} more (see effint info)" * (len(counts) > len(common))
    return f"Its types are: {', '.join(shown)}{more}."


def name_of(dataset: Dataset) -> str:
    """What to call a dataset in a message."""
    return dataset.path.name if dataset.path else "The dataset"


def event_samples(dataset: Dataset) -> IntArray:
    """Each event's nearest sample, from 0; far outside the data if it has no latency."""
    far = 2.0**50
    latencies = np.clip(np.nan_to_num(dataset.event_latencies, nan=far), -far, far)
    return round_half_away(latencies).astype(np.int64) - 1


def place_events(dataset: Dataset, events: IntArray) -> Places:
    """Make a trial of each of these events."""
    return _bounded(
        dataset, events, event_samples(dataset)[events], dataset.event_epochs[events] - 1
    )


def place_epochs(dataset: Dataset) -> Places:
    """Make a trial of each epoch, around its time zero."""
    if not dataset.is_epoched:
        raise InputError(
            f"{name_of(dataset)} is continuous, so name the events that start a trial "
            f"(--events, or events= in Python). {list_types(dataset)}"
        )
    epochs = np.arange(dataset.trials)
    anchors = epochs * dataset.pnts - int(round_half_away(dataset.xmin * dataset.srate))
    return _bounded(dataset, dataset.locking_events, anchors, epochs)


def choose_trials(dataset: Dataset, chosen: BoolArray, window: tuple[int, int]) -> Places:
    """Make a trial of each chosen event; of a repeated one, where most of its window is."""
    places = place_events(dataset, np.flatnonzero(chosen))
    held = np.minimum(places.last, window[1]) - np.maximum(places.first, window[0])
    originals = find_repeats(dataset, places.events, places.anchors)
    best_first = np.argsort(-held, kind="stable")
    kept = np.sort(best_first[np.unique(originals[best_first], return_index=True)[1]])
    return Places(*(column[kept] for column in places))


def _bounded(dataset: Dataset, events: IntArray, anchors: IntArray, epochs: IntArray) -> Places:
    starts, stops = epochs * dataset.pnts, (epochs + 1) * dataset.pnts
    cuts = stretch_edges(dataset)
    after = np.searchsorted(cuts, np.clip(anchors, starts, stops - 1), side="right")
    return Places(events, anchors, cuts[after - 1] - anchors, cuts[after] - 1 - anchors)


def segments(dataset: Dataset) -> tuple[IntArray, IntArray, IntArray]:
    """The start and stop of the samples before the events and after each, and their time order."""
    total = dataset.pnts * dataset.trials
    starts = np.append(0, np.clip(event_samples(dataset), 0, total))
    order = np.argsort(starts, kind="stable")
    stops = np.empty_like(starts)
    stops[order] = np.append(starts[order][1:], total)
    return starts, stops, order


def event_gaps(dataset: Dataset, events: IntArray) -> IntArray:
    """For each of these events, the lengths of the `segments` before it, its own and the next."""
    starts, stops, order = segments(dataset)
    lengths = np.append((stops - starts)[order], 0)
    return lengths[np.argsort(order)[events + 1, None] + np.arange(-1, 2)]
