"""Recognise one event that overlapping epochs hold more than once."""

import numpy as np

from effint._support.numbers import IntArray
from matlab_bridge import Dataset

_EPOCHS_AHEAD = 16
_CHANNELS_COMPARED = 4
_GLIMPSE = 8


def find_repeats(dataset: Dataset, events: IntArray, anchors: IntArray) -> IntArray:
    """Return for each event the position in ``events`` of its first copy.

    Copies share a type and a ``urevent``. Without one, the samples around them must be the same.
    """
    originals = np.arange(len(events))
    if dataset.trials == 1:
        return originals
    every_type = dataset.event_types
    epochs = dataset.event_epochs[events] - 1
    within = anchors - epochs * dataset.pnts
    urevents = np.nan_to_num(dataset.event_numbers("urevent")[events])
    earlier: dict[tuple[str, float], list[int]] = {}
    for index, event in enumerate(events):
        urevent = max(float(urevents[index]), 0.0)
        candidates = earlier.setdefault((every_type[event], urevent), [])
        for other in reversed(candidates):
            pair = [other, index]
            apart = abs(epochs[index] - epochs[other])
            if not urevent and apart > _EPOCHS_AHEAD:
                break
            shifted = within[other] != within[index]
            # Merged datasets can repeat urevent numbers, so two epochs' own zeros need proof.
            if apart and (
                (urevent and shifted)
                or ((urevent or shifted) and _same_data(dataset, anchors[pair], within[pair]))
            ):
                originals[index] = originals[other]
                break
        candidates.append(index)
    return originals


def _same_data(dataset: Dataset, anchors: IntArray, within: IntArray) -> bool:
    """Whether two epochs, aligned on the anchors, differ by no more than their baselines."""
    first, stop = -int(within.min()), dataset.pnts - int(within.max())
    if stop - first < _GLIMPSE:
        return False
    for end in (first + _GLIMPSE, stop):  # a glimpse settles nearly every pair
        one, two = (
            dataset.samples[:_CHANNELS_COMPARED, anchor + first : anchor + end].astype(np.float64)
            for anchor in anchors
        )
        if not (np.isfinite(one).all() and np.isfinite(two).all()):
            return False
        spread = np.ptp(one, axis=1).max()
        if np.ptp(one - two, axis=1).max() > 1e-3 * spread:
            return False
    return bool(spread)
