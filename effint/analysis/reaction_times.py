"""Each trial's reaction time."""

import numpy as np

from effint._support.numbers import BoolArray, FloatArray
from effint.errors import InputError
from effint.recordings.dataset_intervals import DatasetIntervals, places_of
from effint.recordings.events import NO_EVENT, EventTypes, events_of_types, type_names


def reaction_times(result: DatasetIntervals, response_events: EventTypes | None) -> FloatArray:
    """Seconds to the first response after each trial's event; NaN if there is none.

    A response must come before the next event of the trials' types, in the same unbroken data.
    """
    dataset, places = result.dataset, places_of(result)
    samples = dataset.event_latencies - 1
    is_response = events_of_types(dataset, type_names(response_events))
    kinds = set(np.array(dataset.event_types)[is_response].tolist())
    if own_events := kinds & {f"effint_{label}" for label in result.labels}:
        raise InputError(
            f"The events {min(own_events)!r} are these intervals themselves, so the intervals "
            "follow them by construction. Name an event of the experiment."
        )
    is_stimulus = np.isin(dataset.event_types, list(set(result.event_types))) & ~is_response
    own = np.where(places.events == NO_EVENT, places.anchors, np.append(samples, 0)[places.events])

    def first_after(marked: BoolArray) -> FloatArray:
        later = np.append(np.sort(samples[marked & np.isfinite(samples)]), np.inf)
        return later[np.searchsorted(later[:-1], own, side="right")]

    response = first_after(is_response)
    valid = (response <= first_after(is_stimulus)) & (
        response <= places.anchors + places.last + 0.5
    )
    return np.where(valid, (response - own) / dataset.srate, np.nan)
